//! Reductions that look at one site and its links, repeated until none applies.
//!
//! Each keeps some best tree, unless that tree is a single site. So the best single site that is
//! ever seen is reported beside the smaller instance.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instance::{Group, Groups, Instance, Site};
use crate::locate::graph::{Cost, Link};

/// A site with more links is not looked at again, since that would take quadratic time.
const MOST_LINKS_TO_REVISIT: usize = 64;

/// The smaller instance, and the best site that is a tree by itself.
pub(super) fn reduce(instance: &Instance, groups: &mut Groups) -> (Instance, Option<Site>) {
    let mut reducer = Reducer::new(instance, groups);
    while let Some(site) = reducer.queue.pop_front() {
        reducer.queued[site] = false;
        if !reducer.gone[site] {
            reducer.visit(site);
        }
    }
    reducer.finish()
}

#[derive(Clone, Copy)]
struct Way {
    cost: Cost,
    inner: Group,
}

struct Reducer<'a> {
    groups: &'a mut Groups,
    sites: Vec<Site>,
    gone: Vec<bool>,
    /// Each site's links, by their other ends.
    ways: Vec<FxHashMap<usize, Way>>,
    fixed_count: usize,
    best_lone: Option<Site>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
}

impl<'a> Reducer<'a> {
    fn new(instance: &Instance, groups: &'a mut Groups) -> Self {
        let count = instance.sites.len();
        let ways = (0..count).map(|site| {
            let arcs = instance.graph.arcs(site).iter();
            arcs.map(|arc| (arc.head, Way { cost: arc.cost, inner: instance.inner[arc.link()] }))
                .collect()
        });
        Self {
            groups,
            sites: instance.sites.clone(),
            gone: vec![false; count],
            ways: ways.collect(),
            fixed_count: instance.fixed_sites().count(),
            best_lone: None,
            queue: (0..count).collect(),
            queued: vec![true; count],
        }
    }

    fn visit(&mut self, site: usize) {
        self.consider_alone(site);
        self.fix_if_it_pays(site);
        let (prize, degree) = (self.sites[site].prize(), self.ways[site].len());
        let cheapest = self.ways[site].iter().map(|(&other, way)| (way.cost, other));
        let cheapest = cheapest.min_by_key(|&(cost, other)| (cost, -self.sites[other].prize()));
        match cheapest {
            None if self.sites[site].fixed => {}
            None => self.remove(site),
            // It is never worth having as a leaf, so it can only be passed through.
            Some((cost, _)) if degree <= 2 && prize <= cost => self.bypass(site),
            // A tree with one end gains by taking the other, and with both, by taking this link.
            Some((cost, other)) if cost <= prize.min(self.sites[other].prize()) => {
                self.contract(site, other);
            }
            // A leaf that pays for its link goes wherever its neighbour goes.
            Some((_, other)) if degree == 1 => self.contract(site, other),
            Some(_) => {}
        }
    }

    fn consider_alone(&mut self, site: usize) {
        let site = self.sites[site];
        let is_tree = self.fixed_count == usize::from(site.fixed);
        if is_tree && self.best_lone.is_none_or(|best| site.profit > best.profit) {
            self.best_lone = Some(site);
        }
    }

    /// A site that pays for a link to a fixed site can be added to any tree at no loss.
    fn fix_if_it_pays(&mut self, site: usize) {
        let Site { profit, fixed, .. } = self.sites[site];
        let pays = |(&other, way): (&usize, &Way)| way.cost <= profit && self.sites[other].fixed;
        if !fixed && self.ways[site].iter().any(pays) {
            self.sites[site].fixed = true;
            self.fixed_count += 1;
            self.revisit_around(site);
        }
    }

    /// Replaces a site that has two links by one link. With fewer, it just goes.
    fn bypass(&mut self, site: usize) {
        let ways = self.ways[site].iter().map(|(&other, &way)| (other, way)).collect_tuple();
        self.remove(site);
        if let Some(((u, first), (v, second))) = ways {
            let Site { profit, group, .. } = self.sites[site];
            let inner = self.groups.union([first.inner, group, second.inner]);
            self.join(u, v, Way { cost: first.cost + second.cost - profit, inner });
        }
    }

    fn contract(&mut self, u: usize, v: usize) {
        let (kept, lost) = if self.ways[u].len() < self.ways[v].len() { (v, u) } else { (u, v) };
        let (between, a, b) = (self.ways[u][&v], self.sites[u], self.sites[v]);
        self.sites[kept] = Site {
            profit: a.profit + b.profit - between.cost,
            fixed: a.fixed || b.fixed,
            group: self.groups.union([a.group, between.inner, b.group]),
        };
        self.fixed_count -= usize::from(a.fixed && b.fixed);
        let moved = self.ways[lost].iter().map(|(&other, &way)| (other, way)).collect_vec();
        self.remove(lost);
        for (other, way) in moved.into_iter().filter(|&(other, _)| other != kept) {
            self.join(kept, other, way);
        }
        self.consider_alone(kept);
        self.revisit_around(kept);
    }

    fn remove(&mut self, site: usize) {
        self.gone[site] = true;
        for other in std::mem::take(&mut self.ways[site]).into_keys() {
            self.ways[other].remove(&site);
            self.revisit(other);
        }
    }

    /// Adds a link, unless there is one as cheap.
    fn join(&mut self, u: usize, v: usize, way: Way) {
        if self.ways[u].get(&v).is_none_or(|known| way.cost < known.cost) {
            self.ways[u].insert(v, way);
            self.ways[v].insert(u, way);
        }
    }

    fn revisit(&mut self, site: usize) {
        if !self.queued[site] && self.ways[site].len() <= MOST_LINKS_TO_REVISIT {
            self.queued[site] = true;
            self.queue.push_back(site);
        }
    }

    fn revisit_around(&mut self, site: usize) {
        if self.ways[site].len() <= MOST_LINKS_TO_REVISIT {
            self.ways[site].keys().copied().collect_vec().into_iter().for_each(|n| self.revisit(n));
        }
    }

    fn finish(self) -> (Instance, Option<Site>) {
        let links = self.ways.iter().enumerate().flat_map(|(u, ways)| {
            let onward = ways.iter().filter(move |&(&v, _)| u < v);
            onward.map(move |(&v, way)| (Link { ends: [u, v], cost: way.cost }, way.inner))
        });
        let links = links.sorted_unstable_by_key(|(link, _)| (link.cost, link.ends));
        let sites = self.sites.iter().zip(&self.gone).map(|(&site, gone)| (!gone).then_some(site));
        (Instance::compact(sites, links), self.best_lone)
    }
}
