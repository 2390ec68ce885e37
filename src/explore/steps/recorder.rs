//! A store over a packed state that unpacks parts as they are needed, and records which those were.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::bytecode::{Code, ObjectId, Reference, Value};
use crate::explore::packed::{Codec, Part, PartKey};
use crate::vm::primitives::{Port, Primitive};
use crate::vm::{Coverage, Kernel, Locals, Object, Pid, Process, Store};

/// The parts that a step has touched, as they are now.
pub type Touched = IndexMap<PartKey, Part, FxBuildHasher>;

pub struct Recorder<'a> {
    pub codec: &'a Codec,
    state: &'a [u64],
    /// The parts whose old values mattered, in the order in which they came to.
    pub reads: IndexSet<PartKey, FxBuildHasher>,
    pub touched: Touched,
    /// None while it runs a step that is only tried, and that no run takes.
    pub coverage: Option<&'a Coverage>,
}

/// What a step changed.
pub struct Changes {
    pub parts: Vec<(PartKey, Part)>,
    /// Whether the loose objects, or the references to them, may have changed.
    pub relinks: bool,
}

impl<'a> Recorder<'a> {
    pub fn new(codec: &'a Codec, state: &'a [u64], coverage: &'a Coverage) -> Recorder<'a> {
        Recorder {
            codec,
            state,
            reads: IndexSet::default(),
            touched: Touched::default(),
            coverage: Some(coverage),
        }
    }

    pub fn part(&mut self, key: PartKey) -> &mut Part {
        self.touched.entry(key).or_insert_with(|| {
            self.reads.insert(key);
            self.codec.part_in(key, self.state)
        })
    }

    /// The parts that the step has read or written so far.
    pub fn touched_keys(&self) -> Vec<PartKey> {
        self.touched.keys().copied().collect()
    }

    /// A part as it was before the step, which then depends on that.
    pub fn original(&mut self, key: PartKey) -> Part {
        self.reads.insert(key);
        self.codec.part_in(key, self.state)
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
        self.codec
            .field(PartKey::HeapLength)
            .is_some_and(|field| field.width() > 0)
    }

    fn loose_home(&self, at: Reference) -> Option<ObjectId> {
        at.home
            .object()
            .filter(|&object| self.codec.is_loose(object))
    }

    /// Takes what has changed, and is ready to run a step from the same state again.
    pub fn take_changes(&mut self, code: &Code, locals: Locals) -> Changes {
        let mut changes = Changes {
            parts: Vec::new(),
            relinks: false,
        };
        for (key, mut part) in self.touched.drain(..) {
            if let Part::Process(process) = &mut part {
                *process = process
                    .take()
                    .and_then(|process| process.normalised(code, locals));
            }
            let old = self
                .reads
                .contains(&key)
                .then(|| self.codec.peek(key, self.state));
            if old.as_deref() == Some(&part) {
                continue;
            }
            let names = self.codec.names(&mut part);
            changes.relinks |= key == PartKey::HeapLength
                || match old {
                    _ if !self.codec.may_name(key) => !names.is_empty(),
                    Some(old) => self.codec.names(&mut old.into_owned()) != names,
                    None => true,
                };
            changes.parts.push((key, part));
        }
        changes
    }
}

impl Store for Recorder<'_> {
    fn cell(&mut self, at: Reference) -> Value {
        if let Some(object) = self.loose_home(at) {
            return self.object(object).cells()[at.offset as usize];
        }
        match self.part(PartKey::Cell(at.home, at.offset)) {
            Part::Cell(value) => *value,
            _ => unreachable!("a key decides its kind of part"),
        }
    }

    fn set_cell(&mut self, at: Reference, value: Value) {
        match self.loose_home(at) {
            Some(object) => self.object(object).cells_mut()[at.offset as usize] = value,
            None => {
                _ = self
                    .touched
                    .insert(PartKey::Cell(at.home, at.offset), Part::Cell(value))
            }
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
        self.touched
            .insert(PartKey::Object(id), Part::Object(Some(Box::new(object))));
        id
    }

    fn process(&mut self, pid: Pid) -> &mut Option<Box<Process>> {
        let Part::Process(process) = self.part(PartKey::Process(pid)) else {
            unreachable!("a key decides its kind of part")
        };
        process
    }

    fn process_count(&mut self) -> u32 {
        let started = self.touched.keys().filter_map(|key| {
            if let PartKey::Process(pid) = key {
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
