//! What to explore for, and within which limits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::unbounded::{Bound, Restraints};
use crate::verdict::Property;

/// About a few seconds' work and a few hundred MiB.
const DEFAULT_MAX_STATES: u64 = 20_000_000;

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// States found.
    pub states: u64,
    /// Steps from the start to the newest of them.
    pub depth: u64,
    /// Memory in use.
    pub bytes: u64,
}

/// How to explore. Start from the default and change what you need.
#[derive(Clone)]
#[non_exhaustive]
pub struct ExploreOptions {
    /// Check and require just these, instead of all that apply.
    pub check: Option<Vec<Property>>,
    /// How many threads search. Results do not depend on it.
    pub jobs: usize,
    /// Whether to leave out states that cannot change a verdict.
    pub reduce: bool,
    /// Cut the search short past this many states.
    pub max_states: Option<u64>,
    /// Cut the search short past this many bytes.
    pub max_memory: Option<u64>,
    /// Cut the search short after this long.
    pub max_time: Option<Duration>,
    /// Leave out every step that passes one of these.
    pub bounds: Vec<Bound>,
    /// With no `bounds`, pick some for whatever keeps growing in a loop, so that the
    /// search ends soon.
    pub picks_bounds: bool,
    /// Setting this cuts the search short.
    pub stop: Arc<AtomicBool>,
    /// Called a few times a second while a search goes on.
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// Whether a search that is cut short goes on to sampled runs and to the graph of its first
    /// states.
    pub(crate) salvages: bool,
    /// What the searches do about values that grow. Exploring sets this itself.
    pub(crate) restraints: Arc<Restraints>,
    /// Tells how much memory the whole process holds, where the system says.
    pub(crate) resident_bytes: fn() -> Option<u64>,
}

impl Default for ExploreOptions {
    fn default() -> ExploreOptions {
        ExploreOptions {
            check: None,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            reduce: true,
            max_states: Some(DEFAULT_MAX_STATES),
            max_memory: None,
            max_time: None,
            bounds: Vec::new(),
            picks_bounds: false,
            stop: Arc::default(),
            on_progress: None,
            salvages: true,
            restraints: Arc::default(),
            resident_bytes: || None,
        }
    }
}
