//! Checks a profit tree against the network, without the solvers' code.

use std::cmp::Ordering;

use crate::locate::Solution;
use crate::locate::verify::{check_bound, ensure, tree_costs};
use crate::units::Amount;
use crate::{Network, NodeId, Result};

pub(super) fn verify(network: &Network, root: Option<NodeId>, solution: &Solution) -> Result<()> {
    let costs = tree_costs(network, solution)?;
    ensure(costs.len() == 1, "it is not one tree")?;
    ensure(root.is_none_or(|root| solution.roots == [root]), "it has the wrong root")?;
    let profits = solution.nodes.iter().filter_map(|&node| Amount::new(network.node(node).profit?));
    let value = profits.sum::<Amount>() - costs[0];
    ensure(solution.value == Some(value.to_f64()), "its value is not its profit less its cost")?;
    check_bound(solution, Ordering::Greater)
}
