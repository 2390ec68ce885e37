//! One thread's view of the shared data: real atomics, and the lock of atomic actions.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU64, fence};
use std::time::{Duration, Instant};

use parking_lot::MutexGuard;

use super::handle::ThreadHandle;
use super::memory::Memory;
use super::shared::SharedRun;
use crate::bytecode::{Code, ObjectId, Reference, Value};
use crate::schedule::{Ending, RandomSource, RunEnd};
use crate::settings::{self, Semaphores};
use crate::vm::primitives::{Port, Primitive};
use crate::vm::{Chooser, Event, Fault, Kernel, Object, Pid, Process, Update, World};

/// About a year. A longer sleep could overflow the clock.
const MAX_SLEEP_MILLISECONDS: i64 = 1 << 35;

/// How many plain writes are put off at most.
const MAX_PUT_OFF: usize = 8;

/// What an atomic action has overwritten while its guard may yet be false.
enum Overwritten<'a> {
    Cell(&'a AtomicU64, u64),
    Primitive(ObjectId, Primitive),
    Port(Pid, Port),
    Kernel(Kernel),
}

/// What a thread keeps from one safepoint to the next.
pub struct ThreadLocals {
    pub random: RandomSource,
    /// When the `sleep` that it stands at is over.
    pub wakes_at: Option<Instant>,
}

pub struct RealWorld<'a, 'p> {
    shared: &'a SharedRun<'p>,
    memory: &'a Memory<'p>,
    pub own: &'a mut ThreadLocals,
    /// Whether loads and stores are the processor's plain ones.
    is_plain: bool,
    /// The program starts no process, so nobody can see the order of its accesses.
    is_sequential: bool,
    /// Plain writes are made, in order, only just before whatever the process does next to shared
    /// data. A processor empties its store buffer sooner than an interpreter comes to the next
    /// read, and would never be seen to buffer.
    put_off: Vec<(&'a AtomicU64, u64)>,
    /// Held while it is in an atomic action.
    guard: Option<MutexGuard<'a, ()>>,
    /// Whether the atomic action may have to be undone.
    pub is_tentative: bool,
    overwritten: Vec<Overwritten<'a>>,
    /// What an atomic action does to others happens when it ends.
    wakes: Vec<(Pid, Vec<Value>)>,
    printed: String,
    /// Whether the step has left any of the three things below to be seen to.
    pub has_news: bool,
    /// It changed something that a guard or an invariant may read.
    pub has_changed: bool,
    pub has_crossed_section: bool,
    pub started: Vec<Arc<ThreadHandle>>,
    /// Whether it has written since this was last cleared.
    pub has_written: bool,
    /// How many more steps it may take without stopping.
    pub further_steps: u64,
}

impl<'a, 'p> RealWorld<'a, 'p> {
    pub fn new(
        shared: &'a SharedRun<'p>,
        memory: &'a Memory<'p>,
        own: &'a mut ThreadLocals,
    ) -> Self {
        RealWorld {
            shared,
            memory,
            own,
            is_plain: shared.plan.runtime.code.settings.memory == settings::Memory::Tso,
            is_sequential: shared.plan.runtime.code.branches.is_empty(),
            put_off: Vec::new(),
            guard: None,
            is_tentative: false,
            overwritten: Vec::new(),
            wakes: Vec::new(),
            printed: String::new(),
            has_news: false,
            has_changed: false,
            has_crossed_section: false,
            started: Vec::new(),
            has_written: false,
            further_steps: 0,
        }
    }

    /// Takes back the step, whose guard is false.
    pub fn undo(&mut self) {
        for was in self.overwritten.drain(..).rev() {
            match was {
                Overwritten::Cell(cell, word) => cell.store(word, SeqCst),
                Overwritten::Primitive(object, primitive) => {
                    *self.memory.primitive(object).lock() = primitive
                }
                Overwritten::Port(pid, port) => *self.memory.port(pid).lock() = port,
                Overwritten::Kernel(kernel) => *self.memory.kernel.lock() = kernel,
            }
        }
        self.wakes.clear();
        self.printed.clear();
        (self.guard, self.has_changed) = (None, false);
    }

    pub fn note_change(&mut self) {
        (self.has_changed, self.has_news) = (true, true);
    }

    /// Calls the supervisor if it is time to collect garbage.
    pub fn tend_heap(&self) {
        if !self.shared.is_held() && self.memory.needs_collecting() {
            self.shared.hold();
        }
    }

    fn must_remember(&self) -> bool {
        self.is_tentative && self.guard.is_some()
    }

    /// Keeps atomic actions out, unless this is one or they never touch the data.
    fn exclude_actions(&self, is_guarded: bool) -> Option<MutexGuard<'a, ()>> {
        (is_guarded && self.guard.is_none()).then(|| self.shared.guard.0.lock())
    }

