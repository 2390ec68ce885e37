//! Runs the interpreter on a packed state, for a step that is not yet remembered.

use std::collections::VecDeque;

use super::partial_order::{Chain, Picks, left_going};
use super::recorder::{Changes, Recorder};
use super::{EdgeLabel, Interruption, MAX_PROCESSES, StateSpace};
use crate::explore::Limit;
use crate::explore::packed::PartKey;
use crate::verdict::{Standing, StepSummary, passed_marks};
use crate::vm::{
    Actor, Effects, Event, Move, Odometer, Outcome, Pid, Store, evaluate, is_held_off, step,
};

/// The most ways that one step may go. Each is a state to keep.
pub const MAX_WAYS: u64 = 1 << 18;

/// What can be asked of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Step(Actor),
    /// Does an invariant fail, or any claim's condition fault?
    Validity,
    /// Is this condition of a claim true?
    Truth(u32),
}

/// One way that a step can go, with the left movers after it.
pub struct Way {
    pub changes: Changes,
    pub label: EdgeLabel,
    pub moves: Vec<Move>,
}

/// A step that passes a mark within an atomic action, with the process and the section.
pub type Passage = (Move, (Pid, u32));

#[derive(Default)]
pub struct Answer {
    /// The answer is the same in every state that agrees with this one on these parts.
    pub reads: Vec<PartKey>,
    /// It is so as long as the codec is at this epoch.
    pub epoch: u32,
    pub ways: Vec<Way>,
    /// The actor is able to move, interrupts aside; or the condition is true.
    pub yes: bool,
    pub fails: bool,
    /// Some way passes a bound, and is not among the ways.
    pub left_out: bool,
    /// The first way in which the step fails.
    pub failing: Option<Move>,
    pub held_off: bool,
    pub standing: Standing,
    pub inside: Vec<u32>,
    pub passes: Vec<Passage>,
}

pub struct Stepper<'s>(pub &'s StateSpace<'s>);

