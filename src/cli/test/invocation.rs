//! From the flags of an `expect` line to the command that is run.

use std::time::Duration;

use clap::parser::ValueSource;
use clap::{Args, Command, FromArgMatches, ValueHint};

use crate::cli::Refusal;
use crate::cli::quantity::OptionalLimit;
use crate::cli::run::{RunCommand, RunMode};
use crate::report::words;

/// Stands for the program while the flags are read.
const SOME_FILE: &str = "program.conc";
/// So that a test which names no seed comes out the same every time.
const SEED: &str = "1";

#[derive(Clone, Copy)]
pub struct Limits {
    /// None leaves it to `concvm run`.
    pub states: Option<OptionalLimit>,
    pub picks_bounds: bool,
    pub time: Duration,
    pub memory: OptionalLimit,
    pub jobs: usize,
}

pub struct Invocation {
    /// Of `concvm run`.
    pub flags: Vec<String>,
    pub time: Duration,
    pub memory: OptionalLimit,
}

/// Reads the flags as `concvm run` would, and refuses those that name a file or change what is
/// printed.
pub fn parse(flags: &[String]) -> Result<(RunCommand, RunMode), String> {
    let mut command = RunCommand::augment_args(Command::new("run"))
        .no_binary_name(true)
        .disable_help_flag(true);
    let one_line = |error: clap::Error| {
        words::one_line(
            error
                .to_string()
                .split("\n\n")
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: "),
        )
    };
    let arguments = [SOME_FILE]
        .into_iter()
        .chain(flags.iter().map(String::as_str));
    let matches = command
        .try_get_matches_from_mut(arguments)
        .map_err(one_line)?;
    let mut run = RunCommand::from_arg_matches(&matches).map_err(one_line)?;
    if let [_, stray, ..] = &run.program.files[..] {
        return Err(format!(
            "`{}` is no flag; to use another file, `import` it",
            stray.display()
        ));
    }
    for argument in command.get_arguments() {
        let is_path = matches!(
            argument.get_value_hint(),
            ValueHint::AnyPath | ValueHint::FilePath | ValueHint::DirPath
        );
        let is_given =
            matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine);
        if let Some(flag) = argument
            .get_long()
            .filter(|&flag| is_given && (is_path || flag == "format"))
        {
            return Err(format!("--{flag} cannot be used in an `expect` line"));
        }
    }
    run.explore |= run.scheduler.is_none() && !run.threads;
    match run.mode() {
        Ok(mode) => Ok((run, mode)),
        Err(Refusal::Command { message, .. }) => Err(message),
        Err(Refusal::Program(errors, _)) => Err(errors.to_string()),
    }
}

impl Invocation {
    pub fn new(mut flags: Vec<String>, limits: Limits) -> Result<Invocation, String> {
        let (run, mode) = parse(&flags)?;
        let spelt =
            |bound: OptionalLimit| bound.0.map_or("none".to_owned(), |most| most.to_string());
        let mut added = Vec::new();
        match mode {
            RunMode::Explore => {
                added.extend(
                    (!flags.iter().any(|flag| flag == "--explore")).then(|| "--explore".to_owned()),
                );
                added.extend(
                    limits
                        .states
                        .filter(|_| run.max_states.is_none())
                        .map(|it| format!("--max-states={}", spelt(it))),
                );
                added.extend(
                    run.max_time
                        .is_none()
                        .then(|| format!("--max-time={}", limits.time.as_secs_f64())),
                );
                added.extend(
                    run.max_memory
                        .is_none()
                        .then(|| format!("--max-memory={}", spelt(limits.memory))),
                );
                // The limits that every test gets are a safeguard, and no wish for a long search.
                added.extend(
                    (!run.has_limit() && !run.pick_bound && limits.picks_bounds)
                        .then(|| "--pick-bound".to_owned()),
                );
                added.extend(
                    run.jobs
                        .is_none()
                        .then(|| format!("--jobs={}", limits.jobs)),
                );
            }
            RunMode::Sample(_) if run.seed.is_none() => added.push(format!("--seed={SEED}")),
            _ => {}
        }
        flags.extend(added);
        Ok(Invocation {
            flags,
            time: run.max_time.unwrap_or(limits.time),
            memory: run.max_memory.unwrap_or(limits.memory),
        })
    }
}
