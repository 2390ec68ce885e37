//! Runs the interpreter on a packed state, for a step that is not yet remembered.

use super::answer::{Answer, Question, Way};
use super::partial_order::{Chain, MoverBuffers, Picks, left_going};
use super::recorder::{Dependencies, Dependency, Recorder};
use super::touched::Touched;
use super::{EdgeLabel, Flags, Interruption, MAX_PROCESSES, StateSpace};
use crate::explore::Limit;
use crate::explore::packed::Codec;
use crate::verdict::{Standing, StepSummary, passed_marks};
use crate::vm::{
    Actor, ChoiceKind, Chooser, Effects, Event, Move, Odometer, Outcome, Pid, Store, evaluate,
    is_held_off, step,
};

/// The most ways that one step may go. Each is a state to keep.
pub const MAX_WAYS: u64 = 1 << 18;
/// The budget is asked after about this many loop turns and calls. A way counts for some itself.
const WORK_A_CHECK: u64 = 4_096;
const WORK_A_WAY: u64 = 32;

/// A step that passes a mark within an atomic action, with the process and the section.
pub type Passage = (Move, (Pid, u32));

/// The memory that one thread runs its steps in.
#[derive(Default)]
pub struct Workbench {
    dependencies: Vec<Dependency>,
    touched: Touched,
    effects: Effects,
    movers: MoverBuffers,
    /// How many ways it has run.
    pub ways: u64,
    unchecked_work: u64,
}

/// Makes some given choices, and then each combination of the rest in turn.
struct WayChooser<'a> {
    given: &'a [u64],
    rest: &'a mut Odometer,
    dependencies: &'a Dependencies,
}

impl Chooser for WayChooser<'_> {
    fn pick(&mut self, kind: ChoiceKind, count: u64) -> u64 {
        let given = self.given.split_off_first().copied();
        let choice = given.unwrap_or_else(|| self.rest.pick(kind, count));
        // A choice too wide for these numbers cuts the search short.
        self.dependencies.borrow_mut().push(Dependency::Pick {
            choice: choice as u32,
            count: count as u32,
        });
        choice
    }
}

pub struct Stepper<'s>(pub &'s StateSpace<'s>);

