use std::io::{BufRead, BufReader, Write, pipe};
use std::process::Command;
use std::thread;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Control, ErrorKind};

/// Chooses items of the least cost whose weights reach `need`.
fn cover(items: &[(f64, f64)], need: f64) -> Model {
    let mut model = Model::default();
    let vars: Vec<_> = items.iter().map(|&(cost, _)| model.binary(cost)).collect();
    model.row(vars.iter().zip(items).map(|(&var, item)| (var, item.1)), Relation::AtLeast, need);
    model
}

#[test]
fn optimum_or_infeasibility_matches_exhaustive_search() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for size in (0..8).cycle().take(60) {
        let mut draw = |limit: u32| f64::from(rng.random_range(1..limit));
        let items: Vec<_> = (0..size).map(|_| (draw(20), draw(10))).collect();
        let need = draw(30) - 1.0;
        let subsets = itertools::Itertools::powerset(items.iter());
        let enough = subsets.filter(|set| set.iter().map(|item| item.1).sum::<f64>() >= need);
        let least = enough.map(|set| set.iter().map(|item| item.0).sum()).reduce(f64::min);

        let outcome = cover(&items, need).solve(&Control::default()).unwrap();
        assert!(outcome.proved);
        assert_eq!((outcome.solution.map(|solution| solution.cost), outcome.bound), (least, least));
    }
}

#[test]
fn rows_may_repeat_a_variable_and_be_added_between_solves() {
    let mut model = Model::default();
    let (x, y) = (model.continuous(-1.0, 0.0..=10.0), model.binary(-3.0));
    assert_eq!(model.solve(&Control::default()).unwrap().bound, Some(-13.0));
    model.row([(x, 1.0), (y, 1.0), (x, 1.0)], Relation::AtMost, 4.0);
    let solution = model.solve(&Control::default()).unwrap().solution.unwrap();
    assert!((solution[x] - 1.5).abs() < 1e-9 && solution.is_set(y));
}

#[test]
fn a_passed_deadline_proves_nothing_and_cancellation_fails() {
    let (model, control) = (cover(&[(1.0, 1.0)], 1.0), Control::default());
    assert!(!model.solve(&control.with_time_limit(Duration::ZERO)).unwrap().proved);
    control.cancel();
    assert_eq!(model.solve(&control).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_worker_answers_over_its_pipes() {
    let ((input, mut ask), (answer, output)) = (pipe().unwrap(), pipe().unwrap());
    let worker = thread::spawn(|| serve_worker(input, output));
    let request = (cover(&[(2.0, 1.0), (3.0, 1.0)], 1.0), None::<Duration>);
    writeln!(ask, "{}", serde_json::to_string(&request).unwrap()).unwrap();
    let line = BufReader::new(answer).lines().next().unwrap().unwrap();
    let outcome: Result<Outcome, String> = serde_json::from_str(&line).unwrap();
    assert_eq!(outcome.unwrap().bound, Some(2.0));
    worker.join().unwrap().unwrap();
}

#[test]
fn a_silent_worker_is_killed_on_cancellation_and_a_dead_one_is_an_error() {
    let (model, control) = (cover(&[(1.0, 1.0)], 1.0), Control::default());
    let dead = worker::solve(Command::new("true"), &model, &control);
    assert_eq!(dead.unwrap_err().kind(), ErrorKind::Internal);
    control.cancel();
    let mut silent = Command::new("sleep");
    silent.arg("1000");
    assert_eq!(worker::solve(silent, &model, &control).unwrap_err().kind(), ErrorKind::Cancelled);
}
