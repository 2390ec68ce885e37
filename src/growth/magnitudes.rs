//! How large each variable, semaphore and queue of a state is, by the name that the program gives it.
//!
//! The magnitude of a number is its absolute value, that of a semaphore its units, and that of a
//! queue or a text its length. An object has no name of its own, so it takes those of the variables
//! that refer to it.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::bytecode::{Code, Instruction, ObjectId, Shape, ShapeId, Value};
use crate::vm::primitives::{Port, Primitive, SemaphoreKind};
use crate::vm::{Object, Process, State};

/// The name of the messages that wait for a process.
const MAILBOX: &str = "mailbox";
/// The name of the number of objects that are made as the program runs.
pub const OBJECTS: &str = "objects";

/// Every name that a bound can have.
pub fn boundable_names(code: &Code) -> BTreeSet<&str> {
    let fields = code.shapes.classes.iter().flat_map(|it| &it.fields);
    let locals = code.functions.iter().flat_map(|it| &it.locals);
    let variables = (code.globals.iter().chain(fields.map(|it| &it.1)))
        .chain(locals.map(|it| &it.variable).filter(|it| !it.hidden));
    let names = variables.map(|it| &*it.name);
    (names.filter(|it| !it.starts_with('(')))
        .chain(code.features.mail.then_some(MAILBOX))
        .chain(
            code.instructions
                .iter()
                .any(makes_an_object)
                .then_some(OBJECTS),
        )
        .collect()
}

pub(super) fn makes_an_object(instruction: &Instruction) -> bool {
    matches!(
        instruction,
        Instruction::New { .. } | Instruction::NewArray { .. }
    )
}

pub fn of_value(code: &Code, value: Value) -> u64 {
    match value {
        Value::Int(number) => number.unsigned_abs(),
        Value::Text(text) => code.texts.get(text).len() as u64,
        _ => 0,
    }
}

pub fn largest_in(code: &Code, values: &[Value]) -> u64 {
    let magnitudes = values.iter().map(|&value| of_value(code, value));
    magnitudes.max().unwrap_or(0)
}

pub fn of_object(code: &Code, object: &Object) -> u64 {
    match object {
        Object::Cells(_, cells) => largest_in(code, cells),
        Object::Primitive(Primitive::Semaphore(it)) if it.kind != SemaphoreKind::Mutex => {
            it.units.unsigned_abs()
        }
        Object::Primitive(Primitive::Container(it)) => it.items.len() as u64,
        Object::Primitive(Primitive::Channel(it)) => it.messages.len() as u64,
        Object::Primitive(Primitive::Barrier(it)) => it.count.unsigned_abs(),
        Object::Primitive(_) => 0,
    }
}

/// Measures the pieces of a state, and reports each name with a magnitude. A name may come often.
#[derive(Clone)]
pub struct Gauges<'c> {
    code: &'c Code,
    /// The records of the library's classes, whose fields go by the name of the whole.
    library_shapes: FxHashSet<ShapeId>,
    /// The names of each object, globals' first.
    objects: Vec<Vec<&'c str>>,
}

