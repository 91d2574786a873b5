//! The best members by a criterion.

use std::collections::BTreeSet;

use crate::diagram::{Changes, Legend, Step};
use crate::scenario::Routes;
use crate::units::{Length, PersonDistance};
use crate::zdd::{Cheapest, Pair, Var, Weight};
use crate::{Control, Diagram, Error, Family, NodeId, Plan, Result, Scenario};

/// What to minimise. Ties break by total distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// The sum over nodes of population times distance.
    #[default]
    TotalDistance,
    /// The longest walk from any node.
    MaxDistance,
    /// The largest load over capacity.
    MaxOccupancy,
    /// The people sent elsewhere than in [`BestOptions::from`].
    Moved,
    /// The sum of a forest's edge lengths.
    TreeLength,
}

/// Which members to find.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BestOptions {
    /// What to minimise.
    pub by: Criterion,
    /// How many members, at most.
    pub top: usize,
    /// The plan that [`Criterion::Moved`] compares with, as `(node, shelter)` ids.
    pub from: Vec<(String, String)>,
}

impl Default for BestOptions {
    fn default() -> Self {
        Self { by: Criterion::default(), top: 1, from: Vec::new() }
    }
}

/// A member with its score.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// The member.
    pub plan: Plan,
    /// Its score by the criterion.
    pub value: f64,
    /// No member that is not listed before it scores less than this.
    pub bound: f64,
    /// Whether it is proved that `value` equals `bound`.
    pub optimal: bool,
}

impl Ranked {
    fn proved(plan: Plan, value: f64) -> Self {
        Self { plan, value, bound: value, optimal: true }
    }
}

/// The best members, best first. `diagram` may be `None` where none fits.
pub fn best(
    scenario: &Scenario,
    diagram: Option<&Diagram>,
    options: &BestOptions,
    control: &Control,
) -> Result<Vec<Ranked>> {
    let Some(diagram) = diagram else {
        return best(scenario, Some(&Diagram::build(scenario, control)?), options, control);
    };
    if options.by == Criterion::TreeLength && scenario.rules().family == Family::Partitions {
        return Err(Error::invalid("a partition has no trees: tree-length needs --family forests"));
    }
    let pinned = super::candidates(scenario, diagram, control)?;
    super::require_some(scenario, &pinned)?;
    let diagram = pinned.with_changes(scenario, control)?;
    let search = Search { scenario, diagram: &diagram, top: options.top, control };
    let changes = match diagram.legend() {
        Legend::Changes(changes) => changes,
        Legend::Edges(edges) => return search.rooted_forests(edges, options.by),
    };
    let routes = scenario.routes(control)?;
    let walked = |node, step| scenario.population(node) * distance(routes, node, step);
    match options.by {
        Criterion::TotalDistance => search.least(changes.weights(walked), PersonDistance::to_f64),
        Criterion::TreeLength => {
            let edge = |node, step: Step| scenario.streets().length(node, step.parent?);
            let weigh = |node, step| Pair(edge(node, step).unwrap_or_default(), walked(node, step));
            search.least(changes.weights(weigh), |Pair(length, _)| length.to_f64())
        }
        Criterion::MaxDistance => search.least_longest(changes, routes, &changes.weights(walked).1),
        Criterion::MaxOccupancy | Criterion::Moved => {
            Err(Error::invalid("that criterion needs capacities"))
        }
    }
}

fn distance(routes: &Routes, node: NodeId, step: Step) -> Length {
    routes.find(node, step.shelter).map_or(Length::ZERO, |route| routes[route].distance)
}

struct Search<'a> {
    scenario: &'a Scenario,
    diagram: &'a Diagram,
    top: usize,
    control: &'a Control,
}

