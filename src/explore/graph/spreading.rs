//! Spreads bits along edges until nothing changes. Each bit answers its own question of
//! reachability, so one pass serves several processes.
//!
//! Nodes are taken in the order of memory. Most edges lead to later nodes, so one sweep does most
//! of the work, and what goes back along an edge waits for the next.

use std::ops::{BitAnd, BitOr, Range};

use super::{Graph, Node};
use crate::explore::Limit;
use crate::explore::budget::Budget;
use crate::explore::packed::{Pages, Zeroable};

/// How many words of pending nodes are taken at a time.
const WINDOW: usize = 8;
/// The budget is asked after about this many nodes.
const NODES_A_CHECK: u64 = 1 << 16;

pub struct Spread<'g, T> {
    graph: &'g Graph,
    budget: &'g Budget<'g>,
    /// For each node, the bits that have come to it.
    pub arrived: Pages<T>,
    /// The set of the nodes that have bits to pass on.
    pending: Vec<u64>,
    /// How often a node has been visited.
    pub visits: u64,
}

impl<'g, T: Zeroable + Copy + Eq + BitAnd<Output = T> + BitOr<Output = T>> Spread<'g, T> {
    pub fn new(graph: &'g Graph, budget: &'g Budget<'g>) -> Result<Self, Limit> {
        Ok(Spread {
            graph,
            budget,
            arrived: Pages::zeroed(graph.nodes().len())?,
            pending: vec![0; graph.nodes().len().div_ceil(64)],
            visits: 0,
        })
    }

    pub fn add(&mut self, node: Node, bits: T) {
        self.arrived[node as usize] = self.arrived[node as usize] | bits;
        self.pending[node as usize / 64] |= 1 << (node % 64);
    }

    /// Replaces what has come to each node. Those that then have anything but `none` are pending.
    #[inline(always)]
    pub fn restart(&mut self, none: T, mut replace: impl FnMut(usize, T) -> T) {
        let chunks = self.arrived.chunks_mut(64).zip(&mut self.pending);
        for (word, (chunk, pending)) in chunks.enumerate() {
            let mut any = 0;
            for (bit, bits) in chunk.iter_mut().enumerate() {
                *bits = replace(64 * word + bit, *bits);
                any |= u64::from(*bits != none) << bit;
            }
            *pending = any;
        }
    }

    /// `leaving` makes what has come to a node into what sets out from it, if anything, and
    /// `across` says what of that arrives over an edge with a label. Only new bits among `onward`
    /// make a node pending.
    #[inline(always)]
    pub fn run(
        &mut self,
        leaving: impl Fn(Node, T) -> Option<T>,
        across: impl Fn(T, usize) -> T,
        onward: T,
    ) -> Result<(), Limit> {
        let (graph, arrived, pending) = (self.graph, &mut self.arrived[..], &mut self.pending[..]);
        let (mut words, mut batch, mut checked) = (0..pending.len(), Vec::new(), self.visits);
        while !words.is_empty() {
            let (mut lowest, mut highest) = (Node::MAX, 0);
            while take_window(pending, &mut words, &mut batch) {
                for node in graph.fetching(&batch) {
                    let Some(bits) = leaving(node, arrived[node as usize]) else {
                        continue;
                    };
                    for edge in graph.edges(node) {
                        let (target, old) = (edge.target, arrived[edge.target as usize]);
                        let new = old | across(bits, edge.label as usize);
                        arrived[target as usize] = new;
                        pending[target as usize / 64] |=
                            u64::from(new & onward != old & onward) << (target % 64);
                        (lowest, highest) = (lowest.min(target), highest.max(target));
                    }
                }
                words.end = words.end.max(highest as usize / 64 + 1);
                self.visits += batch.len() as u64;
                if self.visits > checked + NODES_A_CHECK {
                    checked = self.visits;
                    self.budget.check()?;
                }
            }
            words = lowest as usize / 64..highest as usize / 64 + 1;
        }
        Ok(())
    }
}

/// Moves the first few pending nodes among these words to the batch, and says whether there were
/// any. The words are left to begin with theirs, since they may make each other pending again.
#[inline(always)]
fn take_window(pending: &mut [u64], words: &mut Range<usize>, batch: &mut Vec<Node>) -> bool {
    let Some(skipped) = pending[words.clone()].iter().position(|&it| it != 0) else {
        return false;
    };
    words.start += skipped;
    batch.clear();
    for word in words.clone().take(WINDOW) {
        let mut bits = std::mem::take(&mut pending[word]);
        while bits != 0 {
            batch.push(64 * word as Node + bits.trailing_zeros());
            bits &= bits - 1;
        }
    }
    true
}
