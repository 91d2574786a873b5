//! Estimating how many members fit, by sequential Monte Carlo.
//!
//! The count is a [`Tilt`]'s total weight times its rate of acceptance. That rate shrinks by a
//! factor for every full shelter, so in a city no single draw is ever accepted. Here a swarm of
//! draws goes down the diagram together. At each stage they are resampled by their prospects of
//! acceptance, so the factors are met one at a time. However poor the guess at those prospects, a
//! swarm's estimate is unbiased (Del Moral, Feynman-Kac Formulae, 2004), and the spread among
//! independent swarms gives the interval.

use std::f64::consts::PI;

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::chain::{EMPTY, UNIT};
use super::tilt::Tilt;
use crate::{Control, ErrorKind, Result};

const SWARMS: usize = 24;
const FIRST_SIZE: usize = 64;
const STAGES_PER_SHELTER: usize = 2;
const MOST_STEPS: usize = 1 << 29;
/// The 97.5% point of Student's t with `SWARMS - 1` degrees of freedom.
const STUDENT: f64 = 2.069;
/// With a larger relative error, one or two swarms carry the mean, and no interval can be trusted.
const WORST_ERROR: f64 = 0.5;

/// The natural logarithm of a count, give or take `margin` at 95%.
pub(crate) struct LogEstimate {
    pub center: f64,
    pub margin: f64,
}

/// Swarms grow until the relative error is below `precision`, or steps or time run out.
/// `None` if too few draws came to fit.
pub(crate) fn estimate(
    tilt: &Tilt,
    precision: f64,
    seed: u64,
    control: &Control,
) -> Result<Option<LogEstimate>> {
    let shelters = tilt.loads.shelters();
    let _room = control.memory().reserve(tilt.chain.size() * shelters * size_of::<Moments>())?;
    let swarm = Swarm { tilt, moments: moments(tilt, control)?, control };
    let steps = SWARMS * (tilt.draw_steps() + 4 * STAGES_PER_SHELTER * shelters * shelters);
    let (mut size, mut best) = (FIRST_SIZE, None);
    loop {
        let rates = (0..SWARMS).into_par_iter().map(|index| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream((size * SWARMS + index) as u64);
            swarm.log_rate(size, &mut random)
        });
        let (log_mean, error) = match rates.collect::<Result<Vec<_>>>() {
            Err(late) if late.kind() == ErrorKind::TimeLimit && best.is_some() => return Ok(best),
            rates => mean_and_error(&rates?),
        };
        best = (error < WORST_ERROR)
            .then(|| LogEstimate { center: tilt.log_weight() + log_mean, margin: STUDENT * error });
        size *= 4;
        if error < precision || size * steps > MOST_STEPS || size > 1 << 16 {
            return Ok(best);
        }
    }
}

/// The logarithm of the mean of numbers given by their logarithms, and its relative standard error.
fn mean_and_error(logs: &[f64]) -> (f64, f64) {
    let (log_mean, shares) = normalized(logs);
    let count = logs.len() as f64;
    let squares: f64 = shares.iter().map(|share| (share - 1.0).powi(2)).sum();
    (log_mean, (squares / (count - 1.0) / count).sqrt())
}

/// The logarithm of the mean, and each number over the mean. Not a number if all are zero.
fn normalized(logs: &[f64]) -> (f64, Vec<f64>) {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let scaled: Vec<_> = logs.iter().map(|log| (log - top).exp()).collect();
    let mean = scaled.iter().sum::<f64>() / logs.len() as f64;
    (top + mean.ln(), scaled.iter().map(|number| number / mean).collect())
}

/// Of the load that a draw has yet to add to one shelter.
#[derive(Clone, Copy, Default)]
struct Moments {
    mean: f32,
    variance: f32,
}

/// By node, and then by shelter.
fn moments(tilt: &Tilt, control: &Control) -> Result<Vec<Moments>> {
    let shelters = tilt.loads.shelters();
    let mut all = vec![Moments::default(); tilt.chain.size() * shelters];
    let mut freed = vec![0; shelters];
    for (at, link) in tilt.chain.nodes() {
        if at % (1 << 16) == 0 {
            control.check()?;
        }
        freed.fill(0);
        tilt.loads.apply(link.variable(), &mut freed);
        let p = tilt.odds.takes[at] as f32;
        for (shelter, &freed) in freed.iter().enumerate() {
            let [lo, hi] = [false, true].map(|take| all[link.next(take) * shelters + shelter]);
            let apart = hi.mean - freed as f32 - lo.mean;
            all[at * shelters + shelter] = Moments {
                mean: lo.mean + p * apart,
                variance: p * hi.variance + (1.0 - p) * (lo.variance + p * apart * apart),
            };
        }
    }
    Ok(all)
}

