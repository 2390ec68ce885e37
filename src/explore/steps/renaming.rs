//! One thread's record of what each part names, and of what renaming makes of it. With it, a state
//! is renumbered without the codec's lock.

use rustc_hash::FxHashMap;

use super::{Interruption, StateSpace};
use crate::explore::packed::{Part, PartHash, PartKey, SlotIndex};
use crate::explore::thresholds::{MAX_CACHED_RENAMINGS, NAMES_IN_A_WORD};

/// What a part names.
pub struct Names<'a> {
    pub all: &'a [u32],
    /// Those whose order tells them apart.
    pub ranked: &'a [u32],
}

/// Where a part's names are in [`Renamer::names`].
#[derive(Clone, Copy)]
struct NameRange {
    first: u32,
    all: u32,
    ranked: u32,
}

pub struct Renamer<'s> {
    space: &'s StateSpace<'s>,
    /// By a part's slot, and then by its number.
    ranges: Vec<Vec<NameRange>>,
    names: Vec<u32>,
    /// From a part's slot and number and its new names, a byte each, to its new number.
    renamed: FxHashMap<(u64, u64), u32>,
    /// The same where the names do not fit in a word.
    renamed_at_length: FxHashMap<(u64, Vec<u32>), u32>,
    heap_lengths: FxHashMap<u32, u32>,
}

impl<'s> Renamer<'s> {
    pub fn new(space: &'s StateSpace<'s>) -> Renamer<'s> {
        let (ranges, names, renamed, renamed_at_length, heap_lengths) = Default::default();
        Renamer {
            space,
            ranges,
            names,
            renamed,
            renamed_at_length,
            heap_lengths,
        }
    }

    #[inline(always)]
    pub fn names(&mut self, slot: SlotIndex, code: u32) -> Names<'_> {
        let known = self.ranges.get(slot as usize);
        let known = known.and_then(|it| it.get(code as usize).copied());
        let range = known.unwrap_or_else(|| self.catch_up(slot, code));
        let all = &self.names[range.first as usize..][..range.all as usize];
        let ranked = &all[..all.len().min(range.ranked as usize)];
        Names { all, ranked }
    }

    #[cold]
    fn catch_up(&mut self, slot: SlotIndex, wanted: u32) -> NameRange {
        let codec = self.space.codec.read();
        let dictionary = codec.dictionary_at(slot);
        self.ranges.resize_with(codec.slots().len(), Vec::new);
        let ranges = &mut self.ranges[slot as usize];
        for (code, part) in dictionary.parts().iter().enumerate().skip(ranges.len()) {
            let names = dictionary.names(code as u32);
            ranges.push(NameRange {
                first: self.names.len() as u32,
                all: names.len() as u32,
                ranked: codec.naming.ranked(part, names.len()) as u32,
            });
            self.names.extend_from_slice(names);
        }
        ranges[wanted as usize]
    }

    /// A part's number after all that it names has been given its entry of `numbers`, counted from
    /// `first`.
    #[inline(always)]
    pub fn rename(
        &mut self,
        slot: SlotIndex,
        code: u32,
        numbers: &[u32],
        first: u32,
    ) -> Result<u32, Interruption> {
        let names = self.names(slot, code).all;
        let (mut is_changed, mut packed) = (false, 0);
        for &name in names {
            let new = numbers[(name - first) as usize];
            is_changed |= new != name;
            packed = packed << 8 | u64::from(new - first);
        }
        if !is_changed {
            return Ok(code);
        }
        let part = u64::from(slot) << 32 | u64::from(code);
        if names.len() > NAMES_IN_A_WORD || numbers.len() > 256 {
            let new_names = names.iter().map(|name| numbers[(name - first) as usize]);
            let key = (part, new_names.collect());
            if let Some(&renamed) = self.renamed_at_length.get(&key) {
                return Ok(renamed);
            }
            let renamed = self.intern_renamed(slot, code, numbers, first)?;
            return Ok(*self.renamed_at_length.entry(key).or_insert(renamed));
        }
        if let Some(&renamed) = self.renamed.get(&(part, packed)) {
            return Ok(renamed);
        }
        let renamed = self.intern_renamed(slot, code, numbers, first)?;
        Ok(*self.renamed.entry((part, packed)).or_insert(renamed))
    }

    #[cold]
    fn intern_renamed(
        &mut self,
        slot: SlotIndex,
        code: u32,
        numbers: &[u32],
        first: u32,
    ) -> Result<u32, Interruption> {
        if self.renamed.len() + self.renamed_at_length.len() > MAX_CACHED_RENAMINGS {
            self.renamed.clear();
            self.renamed_at_length.clear();
        }
        let codec = self.space.codec.read();
        let (key, mut part) = (
            codec.slots()[slot as usize].key,
            codec.part_at(slot, code).clone(),
        );
        codec.visit_names(&mut part, &mut |name| {
            *name = numbers[(*name - first) as usize]
        });
        let hash = PartHash::of(&part);
        if let Some(known) = codec.dictionary_at(slot).find(hash, &part) {
            return Ok(known);
        }
        drop(codec);
        self.space
            .with_codec(|codec| codec.intern(key, hash, part).1)
    }

    /// The number of the part which says that there are so many objects.
    #[inline(always)]
    pub fn heap_length(&mut self, length: u32) -> Result<u32, Interruption> {
        if let Some(&code) = self.heap_lengths.get(&length) {
            return Ok(code);
        }
        let part = Part::HeapLength(length);
        let (_, code) = (self.space)
            .with_codec(|codec| codec.intern(PartKey::HeapLength, PartHash::of(&part), part))?;
        Ok(*self.heap_lengths.entry(length).or_insert(code))
    }
}
