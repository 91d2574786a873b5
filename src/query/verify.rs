//! A town's existing plan, scored and held against the rules.

use crate::scenario::ShelterId;
use crate::units::{Length, People, PersonDistance};
use crate::{Control, Family, NodeId, Result, Scenario};

/// A rule that a plan can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Every node is sent somewhere.
    Unassigned,
    /// It is sent to an open shelter.
    NotAShelter,
    /// It has a shortest route there inside its district, and a shelter is sent to itself.
    Route,
    /// [`Rules::max_distance`](crate::Rules::max_distance).
    MaxDistance,
    /// [`Rules::max_detour`](crate::Rules::max_detour).
    MaxDetour,
    /// No shelter gets more people than its capacity.
    Capacity,
    /// [`Rules::assign`](crate::Rules::assign).
    Assign,
    /// [`Rules::forbid`](crate::Rules::forbid).
    Forbid,
}

impl Rule {
    /// Its name in kebab-case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unassigned => "unassigned",
            Self::NotAShelter => "not-a-shelter",
            Self::Route => "route",
            Self::MaxDistance => "max-distance",
            Self::MaxDetour => "max-detour",
            Self::Capacity => "capacity",
            Self::Assign => "assign",
            Self::Forbid => "forbid",
        }
    }
}

/// One breach of one rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// Where it is broken: for [`Rule::Capacity`], the shelter.
    pub node: NodeId,
    /// What is wrong, for a person to read.
    pub message: String,
}

/// What a plan sends to one open shelter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// The shelter's node.
    pub shelter: NodeId,
    /// The number of nodes.
    pub nodes: usize,
    /// Their population.
    pub people: f64,
    /// The shelter's capacity in the network, even if it is ignored.
    pub capacity: Option<f64>,
}

/// A plan's faults and scores. Distances are the shortest in the whole network, over the nodes
/// that are sent to an open shelter that they can reach.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// By rule and then by node. The plan is valid if there are none.
    pub violations: Vec<Violation>,
    /// The sum over nodes of population times distance.
    pub total_distance: f64,
    /// The longest distance.
    pub max_distance: f64,
    /// The largest load over capacity, among shelters that have one.
    pub max_occupancy: Option<f64>,
    /// One per open shelter, in order.
    pub loads: Vec<Load>,
}

/// Scores the plan given as `(node, shelter)` ids, and lists each rule that it breaks.
///
/// Fails only if it names an unknown node, or lists one twice.
pub fn verify(
    scenario: &Scenario,
    plan: &[(String, String)],
    control: &Control,
) -> Result<Verdict> {
    let sent = super::resolve_plan(scenario, plan)?;
    let mut audit = Audit {
        scenario,
        violations: Vec::new(),
        walked: PersonDistance(0),
        longest: Length::ZERO,
    };
    let mut districts = vec![Vec::new(); scenario.shelters().len()];
    for (node, to) in scenario.network().node_ids().zip(&sent) {
        match to.map(|to| (to, scenario.shelter_at(to))) {
            None => audit.note(Rule::Unassigned, node, "is sent nowhere".to_owned()),
            Some((to, None)) => {
                audit.note(
                    Rule::NotAShelter,
                    node,
                    format!("is sent to {}, which is no open shelter", audit.id(to)),
                );
            }
            Some((_, Some(shelter))) => districts[shelter.index()].push(node),
        }
    }
    let mut loads = Vec::new();
    for (shelter, district) in (0..).map(ShelterId).zip(&districts) {
        control.check()?;
        audit.walks(shelter, district, &sent);
        loads.push(audit.load(shelter, district));
    }
    let occupancy =
        |load: &Load| load.capacity.filter(|&room| room > 0.0).map(|room| load.people / room);
    audit.violations.sort_by_key(|violation| (violation.rule, violation.node));
    Ok(Verdict {
        violations: audit.violations,
        total_distance: audit.walked.to_f64(),
        max_distance: audit.longest.to_f64(),
        max_occupancy: loads.iter().filter_map(occupancy).reduce(f64::max),
        loads,
    })
}

