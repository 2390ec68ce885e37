//! Takes the left movers that follow one step, as a part of its edge.

use std::collections::VecDeque;

use super::sharing::{Before, Sharing, ends_join};
use super::uncontested::UncontestedRules;
use super::{MoverRules, MoversTaken, set_going};
use crate::explore::steps::recorder::Recorder;
use crate::explore::steps::{EdgeLabel, MAX_PROCESSES, StateSpace, bit};
use crate::explore::thresholds::{CHECKPOINTED_MOVERS, MAX_FORKS, MAX_LEFT_MOVERS};
use crate::verdict::{Delay, Standing};
use crate::vm::{
    Actor, ChoiceKind, Chooser, Effects, Event, Move, Outcome, Pid, ScriptedChoices, Status, Store,
    step,
};

/// Keeps the choices of one step, and counts the ways that its edge can go.
pub struct Picks<'a> {
    /// With none, each choice takes its first alternative.
    chooser: Option<&'a mut dyn Chooser>,
    made: Vec<u64>,
    ways: u64,
}

impl<'a> Picks<'a> {
    pub fn new(chooser: Option<&'a mut dyn Chooser>) -> Picks<'a> {
        Picks {
            chooser,
            made: Vec::new(),
            ways: 1,
        }
    }

    /// The choices since this was last asked.
    pub fn take(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.made)
    }
}

impl Chooser for Picks<'_> {
    fn pick(&mut self, kind: ChoiceKind, count: u64) -> u64 {
        let pick = self.chooser.as_mut().map_or(0, |it| it.pick(kind, count));
        self.made.push(pick);
        self.ways = self.ways.saturating_mul(count);
        pick
    }
}

/// What one process has done in an edge. Each has its own limits, so where the edge ends does not
/// depend on the order in which they move.
#[derive(Clone, Copy, Default)]
struct Spent {
    steps: u8,
    laps: u8,
}

pub struct Chain<'a, 'c, 'p> {
    space: &'a StateSpace<'a>,
    store: &'a mut Recorder<'c>,
    picks: &'a mut Picks<'p>,
    spent: [Spent; MAX_PROCESSES as usize + 1],
    /// Those of the latest step.
    effects: &'a mut Effects,
    /// All that the edge has done so far could be put off.
    is_transaction: bool,
    /// How many steps have been tried since one was undone, and how many moves there were at the
    /// store's checkpoint.
    streak: usize,
    checkpoint: usize,
}

/// The memory that one thread's chains use in turn.
#[derive(Default)]
pub struct MoverBuffers {
    /// The processes that may have left movers.
    pub going: VecDeque<Pid>,
    pub effects: Effects,
}

impl<'a, 'c, 'p> Chain<'a, 'c, 'p> {
    pub fn new(
        space: &'a StateSpace<'a>,
        store: &'a mut Recorder<'c>,
        picks: &'a mut Picks<'p>,
        effects: &'a mut Effects,
    ) -> Self {
        Chain {
            space,
            store,
            picks,
            spent: [Spent::default(); _],
            effects,
            is_transaction: false,
            streak: 0,
            checkpoint: 0,
        }
    }

    /// Takes the left movers of these processes, and of those that they wake, and adds them to the
    /// label and the moves. `first` is what the edge has done so far.
    pub fn run(
        mut self,
        first: &Effects,
        going: &mut VecDeque<Pid>,
        label: &mut EdgeLabel,
        moves: &mut Vec<Move>,
    ) -> MoversTaken {
        let (sharing, mut taken) = (self.space.sharing.as_ref(), MoversTaken::default());
        if let (Some(sharing), Some(Actor::Process(actor))) = (sharing, label.actor) {
            self.resume_others(sharing, actor, first, going);
        }
        let protected = &self.space.plan.protected;
        self.is_transaction = !protected.is_empty()
            && matches!(label.actor, Some(Actor::Process(_)))
            && protected.can_put_off(first);
        while let Some(pid) = going.pop_front() {
            while let Some((delay, before)) = self.try_step(pid, moves) {
                let effects = &*self.effects;
                if delay != Delay::None {
                    label.change_phase(pid, |change| change.then_delayed(delay));
                }
                label.add(effects, self.space.plan.builds_graph);
                moves.push(Move {
                    actor: Actor::Process(pid),
                    choices: self.picks.take(),
                });
                going.extend(set_going(effects));
                spend(&mut self.spent, pid, effects, sharing.is_some());
                let mut events = effects.events.iter().map(|(_, event)| event);
                if self.is_transaction {
                    taken.transactions |= events.clone().any(|it| protected.allows(it));
                    self.is_transaction = protected.can_put_off(effects);
                }
                match sharing {
                    _ if events.clone().any(|it| matches!(it, Event::Up { .. })) => {
                        taken.ups = true
                    }
                    Some(sharing) if !events.all(|it| self.space.plan.left_movers.allows(it)) => {
                        sharing.note_mover()
                    }
                    _ => taken.local_steps |= !taken.transactions,
                }
                if let Some(sharing) = sharing {
                    sharing.note(self.store, (pid, before), effects, &Outcome::Moved);
                    if before.is_alone {
                        self.space.observer.note_starts(self.store, effects);
                    }
                    // No stored state may show the parent in its join, where it is not stalled.
                    if (0..effects.events.len()).any(|index| ends_join(effects, index)) {
                        label.step.advanced |= bit(Pid::MAIN);
                    }
                }
            }
        }
        taken
    }

