//! The limits on one exploration, and its progress.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use super::{ExploreOptions, Limit, Progress};

const PROGRESS_EVERY_MS: u64 = 200;
/// What the threads' remembered steps may take together for each state found, and each of them at least and at most.
/// Past that they are forgotten, since steps that are so many are seldom met twice.
const MEMO_BYTES_A_STATE: u64 = 64;
const MEMO_BYTES: (u64, u64) = (32 << 20, 1 << 30);

pub struct Watch<'o> {
    options: &'o ExploreOptions,
    started: Instant,
    /// Whether time and the stop flag count.
    interruptible: AtomicBool,
    pub states: AtomicU64,
    pub depth: AtomicU64,
    /// The memory of tables, lists of states and graphs.
    structures: AtomicU64,
    /// The memory of dictionaries.
    values: AtomicU64,
    peak: AtomicU64,
    next_report_ms: AtomicU64,
}

impl<'o> Watch<'o> {
    pub fn new(options: &'o ExploreOptions) -> Watch<'o> {
        let [states, depth, structures, values, peak] = Default::default();
        let (started, next_report_ms) = (Instant::now(), AtomicU64::new(PROGRESS_EVERY_MS));
        Watch { options, started, interruptible: true.into(), states, depth, structures, values, peak, next_report_ms }
    }

    /// From now on, what is already known is put in order, and that is not stopped.
    pub fn be_patient(&self) {
        self.interruptible.store(false, Relaxed);
    }

    /// Reports progress when it is due, and says whether to stop.
    pub fn check(&self) -> Result<(), Limit> {
        if !self.interruptible.load(Relaxed) {
            return Ok(());
        }
        if self.options.stop.load(Relaxed) {
            return Err(Limit::Stopped);
        }
        if self.options.max_time.is_none() && self.options.on_progress.is_none() {
            return Ok(());
        }
        let elapsed = self.started.elapsed();
        self.report(elapsed);
        if self.options.max_time.is_some_and(|most| elapsed > most) { Err(Limit::Time) } else { Ok(()) }
    }

    fn report(&self, elapsed: Duration) {
        let (now, due) = (elapsed.as_millis() as u64, self.next_report_ms.load(Relaxed));
        if let Some(report) = &self.options.on_progress
            && now >= due
            && self.next_report_ms.compare_exchange(due, now + PROGRESS_EVERY_MS, Relaxed, Relaxed).is_ok()
        {
            report(Progress {
                states: self.states.load(Relaxed),
                depth: self.depth.load(Relaxed),
                bytes: self.bytes(),
            });
        }
    }

    fn bytes(&self) -> u64 {
        self.structures.load(Relaxed) + self.values.load(Relaxed)
    }

    /// What one thread's remembered steps may take. They give way to states when memory is short.
    pub fn memo_allowance(&self) -> u64 {
        let spare = self.options.max_memory.map_or(u64::MAX, |most| most.saturating_sub(self.bytes()) / 2);
        let shared = (self.states.load(Relaxed) * MEMO_BYTES_A_STATE).min(spare);
        (shared / self.options.jobs.max(1) as u64).clamp(MEMO_BYTES.0, MEMO_BYTES.1)
    }

    pub fn value_bytes(&self) -> u64 {
        self.values.load(Relaxed)
    }

    pub fn peak_bytes(&self) -> u64 {
        self.peak.load(Relaxed)
    }

    /// Says whether tables, lists and graphs may take this much.
    pub fn hold_structures(&self, bytes: u64) -> Result<(), Limit> {
        self.hold(&self.structures, bytes, self.values.load(Relaxed))
    }

    pub fn hold_values(&self, bytes: u64) -> Result<(), Limit> {
        self.hold(&self.values, bytes, self.structures.load(Relaxed))
    }

    fn hold(&self, kind: &AtomicU64, bytes: u64, others: u64) -> Result<(), Limit> {
        if let Some(most) = self.options.max_memory.filter(|&most| bytes + others > most) {
            return Err(Limit::Memory(most));
        }
        kind.store(bytes, Relaxed);
        self.peak.fetch_max(bytes + others, Relaxed);
        Ok(())
    }
}
