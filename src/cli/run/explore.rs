//! `concvm run --explore`.

use std::sync::atomic::Ordering;

use super::Job;
use crate::cli::progress::ProgressLine;
use crate::cli::{Refusal, Status, interrupt, memory, output};
use crate::report::{Report, Standing, flips, json};
use crate::{Exploration, ExploreOptions};

/// Other settings are tried only on a program with at most this many states, and each of them up to the second number.
/// Together they take a few hundredths of a second at worst.
const SMALL_STATES: u64 = 3_000;
const RETRY_STATES: u64 = 10_000;

impl Job<'_> {
    pub(super) fn explore(&mut self) -> Result<Status, Refusal> {
        let (flags, default) = (self.flags, ExploreOptions::default());
        let options = ExploreOptions {
            check: flags.check.clone(),
            jobs: flags.jobs.map_or(default.jobs, usize::from),
            reduce: !flags.no_reduce,
            max_states: flags.max_states.map_or(default.max_states, |bound| bound.0),
            max_memory: flags.max_memory.map_or_else(|| Some(memory::default_limit()), |bound| bound.0),
            max_time: flags.max_time,
            stop: interrupt::on_ctrl_c(),
            ..default
        };
        let found = {
            let mut options = options.clone();
            let _line = ProgressLine::attach(&mut options);
            crate::explore(&self.program, &options)
        };
        self.save_scenario(&found.findings, None)?;
        if self.is_json() {
            let report = json::of_exploration(&self.program, &found, self.request());
            output::print_json(&if flags.stats { json::with_statistics(report, &found) } else { report })?;
        } else {
            let mut report = Report::of_exploration(&self.program.runtime, &found, self.request());
            report.notes.extend(self.flips(&found, options));
            if flags.stats {
                report.add_statistics(&found);
            }
            self.show(&report)?;
        }
        Ok(Standing::of_exploration(&found).into())
    }

    /// A sentence for each other setting under which a verdict on a small program differs.
    fn flips(&mut self, found: &Exploration, options: ExploreOptions) -> Vec<String> {
        let is_complete = found.cut_short.is_none_or(|limit| limit == crate::Limit::AllViolated);
        if !is_complete || found.states > SMALL_STATES {
            return Vec::new();
        }
        let options = ExploreOptions { jobs: 1, max_states: Some(RETRY_STATES), ..options };
        let alternatives = flips::alternatives(&self.program.runtime.code, found).into_iter();
        let retry = |(name, value)| {
            let mut changed = self.project.options.clone();
            changed.deny_warnings = false;
            changed.set(name, value).ok()?;
            let otherwise = crate::explore(&self.project.compile_with(&changed).ok()?, &options);
            flips::sentence(found, (name, value), &otherwise)
        };
        alternatives.take_while(|_| !options.stop.load(Ordering::Relaxed)).filter_map(retry).collect()
    }
}
