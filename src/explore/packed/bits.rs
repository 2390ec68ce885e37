//! Fields whose bits need not be next to each other.
//!
//! A field that outgrows its width takes one more bit from the top of the state. That bit is 0 in
//! every state seen so far, so none of them has to be packed again.

/// Gathers and scatters bits, with one instruction where the processor has it.
#[derive(Clone, Copy, Debug)]
pub struct Bits {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    in_hardware: bool,
}

impl Bits {
    pub fn detect() -> Bits {
        #[cfg(target_arch = "x86_64")]
        return Bits {
            in_hardware: std::arch::is_x86_feature_detected!("bmi2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        Bits { in_hardware: false }
    }

    /// The bits of `word` under `mask`, packed together.
    #[inline(always)]
    pub fn gather(self, word: u64, mask: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.in_hardware {
            let packed;
            // SAFETY: the processor has BMI2, and the instruction touches only these registers. The
            // intrinsic would need every caller compiled for BMI2 in order to be inlined.
            unsafe {
                std::arch::asm!("pext {}, {}, {}", lateout(reg) packed, in(reg) word, in(reg) mask,
                    options(pure, nomem, nostack, preserves_flags));
            }
            return packed;
        }
        runs(mask).fold(0, |packed, (from, to, ones)| {
            packed | (word >> from & ones) << to
        })
    }

    /// The low bits of `packed`, spread out under `mask`.
    #[inline(always)]
    pub fn scatter(self, packed: u64, mask: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.in_hardware {
            let word;
            // SAFETY: as in `gather`.
            unsafe {
                std::arch::asm!("pdep {}, {}, {}", lateout(reg) word, in(reg) packed, in(reg) mask,
                    options(pure, nomem, nostack, preserves_flags));
            }
            return word;
        }
        runs(mask).fold(0, |word, (from, to, ones)| {
            word | (packed >> to & ones) << from
        })
    }
}

/// Each run of ones in a mask: where it starts in the word, where in the packed value, and its ones
/// moved to the bottom.
#[inline(always)]
fn runs(mut mask: u64) -> impl Iterator<Item = (u32, u32, u64)> {
    let mut packed = 0;
    std::iter::from_fn(move || {
        let start = (mask != 0).then(|| mask.trailing_zeros())?;
        let length = (mask >> start).trailing_ones();
        let ones = u64::MAX >> (64 - length);
        mask &= !(ones << start);
        packed += length;
        Some((start, packed - length, ones))
    })
}

/// The bits of a field that lie in one word.
#[derive(Clone, Copy, Debug)]
pub struct FieldPiece {
    pub mask: u64,
    pub word: u32,
    /// How many of the field's bits lie in earlier pieces.
    shift: u32,
}

/// Where one part of a state lies. With no bits, it is always 0.
#[derive(Clone, Debug, Default)]
pub struct BitField {
    pieces: Vec<FieldPiece>,
    width: u32,
}

impl BitField {
    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// All its bits, where states are one word.
    pub fn first_mask(&self) -> u64 {
        self.pieces.first().map_or(0, |piece| piece.mask)
    }

    /// Adds a bit that lies above all that it has.
    pub fn extend(&mut self, word: u32, bit: u32) {
        let shift = self.width;
        self.width += 1;
        match self.pieces.last_mut() {
            Some(last) if last.word == word => last.mask |= 1 << bit,
            _ => self.pieces.push(FieldPiece {
                mask: 1 << bit,
                word,
                shift,
            }),
        }
    }

    /// Words that the state lacks count as 0.
    #[inline(always)]
    pub fn get(&self, bits: Bits, state: &[u64]) -> u32 {
        let part = |piece: &FieldPiece| {
            bits.gather(
                state.get(piece.word as usize).map_or(0, |word| *word),
                piece.mask,
            )
        };
        self.pieces
            .iter()
            .fold(0, |code, piece| code | part(piece) << piece.shift) as u32
    }

    #[inline(always)]
    pub fn put(&self, bits: Bits, state: &mut [u64], code: u32) {
        for piece in &self.pieces {
            let word = &mut state[piece.word as usize];
            *word = *word & !piece.mask | bits.scatter(u64::from(code) >> piece.shift, piece.mask);
        }
    }

    /// Its words and masks, from its highest bits to its lowest. `most` is told how many bits are
    /// left, and says how many of them the next mask may have.
    #[inline(always)]
    pub fn slices(
        &self,
        bits: Bits,
        most: impl Fn(u32) -> u32,
    ) -> impl Iterator<Item = (u32, u64)> {
        let (mut pieces, mut left) = (&self.pieces[..], self.width());
        std::iter::from_fn(move || {
            let (piece, lower) = pieces.split_last()?;
            let count = most(left).min(left - piece.shift);
            left -= count;
            if left == piece.shift {
                pieces = lower;
            }
            let ones = ((1 << count) - 1) << (left - piece.shift);
            Some((piece.word, bits.scatter(ones, piece.mask)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_code_agrees_with_the_processor() {
        let (portable, native) = (Bits { in_hardware: false }, Bits::detect());
        assert_eq!(portable.gather(0b1011_0100, 0b1111_0010), 0b10110);
        assert_eq!(portable.scatter(0b10110, 0b1111_0010), 0b1011_0000);
        let mut word = 1u64;
        for mask in [0, 1, u64::MAX, 1 << 63, 0xF0F0_0000_1234_5678]
            .into_iter()
            .cycle()
            .take(500)
        {
            word = word.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            assert_eq!(portable.gather(word, mask), native.gather(word, mask));
            assert_eq!(portable.scatter(word, mask), native.scatter(word, mask));
        }
    }

    #[test]
    fn a_field_keeps_its_value_when_it_grows_into_another_word() {
        let (bits, mut field, mut state) = (Bits::detect(), BitField::default(), [0, 0]);
        field.extend(0, 3);
        field.extend(0, 40);
        field.put(bits, &mut state, 3);
        field.extend(1, 7);
        assert_eq!(field.get(bits, &state), 3);
        field.put(bits, &mut state, 6);
        assert_eq!((field.get(bits, &state), state), (6, [1 << 40, 1 << 7]));
        let slices = |most| Vec::from_iter(field.slices(bits, |_| most));
        assert_eq!(slices(1), [(1, 1 << 7), (0, 1 << 40), (0, 1 << 3)]);
        assert_eq!(slices(8), [(1, 1 << 7), (0, 1 << 40 | 1 << 3)]);
    }
}
