//! Orders the vertices of a graph so that the frontier between decided and undecided stays small.

mod beam;
mod graph;

pub(crate) use graph::{Component, Graph, positions};

pub(crate) fn search(graph: &Graph, width: usize) -> Vec<u32> {
    beam::search(graph, &[graph.farthest_from(graph.farthest_from(0))], width)
}
