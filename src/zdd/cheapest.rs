//! Members in order of weight, where a member weighs the sum of its variables' weights.
//!
//! One fold finds the lightest way down from every node. Any other member follows those ways
//! except at a few *sidetracks*, and each is found once, by adding one sidetrack after the last of
//! a lighter member's.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{Add, Sub};

use super::{Ref, Var, Zdd};
use crate::{Control, Reservation, Result};

/// Something to add up and compare. The default is zero.
pub(crate) trait Weight:
    Copy + Default + Ord + Add<Output = Self> + Sub<Output = Self> + Send + Sync
{
}

impl<W: Copy + Default + Ord + Add<Output = W> + Sub<Output = W> + Send + Sync> Weight for W {}

/// A node that a member leaves by its heavier arc.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sidetrack {
    /// The already listed member that has the same earlier sidetracks.
    after: u32,
    part: u32,
    node: Ref,
}

/// Yields `(weight, variables)`, lightest first, and equal weights in a fixed order.
pub(crate) struct Cheapest<'a, W> {
    parts: &'a [Zdd],
    weights: Vec<W>,
    /// For each node of each part, the weight of its lightest member.
    lightest: Vec<Vec<W>>,
    /// The last sidetrack of each member listed so far; the first member has none.
    listed: Vec<Option<Sidetrack>>,
    queue: BinaryHeap<Reverse<(W, Option<Sidetrack>)>>,
    room: Reservation,
    table_bytes: usize,
}

impl<'a, W: Weight> Cheapest<'a, W> {
    /// `weights` is indexed by variable.
    pub(crate) fn new(parts: &'a [Zdd], weights: Vec<W>, control: &Control) -> Result<Self> {
        let lightest: Vec<Vec<W>> =
            parts.iter().map(|part| lightest(part, &weights, control)).collect::<Result<_>>()?;
        let mut queue = BinaryHeap::new();
        if parts.iter().all(|part| part.root != Ref::EMPTY) {
            let roots = parts.iter().zip(&lightest).map(|(part, of)| of[part.root.index()]);
            queue.push(Reverse((roots.fold(W::default(), Add::add), None)));
        }
        let table_bytes = lightest.iter().map(|table| size_of_val(&table[..])).sum();
        let room = control.memory().reserve(table_bytes)?;
        Ok(Self { parts, weights, lightest, listed: Vec::new(), queue, room, table_bytes })
    }

    /// Walks the member that ends in `last`, and queues each that adds one more sidetrack to it.
    fn walk(&mut self, weight: W, last: Option<Sidetrack>) -> Vec<Var> {
        let earlier = |sidetrack: &Sidetrack| self.listed[sidetrack.after as usize];
        let mut ahead: Vec<_> = std::iter::successors(last, earlier).collect();
        let after = self.listed.len() as u32;
        self.listed.push(last);
        let mut member = Vec::new();
        for ((part, zdd), lightest) in (0..).zip(self.parts).zip(&self.lightest) {
            let mut at = zdd.root;
            while !at.is_terminal() {
                let (node, variable) = (zdd.node(at), zdd.variable(at));
                let mut take = true;
                if node.lo != Ref::EMPTY {
                    let with = lightest[node.hi.index()] + self.weights[variable as usize];
                    let without = lightest[node.lo.index()];
                    take = with < without;
                    if ahead.is_empty() {
                        let heavier = weight + (with.max(without) - with.min(without));
                        self.queue
                            .push(Reverse((heavier, Some(Sidetrack { after, part, node: at }))));
                    } else if ahead.pop_if(|next| (next.part, next.node) == (part, at)).is_some() {
                        take = !take;
                    }
                }
                member.extend(take.then_some(variable));
                at = if take { node.hi } else { node.lo };
            }
        }
        member
    }
}

impl<W: Weight> Iterator for Cheapest<'_, W> {
    type Item = Result<(W, Vec<Var>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((weight, last)) = self.queue.pop()?;
        let member = self.walk(weight, last);
        let queue_bytes = self.queue.capacity() * size_of::<(W, Option<Sidetrack>)>();
        Some(self.room.resize(self.table_bytes + queue_bytes).map(|()| (weight, member)))
    }
}

/// The entry of [`Ref::EMPTY`], which has no member, means nothing.
fn lightest<W: Weight>(part: &Zdd, weights: &[W], control: &Control) -> Result<Vec<W>> {
    let _room = control.memory().reserve(part.nodes.len() * size_of::<W>())?;
    let mut lightest = vec![W::default(); part.nodes.len()];
    for variable in part.variables().rev() {
        let layer = part.layer(variable);
        if layer.len() > super::GRAIN {
            control.check()?;
        }
        for index in layer {
            let node = part.nodes[index];
            let with = lightest[node.hi.index()] + weights[variable as usize];
            lightest[index] =
                if node.lo == Ref::EMPTY { with } else { with.min(lightest[node.lo.index()]) };
        }
    }
    Ok(lightest)
}

/// Two weights, of which the second only breaks ties in the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pair<A, B>(pub(crate) A, pub(crate) B);

impl<A: Weight, B: Weight> Add for Pair<A, B> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<A: Weight, B: Weight> Sub for Pair<A, B> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}
