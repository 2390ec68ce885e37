//! Hunts for failure. The seed of a run decides its tactic.

mod ambush;
mod ranks;
mod rounds;

use super::{Dice, Policy, Scheduler, Turn};
use crate::vm::{Actor, ChoiceKind, Pid};
use ambush::Ambush;
use ranks::Ranks;
use rounds::Rounds;

/// A tactic is kept for this many steps. So a run that can end does, though one tactic would hold it in a loop.
const SEASON: u64 = 4_096;

/// Looks for the runs that go wrong. Each run tries one tactic, so give it many.
///
/// It preempts a process between a read and a write, runs processes by random priorities that change at few points,
/// drives them all to hold one thing and wait for another, and starves a victim while staying fair.
#[derive(Clone, Debug, Default)]
pub struct Adversarial {
    dice: Dice,
    tactic: Tactic,
    /// Until this step it picks at random, so that the tactic starts from many states.
    begins_at: u64,
    ends_at: u64,
    /// A buffered write drains before one step in this many.
    drain_odds: u64,
    taste: Taste,
    /// Who took the step before.
    last: Option<Pid>,
}

#[derive(Clone, Debug, Default)]
enum Tactic {
    #[default]
    Scatter,
    /// It changes process before one step in this many.
    Bursts(u64),
    Ambush(Ambush),
    Ranks(Ranks),
    Rounds(Rounds),
}

/// How it chooses within a step. Always choosing alike finds extremes, and lets a run come round to the same state.
#[derive(Clone, Copy, Debug, Default)]
enum Taste {
    #[default]
    Any,
    First,
    Last,
    Extremes,
}

impl Adversarial {
    fn change_tactic(&mut self, turn: &Turn<'_, '_>) {
        let dice = &mut self.dice;
        self.begins_at = turn.steps() + if dice.one_in(2) { 0 } else { dice.magnitude(6) };
        self.ends_at = turn.steps() + SEASON;
        self.drain_odds = dice.magnitude(6);
        self.tactic = match dice.below(12) {
            0 => Tactic::Scatter,
            1 => Tactic::Bursts(1 + dice.magnitude(5)),
            2..=3 => Tactic::Ambush(Ambush::new(dice)),
            4..=5 => Tactic::Ranks(Ranks::new(dice, self.begins_at)),
            6..=8 => Tactic::Rounds(Rounds::new(dice, None)),
            _ => {
                let victim = any_process(dice, turn, None);
                Tactic::Rounds(Rounds::new(dice, victim))
            }
        };
    }

    /// None if no process can move.
    fn pick_process(&mut self, turn: &mut Turn<'_, '_>) -> Option<Pid> {
        let dice = &mut self.dice;
        match &mut self.tactic {
            _ if turn.steps() < self.begins_at => any_process(dice, turn, None),
            Tactic::Scatter => any_process(dice, turn, None),
            Tactic::Bursts(odds) => {
                let same = self.last.filter(|&last| turn.step_of(last).is_some() && !dice.one_in(*odds));
                same.or_else(|| any_process(dice, turn, None))
            }
            Tactic::Ambush(ambush) => ambush.pick(dice, turn, self.last),
            Tactic::Ranks(ranks) => ranks.pick(dice, turn),
            Tactic::Rounds(rounds) => rounds.pick(turn, self.last),
        }
    }
}

/// Any process that can move, and `shunned` only if no other can.
fn any_process(dice: &mut Dice, turn: &Turn<'_, '_>, shunned: Option<Pid>) -> Option<Pid> {
    let other = dice.among(turn, |actor| matches!(actor, Actor::Process(pid) if Some(pid) != shunned));
    other.or_else(|| turn.step_of(shunned?)).map(|index| turn.actors[index].pid())
}

impl Scheduler for Adversarial {
    fn start(&mut self, seed: u64) {
        let mut dice = Dice::new(seed);
        let taste = [Taste::First, Taste::Last, Taste::Extremes].get(dice.index(6)).copied().unwrap_or_default();
        *self = Adversarial { dice, taste, ..Adversarial::default() };
    }

    fn pick(&mut self, turn: &mut Turn<'_, '_>) -> usize {
        if turn.steps() >= self.ends_at {
            // A loop that only a different choice leaves must not hold the run for ever.
            self.taste = if turn.steps() == 0 { self.taste } else { Taste::Any };
            self.change_tactic(turn);
        }
        let is_drain = |actor| matches!(actor, Actor::Drain(_));
        let drains = turn.actors.iter().copied().any(is_drain) && self.dice.one_in(self.drain_odds);
        if let Some(crash) = self.dice.crash(turn) {
            self.last = None;
            return crash;
        }
        self.last = if drains { None } else { self.pick_process(turn) };
        self.last.and_then(|pid| turn.step_of(pid)).or_else(|| self.dice.among(turn, is_drain)).unwrap_or(0)
    }

    fn choose(&mut self, _: ChoiceKind, count: u64) -> u64 {
        match self.taste {
            Taste::Any => self.dice.below(count),
            Taste::First => 0,
            Taste::Last => count - 1,
            Taste::Extremes => self.dice.below(2) * (count - 1),
        }
    }

    fn policy(&self) -> Policy {
        Policy::Hostile
    }
}
