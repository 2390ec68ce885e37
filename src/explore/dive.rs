//! A short depth-first hunt for a failure, two processes inside, or a state that nobody can leave.
//!
//! A breadth-first search meets a deep bug only after every state that is nearer the start, and
//! those can be millions. A dive never goes back to a state, so it is soon far from the start. It
//! proves nothing: it only finds runs, which are replayed before they are believed.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::plan::SearchPlan;
use super::search::{Search, trimmed};
use super::search_pass::Task;
use super::steps::{BlockRow, Expander, Flags, Interruption, Mask, StateSpace, Stepper, members};
use super::thresholds::FIRST_DIVE_STATES;
use super::trace::Tracer;
use super::violations::Violations;
use crate::schedule::{Ending, Fuel, RandomSource, RunEnd, evidence};
use crate::verdict::{Property, confirm, deadlock};

/// The fuel for shortening a scenario. One that is still very long after the shortest way through
/// the dive's states seldom gets readable, so it gets little.
const SHORTENING: u64 = 600_000;
const READABLE_STEPS: usize = 1_000;

/// Whether a dive can find a violation of the property.
pub fn can_find(property: Property) -> bool {
    use Property::*;
    matches!(property, Assertions | MutualExclusion | DeadlockFreedom)
}

/// Looks for violations of `wanted`. Each later `round` goes further, and tries the steps in
/// another order. It is the same every time, unless a limit stops it.
pub fn dive(task: Task<'_>, wanted: &[Property], round: u32) -> Violations {
    // With the real processes, the way to a state is a scenario as it stands.
    let plan = SearchPlan {
        symmetry: Vec::new(),
        builds_graph: false,
        ..task.plan.clone()
    };
    let space = StateSpace::new(task.opening.runtime, &plan, task.budget);
    let mut violations = Violations::default();
    // What stops the dive will stop the search too, which then says so.
    let _ = Search::new(&space, 1, None, false).and_then(|search| {
        space.widening(|| {
            let wanted = wanted.iter().filter(|&&it| !violations.has(it));
            Diver::new(&search, wanted.copied().collect()).dive(round, &mut violations)
        })
    });
    violations
}

struct Diver<'a, 's> {
    search: &'a Search<'s>,
    expander: Expander<'s>,
    wanted: Vec<Property>,
    words: usize,
    /// The states visited, in order, and the place of each by its hash. A state whose hash is
    /// taken is passed over.
    states: Vec<u64>,
    places: FxHashMap<u64, u32>,
}

impl<'a, 's> Diver<'a, 's> {
    fn new(search: &'a Search<'s>, wanted: Vec<Property>) -> Self {
        Diver {
            search,
            expander: Expander::new(search.space),
            wanted,
            words: search.space.words(),
            states: Vec::new(),
            places: FxHashMap::default(),
        }
    }

    fn state(&self, place: usize) -> &[u64] {
        &self.states[place * self.words..][..self.words]
    }

    fn start(&self) -> Vec<u64> {
        let first = self.search.starts.first();
        let mut state = first.map_or(Vec::new(), |it| it.state.clone());
        state.resize(first.map_or(0, |_| self.words), 0);
        state
    }

    fn dive(&mut self, round: u32, violations: &mut Violations) -> Result<(), Interruption> {
        let (words, most) = (self.words, FIRST_DIVE_STATES << (2 * round));
        let (mut stack, mut random) = (self.start(), RandomSource::new(round.into()));
        let mut state = vec![0; words];
        while let Some(top) = stack.len().checked_sub(words)
            && !self.wanted.is_empty()
            && self.places.len().max(self.expander.ways_learned() as usize) < most
        {
            state.copy_from_slice(&stack[top..]);
            stack.truncate(top);
            let place = self.places.len() as u32;
            if *self
                .places
                .entry(FxBuildHasher.hash_one(&state))
                .or_insert(place)
                != place
            {
                continue;
            }
            self.states.extend_from_slice(&state);
            self.expander.refresh();
            let flags = self
                .expander
                .successors::<0>(BlockRow::alone(&state), &mut stack)?;
            let count = (stack.len() - top) / words;
            if flags.has(Flags::NOTABLE) || count == 0 {
                self.look_into(place as usize, flags, violations)?;
            } else if round % 2 == 1 {
                stack[top..].rotate_left(words * random.index(count));
            }
        }
        Ok(())
    }

