//! One process's own state: its place, its locals, and what it holds.

use std::sync::Arc;

use crate::bytecode::{Code, Instruction, ObjectId, Reference, ShapeId, Value};

/// A process's place in the state. The first runs the top-level statements, so a program sees
/// numbers one lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(pub u32);

impl Pid {
    pub const MAIN: Pid = Pid(0);
    /// Stands for a process that has ended, once its own number is given to another.
    pub const FORGOTTEN: Pid = Pid(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// What `getpid()` gives.
    pub fn number(self) -> i64 {
        i64::from(self.0) - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// It can move, unless it stands at a false guard.
    Running,
    /// It is queued or suspended. Its place is already past the operation.
    Blocked(Wait),
    /// It waits for its branches, or for threads that descend from it.
    Joining,
    /// It has run out of code, and ends when its store buffer is empty.
    Draining,
    Ended,
    /// It has ended, and its number is free again.
    Gone,
    Crashed,
}

/// The operation that a process is blocked in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wait {
    Down(ObjectId),
    /// An up on a binary semaphore at 1.
    Up(ObjectId),
    /// To enter the monitor with this lock.
    Entry(ObjectId),
    /// On a condition, or after a signal-and-continue in the entry queue.
    Condition(ObjectId),
    /// To go on after its signal, in the monitor with this lock.
    Urgent(ObjectId),
    Channel(ObjectId),
    /// For a message from this process, or from any.
    Message(Option<Pid>),
    /// For this process to receive its message.
    Delivery(Pid),
    /// For a partner to take one of the offers in the port of this process, which is its own.
    Partner(Pid),
    /// At a barrier or a latch.
    Barrier(ObjectId),
    /// For the end of a thread whose own waiting would not show that this one is stuck.
    Join(Pid),
    Wakeup,
}

/// What is fixed about a process when it starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Role {
    /// The critical sections that it can reach. With any, it is a competitor.
    pub sections: Vec<u32>,
    /// It is a daemon, or a daemon's branch.
    pub daemon: bool,
    /// The process that waits for it to end.
    pub parent: Option<Pid>,
    pub priority: i64,
    /// It is a created thread.
    pub is_thread: bool,
    /// How many creations of threads lie between the first process and it, up to a limit.
    pub generation: u8,
}

/// A monitor that a process has entered or queues for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hold {
    pub monitor: ObjectId,
    pub shape: ShapeId,
    pub lock: ObjectId,
    /// How many calls deep it entered.
    pub depth: u32,
    /// It has left with a signal-and-return.
    pub given_away: bool,
}

/// A call that waits for another to return. `pc` is that of its `Call`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub pc: u32,
    pub base: u32,
}

/// Which locals tell states apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locals {
    /// Those that may still be read.
    Live,
    /// All that are in scope, as in the textbook's diagrams.
    Named,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    pub status: Status,
    pub pc: u32,
    /// The first register of the running call.
    pub base: u32,
    pub callers: Vec<Frame>,
    pub registers: Vec<Value>,
    /// Between steps it is above 0 only after a `suspend` inside an atomic action.
    pub atomic_depth: u32,
    /// Innermost last.
    pub monitors: Vec<Hold>,
    /// The critical blocks that it is in.
    pub sections: Vec<u32>,
    /// Its writes that others cannot see yet, oldest first.
    pub buffer: Vec<(Reference, Value)>,
    pub role: Arc<Role>,
}

impl Process {
    pub fn new(code: &Code, function: u32, arguments: &[Value], role: Arc<Role>) -> Process {
        let function = &code.functions[function as usize];
        let base = code.thread_locals.len();
        let mut registers = vec![Value::ZERO; base + function.registers as usize];
        registers[base..][..arguments.len()].copy_from_slice(arguments);
        Process {
            status: Status::Running,
            pc: function.code.start,
            base: base as u32,
            callers: Vec::new(),
            registers,
            atomic_depth: 0,
            monitors: Vec::new(),
            sections: Vec::new(),
            buffer: Vec::new(),
            role,
        }
    }

    /// Becomes a copy of another, in the memory that it already has.
    pub fn copy_from(&mut self, other: &Process) {
        fn copy<T: Copy>(to: &mut Vec<T>, from: &[T]) {
            to.clear();
            if !from.is_empty() {
                to.extend_from_slice(from);
            }
        }
        let Process {
            status,
            pc,
            base,
            callers,
            registers,
            atomic_depth,
            monitors,
            sections,
            buffer,
            role,
        } = other;
        (self.status, self.pc, self.base, self.atomic_depth) = (*status, *pc, *base, *atomic_depth);
        copy(&mut self.callers, callers);
        copy(&mut self.registers, registers);
        copy(&mut self.monitors, monitors);
        copy(&mut self.sections, sections);
        copy(&mut self.buffer, buffer);
        // Threads would fight over the count of references.
        if !Arc::ptr_eq(&self.role, role) {
            self.role = role.clone();
        }
    }

