//! What one way of a step does.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::explore::steps::partial_order::{CellSet, Footprint};
use crate::explore::steps::{Flags, Mask};
use crate::verdict::Standings;

/// The words of a leaf before its changes.
const HEADER_WORDS: usize = 2;

/// The words of a leaf, for states of so many words.
#[inline(always)]
pub fn leaf_words(words: usize) -> usize {
    HEADER_WORDS + 2 * words
}

/// What a search for safety violations needs to know of a way.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub flags: Flags,
    /// One bit for each name of a section that the process is inside, folded into sixteen; and
    /// those that it is in alone.
    pub inside: u16,
    pub exclusive: u16,
    /// The same bits for the sections that the way passes within an atomic action.
    pub passes: u16,
}

/// What the other properties need to know of a way. There are few of these, so a leaf has only the
/// number of its own.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Bearing {
    /// What it adds to the state's standings.
    pub standings: Standings<Mask>,
    pub advanced: Mask,
}

/// Its words are its marks, its bearing and label, the bits of a state that it keeps, and those that
/// it sets.
#[derive(Clone, Copy)]
pub struct Leaf<'a>(pub &'a [AtomicU64]);

impl Leaf<'_> {
    pub fn header(marks: Marks, bearing: u32, label: u32) -> [u64; HEADER_WORDS] {
        let parts = [marks.passes, marks.exclusive, marks.inside, marks.flags.0];
        let marks = parts
            .into_iter()
            .fold(0, |word, it| word << 16 | u64::from(it));
        [marks, u64::from(label) << 32 | u64::from(bearing)]
    }

    #[inline(always)]
    pub fn marks(self) -> Marks {
        let word = self.0[0].load(Relaxed);
        Marks {
            flags: Flags(word as u16),
            inside: (word >> 16) as u16,
            exclusive: (word >> 32) as u16,
            passes: (word >> 48) as u16,
        }
    }

    #[inline(always)]
    pub fn bearing(self) -> u32 {
        self.0[1].load(Relaxed) as u32
    }

    #[inline(always)]
    pub fn label(self) -> u32 {
        (self.0[1].load(Relaxed) >> 32) as u32
    }

    /// It is where the label would be, and means something only where no graph is built.
    #[inline(always)]
    pub fn footprint(self) -> Footprint {
        let [reads, writes] = [self.label() as CellSet, (self.label() >> 16) as CellSet];
        Footprint { reads, writes }
    }

    pub fn label_for(footprint: Footprint) -> u32 {
        u32::from(footprint.writes) << 16 | u32::from(footprint.reads)
    }

    /// Appends the state that the way leads to.
    #[inline(always)]
    pub fn apply(self, state: &[u64], out: &mut Vec<u64>) {
        let (kept, set) = self.0[HEADER_WORDS..][..2 * state.len()].split_at(state.len());
        let words = state.iter().zip(kept).zip(set);
        out.extend(words.map(|((word, kept), set)| word & kept.load(Relaxed) | set.load(Relaxed)));
    }
}
