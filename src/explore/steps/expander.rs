//! One thread's way from a state to its successors.

use super::answer::Question;
use super::canonical::Canonical;
use super::memo::Memo;
use super::partial_order::{CellSet, Footprint};
use super::{BlockRow, Flags, Interruption, Mask, StateLabels, StateSpace, Stepper, bit, members};
use crate::explore::packed::width;
use crate::verdict::{clash_among, occupants};
use crate::vm::{Actor, Move, Pid};

/// An edge, beside the state that it leads to.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub actor: Actor,
    bearing: u32,
    pub label: u32,
    flags: Flags,
}

impl Link {
    /// With this edge, every process but daemons has ended.
    pub fn finishes(&self) -> bool {
        self.flags.has(Flags::FINISHES)
    }

    /// Whether it is sure to lead back to its own state.
    #[inline(always)]
    pub fn stays(&self) -> bool {
        self.flags.has(Flags::STAYS)
    }
}

/// A step that passes a mark while another process is inside, and the two processes.
pub type Intrusion = (Move, (Pid, Pid));

pub struct Expander<'s> {
    space: &'s StateSpace<'s>,
    memo: Memo<'s>,
    /// The first questions are these actors' steps.
    actors: Vec<Actor>,
    /// The index of [`Question::Validity`], if the program has claims.
    validity: Option<usize>,
    canonical: Canonical<'s>,
    symmetric: bool,
    epoch: u32,
    /// The steps that it has left out of the successors, since they lead back to their own states.
    pub self_loops: u64,
    /// The protected cells that it has seen two actors race for.
    pub raced: CellSet,
    bearings: Vec<u32>,
}

