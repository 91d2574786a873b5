//! A diagram's parts joined into one table, since a shelter's load runs through all of them.

use std::ops::Add;

use crate::zdd::{Ref, Var, Zdd};

pub(crate) const EMPTY: usize = Ref::EMPTY.0 as usize;
pub(crate) const UNIT: usize = Ref::UNIT.0 as usize;

#[derive(Clone, Copy)]
pub(crate) struct Link {
    variable: Var,
    lo: u32,
    hi: u32,
}

impl Link {
    const TERMINAL: Self = Self { variable: Var::MAX, lo: 0, hi: 0 };

    pub fn variable(self) -> usize {
        self.variable as usize
    }

    /// The node that follows if the variable is taken, or left out. Only the latter may be `EMPTY`.
    pub fn next(self, take: bool) -> usize {
        (if take { self.hi } else { self.lo }) as usize
    }
}

/// A ZDD in which children come before their parents.
pub(crate) struct Chain {
    pub links: Vec<Link>,
    pub root: usize,
}

impl Chain {
    /// None of `parts` may be empty.
    pub fn new(parts: &[Zdd]) -> Self {
        let mut chain = Self { links: vec![Link::TERMINAL; 2], root: UNIT };
        for part in parts.iter().rev() {
            let (offset, below) = (chain.links.len() as u32 - 2, chain.root as u32);
            let number = |at: Ref| match at {
                Ref::EMPTY => at.0,
                Ref::UNIT => below,
                _ => offset + at.0,
            };
            for variable in part.variables().rev() {
                let nodes = part.layer(variable).map(|index| part.node(Ref(index as u32)));
                chain.links.extend(nodes.map(|n| Link {
                    variable,
                    lo: number(n.lo),
                    hi: number(n.hi),
                }));
            }
            chain.root = number(part.root()) as usize;
        }
        chain
    }

    pub fn size(&self) -> usize {
        self.links.len()
    }

    /// Every node but the terminals, children first.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (usize, Link)> {
        self.links.iter().copied().enumerate().skip(2)
    }

    /// For each node but `EMPTY`, the least weight of a way down from it.
    pub fn least<T>(&self, weights: &[T]) -> Vec<T>
    where
        T: Copy + Default + PartialOrd + Add<Output = T>,
    {
        let mut least = vec![T::default(); self.size()];
        for (at, link) in self.nodes() {
            let with = least[link.next(true)] + weights[link.variable()];
            let without = least[link.next(false)];
            least[at] = if link.next(false) == EMPTY || with < without { with } else { without };
        }
        least
    }

    /// The variables of the member that `takes` chooses, node by node.
    pub fn walk(&self, mut takes: impl FnMut(usize, Link) -> bool, member: &mut Vec<Var>) {
        member.clear();
        let mut at = self.root;
        while at > UNIT {
            let link = self.links[at];
            let take = link.next(false) == EMPTY || takes(at, link);
            member.extend(take.then_some(link.variable));
            at = link.next(take);
        }
    }

    /// Drops every arc that only members heavier than `limit` use. Weights may be infinite.
    pub fn within(&self, weights: &[f64], limit: f64) -> Self {
        let below = self.least(weights);
        let mut above = vec![f64::INFINITY; self.size()];
        above[self.root] = 0.0;
        let mut useful = vec![[false; 2]; self.size()];
        for (at, link) in self.nodes().rev() {
            for take in [false, true] {
                let next = link.next(take);
                let weight = above[at] + if take { weights[link.variable()] } else { 0.0 };
                if next != EMPTY && weight + below[next] <= limit.min(f64::MAX) {
                    useful[at][usize::from(take)] = true;
                    above[next] = above[next].min(weight);
                }
            }
        }
        let mut links = vec![Link::TERMINAL; 2];
        let mut numbers = vec![EMPTY as u32; self.size()];
        numbers[UNIT] = UNIT as u32;
        for (at, link) in self.nodes() {
            let [lo, hi] = [false, true].map(|take| {
                numbers[if useful[at][usize::from(take)] { link.next(take) } else { EMPTY }]
            });
            numbers[at] = if hi == EMPTY as u32 { lo } else { links.len() as u32 };
            links.extend((hi != EMPTY as u32).then_some(Link { lo, hi, ..link }));
        }
        Self { links, root: numbers[self.root] as usize }
    }
}
