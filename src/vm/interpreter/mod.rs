//! The one interpreter: runs a process up to the end of its step.
//!
//! A step is one action and the local work after it. So an instruction that is an action either
//! begins the step, or pauses the process in front of itself.

mod lifecycle;
mod pace;
mod threads;

pub use pace::Pace;

use super::arithmetic::convert;
use super::limits::{
    CHOICES_BEFORE_PAUSE, MAX_DEPTH_BETWEEN_STEPS, MAX_STEP_WORK, WORK_BEFORE_PAUSE,
};
use super::{Event, Fault, Pid, Process, Runtime, Status, Wait, World};
use crate::bytecode::{Args, Code, Dest, Instruction, LoopInfo, Operand, Value};
use crate::settings::{Atomicity, Memory};

/// After a step with more loop turns and calls than this, the next never follows at once, so a run
/// can be stopped.
const LIGHT_WORK: u64 = 64;

/// Why the interpreter stopped.
#[derive(Debug)]
pub enum Stop {
    /// The step is over, and the process stands at its next action.
    Paused,
    /// The step is over, and the process's status says what it waits for, or that it has ended.
    Parked,
    /// The step cannot be taken. Whoever tried it must undo what it did.
    Unable,
    /// The process stands at the instruction that failed.
    Failed(Box<Fault>),
}

impl From<Fault> for Stop {
    #[cold]
    fn from(fault: Fault) -> Stop {
        Stop::Failed(Box::new(fault))
    }
}

pub(super) type Flow<T> = Result<T, Stop>;

pub struct Interpreter<'a, W: World> {
    pub(super) runtime: &'a Runtime,
    pub(super) code: &'a Code,
    pub(super) world: &'a mut W,
    pub(super) process: &'a mut Process,
    pub(super) pid: Pid,
    pub(super) pace: Pace,
    /// The step has had its action.
    begun: bool,
    /// That action is the start of a statement, whose own synchronisation operation is yet to come.
    pub(super) statement_open: bool,
    /// How many calls deep the step began. Above that lies the rest of a statement whose call took
    /// steps.
    first_depth: usize,
    /// What the outermost call returned.
    pub(super) result: Value,
}

impl<'a, W: World> Interpreter<'a, W> {
    #[inline]
    pub fn new(runtime: &'a Runtime, world: &'a mut W, process: &'a mut Process, pid: Pid) -> Self {
        let (code, first_depth, result) = (&runtime.code, process.callers.len(), Value::ZERO);
        Self {
            runtime,
            code,
            world,
            process,
            pid,
            pace: Pace::default(),
            begun: false,
            statement_open: false,
            first_depth,
            result,
        }
    }

    /// Takes one step.
    pub fn step(&mut self) -> Stop {
        self.statement_open = false;
        self.begun = self.process.atomic_depth > 0;
        if self.begun {
            self.world.begin_atomic();
        }
        self.run()
    }

    /// Does the local work of a process that has just been started or woken, up to its next action.
    pub fn settle(&mut self) -> Stop {
        (self.begun, self.statement_open) = (true, false);
        if self.process.atomic_depth > 0 {
            Stop::Paused
        } else {
            self.run()
        }
    }

    /// Runs a whole function as one atomic action, as the setup and claims are run.
    pub fn run_whole(&mut self) -> Result<Value, Fault> {
        (self.begun, self.process.atomic_depth) = (true, 1);
        match self.run() {
            Stop::Failed(fault) => Err(*fault),
            Stop::Parked if self.process.has_ended() => Ok(self.result),
            _ => Err(Fault::misuse("a declaration or a claim cannot wait")),
        }
    }

    fn run(&mut self) -> Stop {
        let stop = loop {
            if let Err(stop) = self.execute_common().and_then(|()| self.execute_rare()) {
                break stop;
            }
        };
        if self.process.callers.len() > MAX_DEPTH_BETWEEN_STEPS
            && matches!(stop, Stop::Paused | Stop::Parked)
        {
            let limit = MAX_DEPTH_BETWEEN_STEPS as u64;
            self.process.pc = self.process.place();
            return Fault::Limit(
                "the recursion seems endless: too many calls wait across steps",
                limit,
            )
            .into();
        }
        stop
    }