    fn before_primitive(&mut self) -> Option<MutexGuard<'a, ()>> {
        self.make_writes();
        let is_guarded = self.shared.plan.guarded.primitives;
        if is_guarded {
            self.note_change();
        }
        self.exclude_actions(is_guarded)
    }

    /// Makes the writes that were put off. Every action but a read or a write begins a step, after
    /// a call of this.
    #[inline(always)]
    pub fn make_writes(&mut self) {
        self.put_off
            .iter()
            .for_each(|&(cell, word)| cell.store(word, Release));
        self.put_off.clear();
    }

    #[inline(never)]
    fn load_plain(&mut self, cell: &AtomicU64) -> u64 {
        self.make_writes();
        cell.load(Acquire)
    }

    #[inline(never)]
    fn store_plain(&mut self, cell: &'a AtomicU64, word: u64) {
        if self.put_off.len() == MAX_PUT_OFF {
            self.make_writes();
        }
        self.put_off.push((cell, word));
    }

    #[inline(never)]
    fn load_guarded(&mut self, cell: &AtomicU64) -> u64 {
        self.make_writes();
        let _guard = self.exclude_actions(true);
        cell.load(SeqCst)
    }

    #[inline(never)]
    fn store_guarded(&mut self, cell: &'a AtomicU64, new: u64) {
        self.make_writes();
        let _guard = self.exclude_actions(true);
        self.note_overwrite(cell, cell.swap(new, SeqCst), new);
    }

    fn note_overwrite(&mut self, cell: &'a AtomicU64, old: u64, new: u64) {
        if old != new {
            self.note_change();
            if self.must_remember() {
                self.overwritten.push(Overwritten::Cell(cell, old));
            }
        }
    }

    fn leave_section(&self, pid: Pid) {
        let mut inside = self.shared.inside.0.lock();
        if let Some(innermost) = inside.iter().rposition(|entry| entry.0 == pid) {
            inside.remove(innermost);
        }
    }

    fn emit(&self, text: &str) {
        self.shared
            .transcript
            .lock()
            .print(text, Some(self.shared.plan.options));
    }
}

impl World for RealWorld<'_, '_> {
    const REAL: bool = true;

    #[inline(always)]
    fn load(&mut self, at: Reference) -> Value {
        let word = match self.memory.cell(at) {
            (cell, true) => self.load_guarded(cell),
            (cell, false) if self.is_plain => self.load_plain(cell),
            (cell, false) => cell.load(SeqCst),
        };
        self.memory.words.unpack(word)
    }

    #[inline(always)]
    fn store(&mut self, at: Reference, value: Value) {
        let word = self.memory.words.pack(value);
        self.has_written = true;
        match self.memory.cell(at) {
            (cell, true) => self.store_guarded(cell, word),
            (cell, false) if self.is_plain => self.store_plain(cell, word),
            (cell, false) if self.is_sequential => cell.store(word, Release),
            (cell, false) => cell.store(word, SeqCst),
        }
    }

    fn update(&mut self, code: &Code, at: Reference, update: Update) -> Result<Value, Fault> {
        let ((cell, is_guarded), words) = (self.memory.cell(at), &self.memory.words);
        let _guard = self.exclude_actions(is_guarded);
        let mut old = cell.load(Relaxed);
        let new = loop {
            let new = words.pack(update.apply(code, at.shape, words.unpack(old))?);
            if matches!(update, Update::Swap(_)) {
                old = cell.swap(new, SeqCst);
                break new;
            }
            // An addition must fault on overflow and leave the cell as it was, which the
            // processor's own does not.
            match cell.compare_exchange(old, new, SeqCst, SeqCst) {
                Ok(_) => break new,
                Err(newer) => old = newer,
            }
        };
        self.has_written |= old != new;
        if is_guarded {
            self.note_overwrite(cell, old, new);
        }
        Some(words.unpack(old))
            .filter(|&old| old != Value::Freed)
            .ok_or(Fault::UseAfterFree)
    }

    fn allocate(&mut self, object: Object) -> Result<ObjectId, Fault> {
        self.tend_heap();
        self.memory.allocate(object)
    }

    fn cell_count(&mut self, object: ObjectId) -> u32 {
        self.memory.cells(object).len() as u32
    }

    fn with_primitive<R>(
        &mut self,
        object: ObjectId,
        act: impl FnOnce(&mut Primitive, &mut dyn Chooser) -> R,
    ) -> R {
        let (_guard, mut primitive) = (
            self.before_primitive(),
            self.memory.primitive(object).lock(),
        );
        let is_saved = |was: &Overwritten<'_>| matches!(was, Overwritten::Primitive(saved, _) if *saved == object);
        if self.must_remember() && !self.overwritten.iter().any(is_saved) {
            self.overwritten
                .push(Overwritten::Primitive(object, primitive.clone()));
        }
        act(&mut primitive, &mut self.own.random)
    }

