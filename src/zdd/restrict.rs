//! A built diagram as a family to build from, with some variables barred and some required.

use std::ops::Range;

use super::{Expansion, Ref, Spec, Var, Zdd};
use crate::{Control, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Demand {
    barred: bool,
    /// The variable lies in a run of which a member must take one.
    wanted: bool,
    ends_run: bool,
}

/// Conditions on the members of a chain of parts.
pub(crate) struct Restriction(Vec<Demand>);

impl Restriction {
    /// No conditions yet, on this many variables.
    pub(crate) fn new(variables: usize) -> Self {
        Self(vec![Demand::default(); variables])
    }

    pub(crate) fn bar(&mut self, variable: Var) {
        self.0[variable as usize].barred = true;
    }

    /// Requires at least one of `run`. Runs lie within one part, and are equal or disjoint.
    pub(crate) fn require_one_of(&mut self, run: Range<Var>) {
        for variable in run.clone() {
            self.0[variable as usize].wanted = true;
            self.0[variable as usize].ends_run = variable + 1 == run.end;
        }
    }

    /// The members of `part` that meet the conditions.
    pub(crate) fn apply(&self, part: &Zdd, control: &Control) -> Result<Zdd> {
        let variables = part.variables();
        let demands = &self.0[variables.start as usize..variables.end as usize];
        if part.root == Ref::EMPTY || demands.iter().all(|demand| *demand == Demand::default()) {
            return Ok(part.clone());
        }
        let zdd = Expansion::build(&Restricted { part, demands }, control)?;
        Ok(Zdd { first_variable: part.first_variable, ..zdd })
    }
}

/// A state is a node of `part`, and above it a bit for whether the current run is satisfied.
struct Restricted<'a> {
    part: &'a Zdd,
    demands: &'a [Demand],
}

impl Spec for Restricted<'_> {
    fn levels(&self) -> usize {
        self.demands.len()
    }

    fn words(&self) -> usize {
        1
    }

    fn start(&self, state: &mut [u64]) {
        state[0] = self.part.root.0.into();
    }

    fn step(&self, level: usize, choice: usize) -> impl FnMut(&mut [u64]) -> bool {
        let (demand, take) = (self.demands[level], choice == 1);
        let layer = self.part.layer(self.part.first_variable + level as Var);
        move |state| {
            let at = Ref(state[0] as u32);
            let next = match (layer.contains(&at.index()), take) {
                (true, true) if !demand.barred => self.part.node(at).hi,
                (_, true) => Ref::EMPTY,
                (true, false) => self.part.node(at).lo,
                (false, false) => at,
            };
            let satisfied = state[0] >> 32 == 1 || take && demand.wanted;
            state[0] = u64::from(satisfied && !demand.ends_run) << 32 | u64::from(next.0);
            next != Ref::EMPTY && (satisfied || !demand.ends_run)
        }
    }
}
