//! A simple graph with whole-number costs, for the problems that build trees in any network.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_integer::Integer;
use petgraph::unionfind::UnionFind;

use crate::lists::Lists;
use crate::units::Amount;
use crate::{Network, NodeId};

/// A whole number of [`Unit`]s.
pub(super) type Cost = i64;

/// More than any sum of a network's costs and profits. Three of these can be added.
pub(super) const INFINITE: Cost = Cost::MAX / 4;

/// The largest amount that divides all of a problem's. Bounds may be rounded to a multiple of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unit(i64);

impl Unit {
    pub(super) fn dividing<'a>(amounts: impl Iterator<Item = &'a Amount>) -> Self {
        Self(amounts.fold(0, |unit, amount| amount.0.gcd(&unit)).max(1))
    }

    pub(super) fn count(self, amount: Amount) -> Cost {
        amount.0 / self.0
    }

    pub(super) fn to_f64(self, cost: Cost) -> f64 {
        Amount(cost * self.0).to_f64()
    }
}

/// An undirected edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) ends: [usize; 2],
    pub(super) cost: Cost,
}

/// One direction of a link. Link `l` has arcs `2l`, away from its first end, and `2l + 1`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub(super) id: usize,
    pub(super) head: usize,
    pub(super) cost: Cost,
}

impl Arc {
    pub(super) fn link(self) -> usize {
        self.id / 2
    }

    /// The id of the arc in the other direction.
    pub(super) fn reverse(self) -> usize {
        self.id ^ 1
    }
}

/// It has no loops or parallel links. Links, and each node's arcs, come cheapest first.
#[derive(Clone, Debug)]
pub(super) struct Graph {
    links: Vec<Link>,
    arcs: Lists<Arc>,
}

impl Graph {
    pub(super) fn new(nodes: usize, links: Vec<Link>) -> Self {
        debug_assert!(links.is_sorted_by_key(|link| link.cost));
        let arcs = (0..2 * links.len()).map(|id| {
            let Link { ends, cost } = links[id / 2];
            (ends[id % 2], Arc { id, head: ends[1 - id % 2], cost })
        });
        Self { arcs: Lists::grouped(nodes, arcs), links }
    }

    /// Drops loops, and all but the cheapest of parallel edges.
    pub(super) fn of(network: &Network, costs: &[Amount], unit: Unit) -> Self {
        let edges = network.edges().iter().zip(costs).map(|(edge, &cost)| {
            let (u, v) = edge.ends();
            Link { ends: [u.index(), v.index()], cost: unit.count(cost) }
        });
        let mut links: Vec<_> = edges.filter(|link| link.ends[0] != link.ends[1]).collect();
        links.sort_unstable_by_key(|link| (link.ends, link.cost));
        links.dedup_by_key(|link| link.ends);
        links.sort_unstable_by_key(|link| (link.cost, link.ends));
        Self::new(network.nodes().len(), links)
    }

    pub(super) fn node_count(&self) -> usize {
        self.arcs.len()
    }

    /// Nodes and arcs: the steps in one pass over the graph.
    pub(super) fn size(&self) -> usize {
        self.node_count() + 2 * self.links.len()
    }

    pub(super) fn links(&self) -> &[Link] {
        &self.links
    }

    /// The arcs that leave `node`.
    pub(super) fn arcs(&self, node: usize) -> &[Arc] {
        &self.arcs[node]
    }

    /// Kruskal's minimum spanning forest of the `usable` links, with the `roots` taken as one node.
    pub(super) fn spanning_forest(
        &self,
        roots: &[usize],
        usable: impl Fn(usize, [usize; 2]) -> bool,
    ) -> Vec<usize> {
        let mut trees = UnionFind::new(self.node_count());
        for &root in roots {
            trees.union(roots[0], root);
        }
        let taken = self.links.iter().enumerate().filter(|&(link, &Link { ends, .. })| {
            usable(link, ends) && trees.union(ends[0], ends[1])
        });
        taken.map(|(link, _)| link).collect()
    }

    /// Hangs the trees that `links` form from `tops`, skipping a top that an earlier one reaches.
    ///
    /// Gives each node that is reached with its arc to its parent, parents first.
    pub(super) fn hang(
        &self,
        links: &[usize],
        tops: impl IntoIterator<Item = usize>,
    ) -> Vec<(usize, Option<Arc>)> {
        let mut in_forest = vec![false; self.links.len()];
        links.iter().for_each(|&link| in_forest[link] = true);
        let mut reached = vec![false; self.node_count()];
        let mut order = Vec::with_capacity(links.len() + 1);
        for top in tops {
            let mut next = order.len();
            if !std::mem::replace(&mut reached[top], true) {
                order.push((top, None));
            }
            while let Some(&(node, _)) = order.get(next) {
                next += 1;
                for arc in self.arcs(node).iter().filter(|arc| in_forest[arc.link()]) {
                    if !std::mem::replace(&mut reached[arc.head], true) {
                        order.push((arc.head, Some(Arc { id: arc.reverse(), head: node, ..*arc })));
                    }
                }
            }
        }
        order
    }

    /// Each node's distance from the nearest source, or `INFINITE` if that is `limit` or more.
    /// `length` gives an arc's length, or `None` to bar it.
    pub(super) fn distances(
        &self,
        sources: impl IntoIterator<Item = usize>,
        limit: Cost,
        length: impl Fn(Arc) -> Option<Cost>,
    ) -> Vec<Cost> {
        let mut distances = vec![INFINITE; self.node_count()];
        // Reduced costs are mostly zero, so nodes at the current distance skip the heap.
        let mut level: Vec<_> = sources.into_iter().map(|source| (0, source)).collect();
        level.iter().for_each(|&(_, source)| distances[source] = 0);
        let mut queue = BinaryHeap::new();
        while let Some((reached, node)) =
            level.pop().or_else(|| queue.pop().map(|Reverse(next)| next))
        {
            if reached > distances[node] {
                continue;
            }
            for &arc in self.arcs(node) {
                let further = length(arc).map_or(INFINITE, |length| reached + length);
                if further < distances[arc.head].min(limit) {
                    distances[arc.head] = further;
                    if further == reached {
                        level.push((further, arc.head));
                    } else {
                        queue.push(Reverse((further, arc.head)));
                    }
                }
            }
        }
        distances
    }

    pub(super) fn cost_of(&self, links: &[usize]) -> Cost {
        links.iter().map(|&link| self.links[link].cost).sum()
    }
}

/// The network's name for a node of [`Graph::of`].
pub(super) fn node_id(node: usize) -> NodeId {
    NodeId(node as u32)
}
