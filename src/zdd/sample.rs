//! Exactly uniform samples, with one machine word per node however large the counts are.
//!
//! Each node gets a floating-point *size*: the sum of its children's sizes, rounded **up**. A sample
//! is a uniformly random rank below the root's size, followed down the diagram as in ordinary
//! unranking, with its low bits drawn only once they matter. Every member owns exactly one rank.
//! A rank that falls into the slack left by rounding belongs to no member, and is drawn again;
//! that happens about once in 2³⁹ steps.

use rand::{Rng, RngExt};

use super::{Ref, Var, Zdd};
use crate::{Control, Reservation, Result};

/// `mantissa × 2^exponent`, where the mantissa has at most `BITS` bits.
#[derive(Clone, Copy)]
struct Size<const BITS: u32>(u64);

impl<const BITS: u32> Size<BITS> {
    fn mantissa(self) -> u64 {
        self.0 & ((1 << BITS) - 1)
    }

    fn exponent(self) -> u64 {
        self.0 >> BITS
    }

    /// The size in units of `2^exponent`, rounded up. `exponent` is at least its own.
    fn in_units(self, exponent: u64) -> u64 {
        let shift = (exponent - self.exponent()).min(BITS.into());
        (self.mantissa() + (1 << shift) - 1) >> shift
    }

    fn sum(lo: Self, hi: Self) -> Self {
        let mut exponent = lo.exponent().max(hi.exponent());
        loop {
            let mantissa = lo.in_units(exponent) + hi.in_units(exponent);
            if mantissa >> BITS == 0 {
                return Self(exponent << BITS | mantissa);
            }
            exponent += 1;
        }
    }
}

/// Draws members of a chain of parts, none of which is empty.
pub(crate) struct Sampler<const BITS: u32 = 40> {
    sizes: Vec<Vec<Size<BITS>>>,
    _room: Reservation,
}

impl<const BITS: u32> Sampler<BITS> {
    pub(crate) fn new(parts: &[Zdd], control: &Control) -> Result<Self> {
        let size =
            |part: &Zdd| part.fold([Size(0), Size(1)], control, |_, lo, hi| Size::sum(lo, hi));
        let sizes: Vec<_> = parts.iter().map(size).collect::<Result<_>>()?;
        let bytes = sizes.iter().map(|sizes| size_of_val(&sizes[..])).sum();
        Ok(Self { sizes, _room: control.memory().reserve(bytes)? })
    }

    /// Replaces `member` with the variables of a random member of the same `parts`, in order.
    pub(crate) fn draw(&self, parts: &[Zdd], random: &mut impl Rng, member: &mut Vec<Var>) {
        member.clear();
        for (part, sizes) in parts.iter().zip(&self.sizes) {
            let before = member.len();
            while descend(part, sizes, random, member).is_none() {
                member.truncate(before);
            }
        }
    }
}

/// Follows one random rank down `part`. `None` if no member owns it.
fn descend<const BITS: u32>(
    part: &Zdd,
    sizes: &[Size<BITS>],
    random: &mut impl Rng,
    member: &mut Vec<Var>,
) -> Option<()> {
    let mut at = part.root;
    let mut size = sizes[at.index()];
    let mut rank = random.random_range(0..size.mantissa());
    let mut layer = 0;
    while at != Ref::UNIT {
        while at.0 < part.bounds[layer + 1] {
            layer += 1;
        }
        let node = part.node(at);
        let exponent = size.exponent();
        let without = sizes[node.lo.index()].in_units(exponent);
        if rank < without {
            at = node.lo;
        } else {
            at = node.hi;
            rank -= without;
            member.push(part.first_variable + layer as Var);
        }
        size = sizes[at.index()];
        if size.exponent() < exponent {
            rank = refine(rank, exponent - size.exponent(), size.mantissa(), random)?;
        }
    }
    Some(())
}

/// Draws `bits` more low bits of `rank`. `None` if it then reaches `limit`.
fn refine(mut rank: u64, mut bits: u64, limit: u64, random: &mut impl Rng) -> Option<u64> {
    while bits > 0 && rank < limit {
        let step = bits.min(16);
        rank = rank << step | u64::from(random.next_u32() >> (32 - step));
        bits -= step;
    }
    (rank < limit).then_some(rank)
}