impl<'c> Gauges<'c> {
    /// It knows the names of the objects in this state.
    pub fn new(code: &'c Code, state: &State) -> Gauges<'c> {
        let made_in_library = (0..)
            .zip(&code.instructions)
            .filter_map(|(pc, it)| match it {
                Instruction::New { shape, .. } if code.is_built_in(pc) => Some(*shape),
                _ => None,
            });
        let mut gauges = Gauges {
            code,
            library_shapes: made_in_library.collect(),
            objects: Vec::new(),
        };
        gauges.name_objects(state);
        gauges
    }

    pub fn name_objects(&mut self, state: &State) {
        let mut pending: Vec<(&'c str, Value)> = Vec::new();
        for (offset, &value) in (0..).zip(&state.globals) {
            pending.push((&self.code.global_at(offset).name, value));
        }
        for object in &state.heap {
            if let Object::Cells(shape, cells) = object {
                let named = (0..).zip(cells);
                pending.extend(named.filter_map(|(at, &it)| Some((self.field(*shape, at)?, it))));
            }
        }
        for (_, process) in state.all_processes() {
            self.each_local(process, |name, cells| {
                pending.extend(process.registers[cells].iter().map(|&value| (name, value)))
            });
        }
        self.objects.clear();
        self.objects.resize(state.heap.len(), Vec::new());
        pending.reverse();
        while let Some((name, value)) = pending.pop() {
            if let Value::Ref(at) = value
                && let Some(ObjectId(id)) = at.home.object()
                && let Some(names) = self.objects.get_mut(id as usize)
                && !names.contains(&name)
            {
                names.push(name);
                if let Object::Cells(shape, cells) = &state.heap[id as usize]
                    && !self.has_named_fields(*shape)
                {
                    pending.extend(cells.iter().map(|&value| (name, value)));
                }
            }
        }
    }

    /// Whether an object's magnitudes go by its own fields' names, whatever refers to it.
    pub fn has_named_fields(&self, shape: ShapeId) -> bool {
        matches!(self.code.shapes.get(shape), Shape::Record(_))
            && !self.library_shapes.contains(&shape)
    }

    fn field(&self, shape: ShapeId, offset: u32) -> Option<&'c str> {
        match *self.code.shapes.get(shape) {
            Shape::Record(class) if self.has_named_fields(shape) => {
                Some(&self.code.shapes.field_at(class, offset)?.name)
            }
            _ => None,
        }
    }

    fn names_of(&self, object: ObjectId) -> &[&'c str] {
        self.objects.get(object.0 as usize).map_or(&[], |it| it)
    }

    fn each_local(&self, process: &Process, mut visit: impl FnMut(&'c str, Range<usize>)) {
        for frame in process.frames() {
            let locals = self.code.function_at(frame.pc).locals.iter();
            for local in locals.filter(|it| !it.variable.hidden && it.scope.contains(&frame.pc)) {
                let first = (frame.base + local.variable.offset) as usize;
                let count = match local.boxed {
                    true => 1,
                    false => self.code.shapes.cells(local.variable.shape) as usize,
                };
                if first + count <= process.registers.len() {
                    visit(&local.variable.name, first..first + count);
                }
            }
        }
    }

    pub fn global(&self, offset: u32, value: Value, report: &mut impl FnMut(&'c str, u64)) {
        report(
            &self.code.global_at(offset).name,
            of_value(self.code, value),
        );
    }

    /// One cell of an object that has this shape.
    pub fn cell(
        &self,
        (object, shape): (ObjectId, ShapeId),
        offset: u32,
        value: Value,
        report: &mut impl FnMut(&'c str, u64),
    ) {
        let magnitude = of_value(self.code, value);
        if self.has_named_fields(shape) {
            let field = self.field(shape, offset);
            field.into_iter().for_each(|name| report(name, magnitude));
        } else {
            let names = self.names_of(object).iter();
            names.for_each(|name| report(name, magnitude));
        }
    }

    pub fn object(&self, id: ObjectId, object: &Object, report: &mut impl FnMut(&'c str, u64)) {
        match object {
            Object::Cells(shape, cells) if self.has_named_fields(*shape) => {
                for (offset, &value) in (0..).zip(cells) {
                    self.cell((id, *shape), offset, value, report);
                }
            }
            _ => {
                let magnitude = of_object(self.code, object);
                let names = self.names_of(id).iter();
                names.for_each(|name| report(name, magnitude));
            }
        }
    }

    pub fn process(&self, process: &Process, report: &mut impl FnMut(&'c str, u64)) {
        self.each_local(process, |name, cells| {
            report(name, largest_in(self.code, &process.registers[cells]))
        });
    }

    pub fn port(&self, port: &Port, report: &mut impl FnMut(&'c str, u64)) {
        report(MAILBOX, port.letters.len() as u64);
    }

    pub fn state(&self, state: &State, report: &mut impl FnMut(&'c str, u64)) {
        for (offset, &value) in (0..).zip(&state.globals) {
            self.global(offset, value, report);
        }
        for (id, object) in (0..).map(ObjectId).zip(&state.heap) {
            self.object(id, object, report);
        }
        (state.all_processes()).for_each(|(_, process)| self.process(process, report));
        state.ports.iter().for_each(|port| self.port(port, report));
    }

    /// The greatest magnitude in a register that is no variable's.
    pub fn largest_unnamed(&self, state: &State) -> u64 {
        let of_process = |(_, process): (_, &Process)| {
            let mut registers = process.registers.clone();
            self.each_local(process, |_, cells| registers[cells].fill(Value::ZERO));
            largest_in(self.code, &registers)
        };
        state.all_processes().map(of_process).max().unwrap_or(0)
    }
}
