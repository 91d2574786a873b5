//! The minimax-forest methods on made-up planar graphs.
//!
//! It repeats Table 1 of Yamada, Takahashi and Kataoka. With the argument `proofs` it counts instead
//! the graphs of each size that the exact methods prove optimal, which takes a few minutes.

mod support;

use std::time::Duration;

use hinan::locate::minimax_forest::{Method, Options};
use hinan::locate::{Problem, Solution};
use hinan::{Control, Edge, Network, NetworkBuilder, Node, NodeId};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::{arguments, table, timed};

const GRAPHS: u64 = 10;
const SEARCH_TIME: Duration = Duration::from_secs(1);
const PROOF_TIME: Duration = Duration::from_secs(3);

/// Roots, nodes, and the paper's errors in per cent for the myopic and the hyperopic strategy.
const TABLE_1: [(usize, usize, [f64; 2]); 9] = [
    (3, 200, [16.89, 4.60]),
    (3, 600, [10.57, 2.54]),
    (3, 1000, [1.92, 1.48]),
    (5, 200, [28.88, 10.64]),
    (5, 600, [22.33, 5.26]),
    (5, 1000, [23.27, 1.59]),
    (10, 200, [46.82, 22.93]),
    (10, 600, [30.73, 8.79]),
    (10, 1000, [30.81, 7.59]),
];

fn main() {
    if arguments().iter().any(|word| word == "proofs") { proofs() } else { table_1() }
}

fn table_1() {
    table(
        "Gap to LB1 in per cent, mean of ten graphs",
        "Roots | Nodes | Paper, myopic | Paper, hyperopic | myopic | hyperopic | auto | auto, to its own bound",
    );
    let mut means = [0.0; 6];
    for (roots, nodes, published) in TABLE_1 {
        let mut row = [published[0], published[1], 0.0, 0.0, 0.0, 0.0];
        for seed in 0..GRAPHS {
            let network = planar(nodes, roots, seed);
            let [myopic, hyperopic, auto] = [Method::Myopic, Method::Hyperopic, Method::Auto]
                .map(|method| solve(&network, method, SEARCH_TIME));
            let lb1 = Some(lb1(&network, roots));
            let pairs = [(&myopic, lb1), (&hyperopic, lb1), (&auto, lb1), (&auto, auto.bound)];
            for (mean, (found, bound)) in row[2..].iter_mut().zip(pairs) {
                *mean += 100.0 * (found.value.unwrap() / bound.unwrap() - 1.0) / GRAPHS as f64;
            }
        }
        println!("| {roots} | {nodes} | {:.2} |", row.iter().format(" | "));
        means.iter_mut().zip(row).for_each(|(mean, gap)| *mean += gap / TABLE_1.len() as f64);
    }
    println!("| Mean | | {:.2} |", means.iter().format(" | "));
}

fn proofs() {
    const GRAPHS: u64 = 5;
    table(
        "Graphs proved optimal out of five, and the median seconds of those",
        "Roots | Nodes | branch-and-bound | auto",
    );
    let sizes: [(usize, &[usize]); 3] =
        [(2, &[30, 50, 100, 200, 400, 1000]), (3, &[30, 50, 100, 200]), (5, &[30, 50, 100])];
    for (roots, sizes) in sizes {
        let mut methods = [Some(Method::BranchAndBound), Some(Method::Auto)];
        for &nodes in sizes {
            let cells = methods.each_mut().map(|slot| {
                let Some(method) = *slot else { return "not run".to_owned() };
                let runs = (0..GRAPHS).map(|seed| planar(nodes, roots, seed));
                let runs = runs.map(|network| timed(|| solve(&network, method, PROOF_TIME)));
                let proved = runs.filter(|(found, _)| found.optimal).map(|(_, seconds)| seconds);
                let seconds = proved.sorted_by(f64::total_cmp).collect_vec();
                let Some(median) = seconds.get(seconds.len() / 2) else {
                    *slot = None;
                    return "0".to_owned();
                };
                format!("{} ({median:.3})", seconds.len())
            });
            println!("| {roots} | {nodes} | {} |", cells.join(" | "));
        }
    }
}

fn solve(network: &Network, method: Method, limit: Duration) -> Solution {
    let mut options = Options::default();
    options.method = method;
    let control = Control::default().with_time_limit(limit);
    Problem::MinimaxForest(options).solve(network, &control).unwrap()
}

/// The paper's LB1, rounded down as it is there. The roots are the first nodes.
fn lb1(network: &Network, roots: usize) -> f64 {
    let mut trees = UnionFind::new(network.nodes().len());
    let merged = |end: NodeId| end.index().max(roots - 1);
    let edges = network.edges().iter().sorted_by_key(|edge| edge.length.unwrap() as u64);
    let taken = edges.filter(|edge| trees.union(merged(edge.source), merged(edge.target)));
    (taken.map(|edge| edge.length.unwrap()).sum::<f64>() / roots as f64).floor()
}

type Point = [f64; 2];

/// Random points in a square of side 1,000, joined by the shortest edges that cross no shorter one,
/// up to the paper's 2.8 edges for each node, of which enough are kept back to connect them all.
/// Lengths are rounded. The first nodes are the roots.
fn planar(nodes: usize, roots: usize, seed: u64) -> Network {
    let mut random = ChaCha8Rng::seed_from_u64(seed << 32 | (nodes * 100 + roots) as u64);
    let points = (0..nodes).map(|_| [(); 2].map(|()| random.random_range(0.0..1000.0)));
    let points: Vec<Point> = points.collect();
    let length =
        |[u, v]: [usize; 2]| (points[u][0] - points[v][0]).hypot(points[u][1] - points[v][1]);
    let pairs = (0..nodes).flat_map(|v| (0..v).map(move |u| [u, v]));
    let mut edges: Vec<[usize; 2]> = Vec::new();
    let (mut parts, mut cycles_left) = (UnionFind::new(nodes), nodes * 28 / 10 - (nodes - 1));
    for pair in pairs.sorted_by_cached_key(|&pair| length(pair).to_bits()) {
        let segment = |ends: [usize; 2]| ends.map(|end| points[end]);
        let crosses = |&edge: &[usize; 2]| {
            separates(segment(edge), segment(pair)) && separates(segment(pair), segment(edge))
        };
        let joins = !parts.equiv(pair[0], pair[1]);
        if (joins || cycles_left > 0) && !edges.iter().any(crosses) {
            cycles_left -= usize::from(!parts.union(pair[0], pair[1]));
            edges.push(pair);
        }
    }

    let mut builder = NetworkBuilder::default();
    for id in 0..nodes {
        let mut node = Node::new(id.to_string());
        node.shelter = id < roots;
        builder.add_node(node).unwrap();
    }
    for ends in edges {
        let mut edge = Edge::new(NodeId::new(ends[0] as u32), NodeId::new(ends[1] as u32));
        edge.length = Some(length(ends).round().max(1.0));
        builder.add_edge(edge).unwrap();
    }
    builder.finish()
}

/// Whether the line through `a` and `b` has one of `others` strictly on each side.
fn separates([a, b]: [Point; 2], others: [Point; 2]) -> bool {
    let [p, q] = others.map(|c| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
    p * q < 0.0
}
