//! The limits on one exploration, and its progress.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::memory::MemoryBudget;
use super::thresholds::LEAST_MEMO_BYTES;
use super::{ExploreOptions, Limit, Progress};
use crate::vm::Failure;

const PROGRESS_EVERY_MS: u64 = 200;
/// What the remembered steps may take for each state found. Past that they are forgotten, since
/// steps that are so many are seldom met twice.
const MEMO_BYTES_A_STATE: u64 = 64;
/// The search leaves the hunt a tenth of the time allowed, or this much if that is less.
const HUNT_TIME: Duration = Duration::from_millis(300);

pub struct Budget<'o> {
    pub options: &'o ExploreOptions,
    started: Instant,
    /// Whether time and the stop flag count.
    interruptible: AtomicBool,
    pub states: AtomicU64,
    pub depth: AtomicU64,
    pub memory: MemoryBudget,
    limit_met: Mutex<Option<Failure>>,
    next_report_ms: AtomicU64,
}

impl<'o> Budget<'o> {
    pub fn new(options: &'o ExploreOptions) -> Budget<'o> {
        let (states, depth, limit_met) = Default::default();
        let (started, next_report_ms) = (Instant::now(), AtomicU64::new(PROGRESS_EVERY_MS));
        let memory = MemoryBudget::new(options.max_memory, options.resident_bytes);
        Budget {
            options,
            started,
            interruptible: true.into(),
            states,
            depth,
            memory,
            limit_met,
            next_report_ms,
        }
    }

    /// From now on, what is already known is put in order, and only memory stops that.
    pub fn be_patient(&self) {
        self.interruptible.store(false, Relaxed);
        self.memory.open_reserve();
    }

    /// Reports progress when it is due, and says whether to stop.
    pub fn check(&self) -> Result<(), Limit> {
        let options = self.options;
        let is_timed = options.max_time.is_some()
            || options.on_progress.is_some()
            || options.max_memory.is_some();
        let elapsed = if is_timed {
            self.started.elapsed()
        } else {
            Duration::ZERO
        };
        self.memory.check(elapsed)?;
        if !self.interruptible.load(Relaxed) {
            return Ok(());
        }
        if options.stop.load(Relaxed) {
            return Err(Limit::Stopped);
        }
        self.report(elapsed);
        let is_late = options
            .max_time
            .is_some_and(|most| elapsed > most - HUNT_TIME.min(most / 10));
        if is_late { Err(Limit::Time) } else { Ok(()) }
    }

    /// Whether work that could be left out must stop: a hunt, or a search for a shorter scenario.
    pub fn is_exhausted(&self) -> bool {
        let elapsed = self.started.elapsed();
        self.options.stop.load(Relaxed)
            || self.options.max_time.is_some_and(|most| elapsed > most)
            || self.memory.check(elapsed).is_err()
    }

    /// Does work that could be left out, and that time and the stop flag therefore cut short even
    /// now.
    pub fn impatiently<R>(&self, work: impl FnOnce() -> R) -> R {
        let was_interruptible = self.interruptible.swap(true, Relaxed);
        let result = work();
        self.interruptible.store(was_interruptible, Relaxed);
        result
    }

    /// A run that meets a limit of the machine is no violation, but nothing is known of how it
    /// would go on.
    pub fn stop_at_limit(&self, failure: &Failure) -> Result<(), Limit> {
        if !failure.fault.is_limit() {
            return Ok(());
        }
        self.limit_met.lock().get_or_insert_with(|| failure.clone());
        Err(Limit::Machine)
    }

    pub fn limit_met(&self) -> Option<Failure> {
        self.limit_met.lock().clone()
    }

    fn report(&self, elapsed: Duration) {
        let (now, due) = (
            elapsed.as_millis() as u64,
            self.next_report_ms.load(Relaxed),
        );
        if let Some(report) = &self.options.on_progress
            && now >= due
            && self
                .next_report_ms
                .compare_exchange(due, now + PROGRESS_EVERY_MS, Relaxed, Relaxed)
                .is_ok()
        {
            let (states, depth) = (self.states.load(Relaxed), self.depth.load(Relaxed));
            report(Progress {
                states,
                depth,
                bytes: self.memory.counted(),
            });
        }
    }

    /// What the remembered steps may take. They give way to states when memory is short.
    pub fn memo_allowance(&self) -> u64 {
        let wanted = (self.states.load(Relaxed) * MEMO_BYTES_A_STATE).max(LEAST_MEMO_BYTES);
        wanted.min(self.memory.spare() / 4)
    }
}
