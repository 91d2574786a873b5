//! Questions about a scenario, answered from its diagram.

mod best;
mod count;
mod sample;
#[cfg(test)]
mod tests;

pub use best::{BestOptions, Criterion, Ranked, best};
pub use count::{Count, CountMode, CountOptions, count};
pub use sample::{members, sample};

use std::borrow::Cow;

use crate::{Control, Diagram, Error, Result, Scenario};

/// The members that keep to `assign` and `forbid`.
fn candidates<'a>(
    scenario: &Scenario,
    diagram: &'a Diagram,
    control: &Control,
) -> Result<Cow<'a, Diagram>> {
    if scenario.has_capacity() {
        return Err(Error::invalid("the network has capacities: add --ignore-capacity"));
    }
    diagram.pinned(scenario, control)
}

/// Fails with the reason if `candidates` has no member.
fn require_some(scenario: &Scenario, candidates: &Diagram) -> Result<()> {
    if candidates.is_empty() {
        scenario.check_reach()?;
        return Err(Error::no_plan("no plan keeps to --assign and --forbid"));
    }
    Ok(())
}
