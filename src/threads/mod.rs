//! The same bytecode on OS threads and atomics.

use crate::schedule::{RunOptions, Runs};
use crate::vm::Runtime;

/// A setting that OS threads cannot honour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("OS threads cannot honour `{name} {value}`: {why}")]
#[non_exhaustive]
pub struct UnsupportedSetting {
    /// The setting.
    pub name: &'static str,
    /// Its value.
    pub value: String,
    /// The reason, in words.
    pub why: &'static str,
}

pub fn run(_runtime: &Runtime, _options: &RunOptions) -> Result<Runs, UnsupportedSetting> {
    todo!("SCAFFOLD")
}
