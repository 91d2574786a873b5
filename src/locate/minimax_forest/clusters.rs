//! Kruskal's clusters, as a dual bound on forests whose nodes may be in only some of the trees.
//!
//! Direct each tree away from its root, and let a cluster be a component of the links below some
//! cost. It lasts from the cost that forms it to the cost that joins it to another. An arc costs at
//! least the lifetimes of all the clusters that it enters, so each entry that must happen adds a
//! lifetime to the bound. With no restrictions this gives LB1. It rises when a cluster holds nodes
//! that are sure to be in different trees, since each of those trees must enter it.

use crate::locate::graph::{Arc, Cost, Graph};

/// A set of trees, a bit each.
pub(super) type Trees = u64;

#[derive(Clone, Copy)]
struct Cluster {
    born: Cost,
    lifetime: Cost,
    /// The cluster that it becomes part of. The last of a component is its own.
    next: usize,
    /// The trees whose roots are in it.
    rooted: Trees,
    /// The trees that some node of it is sure to be in.
    sure: Trees,
    /// The trees that all of its nodes may be in.
    common: Trees,
}

impl Cluster {
    /// The trees that must each enter it.
    fn callers(&self) -> Trees {
        self.sure & !self.rooted
    }

    /// Whether it has a node that no tree rooted in it can take.
    fn is_open(&self) -> bool {
        self.rooted == 0 || self.rooted.is_power_of_two() && self.common & self.rooted == 0
    }

    /// The entries that must happen.
    fn entries(&self) -> u32 {
        self.callers().count_ones().max(self.is_open().into())
    }

    /// The trees whose entry can be one of those.
    fn counted(&self) -> Trees {
        match self.callers() {
            0 if self.is_open() => !self.rooted,
            callers => callers,
        }
    }
}

/// A union-find without path compression, which can tell when two nodes were first joined.
#[derive(Clone, Copy)]
struct Member {
    leader: usize,
    /// The cluster that its joining `leader` formed.
    joined_in: usize,
    size: usize,
    /// For a leader, the cluster that its set is now.
    cluster: usize,
}

pub(super) struct Clusters {
    /// Each node's own, and then one for each link that Kruskal's algorithm takes.
    clusters: Vec<Cluster>,
    /// For each usable link, the first cluster that holds both its ends.
    meeting: Vec<usize>,
}

impl Clusters {
    /// `None` if some node can be reached by none of the trees that it is `allowed`.
    pub(super) fn new(graph: &Graph, roots: &[usize], allowed: &[Trees]) -> Option<Self> {
        let mut clusters = Vec::with_capacity(2 * allowed.len());
        clusters.extend(allowed.iter().enumerate().map(|(next, &common)| {
            let sure = if common.is_power_of_two() { common } else { 0 };
            Cluster { born: 0, lifetime: 0, next, rooted: 0, sure, common }
        }));
        roots.iter().for_each(|&root| clusters[root].rooted = allowed[root]);
        let alone = |node| Member { leader: node, joined_in: usize::MAX, size: 1, cluster: node };
        let mut members: Vec<_> = (0..allowed.len()).map(alone).collect();
        let mut meeting = vec![0; graph.links().len()];
        for (link, meeting) in graph.links().iter().zip(&mut meeting) {
            if allowed[link.ends[0]] & allowed[link.ends[1]] == 0 {
                continue;
            }
            *meeting = meet(&members, link.ends).unwrap_or_else(|mut leaders| {
                leaders.sort_unstable_by_key(|&leader| members[leader].size);
                let ([small, large], next) = (leaders, clusters.len());
                let [a, b] = leaders.map(|leader| {
                    let cluster = &mut clusters[members[leader].cluster];
                    (cluster.lifetime, cluster.next) = (link.cost - cluster.born, next);
                    *cluster
                });
                let (rooted, sure, common) =
                    (a.rooted | b.rooted, a.sure | b.sure, a.common & b.common);
                clusters.push(Cluster { born: link.cost, lifetime: 0, next, rooted, sure, common });
                (members[small].leader, members[small].joined_in) = (large, next);
                members[large].size += members[small].size;
                members[large].cluster = next;
                next
            });
        }
        let mut last =
            clusters.iter().enumerate().filter(|&(index, cluster)| cluster.next == index);
        last.all(|(_, cluster)| cluster.entries() == 0).then_some(Self { clusters, meeting })
    }

    /// A bound on the cost of all links of a forest.
    pub(super) fn total(&self) -> i128 {
        self.sum(Cluster::entries)
    }

    /// A bound on the cost of the links of all trees but `tree`.
    pub(super) fn total_without(&self, tree: Trees) -> i128 {
        self.sum(|cluster| {
            let open = cluster.rooted & !tree == 0 && cluster.common & tree == 0;
            (cluster.callers() & !tree).count_ones().max(open.into())
        })
    }

    fn sum(&self, entries: impl Fn(&Cluster) -> u32) -> i128 {
        self.clusters.iter().map(|it| i128::from(it.lifetime) * i128::from(entries(it))).sum()
    }

    /// What each arc of `tree` adds to [`total`](Self::total).
    pub(super) fn shared_costs(&self, tree: Trees) -> ReducedCosts<'_> {
        self.reduce(|cluster| cluster.counted() & tree != 0)
    }

    /// A bound on the cost of `tree` alone, and what each arc adds to it.
    pub(super) fn own_costs(&self, tree: Trees) -> ReducedCosts<'_> {
        self.reduce(|cluster| cluster.callers() & tree != 0)
    }

    fn reduce(&self, counts: impl Fn(&Cluster) -> bool) -> ReducedCosts<'_> {
        let (mut paid, mut bound) = (vec![0; self.clusters.len()], 0);
        for (index, cluster) in self.clusters.iter().enumerate().rev() {
            let lifetime = if counts(cluster) { cluster.lifetime } else { 0 };
            paid[index] = paid[cluster.next] + lifetime;
            bound += lifetime;
        }
        ReducedCosts { meeting: &self.meeting, paid, bound }
    }
}

/// The first cluster that held both nodes or, if none has, their leaders.
fn meet(members: &[Member], [mut u, mut v]: [usize; 2]) -> Result<usize, [usize; 2]> {
    loop {
        if members[v].joined_in < members[u].joined_in {
            (u, v) = (v, u);
        }
        match members[u] {
            Member { leader, .. } if leader == u => return Err([u, v]),
            Member { leader, joined_in, .. } if leader == v => return Ok(joined_in),
            Member { leader, .. } => u = leader,
        }
    }
}

/// Arcs' costs, less the lifetimes that a bound has counted for the clusters that they enter.
pub(super) struct ReducedCosts<'a> {
    meeting: &'a [usize],
    /// The counted lifetimes of each cluster and of all that it becomes part of.
    paid: Vec<Cost>,
    /// All counted lifetimes.
    pub(super) bound: Cost,
}

impl ReducedCosts<'_> {
    /// Both ends of `arc` must be allowed in the tree.
    pub(super) fn of(&self, arc: Arc) -> Cost {
        arc.cost - (self.paid[arc.head] - self.paid[self.meeting[arc.link()]])
    }
}
