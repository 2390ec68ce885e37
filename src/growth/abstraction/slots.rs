//! Where in a state the abstracted values lie.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use super::dead_cells::CellSet;
use super::has_stopped;
use crate::bytecode::{Code, Home, Instruction, ObjectId, Reference, Shape, ShapeId, Value};
use crate::growth::flow::{FlowGraph, Node};
use crate::growth::places::Place;
use crate::vm::primitives::{Port, Primitive};
use crate::vm::{Object, Pid, Process, State, Status, Store};

/// What is done with the value in a cell or a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Unused,
    Counter { family: usize, slack: i64 },
}

pub trait Visitor: FnMut(Slot, &mut Value) -> ControlFlow<()> {}
impl<F: FnMut(Slot, &mut Value) -> ControlFlow<()>> Visitor for F {}

#[derive(Clone, Copy)]
pub enum ObjectKind {
    Cells(ShapeId),
    /// It may be a container or a channel.
    Queue,
    Other,
}

impl ObjectKind {
    pub fn of(object: &Object) -> ObjectKind {
        match object {
            Object::Cells(shape, _) => ObjectKind::Cells(*shape),
            Object::Primitive(
                Primitive::Container(_) | Primitive::Channel(_) | Primitive::Freed,
            ) => ObjectKind::Queue,
            Object::Primitive(_) => ObjectKind::Other,
        }
    }
}

/// A store whose objects can be listed.
pub trait WholeState: Store {
    fn object_count(&mut self) -> u32;
    fn kind_of(&mut self, object: ObjectId) -> ObjectKind;
    /// No later mailbox has a letter that anybody will receive.
    fn port_count(&mut self) -> u32;
}

impl WholeState for State {
    fn object_count(&mut self) -> u32 {
        self.heap.len() as u32
    }

    fn kind_of(&mut self, object: ObjectId) -> ObjectKind {
        ObjectKind::of(&self.heap[object.0 as usize])
    }

    fn port_count(&mut self) -> u32 {
        self.ports.len() as u32
    }
}

/// A local that is used through references.
struct AddressedLocal {
    scope: Range<u32>,
    registers: Range<u32>,
    slot: Slot,
}

pub struct Slots<'c> {
    code: &'c Code,
    /// For each instruction, its live registers that have a slot.
    live: Vec<Vec<(u32, Slot)>>,
    /// For each function.
    addressed: Vec<Vec<AddressedLocal>>,
    /// The offsets of each global that has a slot, in order.
    globals: Vec<(Range<u32>, Slot)>,
    /// Those of the places in objects and mailboxes.
    others: FxHashMap<Place, Slot>,
    /// The offset of each cell that has a bit in a [`CellSet`].
    followed: Vec<u32>,
}

