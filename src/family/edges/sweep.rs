//! An order of edges, and the slot that each node holds while it is on the frontier.

use std::collections::BTreeSet;

use super::labels::MOST_SLOTS;
use crate::order::{Component, positions};
use crate::scenario::Streets;
use crate::{Error, ErrorKind, NodeId, Result};

/// One end of an edge.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) node: NodeId,
    /// `None` for a node that is part of the ground, and never on the frontier.
    pub(super) slot: Option<usize>,
    /// Whether this is the node's first edge.
    pub(super) enters: bool,
    /// Whether this is its last.
    pub(super) leaves: bool,
}

pub(super) struct Sweep {
    pub(super) edges: Vec<[End; 2]>,
    pub(super) slots: usize,
}

impl Sweep {
    /// Takes each node of `order` in turn, with all its edges that are left.
    pub(super) fn new(
        streets: &Streets,
        grounded: impl Fn(NodeId) -> bool,
        component: &Component,
        order: &[u32],
    ) -> Result<Self> {
        let position = positions(order);
        let node_of = |vertex: u32| NodeId(component.members[vertex as usize]);
        let mut slots = Slots {
            held: vec![None; order.len()],
            edges_left: (0..order.len() as u32).map(|v| streets.around(node_of(v)).len()).collect(),
            free: BTreeSet::new(),
            count: 0,
            edges: Vec::new(),
        };
        let ground = |node| End { node, slot: None, enters: false, leaves: false };
        for &vertex in order {
            let node = node_of(vertex);
            for &(other, _) in streets.around(node).iter().filter(|(other, _)| grounded(*other)) {
                if !grounded(node) {
                    let end = slots.touch(vertex, node);
                    slots.add([end, ground(other)]);
                } else if node < other {
                    slots.add([ground(node), ground(other)]);
                }
            }
            let mut later = component.graph.around(vertex).to_vec();
            later.retain(|&other| position[other as usize] > position[vertex as usize]);
            // Edges that may free a slot go before those that need one.
            later.sort_by_key(|&other| {
                (slots.held[other as usize].is_none(), slots.edges_left[other as usize])
            });
            for other in later {
                let ends = [slots.touch(vertex, node), slots.touch(other, node_of(other))];
                slots.add(ends);
            }
        }
        if slots.count > MOST_SLOTS {
            let message = format!("a frontier of {} nodes is too wide for any memory", slots.count);
            return Err(Error::new(ErrorKind::MemoryLimit, message));
        }
        Ok(Self { edges: slots.edges, slots: slots.count })
    }
}

struct Slots {
    /// By vertex.
    held: Vec<Option<usize>>,
    edges_left: Vec<usize>,
    free: BTreeSet<usize>,
    count: usize,
    edges: Vec<[End; 2]>,
}

impl Slots {
    fn add(&mut self, ends: [End; 2]) {
        self.free.extend(ends.iter().filter(|end| end.leaves).filter_map(|end| end.slot));
        self.edges.push(ends);
    }

    fn touch(&mut self, vertex: u32, node: NodeId) -> End {
        let vertex = vertex as usize;
        let enters = self.held[vertex].is_none();
        if enters {
            let slot = self.free.pop_first().unwrap_or(self.count);
            self.count = self.count.max(slot + 1);
            self.held[vertex] = Some(slot);
        }
        self.edges_left[vertex] -= 1;
        End { node, slot: self.held[vertex], enters, leaves: self.edges_left[vertex] == 0 }
    }
}
