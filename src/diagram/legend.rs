//! What a diagram's variables mean, and so which plan a member is.

use std::sync::Arc;

use crate::lists::Lists;
use crate::scenario::ShelterId;
use crate::zdd::{Var, Weight};
use crate::{NodeId, Plan, Scenario};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Legend {
    /// A member is a set of changes to the plan that sends everyone to the nearest shelter.
    Changes(Changes),
    /// A member is a set of edges, one per variable.
    Edges(Vec<(NodeId, NodeId)>),
}

/// Where one node is sent and, in a forest, through which neighbour. A shelter is its own parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) shelter: ShelterId,
    pub(crate) parent: Option<NodeId>,
}

/// The variables that name a node are adjacent, all name the same nodes, and a member takes at
/// most one of them. So anything that adds up over nodes also adds up over variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Changes {
    /// By node: the plan of the member with no variables.
    pub(crate) base: Vec<Step>,
    /// The nodes that each variable sends another way. They all go to one shelter, which is that
    /// of the base plan where only the parent differs.
    pub(crate) by_variable: Lists<(NodeId, Step)>,
}

impl Changes {
    /// The sum of `weigh` over the base plan, and what each variable adds to that.
    pub(crate) fn weights<W: Weight>(&self, weigh: impl Fn(NodeId, Step) -> W) -> (W, Vec<W>) {
        let base = (0..).zip(&self.base).map(|(node, &step)| weigh(NodeId(node), step));
        let added = |changes: &[(NodeId, Step)]| {
            let each = changes
                .iter()
                .map(|&(node, step)| weigh(node, step) - weigh(node, self.base[node.index()]));
            each.fold(W::default(), W::add)
        };
        (base.fold(W::default(), W::add), self.by_variable.iter().map(added).collect())
    }
}

impl Legend {
    pub(crate) fn variables(&self) -> usize {
        match self {
            Self::Changes(changes) => changes.by_variable.len(),
            Self::Edges(edges) => edges.len(),
        }
    }

    /// Whether it names only nodes and shelters that a scenario of this size has.
    pub(super) fn fits(&self, nodes: usize, shelters: usize) -> bool {
        let known = |node: NodeId| node.index() < nodes;
        let sound = |step: &Step| step.shelter.index() < shelters && step.parent.is_none_or(known);
        match self {
            Self::Changes(Changes { base, by_variable }) => {
                base.len() == nodes
                    && base.iter().all(sound)
                    && by_variable.items().iter().all(|(node, step)| known(*node) && sound(step))
            }
            Self::Edges(edges) => edges.iter().all(|&(u, v)| known(u) && known(v)),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Changes(changes) => {
                size_of_val(&changes.base[..]) + changes.by_variable.heap_bytes()
            }
            Self::Edges(edges) => size_of_val(&edges[..]),
        }
    }
}

/// Turns members into plans.
pub(crate) struct Reader<'a> {
    legend: Arc<Legend>,
    shelters: &'a [NodeId],
    /// The base plan's shelter for each node, or with edge variables the node itself.
    assignment: Vec<NodeId>,
    /// The base plan's parent for each node, if it is a forest.
    parents: Option<Vec<NodeId>>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(legend: Arc<Legend>, scenario: &'a Scenario) -> Self {
        let shelters = scenario.shelters();
        let (assignment, parents) = match &*legend {
            Legend::Changes(Changes { base, .. }) => (
                base.iter().map(|step| shelters[step.shelter.index()]).collect(),
                base.iter().map(|step| step.parent).collect(),
            ),
            Legend::Edges(_) => (scenario.network().node_ids().collect(), None),
        };
        Self { legend, shelters, assignment, parents }
    }

    pub(crate) fn plan(&self, member: &[Var]) -> Plan {
        let taken = member.iter().map(|&variable| variable as usize);
        match &*self.legend {
            Legend::Changes(changes) => {
                self.changed(taken.flat_map(|variable| &changes.by_variable[variable]))
            }
            Legend::Edges(edges) => self.grown(taken.map(|variable| edges[variable])),
        }
    }

    fn changed<'b>(&self, changes: impl Iterator<Item = &'b (NodeId, Step)> + Clone) -> Plan {
        let mut assignment = self.assignment.clone();
        changes.clone().for_each(|(node, step)| {
            assignment[node.index()] = self.shelters[step.shelter.index()]
        });
        let Some(mut parents) = self.parents.clone() else { return Plan::new(assignment, None) };
        changes.for_each(|&(node, step)| parents[node.index()] = step.parent.unwrap_or(node));
        Plan::forest(assignment, parents.into_iter())
    }

    /// Grows each tree outwards from its shelter.
    fn grown(&self, edges: impl Iterator<Item = (NodeId, NodeId)> + Clone) -> Plan {
        let both_ways = edges.flat_map(|(u, v)| [(u.index(), v), (v.index(), u)]);
        let around = Lists::grouped(self.assignment.len(), both_ways);
        let (mut assignment, mut parents) = (self.assignment.clone(), vec![None; around.len()]);
        let mut reached: Vec<_> = self.shelters.iter().map(|&shelter| (shelter, shelter)).collect();
        while let Some((node, parent)) = reached.pop() {
            if parents[node.index()].is_none() {
                parents[node.index()] = Some(parent);
                assignment[node.index()] = assignment[parent.index()];
                reached.extend(around[node.index()].iter().map(|&child| (child, node)));
            }
        }
        let parents =
            parents.into_iter().zip(&self.assignment).map(|(parent, &own)| parent.unwrap_or(own));
        Plan::forest(assignment, parents)
    }
}