    /// Kept out of line so that the main loop stays small.
    #[inline(never)]
    fn execute_rare(&mut self) -> Flow<()> {
        match self.code.instructions[self.process.pc as usize] {
            Instruction::Step => {
                self.act()?;
                self.statement_open = true;
            }
            Instruction::Initialise { at, value } => {
                let at = self.reference(self.get(at), "a variable")?;
                self.initialise(at, convert(self.code, at.shape, self.get(value))?)?;
            }
            Instruction::Reset { at } => self.reset(self.reference(self.get(at), "a variable")?)?,
            Instruction::New { to, shape } => {
                let object = self.new_object(shape)?;
                self.set(to, object);
            }
            Instruction::NewArray { to, shape, length } => {
                let array = self.new_array(shape, self.get(length))?;
                self.set(to, array);
            }
            Instruction::IsInstance { to, object, shape } => {
                self.set(
                    to,
                    Value::Bool(matches!(self.get(object), Value::Ref(it) if it.shape == shape)),
                );
            }
            Instruction::Builtin { op, to, args } => self.builtin(op, to, args)?,
            Instruction::AtomicBegin { drains, .. } => self.begin_atomic(drains)?,
            Instruction::Require { condition } if self.get(condition).is_true() => {}
            Instruction::Require { .. } if self.process.atomic_depth == 1 => {
                return Err(Stop::Unable);
            }
            Instruction::Require { .. } => return Err(blocks_in_atomic()),
            Instruction::AtomicEnd => self.close_atomic(),
            Instruction::CriticalMark { section } => {
                self.mark(Event::GotInside(section), Event::LeftSection)?
            }
            Instruction::NonCriticalMark => self.mark(Event::Rested, Event::LeftRest)?,
            Instruction::EnterSection { section } => {
                self.act()?;
                self.process.sections.push(section);
                self.note(Event::GotInside(section));
            }
            Instruction::LeaveSection => {
                self.act()?;
                self.process.sections.pop();
                self.note(Event::LeftSection);
            }
            Instruction::EnterMonitor { monitor } => self.enter_monitor(self.get(monitor))?,
            Instruction::LeaveMonitor => self.leave_monitor()?,
            Instruction::Start {
                branch,
                args,
                indices,
                ordinal,
            } => self.start(branch, args, indices, ordinal)?,
            Instruction::Join => self.join()?,
            Instruction::Reap => self.reap(),
            _ => unreachable!("the main loop runs the common instructions"),
        }
        self.process.pc += 1;
        Ok(())
    }

    #[inline(always)]
    fn get(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => {
                self.process.registers[(self.process.base + register) as usize]
            }
            Operand::Constant(constant) => self.code.constants[constant as usize],
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, to: Dest, value: Value) {
        self.process.registers[(self.process.base + to.0) as usize] = value;
    }

    pub(super) fn values(&self, args: Args) -> &[Value] {
        &self.process.registers[(self.process.base + args.first) as usize..][..args.count as usize]
    }

    #[inline(always)]
    pub(super) fn note(&mut self, event: Event) {
        self.world.note(self.pid, event);
    }

    /// Notes a read or a write, if anybody cares.
    #[inline(always)]
    pub(super) fn note_access(&mut self, event: impl FnOnce() -> Event) {
        if self.world.notes_accesses() {
            self.note(event());
        }
    }

    /// Ends the step here if that is wanted and it has had its action. Otherwise it has had it now.
    #[inline(always)]
    pub(super) fn pause_if(&mut self, wanted: bool) -> Flow<()> {
        if wanted && self.begun && self.process.atomic_depth == 0 {
            return Err(Stop::Paused);
        }
        self.begun = true;
        Ok(())
    }

    /// Ends the step here if it has had its action. The next can always be taken, so it follows at
    /// once if the world has nothing to see to in between. Says whether a new step has begun.
    #[inline(always)]
    fn divide(&mut self) -> Flow<bool> {
        if !self.begun || self.process.atomic_depth > 0 {
            self.begun = true;
            return Ok(false);
        }
        self.begin_next_step().map(|()| true)
    }

    #[inline(always)]
    pub(super) fn begin_next_step(&mut self) -> Flow<()> {
        if self.pace.work > LIGHT_WORK || self.is_deep() || !self.world.goes_straight_on() {
            return Err(Stop::Paused);
        }
        self.pace.reset();
        Ok(())
    }

    /// Whether, from here on, an access to a top-level variable only begins the next step and goes
    /// straight to memory. That lasts until the process comes to an atomic action.
    #[inline(always)]
    pub(super) fn has_direct_access(&self) -> bool {
        let settings = &self.code.settings;
        !self.world.notes_accesses()
            && self.begun
            && self.process.atomic_depth == 0
            && settings.atomicity == Atomicity::Access
            && (W::REAL || settings.memory == Memory::Sc)
    }

    /// An action that is a step of its own under every setting.
    #[inline(always)]
    pub(super) fn act(&mut self) -> Flow<()> {
        self.pause_if(true)?;
        self.statement_open = false;
        Ok(())
    }

    /// A read or a write of shared data.
    #[inline(always)]
    pub(super) fn access(&mut self) -> Flow<()> {
        if self.code.settings.atomicity == Atomicity::Access {
            self.divide().map(drop)
        } else {
            self.access_in_statement()
        }
    }

