//! What the cheapest facility costs within part of the tree, and how parts combine.

use std::ops::Add;

use crate::units::Amount;

/// A cost, or [`NEVER`](Self::NEVER) for what is not allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost(pub i64);

impl Cost {
    pub(super) const FREE: Self = Self(0);
    pub(super) const NEVER: Self = Self(i64::MAX);
}

impl From<Amount> for Cost {
    fn from(amount: Amount) -> Self {
        Self(amount.0)
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.max(other) == Self::NEVER { Self::NEVER } else { Self(self.0 + other.0) }
    }
}

/// The two things that a facility can do on reaching an arc's tail.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// Take in the arc and its head.
    pub build: Cost,
    /// End here, or partway along.
    pub stop: Cost,
}

impl Prices {
    /// The better choice, when it costs `beyond` to carry on from the head.
    pub(super) fn best(self, beyond: Cost) -> Cost {
        self.stop.min(self.build + beyond)
    }
}

/// The least cost within a branch of the tree that hangs from one node, for each way in which the
/// facility can stand to it.
///
/// [`join`](Self::join) and [`cross`](Self::cross) are linear over (min, +). That is why a chain
/// of them, however long, collapses to one [`PseudoEdge`].
#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// It has no part in the branch. This is free, and is here to make the maps linear.
    absent: Cost,
    /// It holds the node, and its root is elsewhere.
    entered: Cost,
    /// It holds the node, and its root is in the branch.
    pub rooted: Cost,
    /// It lies in the branch, clear of the node.
    within: Cost,
}

impl Costs {
    /// A node alone.
    pub(super) const BARE: Self =
        Self { absent: Cost::FREE, entered: Cost::FREE, rooted: Cost::FREE, within: Cost::NEVER };

    /// Merges two branches of one node.
    pub(super) fn join(self, other: Self) -> Self {
        Self {
            absent: self.absent + other.absent,
            entered: self.entered + other.entered,
            rooted: (self.rooted + other.entered).min(self.entered + other.rooted),
            within: (self.within + other.absent).min(self.absent + other.within),
        }
    }

    /// Extends the branch by an edge, whose arcs lead `inward` to the branch and `outward` from it.
    pub(super) fn cross(self, inward: Prices, outward: Prices) -> Self {
        Self {
            absent: self.absent,
            entered: (inward.stop + self.absent).min(inward.build + self.entered),
            rooted: self.rooted + outward.build,
            within: self.within.min(self.rooted + outward.stop),
        }
    }

    /// The cheapest facility, if the branch is the whole tree.
    pub(super) fn cheapest(self) -> Cost {
        self.rooted.min(self.within)
    }

    fn to_array(self) -> [Cost; 4] {
        [self.absent, self.entered, self.rooted, self.within]
    }

    fn from_fn(cost: impl FnMut(usize) -> Cost) -> Self {
        let [absent, entered, rooted, within] = std::array::from_fn(cost);
        Self { absent, entered, rooted, within }
    }
}

/// A path, with all that hangs from it, as a (min, +) matrix from the [`Costs`] at its lower end
/// to those at its upper end. It is stored by columns.
pub(super) struct PseudoEdge([Costs; 4]);

impl PseudoEdge {
    /// The path of no edges.
    pub(super) fn identity() -> Self {
        let unit = |i| Costs::from_fn(|j| if i == j { Cost::FREE } else { Cost::NEVER });
        Self(std::array::from_fn(unit))
    }

    /// Extends the path upward by a linear `step`.
    pub(super) fn extend(&mut self, step: impl Fn(Costs) -> Costs) {
        self.0 = self.0.map(step);
    }

    pub(super) fn cross(&self, below: Costs) -> Costs {
        let (columns, below) = (self.0.map(Costs::to_array), below.to_array());
        Costs::from_fn(|row| (0..4).map(|i| columns[i][row] + below[i]).fold(Cost::NEVER, Ord::min))
    }
}
