//! The flags of `concvm run`, and which of them go together.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint, value_parser};

use crate::cli::Refusal;
use crate::cli::load::ProgramArgs;
use crate::cli::output::Format;
use crate::cli::quantity::{self, OptionalLimit};
use crate::{Bound, Property};

/// More threads than any machine has cores.
const MAX_JOBS: i64 = 1024;
/// A table keeps a snapshot of the state for each step that it shows.
const MAX_SHOWN_STEPS: i64 = 20_000;

const EXAMPLES: &str = "\
Examples:
  concvm run race.conc                                   one random run
  concvm run --seed 7 --trace race.conc                  that run again, step by step
  concvm run --runs 1000 race.conc                       how often each outcome comes up
  concvm run --explore dekker.conc                       check every interleaving
  concvm run --explore --atomicity statement a.conc      as in Ben-Ari's book
  concvm run --explore --html a.html a.conc              a page to step through
  concvm run --explore -D N=4 --check deadlock-freedom a.conc
  concvm run --explore --bound number=8 bakery.conc      where values grow for ever
  concvm run --explore --save-scenario bug.txt a.conc    keep the violation ...
  concvm run --replay bug.txt a.conc                     ... and try it on the mended program
  concvm run --scheduler adversarial --runs 1000 big.conc
  concvm run --threads --max-time 5 counter.conc";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RunCommand {
    /// Check every interleaving
    #[arg(long, help_heading = HOW)]
    pub explore: bool,
    /// Who decides which process moves [default: random-fair]
    #[arg(long, value_name = "NAME", help_heading = HOW)]
    pub scheduler: Option<SchedulerName>,
    /// Run each process on an OS thread of its own
    #[arg(long, help_heading = HOW)]
    pub threads: bool,
    /// Take the steps of a saved scenario
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HOW)]
    pub replay: Option<PathBuf>,
    /// Check and require just these properties, parted by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true, value_parser = property(), help_heading = HOW)]
    pub check: Option<Vec<Property>>,
    /// Stop after this long: 30 (seconds), 500ms, 2m
    #[arg(long, value_name = "TIME", value_parser = quantity::time, help_heading = HOW)]
    pub max_time: Option<Duration>,

    /// Cut the search short past this many states, or `none` [default: 20M]
    #[arg(long, value_name = "N", value_parser = quantity::count_or_none, help_heading = EXPLORING)]
    pub max_states: Option<OptionalLimit>,
    /// Cut the search short past this much memory: 500M, 2G, `none` [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes_or_none, help_heading = EXPLORING)]
    pub max_memory: Option<OptionalLimit>,
    /// Leave out every step that takes a variable, semaphore or queue of this name past K
    #[arg(long, value_name = "NAME=K", value_parser = bound, help_heading = EXPLORING)]
    pub bound: Vec<Bound>,
    /// For `concvm test`: pick a bound for what keeps growing, although there are limits
    #[arg(long, hide = true)]
    pub pick_bound: bool,
    /// How many threads search; the results do not depend on it [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_JOBS), help_heading = EXPLORING)]
    pub jobs: Option<u16>,
    /// Visit every state, even those that cannot change a verdict
    #[arg(long, help_heading = EXPLORING)]
    pub no_reduce: bool,
    /// Show the size of the search, and what makes it large
    #[arg(long, help_heading = EXPLORING)]
    pub stats: bool,

    /// The same seed gives the same run [default: a new one]
    #[arg(long, value_name = "N", help_heading = SAMPLING)]
    pub seed: Option<u64>,
    /// Make this many runs, and show how often each outcome comes up
    #[arg(long, value_name = "N", value_parser = quantity::count, help_heading = SAMPLING)]
    pub runs: Option<u64>,
    /// Stop a run after this many steps, or `none` [default: 10k if the program loops for ever]
    #[arg(long, value_name = "N", value_parser = quantity::count_or_none, help_heading = SAMPLING)]
    pub max_steps: Option<OptionalLimit>,
    /// How many steps in a row round-robin gives a process [default: 1]
    #[arg(long, value_name = "N", value_parser = quantity::count, help_heading = SAMPLING)]
    pub quantum: Option<u64>,
    /// Show the run as a scenario table
    #[arg(long, help_heading = SAMPLING)]
    pub trace: bool,

    /// What to print
    #[arg(long, default_value = "text", help_heading = RESULTS)]
    pub format: Format,
    /// Also write the report as one web page, to step through and hand in
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = RESULTS)]
    pub html: Option<PathBuf>,
    /// Save the scenario of the first violation, or else of the run, for --replay
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = RESULTS)]
    pub save_scenario: Option<PathBuf>,
    /// Leave out the middle of a scenario with more steps [default: 64; 400 with --trace]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(8..=MAX_SHOWN_STEPS), help_heading = RESULTS)]
    pub show_steps: Option<u32>,
    /// For `concvm test`: add each scenario to the JSON as the text report draws it
    #[arg(long, hide = true)]
    pub draw_scenarios: bool,

    #[command(flatten)]
    pub program: ProgramArgs,
}

