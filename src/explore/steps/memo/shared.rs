//! What the threads of one search remember together.

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

use super::leaf::Bearing;
use super::trees::{MOST_BYTES, Trees};
use crate::explore::Limit;
use crate::explore::steps::answer::Question;
use crate::explore::steps::{MAX_PROCESSES, StateSpace};
use crate::explore::thresholds::FIRST_MEMO_BYTES;
use crate::vm::Actor;

/// Trees that are full give way to empty ones this many times as large, so that little is learned
/// twice.
const GROWTH: u64 = 8;
const ACTOR_ROOTS: usize = 4 * (MAX_PROCESSES as usize + 1);

#[derive(Default)]
pub struct SharedMemo {
    newest: Mutex<Option<Arc<Trees>>>,
    pub bearings: Mutex<IndexSet<Bearing, FxBuildHasher>>,
}

/// The trees for the codec's present epoch, other than those that are `full`. The caller holds the
/// codec's lock.
pub fn trees_for(
    space: &StateSpace<'_>,
    epoch: u32,
    full: Option<&Arc<Trees>>,
) -> Result<Arc<Trees>, Limit> {
    let (mut newest, words) = (space.memo.newest.lock(), space.words());
    let bytes = match &*newest {
        Some(it) if full.is_some_and(|full| Arc::ptr_eq(full, it)) => it.bytes() * GROWTH,
        Some(it) if (it.epoch, it.words) == (epoch, words) => return Ok(it.clone()),
        Some(it) => it.bytes(),
        None => 0,
    };
    let bytes = bytes.min(space.budget.memo_allowance());
    let roots = ACTOR_ROOTS + 1 + space.runtime.code.functions.len();
    let trees = Trees::new(
        epoch,
        words,
        roots,
        bytes.clamp(FIRST_MEMO_BYTES, MOST_BYTES),
    )?;
    Ok(newest.insert(Arc::new(trees)).clone())
}

/// Where a question's tree begins.
pub fn root_of(question: Question) -> usize {
    match question {
        Question::Step(actor) => {
            let kind = match actor {
                Actor::Process(_) => 0,
                Actor::Drain(_) => 1,
                Actor::Crash(_) => 2,
                Actor::Spurious(_) => 3,
            };
            4 * actor.pid().index() + kind
        }
        Question::Validity => ACTOR_ROOTS,
        Question::Truth(function) => ACTOR_ROOTS + 1 + function as usize,
    }
}
