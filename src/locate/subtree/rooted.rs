//! A tree laid out so that every pass over it is a loop over one array.

use std::ops::{Index, IndexMut};

use super::spanning::TreeEdge;
use crate::NodeId;
use crate::units::Amount;

/// Nodes are numbered in postorder: each comes just after its descendants, and the top is last.
/// The top is arbitrary, and has nothing to do with a facility's root.
pub(super) struct RootedTree {
    /// The edge from each node but the top to its parent.
    pub links: Vec<Link>,
    /// What the network calls each node.
    pub ids: Vec<NodeId>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub parent: usize,
    pub arcs: Both<Arc>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Arc {
    pub length: Amount,
    pub cost: Amount,
    /// The length of the longest path that starts with this arc.
    pub md: Amount,
}

/// One value for each direction of an edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Both<T> {
    pub down: T,
    pub up: T,
}

/// An arc, by the lower end of its edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ArcId {
    Down(usize),
    Up(usize),
}

impl ArcId {
    pub(super) fn child(self) -> usize {
        let (Self::Down(child) | Self::Up(child)) = self;
        child
    }

    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Down(child) => Self::Up(child),
            Self::Up(child) => Self::Down(child),
        }
    }
}

/// The result of [`RootedTree::fold`]. Indexing by an arc gives the fold of the paper's T(a): the
/// part of the tree beyond the arc, as seen from its head.
pub(super) struct Folds<T> {
    beyond: Vec<Both<T>>,
    /// The fold of the whole tree, as seen from each node.
    pub around: Vec<T>,
}

impl RootedTree {
    /// `None` unless the edges are a tree on all the nodes.
    pub(super) fn new(nodes: usize, edges: &[TreeEdge]) -> Option<Self> {
        let numbers = postorder(nodes, edges)?;
        let mut ids = vec![NodeId(0); nodes];
        for (id, &number) in (0..).zip(&numbers) {
            ids[number as usize] = NodeId(id);
        }
        let mut links = vec![Link::default(); edges.len()];
        for edge in edges {
            let ends = edge.ends.map(|end| numbers[end.index()] as usize);
            let (child, parent) = if ends[0] < ends[1] { (0, 1) } else { (1, 0) };
            let from =
                |end| Arc { length: edge.lengths[end], cost: edge.costs[end], md: Amount::ZERO };
            let arcs = Both { down: from(parent), up: from(child) };
            links[ends[child]] = Link { parent: ends[parent], arcs };
        }
        let mut tree = Self { links, ids };
        let longest = tree.fold(Amount::ZERO, Ord::max, |arc, rest| tree[arc].length + rest);
        for arc in tree.arc_ids() {
            tree[arc].md = tree[arc].length + longest[arc];
        }
        Some(tree)
    }

    pub(super) fn top(&self) -> usize {
        self.links.len()
    }

    pub(super) fn arc_ids(&self) -> impl Iterator<Item = ArcId> + use<> {
        (0..self.top()).flat_map(|child| [ArcId::Down(child), ArcId::Up(child)])
    }

    /// The arc's tail and head.
    pub(super) fn ends(&self, arc: ArcId) -> (usize, usize) {
        match arc {
            ArcId::Down(child) => (self.links[child].parent, child),
            ArcId::Up(child) => (child, self.links[child].parent),
        }
    }

    /// The node, its parent, and so on up to the top.
    pub(super) fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.links.get(node)?.parent))
    }

    /// Folds the tree towards every node at once, in two passes.
    ///
    /// `bare` stands for a node alone, `cross` carries a value from an arc's head to its tail,
    /// and `join`, which is associative and commutative, merges two values at one node.
    pub(super) fn fold<T: Copy>(
        &self,
        bare: T,
        join: impl Fn(T, T) -> T,
        cross: impl Fn(ArcId, T) -> T,
    ) -> Folds<T> {
        let mut around = vec![bare; self.ids.len()];
        let mut beyond = Vec::with_capacity(self.links.len());
        for (child, &Link { parent, .. }) in self.links.iter().enumerate() {
            // For now `up` covers only the earlier siblings.
            beyond.push(Both { down: around[child], up: around[parent] });
            around[parent] = join(around[parent], cross(ArcId::Down(child), around[child]));
        }
        around[self.top()] = bare;
        for (child, &Link { parent, .. }) in self.links.iter().enumerate().rev() {
            // Here `around[parent]` covers what is above the parent, and the later siblings.
            let Both { down, up } = &mut beyond[child];
            *up = join(*up, around[parent]);
            around[child] = join(bare, cross(ArcId::Up(child), *up));
            around[parent] = join(around[parent], cross(ArcId::Down(child), *down));
        }
        Folds { beyond, around }
    }
}

/// Numbers the nodes by plucking leaves, which needs no adjacency lists: the XOR of a leaf's
/// remaining neighbours is its parent.
fn postorder(nodes: usize, edges: &[TreeEdge]) -> Option<Vec<u32>> {
    #[derive(Clone, Copy)]
    struct Remaining {
        degree: u32,
        neighbours: u32,
        descendants: u32,
    }
    let mut tree = vec![Remaining { degree: 0, neighbours: 0, descendants: 0 }; nodes];
    for &TreeEdge { ends: [a, b], .. } in edges {
        for (node, neighbour) in [(a, b), (b, a)] {
            tree[node.index()].degree += 1;
            tree[node.index()].neighbours ^= neighbour.0;
        }
    }
    if edges.len() + 1 != nodes {
        return None;
    }
    let mut leaves: Vec<_> = (0..nodes as u32).filter(|&v| tree[v as usize].degree == 1).collect();
    // For each leaf plucked: its parent, and how far before the parent it is numbered.
    let mut steps = Vec::with_capacity(edges.len());
    while steps.len() < edges.len() {
        let id = *leaves.get(steps.len())?;
        let leaf = Some(tree[id as usize]).filter(|leaf| leaf.degree == 1)?;
        let parent = &mut tree[leaf.neighbours as usize];
        steps.push((leaf.neighbours, parent.descendants + 1));
        parent.degree -= 1;
        parent.neighbours ^= id;
        parent.descendants += leaf.descendants + 1;
        if parent.degree == 1 {
            leaves.push(leaf.neighbours);
        }
    }
    let mut numbers = vec![edges.len() as u32; nodes];
    for (&leaf, &(parent, gap)) in leaves.iter().zip(&steps).rev() {
        numbers[leaf as usize] = numbers[parent as usize] - gap;
    }
    Some(numbers)
}

impl<T> Index<ArcId> for Both<T> {
    type Output = T;

    fn index(&self, arc: ArcId) -> &T {
        match arc {
            ArcId::Down(_) => &self.down,
            ArcId::Up(_) => &self.up,
        }
    }
}

impl<T> Index<ArcId> for Folds<T> {
    type Output = T;

    fn index(&self, arc: ArcId) -> &T {
        &self.beyond[arc.child()][arc]
    }
}

impl Index<ArcId> for RootedTree {
    type Output = Arc;

    fn index(&self, arc: ArcId) -> &Arc {
        &self.links[arc.child()].arcs[arc]
    }
}

impl IndexMut<ArcId> for RootedTree {
    fn index_mut(&mut self, arc: ArcId) -> &mut Arc {
        match arc {
            ArcId::Down(child) => &mut self.links[child].arcs.down,
            ArcId::Up(child) => &mut self.links[child].arcs.up,
        }
    }
}
