//! Any bytes as a program: compile them, draw the messages, run briefly, and explore a little.
#![no_main]

use std::time::Duration;

use concvm::{CompileOptions, ExploreOptions, NoImports, RandomFair, RunOptions, Source};

const STEPS: u64 = 300;
const STATES: u64 = 200;
/// One input in this many is explored too, which is far slower than the rest.
const EXPLORED: usize = 8;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let program = match concvm::compile(&[Source::new("fuzz.conc", bytes)], &CompileOptions::default(), &mut NoImports)
    {
        Ok(program) => program,
        Err(errors) => return assert!(!errors.to_string().is_empty(), "a refusal says why"),
    };
    let _ = program.warnings().to_string();
    let mut run = RunOptions::default();
    (run.max_steps, run.max_time) = (Some(STEPS), Some(Duration::from_secs(1)));
    concvm::run(&program, &mut RandomFair::default(), &run);
    if bytes.len().is_multiple_of(EXPLORED) {
        let mut explore = ExploreOptions::default();
        (explore.jobs, explore.max_states, explore.max_time) = (1, Some(STATES), run.max_time);
        concvm::explore(&program, &explore);
    }
});
