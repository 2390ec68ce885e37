//! Checks the assumptions on which the movers of [`uncontested`](super::uncontested) rest.
//!
//! Each [`Resource`] is assumed not to be shared. Every step that the search runs is noted, whether
//! it moves, fails or is unable to. If a resource turns out to be shared, the search starts again
//! with that known.
//!
//! A wrong assumption cannot hide itself. Take a shortest run in which some step conflicts with a
//! mover that waits to be taken. Up to that step the arguments hold, so the search runs both, and
//! the second does all that it did up to the conflicting use.
//!
//! What the first process does while it is alone is not noted, since no mover of another process
//! waits then. So data that it sets up, or reads after a join, is not shared by that.
//!
//! The search asks only between levels. The steps of a whole level are the same for any number of
//! threads, and so are the restarts.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::ledger::{Ledger, Resource, User};
use super::solitude::Solitude;
use super::uncontested::has_builtin;
use crate::bytecode::{Builtin, Home, ObjectId, Reference};
use crate::explore::plan::SearchPlan;
use crate::explore::steps::{Mask, bit};
use crate::explore::thresholds::{SCOUTING_RUNS, SCOUTING_STEPS};
use crate::schedule::RandomSource;
use crate::settings::{Atomicity, Wakeups};
use crate::vm::primitives::Primitive;
use crate::vm::{Effects, Event, Machine, Object, Outcome, Pid, Process, Runtime, State, Store};

/// What the searches of one program have learned. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    /// Only assertions are checked, so nothing matters after a failure.
    ends_at_failure: bool,
    /// None until some runs have been sampled.
    shared: Arc<Mutex<Option<BTreeSet<Resource>>>>,
}

impl Assumptions {
    pub fn new(ends_at_failure: bool) -> Assumptions {
        Assumptions {
            ends_at_failure,
            ..Assumptions::default()
        }
    }
}

/// Where a process stood before its step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Before {
    pub is_alone: bool,
    /// The lock of the monitor that it was in, if that is pinned.
    monitor: Option<ObjectId>,
}

/// What a pinned object is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Channel,
    Condition,
    Container,
    Other,
}

impl Kind {
    fn of(object: &Object) -> Kind {
        match object {
            Object::Primitive(Primitive::Channel(_)) => Kind::Channel,
            Object::Primitive(Primitive::Condition(_)) => Kind::Condition,
            Object::Primitive(Primitive::Container(_)) => Kind::Container,
            _ => Kind::Other,
        }
    }
}

pub struct Sharing {
    assumptions: Assumptions,
    ledger: Ledger,
    solitude: Solitude,
    kinds: Vec<Kind>,
    /// The processes that symmetry renumbers, so that a number does not tell them apart.
    pub(super) interchangeable: Mask,
    pub(super) has_claims: bool,
    pub(super) may_hasten: bool,
    pub(super) has_spurious_wakeups: bool,
    has_daemons: bool,
    statements_are_steps: bool,
    /// Every access to a global shows as an event.
    follows_globals: bool,
    hastened_a_failure: AtomicBool,
    took_movers: AtomicBool,
}

impl Sharing {
    /// None if the plan takes no such movers. `first` is a first state.
    pub fn new(runtime: &Runtime, plan: &SearchPlan, first: &State) -> Option<Sharing> {
        plan.left_movers.uncontested.then_some(())?;
        let mut shared = plan.assumptions.shared.lock();
        let shared = shared.get_or_insert_with(|| {
            Sharing::knowing(runtime, plan, first, &BTreeSet::new()).scout(runtime)
        });
        (!shared.contains(&Resource::Everything))
            .then(|| Sharing::knowing(runtime, plan, first, shared))
    }

    fn knowing(
        runtime: &Runtime,
        plan: &SearchPlan,
        first: &State,
        shared: &BTreeSet<Resource>,
    ) -> Sharing {
        let code = &runtime.code;
        let is_quiet = |op| matches!(op, Builtin::ReadQuietly | Builtin::WriteQuietly);
        let members = plan.symmetry.iter().flatten();
        let kinds = Vec::from_iter(first.heap[..first.pinned as usize].iter().map(Kind::of));
        // Not every use of a semaphore or a barrier is noted.
        let no_queues = (0..)
            .zip(&kinds)
            .filter(|it| !matches!(it.1, Kind::Condition | Kind::Container));
        let no_queues = no_queues.map(|(object, _)| Resource::Queue(ObjectId(object)));
        let known = shared.iter().copied().chain(no_queues);
        Sharing {
            assumptions: plan.assumptions.clone(),
            ledger: Ledger::new(first.globals.len(), kinds.len(), known),
            solitude: Solitude::of(code),
            kinds,
            interchangeable: members.fold(0, |all, &pid| all | bit(pid)),
            has_claims: !code.claims.is_empty(),
            may_hasten: plan.left_movers.own_variables
                && !code.features.threads
                && !shared.contains(&Resource::Timing)
                && !shared.contains(&Resource::Outcome),
            has_spurious_wakeups: code.settings.wakeups == Wakeups::Spurious,
            statements_are_steps: code.settings.atomicity == Atomicity::Statement,
            has_daemons: code.branches.iter().any(|branch| branch.daemon),
            follows_globals: !code.features.threads && !has_builtin(&code.instructions, is_quiet),
            hastened_a_failure: AtomicBool::new(false),
            took_movers: AtomicBool::new(false),
        }
    }