const HOW: &str = "How to run";
const EXPLORING: &str = "Exploring";
const SAMPLING: &str = "Single runs";
const RESULTS: &str = "Results";

pub fn property() -> impl TypedValueParser<Value = Property> {
    let names = PossibleValuesParser::new(Property::ALL.iter().map(|property| property.name()));
    names.try_map(|name| Property::named(&name).ok_or("no property has this name"))
}

fn bound(text: &str) -> Result<Bound, String> {
    let (name, most) = text
        .split_once('=')
        .ok_or("write a name and its greatest value, as in --bound number=8")?;
    let most = match most.trim() {
        "0" => 0,
        most => quantity::count(most)
            .map_err(|_| "the bound is a whole number from 0 up, as in --bound number=8")?,
    };
    Ok(Bound::new(name.trim(), most))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SchedulerName {
    /// At random, but nobody who can move waits long
    RandomFair,
    /// In turns of --quantum steps
    RoundRobin,
    /// One processor, and the highest priority first
    Priority,
    /// Hunts for a violation, where exploring is too big
    Adversarial,
    /// Every interleaving, as --explore
    Exhaustive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunMode {
    Explore,
    Sample(SchedulerName),
    Threads,
    Replay,
}

impl RunCommand {
    /// How to run, unless the flags contradict each other.
    pub fn mode(&self) -> Result<RunMode, Refusal> {
        let scheduler = self.scheduler.map(|name| match name {
            SchedulerName::Exhaustive => RunMode::Explore,
            name => RunMode::Sample(name),
        });
        let asked = [
            ("--explore", self.explore.then_some(RunMode::Explore)),
            ("--scheduler", scheduler),
            ("--threads", self.threads.then_some(RunMode::Threads)),
            ("--replay", self.replay.is_some().then_some(RunMode::Replay)),
        ];
        let mut asked = asked
            .into_iter()
            .filter_map(|(flag, mode)| Some((flag, mode?)));
        let (flag, mode) = asked
            .next()
            .unwrap_or(("", RunMode::Sample(SchedulerName::RandomFair)));
        if let Some((other, _)) = asked.find(|(_, other)| *other != mode) {
            let message = format!("{flag} and {other} are different ways to run a program");
            return Err(Refusal::with_help(message, "keep one of them"));
        }
        self.refuse_idle_flags(mode).map(|()| mode)
    }

    /// Whether a single run is shown as a table. Markdown and LaTeX have nothing else to show of
    /// one.
    pub fn shows_run(&self) -> bool {
        let is_one_run =
            matches!(self.mode(), Ok(RunMode::Sample(_))) && self.runs.unwrap_or(1) == 1;
        self.trace || (is_one_run && matches!(self.format, Format::Markdown | Format::Latex))
    }

    /// Whether a flag says how far to search.
    pub fn has_limit(&self) -> bool {
        self.max_states.is_some() || self.max_memory.is_some() || self.max_time.is_some()
    }

    /// A flag that would do nothing is a misunderstanding, and is better told than ignored.
    fn refuse_idle_flags(&self, mode: RunMode) -> Result<(), Refusal> {
        let (explores, samples) = (mode == RunMode::Explore, matches!(mode, RunMode::Sample(_)));
        let exploring = (explores, "is about exploring; add --explore");
        let running = (
            samples || mode == RunMode::Threads,
            "is about single runs, under a --scheduler or on --threads",
        );
        let in_turns = (
            mode == RunMode::Sample(SchedulerName::RoundRobin),
            "needs --scheduler round-robin",
        );
        let one_run = (samples && self.runs.unwrap_or(1) == 1) || mode == RunMode::Replay;
        let rules = [
            ("--max-states", self.max_states.is_some(), exploring),
            ("--max-memory", self.max_memory.is_some(), exploring),
            ("--bound", !self.bound.is_empty(), exploring),
            ("--jobs", self.jobs.is_some(), exploring),
            ("--no-reduce", self.no_reduce, exploring),
            ("--stats", self.stats, exploring),
            ("--html", self.html.is_some(), exploring),
            ("--seed", self.seed.is_some(), running),
            ("--runs", self.runs.is_some(), running),
            ("--max-steps", self.max_steps.is_some(), running),
            ("--quantum", self.quantum.is_some(), in_turns),
            (
                "--trace",
                self.trace,
                (
                    one_run,
                    "shows one run under a --scheduler; choose it with --seed",
                ),
            ),
            (
                "--save-scenario",
                self.save_scenario.is_some(),
                (explores || samples, "needs --explore or a --scheduler"),
            ),
        ];
        let Some((flag, _, (_, why))) = rules
            .into_iter()
            .find(|(_, is_given, (fits, _))| *is_given && !fits)
        else {
            return Ok(());
        };
        let context = match mode {
            RunMode::Explore => "with --explore",
            RunMode::Threads => "with --threads",
            RunMode::Replay => "with --replay",
            RunMode::Sample(_) if flag == "--trace" => "with --runs",
            RunMode::Sample(_) => "under this scheduler",
        };
        Err(Refusal::with_help(
            format!("{flag} has no meaning {context}"),
            format!("{flag} {why}"),
        ))
    }
}
