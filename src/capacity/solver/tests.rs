//! Each search on its own, since in turn the first would hide the faults of the others.

use super::*;
use crate::testing::Town;
use crate::{Rules, query};

/// The distances of all plans that fit, least first, by listing every plan.
fn listed(town: &Town, diagram: &Diagram) -> Vec<i128> {
    let scenario = town.scenario(&Rules { ignore_capacity: true, ..Rules::default() });
    let (d, control) = (town.distances(), Control::default());
    let fits =
        |plan: &Plan| town.shelters.iter().all(|(&s, &room)| Some(town.load(plan, s)) <= room);
    let distance = |plan: Plan| {
        let walks = plan.assignment().iter().zip(&town.population).enumerate();
        walks
            .map(|(v, (s, &people))| d[s.index()][v] as i128 * i128::from(people) * 10i128.pow(12))
            .sum()
    };
    let plans = query::members(&scenario, diagram, &control).unwrap().map(Result::unwrap);
    plans.filter(fits).map(distance).sorted().collect()
}

/// The distances found within `steps`, and the floor unless they are proved best.
fn run(
    solver: &Solver,
    question: &Question,
    search: Search,
    steps: usize,
) -> (Vec<i128>, Option<i128>) {
    let (control, encoding) =
        (Control::default(), Encoding::new(solver.scenario, solver.routes, question));
    let Some(domain) = encoding.domain() else { return (Vec::new(), None) };
    let mut attempt = Attempt::new(solver, question, &encoding, domain);
    attempt.search(search, &mut Effort::new(&control, steps)).unwrap();
    let answer = attempt.answer();
    (answer.plans.iter().map(|plan| plan.distance.0).collect(), answer.floor)
}

/// Grids that hardly fit or just fail to. In every other one, loads outgrow a knapsack's table.
fn for_each_town(mut check: impl FnMut(&Solver, &[i128])) {
    for seed in 0..24 {
        let mut town = Town::crowded(5, 3 + seed % 3, 1.02 + 0.05 * (seed % 5) as f64, seed as u64);
        if seed % 2 == 1 {
            (0..)
                .zip(&mut town.population)
                .for_each(|(node, people)| *people = *people * 1000 + node);
            town.shelters.values_mut().flatten().for_each(|room| *room *= 1000);
        }
        let (scenario, control) = (town.scenario(&Rules::default()), Control::default());
        let diagram = Diagram::build(&scenario, &control).unwrap();
        check(&Solver::new(&scenario, Some(&diagram), &control).unwrap(), &listed(&town, &diagram));
    }
}

#[test]
fn each_search_alone_proves_the_best_plans_or_that_none_exists() {
    for_each_town(|solver, all| {
        for (search, wanted) in Search::ALL.into_iter().cartesian_product([1, 3]) {
            let ask = |goal| {
                run(solver, &Question::new(solver.scenario, goal, wanted), search, usize::MAX)
            };
            let best = &all[..wanted.min(all.len())];
            assert_eq!(ask(Goal::Distance), (best.to_vec(), None), "{search:?}");
            let (any, floor) = ask(Goal::Any);
            assert_eq!((any.len(), floor), (best.len(), None), "{search:?}");
        }
    });
}

#[test]
fn a_search_that_is_cut_short_gives_a_true_bound() {
    let mut unproved = 0;
    for_each_town(|solver, all| {
        let question = Question::new(solver.scenario, Goal::Distance, 3);
        for (search, steps) in
            [Search::Sweep, Search::Districts].into_iter().cartesian_product([0, 30_000, 200_000])
        {
            let (found, floor) = run(solver, &question, search, steps);
            unproved += usize::from(floor.is_some());
            for (rank, &least) in all.iter().take(3).enumerate() {
                let bound = found.get(rank).copied().into_iter().chain(floor).min();
                assert!(bound.is_some_and(|bound| bound <= least), "{search:?} in {steps} steps");
            }
        }
    });
    assert!(unproved > 20);
}
