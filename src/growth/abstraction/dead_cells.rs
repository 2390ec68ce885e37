//! The shared counters that nobody will read before they are written again.
//!
//! In the ticket algorithm, `turn[i]` keeps its old ticket while its process rests, and the other
//! counters move away from it without end. That old value is dead, so it is no part of the family.
//!
//! A cell is dead if each process, on every way from where it stands, writes it before it reads it.
//! The ways are followed with the values that the process's own registers give, which tells `i`.
//! Whatever is not known may be anything, and a write counts only if its address is known.

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::has_stopped;
use super::slots::{Slots, WholeState, cell_at};
use crate::bytecode::{Code, Home, Instruction, Operand, Reference, Scalar, Shape, Value};
use crate::growth::control::closure;
use crate::growth::counters::{Family, Growth};
use crate::growth::flow::{Fact, FlowGraph};
use crate::growth::places::{Place, written_by};
use crate::vm::{Pid, Process, Status, on_integers};

/// A bit for each cell that is followed, in the order of their offsets.
pub type CellSet = u128;

/// A process whose ways take more instructions than this is taken to read every cell.
const MOST_POSITIONS: usize = 4_000;

/// One call of a process, with the registers whose values are known.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    pc: u32,
    known: Vec<(u32, Value)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    /// Each caller stands past its call.
    calls: Vec<Call>,
    written: CellSet,
}

pub struct DeadCells<'c> {
    code: &'c Code,
    pub(super) offsets: Vec<u32>,
    /// For each family, those of its cells that are followed and that no claim reads.
    of_family: Vec<CellSet>,
    /// For each instruction, the cells that it may read.
    may_read: Vec<CellSet>,
    /// Each instruction with a live register that a reference may change.
    addressed: FxHashSet<(u32, u32)>,
    read_from: Mutex<FxHashMap<Position, CellSet>>,
}

