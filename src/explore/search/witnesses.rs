//! The notable states that a search has met.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A state, with the number of steps that lead to it.
pub type Witness = (usize, Vec<u64>);

/// The first states of each kind that the search met.
#[derive(Default)]
pub struct Witnesses {
    /// A step from it fails.
    pub failing: Option<Witness>,
    /// An invariant is false in it.
    pub invalid: Option<Witness>,
    pub clash: Option<Witness>,
    /// A step from it passes a mark while another process is inside.
    pub intrusion: Option<Witness>,
    /// Each state in which a run has its outcome, with one that it comes from; none for a start.
    /// Kept only by a search in step order.
    pub endings: IndexMap<Vec<u64>, Option<Witness>, FxBuildHasher>,
    /// The same states one after another, as wide as the search's, and some more than once.
    pub ended: Vec<u64>,
}

impl Witnesses {
    pub(super) fn absorb(&mut self, later: &mut Witnesses) {
        self.failing = self.failing.take().or(later.failing.take());
        self.invalid = self.invalid.take().or(later.invalid.take());
        self.clash = self.clash.take().or(later.clash.take());
        self.intrusion = self.intrusion.take().or(later.intrusion.take());
        self.ended.append(&mut later.ended);
        for (ending, source) in later.endings.drain(..) {
            self.endings.entry(trimmed(&ending)).or_insert(source);
        }
    }
}

/// A state without its last words of 0, so that it stays the same when states widen.
pub fn trimmed(state: &[u64]) -> Vec<u64> {
    state[..state
        .iter()
        .rposition(|&word| word != 0)
        .map_or(0, |last| last + 1)]
        .to_vec()
}