struct Audit<'a> {
    scenario: &'a Scenario,
    violations: Vec<Violation>,
    walked: PersonDistance,
    longest: Length,
}

impl Audit<'_> {
    fn id(&self, node: NodeId) -> String {
        format!("{:?}", self.scenario.network().node(node).id)
    }

    fn note(&mut self, rule: Rule, node: NodeId, fault: String) {
        self.violations.push(Violation {
            rule,
            node,
            message: format!("{} {fault}", self.id(node)),
        });
    }

    fn load(&mut self, shelter: ShelterId, district: &[NodeId]) -> Load {
        let (scenario, node) = (self.scenario, self.scenario.shelters()[shelter.index()]);
        let people: People = district.iter().map(|&node| scenario.population(node)).sum();
        if let Some(capacity) = scenario.capacity(shelter).filter(|&capacity| people > capacity) {
            self.note(
                Rule::Capacity,
                node,
                format!("gets {people} people, for a capacity of {capacity}"),
            );
        }
        let capacity = scenario.network().node(node).capacity;
        Load { shelter: node, nodes: district.len(), people: people.to_f64(), capacity }
    }

    fn walks(&mut self, shelter: ShelterId, district: &[NodeId], sent: &[Option<NodeId>]) {
        let (scenario, to) = (self.scenario, self.scenario.shelters()[shelter.index()]);
        let name = self.id(to);
        let anywhere = scenario.streets().ways(&[to], |_, _| true);
        let inside = scenario.streets().ways(&[to], |_, next| sent[next.index()] == Some(to));
        let any_route_will_do = scenario.rules().family == Family::RootedForests;
        for &node in district {
            self.pins(node, shelter);
            let Some(shortest) = anywhere[node.index()].map(|way| way.distance) else {
                self.note(Rule::Route, node, format!("has no street that leads to {name}"));
                continue;
            };
            let fault = match inside[node.index()].map(|way| way.distance) {
                _ if node != to && scenario.shelter_at(node).is_some() => {
                    Some(format!("is a shelter itself, but is sent to {name}"))
                }
                None => Some(format!("cannot reach {name} without crossing another district")),
                Some(walk) => (walk > shortest && !any_route_will_do).then(|| {
                    format!("walks {walk} to {name} inside its district, where the shortest way is {shortest}")
                }),
            };
            fault.into_iter().for_each(|fault| self.note(Rule::Route, node, fault));
            self.distance(node, &name, shortest);
        }
    }

    fn distance(&mut self, node: NodeId, shelter: &str, distance: Length) {
        self.walked = self.walked + self.scenario.population(node) * distance;
        self.longest = self.longest.max(distance);
        let rules = self.scenario.rules();
        let passed = |limit: Option<f64>, by: Length| {
            limit.and_then(Length::new).filter(|&limit| by > limit)
        };
        if let Some(limit) = passed(rules.max_distance, distance) {
            self.note(
                Rule::MaxDistance,
                node,
                format!("is {distance} from {shelter}; the limit is {limit}"),
            );
        }
        let nearest = self.scenario.nearest()[node.index()].map_or(distance, |way| way.distance);
        if let Some(limit) = passed(rules.max_detour, distance - nearest) {
            let fault = format!(
                "is {} farther from {shelter} than from its nearest; the limit is {limit}",
                distance - nearest
            );
            self.note(Rule::MaxDetour, node, fault);
        }
    }

    fn pins(&mut self, node: NodeId, shelter: ShelterId) {
        if self.scenario.allows(node, shelter) {
            return;
        }
        let (network, rules) = (self.scenario.network(), self.scenario.rules());
        let (from, to) =
            (&network.node(node).id, &network.node(self.scenario.shelters()[shelter.index()]).id);
        if let Some((_, pinned)) = rules.assign.iter().find(|pin| pin.0 == *from && pin.1 != *to) {
            self.note(
                Rule::Assign,
                node,
                format!("is sent to {to:?}, but is assigned to {pinned:?}"),
            );
        }
        if rules.forbid.iter().any(|bar| bar.0 == *from && bar.1 == *to) {
            self.note(Rule::Forbid, node, format!("is sent to {to:?}, which is forbidden"));
        }
    }
}
