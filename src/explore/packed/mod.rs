//! States as a few machine words, and the exact set of those seen.

mod bits;
mod codec;
mod dictionary;
mod naming;
mod pages;
mod part;
mod table;
mod whole;

pub use bits::{BitField, Bits};
pub use codec::{Codec, FieldLayout, SlotIndex};
pub use dictionary::PartHash;
pub use naming::Naming;
pub use pages::{Pages, Zeroable, prefetch};
pub use part::{Part, PartKey};
pub use table::StateTable;

/// The words in a state: `N`, or the number given at run time where `N` is 0.
#[inline(always)]
pub fn width<const N: usize>(words: usize) -> usize {
    if N == 0 { words } else { N }
}

/// Calls a function that is generic over the width, so that the common widths get code of their
/// own.
macro_rules! by_width {
    ($words:expr, $receiver:ident . $method:ident ( $($argument:expr),* )) => {
        match $words {
            1 => $receiver.$method::<1>($($argument),*),
            2 => $receiver.$method::<2>($($argument),*),
            _ => $receiver.$method::<0>($($argument),*),
        }
    };
}
pub(super) use by_width;

/// Gives each state in a list more words. New bits are always added at the top, so nothing else
/// changes.
pub fn widen(states: &mut Vec<u64>, from: usize, to: usize) {
    if from != to {
        let padded = states.chunks_exact(from).flat_map(|state| {
            state
                .iter()
                .copied()
                .chain(std::iter::repeat_n(0, to - from))
        });
        *states = padded.collect();
    }
}
