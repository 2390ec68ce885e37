//! The thread of one process.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread::{self, Scope};
use std::time::Duration;

use super::handle::{Patience, ThreadHandle};
use super::memory::Memory;
use super::shared::SharedRun;
use super::world::{RealWorld, ThreadLocals, nap};
use crate::bytecode::Value;
use crate::schedule::{Ending, RandomSource, RunEnd, SPURIOUS_ODDS};
use crate::settings::Wakeups;
use crate::vm::{Failure, Fault, Interpreter, Pid, Process, Status, Stop, World};

/// The interpreter keeps its calls in the heap, so thousands of threads need little.
const STACK_BYTES: usize = 512 << 10;
/// A thread looks this often whether it only spins. Most short loops have a length that divides it.
const SPIN_CHECK_STEPS: u64 = 240;
/// How many registers it compares to tell.
const SPIN_CHECK_REGISTERS: usize = 64;
/// A critical mark takes no time, so a process stays for this many spins: long enough for another
/// to be seen inside.
const STAY_INSIDE: u32 = 8;
/// A thread that waits for the others to start spins this often between offers of its processor.
const START_SPINS: u32 = 256;
/// While more threads than this have yet to start, those that wait for them sleep.
const NEARLY_STARTED: usize = 8;

/// Starts a thread for each of these processes. They take their first steps together.
pub fn spawn<'s, 'p>(
    scope: &'s Scope<'s, '_>,
    shared: &'s SharedRun<'p>,
    handles: Vec<Arc<ThreadHandle>>,
) -> Result<(), Fault> {
    let missing = Arc::new(AtomicUsize::new(handles.len()));
    handles.into_iter().try_for_each(|handle| {
        let (missing, number) = (missing.clone(), shared.threads.fetch_add(1, Relaxed));
        let spawned =
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || {
                    let own = ThreadLocals {
                        random: RandomSource::new(shared.seed.wrapping_add(number << 40)),
                        wakes_at: None,
                    };
                    live(scope, shared, &handle, own, &missing);
                });
        spawned.map(drop).map_err(|error| {
            Fault::Misuse(format!("the system cannot start another thread: {error}"))
        })
    })
}

fn live<'s>(
    scope: &'s Scope<'s, '_>,
    shared: &'s SharedRun<'_>,
    handle: &Arc<ThreadHandle>,
    mut own: ThreadLocals,
    missing: &AtomicUsize,
) {
    handle.adopt_this_thread();
    let (mut start_line, mut steps) = (Some(missing), 0);
    while (start_line.is_some() || !handle.has_ended.load(SeqCst))
        && let Some(memory) = shared.leave_safepoint()
    {
        let _returns = Return(shared);
        work(scope, shared, &memory, handle, &mut own, |worker| {
            worker.steps = steps;
            worker.take_wake_value();
            if let Some(missing) = start_line.take() {
                line_up(shared, missing);
            }
            worker.run();
            steps = worker.steps;
        });
    }
    shared.steps.fetch_add(steps, Relaxed);
}

/// Reports back at the safepoint even in a panic, which the supervisor would otherwise wait for
/// without end.
struct Return<'a, 'p>(&'a SharedRun<'p>);

impl Drop for Return<'_, '_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.end_with(RunEnd::plain(Ending::Stopped));
        }
        self.0.reach_safepoint();
    }
}

fn line_up(shared: &SharedRun<'_>, missing: &AtomicUsize) {
    missing.fetch_sub(1, SeqCst);
    let is_ready = |_| {
        std::hint::spin_loop();
        missing.load(SeqCst) == 0 || shared.is_held()
    };
    while !(0..START_SPINS).any(is_ready) {
        match missing.load(SeqCst) {
            ..=NEARLY_STARTED => thread::yield_now(),
            many => thread::sleep(Duration::from_micros(50 * many.min(400) as u64)),
        }
    }
}

/// While the threads are held, does the local work of a process that has been woken or started.
pub fn settle<'s, 'p>(
    scope: &'s Scope<'s, '_>,
    shared: &'s SharedRun<'p>,
    memory: &Memory<'p>,
    handle: &Arc<ThreadHandle>,
    own: &mut ThreadLocals,
) {
    work(scope, shared, memory, handle, own, |worker| {
        worker.take_wake_value()
    });
}

