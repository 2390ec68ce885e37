//! States are looked up a block at a time. A set of a block's rows is one word.

/// How many states are looked up together.
pub const BLOCK: usize = 64;

/// The places of the ones in a set of rows.
#[inline(always)]
pub fn places(mut rows: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (rows != 0).then(|| rows.trailing_zeros() as usize % BLOCK)?;
        rows &= rows - 1;
        Some(place)
    })
}

/// A state, and its place in the block last [looked up](super::Memo::look_up), if it is in it.
#[derive(Clone, Copy)]
pub struct BlockRow<'a> {
    pub state: &'a [u64],
    pub(super) place: usize,
}

impl<'a> BlockRow<'a> {
    #[inline(always)]
    pub fn alone(state: &'a [u64]) -> BlockRow<'a> {
        BlockRow {
            state,
            place: BLOCK,
        }
    }

    /// Those rows of a block that are in a set.
    #[inline(always)]
    pub fn among(rows: u64, block: &'a [u64], words: usize) -> impl Iterator<Item = BlockRow<'a>> {
        places(rows).map(move |place| BlockRow {
            state: &block[place * words..][..words],
            place,
        })
    }

    /// The rows of a block.
    #[inline(always)]
    pub fn all(block: &'a [u64], words: usize) -> impl Iterator<Item = BlockRow<'a>> {
        block
            .chunks_exact(words)
            .enumerate()
            .map(|(place, state)| BlockRow { state, place })
    }
}

/// The set of the rows whose links have this tag.
#[inline(always)]
pub fn rows_with(links: &[u32; BLOCK + 1], tag: u32) -> u64 {
    // Eight bytes of 0 or 1 become eight bits by one multiplication.
    let bytes: [u8; BLOCK] = std::array::from_fn(|place| u8::from(links[place] & tag != 0));
    let eights = bytes
        .as_chunks::<8>()
        .0
        .iter()
        .map(|eight| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56);
    eights.rev().fold(0, |rows, eight| rows << 8 | eight)
}
