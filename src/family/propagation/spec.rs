//! The frontier machine of a [`Model`] in one order.
//!
//! A state holds the choices still open to each undecided decision that touches a decided one.
//! One backward pass first works out, for every level, which pairs of those choices can still go
//! together through everything that lies ahead. Making a choice is then an AND with its row, which
//! rules out at once what the published method discovers only levels later.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::bits::{Frontier, clear, has, ones, set};
use super::model::Model;
use crate::lists::Lists;
use crate::order::Component;
use crate::zdd::Spec;
use crate::{Control, Reservation, Result};

/// Where the fields lie in a state. Everything here is indexed by level.
struct Layout {
    /// Each decision's field. Its guard is the next bit.
    fields: Vec<Range<usize>>,
    /// The levels whose decisions get their field once this one is made.
    entering: Lists<u32>,
    /// The bits in use once this decision is made.
    extents: Vec<usize>,
}

impl Layout {
    fn new(component: &Component, order: &[u32], size: impl Fn(usize) -> usize) -> Self {
        let entering = component.graph.entering(order);
        let (mut fields, mut extents) = (vec![0..0; order.len()], Vec::with_capacity(order.len()));
        let mut used = FixedBitSet::with_capacity(size(0) + 1);
        fields[0] = 0..size(0);
        for level in 0..order.len() {
            used.remove_range(fields[level].start..fields[level].end + 1);
            for later in entering[level].iter().map(|&later| later as usize) {
                let start = first_gap(&used, size(later) + 1);
                fields[later] = start..start + size(later);
                used.grow(fields[later].end + 1);
                used.insert_range(start..fields[later].end + 1);
            }
            extents.push(used.maximum().unwrap_or(0));
        }
        Self { fields, entering, extents }
    }

    fn words(&self) -> usize {
        self.fields.iter().map(|field| field.end / 64 + 1).max().unwrap_or(1)
    }
}

/// The start of the first run of `length` clear bits.
fn first_gap(used: &FixedBitSet, length: usize) -> usize {
    let mut start = 0;
    for taken in used.ones() {
        if taken - start >= length {
            break;
        }
        start = taken + 1;
    }
    start
}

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

        let position = crate::order::positions(order);
        let mut tables = Lists::with_capacity(order.len(), size);
        let mut ahead = Relation::new(words);
        let mut table = Vec::new();
        for level in (0..order.len()).rev() {
            if words > 1 {
                control.check()?;
            }
            let neighbours =
                component.graph.around(order[level]).iter().map(|&n| position[n as usize] as usize);
            let own = (0..layout.fields[level].len()).map(|index| {
                let later = neighbours.clone().filter(|&other| other > level);
                later.map(move |other| (index, other))
            });
            table.clear();
            table.resize(MASKS * words, 0);
            for later in own {
                let mut row = ahead.live();
                let mut pending = Mask::from_elem(0, words);
                for (index, other) in later {
                    let field = &layout.fields[other];
                    set(&mut pending, field.end);
                    for (rival, bit) in field.clone().enumerate() {
                        if !model.agree((decision(level), index), (decision(other), rival)) {
                            clear(&mut row, bit);
                        }
                    }
                }
                let possible = ahead.frontier().propagate(
                    &mut row,
                    &mut pending,
                    &mut Mask::from_elem(0, words),
                );
                table.extend(row.iter().map(|&word| if possible { word } else { 0 }));
            }
            table[FIELDS * words..][..words].copy_from_slice(&ahead.fields);
            table[GUARDS * words..][..words].copy_from_slice(&ahead.guards);
            let live = ahead.live();
            let own_rows = table.len();
            table.extend_from_slice(&ahead.rows[..layout.extents[level] * words]);

            layout.entering[level]
                .iter()
                .for_each(|&later| ahead.remove(&layout.fields[later as usize]));
            for word in 0..words {
                table[KEPT * words + word] = ahead.fields[word];
                table[ENTERING * words + word] = live[word] & !ahead.fields[word];
            }
            let possible =
                |row: &[u64]| level + 1 == order.len() || row.iter().any(|&word| word != 0);
            ahead.insert(
                &layout.fields[level],
                table[MASKS * words..own_rows]
                    .chunks(words)
                    .map(|row| possible(row).then_some(row)),
            );
            tables.push(table.iter().copied());
        }
        Ok(Self { words, fields: layout.fields, tables, _room: room })
    }
}

/// Tables are indexed in 32 bits. A frontier wide enough to need more has far too many states.
const MOST_TABLE_BYTES: usize = u32::MAX as usize;

type Mask = SmallVec<[u64; 4]>;

/// A [`Frontier`] while the backward pass moves it from the last level to the first.
struct Relation {
    fields: Mask,
    guards: Mask,
    rows: Vec<u64>,
}

impl Relation {
    fn new(words: usize) -> Self {
        let none = Mask::from_elem(0, words);
        Self { fields: none.clone(), guards: none, rows: vec![0; 64 * words * words] }
    }

    fn frontier(&self) -> Frontier<'_> {
        Frontier { fields: &self.fields, guards: &self.guards, rows: &self.rows }
    }

    fn row(&mut self, bit: usize) -> &mut [u64] {
        let words = self.fields.len();
        &mut self.rows[bit * words..][..words]
    }

    /// The choices that are possible at all: those that go with themselves.
    fn live(&self) -> Mask {
        let mut live = self.fields.clone();
        for bit in
            ones(&self.fields).filter(|&bit| !has(&self.rows[bit * self.fields.len()..], bit))
        {
            clear(&mut live, bit);
        }
        live
    }

    /// The rows keep the field's bits until the next [`insert`](Self::insert).
    fn remove(&mut self, field: &Range<usize>) {
        field.clone().for_each(|bit| clear(&mut self.fields, bit));
        clear(&mut self.guards, field.end);
    }

    /// Adds a decision, given the row of each of its choices that is possible. Two choices of other
    /// decisions now go together only if some choice of this one goes with both.
    fn insert<'a>(&mut self, field: &Range<usize>, own: impl Iterator<Item = Option<&'a [u64]>>) {
        let others = self.fields.clone();
        for (bit, given) in field.clone().zip(own) {
            let row = self.row(bit);
            row.fill(0);
            if let Some(given) = given {
                row.iter_mut()
                    .zip(given.iter().zip(&others))
                    .for_each(|(row, (a, b))| *row = a & b);
                set(row, bit);
            }
            set(&mut self.fields, bit);
        }
        set(&mut self.guards, field.end);

        let mut support = others.clone();
        for other in ones(&others) {
            support.fill(0);
            for bit in field.clone() {
                let row = self.row(bit);
                let together = u64::from(has(row, other)).wrapping_neg();
                support.iter_mut().zip(row).for_each(|(any, row)| *any |= *row & together);
            }
            for (word, row) in self.row(other).iter_mut().enumerate() {
                *row = support[word] & (*row | !others[word]);
            }
        }
    }
}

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
