//! What all the threads of one search share, and its first states.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use indexmap::IndexSet;
use parking_lot::{Mutex, RwLock, RwLockWriteGuard};
use rustc_hash::FxBuildHasher;

use super::answer::{Answer, Way};
use super::memo::SharedMemo;
use super::observer::Observer;
use super::partial_order::{MoverBuffers, MoversTaken, Picks, Sharing};
use super::recorder::{Change, Recorder};
use super::stepper::MAX_WAYS;
use super::{EdgeLabel, Expander, Stepper};
use crate::explore::Limit;
use crate::explore::budget::Budget;
use crate::explore::packed::{Codec, Naming, PartKey};
use crate::explore::plan::SearchPlan;
use crate::explore::unbounded::StateView;
use crate::settings::{Memory, Semaphores, Wakeups};
use crate::verdict::Scenario;
use crate::vm::{Actor, Machine, Outcome, Pid, Runtime};

/// A set of processes is one word, and the first runs the top-level statements.
pub const MAX_PROCESSES: u32 = 63;

/// Why work cannot go on as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    /// States need more words.
    Narrow,
    /// The table needs more slots.
    Full,
    /// The program makes objects as it runs, so the search must start again without symmetry.
    LooseObjects,
    /// Something that was assumed not to be shared is, so the search must start again. Its plan
    /// now knows that.
    Revised,
    Cut(Limit),
}

impl From<Limit> for Interruption {
    fn from(limit: Limit) -> Interruption {
        Interruption::Cut(limit)
    }
}

/// A way for the program to start.
pub struct Start {
    /// Its processes are the real ones: symmetry has not been applied.
    pub state: Vec<u64>,
    pub label: EdgeLabel,
    pub scenario: Scenario,
}

pub struct StateSpace<'r> {
    pub runtime: &'r Runtime,
    pub plan: &'r SearchPlan,
    pub budget: &'r Budget<'r>,
    pub codec: RwLock<Codec>,
    pub(super) memo: SharedMemo,
    pub observer: Observer<'r>,
    pub view: StateView<'r>,
    /// None unless uncontested steps are taken as left movers.
    pub sharing: Option<Sharing>,
    pub labels: Mutex<IndexSet<EdgeLabel, FxBuildHasher>>,
    /// The codec's epoch, for reading without its lock.
    epoch: AtomicU32,
    words: AtomicUsize,
    took_local_steps: AtomicBool,
    took_ups: AtomicBool,
    took_transactions: AtomicBool,
}

