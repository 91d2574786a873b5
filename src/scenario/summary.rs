//! What a plan means for each shelter and each node.

use rustc_hash::FxHashSet;

use super::{Scenario, Way};
use crate::units::{Length, People, PersonDistance};
use crate::{Control, Error, NodeId, Plan, Result};

/// A plan's figures. A walk is the shortest way inside the node's district, or along its tree.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// One per open shelter, in order.
    pub districts: Vec<District>,
    /// The sum over nodes of population times walk.
    pub total_distance: f64,
    /// The longest walk from any node, inhabited or not.
    pub max_distance: f64,
    /// The largest load over capacity, among shelters that have one, even if it is ignored.
    pub max_occupancy: Option<f64>,
    /// The sum of a forest's edge lengths.
    pub tree_length: Option<f64>,
    /// Each node's population, indexed by [`NodeId`].
    pub people: Vec<f64>,
    /// Each node's walk.
    pub walks: Vec<f64>,
    /// The next node on each node's walk; a shelter's is itself.
    pub next_hops: Vec<NodeId>,
}

/// One shelter and the nodes that are sent to it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct District {
    /// The shelter's node.
    pub shelter: NodeId,
    /// The number of nodes, the shelter's own included.
    pub nodes: usize,
    /// Their population.
    pub people: f64,
    /// The shelter's capacity in the network, even if it is ignored.
    pub capacity: Option<f64>,
    /// The mean walk per person; 0 if there is nobody.
    pub mean_walk: f64,
    /// The longest walk from any of its nodes.
    pub longest_walk: f64,
}

#[derive(Clone, Default)]
struct Tally {
    nodes: usize,
    people: People,
    walked: PersonDistance,
    longest: Length,
}

impl Scenario {
    /// Fails if `plan` is not of this network, or cuts a node off from its shelter.
    pub fn summarize(&self, plan: &Plan, control: &Control) -> Result<Summary> {
        control.check()?;
        let ways = self.ways_within(plan)?;
        let mut tallies = vec![Tally::default(); self.shelters.len()];
        let mut summary = Summary::default();
        for (node, way) in self.network.node_ids().zip(ways) {
            let shelter = self.shelter_at(plan.assignment()[node.index()]);
            let (Some(way), Some(shelter)) = (way, shelter) else {
                let cause = "the plan gives it no way to an open shelter inside its district";
                return Err(Error::invalid(cause).at(self.network.node_place(node)));
            };
            let tally = &mut tallies[shelter.index()];
            tally.nodes += 1;
            tally.people += self.population(node);
            tally.walked = tally.walked + self.population(node) * way.distance;
            tally.longest = tally.longest.max(way.distance);
            summary.people.push(self.population(node).to_f64());
            summary.walks.push(way.distance.to_f64());
            summary.next_hops.push(way.next);
        }
        let districts = self.shelters.iter().zip(&tallies);
        summary.districts =
            districts.map(|(&shelter, tally)| self.district(shelter, tally)).collect();
        summary.total_distance = tallies.iter().map(|t| t.walked).sum::<PersonDistance>().to_f64();
        summary.max_distance = summary.walks.iter().copied().fold(0.0, f64::max);
        let occupancy =
            |d: &District| d.capacity.filter(|&room| room > 0.0).map(|room| d.people / room);
        summary.max_occupancy = summary.districts.iter().filter_map(occupancy).reduce(f64::max);
        summary.tree_length = plan.edges().map(|_| {
            let hops = self.network.node_ids().zip(&summary.next_hops);
            hops.filter_map(|(node, &next)| self.streets.length(node, next))
                .sum::<Length>()
                .to_f64()
        });
        Ok(summary)
    }

    /// Each node's shortest way to its shelter, inside its district and along the plan's edges.
    pub(crate) fn ways_within(&self, plan: &Plan) -> Result<Vec<Option<Way>>> {
        let (sent, nodes) = (plan.assignment(), self.network.nodes().len());
        if sent.len() != nodes || sent.iter().any(|shelter| shelter.index() >= nodes) {
            return Err(Error::invalid("the plan belongs to another network"));
        }
        let edges: Option<FxHashSet<_>> = plan.edges().map(|edges| edges.iter().copied().collect());
        let mut sources = self.shelters.clone();
        sources.retain(|&shelter| sent[shelter.index()] == shelter);
        Ok(self.streets.ways(&sources, |from, to| {
            let taken =
                |edges: &FxHashSet<_>| edges.contains(&(to, from)) || edges.contains(&(from, to));
            sent[from.index()] == sent[to.index()] && edges.as_ref().is_none_or(taken)
        }))
    }

    fn district(&self, shelter: NodeId, tally: &Tally) -> District {
        let people = tally.people.to_f64();
        District {
            shelter,
            nodes: tally.nodes,
            people,
            capacity: self.network.node(shelter).capacity,
            mean_walk: if people > 0.0 { tally.walked.to_f64() / people } else { 0.0 },
            longest_walk: tally.longest.to_f64(),
        }
    }
}
