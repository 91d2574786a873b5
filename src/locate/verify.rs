//! What the problems' verifiers share.
//!
//! It reads only the network and the solution, and nothing that a solver has built.

use std::cmp::Ordering;

use petgraph::unionfind::UnionFind;

use super::Solution;
use super::fields::{Sign, edge_costs};
use crate::units::Amount;
use crate::{Error, Network, Result};

/// Unless `holds`, the solver is at fault, in the way that `fault` says.
pub(super) fn ensure(holds: bool, fault: &str) -> Result<()> {
    if holds {
        return Ok(());
    }
    Err(Error::internal(format!("a solution failed its check: {fault}")))
}

/// Checks that the bound lies on the `better` side of the value, and meets it if that is claimed.
pub(super) fn check_bound(solution: &Solution, better: Ordering) -> Result<()> {
    let side = solution.bound.partial_cmp(&solution.value);
    let meets = side == Some(Ordering::Equal);
    ensure(meets || side == Some(better), "it beats its own bound")?;
    ensure(meets || !solution.optimal, "its bound is no proof")
}

/// Checks that the edges form one tree per root, on just the listed nodes. Gives each tree's cost.
pub(super) fn tree_costs(network: &Network, solution: &Solution) -> Result<Vec<Amount>> {
    let Solution { nodes, roots, edges, .. } = solution;
    let (known, costs) = (network.edges(), edge_costs(network, Sign::Any)?);
    let listed = |node| nodes.binary_search(node).is_ok();
    ensure(nodes.is_sorted_by(|a, b| a < b), "its nodes are repeated or out of order")?;
    ensure(nodes.iter().all(|node| node.index() < network.nodes().len()), "a node is unknown")?;
    ensure(roots.iter().all(listed), "a root is not among its nodes")?;
    ensure(edges.len() + roots.len() == nodes.len(), "it has too few or too many edges")?;

    let mut trees = UnionFind::new(network.nodes().len());
    for (u, v) in edges {
        ensure(listed(u) && listed(v), "an edge leaves its nodes")?;
        ensure(trees.union(u.index(), v.index()), "its edges hold a cycle")?;
    }
    let mut totals = vec![Some(Amount::ZERO); network.nodes().len()];
    for &(u, v) in edges {
        let ends = (u.min(v), u.max(v));
        let first = known.partition_point(|edge| edge.ends() < ends);
        let parallel = (first..known.len()).take_while(|&index| known[index].ends() == ends);
        let cheapest = parallel.map(|index| costs[index]).min();
        ensure(cheapest.is_some(), "the network lacks one of its edges")?;
        let total = &mut totals[trees.find(u.index())];
        *total = total.zip(cheapest).map(|(total, cost)| total + cost);
    }
    let costs: Vec<_> =
        roots.iter().filter_map(|root| totals[trees.find(root.index())].take()).collect();
    ensure(costs.len() == roots.len(), "two roots share a tree")?;
    Ok(costs)
}
