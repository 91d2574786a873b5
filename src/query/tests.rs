use std::collections::BTreeMap;

use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::testing::{Town, assert_uniform, distance_rules, towns};
use crate::{ErrorKind, Family, Method, Plan, Rules};

/// A town with rules that may pin and bar nodes, and close a shelter.
fn what_ifs(family: Family) -> impl Strategy<Value = (Town, Rules)> {
    let pairs = || prop::collection::vec((0..99usize, 0..99usize), 0..2);
    (towns(8), distance_rules(family), pairs(), pairs(), any::<[bool; 2]>()).prop_map(
        move |(town, mut rules, assign, forbid, [close, published])| {
            let mut open = town.shelters.keys().map(usize::to_string).collect_vec();
            if close && open.len() > 1 {
                rules.close.extend(open.pop());
            }
            let name = |&(v, s): &(usize, usize)| {
                ((v % town.population.len()).to_string(), open[s % open.len()].clone())
            };
            (rules.assign, rules.forbid) =
                (assign.iter().map(name).collect(), forbid.iter().map(name).collect());
            if published && family == Family::Forests {
                rules.method = Method::Published;
            }
            (town, rules)
        },
    )
}

/// The score by `by`, and the total distance that breaks ties.
fn score(town: &Town, plan: &Plan, by: Criterion) -> (u32, u32) {
    let d = town.distances();
    let walks = plan.assignment().iter().enumerate().map(|(v, s)| d[s.index()][v] as u32);
    let total = walks.clone().zip(&town.population).map(|(walk, people)| walk * people).sum();
    let edges = plan.edges().unwrap_or_default().iter();
    match by {
        Criterion::MaxDistance => (walks.max().unwrap(), total),
        Criterion::TreeLength => {
            (edges.map(|(u, v)| town.length(u.index(), v.index()).unwrap()).sum(), total)
        }
        _ => (total, total),
    }
}

fn check_against_exhaustive_search(town: &Town, rules: &Rules, criteria: &[Criterion]) {
    let (scenario, control, expected) =
        (town.scenario(rules), Control::default(), town.members(rules));
    let diagram = Diagram::build(&scenario, &control).unwrap();
    let counted = count(&scenario, &diagram, &CountOptions::default(), &control).unwrap();
    assert_eq!(counted, Count::Exact((expected.len() as u64).into()));
    let listed = members(&scenario, &diagram, &control).unwrap().map(Result::unwrap);
    assert_eq!(listed.sorted().collect_vec(), expected.iter().cloned().collect_vec());
    for &by in criteria {
        let found = best(
            &scenario,
            Some(&diagram),
            &BestOptions { by, top: 7, from: Vec::new() },
            &control,
        );
        if expected.is_empty() {
            assert_eq!(found.unwrap_err().kind(), ErrorKind::NoPlan);
            continue;
        }
        let found = found.unwrap();
        let scores = expected.iter().map(|plan| score(town, plan, by)).sorted().take(7);
        assert_eq!(
            found.iter().map(|r| score(town, &r.plan, by)).collect_vec(),
            scores.collect_vec()
        );
        assert!(found.iter().map(|ranked| &ranked.plan).all_unique());
        for ranked in found {
            assert!(expected.contains(&ranked.plan) && ranked.optimal);
            assert_eq!(ranked.value, f64::from(score(town, &ranked.plan, by).0));
        }
    }
}

proptest! {
    #[test]
    fn answers_about_partitions_are_those_of_exhaustive_search((town, rules) in what_ifs(Family::Partitions)) {
        check_against_exhaustive_search(&town, &rules, &[Criterion::TotalDistance, Criterion::MaxDistance]);
    }

    #[test]
    fn answers_about_forests_are_those_of_exhaustive_search((town, rules) in what_ifs(Family::Forests)) {
        let criteria = [Criterion::TotalDistance, Criterion::MaxDistance, Criterion::TreeLength];
        check_against_exhaustive_search(&town, &rules, &criteria);
    }
}

#[test]
fn samples_are_uniform_in_every_family_and_repeat_with_their_seed() {
    let (town, control) =
        (Town::grid(3, &[0, 5, 7], |edge| 1 + u32::from(edge % 5 == 0)), Control::default());
    for family in [Family::Partitions, Family::Forests, Family::RootedForests] {
        let rules = Rules { family, ..Rules::default() };
        let scenario = town.scenario(&rules);
        let diagram = Diagram::build(&scenario, &control).unwrap();
        let draw = |seed, n| {
            sample(&scenario, &diagram, seed, &control)
                .unwrap()
                .take(n)
                .map(Result::unwrap)
                .collect_vec()
        };
        assert_uniform(
            &BTreeMap::from_iter(draw(1, 30_000).into_iter().counts()),
            town.members(&rules),
        );
        assert_eq!(draw(2, 20), draw(2, 20));
        assert_ne!(draw(2, 20), draw(3, 20));
    }
}
