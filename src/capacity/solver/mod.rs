//! Answers a [`Question`] with three searches in turn, each with more effort in every round.
//!
//! None of them is best everywhere. The sweep wins where a few shelters are all but full, the
//! districts' bound where there are many, and a MIP solver where routes tie. They share one list
//! of the best plans, and every plan is checked before it gets there.

#[cfg(test)]
mod tests;

use std::time::Duration;

use super::chain::{Chain, EMPTY};
use super::checked::{Checked, broken};
use super::districts::{self, Domain, Part, Picks};
use super::effort::Effort;
use super::encoding::Encoding;
use super::loads::Loads;
use super::program;
use super::question::{Goal, Question};
use super::shortlist::{DONE, Shortlist};
use super::sweep::{MOST_SHELTERS, Sweep};
use crate::diagram::{Changes, Legend, Step};
use crate::scenario::Routes;
use crate::{Control, Diagram, ErrorKind, NodeId, Plan, Result, Scenario, mip};

/// Each search's effort in round 0. It grows fourfold from round to round.
const SWEEP_STEPS: usize = 12_000_000;
const DISTRICT_STEPS: usize = 6_000_000;
const DISTRICT_STEPS_PER_CHOICE: usize = 4_000;
const MIP_TIME: Duration = Duration::from_millis(if mip::IS_STRONG { 400 } else { 50 });

/// More rounds than any time limit allows.
pub(super) const ALL_ROUNDS: u32 = 12;

/// Finds best plans for one scenario.
pub(crate) struct Solver<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) routes: &'a Routes,
    diagram: Option<(&'a Diagram, &'a Changes, Chain)>,
}

/// The best plans found, best first.
pub(super) struct Answer {
    pub plans: Vec<Checked>,
    /// No other plan costs less. `None` if it is proved that none belongs on the list.
    pub floor: Option<i128>,
}

impl<'a> Solver<'a> {
    /// `diagram` already keeps to the scenario's `assign` and `forbid`.
    pub fn new(
        scenario: &'a Scenario,
        diagram: Option<&'a Diagram>,
        control: &Control,
    ) -> Result<Self> {
        scenario.check_reach()?;
        let diagram = diagram.filter(|diagram| !diagram.is_empty());
        let diagram = diagram.and_then(|diagram| match diagram.legend() {
            Legend::Changes(changes) => Some((diagram, changes, Chain::new(diagram.parts()))),
            Legend::Edges(_) => None,
        });
        Ok(Self { scenario, routes: scenario.routes(control)?, diagram })
    }

    /// Searches until a proof, the end of `rounds` rounds, or the deadline. Starts from those
    /// `known` plans that answer the question.
    pub(super) fn ask<'b>(
        &self,
        question: &Question,
        known: impl IntoIterator<Item = &'b Checked>,
        rounds: u32,
        control: &Control,
    ) -> Result<Answer> {
        let encoding = Encoding::new(self.scenario, self.routes, question);
        let Some(domain) = encoding.domain() else {
            return Ok(Answer { plans: Vec::new(), floor: None });
        };
        let mut attempt = Attempt::new(self, question, &encoding);
        for plan in known.into_iter().filter(|plan| plan.answers(self.scenario, question)) {
            attempt.found.offer(encoding.cost(plan), || plan.clone());
        }
        attempt.run(&domain, rounds, control)?;
        Ok(attempt.answer())
    }
}

struct Attempt<'a> {
    solver: &'a Solver<'a>,
    question: &'a Question<'a>,
    encoding: &'a Encoding<'a>,
    found: Shortlist<Checked>,
    floor: f64,
}

impl<'a> Attempt<'a> {
    fn new(solver: &'a Solver, question: &'a Question, encoding: &'a Encoding) -> Self {
        let found = Shortlist::up_to(question.wanted, encoding.problem.worst_cost());
        Self { solver, question, encoding, found, floor: 0.0 }
    }

    fn answer(self) -> Answer {
        let floor = (self.floor - 0.01).ceil() as i128;
        Answer {
            floor: (!self.is_proved()).then(|| self.encoding.offset + self.encoding.grain * floor),
            plans: self.found.into_entries().into_iter().map(|(_, plan)| plan).collect(),
        }
    }

    fn is_proved(&self) -> bool {
        self.floor > self.found.ceiling()
    }

