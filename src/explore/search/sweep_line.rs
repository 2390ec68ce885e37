//! Keeps a deep, narrow search out of the large table, where each state costs a miss of every cache.
//!
//! This is the sweep-line method of Christensen, Kristensen and Mailund, "A sweep-line method for
//! state space exploration" (TACAS 2001). The measure of progress is the number of one part, such
//! as a counter. Parts are numbered as they are met, so a part that keeps taking new values keeps
//! rising. States behind the line are only listed, and those ahead of it are in a small table.
//!
//! Nothing is assumed. A state's measure tells which of the three places could hold it, so it is
//! looked for in the right one. If that is the list, the sweep ends and the table takes all.

use crate::explore::Limit;
use crate::explore::packed::{BitField, Bits, SlotIndex, StateTable, width};
use crate::explore::steps::StateSpace;
use crate::explore::thresholds::{LEAST_SWEPT_VALUES, YOUNG_STATES};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Its measure was known before the sweep began, so it belongs in the large table.
    Old,
    Retired,
    Young,
}

pub struct SweepLine {
    slot: SlotIndex,
    field: BitField,
    epoch: u32,
    bits: Bits,
    words: usize,
    /// The least measures of the retired states and of the young ones.
    floor: u32,
    line: u32,
    retired: Vec<u64>,
    young: Vec<u64>,
    young_table: StateTable,
}

impl SweepLine {
    /// Follows the part that has come furthest in all the states of a level, if any has come far.
    pub fn start(
        space: &StateSpace<'_>,
        level: &[u64],
        words: usize,
    ) -> Result<Option<SweepLine>, Limit> {
        let codec = space.codec.read();
        let least = |field: &BitField| {
            level
                .chunks_exact(words)
                .map(|it| field.get(codec.bits, it))
                .min()
        };
        let furthest = (codec.slots().iter().map(|it| least(&it.field)).zip(0..)).max();
        let Some((_, slot)) = furthest.filter(|it| it.0 >= Some(LEAST_SWEPT_VALUES)) else {
            return Ok(None);
        };
        let floor = codec.dictionary_at(slot).parts().len() as u32;
        Ok(Some(SweepLine {
            slot,
            field: codec.field_at(slot).clone(),
            epoch: codec.epoch,
            bits: codec.bits,
            words,
            floor,
            line: floor,
            retired: Vec::new(),
            young: Vec::new(),
            young_table: StateTable::with_slots(4 * YOUNG_STATES, words)?,
        }))
    }

    pub fn words_held(&self) -> usize {
        self.retired.len() + self.young.len()
    }

    pub fn into_states(mut self) -> Vec<u64> {
        self.retired.append(&mut self.young);
        self.retired
    }

    #[inline(always)]
    fn measure<const N: usize>(&self, state: &[u64]) -> u32 {
        match N {
            1 => self.bits.gather(state[0], self.field.first_mask()) as u32,
            _ => self.field.get(self.bits, state),
        }
    }

    #[inline(always)]
    pub fn place_of<const N: usize>(&self, state: &[u64]) -> Place {
        match self.measure::<N>(state) {
            measure if measure >= self.line => Place::Young,
            measure if measure >= self.floor => Place::Retired,
            _ => Place::Old,
        }
    }

    /// Gets ready for the successors of a level, and says whether the sweep can go on with them.
    #[inline(always)]
    pub fn advance<const N: usize>(
        &mut self,
        space: &StateSpace<'_>,
        level: &[u64],
        successors: &[u64],
    ) -> bool {
        let words = width::<N>(self.words);
        if self.epoch != space.epoch() {
            let codec = space.codec.read();
            (self.epoch, self.field) = (codec.epoch, codec.field_at(self.slot).clone());
        }
        if self.young.len() > YOUNG_STATES * words {
            self.retire_behind::<N>(level);
            if self.young.len() > YOUNG_STATES * words * 3 / 4 {
                return false;
            }
        }
        let mut places = successors
            .chunks_exact(words)
            .map(|it| self.place_of::<N>(it));
        places.all(|place| place != Place::Retired)
    }

    #[inline(never)]
    fn retire_behind<const N: usize>(&mut self, level: &[u64]) {
        let words = width::<N>(self.words);
        let least = level
            .chunks_exact(words)
            .map(|it| self.measure::<N>(it))
            .min();
        // The line stays a little behind, since a race can set a counter back.
        let ahead = least.unwrap_or(0).saturating_sub(self.line);
        self.line += ahead - ahead / 8;
        self.young_table.clear();
        for state in std::mem::take(&mut self.young).chunks_exact(words) {
            if self.place_of::<N>(state) == Place::Young {
                self.insert::<N>(state);
            } else {
                self.retired.extend_from_slice(state);
            }
        }
    }

    /// Adds a young state, and says whether it is new.
    #[inline(always)]
    pub fn insert<const N: usize>(&mut self, state: &[u64]) -> bool {
        let is_new = self
            .young_table
            .insert::<N>(state, self.young_table.home(state));
        if is_new {
            self.young.extend_from_slice(state);
        }
        is_new
    }
}