    /// An edge that begins with a message that is a mover begins where an earlier edge ran out of
    /// its limits. All the others then go on too. So every such edge from that state comes to the
    /// same place, and processes that pass messages for ever stay in step.
    fn resume_others(
        &mut self,
        sharing: &Sharing,
        actor: Pid,
        first: &Effects,
        going: &mut VecDeque<Pid>,
    ) {
        let is_message = |event: &Event| {
            matches!(
                event,
                Event::Sent(_)
                    | Event::Received(_)
                    | Event::Mailed { .. }
                    | Event::Collected { .. }
            )
        };
        if !first.events.iter().any(|(_, event)| is_message(event)) {
            return;
        }
        let is_daemon = (self.store.process(actor).as_ref()).is_some_and(|it| it.role.daemon);
        let uncontested = Some(UncontestedRules::new(sharing, Before::default(), is_daemon));
        let rules = MoverRules::new(self.space.plan.left_movers, uncontested, is_daemon);
        if first.events.iter().all(|(_, event)| rules.allows(event)) {
            spend(&mut self.spent, actor, first, true);
            // An order by number would tell interchangeable processes apart.
            let all = (0..self.store.process_count()).map(Pid);
            going.extend(all.filter(|&pid| sharing.interchangeable & bit(pid) == 0));
        }
    }

    /// Takes a process's next step if it qualifies. Gives where it stood before.
    fn try_step(&mut self, pid: Pid, moves: &[Move]) -> Option<(Delay, Before)> {
        let (runtime, Spent { steps, laps }) = (self.space.runtime, self.spent[pid.index()]);
        if usize::from(steps) >= MAX_LEFT_MOVERS || laps > 1 {
            return None;
        }
        let process = (self.store.process(pid).as_deref())
            .filter(|it| it.status == Status::Running && it.atomic_depth == 0)?;
        let (sharing, is_daemon) = (self.space.sharing.as_ref(), process.role.daemon);
        let before = sharing
            .map(|it| it.before(pid, process))
            .unwrap_or_default();
        let uncontested = sharing.map(|it| UncontestedRules::new(it, before, is_daemon));
        let plan = self.space.plan;
        let rules = MoverRules {
            protected: self.is_transaction.then_some(&plan.protected),
            ..MoverRules::new(plan.left_movers, uncontested, is_daemon)
        };
        rules
            .is_worth_trying(&runtime.code, process)
            .then_some(())?;
        // Only a competitor can be delayed, and only the graph tells.
        let delay = match plan.builds_graph && !process.role.sections.is_empty() {
            true => Standing::of(&runtime.code, process).delay(true),
            false => Delay::None,
        };

        // A checkpoint costs a copy of each part that the step changes. After a run of steps that
        // all qualified, it is cheaper to take the last few again if one ever does not.
        if self.streak < CHECKPOINTED_MOVERS {
            self.store.checkpoint();
            self.checkpoint = moves.len();
        }
        self.streak += 1;
        let reads = self.store.reads_so_far();
        let (actor, mut probe) = (Actor::Process(pid), Picks::new(None));
        self.effects.clear();
        let outcome = step(runtime, self.store, actor, &mut probe, self.effects);
        let qualifies = self.qualifies(rules, pid, &outcome);
        if qualifies && probe.ways == 1 {
            return Some((delay, before));
        }
        // Where nobody else could move, a fork would spare no interleaving.
        let may_fork = !before.is_alone && self.picks.chooser.is_some();
        if qualifies && may_fork && self.picks.ways.saturating_mul(probe.ways) <= MAX_FORKS {
            self.roll_back(moves);
            self.store.checkpoint();
            self.checkpoint = moves.len();
            self.effects.clear();
            let outcome = step(runtime, self.store, actor, self.picks, self.effects);
            if self.qualifies(rules, pid, &outcome) {
                return Some((delay, before));
            }
            self.picks.take();
        }
        self.roll_back(moves);
        if !qualifies
            && !self.store.has_loose_objects()
            && !rules.refusal_depends_on_others(&runtime.code, self.effects, &outcome)
        {
            self.store.forget_reads(reads);
        }
        None
    }

    /// Undoes a step that was tried after these moves.
    fn roll_back(&mut self, moves: &[Move]) {
        self.store.roll_back();
        self.streak = 0;
        for taken in &moves[self.checkpoint..] {
            let (choices, effects) = (
                &mut ScriptedChoices::new(&taken.choices),
                &mut Effects::default(),
            );
            step(
                self.space.runtime,
                self.store,
                taken.actor,
                choices,
                effects,
            );
        }
    }

    fn qualifies(&mut self, rules: MoverRules<'_>, pid: Pid, outcome: &Outcome) -> bool {
        *outcome == Outcome::Moved
            && !(self.is_transaction && self.effects.may_lack_accesses())
            && self.effects.events.iter().all(|(_, it)| rules.allows(it))
            && (self.store.process(pid).as_ref()).is_some_and(|it| rules.allows_status(it.status))
    }
}

/// A receive that blocks has its lap in the sender's step, so with messages those count too.
fn spend(spent: &mut [Spent], mover: Pid, effects: &Effects, counts_woken: bool) {
    spent[mover.index()].steps += 1;
    for (pid, event) in &effects.events {
        match event {
            Event::EndlessTurn if counts_woken || *pid == mover => {
                spent[pid.index()].laps = spent[pid.index()].laps.saturating_add(1)
            }
            Event::Started(new, _) => spent[new.index()] = Spent::default(),
            _ => {}
        }
    }
}
