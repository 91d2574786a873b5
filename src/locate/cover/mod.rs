//! The cover problem.

use super::Solution;
use super::named::named_enum;
use crate::{Control, Error, Network, Result};

named_enum! {
    /// An algorithm.
    pub enum Method ("cover method") {
        /// The `auto` method.
        #[default]
        Auto = "auto",
        /// The `greedy` method.
        Greedy = "greedy",
        /// The `tamura` method.
        Tamura = "tamura",
        /// The `ratio` method.
        Ratio = "ratio",
        /// The `cuts` method.
        Cuts = "cuts",
    }
}

/// What to solve, and how.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// Minimise the facilities' total `setup_cost`, not their number.
    pub min_cost: bool,
}

pub(super) fn check(_: &Network, _: &Options) -> Result<()> {
    Err(Error::internal("the cover problem has no solver yet"))
}

pub(super) fn solve(_: &Network, _: &Options, _: &Control) -> Result<Solution> {
    Err(Error::internal("the cover problem has no solver yet"))
}
