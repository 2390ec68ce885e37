//! A cache of steps, so that the bytecode runs once for each distinct step and not once for each
//! state.
//!
//! This is the transition caching of Blom, van de Pol and Weber, "LTSmin: distributed and symbolic
//! reachability" (CAV 2010). There a static analysis says which parts of a state a step reads. Here
//! the reads are recorded as the step runs, so each question about a state has a decision tree over
//! them. A leaf says which bits the step changes.
//!
//! A leaf is right for every state that reaches it, because the interpreter is deterministic. It
//! sees a state only through the recorder, and which part it reads next depends only on the parts
//! that it has read so far. So two states that agree along one path of the tree run the same
//! instructions and make the same writes. A choice is a fork in the tree, so each way of a step
//! depends only on what that way reads.
//!
//! A test reads a field at the width that it had when the test was made. A wider field could hold
//! two values that this test confuses, so the trees are thrown away when the codec's epoch changes.
//! Until then they are used only on states that were packed earlier, in which the new bits are 0.

mod block;
mod gathering;
mod leaf;
mod learning;
mod shared;
mod trees;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::answer::Question;
use super::{Interruption, StateSpace};
use crate::explore::packed::{Bits, width};
pub use block::{BLOCK, BlockRow};
use block::{places, rows_with};
use gathering::{Fork, Gatherer};
use leaf::{Bearing, Leaf, leaf_words};
use learning::Learner;
pub use shared::SharedMemo;
use shared::{root_of, trees_for};
use trees::{INSIDE, MOVES, PLAIN, STAYS, TEST, TOUCHES, TreeWriter, Trees, UNKNOWN, is_leaf};

/// One thread's use of the trees.
pub struct Memo<'s> {
    space: &'s StateSpace<'s>,
    trees: Arc<Trees>,
    pub questions: Vec<Question>,
    roots: Vec<usize>,
    /// For each question, where the tests lead a block of states, and one more link that is never
    /// known.
    found: Vec<[u32; BLOCK + 1]>,
    learner: Learner,
    /// The leaves of the last answer that had to be learned or had forks.
    gathered: Vec<AtomicU64>,
    forks: Vec<Fork>,
    bits: Bits,
    pub words: usize,
}

/// The ways of one step.
pub struct Leaves<'a> {
    words: &'a [AtomicU64],
    words_each: usize,
}

impl<'a> Iterator for Leaves<'a> {
    type Item = Leaf<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Leaf<'a>> {
        self.words.split_off(..self.words_each).map(Leaf)
    }
}