impl<'c> Slots<'c> {
    pub(super) fn new(
        graph: &FlowGraph<'c>,
        slot_of: impl Fn(Node) -> Option<Slot>,
        followed: Vec<u32>,
    ) -> Slots<'c> {
        let (code, slot_at) = (graph.code, |place| slot_of(graph.node(place)?));
        let in_register = |pc, register| slot_at(graph.registers.before(pc, register));
        let live = (0..code.instructions.len() as u32).map(|pc| {
            let registers = code.live_registers(pc).iter();
            Vec::from_iter(registers.filter_map(|&it| Some((it, in_register(pc, it)?))))
        });
        let addressed = code.functions.iter().map(|function| {
            let locals = function.locals.iter().filter(|it| it.addressed);
            Vec::from_iter(locals.filter_map(|local| {
                let first = local.variable.offset;
                Some(AddressedLocal {
                    scope: local.scope.clone(),
                    registers: first..first + code.shapes.cells(local.variable.shape),
                    slot: in_register(function.code.start, first)?,
                })
            }))
        });
        let globals = code.globals.iter().filter_map(|it| {
            let cells = it.offset..it.offset + code.shapes.cells(it.shape);
            Some((cells, slot_at(Place::Global(it.offset))?))
        });
        let others = graph.places.iter().filter(|place| {
            use Place::*;
            matches!(
                place,
                Field { .. } | Object(_) | Items | Message(_) | Offered(_) | Letters
            )
        });
        Slots {
            code,
            live: live.collect(),
            addressed: addressed.collect(),
            globals: globals.collect(),
            others: others.filter_map(|&it| Some((it, slot_at(it)?))).collect(),
            followed,
        }
    }

    pub fn of_global(&self, offset: u32) -> Option<Slot> {
        let at = self.globals.partition_point(|it| it.0.end <= offset);
        let (cells, slot) = self.globals.get(at)?;
        cells.contains(&offset).then_some(*slot)
    }

    /// For a cell of an object that has this shape.
    pub fn of_cell(&self, shape: ShapeId, offset: u32) -> Option<Slot> {
        let place = match *self.code.shapes.get(shape) {
            Shape::Record(class) => {
                let offset = self.code.shapes.field_at(class, offset)?.offset;
                Place::Field { class, offset }
            }
            _ => Place::Object(shape),
        };
        self.others.get(&place).copied()
    }

    pub(super) fn is_abstracted(&self, pc: u32, register: u32) -> bool {
        self.live[pc as usize].iter().any(|it| it.0 == register)
    }

    fn visit_in<'v>(
        &self,
        place: Place,
        values: impl IntoIterator<Item = &'v mut Value>,
        visit: &mut impl Visitor,
    ) -> ControlFlow<()> {
        match self.others.get(&place) {
            Some(&slot) => values.into_iter().try_for_each(|it| visit(slot, it)),
            None => ControlFlow::Continue(()),
        }
    }

    pub fn visit_object(&self, object: &mut Object, visit: &mut impl Visitor) -> ControlFlow<()> {
        match object {
            Object::Cells(shape, cells) => (0..).zip(cells).try_for_each(|(offset, value)| {
                let slot = self.of_cell(*shape, offset);
                slot.map_or(ControlFlow::Continue(()), |slot| visit(slot, value))
            }),
            Object::Primitive(primitive) => self.visit_primitive(primitive, visit),
        }
    }

    fn visit_primitive(
        &self,
        primitive: &mut Primitive,
        visit: &mut impl Visitor,
    ) -> ControlFlow<()> {
        match primitive {
            Primitive::Container(it) => self.visit_in(Place::Items, &mut it.items, visit),
            Primitive::Channel(it) => (it.messages.iter_mut())
                .flat_map(|message| (0..).zip(message))
                .try_for_each(|(at, field)| self.visit_in(Place::Message(at), [field], visit)),
            _ => ControlFlow::Continue(()),
        }
    }

    pub fn visit_port(&self, port: &mut Port, visit: &mut impl Visitor) -> ControlFlow<()> {
        let messages = port.letters.iter_mut().map(|it| &mut it.message);
        self.visit_in(Place::Letters, messages, visit)?;
        let outputs = port.offers.open.iter_mut().filter(|it| it.is_output);
        // What was taken comes after the number of its guard.
        let taken = port.offers.taken.get_mut(1..);
        (outputs.map(|it| &mut it.message[..]).chain(taken))
            .flat_map(|message| (0..).zip(message))
            .try_for_each(|(at, field)| self.visit_in(Place::Offered(at), [field], visit))
    }

    /// Visits the registers that [`Process::forget_dead_locals`] keeps, each once, and the buffer.
    pub fn visit_process(
        &self,
        process: &mut Process,
        visit: &mut impl Visitor,
    ) -> ControlFlow<()> {
        for (at, value) in &mut process.buffer {
            if let Some(slot) = self
                .of_global(at.offset)
                .filter(|_| at.home == Home::GLOBALS)
            {
                visit(slot, value)?;
            }
        }
        if has_stopped(process) {
            return ControlFlow::Continue(());
        }
        for depth in 0..=process.callers.len() {
            let (base, scope_pc, live_pc, awaited) = match process.callers.get(depth) {
                Some(it) => (it.base, it.pc, it.pc + 1, self.awaited_at(it.pc)),
                None if process.status == Status::Running => {
                    (process.base, process.pc, process.pc, 0..0)
                }
                None => (
                    process.base,
                    process.pc,
                    process.pc,
                    self.awaited_at(process.place()),
                ),
            };
            let function = self.code.origin(scope_pc).function as usize;
            let addressed =
                (self.addressed[function].iter()).filter(|it| it.scope.contains(&scope_pc));
            let live = self.live[live_pc as usize].iter().copied();
            let plain = live.filter(|it| {
                !addressed
                    .clone()
                    .any(|local| local.registers.contains(&it.0))
            });
            let referred = (addressed.clone())
                .flat_map(|local| local.registers.clone().map(|it| (it, local.slot)));
            for (register, slot) in plain.chain(referred).filter(|it| !awaited.contains(&it.0)) {
                visit(slot, &mut process.registers[(base + register) as usize])?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The registers that hold nothing until a call or a blocked operation gives its results.
    pub(super) fn awaited_at(&self, pc: u32) -> Range<u32> {
        match self.code.instructions[pc as usize] {
            Instruction::Call { to, .. } => to.0..to.0 + 1,
            Instruction::Builtin { to, .. } => to.first..to.first + to.count,
            _ => 0..0,
        }
    }

    /// Visits the counters of one family but for the `dead` cells, or with none the unused values.
    pub(super) fn visit_all(
        &self,
        store: &mut impl WholeState,
        family: Option<usize>,
        dead: CellSet,
        visit: &mut impl Visitor,
    ) -> ControlFlow<()> {
        let is_wanted = |slot: Slot| match slot {
            Slot::Unused => family.is_none(),
            Slot::Counter { family: own, .. } => family == Some(own),
        };
        let visit = &mut |slot, value: &mut Value| match is_wanted(slot) {
            true => visit(slot, value),
            false => ControlFlow::Continue(()),
        };
        let is_dead = |offset| {
            self.followed
                .binary_search(&offset)
                .is_ok_and(|bit| dead >> bit & 1 == 1)
        };
        for (cells, slot) in self.globals.iter().filter(|it| is_wanted(it.1)) {
            for offset in cells.clone().filter(|&it| !is_dead(it)) {
                visit_cell(store, cell_at(Home::GLOBALS, offset), *slot, visit)?;
            }
        }
        let is_in =
            |test: fn(&Place) -> bool| self.others.iter().any(|it| test(it.0) && is_wanted(*it.1));
        let in_queues = is_in(|it| matches!(it, Place::Items | Place::Message(_)));
        let in_heap = in_queues || is_in(|it| matches!(it, Place::Field { .. } | Place::Object(_)));
        for object in (0..if in_heap { store.object_count() } else { 0 }).map(ObjectId) {
            match store.kind_of(object) {
                ObjectKind::Cells(shape) => {
                    for offset in 0..store.cell_count(object) {
                        if let Some(slot) = self.of_cell(shape, offset).filter(|&it| is_wanted(it))
                        {
                            visit_cell(store, cell_at(Home::of(object), offset), slot, visit)?;
                        }
                    }
                }
                ObjectKind::Queue if in_queues => {
                    self.visit_primitive(store.primitive(object), visit)?
                }
                _ => {}
            }
        }
        for pid in (0..store.process_count()).map(Pid) {
            if let Some(process) = store.process(pid) {
                self.visit_process(process, visit)?;
            }
        }
        let ports = if is_in(|it| *it == Place::Letters) {
            store.port_count()
        } else if is_in(|it| matches!(it, Place::Offered(_))) {
            store.port_count().min(store.process_count())
        } else {
            0
        };
        for pid in (0..ports).map(Pid) {
            self.visit_port(store.port(pid), visit)?;
        }
        ControlFlow::Continue(())
    }
}

pub(super) fn cell_at(home: Home, offset: u32) -> Reference {
    let shape = ShapeId::ANY;
    Reference {
        home,
        offset,
        shape,
    }
}

fn visit_cell(
    store: &mut impl Store,
    at: Reference,
    slot: Slot,
    visit: &mut impl Visitor,
) -> ControlFlow<()> {
    let mut value = store.cell(at);
    visit(slot, &mut value)?;
    store.set_cell(at, value);
    ControlFlow::Continue(())
}
