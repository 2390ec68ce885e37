//! Follows every branch of a step's forks, and learns those that are unknown.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::leaf::leaf_words;
use super::learning::Learner;
use super::trees::{TreeView, UNKNOWN, is_leaf};
use crate::explore::Limit;
use crate::explore::packed::width;
use crate::explore::steps::answer::Question;
use crate::explore::steps::stepper::MAX_WAYS;
use crate::explore::steps::{Interruption, StateSpace};

pub struct Fork {
    branches: Range<usize>,
    followed: usize,
}

pub struct Gatherer<'a> {
    pub space: &'a StateSpace<'a>,
    pub trees: TreeView<'a>,
    pub learner: &'a mut Learner,
    pub question: Question,
    pub state: &'a [u64],
    /// Those on the way to the branch that is being followed.
    pub forks: &'a mut Vec<Fork>,
    pub leaves: &'a mut Vec<AtomicU64>,
}

impl Gatherer<'_> {
    pub fn gather<const N: usize>(&mut self, mut link: u32) -> Result<(), Interruption> {
        let (trees, words) = (self.trees, width::<N>(self.state.len()));
        loop {
            if is_leaf(link) {
                let leaf = trees.leaf(link, words).0.iter();
                self.leaves
                    .extend(leaf.map(|it| AtomicU64::new(it.load(Relaxed))));
            } else if link == UNKNOWN {
                let choices = self.forks.iter().map(|it| it.followed as u64 - 1);
                let ways = (self.question, &Vec::from_iter(choices)[..]);
                self.learner
                    .learn(self.space, ways, self.state, self.leaves)?;
            } else {
                let branches = trees.branches(link);
                self.forks.push(Fork {
                    branches,
                    followed: 0,
                });
            }
            if self.leaves.len() > (MAX_WAYS as usize + 1) * leaf_words(words) {
                return Err(Limit::Choices(MAX_WAYS).into());
            }
            while self
                .forks
                .pop_if(|it| it.followed == it.branches.len())
                .is_some()
            {}
            let Some(fork) = self.forks.last_mut() else {
                return Ok(());
            };
            link = trees.descend::<N>(trees.link(fork.branches.start + fork.followed), self.state);
            fork.followed += 1;
        }
    }
}
