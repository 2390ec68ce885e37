//! `concvm test`: runs `expect` lines, of each program itself or of a harness that is joined to
//! each submission.
//!
//! Each line is one `concvm run --format json` in a process of its own, so whatever goes wrong
//! there costs only it.

mod child;
mod expectation;
mod formats;
mod invocation;
mod judge;
mod outcome;
mod table;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint, value_parser};

use super::output::{self, Format};
use super::quantity::{self, OptionalLimit};
use super::{ExitStatus, Refusal, folder, load};
use crate::diagnostic::{Diagnostic, ErrorFormat};
use crate::source::Sources;
use crate::{Diagnostics, program, syntax};
use expectation::Expectation;
use invocation::{Invocation, Limits};
use outcome::{Grade, Results, TestOutcome, TestedFile};

/// A few seconds' work, and far more than an exercise needs.
const STATES_WHEN_GRADING: u64 = 5_000_000;

const EXAMPLES: &str = "\
Examples:
  concvm test dekker.conc                                 the `expect` lines of one file
  concvm test examples                                    those of every program below a folder
  concvm test --with harness.conc my-lock.conc            try your answer to an exercise
  concvm test --with harness.conc submissions             grade each file and each folder in it
  concvm test --with harness.conc submissions --format csv > marks.csv

An `expect` line is a comment: flags of `concvm run` in square brackets, then what must come out.
  // expect mutual-exclusion=holds starvation-freedom=violated exit=1
  // expect [--atomicity statement -D N=3] final.n=1..3 output=\"done\\n\"

Exit status: 0 if all pass, 1 if one fails or there is none, 2 if the command or the harness is wrong.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct TestCommand {
    /// Programs and folders of them; with --with, submissions and folders of them
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Join this harness to each submission, and run its `expect` lines instead
    #[arg(long, value_name = "HARNESS", value_hint = ValueHint::FilePath)]
    with: Option<PathBuf>,
    /// What to print
    #[arg(long, default_value = "table")]
    format: ResultFormat,
    /// How many tests run at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Cut a search short past this many states, or `none` [default: 20M; 5M with --with]
    #[arg(long, value_name = "N", value_parser = quantity::count_or_none, help_heading = LIMITS)]
    max_states: Option<OptionalLimit>,
    /// Cut it short after this long: 30 (seconds), 500ms, 2m
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = quantity::time, help_heading = LIMITS)]
    max_time: Duration,
    /// Cut it short past this much memory: 500M, 2G, `none`
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = quantity::bytes_or_none, help_heading = LIMITS)]
    max_memory: OptionalLimit,
}

const LIMITS: &str = "Limits on each test (those of its own line win)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum ResultFormat {
    /// For people
    #[value(alias = "text")]
    Table,
    /// One JSON object
    Json,
    /// JUnit XML, for CI services and autograders
    Junit,
    /// A row for each program or submission, for a spreadsheet
    Csv,
}

impl TestCommand {
    pub(super) fn execute(&self) -> Result<ExitStatus, Refusal> {
        let subjects = match &self.with {
            Some(harness) => self.submissions(harness)?,
            None => self.programs()?,
        };
        let results = Results {
            is_grading: self.with.is_some(),
            subjects: self.run_all(subjects),
        };
        if results.subjects.is_empty() {
            let missing = if results.is_grading {
                "submission"
            } else {
                "`// expect` line"
            };
            output::remark(&format!(
                "error: no {missing} was found, so nothing was tested\n"
            ));
        }
        output::print(&match self.format {
            ResultFormat::Table => table::render(&results, output::stdout_has_colour()),
            ResultFormat::Json => formats::json(&results),
            ResultFormat::Junit => formats::junit(&results),
            ResultFormat::Csv => formats::csv(&results),
        })?;
        let (passed, failed) = results.tally();
        Ok(if failed == 0 && passed > 0 {
            ExitStatus::Passed
        } else {
            ExitStatus::Violated
        })
    }

    pub(super) fn refusal_format(&self) -> Format {
        if self.format == ResultFormat::Json {
            Format::Json
        } else {
            Format::Text
        }
    }

    /// The files that were named, and what `list` finds in the folders.
    fn expand(
        &self,
        list: fn(&Path) -> Result<Vec<PathBuf>, Refusal>,
    ) -> Result<Vec<PathBuf>, Refusal> {
        let mut found = Vec::new();
        for path in &self.paths {
            let metadata = path
                .metadata()
                .map_err(|error| folder::unreadable(path, &error))?;
            found.extend(if metadata.is_dir() {
                list(path)?
            } else {
                vec![path.clone()]
            });
        }
        Ok(found)
    }