    /// Drops its calls and all that it is in, and puts it at the last `Return` of its first
    /// function.
    pub fn unwind(&mut self, code: &Code) {
        let function = &code.functions[self.root_function(code) as usize];
        (self.pc, self.base) = (function.code.end - 1, code.thread_locals.len() as u32);
        self.registers
            .truncate((self.base + function.registers) as usize);
        self.callers.clear();
        self.monitors.clear();
        self.sections.clear();
        self.atomic_depth = 0;
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.status, Status::Ended | Status::Gone)
    }

    /// The instruction that it stands at, or is blocked in.
    pub fn place(&self) -> u32 {
        self.pc - u32::from(matches!(self.status, Status::Blocked(_) | Status::Joining))
    }

    /// Its calls, outermost first.
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = Frame> {
        self.callers.iter().copied().chain([Frame {
            pc: self.place(),
            base: self.base,
        }])
    }

    /// The instruction that it has come to and not yet run. A crashed process stays where it was.
    fn standing_at(&self, code: &Code) -> Option<Instruction> {
        let stands =
            matches!(self.status, Status::Running | Status::Crashed) && self.atomic_depth == 0;
        stands.then(|| code.instructions[self.pc as usize])
    }

    /// The critical sections that it is inside.
    pub fn inside(&self, code: &Code) -> impl Iterator<Item = u32> {
        let mark = match self.standing_at(code) {
            Some(Instruction::CriticalMark { section }) => Some(section),
            _ => None,
        };
        self.sections.iter().copied().chain(mark)
    }

    pub fn rests(&self, code: &Code) -> bool {
        self.standing_at(code) == Some(Instruction::NonCriticalMark)
    }

    /// Whether its place alone shows that it waits: it is queued, at an `await`, or in a loop that
    /// only waits.
    pub fn stands_waiting(&self, code: &Code) -> bool {
        matches!(self.status, Status::Blocked(_))
            || code.origin(self.place()).awaits
            || self
                .frames()
                .any(|frame| code.origin(frame.pc).in_waiting_loop)
    }

    /// Whether it can come to a critical mark before an exit protocol would end, so that it is in
    /// none.
    pub fn has_mark_ahead(&self, code: &Code) -> bool {
        let callers = self.callers.iter().rev().map(|frame| frame.pc + 1);
        let mut aheads = std::iter::once(self.place())
            .chain(callers)
            .map(|pc| code.origin(pc).ahead);
        aheads
            .find(|ahead| ahead.critical_mark || !ahead.end_of_call)
            .is_some_and(|ahead| ahead.critical_mark)
    }

    /// Whether it has done nothing yet in this turn of an endless loop, as a server that waits for
    /// a request.
    pub fn opens_endless_loop(&self, code: &Code) -> bool {
        let opens_loop = |pc: u32| {
            code.loops
                .iter()
                .any(|it| it.endless && (it.opening.0..it.opening.1).contains(&pc))
        };
        let mut frames = self.frames().rev().map(|frame| frame.pc);
        frames
            .find(|&pc| opens_loop(pc) || !code.function_at(pc).opening.contains(&pc))
            .is_some_and(opens_loop)
    }

    /// The function that it was started in.
    pub fn root_function(&self, code: &Code) -> u32 {
        code.origin(self.callers.first().map_or(self.place(), |frame| frame.pc))
            .function
    }

    /// Lets it go on. `wake_value` is the result of the operation that it was blocked in.
    pub fn wake(&mut self, code: &Code, wake_value: &[Value]) {
        if self.status == Status::Crashed {
            return;
        }
        if let Instruction::Builtin { to, .. } = code.instructions[self.place() as usize] {
            let results =
                &mut self.registers[(self.base + to.first) as usize..][..to.count as usize];
            results
                .iter_mut()
                .zip(wake_value)
                .for_each(|(register, value)| *register = *value);
        }
        self.status = Status::Running;
    }

    /// Clears the registers that are not to tell states apart.
    pub fn forget_dead_locals(&mut self, code: &Code, locals: Locals) {
        let (mut few, mut many) = ([false; 64], Vec::new());
        let kept = few.get_mut(..self.registers.len()).unwrap_or_else(|| {
            many.resize(self.registers.len(), false);
            &mut many
        });
        let finished = matches!(
            self.status,
            Status::Draining | Status::Ended | Status::Gone | Status::Crashed
        );
        if !finished {
            kept[..code.thread_locals.len()].fill(true);
        }
        // A caller is past its call, but its scope and the call's result are judged from where it
        // will go on.
        let frames = self
            .callers
            .iter()
            .map(|frame| (frame.pc + 1, frame.base))
            .chain([(self.pc, self.base)]);
        for (pc, base) in frames.filter(|_| !finished || locals == Locals::Named) {
            if !finished {
                code.live_registers(pc)
                    .iter()
                    .for_each(|&register| kept[(base + register) as usize] = true);
            }
            let mut keep = |first: u32, count: u32| {
                kept[(base + first) as usize..][..count as usize].fill(true)
            };
            let in_call = base != self.base;
            for local in &code.function_at(pc).locals {
                let in_scope = local.scope.contains(&(pc - u32::from(in_call)));
                if in_scope
                    && (local.addressed || (locals == Locals::Named && !local.variable.hidden))
                {
                    keep(
                        local.variable.offset,
                        if local.boxed {
                            1
                        } else {
                            code.shapes.cells(local.variable.shape)
                        },
                    );
                }
            }
        }
        // What a call's result will overwrite is dead, though it is live where the caller goes on.
        for caller in &self.callers {
            if let Instruction::Call { to, .. } = code.instructions[caller.pc as usize] {
                kept[(caller.base + to.0) as usize] = false;
            }
        }
        for (register, _) in self.registers.iter_mut().zip(kept).filter(|it| !*it.1) {
            *register = Value::ZERO;
        }
    }
}
