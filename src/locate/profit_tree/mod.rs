//! The profit_tree problem.

use super::Solution;
use super::named::named_enum;
use crate::{Control, Error, Network, Result};

named_enum! {
    /// An algorithm.
    pub enum Method ("profit-tree method") {
        /// The `dual-ascent` method.
        #[default]
        DualAscent = "dual-ascent",
        /// The `heuristic` method.
        Heuristic = "heuristic",
        /// The `integer-program` method.
        IntegerProgram = "integer-program",
    }
}

/// What to solve, and how.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// The id of a node that the tree must hold.
    pub root: Option<String>,
}

pub(super) fn check(_: &Network, _: &Options) -> Result<()> {
    Err(Error::internal("the profit-tree problem has no solver yet"))
}

pub(super) fn solve(_: &Network, _: &Options, _: &Control) -> Result<Solution> {
    Err(Error::internal("the profit-tree problem has no solver yet"))
}