/// Takes a process from its handle, and puts it back.
fn work<'s, 'p>(
    scope: &'s Scope<'s, '_>,
    shared: &'s SharedRun<'p>,
    memory: &Memory<'p>,
    handle: &Arc<ThreadHandle>,
    own: &mut ThreadLocals,
    act: impl FnOnce(&mut ProcessThread<'_, 'p>),
) {
    // The copy lies in this thread's own part of the heap, and so shares no cache line with
    // another's registers.
    let Some(process) = handle.process.lock().clone() else {
        return;
    };
    let (world, spawn) = (RealWorld::new(shared, memory, own), &|handles| {
        spawn(scope, shared, handles)
    });
    let mut worker = ProcessThread {
        shared,
        handle,
        spawn,
        world,
        process,
        patience: Patience::default(),
        steps: 0,
        lately: Vec::new(),
    };
    act(&mut worker);
    handle.has_ended.store(worker.process.has_ended(), SeqCst);
    *handle.process.lock() = Some(worker.process);
}

struct ProcessThread<'a, 'p> {
    shared: &'a SharedRun<'p>,
    handle: &'a Arc<ThreadHandle>,
    spawn: &'a dyn Fn(Vec<Arc<ThreadHandle>>) -> Result<(), Fault>,
    world: RealWorld<'a, 'p>,
    process: Process,
    patience: Patience,
    steps: u64,
    /// Its newest registers when it last looked whether it only spins.
    lately: Vec<Value>,
}

impl<'a, 'p> ProcessThread<'a, 'p> {
    /// Takes steps until the process ends or the threads are held.
    fn run(&mut self) {
        let (shared, max_steps) = (
            self.shared,
            self.shared.plan.options.max_steps.unwrap_or(u64::MAX),
        );
        while !shared.is_held() {
            if self.process.status != Status::Running {
                if self.process.has_ended() {
                    return;
                }
                if self.wakes_spuriously() {
                    continue;
                }
                let is_ready = || self.handle.is_woken() || shared.is_held();
                if !self.patience.spin_until(is_ready) {
                    self.handle.park_until(is_ready);
                }
                self.take_wake_value();
            } else if self.steps >= max_steps {
                shared.end_with(RunEnd::plain(Ending::StepLimit));
            } else {
                self.take_steps(max_steps - self.steps);
            }
        }
    }

    /// Under `wakeups spurious`, now and then ends a wait on a condition instead of parking in it.
    fn wakes_spuriously(&mut self) -> bool {
        let may_wake = self.shared.plan.runtime.code.settings.wakeups == Wakeups::Spurious;
        if !may_wake || !self.world.own.random.one_in(SPURIOUS_ODDS) {
            return false;
        }
        let stop = self.interpret(|it| it.wake_spuriously());
        let has_woken = !matches!(stop, Stop::Unable);
        if has_woken {
            self.conclude(stop);
        }
        has_woken
    }

