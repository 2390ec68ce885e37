//! The parts that a step has touched, as they are now. One thread uses it for step after step, so
//! that running a step seldom allocates.

use rustc_hash::FxHashMap;

use crate::explore::packed::{Part, PartKey, SlotIndex};
use crate::explore::thresholds::TOUCHED_PLACES;
use crate::vm::Process;

pub struct Entry {
    pub key: PartKey,
    pub slot: Option<SlotIndex>,
    /// The number that it had before the step, if that was read.
    pub old: Option<u32>,
    pub part: Part,
    /// It has been handed out to be changed.
    pub may_differ: bool,
    /// The latest guard under which its value was saved.
    saved_under: u32,
}

impl Entry {
    pub fn new(key: PartKey, slot: Option<SlotIndex>, old: Option<u32>, part: Part) -> Entry {
        Entry {
            key,
            slot,
            old,
            part,
            may_differ: false,
            saved_under: 0,
        }
    }

    pub fn take_part(&mut self) -> Part {
        std::mem::replace(&mut self.part, Part::Process(None))
    }
}

/// The positions of entries, from 1.
struct Places([u32; TOUCHED_PLACES]);

impl Default for Places {
    fn default() -> Places {
        Places([0; _])
    }
}

impl Places {
    /// Keys of one kind with neighbouring numbers get neighbouring places.
    #[inline(always)]
    fn of(key: PartKey) -> usize {
        let number = key.number();
        ((number >> 32) * 37 + (number & 0xFFFF)) as usize % TOUCHED_PLACES
    }
}

#[derive(Default)]
pub struct Touched {
    entries: Vec<Entry>,
    /// Where the entries are: in the place that its key hashes to, if that was free when it was
    /// added, or else in the map.
    places: Places,
    crowded_out: FxHashMap<u64, usize>,
    /// How many entries there were at the latest guard, and that guard's number.
    guarded: usize,
    guards: u32,
    /// What those entries were, before they were changed.
    saved: Vec<(usize, Part)>,
    spare: SpareProcesses,
}

impl Touched {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn entries_mut(&mut self) -> &mut [Entry] {
        &mut self.entries
    }

    #[inline(always)]
    pub fn position(&self, key: PartKey) -> Option<usize> {
        let at = self.places.0[Places::of(key)].checked_sub(1)? as usize;
        if self.entries[at].key.number() == key.number() {
            return Some(at);
        }
        self.crowded_out.get(&key.number()).copied()
    }

    /// Adds an entry for a key that has none, and gives its position.
    #[inline]
    pub fn add(&mut self, entry: Entry) -> usize {
        let at = self.entries.len();
        match &mut self.places.0[Places::of(entry.key)] {
            place @ 0 => *place = at as u32 + 1,
            _ => _ = self.crowded_out.insert(entry.key.number(), at),
        }
        self.entries.push(entry);
        at
    }

    #[inline(always)]
    pub fn change(&mut self, at: usize) -> &mut Part {
        let entry = &mut self.entries[at];
        if at < self.guarded && entry.saved_under != self.guards {
            entry.saved_under = self.guards;
            self.saved
                .push((at, self.spare.copy(entry.key, &entry.part)));
        }
        entry.may_differ = true;
        &mut entry.part
    }

    #[inline]
    pub fn copy(&mut self, key: PartKey, part: &Part) -> Part {
        self.spare.copy(key, part)
    }

    /// From now on, keeps what [`Self::restore`] needs to come back here.
    pub fn guard(&mut self) {
        self.drop_saved();
        (self.guarded, self.guards) = (self.entries.len(), self.guards + 1);
    }

    /// Goes back to the latest guard, which then ends.
    pub fn restore(&mut self) {
        for (at, part) in &mut self.saved {
            std::mem::swap(&mut self.entries[*at].part, part);
        }
        self.truncate(self.guarded);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.guards = 0;
    }

    fn truncate(&mut self, length: usize) {
        self.drop_saved();
        self.guarded = 0;
        while self.entries.len() > length
            && let Some(entry) = self.entries.pop()
        {
            // Those that it crowded out were added later, so they are gone.
            match &mut self.places.0[Places::of(entry.key)] {
                place if *place as usize == self.entries.len() + 1 => *place = 0,
                _ => _ = self.crowded_out.remove(&entry.key.number()),
            }
            self.spare.keep(entry.key, entry.part);
        }
    }

    fn drop_saved(&mut self) {
        while let Some((at, part)) = self.saved.pop() {
            self.spare.keep(self.entries[at].key, part);
        }
    }
}

/// For each number, the memory of processes that are no longer needed.
#[derive(Default)]
struct SpareProcesses(Vec<[Option<Box<Process>>; 2]>);

impl SpareProcesses {
    #[inline]
    fn copy(&mut self, key: PartKey, part: &Part) -> Part {
        if let (PartKey::Process(pid), Part::Process(Some(process))) = (key, part)
            && let Some(spares) = self.0.get_mut(pid.index())
            && let Some(mut spare) = spares.iter_mut().find_map(Option::take)
        {
            spare.copy_from(process);
            return Part::Process(Some(spare));
        }
        part.clone()
    }

    #[inline]
    fn keep(&mut self, key: PartKey, part: Part) {
        if let (PartKey::Process(pid), Part::Process(process @ Some(_))) = (key, part) {
            if self.0.len() <= pid.index() {
                self.0.resize_with(pid.index() + 1, Default::default);
            }
            let [first, second] = &mut self.0[pid.index()];
            *(if first.is_none() { first } else { second }) = process;
        }
    }
}
