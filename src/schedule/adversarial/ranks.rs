//! Runs the process of highest rank. Ranks are random and change at few points, since most bugs need few preemptions.

use crate::schedule::{Dice, Turn};
use crate::vm::Pid;

const MAX_CHANGES: u64 = 4;

#[derive(Clone, Debug)]
pub struct Ranks {
    /// By process. One that has been demoted is below 0.
    ranks: Vec<i64>,
    lowest: i64,
    /// The steps at which the running process drops to the bottom.
    changes: Vec<u64>,
    /// It drops too after this many steps without a change, or one that spins would run for ever.
    patience: u64,
    changed_at: u64,
}

impl Ranks {
    pub fn new(dice: &mut Dice, now: u64) -> Ranks {
        let horizon = 8 << dice.below(7);
        let changes = (0..1 + dice.below(MAX_CHANGES)).map(|_| now + dice.below(horizon)).collect();
        Ranks { ranks: Vec::new(), lowest: 0, changes, patience: horizon, changed_at: now }
    }

    pub fn pick(&mut self, dice: &mut Dice, turn: &Turn<'_, '_>) -> Option<Pid> {
        while self.ranks.len() < turn.machine.state.processes.len() {
            self.ranks.push(dice.below(1 << 32) as i64);
        }
        let (now, highest) = (turn.steps(), turn.processes().max_by_key(|pid| self.ranks[pid.index()])?);
        if self.changes.contains(&now) || now >= self.changed_at + self.patience {
            self.lowest -= 1;
            (self.ranks[highest.index()], self.changed_at) = (self.lowest, now);
        }
        Some(highest)
    }
}
