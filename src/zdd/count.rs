//! Exact counts of any size.

use std::fmt;

use num_bigint::BigUint;
use rayon::prelude::*;

use super::{GRAIN, Node, Ref, Zdd};
use crate::{Control, Result};

/// A whole number of any size. It prints in decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Natural(pub(crate) BigUint);

impl Natural {
    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }
}

impl From<u64> for Natural {
    fn from(number: u64) -> Self {
        Self(number.into())
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One digit of a node's count, in base 2⁶³, with the carry into the next digit on top.
type Digit = u64;
const DIGIT_BITS: usize = 63;
const DIGIT_MASK: Digit = (1 << DIGIT_BITS) - 1;
/// A narrower layer finds its children's digits in one core's cache, and sharing it is slower.
const CACHED_NODES: usize = 1 << 17;

impl Zdd {
    /// The number of members.
    ///
    /// Adds up one digit of every node per pass, so memory stays at 8 bytes a node however long
    /// the count is. Nodes below the first carry have no further digits, and are passed over.
    pub(crate) fn count(&self, control: &Control) -> Result<BigUint> {
        let _room = control.memory().reserve(self.nodes.len() * size_of::<Digit>())?;
        let mut digits: Vec<Digit> = vec![0; self.nodes.len()];
        digits[Ref::UNIT.index()] = 1;
        let (mut count, mut shift, mut first) = (BigUint::ZERO, 0, Ref::UNIT.index() + 1);
        loop {
            control.check()?;
            self.add_digits(&mut digits, first);
            count += BigUint::from(digits[self.root.index()] & DIGIT_MASK) << shift;
            let Some(carried) = digits[first..].iter().position(|&digit| digit > DIGIT_MASK) else {
                return Ok(count);
            };
            digits[Ref::UNIT.index()] = 0;
            digits[first..first + carried].fill(0);
            first += carried;
            shift += DIGIT_BITS;
        }
    }

    fn add_digits(&self, digits: &mut [Digit], first: usize) {
        for layer in self.variables().rev().map(|variable| self.layer(variable)) {
            let layer = layer.start.max(first)..layer.end.max(first);
            let (below, rest) = digits.split_at_mut(layer.start);
            let (nodes, digits) = (&self.nodes[layer.clone()], &mut rest[..layer.len()]);
            let add = |(digit, node): (&mut Digit, &Node)| {
                let [lo, hi] = [node.lo, node.hi].map(|child| below[child.index()] & DIGIT_MASK);
                *digit = lo + hi + (*digit >> DIGIT_BITS);
            };
            if nodes.len() < CACHED_NODES {
                digits.iter_mut().zip(nodes).for_each(add);
            } else {
                digits.par_iter_mut().zip(nodes).with_min_len(GRAIN).for_each(add);
            }
        }
    }
}
