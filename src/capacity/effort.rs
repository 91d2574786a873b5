//! Work counted in steps, so that a search can be cut short without reading the clock.

use crate::{Control, Result};

/// An allowance of steps, each of ten to twenty nanoseconds, within a job's own limits.
pub(super) struct Effort<'a> {
    pub control: &'a Control,
    allowed: usize,
    spent: usize,
}

impl<'a> Effort<'a> {
    pub fn new(control: &'a Control, allowed: usize) -> Self {
        Self { control, allowed, spent: 0 }
    }

    pub fn spend(&mut self, steps: usize) {
        self.spent = self.spent.saturating_add(steps);
    }

    pub fn left(&self) -> usize {
        self.allowed.saturating_sub(self.spent)
    }

    /// Whether the steps or the time have run out. Fails if the job is cancelled.
    pub fn is_over(&self) -> Result<bool> {
        Ok(self.control.out_of_time()? || self.spent > self.allowed)
    }
}
