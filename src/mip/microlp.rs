//! The default solver, in pure Rust. It can pause and resume, so it runs in short slices.

use std::time::Duration;

use microlp::{
    ComparisonOp, OptimizationDirection, Problem, ResumeOptions, SolveOptions, SolveOutcome,
    TerminationReason, Variable,
};

use super::{Model, Outcome, Relation};
use crate::{Control, Error, Result};

/// How long the solver runs between looks at the job's control.
const SLICE: Duration = Duration::from_millis(500);

pub(super) fn solve(model: &Model, control: &Control) -> Result<Outcome> {
    let (problem, variables) = translate(model);
    let slice = || Some(control.time_left().map_or(SLICE, |left| left.min(SLICE)));
    let mut options = SolveOptions::default();
    options.time_limit = slice();
    let mut step = problem.solve_with(options);
    loop {
        let paused = match step {
            Ok(paused) => paused,
            Err(microlp::Error::Infeasible) => return Ok(Outcome::proof(None)),
            Err(error) => return Err(Error::internal(format!("microlp failed: {error}"))),
        };
        if paused.termination_reason() != TerminationReason::TimeLimit || control.out_of_time()? {
            return Ok(outcome(model, &paused, &variables));
        }
        let mut options = ResumeOptions::default();
        options.time_limit = slice();
        step = paused.resume_with(options);
    }
}

fn translate(model: &Model) -> (Problem, Vec<Variable>) {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables = model.columns.iter().map(|column| match column.binary {
        true => problem.add_binary_var(column.cost),
        false => problem.add_var(column.cost, column.range.clone().into_inner()),
    });
    let variables: Vec<_> = variables.collect();
    for row in &model.rows {
        let relation = match row.relation {
            Relation::AtMost => ComparisonOp::Le,
            Relation::Equal => ComparisonOp::Eq,
            Relation::AtLeast => ComparisonOp::Ge,
        };
        let terms = row.terms.iter().map(|&(var, factor)| (variables[var.0], factor));
        problem.add_constraint(terms, relation, row.side);
    }
    (problem, variables)
}

fn outcome(model: &Model, ended: &SolveOutcome, variables: &[Variable]) -> Outcome {
    let solution = ended.solution().map(|found| {
        model.solution(variables.iter().map(|&variable| found.var_value(variable)).collect())
    });
    match ended.is_optimal() {
        true => Outcome::proof(solution),
        false => Outcome::stopped(solution, ended.stats().best_bound),
    }
}
