//! A store over a packed state that unpacks parts as they are needed, and records which those were.

use std::cell::RefCell;

use super::partial_order::{Footprint, Protected};
use super::touched::{Entry, Touched};
use crate::bytecode::{Code, ObjectId, Reference, Value};
use crate::explore::packed::{Codec, Part, PartHash, PartKey, SlotIndex};
use crate::vm::primitives::{Port, Primitive};
use crate::vm::{Coverage, Kernel, Locals, Object, Pid, Process, Store};

/// Something that the rest of a step depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependency {
    /// The value that a part had before the step.
    Read(SlotIndex),
    /// Which of so many alternatives was chosen.
    Pick { choice: u32, count: u32 },
}

/// The dependencies of one run of a step, in order. The store and the chooser both add to them.
pub type Dependencies = RefCell<Vec<Dependency>>;

/// A part that a step has changed.
pub struct Change {
    pub key: PartKey,
    /// The number that it had, if the step read it.
    pub old: Option<u32>,
    pub new: NewValue,
}

pub enum NewValue {
    Known(SlotIndex, u32),
    /// It is not in its dictionary yet.
    Unknown(PartHash, Part),
}

pub struct Recorder<'a> {
    pub codec: &'a Codec,
    state: &'a [u64],
    dependencies: &'a Dependencies,
    touched: &'a mut Touched,
    /// Some part has been read that is not among the touched.
    may_read_again: bool,
    /// None while it runs a step that is only tried, and that no run takes.
    pub coverage: Option<&'a Coverage>,
}

impl<'a> Recorder<'a> {
    /// `dependencies` and `touched` are cleared first.
    pub fn new(
        (codec, state): (&'a Codec, &'a [u64]),
        coverage: &'a Coverage,
        dependencies: &'a Dependencies,
        touched: &'a mut Touched,
    ) -> Recorder<'a> {
        dependencies.borrow_mut().clear();
        touched.clear();
        Recorder {
            codec,
            state,
            dependencies,
            touched,
            may_read_again: false,
            coverage: Some(coverage),
        }
    }

    #[inline]
    pub fn part(&mut self, key: PartKey) -> &mut Part {
        let at = self.touched.position(key).unwrap_or_else(|| self.load(key));
        self.touched.change(at)
    }

    fn load(&mut self, key: PartKey) -> usize {
        let (codec, slot) = (self.codec, self.codec.slot_of(key));
        let (code, part) = match slot {
            Some(slot) => {
                let code = self.read(slot);
                (code, self.touched.copy(key, codec.part_at(slot, code)))
            }
            None => (0, codec.blank_part(key)),
        };
        self.touched.add(Entry::new(key, slot, Some(code), part))
    }

    #[inline]
    fn read(&mut self, slot: SlotIndex) -> u32 {
        let (field, read) = (self.codec.field_at(slot), Dependency::Read(slot));
        let mut dependencies = self.dependencies.borrow_mut();
        if field.width() > 0 && !(self.may_read_again && dependencies.contains(&read)) {
            dependencies.push(read);
        }
        field.get(self.codec.bits, self.state)
    }

    /// Writes a part, whatever it was.
    fn overwrite(&mut self, key: PartKey, part: Part) {
        let at = self.touched.position(key).unwrap_or_else(|| {
            let unread = Entry::new(key, self.codec.slot_of(key), None, Part::HeapLength(0));
            self.touched.add(unread)
        });
        *self.touched.change(at) = part;
    }

    /// The parts that the step has read or written so far.
    pub fn touched_keys(&self) -> Vec<PartKey> {
        self.touched.entries().iter().map(|it| it.key).collect()
    }

    pub fn footprint(&self, protected: &Protected) -> Footprint {
        protected.footprint(self.touched.entries())
    }

    /// A part as it was before the step, which then depends on that.
    pub fn original(&mut self, key: PartKey) -> Part {
        self.may_read_again = true;
        if let Some(slot) = self.codec.slot_of(key) {
            self.read(slot);
        }
        self.codec.part_in(key, self.state)
    }

    /// Starts to keep what [`Self::roll_back`] needs. An earlier checkpoint is no longer good.
    pub fn checkpoint(&mut self) {
        self.touched.guard();
    }

    pub fn reads_so_far(&self) -> usize {
        self.dependencies.borrow().len()
    }

    /// Undoes the writes since the last checkpoint. The step still depends on what it read.
    pub fn roll_back(&mut self) {
        self.touched.restore();
        self.may_read_again = true;
    }

    /// Says that the reads after the first so many, which were rolled back, did not matter.
    pub fn forget_reads(&mut self, kept: usize) {
        self.dependencies.borrow_mut().truncate(kept);
    }

    /// The numbers of the objects that are not pinned.
    pub fn loose_objects(&mut self) -> std::ops::Range<u32> {
        let Part::HeapLength(length) = *self.part(PartKey::HeapLength) else {
            unreachable!("a key decides its kind of part")
        };
        self.codec.blank().pinned..length
    }

    fn object(&mut self, object: ObjectId) -> &mut Object {
        match self.part(PartKey::Object(object)) {
            Part::Object(Some(object)) => object,
            _ => unreachable!("an object that is referred to is in the state"),
        }
    }

    /// Whether any state seen so far has an object that is not pinned.
    pub fn has_loose_objects(&self) -> bool {
        self.codec.has_loose_objects
    }

    fn loose_home(&self, at: Reference) -> Option<ObjectId> {
        at.home
            .object()
            .filter(|&object| self.codec.is_loose(object))
    }

    /// Appends what has changed.
    pub fn take_changes(self, code: &Code, locals: Locals, changes: &mut Vec<Change>) {
        let codec = self.codec;
        for entry in self
            .touched
            .entries_mut()
            .iter_mut()
            .filter(|it| it.may_differ)
        {
            if let Part::Process(process) = &mut entry.part {
                *process = process.take().and_then(|it| it.normalised(code, locals));
            }
            let is_same = match (entry.slot, entry.old) {
                (_, None) => false,
                (Some(slot), Some(old)) => *codec.part_at(slot, old) == entry.part,
                (None, Some(_)) => codec.blank_part(entry.key) == entry.part,
            };
            if is_same {
                continue;
            }
            let hash = PartHash::of(&entry.part);
            let find = |slot| Some((slot, codec.dictionary_at(slot).find(hash, &entry.part)?));
            let new = match entry.slot.and_then(find) {
                Some((slot, code)) => NewValue::Known(slot, code),
                None => NewValue::Unknown(hash, entry.take_part()),
            };
            changes.push(Change {
                key: entry.key,
                old: entry.old,
                new,
            });
        }
    }
}

