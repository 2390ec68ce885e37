//! The final values of the runs that end.

use std::collections::BTreeSet;

use super::search::{Search, Witness};
use super::steps::{BlockRow, Expander, Interruption, StateSpace};
use super::telling_endings::telling_endings;
use crate::verdict::{Extremes, Finals, MAX_OUTCOMES, finals_of};

/// A state in which a run has its outcome, the state that it comes from, and its values.
pub type FinalState<'a> = (&'a [u64], Option<&'a Witness>, Finals);

/// Each ending that a search has met, from the one at index `from`, but for those that break an
/// invariant.
pub fn endings<'a>(
    search: &'a Search<'_>,
    from: usize,
) -> impl Iterator<Item = Result<FinalState<'a>, Interruption>> {
    let (space, mut expander) = (search.space, Expander::new(search.space));
    let endings = search.witnesses.endings[from..].iter();
    endings.filter_map(move |(ending, source)| {
        let values = || (&ending[..], source.as_ref(), finals_in(space, ending));
        let is_valid = is_valid(space, &mut expander, ending);
        is_valid.map(|is_valid| is_valid.then(values)).transpose()
    })
}

fn is_valid(
    space: &StateSpace<'_>,
    expander: &mut Expander<'_>,
    ending: &[u64],
) -> Result<bool, Interruption> {
    if space.runtime.code.claims.is_empty() {
        return Ok(true);
    }
    space.widening(|| {
        let mut state = ending.to_vec();
        state.resize(space.words(), 0);
        expander.refresh();
        Ok(!expander.is_invalid(BlockRow::alone(&state))?)
    })
}

fn finals_in(space: &StateSpace<'_>, ending: &[u64]) -> Finals {
    finals_of(&space.runtime.code, &space.codec.read().unpack(ending))
}

/// The distinct final values in order; one more than [`MAX_OUTCOMES`] if there are more. The
/// extremes are of all.
pub fn distinct_finals(search: &Search<'_>) -> Result<(Vec<Finals>, Extremes), Interruption> {
    let (space, mut expander, mut valid) = (search.space, Expander::new(search.space), Vec::new());
    for ending in search.witnesses.ended.chunks_exact(search.words) {
        valid.extend(is_valid(space, &mut expander, ending)?.then_some(ending));
    }
    let telling = telling_endings(&space.runtime.code, &space.codec.read(), &valid);
    let (mut finals, mut extremes) = (BTreeSet::new(), Extremes::default());
    for ending in BTreeSet::from_iter(telling.unwrap_or(valid)) {
        let values = finals_in(space, ending);
        extremes.add(&values);
        finals.insert(values);
        if finals.len() > MAX_OUTCOMES + 1 {
            finals.pop_last();
        }
    }
    Ok((finals.into_iter().collect(), extremes))
}