impl Stepper<'_> {
    pub fn ask(&self, question: Question, state: &[u64]) -> Result<Answer, Interruption> {
        let (codec, mut answer) = (self.0.codec.read(), Answer::default());
        self.run(
            (&codec, state),
            (question, &[]),
            &mut Workbench::default(),
            &mut answer,
        )?;
        Ok(answer)
    }

    /// Runs the ways that begin with these choices.
    pub fn run(
        &self,
        state: (&Codec, &[u64]),
        (question, given): (Question, &[u64]),
        bench: &mut Workbench,
        answer: &mut Answer,
    ) -> Result<(), Interruption> {
        let (space, mut odometer) = (self.0, Odometer::default());
        let dependencies = &Dependencies::new(std::mem::take(&mut bench.dependencies));
        answer.clear();
        loop {
            let effects = &mut bench.effects;
            let mut store = Recorder::new(
                state,
                &space.observer.coverage,
                dependencies,
                &mut bench.touched,
            );
            let (changes, moves) = (answer.changes.len(), answer.moves.len());
            let mut way = Way::default();
            effects.clear();
            match question {
                Question::Step(actor) => {
                    let rest = &mut odometer;
                    let mut chooser = WayChooser {
                        given,
                        rest,
                        dependencies,
                    };
                    let picks = &mut Picks::new(Some(&mut chooser));
                    self.step(actor, &mut store, picks, effects, &mut way, answer)?;
                    if way.flags.has(Flags::MOVES) {
                        left_going(&mut store, actor, effects, &mut bench.movers.going);
                        self.complete(store, effects, (picks, &mut bench.movers), &mut way, answer);
                    } else {
                        way.footprint = store.footprint(&space.plan.protected);
                    }
                }
                Question::Truth(function) => way
                    .flags
                    .set(Flags::YES, self.truth(&mut store, function)? == Some(true)),
                Question::Validity => way
                    .flags
                    .set(Flags::FAILS, self.breaks_a_claim(&mut store)?),
            }
            if answer.ways.len() as u64 > MAX_WAYS || odometer.widest() > MAX_WAYS {
                return Err(Limit::Choices(MAX_WAYS).into());
            }
            let first = answer.dependencies.len();
            answer
                .dependencies
                .extend_from_slice(&dependencies.borrow());
            way.dependencies = first..answer.dependencies.len();
            (way.changes, way.moves) = (changes..answer.changes.len(), moves..answer.moves.len());
            // How long a claim took is not known.
            let is_step = matches!(question, Question::Step(_));
            let work = WORK_A_WAY * (1 + way.moves.len() as u64) + effects.work;
            bench.unchecked_work += if is_step { work } else { WORK_A_CHECK };
            bench.ways += 1;
            answer.ways.push(way);
            if bench.unchecked_work >= WORK_A_CHECK {
                bench.unchecked_work = 0;
                space.budget.check()?;
            }
            if !odometer.advance() {
                bench.dependencies = dependencies.take();
                return Ok(());
            }
        }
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

    fn answers(&self, state: &[u64]) -> impl Iterator<Item = Result<Answer, Interruption>> {
        let actors = self.0.actors().into_iter();
        actors.map(move |actor| self.ask(Question::Step(actor), state))
    }

    pub fn passes(&self, state: &[u64]) -> Result<Vec<Passage>, Interruption> {
        let mut passages = Vec::new();
        for answer in self.answers(state) {
            let answer = answer?;
            for way in &answer.ways {
                let passage = |&passer| (answer.moves[way.moves.start].clone(), passer);
                passages.extend(way.passes.iter().map(passage));
            }
        }
        Ok(passages)
    }

    /// The steps of one of an actor's edges, which are counted from 0.
    pub fn moves(
        &self,
        actor: Actor,
        edge: usize,
        state: &[u64],
    ) -> Result<Vec<Move>, Interruption> {
        let answer = self.ask(Question::Step(actor), state)?;
        let way = answer.ways_with(Flags::MOVES).nth(edge);
        Ok(answer.moves[way.expect("a step is repeatable").moves.clone()].to_vec())
    }

    /// The first step that fails in a state, if any.
    pub fn failing_move(&self, state: &[u64]) -> Result<Option<Move>, Interruption> {
        for answer in self.answers(state) {
            let answer = answer?;
            if let Some(way) = answer.ways_with(Flags::FAILS).next() {
                return Ok(Some(answer.moves[way.moves.start].clone()));
            }
        }
        Ok(None)
    }

    /// Takes the first step of a way.
    fn step(
        &self,
        actor: Actor,
        store: &mut Recorder<'_>,
        picks: &mut Picks<'_>,
        effects: &mut Effects,
        way: &mut Way,
        answer: &mut Answer,
    ) -> Result<(), Interruption> {
        let (runtime, code) = (self.0.runtime, &self.0.runtime.code);
        let Some(process) = store.process(actor.pid()) else {
            return Ok(());
        };
        let sharing = self.0.sharing.as_ref();
        let before = sharing.map(|it| it.before(actor.pid(), process));
        if let (Actor::Process(_), []) = (actor, &answer.ways[..]) {
            answer.standing = Standing::of(code, process);
            answer.inside.extend(process.inside(code));
        }
        answer.held_off = is_held_off(code, store, actor);
        store.coverage.take_if(|_| answer.held_off);
        let outcome = step(runtime, store, actor, picks, effects);
        if let Some((sharing, before)) = sharing.zip(before) {
            sharing.note(store, (actor.pid(), before), effects, &outcome);
        }
        way.flags.set(Flags::YES, outcome != Outcome::Unable);
        if answer.held_off || outcome == Outcome::Unable {
            return Ok(());
        }
        self.observe(store, effects, &outcome)?;
        answer.moves.push(Move {
            actor,
            choices: picks.take(),
        });
        if outcome != Outcome::Moved {
            way.flags |= Flags::FAILS;
        } else if self.0.view.leaves_out(store) {
            way.flags |= Flags::LEFT_OUT;
        } else {
            way.flags |= Flags::MOVES;
            way.passes
                .extend(passed_marks(effects).map(|(_, passer)| passer));
            way.label = EdgeLabel::of(Some(actor), answer.standing.competes);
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

    /// Completes a step, or a start, whose own effects are in the store. It adds the left movers to
    /// the answer's moves, and then all that has changed to its changes.
    pub(super) fn complete(
        &self,
        mut store: Recorder<'_>,
        effects: &Effects,
        (picks, movers): (&mut Picks<'_>, &mut MoverBuffers),
        way: &mut Way,
        answer: &mut Answer,
    ) {
        let (space, label) = (self.0, &mut way.label);
        label.add(effects, space.plan.builds_graph);
        let observed = label.step.entered;
        if space.view.allows_reordering() {
            let chain = Chain::new(space, &mut store, picks, &mut movers.effects);
            space.note_taken(chain.run(effects, &mut movers.going, label, &mut answer.moves));
        }
        (space.observer).note_entries(&mut store, label.step.entered & !observed);
        if !space.plan.protected.is_empty() {
            way.footprint = store.footprint(&space.plan.protected);
        }
        space.view.normalise(&mut store);
        store.take_changes(&space.runtime.code, space.plan.locals, &mut answer.changes);
    }
}
