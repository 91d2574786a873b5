//! Approximate solutions and multipliers of a linear program that keeps gaining rows.
//!
//! It minimises a cost over variables that are not negative, by the proximal method of multipliers:
//! each step also pays for the squared distance from the last point, and is solved in the dual, one
//! row at a time. A few dozen steps come close, in far less time than the simplex method takes, and
//! close is enough, since any multipliers give a bound.

use std::hash::BuildHasher;

use itertools::izip;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::lists::Lists;

/// Passes over the rows in one step.
const SWEEPS: usize = 2;

/// A row that falls short by less is not worth adding.
const TOLERANCE: f64 = 0.002;

/// A variable and its coefficient, which is 1 or -1.
#[derive(Clone, Copy, Hash)]
pub(super) struct Term {
    column: u32,
    sign: i32,
}

impl Term {
    pub(super) fn plus(column: usize) -> Self {
        Self { column: column as u32, sign: 1 }
    }

    pub(super) fn minus(column: usize) -> Self {
        Self { column: column as u32, sign: -1 }
    }
}

#[derive(Clone, Copy)]
struct Row {
    /// The least that its terms may add up to.
    least: i32,
    /// Its multiplier, times the stride.
    pull: f64,
}

pub(super) struct Proximal {
    /// How far a variable moves in a step, for each unit of its reduced cost.
    stride: f64,
    rows: Vec<Row>,
    terms: Lists<Term>,
    /// The hashes of the rows. A collision only loses a row.
    known: FxHashSet<u64>,
    /// The point that this step started from.
    centre: Vec<f64>,
    /// The centre less the stride times the reduced costs. The current point is its positive part.
    aim: Vec<f64>,
}

impl Proximal {
    pub(super) fn new(costs: impl Iterator<Item = f64>, stride: f64) -> Self {
        let aim: Vec<_> = costs.map(|cost| -stride * cost).collect();
        let (terms, known) = Default::default();
        Self { stride, rows: Vec::new(), terms, known, centre: vec![0.0; aim.len()], aim }
    }

    pub(super) fn value(&self, column: usize) -> f64 {
        self.aim[column].max(0.0)
    }

    /// Requires `terms` to add up to at least `least`, if they fall short now.
    pub(super) fn add_if_violated(&mut self, terms: &[Term], least: i32) {
        let is_violated = shortfall(terms, least, &self.aim) > TOLERANCE;
        if is_violated && self.known.insert(FxBuildHasher.hash_one(terms)) {
            let mut row = Row { least, pull: 0.0 };
            row.settle(terms, &mut self.aim);
            self.rows.push(row);
            self.terms.push(terms.iter().copied());
        }
    }

    pub(super) fn drop_slack_rows(&mut self) {
        let binding = izip!(&self.rows, self.terms.iter()).filter(|(row, _)| row.pull > 0.0);
        self.terms = binding.map(|(_, terms)| terms.iter().copied()).collect();
        self.rows.retain(|row| row.pull > 0.0);
        self.known = self.terms.iter().map(|terms| FxBuildHasher.hash_one(terms)).collect();
    }

    /// Moves to the next point, and gives the effort that it took.
    pub(super) fn step(&mut self) -> usize {
        for (centre, aim) in izip!(&mut self.centre, &mut self.aim) {
            let value = aim.max(0.0);
            *aim += value - std::mem::replace(centre, value);
        }
        for _ in 0..SWEEPS {
            for (row, terms) in izip!(&mut self.rows, self.terms.iter()) {
                row.settle(terms, &mut self.aim);
            }
        }
        self.aim.len() / 8 + SWEEPS * (self.rows.len() + self.terms.items().len() / 4)
    }

    /// Rounds the multipliers to whole numbers of `1 / scale`, and takes each row times its
    /// multiplier off `costs`, which are in that unit. Gives the same multiples of the rows' sides.
    ///
    /// This is exact, so no error in the steps can make a bound wrong.
    pub(super) fn reduce(&self, costs: &mut [i128], scale: i64) -> i128 {
        let mut sides = 0;
        for (row, terms) in izip!(&self.rows, self.terms.iter()) {
            let multiplier = i128::from(((row.pull / self.stride * scale as f64) as i64).max(0));
            sides += multiplier * i128::from(row.least);
            for term in terms {
                costs[term.column as usize] -= multiplier * i128::from(term.sign);
            }
        }
        sides
    }
}

impl Row {
    /// Changes the multiplier towards the value at which the row just holds, and never past it.
    fn settle(&mut self, terms: &[Term], aim: &mut [f64]) {
        let shortfall = shortfall(terms, self.least, aim);
        if shortfall <= 0.0 && self.pull == 0.0 {
            return;
        }
        // A variable that stays at zero takes no share of the change.
        let change_within = |reach: f64| {
            let moves = |term: &&Term| {
                aim[term.column as usize] + (f64::from(term.sign) * reach).max(0.0) > 0.0
            };
            (shortfall / terms.iter().filter(moves).count().max(1) as f64).max(-self.pull)
        };
        let change = change_within(change_within(0.0));
        self.pull += change;
        terms.iter().for_each(|term| aim[term.column as usize] += f64::from(term.sign) * change);
    }
}

fn shortfall(terms: &[Term], least: i32, aim: &[f64]) -> f64 {
    let values = terms.iter().map(|term| f64::from(term.sign) * aim[term.column as usize].max(0.0));
    f64::from(least) - values.sum::<f64>()
}