impl Search<'_> {
    /// The members with the least sum, given the base plan's and what each variable adds.
    fn least<W: Weight>(
        &self,
        (base, added): (W, Vec<W>),
        value: impl Fn(W) -> f64,
    ) -> Result<Vec<Ranked>> {
        let reader = self.diagram.reader(self.scenario);
        let rank = |found: Result<(W, Vec<Var>)>| {
            let (weight, member) = self.control.check().and(found)?;
            Ok(Ranked::proved(reader.plan(&member), value(base + weight)))
        };
        Cheapest::new(self.diagram.parts(), added, self.control)?.take(self.top).map(rank).collect()
    }

    /// Raises a limit on the longest walk to each next value at which more members keep to it.
    fn least_longest(
        &self,
        changes: &Changes,
        routes: &Routes,
        walked: &[PersonDistance],
    ) -> Result<Vec<Ranked>> {
        // The base plan is the nearest, so a change never shortens a walk.
        let base =
            (0..).zip(&changes.base).map(|(node, &step)| distance(routes, NodeId(node), step));
        let floor = base.max().unwrap_or_default();
        let longest = |changed: &[(NodeId, Step)]| {
            changed
                .iter()
                .map(|&(node, step)| distance(routes, node, step))
                .fold(floor, Length::max)
        };
        let longest: Vec<Length> = changes.by_variable.iter().map(longest).collect();
        let limits = Vec::from_iter(BTreeSet::from_iter(longest.iter().copied().chain([floor])));

        // Up to `most` members within the limit, by total distance.
        let within = |limit: Length, most: usize| -> Result<Vec<Vec<Var>>> {
            let weights =
                longest.iter().zip(walked).map(|(&long, &sum)| Pair(i64::from(long > limit), sum));
            let cheapest = Cheapest::new(self.diagram.parts(), weights.collect(), self.control)?;
            let kept =
                cheapest.take(most).take_while(|found| !matches!(found, Ok((Pair(1.., _), _))));
            kept.map(|found| Ok(self.control.check().and(found)?.1)).collect()
        };
        let reader = self.diagram.reader(self.scenario);
        let (mut ranked, mut limits) = (Vec::new(), &limits[..]);
        while ranked.len() < self.top {
            let passed =
                gallop(
                    limits,
                    |&limit| Ok(within(limit, ranked.len() + 1)?.len() <= ranked.len()),
                )?;
            let Some((&limit, higher)) = limits[passed..].split_first() else { break };
            let reaches = |member: &Vec<Var>| {
                member.iter().map(|&v| longest[v as usize]).fold(floor, Length::max) == limit
            };
            let new =
                within(limit, self.top)?.into_iter().filter(reaches).take(self.top - ranked.len());
            ranked.extend(new.map(|member| Ranked::proved(reader.plan(&member), limit.to_f64())));
            limits = higher;
        }
        Ok(ranked)
    }

    /// A rooted forest's walks are no sum over its edges, but none beats the nearest shelter.
    fn rooted_forests(&self, edges: &[(NodeId, NodeId)], by: Criterion) -> Result<Vec<Ranked>> {
        if by == Criterion::TreeLength {
            let length = |&(u, v): &(NodeId, NodeId)| {
                self.scenario.streets().length(u, v).unwrap_or_default()
            };
            return self.least((Length::ZERO, edges.iter().map(length).collect()), Length::to_f64);
        }
        if self.top > 1 {
            return Err(Error::invalid(
                "rooted forests can be ranked with --top only by tree-length",
            ));
        }
        let nearest = self.scenario.with_rules(|rules| {
            (rules.family, rules.method, rules.max_detour) =
                (Family::Forests, Default::default(), Some(0.0));
        })?;
        best(&nearest, None, &BestOptions { by, top: self.top, from: Vec::new() }, self.control)
    }
}

/// The length of the prefix of `items` on which `holds` is true, in few calls if it is short.
fn gallop<T>(items: &[T], mut holds: impl FnMut(&T) -> Result<bool>) -> Result<usize> {
    let (mut low, mut high) = (0, items.len());
    while low < high {
        let probe = (2 * low).min(low.midpoint(high));
        if holds(&items[probe])? {
            low = probe + 1;
        } else {
            high = probe;
        }
    }
    Ok(low)
}
