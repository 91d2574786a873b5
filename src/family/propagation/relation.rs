//! Which pairs of choices on a frontier can go together, through everything that lies ahead.

use std::ops::Range;

use smallvec::SmallVec;

use super::bits::{Frontier, clear, has, ones, set};

pub(super) type Mask = SmallVec<[u64; 4]>;

/// A [`Frontier`] while the backward pass moves it from the last level to the first.
pub(super) struct Relation {
    fields: Mask,
    guards: Mask,
    rows: Vec<u64>,
}

impl Relation {
    pub(super) fn new(words: usize) -> Self {
        let none = Mask::from_elem(0, words);
        Self { fields: none.clone(), guards: none, rows: vec![0; 64 * words * words] }
    }

    pub(super) fn frontier(&self) -> Frontier<'_> {
        Frontier { fields: &self.fields, guards: &self.guards, rows: &self.rows }
    }

    fn row(&mut self, bit: usize) -> &mut [u64] {
        let words = self.fields.len();
        &mut self.rows[bit * words..][..words]
    }

    /// The choices that are possible at all: those that go with themselves.
    pub(super) fn live(&self) -> Mask {
        let mut live = self.fields.clone();
        for bit in
            ones(&self.fields).filter(|&bit| !has(&self.rows[bit * self.fields.len()..], bit))
        {
            clear(&mut live, bit);
        }
        live
    }

    /// What is left of the frontier once the `barred` choices of some decisions are ruled out,
    /// each decision given by its field. `None` if that leaves some decision no choice.
    pub(super) fn without<'a>(
        &self,
        barred: impl Iterator<Item = (&'a Range<usize>, impl Iterator<Item = usize>)>,
    ) -> Option<Mask> {
        let [mut pending, mut support] = [(); 2].map(|()| Mask::from_elem(0, self.fields.len()));
        let mut left = self.live();
        for (field, choices) in barred {
            choices.for_each(|choice| clear(&mut left, field.start + choice));
            set(&mut pending, field.end);
        }
        self.frontier().propagate(&mut left, &mut pending, &mut support).then_some(left)
    }

    /// The rows keep the field's bits until the next [`insert`](Self::insert).
    pub(super) fn remove(&mut self, field: &Range<usize>) {
        field.clone().for_each(|bit| clear(&mut self.fields, bit));
        clear(&mut self.guards, field.end);
    }

    /// Adds a decision, given the row of each of its choices that is possible. Two choices of other
    /// decisions now go together only if some choice of this one goes with both.
    pub(super) fn insert<'a>(
        &mut self,
        field: &Range<usize>,
        own: impl Iterator<Item = Option<&'a [u64]>>,
    ) {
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
