use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use proptest::prelude::*;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::testing::assert_uniform;

/// The subsets of `items` that weigh at most `limit`.
struct Knapsack {
    items: Vec<u64>,
    limit: u64,
}

impl Spec for Knapsack {
    fn levels(&self) -> usize {
        self.items.len()
    }

    fn words(&self) -> usize {
        1
    }

    fn step(&self, level: usize, choice: usize) -> impl FnMut(&mut [u64]) -> bool {
        move |load| {
            load[0] += choice as u64 * self.items[level];
            load[0] <= self.limit
        }
    }
}

impl Knapsack {
    fn zdd(&self) -> Zdd {
        Expansion::build(self, &Control::default()).unwrap()
    }

    fn by_search(&self) -> BTreeSet<Vec<Var>> {
        let n = self.items.len() as Var;
        let subsets = (0..1 << n).map(|bits| (0..n).filter(|i| bits >> i & 1 == 1).collect());
        let load = |set: &Vec<Var>| set.iter().map(|&i| self.items[i as usize]).sum::<u64>();
        subsets.filter(|set| load(set) <= self.limit).collect()
    }
}

fn knapsacks() -> impl Strategy<Value = Knapsack> {
    (prop::collection::vec(1..9u64, 0..7), 0..20u64)
        .prop_map(|(items, limit)| Knapsack { items, limit })
}

impl std::fmt::Debug for Knapsack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} within {}", self.items, self.limit)
    }
}

fn members(parts: &[Zdd]) -> Vec<Vec<Var>> {
    let mut walk = Members::default();
    std::iter::from_fn(|| walk.next(parts).map(<[Var]>::to_vec)).collect()
}

fn chained(first: &Knapsack, second: &Knapsack) -> [Zdd; 2] {
    let mut parts = [first.zdd(), second.zdd()];
    Zdd::chain(&mut parts);
    parts
}

proptest! {
    #[test]
    fn a_diagram_holds_its_family_in_unique_nodes(knapsack in knapsacks()) {
        let (zdd, expected) = (knapsack.zdd(), knapsack.by_search());
        prop_assert_eq!(zdd.count(&Control::default()).unwrap(), expected.len().into());
        let key = |i| (zdd.variable(Ref(i)), zdd.node(Ref(i)).lo, zdd.node(Ref(i)).hi);
        let unique: BTreeSet<_> = (2..zdd.nodes.len() as u32).map(key).collect();
        prop_assert_eq!(unique.len(), zdd.size());
        let mut found = members(&[zdd]);
        found.sort();
        prop_assert_eq!(found, Vec::from_iter(expected));
    }

    #[test]
    fn cheapest_lists_every_member_once_by_weight(
        first in knapsacks(),
        second in knapsacks(),
        weights in prop::collection::vec(-4..5i64, 12),
    ) {
        let parts = chained(&first, &second);
        let weigh = |set: Vec<Var>| (set.iter().map(|&v| weights[v as usize]).sum::<i64>(), set);
        let expected: BTreeSet<_> = members(&parts).into_iter().map(weigh).collect();
        let cheapest = Cheapest::new(&parts, weights.clone(), &Control::default()).unwrap();
        let mut listed: Vec<_> = cheapest.map(Result::unwrap).collect();
        prop_assert!(listed.is_sorted_by_key(|(weight, _)| *weight));
        listed.sort();
        prop_assert_eq!(listed, Vec::from_iter(expected));
    }

    #[test]
    fn a_restriction_keeps_the_members_that_meet_it(knapsack in knapsacks(), barred in 0..4u32) {
        prop_assume!(knapsack.items.len() >= 4);
        let mut restriction = Restriction::new(knapsack.items.len());
        restriction.bar(barred);
        restriction.require_one_of(1..3);
        let kept = restriction.apply(&knapsack.zdd(), &Control::default()).unwrap();
        let mut expected = knapsack.by_search();
        expected.retain(|set| !set.contains(&barred) && (set.contains(&1) || set.contains(&2)));
        prop_assert_eq!(BTreeSet::from_iter(members(&[kept])), expected);
    }

    #[test]
    fn a_part_survives_encoding(knapsack in knapsacks()) {
        let bytes = postcard::to_stdvec(&knapsack.zdd()).unwrap();
        prop_assert_eq!(postcard::from_bytes::<Zdd>(&bytes).unwrap(), knapsack.zdd());
    }
}

#[test]
fn counts_carry_through_many_digits() {
    let every_subset = Knapsack { items: vec![0; 1000], limit: 0 };
    let count = every_subset.zdd().count(&Control::default()).unwrap();
    assert_eq!(count, BigUint::from(1u8) << 1000);
}

#[test]
fn wide_levels_give_the_same_diagram_on_any_number_of_threads() {
    let items: Vec<u64> = (1..40).map(|i| i * i * i % 9973 + 1).collect();
    let knapsack = Knapsack { items, limit: 60_000 };
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| knapsack.zdd())
    };
    let mut ways = vec![1u64; 60_001];
    for &item in &knapsack.items {
        for room in (item as usize..ways.len()).rev() {
            ways[room] += ways[room - item as usize];
        }
    }
    let zdd = on(1);
    assert!(zdd.variables().any(|variable| zdd.layer(variable).len() > 2 * GRAIN));
    assert_eq!(zdd.count(&Control::default()).unwrap(), ways[60_000].into());
    assert!(zdd == on(3));
}

/// With three-bit sizes nearly every node is rounded, so any bias from rounding would be gross.
#[test]
fn samples_are_uniform_however_coarsely_sizes_are_rounded() {
    fn tally<const BITS: u32>(parts: &[Zdd]) -> BTreeMap<Vec<Var>, usize> {
        let sampler = Sampler::<BITS>::new(parts, &Control::default()).unwrap();
        let (mut random, mut seen) = (ChaCha8Rng::seed_from_u64(1), BTreeMap::new());
        for member in
            std::iter::repeat_with(|| sampler.draw(parts, &mut random)).flatten().take(50_000)
        {
            *seen.entry(member).or_default() += 1;
        }
        seen
    }
    let first = Knapsack { items: vec![9, 1, 2, 3, 1, 4, 2], limit: 9 };
    let parts = chained(&first, &Knapsack { items: vec![1, 1], limit: 1 });
    assert_uniform(&tally::<3>(&parts), members(&parts));
    assert_uniform(&tally::<5>(&parts), members(&parts));
    assert_uniform(&tally::<32>(&parts), members(&parts));
}
