//! Packs states. Each part of a state has a dictionary, and a field holds its number there, as wide
//! as the values seen so far need. This is the collapse compression of Spin (Holzmann, "State
//! compression in SPIN", 1997).
//!
//! Nothing is lost, because a dictionary only grows and keeps each part whole. Number 0 is the
//! part's blank value, so a part that first appears late in the search is blank in all the states
//! packed before. The *epoch* counts the changes to the fields.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dictionary::{Dictionary, PartHash};
use super::whole::blank_of;
use super::{BitField, Bits, Naming, Part, PartKey};
use crate::bytecode::{Home, ObjectId};
use crate::explore::thresholds::FIRST_WORD_BITS;
use crate::vm::{Pid, Process, State};

/// Parts that can change places share a dictionary, so that a number means the same in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Family {
    Own(PartKey),
    Group(usize),
    LooseObjects,
}

/// A part's place among the parts that have had a value other than their blank one.
pub type SlotIndex = u32;

pub struct Slot {
    pub key: PartKey,
    pub field: BitField,
    dictionary: usize,
}

/// The fields that threads use without the codec's lock, as they were at one epoch.
#[derive(Debug, Default)]
pub struct FieldLayout {
    pub epoch: u32,
    /// The places that a process has had, in order.
    pub processes: Vec<Pid>,
    /// The fields of each group of interchangeable processes.
    pub groups: Vec<Vec<(Pid, BitField)>>,
    /// The parts, other than loose objects, that may name something, in the order of their keys.
    pub naming: Vec<(SlotIndex, BitField)>,
    /// The objects that are not pinned, in order.
    pub loose: Vec<BitField>,
    /// The slot of one of them. They share their dictionary, so it stands for all.
    pub loose_slot: SlotIndex,
    pub heap_length: BitField,
}

pub struct Codec {
    pub bits: Bits,
    pub naming: Naming,
    blank: State,
    slots: Vec<Slot>,
    /// Where the slots of the processes and of the globals are, by their numbers, and of the rest.
    process_slots: Vec<Option<SlotIndex>>,
    global_slots: Vec<Option<SlotIndex>>,
    other_slots: FxHashMap<PartKey, SlotIndex>,
    /// Each with the slots that use it.
    dictionaries: IndexMap<Family, (Dictionary, Vec<SlotIndex>), FxBuildHasher>,
    /// The slots that belong in a [`FieldLayout`].
    notable: Vec<SlotIndex>,
    pub bits_used: u32,
    /// Changes whenever a field does, or a part first names something. Remembered steps are then
    /// out of date.
    pub epoch: u32,
    pub process_count: u32,
    /// Whether any state seen so far has an object that is not pinned.
    pub has_loose_objects: bool,
    pub bytes: u64,
    layout: Arc<FieldLayout>,
}

impl Codec {
    pub fn new(first: &State, naming: Naming) -> Codec {
        Codec {
            bits: Bits::detect(),
            naming,
            blank: blank_of(first),
            slots: Vec::new(),
            process_slots: Vec::new(),
            global_slots: Vec::new(),
            other_slots: FxHashMap::default(),
            dictionaries: IndexMap::default(),
            notable: Vec::new(),
            bits_used: 0,
            epoch: 0,
            process_count: 0,
            has_loose_objects: false,
            bytes: 0,
            layout: Arc::default(),
        }
    }

    /// The state whose bits are all 0.
    pub fn blank(&self) -> &State {
        &self.blank
    }

    pub fn is_loose(&self, object: ObjectId) -> bool {
        object.0 >= self.blank.pinned
    }

    pub fn words_needed(&self) -> usize {
        1 + self.bits_used.saturating_sub(FIRST_WORD_BITS).div_ceil(64) as usize
    }

