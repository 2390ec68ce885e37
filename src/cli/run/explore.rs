//! `concvm run --explore`.

use super::{RunCommand, RunJob};
use crate::ExploreOptions;
use crate::analysis::document::PageListing;
use crate::cli::destination::Destination;
use crate::cli::load::Project;
use crate::cli::page::{self, ListingResult};
use crate::cli::progress::ProgressLine;
use crate::cli::{ExitStatus, Refusal, interrupt, memory, output};
use crate::growth::boundable_names;
use crate::report::{Overall, Report, Request, html, json, words};

/// One program that grows for ever must not keep a whole page waiting.
const STATES_ON_A_PAGE: u64 = 500_000;

impl RunCommand {
    fn explore_options(&self) -> ExploreOptions {
        let default = ExploreOptions::default();
        ExploreOptions {
            check: self.check.clone(),
            jobs: self.jobs.map_or(default.jobs, usize::from),
            reduce: !self.no_reduce,
            max_states: self.max_states.map_or(default.max_states, |bound| bound.0),
            max_memory: self
                .max_memory
                .map_or_else(|| Some(memory::default_limit()), |bound| bound.0),
            max_time: self.max_time,
            bounds: self.bound.clone(),
            picks_bounds: self.pick_bound || !self.has_limit(),
            stop: interrupt::on_ctrl_c(),
            resident_bytes: memory::resident,
            ..default
        }
    }

    /// The closing line of each program of a Markdown page.
    pub(super) fn explore_page(
        &self,
        project: Project,
        listings: &[PageListing],
    ) -> Result<ExitStatus, Refusal> {
        if self.html.is_some() || self.save_scenario.is_some() {
            let message = format!(
                "this page holds {} programs, and a file is written for only one",
                listings.len()
            );
            return Err(Refusal::with_help(
                message,
                "say which with --listing and its number",
            ));
        }
        let max_states = self
            .max_states
            .map_or(Some(STATES_ON_A_PAGE), |bound| bound.0);
        let (options, title) = (
            ExploreOptions {
                max_states,
                ..self.explore_options()
            },
            project.title(),
        );
        page::report(project, listings, self.format, |program| {
            let found = crate::explore(program, &options);
            let (readings, check) = (program.readings(), self.check.as_deref());
            let request = || Request {
                title: &title,
                readings,
                check,
                most_steps: super::SHOWN_STEPS as usize,
            };
            ListingResult {
                status: Overall::of_exploration(&found).into(),
                line: Report::of_exploration(&program.runtime, &found, request()).conclusion,
                json: json::of_exploration(program, &found, request()),
            }
        })
    }
}

impl RunJob<'_> {
    /// A bound on a name that the program does not have would leave the search as endless as it was.
    fn refuse_idle_bounds(&self) -> Result<(), Refusal> {
        const MOST_LISTED: usize = 12;
        let names = boundable_names(&self.program.runtime.code);
        let mut bounds = self.flags.bound.iter().map(|it| &*it.name);
        let Some(name) = bounds.find(|it| !names.contains(it)) else {
            return Ok(());
        };
        let mut parts = name.split(['.', '[', ']']).rev();
        let is_near = |it: &&str| {
            strsim::damerau_levenshtein(&it.to_lowercase(), &name.to_lowercase()) <= name.len() / 3
        };
        let listed = names.iter().take(MOST_LISTED).map(|it| format!("`{it}`"));
        let help = if let Some(whole) = parts.find(|it| names.contains(it)) {
            format!("write `{whole}`, which bounds every variable and element of that name")
        } else if let Some(meant) = names.iter().copied().find(is_near) {
            format!("did you mean `{meant}`?")
        } else if names.is_empty() || names.len() > MOST_LISTED {
            "name a variable, a semaphore or a queue; a constant is set with -D".to_owned()
        } else {
            format!("a bound can be set on {}", words::or(listed))
        };
        let message = format!("--bound names `{name}`, but the program has no such variable");
        Err(Refusal::with_help(message, help))
    }

    pub(super) fn explore(&self) -> Result<ExitStatus, Refusal> {
        let flags = self.flags;
        self.refuse_idle_bounds()?;
        let page = flags
            .html
            .as_deref()
            .map(|path| Destination::new(path, &self.project.loader))
            .transpose()?;
        let options = flags.explore_options();
        let found = {
            let mut options = options.clone();
            let _line = ProgressLine::attach(&mut options);
            crate::explore(&self.program, &options)
        };
        self.save_scenario(&found.findings, None)?;
        let report = (page.is_some() || !self.is_json()).then(|| {
            let mut report = Report::of_exploration(&self.program.runtime, &found, self.request());
            report.notes.extend(self.flips(&found, options));
            if flags.stats {
                report.add_statistics(&found);
            }
            report
        });
        if let Some((page, report)) = page.as_ref().zip(report.as_ref()) {
            page.write(&html::render(&self.program.runtime, report))?;
        }
        if let Some(report) = report.filter(|_| !self.is_json()) {
            self.show(&report)?;
        } else {
            let report = json::of_exploration(&self.program, &found, self.request());
            self.print_json(
                if flags.stats {
                    json::with_statistics(report, &found)
                } else {
                    report
                },
                &found.findings,
            )?;
        }
        page.iter().for_each(|page| {
            output::aside(&format!("Wrote {}; any browser opens it.", page.name()))
        });
        Ok(Overall::of_exploration(&found).into())
    }
}