impl<'c> DeadCells<'c> {
    pub fn new(graph: &FlowGraph<'c>, growth: &Growth, families: &[Family]) -> DeadCells<'c> {
        let code = graph.code;
        let (mut offsets, mut of_family) = (Vec::new(), vec![0; families.len()]);
        let mut of_node = FxHashMap::default();
        for global in &code.globals {
            let cells = code.shapes.cells(global.shape);
            // One that is stepped from its own value is read all the time.
            if let Some(node) = graph.node(Place::Global(global.offset))
                && let Some(family) = families
                    .iter()
                    .position(|it| it.members.contains_key(&node))
                && !closure(&growth.carriers, growth.carriers[node].iter().copied())[node]
                && offsets.len() + cells as usize <= CellSet::BITS as usize
            {
                for offset in global.offset..global.offset + cells {
                    *of_node.entry(node).or_default() |= (1 as CellSet) << offsets.len();
                    of_family[family] |= (1 as CellSet) << offsets.len();
                    offsets.push(offset);
                }
            }
        }
        let mut may_read = vec![0; code.instructions.len()];
        for &(pc, fact) in &graph.facts {
            let used = match fact {
                Fact::Decides(node) | Fact::Prints(node) => Some(node),
                _ => None,
            };
            let read = fact.flows().map(|(from, _)| from).chain(used);
            let cells = read
                .filter_map(|it| of_node.get(&it))
                .fold(0, |all, it: &CellSet| all | it);
            may_read[pc as usize] |= cells;
            if graph.control.in_claim[pc as usize] {
                of_family.iter_mut().for_each(|it| *it &= !cells);
            }
        }
        let live = (0..code.instructions.len() as u32)
            .flat_map(|pc| code.live_registers(pc).iter().map(move |&it| (pc, it)));
        let is_addressed = |&(pc, it): &(u32, u32)| {
            matches!(graph.registers.before(pc, it), Place::Addressed { .. })
        };
        DeadCells {
            code,
            offsets,
            of_family,
            may_read,
            addressed: live.filter(is_addressed).collect(),
            read_from: Mutex::default(),
        }
    }

    pub fn follows(&self, family: usize) -> bool {
        self.of_family[family] != 0
    }

    /// Sets a family's dead cells to 0, and gives them.
    pub fn clear(&self, family: usize, slots: &Slots<'_>, store: &mut impl WholeState) -> CellSet {
        let mut dead = self.of_family[family];
        for pid in (0..store.process_count()).map(Pid) {
            if let Some(process) = store.process(pid).as_deref().filter(|it| !has_stopped(it)) {
                let position = self.position_of(process, slots);
                let known = self.read_from.lock().get(&position).copied();
                dead &= !known.unwrap_or_else(|| {
                    let read = self.search(position.clone(), slots);
                    *self.read_from.lock().entry(position).or_insert(read)
                });
            }
            if dead == 0 {
                break;
            }
        }
        for (bit, &offset) in self.offsets.iter().enumerate() {
            if dead >> bit & 1 == 1 {
                store.set_cell(cell_at(Home::GLOBALS, offset), Value::ZERO);
            }
        }
        dead
    }

    fn bit(&self, at: Reference) -> CellSet {
        let bit = self.offsets.binary_search(&at.offset).ok();
        bit.filter(|_| at.home == Home::GLOBALS)
            .map_or(0, |bit| 1 << bit)
    }

    /// Forgets what is dead at a call's place, what grows, and what a reference may change.
    fn settle(&self, call: &mut Call, slots: &Slots<'_>) {
        let (pc, live) = (call.pc, self.code.live_registers(call.pc));
        call.known.retain(|&(register, value)| {
            live.binary_search(&register).is_ok()
                && !slots.is_abstracted(pc, register)
                && !self.addressed.contains(&(pc, register))
                && !matches!(value, Value::Ref(at) if at.home != Home::GLOBALS)
        });
        call.known.sort_by_key(|it| it.0);
    }

    fn position_of(&self, process: &Process, slots: &Slots<'_>) -> Position {
        let callers =
            (process.callers.iter()).map(|it| (it.pc + 1, it.base, slots.awaited_at(it.pc)));
        let awaited = match process.status {
            Status::Running => 0..0,
            _ => slots.awaited_at(process.place()),
        };
        let calls =
            callers
                .chain([(process.pc, process.base, awaited)])
                .map(|(pc, base, awaited)| {
                    let live = self
                        .code
                        .live_registers(pc)
                        .iter()
                        .filter(|it| !awaited.contains(it));
                    let known = live.map(|&it| (it, process.registers[(base + it) as usize]));
                    let mut call = Call {
                        pc,
                        known: known.collect(),
                    };
                    self.settle(&mut call, slots);
                    call
                });
        Position {
            calls: calls.collect(),
            // A process reads its own buffered write.
            written: (process.buffer.iter()).fold(0, |all, write| all | self.bit(write.0)),
        }
    }

    /// The cells that a process may read before it writes them.
    fn search(&self, start: Position, slots: &Slots<'_>) -> CellSet {
        let (mut seen, mut pending, mut read) = (FxHashSet::default(), vec![start], 0);
        while let Some(mut position) = pending.pop() {
            if let Some(call) = position.calls.last_mut() {
                self.settle(call, slots);
            }
            if seen.len() > MOST_POSITIONS {
                return CellSet::MAX;
            }
            if seen.insert(position.clone()) {
                read |= !position.written & self.advance(position, &mut pending);
            }
        }
        read
    }

    /// Adds the positions after the next instruction, and gives the cells that it may read.
    fn advance(&self, mut position: Position, next: &mut Vec<Position>) -> CellSet {
        let Some(mut call) = position.calls.pop() else {
            return 0;
        };
        let (code, pc) = (self.code, call.pc);
        let (instruction, mut read) = (code.instructions[pc as usize], self.may_read[pc as usize]);
        let result = self.result_of(instruction, &call);
        let (mut successors, mut callee) = (Vec::from_iter(instruction.successors(pc)), None);
        match instruction {
            Instruction::Load { from, .. }
                if let Some(Value::Ref(at)) = self.value(from, &call) =>
            {
                read = self.bit(at)
            }
            Instruction::Store { at, .. } if let Some(Value::Ref(at)) = self.value(at, &call) => {
                position.written |= self.bit(at)
            }
            Instruction::JumpIf { when, target, .. }
            | Instruction::JumpIfCompare { when, target, .. }
                if let Some(condition) = result =>
            {
                successors = vec![if condition.is_true() == when {
                    target.0
                } else {
                    pc + 1
                }];
            }
            Instruction::Call { function, args, .. } => {
                let given = (call.known.iter())
                    .filter(|it| (args.first..args.first + args.count).contains(&it.0));
                callee = Some(Call {
                    pc: code.functions[function as usize].code.start,
                    known: given.map(|it| (it.0 - args.first, it.1)).collect(),
                });
            }
            Instruction::Return { .. } => next.push(position.clone()),
            _ if instruction.started().is_some() => read = CellSet::MAX,
            _ => {}
        }
        let written = written_by(&instruction);
        call.known.retain(|it| !written.contains(&it.0));
        call.known.extend(written.zip(result));
        for pc in successors {
            let mut after = position.clone();
            after.calls.push(Call { pc, ..call.clone() });
            after.calls.extend(callee.clone());
            next.push(after);
        }
        read
    }

    fn value(&self, operand: Operand, call: &Call) -> Option<Value> {
        match operand {
            Operand::Register(register) => {
                call.known.iter().find(|it| it.0 == register).map(|it| it.1)
            }
            Operand::Constant(index) => Some(self.code.constants[index as usize]),
        }
    }

    /// What an instruction writes or tests, if that is known.
    fn result_of(&self, instruction: Instruction, call: &Call) -> Option<Value> {
        let (shapes, value) = (&self.code.shapes, |operand| self.value(operand, call));
        let number = |operand| value(operand)?.as_int();
        match instruction {
            Instruction::Move { from, .. }
            | Instruction::JumpIf {
                condition: from, ..
            } => value(from),
            Instruction::Convert { from, shape, .. } => match (*shapes.get(shape), value(from)?) {
                (Shape::Scalar(Scalar::Int | Scalar::Range(..)), it @ Value::Int(_))
                | (Shape::Scalar(Scalar::Any), it)
                | (Shape::Scalar(Scalar::Reference), it @ Value::Ref(_)) => Some(it),
                _ => None,
            },
            Instruction::Binary {
                op, left, right, ..
            }
            | Instruction::JumpIfCompare {
                op, left, right, ..
            } => on_integers(op, number(left)?, number(right)?),
            Instruction::Element { array, index, .. } => {
                let Value::Ref(at) = value(array)? else {
                    return None;
                };
                let Shape::Array {
                    first,
                    length,
                    element,
                    stride,
                } = *shapes.get(at.shape)
                else {
                    return None;
                };
                let place = u32::try_from(number(index)?.checked_sub(first)?).ok();
                Some(Value::Ref(Reference {
                    offset: at.offset + place.filter(|&it| it < length)? * stride,
                    shape: element,
                    ..at
                }))
            }
            _ => None,
        }
    }
}