    pub fn blank_part(&self, key: PartKey) -> Part {
        match key {
            PartKey::Process(_) => Part::Process(None),
            PartKey::Cell(home, offset) => Part::Cell(self.blank.cells(home)[offset as usize]),
            PartKey::Object(object) => Part::Object(
                self.blank
                    .heap
                    .get(object.0 as usize)
                    .cloned()
                    .map(Box::new),
            ),
            PartKey::HeapLength => Part::HeapLength(self.blank.pinned),
            PartKey::Port(_) => Part::Port(Box::default()),
            PartKey::Kernel => Part::Kernel(self.blank.kernel),
        }
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn keys(&self) -> impl Iterator<Item = PartKey> {
        self.slots.iter().map(|slot| slot.key)
    }

    #[inline(always)]
    pub fn slot_of(&self, key: PartKey) -> Option<SlotIndex> {
        match key {
            PartKey::Process(pid) => *self.process_slots.get(pid.index())?,
            PartKey::Cell(Home::GLOBALS, offset) => *self.global_slots.get(offset as usize)?,
            _ => self.other_slots.get(&key).copied(),
        }
    }

    #[inline(always)]
    pub fn field_at(&self, slot: SlotIndex) -> &BitField {
        &self.slots[slot as usize].field
    }

    #[inline(always)]
    pub fn dictionary_at(&self, slot: SlotIndex) -> &Dictionary {
        &self.dictionaries[self.slots[slot as usize].dictionary].0
    }

    /// The part that has this number.
    #[inline(always)]
    pub fn part_at(&self, slot: SlotIndex, code: u32) -> &Part {
        &self.dictionary_at(slot).parts()[code as usize]
    }

    pub fn peek(&self, key: PartKey, state: &[u64]) -> Cow<'_, Part> {
        match self.slot_of(key) {
            Some(slot) => {
                Cow::Borrowed(self.part_at(slot, self.field_at(slot).get(self.bits, state)))
            }
            None => Cow::Owned(self.blank_part(key)),
        }
    }

    pub fn part_in(&self, key: PartKey, state: &[u64]) -> Part {
        self.peek(key, state).into_owned()
    }

    /// Visits what a part names, and lets it be renumbered.
    pub fn visit_names(&self, part: &mut Part, visit: &mut impl FnMut(&mut u32)) {
        self.naming.visit(self.blank.pinned, part, visit);
    }

    /// A part's slot and number. Its field, and those that share its dictionary, grow as needed.
    pub fn intern(&mut self, key: PartKey, hash: PartHash, mut part: Part) -> (SlotIndex, u32) {
        let slot = self.slot_of(key).unwrap_or_else(|| self.add_slot(key));
        if let Some(code) = self.dictionary_at(slot).find(hash, &part) {
            return (slot, code);
        }
        self.bytes += part.bytes(self.blank.pinned) as u64;
        let mut names = Vec::new();
        self.visit_names(&mut part, &mut |name| names.push(*name));
        if !names.is_empty() && !self.dictionary_at(slot).names_any() {
            self.epoch += 1;
            if matches!(key, PartKey::Cell(..) | PartKey::Port(_))
                || matches!(key, PartKey::Object(it) if !self.is_loose(it))
            {
                self.notable.push(slot);
            }
        }
        part.shrink_to_fit();
        let (dictionary, users) = &mut self.dictionaries[self.slots[slot as usize].dictionary];
        let code = dictionary.add(hash, part, &names);
        if code.is_power_of_two() {
            users.clone().into_iter().for_each(|it| self.add_bit(it));
            self.has_loose_objects |= key == PartKey::HeapLength;
        }
        (slot, code)
    }

    fn add_slot(&mut self, key: PartKey) -> SlotIndex {
        let (slot, family) = (self.slots.len() as SlotIndex, self.family(key));
        let blank = self.blank_part(key);
        let entry = self.dictionaries.entry(family);
        self.slots.push(Slot {
            key,
            field: BitField::default(),
            dictionary: entry.index(),
        });
        let (dictionary, users) = entry.or_insert_with(|| (Dictionary::new(blank), Vec::new()));
        users.push(slot);
        let width = dictionary
            .parts()
            .len()
            .next_power_of_two()
            .trailing_zeros();
        (0..width).for_each(|_| self.add_bit(slot));
        let place = |slots: &mut Vec<Option<SlotIndex>>, at: usize| {
            slots.resize(slots.len().max(at + 1), None);
            slots[at] = Some(slot);
        };
        match key {
            PartKey::Process(pid) => {
                place(&mut self.process_slots, pid.index());
                self.process_count = self.process_count.max(pid.0 + 1);
            }
            PartKey::Cell(Home::GLOBALS, offset) => place(&mut self.global_slots, offset as usize),
            _ => _ = self.other_slots.insert(key, slot),
        }
        if matches!(key, PartKey::Process(_)) || family == Family::LooseObjects {
            self.notable.push(slot);
        }
        if let (Family::Group(group), Naming::Processes { groups, .. }) = (family, &self.naming) {
            for member in groups[group].clone().into_iter().map(PartKey::Process) {
                if self.slot_of(member).is_none() {
                    self.add_slot(member);
                }
            }
        }
        slot
    }

