//! Explores a small program again under what another course or reader might assume.

use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use super::RunJob;
use crate::analysis::readings::Variation;
use crate::cli::load::Project;
use crate::diagnostic::codes::analysis::OWN_INSTRUCTION;
use crate::report::flips::{self, Alternative};
use crate::{Exploration, ExploreOptions, Limit, Program, Source};

/// Other settings are tried only on a program with at most this many states.
const SMALL_STATES: u64 = 5_000;
/// Each of them is given up past this many.
const RETRY_STATES: u64 = 30_000;
/// Few states can still take long, so the report waits no longer than this. An unoptimised build is
/// far slower.
const PATIENCE: Duration = Duration::from_millis(if cfg!(debug_assertions) { 10_000 } else { 150 });
/// As much as the main thread has.
const RETRY_STACK_BYTES: usize = 8 << 20;

impl RunJob<'_> {
    /// A sentence for each alternative under which a verdict differs.
    pub(super) fn flips(&self, found: &Exploration, options: ExploreOptions) -> Vec<String> {
        if !is_settled(found) || found.states > SMALL_STATES {
            return Vec::new();
        }
        let options = ExploreOptions {
            jobs: 1,
            max_states: Some(RETRY_STATES),
            salvages: false,
            picks_bounds: false,
            ..options
        };
        let alternatives = flips::alternatives(&self.program, found);
        // What the listing leaves open says more than another course's setting does.
        let is_open = alternatives
            .iter()
            .any(|it| !matches!(it, Alternative::Setting(..)));
        let deadline = Instant::now() + PATIENCE * if is_open { 4 } else { 1 };
        let retries = Vec::from_iter(alternatives.iter().map(|alternative| {
            let project = changed(self.project.clone(), alternative, &self.program);
            retry(project, options.clone())
        }));
        let sentence = |(alternative, retry): (_, Receiver<Exploration>)| {
            let otherwise = retry
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
                .ok()?;
            flips::sentence(found, alternative, &otherwise).filter(|_| is_settled(&otherwise))
        };
        alternatives
            .iter()
            .zip(retries)
            .filter_map(sentence)
            .collect()
    }
}

fn is_settled(found: &Exploration) -> bool {
    found
        .cut_short
        .is_none_or(|limit| limit == Limit::AllViolated)
}

fn changed(mut project: Project, alternative: &Alternative, program: &Program) -> Option<Project> {
    let options = &mut project.options;
    options.deny_warnings = false;
    match alternative {
        Alternative::Setting(name, value) => options.set(name, value).ok()?,
        Alternative::Numbers(Variation::Copies(copies)) => {
            options.copies.extend(copies.iter().cloned())
        }
        Alternative::Numbers(Variation::Rounds(rounds)) => options.rounds = Some(*rounds),
        Alternative::AtomicInstructions(_) => {
            options.encoding = None;
            let warnings = program.warnings();
            let edits = warnings
                .list
                .iter()
                .filter(|it| *it.code == OWN_INSTRUCTION)
                .flat_map(|it| &it.edits);
            for source in &mut project.sources {
                let (id, file) = warnings
                    .sources
                    .iter()
                    .find(|(_, file)| file.name == source.name)?;
                let mut text = file.text.clone();
                for edit in edits.clone().filter(|it| it.span.file == id).rev() {
                    text.replace_range(edit.span.range(), &edit.replacement);
                }
                *source = Source::new(&*source.name, text);
            }
        }
    }
    Some(project)
}

/// Explores on a thread that nobody has to wait for. If that cannot be done, nothing comes.
fn retry(project: Option<Project>, options: ExploreOptions) -> Receiver<Exploration> {
    let (sender, receiver) = channel();
    let _ = std::thread::Builder::new()
        .stack_size(RETRY_STACK_BYTES)
        .spawn(move || {
            sender
                .send(crate::explore(&project?.compile_quietly().ok()?, &options))
                .ok()
        });
    receiver
}
