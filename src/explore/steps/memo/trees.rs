//! The decision trees of one epoch, which all threads read and grow without a lock.
//!
//! A node is written first, and then one compare-and-swap turns an unknown link into a link to it.
//! Neither changes after that. Threads that add the same node agree on it, since a step is
//! repeatable, so the loser goes on with the winner's.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use super::leaf::{Leaf, Marks, leaf_words};
use crate::explore::Limit;
use crate::explore::packed::{Bits, Codec, Pages};
use crate::explore::steps::Flags;
use crate::explore::steps::recorder::Dependency;
use crate::explore::thresholds::{LAST_BITS, ROOT_BITS, SECOND_BITS, UPPER_BITS};

/// A link is the index of a node, above these bits. They tell most of a leaf without a look at it.
const TAG_BITS: u32 = 7;
pub const UNKNOWN: u32 = 0;
pub const TEST: u32 = 1;
/// A leaf that at most sets bits, and that no search must look into. The next two are set only
/// beside it.
pub const PLAIN: u32 = 2;
pub const MOVES: u32 = 4;
/// Its step leads back to the same state.
pub const STAYS: u32 = 8;
pub const INSIDE: u32 = 16;
pub const EXCLUSIVE: u32 = 32;
pub const TOUCHES: u32 = 64;
/// A choice. Every branch is followed.
const FORK: u32 = MOVES | STAYS;

/// Links can address no more than this.
pub const MOST_BYTES: u64 = 2 * (8 << (u32::BITS - TAG_BITS));
/// How many links, or words of nodes, a thread claims at a time.
const CLAIM: usize = 128;

pub struct Trees {
    pub epoch: u32,
    pub words: usize,
    /// The root of each question, and then the branches of tests and forks.
    links: Pages<AtomicU32>,
    /// A test is its mask, and then its word above its first branch. A fork is the same with its
    /// number of branches for a mask.
    nodes: Pages<AtomicU64>,
    links_claimed: AtomicUsize,
    nodes_claimed: AtomicUsize,
}

impl Trees {
    pub fn new(epoch: u32, words: usize, roots: usize, bytes: u64) -> Result<Trees, Limit> {
        Ok(Trees {
            epoch,
            words,
            links: Pages::reserved(roots + bytes as usize / 8)?,
            nodes: Pages::reserved(bytes as usize / 16)?,
            links_claimed: roots.into(),
            // No link to a node may look unknown.
            nodes_claimed: 1.into(),
        })
    }

    /// Trees that know nothing, and fit no state.
    pub fn none() -> Trees {
        Trees {
            epoch: 0,
            words: 0,
            links: Pages::empty(),
            nodes: Pages::empty(),
            links_claimed: 0.into(),
            nodes_claimed: 0.into(),
        }
    }

    /// The room that it was made with.
    pub fn bytes(&self) -> u64 {
        16 * self.nodes.len() as u64
    }

    #[inline(always)]
    pub fn view(&self, bits: Bits) -> TreeView<'_> {
        TreeView {
            links: &self.links,
            nodes: &self.nodes,
            bits,
        }
    }
}

#[derive(Clone, Copy)]
pub struct TreeView<'a> {
    links: &'a [AtomicU32],
    nodes: &'a [AtomicU64],
    bits: Bits,
}

/// Whether a link that is no test is to a leaf.
#[inline(always)]
pub fn is_leaf(link: u32) -> bool {
    link != UNKNOWN && link & FORK != FORK
}

impl<'a> TreeView<'a> {
    #[inline(always)]
    pub fn link(self, place: usize) -> u32 {
        self.links[place].load(Acquire)
    }

    #[inline(always)]
    pub fn root(self, place: usize) -> u32 {
        self.links.get(place).map_or(UNKNOWN, |it| it.load(Acquire))
    }

    /// A test's mask, word and first branch.
    #[inline(always)]
    fn inner(self, link: u32) -> (u64, usize, usize) {
        let node = &self.nodes[(link >> TAG_BITS) as usize..][..2];
        let rest = node[1].load(Relaxed);
        (
            node[0].load(Relaxed),
            (rest >> 32) as usize,
            rest as u32 as usize,
        )
    }

    #[inline(always)]
    pub fn follow<const N: usize>(self, test: u32, state: &[u64]) -> u32 {
        let (mask, word, branches) = self.inner(test);
        self.link(branches + self.bits.gather(state[if N == 1 { 0 } else { word }], mask) as usize)
    }

    /// Follows tests until a link that is none.
    #[inline(always)]
    pub fn descend<const N: usize>(self, mut link: u32, state: &[u64]) -> u32 {
        while link & TEST != 0 {
            link = self.follow::<N>(link, state);
        }
        link
    }

    /// The places of a fork's branches.
    #[inline(always)]
    pub fn branches(self, fork: u32) -> Range<usize> {
        let (count, _, first) = self.inner(fork);
        first..first + count as usize
    }

    #[inline(always)]
    pub fn leaf(self, link: u32, words: usize) -> Leaf<'a> {
        Leaf(&self.nodes[(link >> TAG_BITS) as usize..][..leaf_words(words)])
    }
}