    fn family(&self, key: PartKey) -> Family {
        match (key, &self.naming) {
            (PartKey::Object(object), _) if self.is_loose(object) => Family::LooseObjects,
            (PartKey::Process(pid), Naming::Processes { groups, .. }) => groups
                .iter()
                .position(|group| group.contains(&pid))
                .map_or(Family::Own(key), Family::Group),
            _ => Family::Own(key),
        }
    }

    fn add_bit(&mut self, slot: SlotIndex) {
        let position = if self.bits_used < FIRST_WORD_BITS {
            self.bits_used
        } else {
            self.bits_used + 64 - FIRST_WORD_BITS
        };
        self.slots[slot as usize]
            .field
            .extend(position / 64, position % 64);
        self.bits_used += 1;
        self.epoch += 1;
    }

    pub fn layout(&mut self) -> Arc<FieldLayout> {
        if self.layout.epoch != self.epoch {
            self.layout = Arc::new(self.new_layout());
        }
        self.layout.clone()
    }

    fn new_layout(&self) -> FieldLayout {
        let field = |key| {
            let slot = self.slot_of(key);
            slot.map(|it| self.field_at(it).clone()).unwrap_or_default()
        };
        let mut layout = FieldLayout {
            epoch: self.epoch,
            heap_length: field(PartKey::HeapLength),
            ..FieldLayout::default()
        };
        let mut notable = self.notable.clone();
        notable.sort_unstable_by_key(|&slot| self.slots[slot as usize].key);
        for slot in notable {
            let key = self.slots[slot as usize].key;
            match key {
                PartKey::Object(object) if self.is_loose(object) => {
                    let earlier = (object.0 - self.blank.pinned) as usize;
                    layout.loose.resize(earlier, BitField::default());
                    layout.loose.push(field(key));
                    layout.loose_slot = slot;
                    continue;
                }
                PartKey::Process(pid) => layout.processes.push(pid),
                _ => {}
            }
            if self.dictionary_at(slot).names_any() {
                layout.naming.push((slot, field(key)));
            }
        }
        if let Naming::Processes { groups, .. } = &self.naming {
            let fields = |group: &Vec<Pid>| {
                group
                    .iter()
                    .map(|&pid| (pid, field(PartKey::Process(pid))))
                    .collect()
            };
            layout.groups = groups.iter().map(fields).collect();
        }
        layout
    }

    /// The critical sections that each competitor which has had this number can reach, each list
    /// once.
    pub fn competitors_numbered(&self, pid: Pid) -> Vec<Vec<u32>> {
        let slot = self.slot_of(PartKey::Process(pid)).into_iter();
        let lists = slot
            .flat_map(|slot| self.dictionary_at(slot).parts())
            .filter_map(Part::process)
            .map(|process| &process.role.sections);
        BTreeSet::from_iter(lists.filter(|it| !it.is_empty()))
            .into_iter()
            .cloned()
            .collect()
    }

    /// The processes of a state.
    pub fn processes<'a>(&'a self, state: &'a [u64]) -> impl Iterator<Item = (Pid, &'a Process)> {
        (0..self.process_count).map(Pid).filter_map(|pid| {
            match self.peek(PartKey::Process(pid), state) {
                Cow::Borrowed(part) => Some((pid, part.process()?)),
                Cow::Owned(_) => None,
            }
        })
    }

    /// Each dictionary, as the first part that uses it and the values that it has.
    pub fn dictionaries(&self) -> impl Iterator<Item = (PartKey, &[Part])> {
        let all = self.dictionaries.values();
        all.map(|(it, users)| (self.slots[users[0] as usize].key, it.parts()))
    }
}
