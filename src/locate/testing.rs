//! Small networks for the tests of location problems.

use crate::{Edge, Network, NetworkBuilder, Node, NodeId};

/// Gives each node its index as its id, so that indexes are `NodeId`s.
pub(super) fn network(
    nodes: impl IntoIterator<Item = Node>,
    edges: impl IntoIterator<Item = Edge>,
) -> Network {
    let mut builder = NetworkBuilder::default();
    for (index, node) in nodes.into_iter().enumerate() {
        builder.add_node(Node { id: index.to_string(), ..node }).unwrap();
    }
    edges.into_iter().for_each(|edge| builder.add_edge(edge).unwrap());
    builder.finish()
}

pub(super) fn edge(source: usize, target: usize) -> Edge {
    Edge::new(NodeId(source as u32), NodeId(target as u32))
}