    #[inline(always)]
    fn interpret(
        &mut self,
        act: impl FnOnce(&mut Interpreter<'_, RealWorld<'a, 'p>>) -> Stop,
    ) -> Stop {
        let ProcessThread {
            shared,
            handle,
            world,
            process,
            ..
        } = self;
        let stop = act(&mut Interpreter::new(
            shared.plan.runtime,
            world,
            process,
            handle.pid,
        ));
        world.make_writes();
        stop
    }

    fn take_wake_value(&mut self) {
        let Some(wake_value) = self.handle.take_wake_value() else {
            return;
        };
        if self.process.status == Status::Running {
            // It is new, and the invariants must hold from the start.
            self.world.note_change();
        } else {
            self.process
                .wake(&self.shared.plan.runtime.code, &wake_value);
        }
        let stop = self.interpret(|it| it.settle());
        self.conclude(stop);
        if self.shared.holds_daemons_for(self.handle) {
            self.shared.finish_line.0.end_closing();
        }
    }

    #[inline(always)]
    fn take_steps(&mut self, steps_left: u64) {
        let (shared, pc) = (self.shared, self.process.pc);
        if shared.plan.last_steps.is_some() || shared.plan.runtime.code.origin(pc).guarded {
            self.take_careful_step();
        } else {
            let most = steps_left.min(SPIN_CHECK_STEPS - self.steps % SPIN_CHECK_STEPS);
            self.world.further_steps = most - 1;
            let stop = self.interpret(|it| it.step());
            self.steps += most - std::mem::take(&mut self.world.further_steps);
            if self.world.has_news || !matches!(stop, Stop::Paused) {
                self.conclude(stop);
                self.sleep_on();
            }
        }
        if self.steps.is_multiple_of(SPIN_CHECK_STEPS) {
            self.yield_if_spinning();
            self.world.tend_heap();
        }
    }

    /// A step that may have to be undone, or kept apart from those of daemons.
    #[inline(never)]
    fn take_careful_step(&mut self) {
        let (shared, pc, is_daemon) = (self.shared, self.process.pc, self.handle.role.daemon);
        let may_end = shared
            .plan
            .last_steps
            .as_ref()
            .is_some_and(|last| last[pc as usize] || self.process.atomic_depth > 0);
        let (finish_line, changes) = (&shared.finish_line.0, shared.changes());
        if is_daemon && !finish_line.begin_serving(|| shared.is_held()) {
            return;
        } else if !is_daemon && may_end {
            finish_line.begin_closing();
        }
        let before = shared
            .plan
            .runtime
            .code
            .origin(pc)
            .guarded
            .then(|| self.process.clone());
        self.world.is_tentative = before.is_some();
        let stop = self.interpret(|it| it.step());
        let before = before.filter(|_| matches!(stop, Stop::Unable));
        self.world.is_tentative = false;
        match before {
            Some(_) => self.world.undo(),
            None => self.conclude(stop),
        }
        if is_daemon {
            finish_line.end_serving();
        } else if may_end {
            finish_line.end_closing();
        }
        if let Some(before) = before {
            self.process = before;
            shared.wait_for_change(self.handle, changes, &mut self.patience);
        } else {
            self.steps += 1;
            self.sleep_on();
        }
    }

    /// If it stands at a `sleep` that is not over, which is no step of the program.
    fn sleep_on(&mut self) {
        if let Some(wakes_at) = self.world.own.wakes_at {
            self.steps -= 1;
            nap(self.shared, wakes_at);
        }
    }

    /// Sees to what a step has left: a failure, new processes, a change, a critical section, the
    /// program's end.
    #[inline(never)]
    fn conclude(&mut self, stop: Stop) {
        let (shared, pid) = (self.shared, self.handle.pid);
        let started = std::mem::take(&mut self.world.started);
        let outcome = match stop {
            Stop::Failed(fault) => Err(*fault),
            _ if started.is_empty() => Ok(()),
            _ => (self.spawn)(started),
        };
        if let Err(fault) = outcome {
            shared.end_with(RunEnd::failed(Failure {
                process: Some(pid),
                pc: self.process.pc,
                fault,
            }));
            return self.world.end_atomic();
        }
        if std::mem::take(&mut self.world.has_crossed_section) {
            self.report_sections();
        }
        if self.world.has_changed {
            shared.announce_change();
            self.test_invariants();
        }
        (self.world.has_news, self.world.has_changed) = (false, false);
        if pid == Pid::MAIN && self.process.has_ended() {
            shared.end_with(RunEnd::plain(Ending::Finished));
        }
    }

    fn report_sections(&mut self) {
        let (code, pid) = (&self.shared.plan.runtime.code, self.handle.pid);
        if self.process.inside(code).next().is_none() {
            return;
        }
        let mut inside = self.shared.inside.0.lock();
        inside.retain(|entry| entry.0 != pid);
        self.shared
            .watch_entry(&inside, pid, self.process.inside(code));
        inside.extend(self.process.inside(code).map(|section| (pid, section)));
        drop(inside);
        (0..STAY_INSIDE).for_each(|_| std::hint::spin_loop());
    }

    /// Each is one atomic action, so it sees only a state that the run is really in.
    fn test_invariants(&mut self) {
        let runtime = self.shared.plan.runtime;
        for &(claim, function) in &self.shared.plan.guarded.invariants {
            let mut tester = Process::new(&runtime.code, function, &[], self.handle.role.clone());
            self.world.begin_atomic();
            let truth =
                Interpreter::new(runtime, &mut self.world, &mut tester, Pid::MAIN).run_whole();
            match truth {
                Ok(truth) if truth.is_true() => {}
                Ok(_) => self.shared.end_with(RunEnd::failed(Failure::of_invariant(
                    &runtime.code,
                    claim,
                    function,
                ))),
                Err(fault) => self.shared.end_with(RunEnd::failed(Failure {
                    process: None,
                    pc: tester.pc,
                    fault,
                })),
            }
            self.world.end_atomic();
        }
    }

    /// With more threads than processors, the one that a spinner waits for may need the spinner's
    /// processor.
    #[inline(never)]
    fn yield_if_spinning(&mut self) {
        let registers = &self.process.registers;
        let newest = &registers[registers.len().saturating_sub(SPIN_CHECK_REGISTERS)..];
        if !std::mem::take(&mut self.world.has_written) && self.lately == newest {
            thread::yield_now();
        }
        newest.clone_into(&mut self.lately);
    }
}