    fn with_port<R>(
        &mut self,
        process: Pid,
        act: impl FnOnce(&mut Port, &mut dyn Chooser) -> R,
    ) -> R {
        let (_guard, mut port) = (self.before_primitive(), self.memory.port(process).lock());
        if self.must_remember() {
            self.overwritten
                .push(Overwritten::Port(process, port.clone()));
        }
        act(&mut port, &mut self.own.random)
    }

    fn with_kernel<R>(&mut self, act: impl FnOnce(&mut Kernel) -> R) -> R {
        let mut kernel = self.memory.kernel.lock();
        if self.must_remember() {
            self.overwritten.push(Overwritten::Kernel(*kernel));
        }
        act(&mut kernel)
    }

    fn chooser(&mut self) -> &mut dyn Chooser {
        &mut self.own.random
    }

    fn start(&mut self, process: Process, own_number: Option<Pid>) -> Result<Pid, Fault> {
        let is_kept = |pid| self.memory.port(pid).lock().thread.is_some();
        let handle = self.shared.handle(process, own_number, is_kept)?;
        let pid = handle.pid;
        if self.shared.plan.runtime.code.features.mutexes {
            self.memory.disown_mutexes(pid);
        }
        self.started.push(handle);
        self.has_news = true;
        Ok(pid)
    }

    fn reap(&mut self, parent: Pid) -> Vec<Pid> {
        self.shared.reap(parent)
    }

    /// The others stop after the step that they are in, as if the end had come just after it.
    fn end_others(&mut self) {
        self.shared.end_with(RunEnd::plain(Ending::Finished));
    }

    fn wake(&mut self, process: Pid, wake_value: Vec<Value>) {
        if self.guard.is_some() {
            self.wakes.push((process, wake_value))
        } else {
            self.shared.wake(process, wake_value)
        }
    }

    fn print(&mut self, text: &str) {
        if self.guard.is_some() {
            self.printed.push_str(text)
        } else {
            self.emit(text)
        }
    }

    #[inline]
    fn note(&mut self, process: Pid, event: Event) {
        match event {
            Event::GotInside(_) | Event::LeftSection if self.shared.plan.watches_sections => {
                // Leaving counts at once and arriving at the end of the step, so nobody seems
                // inside who is not.
                if event == Event::LeftSection {
                    self.leave_section(process);
                }
                // Nobody is ever seen at a mark within an atomic action, so that one is judged as
                // it is passed.
                if let (Event::GotInside(section), Some(_)) = (event, &self.guard) {
                    self.shared.watch_entry(
                        &self.shared.inside.0.lock(),
                        process,
                        [section].into_iter(),
                    );
                }
                (self.has_crossed_section, self.has_news) = (true, true);
            }
            Event::Up { .. }
                if self.shared.plan.runtime.code.settings.semaphores == Semaphores::Busy =>
            {
                self.note_change()
            }
            Event::Started(_, name) => {
                drop(self.started.last().map(|handle| handle.name.set(name)))
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn notes_accesses(&self) -> bool {
        false
    }

    #[inline(always)]
    fn goes_straight_on(&mut self) -> bool {
        let goes_on = self.further_steps > 0 && !self.has_news;
        if goes_on {
            self.further_steps -= 1;
        }
        goes_on
    }

    fn begin_atomic(&mut self) {
        self.guard = Some(self.shared.guard.0.lock());
    }

    fn end_atomic(&mut self) {
        if !self.printed.is_empty() {
            self.emit(&self.printed);
            self.printed.clear();
        }
        self.overwritten.clear();
        (self.guard, self.is_tentative) = (None, false);
        self.wakes
            .drain(..)
            .for_each(|(process, wake_value)| self.shared.wake(process, wake_value));
    }

    fn fence(&mut self) {
        fence(SeqCst);
    }

    fn sleep(&mut self, milliseconds: i64) -> bool {
        let length = Duration::from_millis(milliseconds.clamp(0, MAX_SLEEP_MILLISECONDS) as u64);
        let wakes_at = *self
            .own
            .wakes_at
            .get_or_insert_with(|| Instant::now() + length);
        // An atomic action cannot pause, so it sleeps here, and no longer than until the threads
        // are held.
        let is_over = self.guard.is_some() || Instant::now() >= wakes_at;
        if is_over {
            nap(self.shared, wakes_at);
            self.own.wakes_at = None;
        }
        self.has_news = true;
        is_over
    }
}

/// Sleeps until that time, or until the threads are held.
pub fn nap(shared: &SharedRun<'_>, until: Instant) {
    while let Some(left) = until
        .checked_duration_since(Instant::now())
        .filter(|_| !shared.is_held())
    {
        std::thread::park_timeout(left);
    }
}