    fn programs(&self) -> Result<Vec<(PathBuf, Vec<Expectation>)>, Refusal> {
        let mut programs = Vec::new();
        for path in self.expand(folder::programs_below)? {
            let expectations = expectation::in_file(&path.to_string_lossy(), &read(&path)?);
            programs.extend((!expectations.is_empty()).then_some((path, expectations)));
        }
        Ok(programs)
    }

    fn submissions(&self, harness: &Path) -> Result<Vec<(PathBuf, Vec<Expectation>)>, Refusal> {
        let expectations = harness_expectations(harness)?;
        let submissions = self
            .expand(folder::entries)?
            .into_iter()
            .filter(|it| !folder::is_same_file(it, harness));
        Ok(submissions
            .map(|path| (path, expectations.clone()))
            .collect())
    }

    /// The results are in the order of the tests, whichever ends first.
    fn run_all(&self, subjects: Vec<(PathBuf, Vec<Expectation>)>) -> Vec<TestedFile> {
        let tests = subjects
            .iter()
            .flat_map(|(path, lines)| lines.iter().map(move |line| (path, line, OnceLock::new())));
        let (tests, next) = (Vec::from_iter(tests), AtomicUsize::new(0));
        let jobs = self.jobs.map_or_else(
            || std::thread::available_parallelism().map_or(1, usize::from),
            usize::from,
        );
        let limits = Limits {
            states: self.max_states.or(self
                .with
                .as_ref()
                .map(|_| OptionalLimit(Some(STATES_WHEN_GRADING)))),
            picks_bounds: self.max_states.is_none(),
            time: self.max_time,
            memory: self.max_memory,
            jobs: (jobs / tests.len().max(1)).max(1),
        };
        std::thread::scope(|scope| {
            for _ in 0..jobs.min(tests.len()) {
                scope.spawn(|| {
                    while let Some((path, line, outcome)) =
                        tests.get(next.fetch_add(1, Ordering::Relaxed))
                    {
                        outcome.get_or_init(|| self.run_one(path, line, limits));
                    }
                });
            }
        });
        let mut outcomes = tests
            .into_iter()
            .filter_map(|(.., outcome)| outcome.into_inner());
        let subject = |(path, lines): &(PathBuf, Vec<Expectation>)| TestedFile {
            path: path.clone(),
            tests: lines.iter().cloned().zip(&mut outcomes).collect(),
        };
        subjects.iter().map(subject).collect()
    }

    fn run_one(&self, path: &Path, line: &Expectation, limits: Limits) -> TestOutcome {
        let prepared = line
            .parse()
            .and_then(|(flags, wants)| Ok((Invocation::new(flags, limits)?, wants)));
        let (invocation, wants) = match prepared {
            Ok(prepared) => prepared,
            Err(why) => return TestOutcome::new(Grade::Error, vec![why]),
        };
        match child::run(&invocation, path, self.with.as_deref()) {
            Ok(answer) => judge::judge(&answer, &wants, self.with.is_some()),
            Err((grade, why)) => TestOutcome::new(grade, vec![why]),
        }
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Refusal> {
    // Each test reads it again, and a pipe would keep them waiting.
    if path
        .metadata()
        .is_ok_and(|found| !found.is_file() && !found.is_dir())
    {
        return Err(Refusal::new(format!(
            "cannot read `{}`: it is not an ordinary file",
            path.display()
        )));
    }
    load::read_file(path, load::MAX_PROGRAM_BYTES).map_err(|error| folder::unreadable(path, &error))
}

/// A slip in the harness is the teacher's to mend, and must not become a whole class's failure.
fn harness_expectations(harness: &Path) -> Result<Vec<Expectation>, Refusal> {
    let (name, bytes, mut sources) = (
        harness.to_string_lossy(),
        read(harness)?,
        Sources::default(),
    );
    let mut list = match sources.load(&name, &bytes) {
        Ok(file) => program::on_deep_stack(|| syntax::parse(&sources, file, &Default::default()).1),
        Err(refusal) => vec![refusal],
    };
    list.retain(Diagnostic::is_error);
    if !list.is_empty() {
        return Err(Refusal::Program(
            Diagnostics { sources, list },
            ErrorFormat::Rich,
        ));
    }
    let expectations = expectation::in_file(&name, &bytes);
    for line in &expectations {
        let checked = line
            .parse()
            .and_then(|(flags, _)| invocation::parse(&flags));
        checked.map_err(|why| Refusal::new(format!("{name}:{}: {why}", line.line)))?;
    }
    if expectations.is_empty() {
        let help = "say what a right answer does, as in `// expect mutual-exclusion=holds \
                    deadlock-freedom=holds`";
        return Err(Refusal::with_help(
            format!("the harness `{name}` has no `expect` line"),
            help,
        ));
    }
    Ok(expectations)
}
