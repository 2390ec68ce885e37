//! Holds the explorer to a plain reference, and to laws that need no reference, on random programs.
//!
//! `CONCVM_PROGRAMS=20000` tries more programs, and `CONCVM_FIRST_SEED` others. Every third
//! passes messages, so `CONCVM_FIRST_SEED=2 CONCVM_SEED_STEP=3` tries only those. The
//! [thresholds](super::thresholds) are scaled down here, so these small programs take the paths
//! that large ones do.

mod agreement;
mod laws;
mod networks;
mod pieces;
pub(crate) mod programs;
mod reference;

use std::collections::BTreeMap;

use crate::vm::Runtime;

/// A program with more states is passed over.
const MAX_STATES: usize = 1_500;

/// How often each verdict, reduction or path was met.
pub(super) type Counts = BTreeMap<String, u64>;

fn from_environment(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn compiled(text: &str) -> Runtime {
    let sources = [crate::Source::new("random.conc", text)];
    crate::compile(&sources, &Default::default(), &mut crate::NoImports)
        .unwrap_or_else(|errors| panic!("{errors}"))
        .runtime
}

/// Checks the programs of successive seeds, until `check` has accepted so many as small enough.
fn check_programs(
    default: u64,
    check: impl Fn(u64, &Runtime, &mut Counts) -> Option<()>,
) -> Counts {
    check_texts(default, programs::random_program, check)
}

/// The same for the programs that `write` makes of the seeds.
pub(super) fn check_texts(
    default: u64,
    write: fn(u64) -> String,
    check: impl Fn(u64, &Runtime, &mut Counts) -> Option<()>,
) -> Counts {
    let (wanted, mut checked, mut counts) = (
        from_environment("CONCVM_PROGRAMS", default),
        0,
        Counts::new(),
    );
    let mut seed = from_environment("CONCVM_FIRST_SEED", 0);
    while checked < wanted {
        let text = write(seed);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            check(seed, &compiled(&text), &mut counts)
        }));
        checked += u64::from(
            outcome
                .unwrap_or_else(|_| panic!("with seed {seed}:\n{text}"))
                .is_some(),
        );
        seed += from_environment("CONCVM_SEED_STEP", 1);
    }
    println!("{checked} programs, up to seed {seed}: {counts:#?}");
    counts
}

pub(super) fn count(counts: &mut Counts, what: impl Into<String>) {
    *counts.entry(what.into()).or_default() += 1;
}
