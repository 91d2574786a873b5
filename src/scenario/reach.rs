//! Why streets and distance rules alone leave no plan.

use itertools::Itertools;

use super::{Scenario, counted};
use crate::{Error, NodeId, Result};

/// How many nodes a message names before it counts the rest.
const NAMED: usize = 10;

impl Scenario {
    /// Fails with [`NoPlan`](crate::ErrorKind::NoPlan) if some node reaches no shelter, at all or
    /// within `max_distance`. The message names such nodes, and the least distance that would do.
    ///
    /// Otherwise sending everyone to the nearest shelter is a plan, capacities and pins aside.
    pub fn check_reach(&self) -> Result<()> {
        let distance = |node: &NodeId| self.nearest()[node.index()].map(|way| way.distance);
        let nodes = self.network.node_ids();
        let cut_off: Vec<_> = nodes.clone().filter(|node| distance(node).is_none()).collect();
        if !cut_off.is_empty() {
            return Err(Error::no_plan(format!(
                "no plan exists: no street leads to a shelter from {}, so no --max-distance would work",
                self.list_nodes(&cut_off),
            )));
        }
        let Some(limit) = self.max_distance else { return Ok(()) };
        let mut too_far: Vec<_> = nodes.filter(|node| distance(node) > Some(limit)).collect();
        too_far.sort_by_key(|node| std::cmp::Reverse(distance(node)));
        match too_far.first().and_then(distance) {
            None => Ok(()),
            Some(needed) => Err(Error::no_plan(format!(
                "no plan exists: no shelter lies within {limit} of {}; the smallest \
                 --max-distance that would work is {needed}",
                self.list_nodes(&too_far),
            ))),
        }
    }

    /// Such as `12 nodes ("a", "b", ... and 2 more)`.
    pub(crate) fn list_nodes(&self, nodes: &[NodeId]) -> String {
        let ids = nodes.iter().take(NAMED).map(|&node| format!("{:?}", self.network.node(node).id));
        let rest = match nodes.len().saturating_sub(NAMED) {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        format!("{} ({}{rest})", counted(nodes.len(), "node"), ids.format(", "))
    }
}