impl Change {
    /// A part's value in a state that is packed from nothing.
    pub fn setting((key, part): (PartKey, Part)) -> Change {
        let new = NewValue::Unknown(PartHash::of(&part), part);
        Change {
            key,
            old: None,
            new,
        }
    }

    pub fn is_known(&self) -> bool {
        matches!(self.new, NewValue::Known(..))
    }

    pub fn intern(&mut self, codec: &mut Codec) {
        let (slot, code) = match std::mem::replace(&mut self.new, NewValue::Known(0, 0)) {
            NewValue::Known(slot, code) => (slot, code),
            NewValue::Unknown(hash, part) => codec.intern(self.key, hash, part),
        };
        self.new = NewValue::Known(slot, code);
    }

    /// Its slot and new number, once it is interned.
    #[inline]
    pub fn target(&self) -> (SlotIndex, u32) {
        match self.new {
            NewValue::Known(slot, code) => (slot, code),
            NewValue::Unknown(..) => unreachable!("a change is interned before it is made"),
        }
    }

    /// Whether it may change the loose objects, or the references to them.
    pub fn relinks(&self, codec: &Codec) -> bool {
        let (slot, code) = self.target();
        let dictionary = codec.dictionary_at(slot);
        let differs = |old| dictionary.names(old) != dictionary.names(code);
        self.key == PartKey::HeapLength || (dictionary.names_any() && self.old.is_none_or(differs))
    }
}

impl Store for Recorder<'_> {
    fn cell(&mut self, at: Reference) -> Value {
        if let Some(object) = self.loose_home(at) {
            return self.object(object).cells()[at.offset as usize];
        }
        let key = PartKey::Cell(at.home, at.offset);
        let at = self.touched.position(key).unwrap_or_else(|| self.load(key));
        match self.touched.entries()[at].part {
            Part::Cell(value) => value,
            _ => unreachable!("a key decides its kind of part"),
        }
    }

    fn set_cell(&mut self, at: Reference, value: Value) {
        match self.loose_home(at) {
            Some(object) => self.object(object).cells_mut()[at.offset as usize] = value,
            None => self.overwrite(PartKey::Cell(at.home, at.offset), Part::Cell(value)),
        }
    }

    fn cell_count(&mut self, object: ObjectId) -> u32 {
        let pinned = self.codec.blank().heap.get(object.0 as usize);
        pinned.map_or_else(
            || self.object(object).cells().len(),
            |object| object.cells().len(),
        ) as u32
    }

    fn primitive(&mut self, object: ObjectId) -> &mut Primitive {
        self.object(object).primitive_mut()
    }

    fn allocate(&mut self, object: Object) -> ObjectId {
        let Part::HeapLength(length) = self.part(PartKey::HeapLength) else {
            unreachable!("a key decides its kind of part")
        };
        let id = ObjectId(std::mem::replace(length, *length + 1));
        self.overwrite(PartKey::Object(id), Part::Object(Some(Box::new(object))));
        id
    }

    fn process(&mut self, pid: Pid) -> &mut Option<Box<Process>> {
        let Part::Process(process) = self.part(PartKey::Process(pid)) else {
            unreachable!("a key decides its kind of part")
        };
        process
    }

    fn process_count(&mut self) -> u32 {
        let started = self.touched.entries().iter().filter_map(|entry| {
            if let PartKey::Process(pid) = entry.key {
                Some(pid.0 + 1)
            } else {
                None
            }
        });
        started.fold(self.codec.process_count, u32::max)
    }

    fn port(&mut self, pid: Pid) -> &mut Port {
        let Part::Port(port) = self.part(PartKey::Port(pid)) else {
            unreachable!("a key decides its kind of part")
        };
        port
    }

    fn kernel(&mut self) -> &mut Kernel {
        let Part::Kernel(kernel) = self.part(PartKey::Kernel) else {
            unreachable!("a key decides its kind of part")
        };
        kernel
    }

    fn mutexes(&mut self) -> Vec<ObjectId> {
        let length = self.loose_objects().end;
        // A pinned object keeps its kind, so only the mutexes among them need be read. The blank
        // state shows one that starts out locked as freed.
        let blank = &self.codec.blank().heap;
        let may_be_mutex =
            |it: &Object| it.is_mutex() || *it == Object::Primitive(Primitive::Freed);
        let objects = (0..length)
            .map(ObjectId)
            .filter(|it| blank.get(it.0 as usize).is_none_or(may_be_mutex));
        objects
            .filter(|&object| self.object(object).is_mutex())
            .collect()
    }

    #[inline(always)]
    fn visit(&mut self, pc: usize) {
        if let Some(coverage) = self.coverage {
            coverage.visit(pc);
        }
    }
}
