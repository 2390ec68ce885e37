//! The values that a part has had, each with its number.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Part;

pub struct Dictionary {
    /// The first is the part's value in the blank state, and names nothing.
    parts: Vec<Part>,
    /// A hash table with linear probing. An entry has half a hash above a part's number plus 1, so
    /// neither a miss nor growing has to look at any part.
    index: Vec<u64>,
    /// What all the parts name, one after another, and where each part's names end. Both stay
    /// empty until a part names something.
    names: Vec<u32>,
    name_ends: Vec<u32>,
}

/// Half the hash of a part.
#[derive(Clone, Copy, Debug)]
pub struct PartHash(u32);

impl PartHash {
    #[inline]
    pub fn of(part: &Part) -> PartHash {
        let hash = FxBuildHasher.hash_one(part);
        PartHash((hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32)
    }
}

impl Dictionary {
    pub fn new(blank: Part) -> Dictionary {
        let mut dictionary = Dictionary {
            parts: Vec::new(),
            index: vec![0; 4],
            names: Vec::new(),
            name_ends: Vec::new(),
        };
        dictionary.add(PartHash::of(&blank), blank, &[]);
        dictionary
    }

    #[inline(always)]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Whether any of its parts names something.
    #[inline(always)]
    pub fn names_any(&self) -> bool {
        !self.names.is_empty()
    }

    /// What the part with this number names.
    #[inline(always)]
    pub fn names(&self, code: u32) -> &[u32] {
        let end = |code: u32| {
            self.name_ends
                .get(code as usize)
                .map_or(0, |&it| it as usize)
        };
        &self.names[end(code.wrapping_sub(1))..end(code)]
    }

    #[inline]
    pub fn find(&self, hash: PartHash, part: &Part) -> Option<u32> {
        let mut at = self.home(hash);
        while let entry @ 1.. = self.index[at] {
            let code = entry as u32 - 1;
            if (entry >> 32) as u32 == hash.0 && self.parts[code as usize] == *part {
                return Some(code);
            }
            at = (at + 1) & (self.index.len() - 1);
        }
        None
    }

    /// Adds a part that is new, and gives its number.
    pub fn add(&mut self, hash: PartHash, part: Part, names: &[u32]) -> u32 {
        if self.names_any() || !names.is_empty() {
            self.name_ends.resize(self.parts.len(), 0);
            self.names.extend_from_slice(names);
            self.name_ends.push(self.names.len() as u32);
        }
        self.parts.push(part);
        if 2 * self.parts.len() > self.index.len() {
            let larger = vec![0; 2 * self.index.len()];
            let entries = std::mem::replace(&mut self.index, larger).into_iter();
            entries.filter(|&it| it != 0).for_each(|it| self.enter(it));
        }
        self.enter(u64::from(hash.0) << 32 | self.parts.len() as u64);
        self.parts.len() as u32 - 1
    }

    /// It rises with the hash, so growing moves the entries in order.
    #[inline(always)]
    fn home(&self, hash: PartHash) -> usize {
        ((u64::from(hash.0) * self.index.len() as u64) >> 32) as usize
    }

    fn enter(&mut self, entry: u64) {
        let mut at = self.home(PartHash((entry >> 32) as u32));
        while self.index[at] != 0 {
            at = (at + 1) & (self.index.len() - 1);
        }
        self.index[at] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bytecode::Value;

    #[test]
    fn parts_keep_their_numbers_and_names_while_it_grows() {
        let cell = |number| Part::Cell(Value::Int(number));
        let mut dictionary = Dictionary::new(cell(0));
        for number in 1..100 {
            let names = if number % 10 == 3 {
                &[7, number][..]
            } else {
                &[]
            };
            let part = cell(number.into());
            assert_eq!(dictionary.add(PartHash::of(&part), part, names), number);
        }
        let find = |number| dictionary.find(PartHash::of(&cell(number)), &cell(number));
        assert!((0..100).all(|number| find(number) == Some(number as u32)));
        assert_eq!(find(100), None);
        assert_eq!(dictionary.names(13), [7, 13]);
        assert!(
            [0, 2, 4, 99]
                .iter()
                .all(|&it| dictionary.names(it).is_empty())
        );
    }
}