    /// What a few seeded runs show to be shared. That spares most restarts.
    fn scout(self, runtime: &Runtime) -> BTreeSet<Resource> {
        let (mut effects, mut actors) = (Effects::default(), Vec::new());
        for seed in 0..SCOUTING_RUNS {
            let mut random = RandomSource::new(seed);
            let (mut machine, mut outcome) = Machine::boot(runtime, &mut random, &mut effects);
            let mut work = effects.work;
            while work < SCOUTING_STEPS && outcome == Outcome::Moved {
                machine.list_actors(&mut actors);
                let Some(&actor) = actors.get(random.index(actors.len())) else {
                    break;
                };
                let process = machine.state.process(actor.pid());
                let before = process.map(|it| self.before(actor.pid(), it));
                outcome = machine.step(actor, &mut random, &mut effects);
                let step = (actor.pid(), before.unwrap_or_default());
                self.note(&mut machine.state, step, &effects, &outcome);
                work += 1 + effects.work;
            }
        }
        self.ledger.take_found()
    }

    /// Whether an assumption has failed, so that the search must start again. No thread may be at
    /// work.
    pub fn revise(&self) -> bool {
        let found = self.ledger.take_found();
        let is_revised = !found.is_empty();
        if is_revised {
            let mut shared = self.assumptions.shared.lock();
            shared.get_or_insert_default().extend(found);
        }
        is_revised
    }

    #[inline]
    pub fn before(&self, pid: Pid, process: &Process) -> Before {
        let hold = process.monitors.last().filter(|it| !it.given_away);
        Before {
            is_alone: self.solitude.is_alone(pid, process),
            monitor: hold
                .map(|it| it.lock)
                .filter(|it| (it.0 as usize) < self.kinds.len()),
        }
    }

    fn kind(&self, object: ObjectId) -> Kind {
        *self.kinds.get(object.0 as usize).unwrap_or(&Kind::Other)
    }

    pub(super) fn is_condition(&self, object: ObjectId) -> bool {
        self.kind(object) == Kind::Condition
    }

    /// Whether a run may have stopped before it came to all that it could.
    pub fn hastened_a_failure(&self) -> bool {
        self.hastened_a_failure.load(Relaxed)
    }

    pub fn took_movers(&self) -> bool {
        self.took_movers.load(Relaxed)
    }

    pub(super) fn note_mover(&self) {
        if !self.took_movers() {
            self.took_movers.store(true, Relaxed);
        }
    }

    #[inline]
    pub(super) fn is_unshared(&self, resource: Resource) -> bool {
        self.ledger.is_assumed_unshared(resource)
    }

    /// Whether an access is to a global, and nobody else can tell when it is made.
    #[inline]
    pub(super) fn is_own_global(&self, at: Reference, writes: bool) -> bool {
        at.home == Home::GLOBALS
            && self.follows_globals
            && !(writes && self.has_claims)
            && self.is_unshared(Resource::Global(at.offset))
    }

    #[inline]
    fn user(&self, pid: Pid) -> User {
        match self.interchangeable.checked_shr(pid.0) {
            Some(members) if members & 1 == 1 => User::SEVERAL,
            _ => User::process(pid),
        }
    }