    fn run(&mut self, domain: &Domain, rounds: u32, control: &Control) -> Result<()> {
        let (part, on_diagram) = (domain.remainder(), self.on_diagram(control)?);
        let district_steps = DISTRICT_STEPS + DISTRICT_STEPS_PER_CHOICE * part.problem.size();
        for round in 0..rounds {
            let effort =
                |steps: usize| Effort::new(control, steps.saturating_mul(1 << (2 * round)));
            control.report("searching", round.into(), 0);
            if let Some((chain, loads)) = on_diagram.as_ref().filter(|_| !self.is_proved()) {
                self.sweep(chain, loads, &mut effort(SWEEP_STEPS))?;
            }
            if !self.is_proved() {
                let mut effort = effort(district_steps);
                self.on_part(domain, &part, |found| {
                    districts::search(&part.problem, found, &mut effort)
                })?;
            }
            if !self.is_proved() && round > 0 && !control.out_of_time()? {
                let time = MIP_TIME * (1 << (2 * round));
                self.on_part(domain, &part, |found| pruned_program(&part, found, time, control))?;
            }
            if self.is_proved() || control.out_of_time()? {
                break;
            }
        }
        Ok(())
    }

    fn offer(&mut self, plan: Plan) -> Result<()> {
        let Solver { scenario, routes, .. } = *self.solver;
        let plan = Checked::new(scenario, routes, plan)?;
        if !plan.answers(scenario, self.question) {
            return Err(broken());
        }
        self.found.offer(self.encoding.cost(&plan), || plan);
        Ok(())
    }

    fn on_part(
        &mut self,
        domain: &Domain,
        part: &Part,
        search: impl FnOnce(&mut Shortlist<Picks>) -> Result<f64>,
    ) -> Result<()> {
        let mut found = self.found.for_part(0.0, f64::INFINITY);
        let floor = domain.search_part(part, &mut found, search)?;
        self.floor = self.floor.max(floor);
        let plans = found.entries().iter().flat_map(|(_, picks)| self.encoding.plans(picks));
        plans.take(self.question.wanted).try_for_each(|plan| self.offer(plan))
    }

    /// The members that the question allows, and their loads, if a sweep suits them.
    fn on_diagram(&self, control: &Control) -> Result<Option<(Chain, Loads)>> {
        let Solver { scenario, routes, diagram, .. } = self.solver;
        let (Some((_, changes, chain)), false) =
            (diagram, matches!(self.question.goal, Goal::ExtraPlaces(_)))
        else {
            return Ok(None);
        };
        let allowed = |&(node, step): &(NodeId, Step)| {
            routes
                .find(node, step.shelter)
                .is_some_and(|r| self.question.allows(scenario, &routes[r]))
        };
        let bar = |changed: &[_]| if changed.iter().all(allowed) { 0.0 } else { f64::INFINITY };
        let chain = chain.within(&changes.by_variable.iter().map(bar).collect::<Vec<_>>(), 0.0);
        let loads = Loads::new(scenario, changes, &chain, &self.question.limits, control)?;
        Ok((chain.root != EMPTY && loads.shelters() <= MOST_SHELTERS).then_some((chain, loads)))
    }

    fn sweep(&mut self, chain: &Chain, loads: &Loads, effort: &mut Effort) -> Result<()> {
        let Solver { scenario, routes, diagram: Some((diagram, changes, _)) } = self.solver else {
            return Ok(());
        };
        let any = matches!(self.question.goal, Goal::Any);
        let goal = if any { Goal::Distance } else { self.question.goal };
        let (base, added) = changes.weights(|node, step| {
            routes
                .find(node, step.shelter)
                .map_or(0, |r| goal.cost(scenario, &routes[r], step.parent))
        });
        let Encoding { offset, grain, .. } = self.encoding;
        let base = ((base - offset) / grain) as f64;
        let costs: Vec<_> = added.iter().map(|cost| (cost / grain) as f64).collect();
        let worst = -chain.least(&costs.iter().map(|cost| -cost).collect::<Vec<_>>())[chain.root];
        let mut found = self.found.for_part(if any { f64::NEG_INFINITY } else { base }, worst);
        let floor = match (Sweep { chain, loads, costs: &costs, any }).search(&mut found, effort) {
            // The other searches need far less memory.
            Err(error) if error.kind() == ErrorKind::MemoryLimit => f64::NEG_INFINITY,
            floor => floor?,
        };
        if floor == DONE || !any {
            self.floor = self.floor.max(base + floor);
        }
        let reader = diagram.reader(scenario);
        found.entries().iter().try_for_each(|(_, member)| self.offer(reader.plan(member)))
    }
}

/// Gives the MIP solver only the choices that the districts' bound cannot rule out.
fn pruned_program(
    part: &Part,
    found: &mut Shortlist<Picks>,
    time: Duration,
    control: &Control,
) -> Result<f64> {
    let Some(domain) =
        districts::prune(&part.problem, found, &mut Effort::new(control, usize::MAX))?
    else {
        return Ok(DONE);
    };
    let (rest, control) = (domain.remainder(), control.with_time_limit(time));
    match domain.search_part(&rest, found, |found| program::search(&rest.problem, found, &control))
    {
        // A solver's numerical failure proves nothing, and the other searches go on.
        Err(error) if error.kind() == ErrorKind::Internal => Ok(0.0),
        floor => floor,
    }
}
