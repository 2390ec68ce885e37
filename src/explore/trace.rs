//! Finds the scenario that leads to a state, from the levels of a search. No parents are stored.
//!
//! The search must have run in step order, so that the scenario depends on nothing else.

use super::packed::by_width;
use super::search::{Search, Witness, trimmed};
use super::steps::{BlockRow, Expander, Interruption, Stepper};
use crate::verdict::Scenario;

pub struct Tracer<'a, 's> {
    search: &'a Search<'s>,
    expander: Expander<'s>,
}

/// A scenario, and the state that it ends in, with the real processes.
type Reached = (Scenario, Vec<u64>);

impl<'a, 's> Tracer<'a, 's> {
    pub fn new(search: &'a Search<'s>) -> Self {
        Tracer {
            search,
            expander: Expander::new(search.space),
        }
    }

    /// The run that ends in this state.
    pub fn run_to(&mut self, witness: &Witness) -> Result<Reached, Interruption> {
        let chain = self.chain_to(witness)?;
        self.follow(&chain, false)
    }

    /// The run through these states, which are [`trimmed`] and in canonical form.
    pub fn run_through(&mut self, chain: &[Vec<u64>]) -> Result<Reached, Interruption> {
        self.follow(chain, false)
    }

    /// The run that has its outcome in this state, which it comes to from `source`.
    pub fn run_to_ending(
        &mut self,
        ending: &[u64],
        source: Option<&Witness>,
    ) -> Result<Scenario, Interruption> {
        let mut chain = source
            .map(|source| self.chain_to(source))
            .transpose()?
            .unwrap_or_default();
        chain.push(trimmed(ending));
        Ok(self.follow(&chain, true)?.0)
    }

    /// The states, in canonical form, from a start to this one.
    fn chain_to(&mut self, (depth, state): &Witness) -> Result<Vec<Vec<u64>>, Interruption> {
        let mut chain = vec![trimmed(state)];
        for depth in (0..*depth).rev() {
            let parent = self.search.space.widening(|| {
                let mut wanted = chain[chain.len() - 1].clone();
                wanted.resize(self.search.space.words(), 0);
                self.expander.refresh();
                by_width!(wanted.len(), self.first_parent(depth, &wanted))
            })?;
            chain.push(trimmed(self.search.state(parent)));
        }
        chain.reverse();
        Ok(chain)
    }

    fn first_parent<const N: usize>(
        &mut self,
        depth: usize,
        wanted: &[u64],
    ) -> Result<usize, Interruption> {
        let (mut successors, mut state) = (Vec::new(), vec![0; wanted.len()]);
        for index in self.search.level(depth) {
            state[..self.search.words].copy_from_slice(self.search.state(index));
            successors.clear();
            self.expander
                .successors::<N>(BlockRow::alone(&state), &mut successors)?;
            self.expander.order_all::<N>(&mut successors)?;
            if successors
                .chunks_exact(wanted.len())
                .any(|successor| successor.iter().eq(wanted))
            {
                return Ok(index);
            }
        }
        unreachable!("a state was found from the level before it")
    }

    /// Takes, with the real processes, the first step each time whose canonical form is the next in
    /// the chain.
    fn follow(&mut self, chain: &[Vec<u64>], must_finish: bool) -> Result<Reached, Interruption> {
        let space = self.search.space;
        space.widening(|| {
            let mut reached = None;
            for (position, wanted) in chain.iter().enumerate() {
                let finishing = must_finish && position + 1 == chain.len();
                reached = Some(match reached {
                    None => self.first_start(wanted, finishing)?,
                    Some(reached) => self.first_step(reached, wanted, finishing)?,
                });
            }
            Ok(reached.expect("a chain has a first state"))
        })
    }

    fn has_form(&mut self, state: &[u64], wanted: &[u64]) -> Result<bool, Interruption> {
        let mut state = state.to_vec();
        self.expander.order_processes(&mut state, 0)?;
        Ok(trimmed(&state) == wanted)
    }

    fn first_start(&mut self, wanted: &[u64], finishing: bool) -> Result<Reached, Interruption> {
        for start in self
            .search
            .starts
            .iter()
            .filter(|start| start.label.finishes || !finishing)
        {
            let mut state = start.state.clone();
            state.resize(self.search.space.words(), 0);
            if self.has_form(&state, wanted)? {
                return Ok((start.scenario.clone(), state));
            }
        }
        unreachable!("the first level is the starts")
    }

    fn first_step(
        &mut self,
        (mut scenario, state): Reached,
        wanted: &[u64],
        finishing: bool,
    ) -> Result<Reached, Interruption> {
        let (mut successors, mut links) = (Vec::new(), Vec::new());
        self.expander.refresh();
        self.expander
            .outline::<0>(BlockRow::alone(&state), &mut successors, &mut links)?;
        for (index, (successor, link)) in
            successors.chunks_exact(state.len()).zip(&links).enumerate()
        {
            if (link.finishes() || !finishing) && self.has_form(successor, wanted)? {
                let way = links[..index]
                    .iter()
                    .filter(|earlier| earlier.actor == link.actor)
                    .count();
                scenario
                    .moves
                    .extend(Stepper(self.search.space).moves(link.actor, way, &state)?);
                return Ok((scenario, successor.to_vec()));
            }
        }
        unreachable!("states with one canonical form have the same steps")
    }

    pub fn expander(&self) -> &Expander<'s> {
        &self.expander
    }
}
