//! Levels of a few states each. A deep search can have millions of them, so they are expanded one
//! after another, with none of the preparation that threads need.

use std::sync::atomic::Ordering::Relaxed;

use super::Search;
use super::sweep_line::{Place, SweepLine};
use crate::explore::Limit;
use crate::explore::packed::width;
use crate::explore::steps::{BlockRow, Flags, Interruption};
use crate::explore::thresholds::{LEVELS_AT_ONCE, NARROW_LEVEL, YOUNG_STATES};

impl Search<'_> {
    /// Stops after a level with anything notable, and before one that needs more than it can do.
    pub(super) fn expand_narrow_levels<const N: usize>(&mut self) -> Result<(), Interruption> {
        let (words, budget) = (width::<N>(self.words), self.space.budget);
        budget.states.store(self.found, Relaxed);
        budget.check()?;
        if self.sweep_line.is_none() && self.depth >= self.next_sweep_depth {
            self.next_sweep_depth = 2 * self.depth;
            self.sweep_line = SweepLine::start(self.space, self.newest_level(), words)?;
        }
        let (max_states, max_value_bytes) =
            (self.max_states.unwrap_or(u64::MAX), self.max_value_bytes());
        let mut successors = Vec::new();
        for _ in 0..LEVELS_AT_ONCE {
            if !(1..=NARROW_LEVEL * words).contains(&self.newest_level().len())
                || budget.memory.values() > max_value_bytes
            {
                break;
            }
            let flags = match self.list_successors::<N>(&mut successors) {
                Err(Interruption::Narrow) => break,
                flags => flags?,
            };
            let count = successors.len() / words;
            if count > YOUNG_STATES
                || self.found + count as u64 > max_states
                || !self.make_way::<N>(&successors)?
            {
                break;
            }
            self.transitions += count as u64 + self.workers[0].expander.self_loops;
            self.transitions_before
                .extend(self.keeps_levels.then_some(self.transitions));
            self.close_level();
            self.add_new::<N>(&successors);
            if flags.has(Flags::NOTABLE) {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn newest_level(&self) -> &[u64] {
        &self.states[self.levels[self.levels.len() - 1] * self.words..]
    }

    /// Gives the flags of all the level's states together.
    #[inline(always)]
    fn list_successors<const N: usize>(
        &mut self,
        successors: &mut Vec<u64>,
    ) -> Result<Flags, Interruption> {
        let (words, mut all) = (width::<N>(self.words), Flags::default());
        let (level, wants) = (self.levels[self.levels.len() - 1], self.wants());
        let worker = &mut self.workers[0];
        worker.expander.refresh();
        worker.expander.self_loops = 0;
        successors.clear();
        for state in self.states[level * words..].chunks_exact(words) {
            let flags = worker
                .expander
                .successors::<N>(BlockRow::alone(state), successors)?;
            if flags.has(Flags::NOTABLE) {
                worker.look_into((self.depth, BlockRow::alone(state)), flags, wants)?;
            }
            all |= flags;
        }
        worker.expander.order_all::<N>(successors)?;
        Ok(all)
    }

    /// Gets ready to add these states, and says whether there is room for them.
    #[inline(always)]
    fn make_way<const N: usize>(&mut self, states: &[u64]) -> Result<bool, Limit> {
        let level = &self.states[self.levels[self.levels.len() - 1] * self.words..];
        if let Some(line) = &mut self.sweep_line
            && !line.advance::<N>(self.space, level, states)
        {
            self.end_sweep()?;
        }
        let elsewhere = self.sweep_line.as_ref().map_or(0, |it| it.words_held());
        let words = width::<N>(self.words);
        Ok(self.found as usize + states.len() / words - elsewhere / words <= self.table.room())
    }

    #[inline(always)]
    fn add_new<const N: usize>(&mut self, states: &[u64]) {
        let (table, states) = (&self.table, states.chunks_exact(width::<N>(self.words)));
        if self.sweep_line.is_none() {
            states
                .clone()
                .for_each(|state| table.prefetch::<N>(table.home(state)));
        }
        for state in states {
            let is_new = match &mut self.sweep_line {
                Some(line) if line.place_of::<N>(state) == Place::Young => line.insert::<N>(state),
                _ => table.insert::<N>(state, table.home(state)),
            };
            if is_new {
                self.states.extend_from_slice(state);
                self.found += 1;
            }
        }
    }

    /// Puts all the states that a sweep line holds in the table.
    pub(super) fn end_sweep(&mut self) -> Result<(), Limit> {
        if self.sweep_line.is_some() && self.table.room() < self.found as usize {
            let slots = self.found as usize * 3 / 2;
            (self.space.budget.memory)
                .hold_structures((slots * self.words) as u64 * 8 + self.list_bytes())?;
            self.table.rebuild(slots, self.words, self.jobs)?;
        }
        if let Some(line) = self.sweep_line.take() {
            self.table.insert_all(&line.into_states(), self.jobs);
            self.next_sweep_depth = self.next_sweep_depth.max(2 * self.depth);
        }
        Ok(())
    }
}