    fn look_into(
        &mut self,
        place: usize,
        flags: Flags,
        violations: &mut Violations,
    ) -> Result<(), Interruption> {
        let (space, state) = (self.search.space, self.state(place).to_vec());
        for property in self.wanted.clone() {
            let (end, last_step) = match property {
                Property::Assertions if flags.has(Flags::STOPS) => {
                    let failing =
                        (!flags.has(Flags::INVALID)).then(|| Stepper(space).failing_move(&state));
                    (
                        RunEnd::plain(Ending::Failed),
                        failing.transpose()?.flatten(),
                    )
                }
                Property::MutualExclusion
                    if flags.has(Flags::CROWDED) && self.expander.clash(&state).is_some() =>
                {
                    (RunEnd::plain(Ending::TwoInside), None)
                }
                Property::MutualExclusion
                    if flags.has(Flags::INTRUDES)
                        && let Some((step, _)) = self.expander.intrusion(&state)? =>
                {
                    (RunEnd::plain(Ending::TwoInside), Some(step))
                }
                Property::DeadlockFreedom if let stuck @ 1.. = self.stuck_in(&state)? => {
                    (RunEnd::of(Ending::Deadlock, members(stuck).collect()), None)
                }
                _ => continue,
            };
            self.wanted.retain(|&it| it != property);
            let Some(chain) = self.shortest_way_to(place)? else {
                continue;
            };
            let (mut scenario, _) = Tracer::new(self.search).run_through(&chain)?;
            scenario.moves.extend(last_step);
            let is_exhausted = || space.budget.is_exhausted();
            let is_long = scenario.steps() > READABLE_STEPS;
            let fuel = &mut Fuel::new(SHORTENING / if is_long { 20 } else { 1 }, &is_exhausted);
            let violation = evidence(space.runtime, (&end, scenario), true, fuel);
            violations.add(
                property,
                violation.filter(|it| confirm(space.runtime, property, it)),
            );
            violations
                .unshortened
                .extend(violations.has(property).then_some(property));
        }
        Ok(())
    }

    /// The processes that are stalled in a state, if no step leaves it.
    fn stuck_in(&mut self, state: &[u64]) -> Result<Mask, Interruption> {
        let mut links = Vec::new();
        let flags =
            (self.expander).outline::<0>(BlockRow::alone(state), &mut Vec::new(), &mut links)?;
        let mut spared = self.expander.spared_in_outlined(flags);
        for link in links.iter().filter(|it| deadlock::follows(it.actor)) {
            spared |= if link.stays() {
                self.expander.advanced_by(link)
            } else {
                Mask::MAX
            };
        }
        Ok(!spared)
    }

    /// The states from the start to this one, going only through those that were visited.
    fn shortest_way_to(&mut self, goal: usize) -> Result<Option<Vec<Vec<u64>>>, Interruption> {
        let (mut parents, mut queue) = (vec![None; self.places.len()], VecDeque::from([0]));
        let mut successors = Vec::new();
        while let Some(place) = queue
            .pop_front()
            .filter(|_| goal != 0 && parents[goal].is_none())
        {
            successors.clear();
            let row = BlockRow::alone(&self.states[place * self.words..][..self.words]);
            self.expander.successors::<0>(row, &mut successors)?;
            for successor in successors.chunks_exact(self.words) {
                let next = self.places.get(&FxBuildHasher.hash_one(successor));
                let next = next.map_or(0, |&it| it as usize);
                if next != 0 && parents[next].is_none() && self.state(next) == successor {
                    parents[next] = Some(place);
                    queue.push_back(next);
                }
            }
        }
        let mut places = Vec::from_iter(std::iter::successors(Some(goal), |&it| parents[it]));
        places.reverse();
        Ok((places[0] == 0).then(|| places.iter().map(|&it| trimmed(self.state(it))).collect()))
    }
}
