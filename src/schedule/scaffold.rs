//! SCAFFOLD: the signatures of what is being written.
#![allow(unused_variables)]

use std::sync::atomic::AtomicBool;

use super::{RunOptions, Runs, Scheduler, Turn};
use crate::settings::Settings;
use crate::verdict::{Finding, Property, PropertySet, Scenario, Violation};
use crate::vm::{ChoiceKind, Runtime};

macro_rules! schedulers {
    ($($name:ident)*) => {$(
        /// A built-in scheduler.
        #[derive(Default)]
        pub struct $name(());
        impl Scheduler for $name {
            fn start(&mut self, seed: u64) {}
            fn pick(&mut self, turn: &mut Turn<'_, '_>) -> usize { todo!() }
            fn choose(&mut self, kind: ChoiceKind, count: u64) -> u64 { todo!() }
        }
    )*};
}
schedulers!(RandomFair RoundRobin Priority Adversarial);

impl RoundRobin {
    /// Each process takes up to `quantum` steps in a row. The default is 1.
    pub fn new(quantum: u64) -> RoundRobin {
        todo!()
    }
}

pub fn run(runtime: &Runtime, scheduler: &mut dyn Scheduler, options: &RunOptions) -> Runs {
    todo!()
}

/// How much a hunt may do.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub steps: u64,
    pub stop: &'a AtomicBool,
}

impl<'a> Budget<'a> {
    /// A fraction of a second's work.
    pub fn quick(stop: &'a AtomicBool) -> Budget<'a> {
        todo!()
    }
}

pub fn hunt(runtime: &Runtime, properties: &PropertySet, budget: Budget<'_>) -> Vec<(Property, Violation)> {
    Vec::new()
}

/// A scenario as a file holds it. Compile the program with its settings, defines and input, then replay it.
#[non_exhaustive]
pub struct SavedScenario {
    /// The settings that it was made under.
    pub settings: Settings,
    /// The `-D` names and values.
    pub defines: Vec<(String, String)>,
    /// The items of `--input`.
    pub input: Vec<String>,
}

/// A saved scenario cannot be read, or does not fit the program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScenarioError {
    /// The text is no scenario.
    #[error("line {line} of the scenario: {why}")]
    Unreadable { line: usize, why: String },
    /// The program has changed. Step 0 is the start.
    #[error("the scenario no longer fits the program at step {step}: {why}")]
    Misfit { step: usize, why: String },
}

impl SavedScenario {
    /// `findings` are those that the scenario came with: a race is saved with both its runs.
    pub(crate) fn new(
        runtime: &Runtime,
        scenario: &Scenario,
        findings: &[Finding],
        defines: &[(String, String)],
    ) -> SavedScenario {
        todo!()
    }
    pub fn to_text(&self) -> String {
        todo!()
    }
    pub fn from_text(text: &str) -> Result<SavedScenario, ScenarioError> {
        todo!()
    }
    /// The result always keeps the scenario.
    pub(crate) fn replay(&self, runtime: &Runtime, options: &RunOptions) -> Result<Runs, ScenarioError> {
        todo!()
    }
}
