//! How many members there are.

use std::f64::consts::LN_10;
use std::fmt;

use super::candidates::{BRIEF, Candidates, PATIENT, UNBOUNDED};
use crate::capacity::{self, Solver, Tilt, share_of_time};
use crate::{Control, Diagram, Error, ErrorKind, Natural, Result, Scenario};

/// The relative standard error that an estimate aims for.
const PRECISION: f64 = 0.01;

/// Whether a count under capacities may be an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CountMode {
    /// Exact where that fits a budget, and otherwise an estimate.
    #[default]
    Auto,
    /// Exact, or an error.
    Exact,
    /// An estimate, unless every member fits or none does.
    Estimate,
}

/// How to count.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CountOptions {
    /// Whether an estimate will do.
    pub mode: CountMode,
    /// The seed of an estimate.
    pub seed: u64,
}

/// The number of members.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Count {
    /// Exactly this many.
    Exact(Natural),
    /// About this many. For 95% of seeds, the true count lies from `low` to `high`.
    Estimate {
        /// The estimate.
        count: Magnitude,
        /// The lower end of the interval.
        low: Magnitude,
        /// The upper end of the interval.
        high: Magnitude,
    },
}

/// A positive number of any size to three digits. It prints like `3.09e60`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Magnitude {
    exponent: i64,
    /// From 100 to 999.
    digits: u16,
}

impl Magnitude {
    fn from_log(natural_log: f64, round: fn(f64) -> f64) -> Self {
        let log = natural_log / LN_10;
        match (log.floor() as i64, round(100.0 * 10f64.powf(log - log.floor())) as u16) {
            (exponent, 1000..) => Self { exponent: exponent + 1, digits: 100 },
            (exponent, digits) => Self { exponent, digits },
        }
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02}e{}", self.digits / 100, self.digits % 100, self.exponent)
    }
}

/// Counts the members that keep to every rule.
pub fn count(
    scenario: &Scenario,
    diagram: &Diagram,
    options: &CountOptions,
    control: &Control,
) -> Result<Count> {
    let mut candidates = Candidates::new(scenario, diagram, control)?;
    match options.mode {
        CountMode::Auto => candidates.narrow(4 * BRIEF, &share_of_time(control, 0.3))?,
        CountMode::Exact => candidates.narrow(UNBOUNDED, control).map_err(suggest_estimate)?,
        CountMode::Estimate => {}
    }
    let Some((chain, loads)) = candidates.overflow.take() else {
        return candidates.count(control).map(Count::Exact);
    };
    control.report("estimating", 0, 0);
    let tilt = Tilt::new(chain, loads, control)?;
    if tilt.is_hopeless() {
        return Ok(Count::Exact(0.into()));
    }
    if let Some(estimate) = capacity::estimate(&tilt, PRECISION, options.seed, control)? {
        let at =
            |side: f64, round| Magnitude::from_log(estimate.center + side * estimate.margin, round);
        let (count, low, high) = (at(0.0, f64::round), at(-1.0, f64::floor), at(1.0, f64::ceil));
        return Ok(Count::Estimate { count, low, high });
    }
    if Solver::new(scenario, Some(&candidates.diagram), control)?.has_plan(control)? == Some(false)
    {
        return Ok(Count::Exact(0.into()));
    }
    // Where few members fit, few states do.
    candidates.overflow = Some(tilt.into_parts());
    candidates.narrow(PATIENT, control)?;
    if candidates.overflow.is_some() {
        let message = "too small a share of the plans fits for an estimate, and there are too many \
                       to count quickly: try --exact, or a shorter --max-detour";
        return Err(Error::new(ErrorKind::TimeLimit, message));
    }
    candidates.count(control).map(Count::Exact)
}

fn suggest_estimate(error: Error) -> Error {
    match error.kind() {
        ErrorKind::MemoryLimit | ErrorKind::TimeLimit => Error::new(
            error.kind(),
            format!("no exact count under capacities: {error}; try --estimate"),
        ),
        _ => error,
    }
}
