//! The parts that a state is cut into. Each is interned, and the state holds its number.

use crate::bytecode::{Home, ObjectId, Value};
use crate::vm::primitives::{Port, Primitive};
use crate::vm::{HoldsObjects, Kernel, Object, Pid, Process};

/// Which part of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PartKey {
    Process(Pid),
    /// A global, or a cell of a pinned object.
    Cell(Home, u32),
    /// A pinned primitive, or the whole of an object that is not pinned.
    Object(ObjectId),
    /// How many objects there are.
    HeapLength,
    Port(Pid),
    Kernel,
}

impl PartKey {
    /// A number that no other key has.
    #[inline(always)]
    pub fn number(self) -> u64 {
        let (kind, which) = match self {
            PartKey::HeapLength => (0, 0),
            PartKey::Kernel => (1, 0),
            PartKey::Process(pid) => (2, pid.0),
            PartKey::Port(pid) => (3, pid.0),
            PartKey::Object(object) => (4, object.0),
            PartKey::Cell(home, offset) => (5 + u64::from(home.0), offset),
        };
        kind << 32 | u64::from(which)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Process(Option<Box<Process>>),
    Cell(Value),
    Object(Option<Box<Object>>),
    HeapLength(u32),
    Port(Box<Port>),
    Kernel(Kernel),
}

impl HoldsObjects for Part {
    fn visit_objects(&mut self, visit: &mut impl FnMut(&mut ObjectId)) {
        match self {
            Part::Process(Some(process)) => process.visit_objects(visit),
            Part::Cell(value) => value.visit_objects(visit),
            Part::Object(Some(object)) => object.visit_objects(visit),
            Part::Port(port) => port.visit_objects(visit),
            Part::Process(None) | Part::Object(None) | Part::HeapLength(_) | Part::Kernel(_) => {}
        }
    }
}

impl Part {
    pub fn primitive_mut(&mut self) -> Option<&mut Primitive> {
        let Part::Object(Some(object)) = self else {
            return None;
        };
        let Object::Primitive(primitive) = &mut **object else {
            return None;
        };
        Some(primitive)
    }

    pub fn primitive(&self) -> Option<&Primitive> {
        match self {
            Part::Object(Some(object)) if let Object::Primitive(it) = &**object => Some(it),
            _ => None,
        }
    }

    /// Gives back the room that a step's calls took.
    pub fn shrink_to_fit(&mut self) {
        if let Part::Process(Some(process)) = self {
            process.registers.shrink_to_fit();
            process.callers.shrink_to_fit();
        }
    }

    pub fn process(&self) -> Option<&Process> {
        match self {
            Part::Process(process) => process.as_deref(),
            _ => None,
        }
    }

    /// About how much memory it takes in a dictionary.
    pub fn bytes(&self, pinned: u32) -> usize {
        const ENTRY: usize = 64;
        const VALUE: usize = size_of::<Value>();
        ENTRY
            + match self {
                Part::Process(Some(it)) => {
                    size_of::<Process>() + VALUE * (it.registers.len() + it.callers.len() + 4)
                }
                Part::Object(Some(object)) => match &**object {
                    Object::Primitive(Primitive::Container(it)) => {
                        size_of::<Object>() + VALUE * it.items.len()
                    }
                    Object::Primitive(Primitive::Channel(it)) => {
                        size_of::<Object>() + 4 * VALUE * it.messages.len()
                    }
                    object => VALUE * object.weight(),
                },
                Part::Port(port) => size_of::<Port>() + 2 * VALUE * port.letters.len(),
                // Each object makes every state longer, and each step that relinks slower.
                Part::HeapLength(objects) => 4 * ENTRY * (objects - pinned) as usize,
                _ => 0,
            }
    }
}
