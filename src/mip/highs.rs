//! HiGHS, which is far stronger than microlp but looks at the clock only now and then.

use highs::{HighsModelStatus, HighsSolutionStatus, HighsStatus, RowProblem, Sense, SolvedModel};

use super::{Model, Outcome};
use crate::{Control, Error, Result};

pub(super) fn solve(model: &Model, control: &Control) -> Result<Outcome> {
    use HighsModelStatus::*;
    let solved = run(model, control).map_err(failed)?;
    let solution = (solved.primal_solution_status() == HighsSolutionStatus::Feasible)
        .then(|| model.solution(solved.get_solution().columns().to_vec()));
    match solved.status() {
        Optimal if solution.is_some() => Ok(Outcome::proof(solution)),
        // Every variable is bounded.
        Infeasible | UnboundedOrInfeasible => Ok(Outcome::proof(None)),
        ReachedTimeLimit => {
            let searched = model.columns.iter().any(|column| column.binary);
            let bound = solved.double_info_value(c"mip_dual_bound").ok().filter(|_| searched);
            Ok(Outcome::stopped(solution, bound))
        }
        status => Err(failed(status)),
    }
}

fn failed(status: impl std::fmt::Debug) -> Error {
    Error::internal(format!("HiGHS failed: {status:?}"))
}

fn run(model: &Model, control: &Control) -> Result<SolvedModel, HighsStatus> {
    let mut problem = RowProblem::default();
    let columns = model.columns.iter().map(|column| {
        problem.add_column_with_integrality(column.cost, column.range.clone(), column.binary)
    });
    let columns: Vec<_> = columns.collect();
    for row in &model.rows {
        problem.add_row(row.range(), row.terms.iter().map(|&(var, by)| (columns[var.0], by)));
    }
    let mut highs = problem.try_optimise(Sense::Minimise)?;
    highs.set_option("mip_rel_gap", 0.0);
    if let Some(left) = control.time_left() {
        highs.set_option("time_limit", left.as_secs_f64());
    }
    highs.try_solve()
}
