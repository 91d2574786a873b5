//! Exactly uniform samples, with two machine words per node however large the counts are.
//!
//! Each node gets a floating-point *size*: the sum of its children's sizes, rounded **up**. A walk
//! from the root goes to each child with probability size(child) / size(node), so the sizes cancel
//! and every member is equally likely. With the probability that rounding leaves over, about 2⁻³¹
//! a step, the walk starts again.
//!
//! A step draws only the first bits of a random fraction. Those nearly always decide it, and the
//! rest are drawn when they do not.

use std::hint::select_unpredictable;

use num_bigint::BigUint;
use rand::{Rng, RngExt};

use super::{Node, Ref, Var, Zdd};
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

    /// The size in units of `2^exponent`, which is at most its own.
    fn exactly(self, exponent: u64) -> BigUint {
        BigUint::from(self.mantissa()) << (self.exponent() - exponent)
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

/// All that a step needs besides the node itself.
#[derive(Clone, Copy, Default)]
struct Fork {
    /// First bits below this lead to `lo`, and those above its successor to `hi`.
    threshold: u32,
    variable: Var,
}

struct Odds<const BITS: u32> {
    sizes: Vec<Size<BITS>>,
    forks: Vec<Fork>,
}

/// Walks go side by side, so that their waits for memory overlap.
const LANES: usize = 8;

/// A member in the making: the first `len` of `variables`.
struct Walk {
    variables: Vec<Var>,
    len: usize,
}

/// Draws members of a chain of parts, none of which is empty.
pub(crate) struct Sampler<const BITS: u32 = 32> {
    odds: Vec<Odds<BITS>>,
    _room: Reservation,
}

impl<const BITS: u32> Sampler<BITS> {
    pub(crate) fn new(parts: &[Zdd], control: &Control) -> Result<Self> {
        let nodes: usize = parts.iter().map(Zdd::size).sum();
        let odds = parts.iter().map(|part| Odds::new(part, control)).collect::<Result<_>>()?;
        let room = control.memory().reserve(nodes * size_of::<(Size<BITS>, Fork)>())?;
        Ok(Self { odds, _room: room })
    }

    /// Independent random members of the same `parts`, each as its variables in order.
    pub(crate) fn draw(&self, parts: &[Zdd], random: &mut impl Rng) -> [Vec<Var>; LANES] {
        let variables = parts.iter().map(|part| part.variables().len()).sum();
        let mut walks = std::array::from_fn(|_| Walk { variables: vec![0; variables], len: 0 });
        for (part, odds) in parts.iter().zip(&self.odds) {
            odds.descend(part, random, &mut walks);
        }
        walks.map(|Walk { mut variables, len }| {
            variables.truncate(len);
            variables
        })
    }
}

impl<const BITS: u32> Odds<BITS> {
    /// The first bits of a fraction. Rounding leaves over less than one step of these.
    const FIRST: u32 = BITS - 2;

    fn new(part: &Zdd, control: &Control) -> Result<Self> {
        let sizes = part.fold([Size(0), Size(1)], control, |_, lo, hi| Size::sum(lo, hi))?;
        let mut forks = vec![Fork::default(); sizes.len()];
        for variable in part.variables() {
            for at in part.layer(variable) {
                let (size, lo) = (sizes[at], sizes[part.nodes[at].lo.index()]);
                let scaled =
                    (lo.mantissa() << Self::FIRST) >> (size.exponent() - lo.exponent()).min(63);
                forks[at] = Fork { threshold: (scaled / size.mantissa()) as u32, variable };
            }
        }
        Ok(Self { sizes, forks })
    }

    /// Takes each walk through `part`.
    fn descend(&self, part: &Zdd, random: &mut impl Rng, walks: &mut [Walk; LANES]) {
        let starts = walks.each_ref().map(|walk| walk.len);
        let (mut places, mut fractions) = ([part.root; LANES], [0u32; LANES]);
        while places != [Ref::UNIT; LANES] {
            random.fill(&mut fractions);
            for lane in 0..LANES {
                let (at, walk) = (places[lane], &mut walks[lane]);
                if at == Ref::UNIT {
                    continue;
                }
                let (node, fork) = (part.node(at), self.forks[at.index()]);
                let first = fractions[lane] >> (32 - Self::FIRST);
                let takes = if first.wrapping_sub(fork.threshold) > 1 {
                    first > fork.threshold
                } else if let Some(takes) = self.settle(at, node, first, random) {
                    takes
                } else {
                    (places[lane], walk.len) = (part.root, starts[lane]);
                    continue;
                };
                walk.variables[walk.len] = fork.variable;
                walk.len += usize::from(takes);
                places[lane] = select_unpredictable(takes, node.hi, node.lo);
            }
        }
    }

    /// Whether a fraction that begins with `first` leads to `hi`. `None` if it leads nowhere.
    #[cold]
    fn settle(&self, at: Ref, node: Node, first: u32, random: &mut impl Rng) -> Option<bool> {
        let [size, lo, hi] = [at, node.lo, node.hi].map(|at| self.sizes[at.index()]);
        let unit = lo.exponent().min(hi.exponent());
        let mut rest = BigUint::from(random.random_range(0..size.mantissa()));
        for _ in unit..size.exponent() {
            rest = rest << 1 | BigUint::from(random.random::<bool>());
        }
        let [size, lo, hi] = [size, lo, hi].map(|size| size.exactly(unit));
        let point = (&size * first + rest) >> Self::FIRST;
        if point < lo { Some(false) } else { (point + hi >= size).then_some(true) }
    }
}