impl<'s> Memo<'s> {
    /// It knows nothing until it is [refreshed](Self::refresh).
    pub fn new(space: &'s StateSpace<'s>) -> Memo<'s> {
        let trees = Arc::new(Trees::none());
        Memo {
            space,
            learner: Learner::new(trees.clone()),
            trees,
            questions: Vec::new(),
            roots: Vec::new(),
            found: Vec::new(),
            gathered: Vec::new(),
            forks: Vec::new(),
            bits: Bits::detect(),
            words: 0,
        }
    }

    /// Gets ready for these questions, about every state packed so far.
    pub fn refresh(&mut self, questions: Vec<Question>) {
        self.roots = questions.iter().copied().map(root_of).collect();
        self.found.resize(questions.len(), [UNKNOWN; BLOCK + 1]);
        (self.questions, self.words) = (questions, self.space.words());
        let codec = self.space.codec.read();
        // Without memory for trees, the first step that is learned says so.
        let trees = trees_for(self.space, codec.epoch, None);
        self.learner.writer = TreeWriter::new(trees.unwrap_or_else(|_| Arc::new(Trees::none())));
        self.read_newest_trees();
    }

    fn read_newest_trees(&mut self) {
        self.trees = self.learner.writer.trees.clone();
        self.found.fill([UNKNOWN; BLOCK + 1]);
    }

    /// Takes a block of states down the first so many trees, a test at a time. How deep a leaf lies
    /// is hard to predict, and this way neither a branch nor the address of a write depends on it.
    #[inline(always)]
    pub fn look_up<const N: usize>(&mut self, questions: usize, block: &[u64]) {
        let (words, trees) = (width::<N>(self.words), self.trees.view(self.bits));
        let all = u64::MAX >> (BLOCK - block.len() / words);
        for (found, &root) in self.found.iter_mut().zip(&self.roots[..questions]) {
            let root = trees.root(root);
            found[..BLOCK].fill(root);
            let mut descending = if root & TEST != 0 { all } else { 0 };
            while descending != 0 {
                for place in places(descending) {
                    found[place] =
                        trees.follow::<N>(found[place], &block[place * words..][..words]);
                }
                descending &= rows_with(found, TEST);
            }
        }
    }

    /// Appends the successors of the plain rows of the block last looked up, but for those that are
    /// the state itself, which it counts. Gives the set of the other rows.
    #[inline(always)]
    pub fn apply_plain<const N: usize>(
        &self,
        questions: usize,
        block: &[u64],
        out: &mut Vec<u64>,
        self_loops: &mut u64,
    ) -> u64 {
        let (words, trees) = (width::<N>(self.words), self.trees.view(self.bits));
        let all = u64::MAX >> (BLOCK - block.len() / words);
        let (found, mut tags) = (&self.found[..questions], [0; BLOCK + 1]);
        for found in found {
            for (seen, link) in tags.iter_mut().zip(found) {
                // One inside alone beside another inside makes the row special. Those two tags are
                // neighbours.
                let crowds = (link >> 1 & *seen | *seen >> 1 & link) & INSIDE;
                // So do two that touch protected data.
                let may_race = link & *seen & TOUCHES;
                *seen |=
                    (link ^ PLAIN) | (crowds / (INSIDE / PLAIN)) | (may_race / (TOUCHES / PLAIN));
            }
        }
        let special = rows_with(&tags, PLAIN) & all;
        let may_stay = rows_with(&tags, STAYS) & all != 0;
        for found in found {
            for place in places(rows_with(found, MOVES) & all & !special) {
                (trees.leaf(found[place], words)).apply(&block[place * words..][..words], out);
            }
            if may_stay {
                *self_loops += u64::from((rows_with(found, STAYS) & all & !special).count_ones());
            }
        }
        special
    }

    /// The answer to the question with this index: a leaf for each way, in the order of their
    /// choices.
    #[inline(always)]
    pub fn leaves<const N: usize>(
        &mut self,
        question: usize,
        row: BlockRow<'_>,
    ) -> Result<Leaves<'_>, Interruption> {
        let words = width::<N>(self.words);
        let mut link = self.found[question][row.place];
        if link == UNKNOWN {
            let trees = self.trees.view(self.bits);
            link = trees.descend::<N>(trees.root(self.roots[question]), row.state);
        }
        let leaves = if is_leaf(link) {
            self.trees.view(self.bits).leaf(link, words).0
        } else {
            self.gather::<N>(question, link, row.state)?;
            &self.gathered
        };
        Ok(Leaves {
            words: leaves,
            words_each: leaf_words(words),
        })
    }

    #[inline(never)]
    fn gather<const N: usize>(
        &mut self,
        question: usize,
        link: u32,
        state: &[u64],
    ) -> Result<(), Interruption> {
        self.gathered.clear();
        self.forks.clear();
        let mut gatherer = Gatherer {
            space: self.space,
            trees: self.trees.view(self.bits),
            learner: &mut self.learner,
            question: self.questions[question],
            state: &state[..width::<N>(self.words)],
            forks: &mut self.forks,
            leaves: &mut self.gathered,
        };
        let result = gatherer.gather::<N>(link);
        if !Arc::ptr_eq(&self.trees, &self.learner.writer.trees) {
            self.read_newest_trees();
        }
        result
    }

    /// How many ways this thread has had to run.
    pub fn ways_learned(&self) -> u64 {
        self.learner.workbench.ways
    }

    #[inline(always)]
    pub fn bearing(&mut self, number: u32) -> &Bearing {
        if number as usize >= self.learner.bearings.len() {
            self.learner.catch_up(self.space);
        }
        &self.learner.bearings[number as usize]
    }
}
