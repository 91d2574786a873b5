//! How many members there are.

use crate::{Control, Diagram, Natural, Result, Scenario};

/// Whether a count under capacities may be an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CountMode {
    /// Exact where that fits a budget, and otherwise an estimate.
    #[default]
    Auto,
    /// Exact, or an error.
    Exact,
    /// An estimate.
    Estimate,
}

/// How to count.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CountOptions {
    /// Whether an estimate will do.
    pub mode: CountMode,
    /// The seed of an estimate.
    pub seed: u64,
}

/// The number of members.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Count {
    /// Exactly this many.
    Exact(Natural),
}

/// Counts the members that keep to every rule.
pub fn count(
    scenario: &Scenario,
    diagram: &Diagram,
    _options: &CountOptions,
    control: &Control,
) -> Result<Count> {
    Ok(Count::Exact(super::candidates(scenario, diagram, control)?.count().clone()))
}
