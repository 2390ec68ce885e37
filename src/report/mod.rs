//! Results for people and for programs. A [`Report`] says what to show, in no particular format;
//! `text`, `markdown`, `latex` and `html` draw it.

mod activities;
pub mod assumptions;
mod bounds;
mod caveats;
pub mod diagram;
mod document;
mod explored;
pub mod flips;
pub mod html;
pub mod json;
pub mod latex;
pub mod markdown;
mod markup;
mod outcomes;
mod overall;
mod readings;
pub mod sampled;
pub mod state;
pub mod story;
pub mod text;
pub mod trace;
mod verdicts;
pub mod words;

use assumptions::Assumption;
use caveats::Caveat;
pub use overall::{NOTHING_CHECKED, Overall};
use story::Case;
pub use verdicts::{VerdictLine, in_words};

use crate::Reading;
use crate::verdict::Property;

/// The columns that a text report fits.
pub const WIDTH: usize = 100;

/// In the order in which it is read. Sentences put a program's own text between backquotes.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The program's files.
    pub title: String,
    /// What was done: "every interleaving explored: 16 states".
    pub summary: String,
    pub verdicts: Vec<VerdictLine>,
    /// What the verdicts do not cover, the gravest first.
    pub caveats: Vec<Caveat>,
    /// What was supplied because the program leaves it out.
    pub readings: Vec<String>,
    pub assumptions: Vec<Assumption>,
    /// Paragraphs on limits, reductions, and what other settings would change.
    pub notes: Vec<String>,
    pub histogram: Vec<Bar>,
    pub listings: Vec<Listing>,
    pub cases: Vec<Case>,
    pub conclusion: String,
    pub overall: Overall,
}

/// Named facts under a heading.
#[derive(Clone, Debug)]
pub struct Listing {
    pub title: String,
    pub rows: Vec<(String, String)>,
}

/// One outcome of many runs.
#[derive(Clone, Debug)]
pub struct Bar {
    pub outcome: String,
    pub count: u64,
    /// Of all the runs, from 0 to 1.
    pub share: f64,
    /// One that gives this outcome, where seeds decide.
    pub seed: Option<u64>,
}

/// What was asked for.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub title: &'a str,
    pub readings: &'a [Reading],
    /// The properties of `--check`.
    pub check: Option<&'a [Property]>,
    /// A longer scenario has its middle left out.
    pub most_steps: usize,
}
