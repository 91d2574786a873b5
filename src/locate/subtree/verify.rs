//! Checks a facility against the problem's definition, by walking the tree from its root.

use super::spanning::{TreeEdge, arcs_by_tail};
use crate::locate::Solution;
use crate::locate::verify::ensure;
use crate::units::Amount;
use crate::{NodeId, Result};

/// What a solution says of the arc into a node.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Nothing,
    Built { from: NodeId },
    Partial { index: u32 },
}

/// What the walk finds.
#[derive(Default)]
struct Findings {
    claims_met: usize,
    cost: Amount,
    farthest: Option<Amount>,
    /// How far rounding on partial edges may have moved the cost, and a distance.
    cost_slack: Amount,
    distance_slack: Amount,
}

pub(super) fn verify(
    nodes: usize,
    edges: &[TreeEdge],
    budget: Amount,
    solution: &Solution,
) -> Result<()> {
    let Solution { roots, nodes: held, edges: built, partial_edges, .. } = solution;
    ensure(roots.len() == 1, "a subtree has one root")?;
    let mut claims = vec![Claim::Nothing; nodes];
    built.iter().for_each(|&(from, to)| claims[to.index()] = Claim::Built { from });
    let is_held = |node: &NodeId| *node == roots[0] || claims[node.index()] != Claim::Nothing;
    let listed = held.is_sorted_by(|a, b| a < b) && held.iter().all(is_held);
    ensure(listed && held.len() == built.len() + 1, "its nodes are not those of its edges")?;
    for (index, part) in (0..).zip(partial_edges) {
        ensure(part.fraction > 0.0 && part.fraction <= 1.0, "a part is no part of its edge")?;
        claims[part.to.index()] = Claim::Partial { index };
    }

    let found = walk(edges, &claims, solution);
    ensure(found.claims_met == built.len() + partial_edges.len(), "it is not an out-tree")?;
    ensure(found.cost <= budget + found.cost_slack, "it is over the budget")?;
    let agrees = match (solution.value, found.farthest) {
        (Some(value), Some(farthest)) => {
            let slack = found.distance_slack;
            ((farthest - slack).to_f64()..=(farthest + slack).to_f64()).contains(&value)
        }
        (value, farthest) => value.is_none() && farthest.is_none(),
    };
    ensure(agrees, "its value is not its farthest distance")
}

fn walk(edges: &[TreeEdge], claims: &[Claim], solution: &Solution) -> Findings {
    let arcs = arcs_by_tail(claims.len(), edges);
    let mut found = Findings::default();
    // A node, the edge that led to it, and its distance from the facility if it is outside.
    let mut queue = std::collections::VecDeque::from([(solution.roots[0], u32::MAX, None)]);
    while let Some((node, came_by, distance)) = queue.pop_front() {
        found.farthest = found.farthest.max(distance);
        for &(index, tail) in arcs[node.index()].iter().filter(|arc| arc.0 != came_by) {
            let (edge, tail) = (&edges[index as usize], usize::from(tail));
            let (head, length, cost) = (edge.ends[1 - tail], edge.lengths[tail], edge.costs[tail]);
            let part = |index: u32| solution.partial_edges[index as usize];
            let distance = match (distance, claims[head.index()]) {
                (Some(so_far), _) => Some(so_far + length),
                (None, Claim::Built { from }) if from == node => {
                    found.claims_met += 1;
                    found.cost += cost;
                    None
                }
                (None, Claim::Partial { index }) if part(index).from == node => {
                    Some(found.stop_partway(part(index).fraction, length, cost))
                }
                (None, _) => Some(length),
            };
            queue.push_back((head, index, distance));
        }
    }
    found
}

impl Findings {
    /// Pays for part of an arc, and gives the length that remains.
    fn stop_partway(&mut self, fraction: f64, length: Amount, cost: Amount) -> Amount {
        let share = |whole: Amount| Amount((whole.0 as f64 * fraction).round() as i64);
        let slack = |whole: Amount| Amount(2 + (whole.0.abs() >> 48));
        self.claims_met += 1;
        self.cost += share(cost);
        self.cost_slack += slack(cost);
        self.distance_slack = self.distance_slack.max(slack(length));
        length - share(length)
    }
}
