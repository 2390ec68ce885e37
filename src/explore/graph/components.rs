//! Strongly connected components of a part of the graph, by Tarjan's algorithm with one number a node.

use super::{Edge, Graph, Node};
use crate::explore::Limit;
use crate::explore::packed::{Pages, prefetch};
use crate::explore::watch::Watch;

/// A node that is not in the part being searched, or whose component is done. Being the largest, it lowers no rank.
const OUTSIDE: u32 = u32::MAX;
/// The members of the component being visited.
const CURRENT: u32 = u32::MAX - 1;
const UNSEEN: u32 = 0;

struct Visit {
    node: Node,
    next_edge: u32,
    /// The lowest rank that it is known to reach.
    low: u32,
    loops: bool,
}

pub struct Components<'g> {
    graph: &'g Graph,
    watch: &'g Watch<'g>,
    /// For a node on the stack, its place there, from 1.
    ranks: Pages<u32>,
    stack: Vec<Node>,
    visits: Vec<Visit>,
}

/// One component. All that it leads to have been visited before it.
pub struct Component<'a> {
    pub nodes: &'a [Node],
    /// Whether a run can stay in it for ever by taking steps.
    pub is_cyclic: bool,
    ranks: &'a [u32],
}

impl Component<'_> {
    #[inline(always)]
    pub fn contains(&self, node: Node) -> bool {
        self.ranks[node as usize] == CURRENT
    }
}

impl<'g> Components<'g> {
    pub fn new(graph: &'g Graph, watch: &'g Watch<'g>) -> Result<Components<'g>, Limit> {
        let mut ranks = Pages::zeroed(graph.nodes().len())?;
        ranks.fill(OUTSIDE);
        Ok(Components { graph, watch, ranks, stack: Vec::new(), visits: Vec::new() })
    }

    /// Visits the components of the graph that these nodes and the edges that are kept make.
    pub fn each(
        &mut self,
        nodes: impl DoubleEndedIterator<Item = Node> + Clone,
        keeps: impl Fn(Edge) -> bool,
        mut visit: impl FnMut(&Component<'_>),
    ) -> Result<(), Limit> {
        nodes.clone().for_each(|node| self.ranks[node as usize] = UNSEEN);
        let mut entered = 0u32;
        // Most edges lead to later nodes. Taken from the last, those are done already, and memory is read in order.
        for root in nodes.rev() {
            if self.ranks[root as usize] == UNSEEN {
                self.enter(root);
            }
            while let Some(top) = self.visits.last_mut() {
                entered = entered.wrapping_add(1);
                if entered.is_multiple_of(1 << 16) {
                    self.watch.check()?;
                }
                let mut unseen = None;
                for &edge in &self.graph.edges(top.node)[top.next_edge as usize..] {
                    top.next_edge += 1;
                    let rank = if keeps(edge) { self.ranks[edge.target as usize] } else { OUTSIDE };
                    if rank == UNSEEN {
                        unseen = Some(edge.target);
                        break;
                    }
                    top.loops |= rank != OUTSIDE;
                    top.low = top.low.min(rank);
                }
                match unseen {
                    Some(node) => self.enter(node),
                    None => self.leave(&mut visit),
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&mut self, node: Node) {
        for edge in self.graph.edges(node) {
            prefetch(&self.ranks, edge.target as usize);
            prefetch(&self.graph.vertices, edge.target as usize);
        }
        self.stack.push(node);
        self.ranks[node as usize] = self.stack.len() as u32;
        self.visits.push(Visit { node, next_edge: 0, low: self.stack.len() as u32, loops: false });
    }

    #[inline(always)]
    fn leave(&mut self, visit: &mut impl FnMut(&Component<'_>)) {
        let Some(Visit { node, low, loops, .. }) = self.visits.pop() else { return };
        if low < self.ranks[node as usize] {
            if let Some(parent) = self.visits.last_mut() {
                parent.low = parent.low.min(low);
            }
            return;
        }
        let nodes = &self.stack[low as usize - 1..];
        nodes.iter().for_each(|&member| self.ranks[member as usize] = CURRENT);
        visit(&Component { nodes, is_cyclic: loops || nodes.len() > 1, ranks: &self.ranks });
        nodes.iter().for_each(|&member| self.ranks[member as usize] = OUTSIDE);
        self.stack.truncate(low as usize - 1);
    }
}
