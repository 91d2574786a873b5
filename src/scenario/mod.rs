//! A network together with rules, checked once so that nothing later has to.

mod reach;
mod routes;
mod rules;
mod streets;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub(crate) use routes::{Route, RouteId, Routes};
pub use rules::{Family, Method, Rules};
pub(crate) use streets::{Streets, Way, counted};
pub use summary::{District, Summary};

use crate::id::Spelling;
use crate::units::{LARGEST, Length, People};
use crate::{ContentId, Control, Error, Network, NodeId, Result};

/// An open shelter's position in [`Scenario::shelters`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ShelterId(pub(crate) u32);

impl ShelterId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A question about a town: its streets, people and open shelters, and the rules for a plan.
#[derive(Clone, Debug)]
pub struct Scenario {
    network: Arc<Network>,
    rules: Rules,
    notes: Vec<String>,
    streets: Arc<Streets>,
    shelters: Vec<NodeId>,
    shelter_at: Vec<Option<ShelterId>>,
    population: Vec<People>,
    /// By shelter; all `None` if capacities are ignored.
    capacity: Vec<Option<People>>,
    max_distance: Option<Length>,
    max_detour: Option<Length>,
    assigned: Vec<(NodeId, ShelterId)>,
    forbidden: Vec<(NodeId, ShelterId)>,
    diagram_id: OnceLock<ContentId>,
    nearest: OnceLock<Arc<[Option<Way>]>>,
    routes: OnceLock<Arc<Routes>>,
}

impl Scenario {
    /// Checks `network` and `rules` against each other, in linear time.
    pub fn new(network: Arc<Network>, rules: Rules) -> Result<Self> {
        let mut notes = Vec::new();
        let streets = Arc::new(Streets::new(&network, &mut notes)?);
        let shelters = open_shelters(&network, &rules.close)?;
        let mut shelter_at = vec![None; network.nodes().len()];
        for (shelter, node) in (0..).zip(&shelters) {
            shelter_at[node.index()] = Some(ShelterId(shelter));
        }
        let capacity = |&node: &NodeId| {
            let given = network.node(node).capacity.filter(|_| !rules.ignore_capacity);
            given.map(|given| people(&network, node, "capacity", given)).transpose()
        };
        let pairs = |flag, pairs| resolve_pairs(&network, &shelter_at, flag, pairs);
        let scenario = Self {
            population: populations(&network)?,
            capacity: shelters.iter().map(capacity).collect::<Result<_>>()?,
            max_distance: distance_rule("--max-distance", rules.max_distance)?,
            max_detour: distance_rule("--max-detour", rules.max_detour)?,
            assigned: pairs("--assign", &rules.assign)?,
            forbidden: pairs("--forbid", &rules.forbid)?,
            diagram_id: OnceLock::new(),
            nearest: OnceLock::new(),
            routes: OnceLock::new(),
            network,
            rules,
            notes,
            streets,
            shelters,
            shelter_at,
        };
        scenario.check_family()?;
        Ok(scenario)
    }

    fn check_family(&self) -> Result<()> {
        let Rules { family, method, .. } = self.rules;
        if family == Family::Partitions && method == Method::Published {
            return Err(Error::invalid("--method published builds forests: add --family forests"));
        }
        if family != Family::RootedForests {
            return Ok(());
        }
        let given = [
            ("--max-distance", self.max_distance.is_some()),
            ("--max-detour", self.max_detour.is_some()),
            ("--assign", !self.assigned.is_empty()),
            ("--forbid", !self.forbidden.is_empty()),
        ];
        if let Some((flag, _)) = given.iter().find(|(_, given)| *given) {
            return Err(Error::invalid(format!("the rooted-forests family does not take {flag}")));
        }
        if self.has_capacity() {
            let message = "the network has capacities, which the rooted-forests family cannot \
                           honour: add --ignore-capacity";
            return Err(Error::invalid(self.network.in_file(message)));
        }
        Ok(())
    }

    /// The network.
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// The rules, as given.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// What was tidied away to make a simple graph, for the user to read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The open shelters, in order.
    pub fn shelters(&self) -> &[NodeId] {
        &self.shelters
    }

    /// Whether an open shelter has a capacity that is not ignored.
    pub fn has_capacity(&self) -> bool {
        self.capacity.iter().any(Option::is_some)
    }

    /// The id of the diagram that answers this scenario. It depends on the streets, the open
    /// shelters, the family, the method and the distance rules, and on nothing else.
    pub fn diagram_id(&self) -> ContentId {
        *self.diagram_id.get_or_init(|| {
            let mut spelling = Spelling::new(match (self.rules.family, self.rules.method) {
                (Family::Partitions, _) => "partitions",
                (Family::Forests, Method::Propagation) => "forests",
                (Family::Forests, Method::Published) => "published forests",
                (Family::RootedForests, _) => "rooted forests",
            });
            spelling.number_field(1, self.max_distance.map(Length::to_f64));
            spelling.number_field(2, self.max_detour.map(Length::to_f64));
            spelling.end_fields();
            spelling.integer(self.shelters.len() as u64);
            self.shelters.iter().for_each(|shelter| spelling.integer(shelter.0.into()));
            spelling.integer(self.network.nodes().len() as u64);
            self.network.nodes().iter().for_each(|node| spelling.text(&node.id));
            for street in self.streets.list() {
                spelling.integer(u64::from(street.ends.0.0) << 32 | u64::from(street.ends.1.0));
                spelling.integer(street.length.0 as u64);
            }
            spelling.id()
        })
    }

