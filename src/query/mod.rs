//! Questions about a scenario: how many plans keep to its rules, which are best, and what they
//! have in common.
//!
//! A search ends at its [`Control`]'s deadline, or after [`DEFAULT_TIME`] if there is none.

mod best;
mod candidates;
mod count;
mod folds;
mod pareto;
mod sample;
mod shares;
#[cfg(test)]
mod tests;
mod verify;

use std::time::Duration;

pub use best::{BestOptions, Criterion, Ranked, best};
pub use count::{Count, CountMode, CountOptions, Magnitude, count};
pub use pareto::{Front, ParetoOptions, Point, pareto};
pub use sample::{members, sample};
pub use shares::{ShareOptions, Shares, shares};
pub use verify::{Load, Rule, Verdict, Violation, verify};

use crate::{Control, Error, ErrorKind, NodeId, Result, Scenario};

/// How long a search under capacities goes on if the caller sets no deadline.
pub const DEFAULT_TIME: Duration = Duration::from_secs(60);

fn with_deadline(control: &Control) -> Control {
    control.with_time_limit(control.time_left().unwrap_or(DEFAULT_TIME))
}

fn none_found() -> Error {
    let message = "no plan that fits was found in time, nor a proof that there is none: allow more \
                   time with --time-limit";
    Error::new(ErrorKind::TimeLimit, message)
}

/// Where the `(node, shelter)` rows of a plan file send each node.
fn resolve_plan(scenario: &Scenario, rows: &[(String, String)]) -> Result<Vec<Option<NodeId>>> {
    let network = scenario.network();
    let mut sent = vec![None; network.nodes().len()];
    for (row, (node, shelter)) in (1..).zip(rows) {
        let fault = |cause| Error::invalid(cause).at(format_args!("entry {row} of the plan"));
        let find = |id| network.find(id).ok_or_else(|| fault(format!("unknown node {id:?}")));
        if sent[find(node)?.index()].replace(find(shelter)?).is_some() {
            return Err(fault(format!("node {node:?} is listed twice")));
        }
    }
    Ok(sent)
}