    /// Notes a step that has been run: whose it is, and where that process stood before it.
    pub fn note(
        &self,
        store: &mut impl Store,
        (actor, before): (Pid, Before),
        effects: &Effects,
        outcome: &Outcome,
    ) {
        if !before.is_alone {
            self.note_uses(effects, before);
            if self.statements_are_steps && shows_entry(effects, outcome) {
                self.ledger.note_shared(Resource::Entries);
            }
        }
        for (pid, event) in &effects.events {
            // A message that was sent alone still competes with later ones in the mailbox.
            if let Event::Mailed { mailbox, .. } = *event {
                self.ledger
                    .note(Resource::Mailbox(mailbox), self.user(*pid), true);
            }
        }
        if !self.may_hasten {
            return;
        }
        if self.has_daemons {
            self.note_daemons(store, effects);
        }
        let woken_fails =
            matches!(outcome, Outcome::Failed(it) if it.process.is_some_and(|it| it != actor));
        if woken_fails && self.assumptions.ends_at_failure && !self.has_daemons {
            self.hastened_a_failure.store(true, Relaxed);
        } else if woken_fails || (!before.is_alone && self.shows_timing(actor, effects)) {
            self.ledger.note_shared(Resource::Timing);
        }
    }

    fn note_uses(&self, effects: &Effects, before: Before) {
        if effects.may_lack_accesses() {
            self.ledger.note_shared(Resource::Everything);
        }
        for (index, (pid, event)) in effects.events.iter().enumerate() {
            let note = |resource, changes| self.ledger.note(resource, self.user(*pid), changes);
            match *event {
                Event::Read(at, _) | Event::Peeked(at) | Event::Wrote(at, _)
                    if at.home == Home::GLOBALS =>
                {
                    let writes = matches!(event, Event::Wrote(..));
                    note(Resource::Global(at.offset), writes);
                }
                Event::Sent(it) => note(Resource::SendingEnd(it), true),
                Event::Received(it) if self.can_be_put_off(effects, index) => {
                    note(Resource::ReceivingEnd(it), true)
                }
                Event::Received(it) | Event::Used(it) if self.kind(it) == Kind::Channel => {
                    note(Resource::SendingEnd(it), true);
                    note(Resource::ReceivingEnd(it), true);
                }
                Event::Used(it) | Event::Waited(it) | Event::Signalled { condition: it, .. } => {
                    let user = before.monitor.map_or(self.user(*pid), User::monitor);
                    self.ledger.note(Resource::Queue(it), user, true);
                }
                _ => {}
            }
        }
    }

    /// Whether a step has done nothing that others can see, before the event at this index.
    fn can_be_put_off(&self, effects: &Effects, index: usize) -> bool {
        effects.events[..index].iter().all(|(_, it)| match *it {
            Event::Read(at, _) => self.is_own_global(at, false),
            _ => matches!(it, Event::Chose(_) | Event::TookGuard(_)),
        })
    }

    fn shows_timing(&self, actor: Pid, effects: &Effects) -> bool {
        let mut has_joined = false;
        for (index, (pid, event)) in effects.events.iter().enumerate() {
            let shows = match *event {
                // With no daemons, the first process is alone once its join is over.
                Event::Started(..) => return !has_joined || self.has_daemons,
                Event::Read(at, _) => *pid != actor && !self.is_own_global(at, false),
                Event::Wrote(at, _) => *pid != actor && !self.is_own_global(at, true),
                Event::Collected { .. } => !self.can_be_put_off(effects, index),
                _ => false,
            };
            if shows {
                return true;
            }
            has_joined |= ends_join(effects, index);
        }
        false
    }

    fn note_daemons(&self, store: &mut impl Store, effects: &Effects) {
        for (pid, event) in &effects.events {
            let is_daemon = (store.process(*pid).as_ref()).is_some_and(|it| it.role.daemon);
            match event {
                Event::Ended if *pid == Pid::MAIN => {
                    self.ledger
                        .note(Resource::Outcome, User::process(*pid), false)
                }
                _ if !is_daemon => {}
                Event::Ended => self.ledger.note_shared(Resource::Timing),
                Event::Read(..)
                | Event::Chose(_)
                | Event::TookGuard(_)
                | Event::Mailed { .. }
                | Event::Collected { .. }
                | Event::Woke(_)
                | Event::EndlessTurn => {}
                _ => self.ledger.note(Resource::Outcome, User::DAEMONS, true),
            }
        }
    }
}

/// Whether a step enters a monitor, and then fails or starts a process.
fn shows_entry(effects: &Effects, outcome: &Outcome) -> bool {
    let mut events = effects.events.iter().map(|(_, event)| event);
    events.any(|it| matches!(it, Event::Entered(_) | Event::WokeSpuriously))
        && (*outcome != Outcome::Moved || events.any(|it| matches!(it, Event::Started(..))))
}

/// Whether the event at this index wakes the first process because its last branch has ended.
pub fn ends_join(effects: &Effects, index: usize) -> bool {
    matches!(
        effects.events[..=index],
        [.., (_, Event::Ended), (_, Event::Woke(Pid::MAIN))]
    )
}
