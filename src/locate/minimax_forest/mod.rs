//! The minimax_forest problem.

use super::Solution;
use super::named::named_enum;
use crate::{Control, Error, Network, Result};

named_enum! {
    /// An algorithm.
    pub enum Method ("minimax-forest method") {
        /// The `auto` method.
        #[default]
        Auto = "auto",
        /// The `annealing` method.
        Annealing = "annealing",
        /// The `myopic` method.
        Myopic = "myopic",
        /// The `hyperopic` method.
        Hyperopic = "hyperopic",
        /// The `branch-and-bound` method.
        BranchAndBound = "branch-and-bound",
    }
}

/// What to solve, and how.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// How many roots to choose. `None` makes the shelters the roots.
    pub choose_roots: Option<usize>,
}

pub(super) fn check(_: &Network, _: &Options) -> Result<()> {
    Err(Error::internal("the minimax-forest problem has no solver yet"))
}

pub(super) fn solve(_: &Network, _: &Options, _: &Control) -> Result<Solution> {
    Err(Error::internal("the minimax-forest problem has no solver yet"))
}