impl<'r> StateSpace<'r> {
    pub fn new(
        runtime: &'r Runtime,
        plan: &'r SearchPlan,
        budget: &'r Budget<'r>,
    ) -> StateSpace<'r> {
        let weak_semaphores = runtime.code.settings.semaphores == Semaphores::Weak;
        let naming = match &plan.symmetry[..] {
            [] => Naming::Objects,
            groups => Naming::Processes {
                groups: groups.to_vec(),
                weak_semaphores,
            },
        };
        let first = Machine::starts(runtime)
            .next()
            .map(|start| start.machine.state)
            .unwrap_or_default();
        let view = StateView::new(runtime, &budget.options.restraints, &first);
        let sharing = (view.allows_reordering()).then(|| Sharing::new(runtime, plan, &first));
        StateSpace {
            runtime,
            plan,
            budget,
            codec: RwLock::new(Codec::new(&first, naming)),
            memo: SharedMemo::default(),
            observer: Observer::new(&runtime.code, &plan.symmetry),
            view,
            sharing: sharing.flatten(),
            labels: Mutex::default(),
            epoch: AtomicU32::new(0),
            words: AtomicUsize::new(1),
            took_local_steps: AtomicBool::new(false),
            took_ups: AtomicBool::new(false),
            took_transactions: AtomicBool::new(false),
        }
    }

    #[inline(always)]
    pub fn epoch(&self) -> u32 {
        self.epoch.load(Acquire)
    }

    #[inline(always)]
    pub fn words(&self) -> usize {
        self.words.load(Relaxed)
    }

    /// Answers [`Interruption::Narrow`], with some to spare once states are long. No thread may be
    /// at work.
    pub fn widen(&self) {
        let needed = self.codec.read().words_needed();
        self.words.store(needed + needed / 4, Relaxed);
    }

    /// Changes the codec. `Narrow` if states no longer fit their words, by this change or another
    /// thread's.
    pub fn with_codec<R>(&self, change: impl FnOnce(&mut Codec) -> R) -> Result<R, Interruption> {
        let mut codec = self.codec.write();
        let result = change(&mut codec);
        self.announce(&codec).map(|()| result)
    }

    /// Makes a change of the codec known, while its lock is still held.
    fn announce(&self, codec: &Codec) -> Result<(), Interruption> {
        if self.epoch.load(Relaxed) != codec.epoch {
            self.epoch.store(codec.epoch, Release);
        }
        self.budget.memory.hold_values(codec.bytes)?;
        if codec.words_needed() > self.words() {
            return Err(Interruption::Narrow);
        }
        Ok(())
    }

    /// Repeats work that keeps no states of its own until they are wide enough for it.
    pub fn widening<R>(
        &self,
        mut work: impl FnMut() -> Result<R, Interruption>,
    ) -> Result<R, Interruption> {
        loop {
            match work() {
                Err(Interruption::Narrow) => self.widen(),
                result => return result,
            }
        }
    }

    /// Gives the changed parts their numbers.
    pub(super) fn intern(
        &self,
        changes: &mut [Change],
    ) -> Result<RwLockWriteGuard<'_, Codec>, Interruption> {
        let mut codec = self.codec.write();
        let makes_objects = changes.iter().any(|it| it.key == PartKey::HeapLength);
        if makes_objects && codec.naming != Naming::Objects {
            return Err(Interruption::LooseObjects);
        }
        changes.iter_mut().for_each(|it| it.intern(&mut codec));
        self.announce(&codec).map(|()| codec)
    }

    /// The state with these changes, not yet in canonical form.
    fn apply(&self, state: &[u64], changes: &mut [Change]) -> Result<Vec<u64>, Interruption> {
        let (codec, mut state) = (self.intern(changes)?, state.to_vec());
        state.resize(self.words(), 0);
        for (slot, code) in changes.iter().map(Change::target) {
            codec.field_at(slot).put(codec.bits, &mut state, code);
        }
        Ok(state)
    }

    /// Everything that could take a step in some state seen so far, in the order of a state's
    /// edges.
    pub fn actors(&self) -> Vec<Actor> {
        let settings = &self.runtime.code.settings;
        let layout = self.codec.write().layout();
        let actors = layout.processes.iter().flat_map(|&pid| {
            let drain = (settings.memory == Memory::Tso).then_some(Actor::Drain(pid));
            [
                Some(Actor::Process(pid)),
                drain,
                (settings.crashes > 0).then_some(Actor::Crash(pid)),
                (settings.wakeups == Wakeups::Spurious).then_some(Actor::Spurious(pid)),
            ]
        });
        actors.flatten().collect()
    }

    pub(super) fn note_taken(&self, taken: MoversTaken) {
        for (flag, now) in [
            (&self.took_local_steps, taken.local_steps),
            (&self.took_ups, taken.ups),
            (&self.took_transactions, taken.transactions),
        ] {
            if now && !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        }
    }

    pub fn taken(&self) -> MoversTaken {
        MoversTaken {
            local_steps: self.took_local_steps.load(Relaxed),
            ups: self.took_ups.load(Relaxed),
            transactions: self.took_transactions.load(Relaxed),
        }
    }

    /// The ways to start, and the first way that fails before any step.
    pub fn starts(&'r self) -> Result<(Vec<Start>, Option<Scenario>), Interruption> {
        self.widening(|| {
            let (mut starts, mut failing, mut expander) = (Vec::new(), None, Expander::new(self));
            let (observer, mut movers) = (&self.observer, MoverBuffers::default());
            for (tries, mut start) in (0..).zip(Machine::starts_covering(
                self.runtime,
                Some(&observer.coverage),
            )) {
                if tries > MAX_WAYS {
                    return Err(Interruption::Cut(Limit::Choices(MAX_WAYS)));
                }
                self.budget.check()?;
                let mut scenario = Scenario {
                    start: start.by,
                    ..Scenario::default()
                };
                let (state, stepper) = (&mut start.machine.state, Stepper(self));
                observer.note_start(state, Pid::MAIN, "main");
                stepper.observe(state, &start.effects, &start.outcome)?;
                if start.outcome != Outcome::Moved {
                    failing.get_or_insert(scenario);
                    continue;
                }
                state.normalise(&self.runtime.code, self.plan.locals);
                self.view.normalise_start(state);
                let parts = self.codec.read().parts_of(state);
                let booted = self.apply(
                    &[],
                    &mut Vec::from_iter(parts.into_iter().map(Change::setting)),
                )?;
                let (mut way, mut answer) = (Way::default(), Answer::default());
                movers.going = state.all_processes().map(|(pid, _)| pid).collect();
                stepper.complete(
                    Recorder::new(
                        (&self.codec.read(), &booted),
                        &observer.coverage,
                        &Default::default(),
                        &mut Default::default(),
                    ),
                    &start.effects,
                    (&mut Picks::new(None), &mut movers),
                    &mut way,
                    &mut answer,
                );
                let mut state = self.apply(&booted, &mut answer.changes)?;
                expander.order_heap(&mut state)?;
                scenario.moves = answer.moves;
                starts.push(Start {
                    state,
                    label: way.label,
                    scenario,
                });
            }
            Ok((starts, failing))
        })
    }
}
