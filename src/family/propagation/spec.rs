//! The frontier machine of a [`Model`] in one order.
//!
//! A state holds the choices still open to each undecided decision that touches a decided one.
//! One backward pass first works out, for every level, which pairs of those choices can still go
//! together through everything that lies ahead. Making a choice is then an AND with its row, which
//! rules out at once what the published method discovers only levels later.

use std::ops::Range;

use smallvec::SmallVec;

use super::bits::{Frontier, has, ones, set};
use super::layout::Layout;
use super::model::Model;
use super::relation::{Mask, Relation};
use crate::lists::Lists;
use crate::order::{Component, positions};
use crate::zdd::Spec;
use crate::{Control, Reservation, Result};

/// The masks that open each level's table, in order. A row for each choice of the level follows,
/// and then a row for each bit of the next frontier.
const FIELDS: usize = 0;
const GUARDS: usize = 1;
/// The bits that carry over from the frontier before.
const KEPT: usize = 2;
/// The entering choices that can go with anything at all.
const ENTERING: usize = 3;
const MASKS: usize = 4;

pub(crate) struct Propagation {
    words: usize,
    fields: Vec<Range<usize>>,
    /// By level, last level first.
    tables: Lists<u64>,
    _room: Reservation,
}

impl Propagation {
    pub(super) fn new(
        model: &Model,
        component: &Component,
        order: &[u32],
        control: &Control,
    ) -> Result<Self> {
        let decision = |level: usize| component.members[order[level] as usize];
        let layout = Layout::new(component, order, |level| model.choices(decision(level)).len());
        let words = layout.words();
        let rows = layout
            .fields
            .iter()
            .zip(&layout.extents)
            .map(|(own, extent)| MASKS + own.len() + extent);
        let size = rows.sum::<usize>() * words;
        let room = control.memory().share(MOST_TABLE_BYTES).reserve(size * size_of::<u64>())?;

        let position = positions(order);
        let mut tables = Lists::with_capacity(order.len(), size);
        let (mut ahead, mut own) = (Relation::new(words), Vec::new());
        for level in (0..order.len()).rev() {
            control.check()?;
            let neighbours = component.graph.around(order[level]).iter();
            let later = neighbours.map(|&n| position[n as usize] as usize).filter(|&n| n > level);
            let row = |choice| {
                ahead.without(later.clone().map(|other| {
                    let field = &layout.fields[other];
                    let clashes = move |&its: &usize| {
                        !model.agree((decision(level), choice), (decision(other), its))
                    };
                    (field, (0..field.len()).filter(clashes))
                }))
            };
            own.clear();
            own.extend((0..layout.fields[level].len()).map(row));
            tables.push(table(&mut ahead, &own, &layout, level));
            ahead.insert(&layout.fields[level], own.iter().map(Option::as_deref));
        }
        Ok(Self { words, fields: layout.fields, tables, _room: room })
    }
}

/// Takes the entering decisions out of `ahead`, and gives the level's table. `own` has the row of
/// each choice that is possible.
fn table(ahead: &mut Relation, own: &[Option<Mask>], layout: &Layout, level: usize) -> Vec<u64> {
    let (Frontier { fields, guards, .. }, live) = (ahead.frontier(), ahead.live());
    let mut table = [fields, guards].concat();
    layout.entering[level].iter().for_each(|&later| ahead.remove(&layout.fields[later as usize]));
    let Frontier { fields: kept, rows, .. } = ahead.frontier();
    table.extend(kept);
    table.extend(live.iter().zip(kept).map(|(live, kept)| live & !kept));
    for row in own {
        table.extend((0..kept.len()).map(|word| row.as_ref().map_or(0, |row| row[word])));
    }
    table.extend(&rows[..layout.extents[level] * kept.len()]);
    table
}

/// Tables are indexed in 32 bits. A frontier wide enough to need more has far too many states.
const MOST_TABLE_BYTES: usize = u32::MAX as usize;

impl Spec for Propagation {
    fn levels(&self) -> usize {
        self.fields.len()
    }

    fn choices(&self, level: usize) -> usize {
        self.fields[level].len()
    }

    fn words(&self) -> usize {
        self.words
    }

    fn start(&self, state: &mut [u64]) {
        self.fields[0].clone().for_each(|bit| set(state, bit));
    }

    #[inline(always)]
    fn step(&self, level: usize, choice: usize) -> impl FnMut(&mut [u64]) -> bool {
        let table = &self.tables[self.levels() - 1 - level];
        let (chosen, choices) = (self.fields[level].start + choice, self.choices(level));
        let mut scratch = SmallVec::<[u64; 8]>::from_elem(0, 2 * self.words);
        #[inline(always)]
        move |state| {
            if !has(state, chosen) {
                return false;
            }
            let words = state.len();
            let mask = |index: usize| &table[index * words..][..words];
            let rows = &table[(MASKS + choices) * words..];
            let next = Frontier { fields: mask(FIELDS), guards: mask(GUARDS), rows };
            let (pending, support) = scratch[..2 * words].split_at_mut(words);
            pending.fill(0);
            for word in 0..words {
                state[word] = state[word] & mask(KEPT)[word] | mask(ENTERING)[word];
            }
            for bit in ones(mask(ENTERING)) {
                state[bit / 64] &= !(u64::from(!next.is_viable(state, bit)) << (bit % 64));
            }
            next.narrow(state, mask(MASKS + choice), pending)
                && next.propagate(state, pending, support)
        }
    }
}