impl<'s> Expander<'s> {
    pub fn new(space: &'s StateSpace<'s>) -> Expander<'s> {
        let mut expander = Expander {
            space,
            memo: Memo::new(space),
            actors: Vec::new(),
            validity: None,
            canonical: Canonical::new(space),
            symmetric: !space.plan.symmetry.is_empty(),
            epoch: 0,
            self_loops: 0,
            raced: 0,
            bearings: Vec::new(),
        };
        expander.refresh();
        expander
    }

    /// Gets ready for every state packed so far. What is remembered stays right for older states
    /// without this.
    #[inline(always)]
    pub fn refresh(&mut self) {
        if (self.epoch, self.memo.words) != (self.space.epoch(), self.space.words()) {
            self.renew();
        }
    }

    #[cold]
    fn renew(&mut self) {
        self.epoch = self.space.epoch();
        self.actors = self.space.actors();
        let claims = &self.space.runtime.code.claims;
        let truths = claims
            .iter()
            .flat_map(|claim| claim.kind.conditions())
            .map(Question::Truth);
        let steps = self.actors.iter().copied().map(Question::Step);
        self.memo
            .refresh(steps.chain([Question::Validity]).chain(truths).collect());
        self.validity = (!claims.is_empty()).then_some(self.actors.len());
    }

    /// Gets ready for the [rows](BlockRow::all) of a block of states.
    #[inline(always)]
    pub fn look_up<const N: usize>(&mut self, block: &[u64]) {
        self.memo.look_up::<N>(self.questions(), block);
    }

    /// How many of the questions a state's successors depend on.
    #[inline(always)]
    fn questions(&self) -> usize {
        self.actors.len() + usize::from(self.validity.is_some())
    }

    /// Appends the successors of a block's states, but for [the rows](BlockRow::among) that it
    /// gives, which need a look.
    #[inline(never)]
    pub fn plain_successors<const N: usize>(&mut self, block: &[u64], out: &mut Vec<u64>) -> u64 {
        self.look_up::<N>(block);
        self.memo
            .apply_plain::<N>(self.questions(), block, out, &mut self.self_loops)
    }

    #[inline(always)]
    fn has_flag(
        &mut self,
        question: usize,
        row: BlockRow<'_>,
        flag: Flags,
    ) -> Result<bool, Interruption> {
        let mut leaves = self.memo.leaves::<0>(question, row)?;
        Ok(leaves.any(|leaf| leaf.marks().flags.has(flag)))
    }

    #[inline(always)]
    pub fn is_invalid(&mut self, row: BlockRow<'_>) -> Result<bool, Interruption> {
        match self.validity {
            Some(question) => self.has_flag(question, row, Flags::FAILS),
            None => Ok(false),
        }
    }

    /// The number under which [`Self::is_true`] knows a claim's condition.
    pub fn condition(&self, function: u32) -> usize {
        self.memo
            .questions
            .iter()
            .position(|&it| it == Question::Truth(function))
            .expect("every condition is asked")
    }

    pub fn is_true(&mut self, condition: usize, state: &[u64]) -> Result<bool, Interruption> {
        self.has_flag(condition, BlockRow::alone(state), Flags::YES)
    }

    /// Appends a state's successors, other than itself. Symmetry is not applied.
    #[inline(always)]
    pub fn successors<const N: usize>(
        &mut self,
        row: BlockRow<'_>,
        out: &mut Vec<u64>,
    ) -> Result<Flags, Interruption> {
        let (mut flags, mut inside, mut exclusive, mut crowded, mut passes) =
            (Flags::default(), 0, 0, 0, 0);
        if self.is_invalid(row)? {
            flags |= Flags::INVALID;
            flags |= Flags::CROWDED;
            return Ok(flags);
        }
        let state = &row.state[..width::<N>(row.state.len())];
        let mut others = Footprint::default();
        for question in 0..self.actors.len() {
            let (mut own, mut footprint) = ((0, 0), Footprint::default());
            for leaf in self.memo.leaves::<N>(question, row)? {
                let marks = leaf.marks();
                own = (marks.inside, marks.exclusive);
                passes |= marks.passes;
                flags |= marks.flags;
                if marks.flags.has(Flags::TOUCHES) {
                    footprint.add(leaf.footprint());
                }
                if marks.flags.has(Flags::STAYS) {
                    self.self_loops += 1;
                } else if marks.flags.has(Flags::MOVES) {
                    let start = out.len();
                    leaf.apply(state, out);
                    if marks.flags.has(Flags::RELINKS) {
                        self.canonical.order_heap(&mut out[start..])?;
                    }
                }
            }
            self.raced |= footprint.races_with(others);
            others.add(footprint);
            crowded |= own.1 & inside | own.0 & exclusive;
            (inside, exclusive) = (inside | own.0, exclusive | own.1);
        }
        flags.set(Flags::CROWDED, crowded != 0);
        flags.set(Flags::INTRUDES, passes & inside != 0);
        Ok(flags)
    }

    /// Appends a state's successors with their edges, and gives the flags of its labels. Those and
    /// the [bearings](Self::bearings) decide the labels, unless the state is invalid. Symmetry is
    /// not applied.
    #[inline(always)]
    pub fn outline<const N: usize>(
        &mut self,
        row: BlockRow<'_>,
        out: &mut Vec<u64>,
        links: &mut Vec<Link>,
    ) -> Result<Flags, Interruption> {
        self.bearings.clear();
        if self.is_invalid(row)? {
            return Ok(Flags::INVALID);
        }
        let (state, mut flags) = (&row.state[..width::<N>(row.state.len())], Flags::default());
        for (question, &actor) in self.actors.iter().enumerate() {
            // An actor is enabled if any of its ways is.
            let mut bearing = None;
            for leaf in self.memo.leaves::<N>(question, row)? {
                let own = leaf.marks().flags;
                flags |= own;
                if bearing.is_none() || own.has(Flags::YES) {
                    bearing = Some(leaf.bearing());
                }
                if own.has(Flags::MOVES) {
                    let start = out.len();
                    leaf.apply(state, out);
                    if own.has(Flags::RELINKS) {
                        self.canonical.order_heap(&mut out[start..])?;
                    }
                    links.push(Link {
                        actor,
                        bearing: leaf.bearing(),
                        label: leaf.label(),
                        flags: own,
                    });
                }
            }
            self.bearings.extend(bearing);
        }
        Ok(Flags(flags.0 & (Flags::FAILS.0 | Flags::LEFT_OUT.0)))
    }

    /// A number for each actor of the state last [outlined](Self::outline), which decides where it
    /// stands.
    #[inline(always)]
    pub fn bearings(&self) -> &[u32] {
        &self.bearings
    }

    /// The labels of the state last [outlined](Self::outline).
    #[inline(always)]
    pub fn labels_of_outlined(
        &mut self,
        state: &[u64],
        flags: Flags,
    ) -> Result<StateLabels, Interruption> {
        let mut labels = StateLabels {
            flags,
            ..StateLabels::default()
        };
        for &bearing in &self.bearings {
            labels.standings.add(&self.memo.bearing(bearing).standings);
        }
        if flags.has(Flags::INVALID) {
            // Not through the memo, which would pack the results of steps that the search never
            // took.
            for &question in &self.memo.questions[..self.actors.len()] {
                let answer = Stepper(self.space).ask(question, state)?;
                let is_enabled = answer.ways_with(Flags::YES).next().is_some();
                labels
                    .standings
                    .add(&answer.standings(question, is_enabled));
            }
        }
        Ok(labels)
    }

    /// What [`StateLabels::spared`] gives for the state last [outlined](Self::outline).
    #[inline(always)]
    pub fn spared_in_outlined(&mut self, flags: Flags) -> Mask {
        let mut labels = StateLabels {
            flags,
            ..StateLabels::default()
        };
        for &bearing in &self.bearings {
            labels.standings.must_progress |= self.memo.bearing(bearing).standings.must_progress;
        }
        labels.spared()
    }

    pub fn ways_learned(&self) -> u64 {
        self.memo.ways_learned()
    }

    /// The processes that advance with an edge.
    #[inline(always)]
    pub fn advanced_by(&mut self, link: &Link) -> Mask {
        self.memo.bearing(link.bearing).advanced
    }

    /// Applies symmetry to each of these states.
    #[inline(always)]
    pub fn order_all<const N: usize>(&mut self, states: &mut [u64]) -> Result<(), Interruption> {
        if self.symmetric {
            self.canonical.order_processes::<N>(states, self.memo.words)
        } else {
            Ok(())
        }
    }

    pub fn order_heap(&mut self, state: &mut [u64]) -> Result<(), Interruption> {
        self.canonical.order_heap(state)
    }

    /// Applies symmetry, and says where these processes went.
    pub fn order_processes(
        &mut self,
        state: &mut [u64],
        followed: Mask,
    ) -> Result<Mask, Interruption> {
        if !self.symmetric {
            return Ok(followed);
        }
        self.canonical.permute_processes(state)?;
        Ok(members(followed).fold(0, |moved, pid| {
            moved | bit(Pid(self.canonical.numbers[pid.index()]))
        }))
    }

    /// The exact test behind [`Flags::CROWDED`].
    pub fn clash(&self, state: &[u64]) -> Option<(Pid, Pid)> {
        let code = &self.space.runtime.code;
        clash_among(
            code,
            occupants(code, self.space.codec.read().processes(state)),
        )
    }

    /// The exact test behind [`Flags::INTRUDES`]: the first step that passes a mark while another
    /// process is inside.
    pub fn intrusion(&self, state: &[u64]) -> Result<Option<Intrusion>, Interruption> {
        let code = &self.space.runtime.code;
        let inside = Vec::from_iter(occupants(code, self.space.codec.read().processes(state)));
        let mut passes = Stepper(self.space).passes(state)?.into_iter();
        Ok(passes.find_map(|(step, passer)| {
            Some((
                step,
                clash_among(code, inside.iter().copied().chain([passer]))?,
            ))
        }))
    }
}