impl Stepper<'_> {
    pub fn ask(&self, question: Question, state: &[u64]) -> Result<Answer, Interruption> {
        let codec = self.0.codec.read();
        let (mut store, mut answer) = (
            Recorder::new(&codec, state, &self.0.observer.coverage),
            Answer::default(),
        );
        match question {
            Question::Step(actor) => self.step(actor, &mut store, &mut answer)?,
            Question::Truth(function) => {
                answer.yes = self.truth(&mut store, function)? == Some(true)
            }
            Question::Validity => answer.fails = self.breaks_a_claim(&mut store)?,
        }
        (answer.reads, answer.epoch) = (store.reads.into_iter().collect(), codec.epoch);
        Ok(answer)
    }

    /// None if the condition faults.
    fn truth(&self, store: &mut Recorder<'_>, function: u32) -> Result<Option<bool>, Interruption> {
        let truth = evaluate(self.0.runtime, store, function);
        truth
            .as_ref()
            .err()
            .map_or(Ok(()), |failure| self.0.budget.stop_at_limit(failure))?;
        Ok(truth.ok())
    }

    fn breaks_a_claim(&self, store: &mut Recorder<'_>) -> Result<bool, Interruption> {
        for claim in &self.0.runtime.code.claims {
            for function in claim.kind.conditions() {
                if self
                    .truth(store, function)?
                    .is_none_or(|truth| !truth && claim.kind.is_invariant())
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub fn passes(&self, state: &[u64]) -> Result<Vec<Passage>, Interruption> {
        let answers = self
            .0
            .actors()
            .into_iter()
            .map(|actor| Ok(self.ask(Question::Step(actor), state)?.passes));
        Ok(answers.collect::<Result<Vec<_>, Interruption>>()?.concat())
    }

    /// The ways that an actor's step can go, in the order of their edges.
    pub fn moves(&self, actor: Actor, state: &[u64]) -> Result<Vec<Vec<Move>>, Interruption> {
        Ok(self
            .ask(Question::Step(actor), state)?
            .ways
            .into_iter()
            .map(|way| way.moves)
            .collect())
    }

    /// The first step that fails in a state, if any.
    pub fn failing_move(&self, state: &[u64]) -> Result<Option<Move>, Interruption> {
        let answers = self
            .0
            .actors()
            .into_iter()
            .map(|actor| self.ask(Question::Step(actor), state));
        answers
            .filter_map(|answer| answer.map(|answer| answer.failing).transpose())
            .next()
            .transpose()
    }

    fn step(
        &self,
        actor: Actor,
        store: &mut Recorder<'_>,
        answer: &mut Answer,
    ) -> Result<(), Interruption> {
        let (runtime, code) = (self.0.runtime, &self.0.runtime.code);
        let Some(process) = store.process(actor.pid()) else {
            return Ok(());
        };
        let sharing = self.0.sharing.as_ref();
        let is_alone = sharing.is_some_and(|it| it.is_alone(actor.pid(), process));
        if let Actor::Process(_) = actor {
            (answer.standing, answer.inside) =
                (Standing::of(code, process), process.inside(code).collect());
        }
        answer.held_off = is_held_off(code, store, actor);
        store.coverage.take_if(|_| answer.held_off);
        let (mut odometer, mut effects) = (Odometer::default(), Effects::default());
        for tries in 0.. {
            effects.clear();
            let mut picks = Picks::new(Some(&mut odometer));
            let outcome = step(runtime, store, actor, &mut picks, &mut effects);
            if let Some(sharing) = sharing {
                sharing.note(store, (actor.pid(), is_alone), &effects, &outcome);
            }
            answer.yes |= outcome != Outcome::Unable;
            let taken = Move {
                actor,
                choices: picks.take(),
            };
            if !answer.held_off && outcome != Outcome::Unable {
                self.observe(store, &effects, &outcome)?;
                if outcome == Outcome::Moved && self.0.view.leaves_out(store) {
                    answer.left_out = true;
                } else if outcome == Outcome::Moved {
                    answer
                        .passes
                        .extend(passed_marks(&effects).map(|(_, passer)| (taken.clone(), passer)));
                    let going = left_going(store, actor, &effects);
                    let label = EdgeLabel::of(Some(actor), answer.standing.competes);
                    let edge = (label, vec![taken]);
                    let way = self.complete(store, edge, &effects, going, &mut picks);
                    answer.ways.push(way);
                } else {
                    (answer.fails, answer.failing) = (true, answer.failing.take().or(Some(taken)));
                }
            }
            if tries > MAX_WAYS || odometer.widest() > MAX_WAYS {
                return Err(Interruption::Cut(Limit::Choices(MAX_WAYS)));
            }
            store.touched.clear();
            if !odometer.advance() {
                break;
            }
            self.0.budget.check()?;
        }
        Ok(())
    }

    /// Sees whether a step, or a start, has met a limit, and shows it to the observer.
    pub(super) fn observe(
        &self,
        store: &mut impl Store,
        effects: &Effects,
        outcome: &Outcome,
    ) -> Result<(), Interruption> {
        if effects
            .events
            .iter()
            .any(|(_, event)| matches!(event, Event::Started(pid, _) if pid.0 > MAX_PROCESSES))
        {
            return Err(Interruption::Cut(Limit::Processes(MAX_PROCESSES.into())));
        }
        if let Outcome::Failed(failure) = outcome {
            self.0.budget.stop_at_limit(failure)?;
        }
        let mut step = StepSummary::by(None, false);
        step.add(effects);
        self.0.observer.note_starts(store, effects);
        self.0.observer.note_exit(store, effects);
        self.0.observer.note_entries(store, step.entered);
        Ok(())
    }

    /// Completes a step, or a start, whose own effects are in the store.
    pub(super) fn complete(
        &self,
        store: &mut Recorder<'_>,
        (mut label, mut moves): (EdgeLabel, Vec<Move>),
        effects: &Effects,
        going: VecDeque<Pid>,
        picks: &mut Picks<'_>,
    ) -> Way {
        let space = self.0;
        label.add(effects);
        let observed = label.step.entered;
        if space.view.allows_reordering() {
            let chain = Chain::new(space, store, picks);
            space.note_taken(chain.run(effects, going, &mut label, &mut moves));
        }
        space
            .observer
            .note_entries(store, label.step.entered & !observed);
        space.view.normalise(store);
        Way {
            changes: store.take_changes(&space.runtime.code, space.plan.locals),
            label,
            moves,
        }
    }
}
