//! Sets of open choices, packed as one field of bits per decision.
//!
//! A clear *guard* bit follows each field. Adding all-ones to a field carries into its guard
//! exactly when the field is not empty, so one addition tests every field at once.

#[inline(always)]
pub(super) fn has(bits: &[u64], bit: usize) -> bool {
    bits[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub(super) fn set(bits: &mut [u64], bit: usize) {
    bits[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub(super) fn clear(bits: &mut [u64], bit: usize) {
    bits[bit / 64] &= !(1 << (bit % 64));
}

/// The set bits, lowest first.
#[inline(always)]
pub(super) fn ones(bits: &[u64]) -> impl Iterator<Item = usize> {
    bits.iter().enumerate().flat_map(|(index, &word)| {
        let rest = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rest.take_while(|&rest| rest != 0)
            .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
    })
}

/// Finds the fields that are not empty, a word at a time from the lowest.
#[derive(Default)]
pub(super) struct Occupancy {
    carry: bool,
}

impl Occupancy {
    /// The guards, in this word, of the `fields` in which `bits` has something.
    #[inline(always)]
    pub(super) fn next(&mut self, bits: u64, fields: u64) -> u64 {
        let (sum, first) = bits.overflowing_add(fields);
        let (sum, second) = sum.overflowing_add(self.carry.into());
        self.carry = first | second;
        sum & !fields
    }
}

/// The choices that are open on one frontier, and which of them can go together.
#[derive(Clone, Copy)]
pub(super) struct Frontier<'a> {
    /// Every bit of every field.
    pub(super) fields: &'a [u64],
    pub(super) guards: &'a [u64],
    /// For each bit, a state's worth of words: the choices that can go with that one.
    pub(super) rows: &'a [u64],
}

impl Frontier<'_> {
    #[inline(always)]
    fn row(&self, bit: usize, words: usize) -> &[u64] {
        &self.rows[bit * words..][..words]
    }

    /// Whether every decision keeps a choice if `state` is narrowed to `mask`.
    #[inline(always)]
    fn survives(&self, state: &[u64], mask: &[u64]) -> bool {
        let (mut occupancy, mut missing) = (Occupancy::default(), 0);
        for word in 0..state.len() {
            missing |=
                occupancy.next(state[word] & mask[word], self.fields[word]) ^ self.guards[word];
        }
        missing == 0
    }

    /// Whether the choice at `bit` leaves every decision of `state` a choice.
    #[inline(always)]
    pub(super) fn is_viable(&self, state: &[u64], bit: usize) -> bool {
        self.survives(state, self.row(bit, state.len()))
    }

    /// Narrows `state` to `mask`, and marks in `pending` the guard of each field that is now
    /// smaller than in either: only those can imply anything that neither knew.
    #[inline(always)]
    pub(super) fn narrow(&self, state: &mut [u64], mask: &[u64], pending: &mut [u64]) -> bool {
        let [mut left, mut lost_by_state, mut lost_by_mask] =
            std::array::from_fn(|_| Occupancy::default());
        let mut missing = 0;
        for word in 0..state.len() {
            let (own, mask, fields) = (state[word], mask[word], self.fields[word]);
            state[word] = own & mask;
            missing |= left.next(own & mask, fields) ^ self.guards[word];
            pending[word] |=
                lost_by_state.next(own & !mask, fields) & lost_by_mask.next(mask & !own, fields);
        }
        missing == 0
    }

    /// Narrows `state` to what each `pending` field's open choices can go with, until none is
    /// pending. False if some decision is left with no choice.
    #[inline(always)]
    pub(super) fn propagate(
        &self,
        state: &mut [u64],
        pending: &mut [u64],
        support: &mut [u64],
    ) -> bool {
        let words = state.len();
        while let Some(word) = pending.iter().position(|&word| word != 0) {
            let mut bit = word * 64 + pending[word].trailing_zeros() as usize;
            pending[word] &= pending[word] - 1;
            support.fill(0);
            while bit > 0 && has(self.fields, bit - 1) {
                bit -= 1;
                let open = u64::from(has(state, bit)).wrapping_neg();
                support
                    .iter_mut()
                    .zip(self.row(bit, words))
                    .for_each(|(any, row)| *any |= row & open);
            }
            if !self.narrow(state, support, pending) {
                return false;
            }
        }
        true
    }
}
