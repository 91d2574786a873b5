//! The subtree problem.

use super::Solution;
use super::named::named_enum;
use crate::{Control, Error, Network, Result};

named_enum! {
    /// An algorithm.
    pub enum Method ("subtree method") {
        /// The `contraction` method.
        #[default]
        Contraction = "contraction",
        /// The `median-search` method.
        MedianSearch = "median-search",
    }
}

/// What to solve, and how.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// The most that the facility may cost.
    pub budget: f64,
    /// Make the farthest distance as great as possible.
    pub maximize: bool,
    /// Let the facility end partway along edges.
    pub partial_edges: bool,
    /// The tree of the network to solve on.
    pub tree: Tree,
    /// The id of the node that [`Tree::ShortestPath`] grows from.
    pub tree_root: Option<String>,
}

pub(super) fn check(_: &Network, _: &Options) -> Result<()> {
    Err(Error::internal("the subtree problem has no solver yet"))
}

pub(super) fn solve(_: &Network, _: &Options, _: &Control) -> Result<Solution> {
    Err(Error::internal("the subtree problem has no solver yet"))
}

named_enum! {
    /// A spanning tree of a network.
    pub enum Tree ("tree") {
        /// The network itself, which must be a tree.
        #[default]
        Given = "given",
        /// The tree of least total length.
        MinimumSpanning = "minimum-spanning",
        /// The shortest routes from one node.
        ShortestPath = "shortest-path",
    }
}