    /// The same town under other rules.
    pub(crate) fn with_rules(&self, change: impl FnOnce(&mut Rules)) -> Result<Self> {
        let mut rules = self.rules.clone();
        change(&mut rules);
        Self::new(self.network.clone(), rules)
    }

    pub(crate) fn streets(&self) -> &Streets {
        &self.streets
    }

    pub(crate) fn shelter_at(&self, node: NodeId) -> Option<ShelterId> {
        self.shelter_at[node.index()]
    }

    pub(crate) fn population(&self, node: NodeId) -> People {
        self.population[node.index()]
    }

    pub(crate) fn capacity(&self, shelter: ShelterId) -> Option<People> {
        self.capacity[shelter.index()]
    }

    /// The nodes that `--assign` or `--forbid` names, perhaps more than once.
    pub(crate) fn pinned_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.assigned.iter().chain(&self.forbidden).map(|&(node, _)| node)
    }

    /// Whether `--assign` and `--forbid` let `node` go to `shelter`.
    pub(crate) fn allows(&self, node: NodeId, shelter: ShelterId) -> bool {
        let from = self.assigned.partition_point(|&(pinned, _)| pinned < node);
        let mut pins = self.assigned[from..].iter().take_while(|(pinned, _)| *pinned == node);
        pins.all(|&(_, to)| to == shelter)
            && self.forbidden.binary_search(&(node, shelter)).is_err()
    }

    /// Each node's way to its nearest open shelter, if it has one.
    pub(crate) fn nearest(&self) -> &[Option<Way>] {
        self.nearest.get_or_init(|| self.streets.ways(&self.shelters, |_, _| true).into())
    }

    /// Found on first use, and then kept.
    pub(crate) fn routes(&self, control: &Control) -> Result<&Routes> {
        if let Some(routes) = self.routes.get() {
            return Ok(routes);
        }
        let routes = Routes::new(self, control)?;
        Ok(self.routes.get_or_init(|| Arc::new(routes)))
    }
}

fn find(network: &Network, flag: &str, id: &str) -> Result<NodeId> {
    network.find(id).ok_or_else(|| Error::invalid(format!("{flag}: unknown node {id:?}")))
}

fn open_shelters(network: &Network, close: &[String]) -> Result<Vec<NodeId>> {
    let mut open: Vec<_> = network.node_ids().filter(|&node| network.node(node).shelter).collect();
    if open.is_empty() {
        let message =
            "no shelter: mark at least one node with \"shelter\": true, or give --shelters";
        return Err(Error::invalid(network.in_file(message)));
    }
    for id in close {
        let closed = find(network, "--close", id)?;
        if !network.node(closed).shelter {
            return Err(Error::invalid(format!("--close: node {id:?} is not a shelter")));
        }
        open.retain(|&shelter| shelter != closed);
    }
    if open.is_empty() {
        return Err(Error::invalid("--close leaves no shelter open"));
    }
    Ok(open)
}

fn resolve_pairs(
    network: &Network,
    shelter_at: &[Option<ShelterId>],
    flag: &str,
    pairs: &[(String, String)],
) -> Result<Vec<(NodeId, ShelterId)>> {
    let resolve = |(node, shelter): &(String, String)| {
        let not_open =
            || Error::invalid(format!("{flag}: node {shelter:?} is not an open shelter"));
        let open = shelter_at[find(network, flag, shelter)?.index()].ok_or_else(not_open)?;
        Ok((find(network, flag, node)?, open))
    };
    let mut pairs = pairs.iter().map(resolve).collect::<Result<Vec<_>>>()?;
    pairs.sort_unstable();
    Ok(pairs)
}

fn distance_rule(flag: &str, given: Option<f64>) -> Result<Option<Length>> {
    match given {
        // No walk is longer than all the streets together, so a larger limit means the same.
        Some(value) if value >= 0.0 => Ok(Length::new(value.min(LARGEST))),
        Some(value) => Err(Error::invalid(format!("{flag} is {value}; it must be zero or more"))),
        None => Ok(None),
    }
}

fn people(network: &Network, node: NodeId, field: &str, given: f64) -> Result<People> {
    People::new(given).filter(|_| given >= 0.0).ok_or_else(|| {
        Error::invalid(format!("{field} is negative ({given})")).at(network.node_place(node))
    })
}

fn populations(network: &Network) -> Result<Vec<People>> {
    let given = || network.nodes().iter().filter_map(|node| node.population);
    if given().sum::<f64>() > LARGEST {
        let message = format!("the populations add up to more than {LARGEST:e}");
        return Err(Error::invalid(network.in_file(message)));
    }
    let missing = if given().next().is_some() { 0.0 } else { 1.0 };
    let population = |node| {
        people(network, node, "population", network.node(node).population.unwrap_or(missing))
    };
    network.node_ids().map(population).collect()
}
