//! How long a search that always has an answer may go on.

use std::time::Duration;

use super::solution::Unproved;
use crate::Control;

/// Steps between looks at the clock. A step is about one look at an edge.
const STEPS_PER_LOOK: u64 = 50_000;

/// A search runs to the job's deadline. With none it gets a fixed number of steps, so that its
/// answer does not depend on the machine.
///
/// Cancellation only makes the effort run out. The caller asks the [`Control`] afterwards.
pub(super) struct Effort<'a> {
    control: &'a Control,
    allowance: Allowance,
    steps: u64,
    next_look: u64,
    used: f64,
}

enum Allowance {
    Time(Duration),
    Steps(u64),
}

impl<'a> Effort<'a> {
    pub(super) fn new(control: &'a Control, default_steps: u64) -> Self {
        let allowance =
            control.time_left().map_or(Allowance::Steps(default_steps), Allowance::Time);
        let mut effort = Self { control, allowance, steps: 0, next_look: 0, used: 0.0 };
        effort.spend(0);
        effort
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.steps += steps as u64;
        if self.steps >= self.next_look {
            self.next_look = self.steps + STEPS_PER_LOOK;
            self.used = self.look();
        }
    }

    fn look(&self) -> f64 {
        if self.control.out_of_time().unwrap_or(true) {
            return 1.0;
        }
        match self.allowance {
            Allowance::Steps(all) => self.steps as f64 / all as f64,
            Allowance::Time(all) => {
                1.0 - self.control.time_left().unwrap_or_default().div_duration_f64(all)
            }
        }
    }

    /// Tells whoever watches the job how far the search has come.
    pub(super) fn report(&self, stage: &'static str) {
        self.control.report(stage, (self.used.min(1.0) * 100.0) as u64, 100);
    }

    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    /// The share of the allowance that is gone.
    pub(super) fn used(&self) -> f64 {
        self.used
    }

    pub(super) fn is_spent(&self) -> bool {
        self.used >= 1.0
    }

    /// Why a search would end here without a proof.
    pub(super) fn limit(&self) -> Unproved {
        match self.allowance {
            Allowance::Time(_) => Unproved::TimeLimit,
            Allowance::Steps(_) => Unproved::DefaultEffort,
        }
    }
}
