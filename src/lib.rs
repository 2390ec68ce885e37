//! Runs textbook concurrency pseudocode as it is written, and checks every interleaving.
//!
//! [`compile`] makes a [`Program`]. Then [`explore`] judges all its runs, [`run`] makes some of
//! them under a [`Scheduler`], and [`run_on_threads`] hands it to the operating system. Nothing
//! here prints or exits.
//!
//! ```
//! use concvm::{CompileOptions, ExploreOptions, NoImports, Property, Source, Verdict};
//!
//! let source = Source::new("race.conc", "int n = 0; co n = n + 1; || n = n + 1; oc");
//! let program = concvm::compile(&[source], &CompileOptions::default(), &mut NoImports)?;
//! let found = concvm::explore(&program, &ExploreOptions::default());
//!
//! assert_eq!(found.verdict(Property::Determinism), Some(Verdict::Violated));
//! assert_eq!(found.finals.len(), 2);
//! # Ok::<(), concvm::Diagnostics>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod bytecode;
#[doc(hidden)]
pub mod cli;
mod compile;
mod diagnostic;
mod expand;
mod explore;
mod growth;
mod lsp;
mod program;
mod report;
mod schedule;
mod settings;
mod source;
mod syntax;
mod threads;
mod verdict;
mod vm;

pub use analysis::readings::Reading;
pub use explore::{Bound, Exploration, ExploreOptions, Limit, Progress, Reduction};
pub use program::{CompileOptions, Diagnostics, Message, NoImports, Program, Source, compile};
pub use schedule::{
    Access, Activity, Adversarial, Candidate, Ending, Halt, MoveKind, Policy, Position, Priority,
    RandomFair, RoundRobin, RunOptions, Runs, Scheduler, Tally, Turn,
};
pub use settings::{
    Atomicity, BinaryUp, Cpus, Criteria, Fairness, MainEnd, Memory, Semaphores, SettingError,
    Settings, Signal, Wakeups,
};
pub use source::{ImportError, Loader};
pub use threads::UnsupportedSetting;
pub use verdict::{FinalValue, Finals, Finding, Property, Scenario, Verdict};
pub use vm::ChoiceKind;

/// Checks every interleaving of a program, or as many as the limits allow.
pub fn explore(program: &Program, options: &ExploreOptions) -> Exploration {
    explore::explore(&program.runtime, options)
}

/// Runs a program, with the scheduler making every choice. Sampled runs can violate a property, but
/// never prove one.
pub fn run(program: &Program, scheduler: &mut dyn Scheduler, options: &RunOptions) -> Runs {
    schedule::run(&program.runtime, scheduler, options)
}

/// Runs a program with one OS thread for each process.
pub fn run_on_threads(program: &Program, options: &RunOptions) -> Result<Runs, UnsupportedSetting> {
    threads::run(&program.runtime, options)
}
