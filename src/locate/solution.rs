//! The one shape in which every location problem answers.

use crate::{Error, NodeId, Result};

/// A solution, with what is proved about it. A list that a problem has no use for is empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Its worth. `None` only for a subtree that holds every node, and so leaves no distance.
    pub value: Option<f64>,
    /// No solution is better than this. `None` if the value is, or if no number is such a bound.
    pub bound: Option<f64>,
    /// Whether it is proved that no solution is better.
    pub optimal: bool,
    /// The nodes of its trees, or the facilities of a cover, in ascending order.
    pub nodes: Vec<NodeId>,
    /// The root of each tree.
    pub roots: Vec<NodeId>,
    /// The edges of its trees. A subtree's edges lead away from its root.
    pub edges: Vec<(NodeId, NodeId)>,
    /// The edges along which a subtree ends partway.
    pub partial_edges: Vec<PartialEdge>,
    /// Disjoint sets of nodes, each of which must hold a facility of any cover.
    pub deficient_sets: Vec<Vec<NodeId>>,
    /// The name of the method that found it.
    pub method: &'static str,
    /// What a person should know about it, a sentence each.
    pub notes: Vec<String>,
}

/// The first part of an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartialEdge {
    /// The end that is in the facility.
    pub from: NodeId,
    /// The end that is not.
    pub to: NodeId,
    /// How much of the edge is built, above 0 and at most 1.
    pub fraction: f64,
}

/// For verifiers: unless `holds`, the solver is at fault, in the way that `fault` says.
pub(super) fn ensure(holds: bool, fault: &str) -> Result<()> {
    if holds {
        return Ok(());
    }
    Err(Error::internal(format!("a solution failed its check: {fault}")))
}