/// One thread's means of adding to the trees.
pub struct TreeWriter {
    pub trees: Arc<Trees>,
    /// What it has claimed and not yet used.
    links: Range<usize>,
    nodes: Range<usize>,
}

impl TreeWriter {
    pub fn new(trees: Arc<Trees>) -> TreeWriter {
        TreeWriter {
            trees,
            links: 0..0,
            nodes: 0..0,
        }
    }

    /// Adds a leaf, and what is missing of the path to it from a root. None if there is no room.
    pub fn add(
        &mut self,
        (codec, state): (&Codec, &[u64]),
        root: usize,
        path: &[Dependency],
        leaf: Leaf<'_>,
    ) -> Option<()> {
        let mut place = root;
        for (position, dependency) in path.iter().enumerate() {
            match *dependency {
                Dependency::Pick { choice, count } => {
                    place = self.branch(place, FORK, (count.into(), 0), count as usize)?;
                    place += choice as usize;
                }
                Dependency::Read(slot) => {
                    let field = codec.field_at(slot);
                    let most = |left| bits_for_test(position, field.width(), left);
                    for (word, mask) in field.slices(codec.bits, most) {
                        place = self.branch(place, TEST, (mask, word), 1 << mask.count_ones())?;
                        place += codec.bits.gather(state[word as usize], mask) as usize;
                    }
                }
            }
        }
        if self.trees.links[place].load(Relaxed) == UNKNOWN {
            let words = leaf.0.iter().map(|word| word.load(Relaxed));
            self.publish(place, tag_of(leaf.marks()), words)?;
        }
        assert!(
            is_leaf(self.trees.links[place].load(Relaxed)),
            "{UNREPEATABLE}"
        );
        Some(())
    }

    /// The first branch of the test or fork at a place, which is added if it is missing.
    #[inline(always)]
    fn branch(
        &mut self,
        place: usize,
        tag: u32,
        (mask, word): (u64, u32),
        branches: usize,
    ) -> Option<usize> {
        let mut link = self.trees.links[place].load(Acquire);
        if link == UNKNOWN {
            let (claimed, size) = (&self.trees.links_claimed, self.trees.links.len());
            let first = allot(&mut self.links, claimed, size, branches)?;
            let node = [mask, u64::from(word) << 32 | first as u64];
            link = self.publish(place, tag, node.into_iter())?;
        }
        let node = &self.trees.nodes[(link >> TAG_BITS) as usize..][..2];
        let (found, rest) = (node[0].load(Relaxed), node[1].load(Relaxed));
        let is_same = (link % (1 << TAG_BITS), found, (rest >> 32) as u32) == (tag, mask, word);
        assert!(is_same, "{UNREPEATABLE}");
        Some(rest as u32 as usize)
    }

    /// Gives the link that is at the place afterwards.
    #[inline(always)]
    fn publish(
        &mut self,
        place: usize,
        tag: u32,
        words: impl ExactSizeIterator<Item = u64>,
    ) -> Option<u32> {
        let trees = &*self.trees;
        let first = allot(
            &mut self.nodes,
            &trees.nodes_claimed,
            trees.nodes.len(),
            words.len(),
        )?;
        for (cell, word) in trees.nodes[first..].iter().zip(words) {
            cell.store(word, Relaxed);
        }
        let link = (first as u32) << TAG_BITS | tag;
        let raced = trees.links[place].compare_exchange(UNKNOWN, link, AcqRel, Acquire);
        Some(raced.err().unwrap_or(link))
    }
}

const UNREPEATABLE: &str = "a step is not repeatable";

/// The first of `count` free places, out of `size`.
#[inline(always)]
fn allot(
    own: &mut Range<usize>,
    claimed: &AtomicUsize,
    size: usize,
    count: usize,
) -> Option<usize> {
    if own.len() < count {
        let more = count.max(CLAIM.min(size / 16));
        let first = claimed.fetch_add(more, Relaxed);
        *own = (first + more <= size).then_some(first..first + more)?;
    }
    own.start += count;
    Some(own.start - count)
}

/// How many of the bits that are left of a field one test takes. A wide field is read from its top,
/// since values that are met at about the same time then share their tests.
#[inline(always)]
fn bits_for_test(position: usize, width: u32, left: u32) -> u32 {
    let last = match position {
        0 if width <= ROOT_BITS => ROOT_BITS,
        0 | 1 => SECOND_BITS,
        _ => LAST_BITS,
    };
    match left.checked_sub(last + 1) {
        Some(above) => above % UPPER_BITS + 1,
        None => left,
    }
}

fn tag_of(marks: Marks) -> u32 {
    let when = |wanted: bool, tag: u32| if wanted { tag } else { 0 };
    let (flags, stays) = (marks.flags, marks.flags.has(Flags::STAYS));
    let plain = PLAIN | when(stays, STAYS) | when(flags.has(Flags::MOVES) && !stays, MOVES);
    when(
        !flags.has(Flags::INVOLVED) && !flags.has(Flags::NOTABLE),
        plain,
    ) | when(flags.has(Flags::TOUCHES), TOUCHES)
        | when(marks.inside != 0, INSIDE)
        | when(marks.exclusive != 0, EXCLUSIVE)
}