struct Swarm<'a> {
    tilt: &'a Tilt,
    moments: Vec<Moments>,
    control: &'a Control,
}

#[derive(Clone)]
struct Particle {
    node: usize,
    room: Vec<i64>,
    /// The logarithm of its prospects at the last stage.
    prospects: f64,
}

impl Swarm<'_> {
    /// The logarithm of one swarm's estimate of the rate of acceptance.
    fn log_rate(&self, size: usize, random: &mut impl Rng) -> Result<f64> {
        let Tilt { chain, loads, .. } = self.tilt;
        let start = Particle { node: chain.root, room: loads.room.clone(), prospects: 0.0 };
        let (mut particles, mut log_rate) = (vec![start; size], 0.0);
        let stages = STAGES_PER_SHELTER * loads.shelters();
        for stage in 1..=stages {
            self.control.check()?;
            let end = loads.effects.len() * stage / stages;
            let gains: Vec<_> =
                particles.iter_mut().map(|p| self.advance(p, end, random)).collect();
            let (log_mean, shares) = normalized(&gains);
            if log_mean.is_nan() {
                return Ok(f64::NEG_INFINITY);
            }
            log_rate += log_mean;
            resample(&mut particles, &shares, random);
        }
        Ok(log_rate)
    }

    /// Draws the variables before `end`, and gives the logarithm of the change in prospects.
    fn advance(&self, particle: &mut Particle, end: usize, random: &mut impl Rng) -> f64 {
        let Tilt { chain, loads, odds, prices } = self.tilt;
        while chain.links[particle.node].variable() < end {
            let link = chain.links[particle.node];
            let take =
                link.next(false) == EMPTY || random.random::<f64>() < odds.takes[particle.node];
            if take {
                loads.apply(link.variable(), &mut particle.room);
            }
            particle.node = link.next(take);
        }
        let ahead = &self.moments[particle.node * prices.len()..];
        let each = particle.room.iter().zip(prices).zip(ahead).map(|((&room, &price), ahead)| {
            match particle.node {
                UNIT if room < 0 => f64::NEG_INFINITY,
                UNIT => -price * room as f64,
                _ => {
                    log_prospects(room as f64 - f64::from(ahead.mean), ahead.variance.into(), price)
                }
            }
        });
        let prospects = each.sum();
        prospects - std::mem::replace(&mut particle.prospects, prospects)
    }
}

/// The logarithm of the chance of acceptance at one shelter, if its final room were normally
/// distributed. It is always finite, so that no draw that could fit is lost.
fn log_prospects(room: f64, variance: f64, price: f64) -> f64 {
    // Rounding in the moments must not make an exact fit look hopeless.
    const BLUR: f64 = 1e5;
    let deviation = variance.sqrt() + BLUR;
    let z = (room + 3.0 * BLUR) / deviation - price * deviation;
    // Pollak's bound on the normal tail is close at every `z`.
    let log_tail =
        |z: f64| -z * z / 2.0 - ((z + (z * z + 8.0 / PI).sqrt()) * (PI / 2.0).sqrt()).ln();
    let log_fits = match z {
        4.0.. => 0.0,
        0.0.. => (-log_tail(z).exp()).ln_1p(),
        _ => log_tail(-z),
    };
    log_fits + price * (price * deviation * deviation / 2.0 - room)
}

/// Systematic resampling: each particle has its share of copies, on average. Shares average 1.
fn resample(particles: &mut [Particle], shares: &[f64], random: &mut impl Rng) {
    let (mut reached, mut dead, mut copies) = (random.random::<f64>(), Vec::new(), Vec::new());
    for (index, share) in shares.iter().enumerate() {
        let before = reached as usize;
        reached += share;
        match reached as usize - before {
            0 => dead.push(index),
            times => copies.extend(std::iter::repeat_n(index, times - 1)),
        }
    }
    for (dead, source) in dead.into_iter().zip(copies) {
        particles[dead] = particles[source].clone();
    }
}