    /// What is left of a statement after a call that took steps is a step of its own, if it touches
    /// shared data.
    fn access_in_statement(&mut self) -> Flow<()> {
        self.statement_open |= !self.begun;
        self.pause_if(self.process.callers.len() < self.first_depth)
    }

    /// An operation that is a step, which it shares with the start of its statement.
    pub(super) fn operate(&mut self) -> Flow<()> {
        self.pause_if(!self.statement_open)?;
        self.statement_open = false;
        Ok(())
    }

    /// An operation that drains the store buffer first.
    pub(super) fn synchronise(&mut self) -> Flow<()> {
        self.operate()?;
        self.drain_buffer();
        Ok(())
    }

    /// A choice among `count` values is about to be made.
    pub(super) fn before_choice(&mut self, count: u64) -> Flow<()> {
        let in_access_mode = self.code.settings.atomicity == Atomicity::Access;
        self.pause_if(
            in_access_mode && self.pace.combinations > CHOICES_BEFORE_PAUSE && !self.is_deep(),
        )?;
        self.pace.combinations = self.pace.combinations.max(1).saturating_mul(count);
        Ok(())
    }

    fn is_deep(&self) -> bool {
        self.process.callers.len() > MAX_DEPTH_BETWEEN_STEPS
    }

    /// Parks the process past the current instruction, for whoever completes its operation to wake.
    pub(super) fn block(&mut self, wait: Wait) -> Stop {
        if self.process.atomic_depth > 0 {
            if wait != Wait::Wakeup {
                return blocks_in_atomic();
            }
            self.world.end_atomic();
        }
        self.process.pc += 1;
        self.process.status = Status::Blocked(wait);
        Stop::Parked
    }

    pub(super) fn wake(&mut self, process: Pid, wake_value: Vec<Value>) {
        self.note(Event::Woke(process));
        self.world.wake(process, wake_value);
    }

    pub(super) fn is_in_atomic(&self) -> bool {
        self.process.atomic_depth > 0
    }

    fn begin_atomic(&mut self, drains: bool) -> Flow<()> {
        self.operate()?;
        if drains {
            self.drain_buffer();
        }
        self.open_atomic();
        Ok(())
    }

    fn open_atomic(&mut self) {
        self.process.atomic_depth += 1;
        if self.process.atomic_depth == 1 {
            self.world.begin_atomic();
        }
    }

    fn close_atomic(&mut self) {
        self.process.atomic_depth -= 1;
        if self.process.atomic_depth == 0 {
            self.world.end_atomic();
        }
    }

    /// Makes the accesses of one operation indivisible.
    pub(super) fn atomically(&mut self, act: impl FnOnce(&mut Self) -> Flow<()>) -> Flow<()> {
        self.open_atomic();
        act(self)?;
        self.close_atomic();
        Ok(())
    }

    /// A process comes to a mark at the end of one step, and leaves it with the next.
    fn mark(&mut self, arrival: Event, departure: Event) -> Flow<()> {
        if self.begun {
            self.note(arrival);
        }
        self.act()?;
        self.note(departure);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn spend_work(&mut self) -> Flow<()> {
        self.pace.work += 1;
        if self.pace.work <= WORK_BEFORE_PAUSE {
            self.begun = true;
            return Ok(());
        }
        self.pause_if(!self.is_deep())?;
        if self.pace.work > MAX_STEP_WORK {
            return Err(Fault::Limit(
                "this step seems endless: too many loop turns and calls",
                MAX_STEP_WORK,
            )
            .into());
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn turn(&mut self, info: &LoopInfo, pc: u32) -> Flow<()> {
        // Real threads need no interleaving points, only to be stopped now and then.
        if !W::REAL && !info.counted && self.process.atomic_depth == 0 && !self.is_deep() {
            if self.pace.has_turned(self.pid, pc) && self.divide()? {
                (self.statement_open, self.first_depth) = (false, self.process.callers.len());
            }
            self.pace.note_turn(self.pid, pc);
        }
        self.spend_work()?;
        if info.endless && self.process.role.sections.is_empty() {
            self.note(Event::EndlessTurn);
        }
        if info.holds_critical_mark {
            self.process.pc = pc;
            self.note_loop(Event::LoopTurned);
        }
        Ok(())
    }

    pub(super) fn note_loop(&mut self, event: fn(u8) -> Event) {
        let depth = self
            .process
            .frames()
            .map(|frame| self.code.origin(frame.pc).holding_loops);
        self.note(event(depth.fold(0, u8::saturating_add)));
    }
}

pub(super) fn blocks_in_atomic() -> Stop {
    Fault::misuse("a process cannot wait inside an atomic action or a declaration").into()
}
