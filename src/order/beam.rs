use super::Graph;

pub(super) fn search(graph: &Graph, starts: &[u32], _width: usize) -> Vec<u32> {
    let mut seen = vec![false; graph.len()];
    let mut frontier = vec![starts[0]];
    seen[starts[0] as usize] = true;
    let mut order = Vec::new();
    while let Some(at) = (0..frontier.len())
        .min_by_key(|&at| graph.around(frontier[at]).iter().filter(|&&v| !seen[v as usize]).count())
    {
        let vertex = frontier.remove(at);
        order.push(vertex);
        frontier.extend(
            graph
                .around(vertex)
                .iter()
                .filter(|&&v| !std::mem::replace(&mut seen[v as usize], true)),
        );
    }
    order
}
