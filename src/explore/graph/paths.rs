//! Shortest paths. They are found by the order of edges, so they do not depend on how nodes are
//! numbered.

use rustc_hash::FxHashSet;

use super::{Edge, Graph, Node};

/// An edge, as its source and its place among the source's edges.
pub type Hop = (Node, u32);

/// A run from a start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// An index into [`Graph::starts`].
    pub start: usize,
    pub hops: Vec<Hop>,
}

/// A node, with what the search remembers of the way to it.
pub type ProductNode = (Node, u32);

impl Graph {
    pub fn edge(&self, (source, index): Hop) -> Edge {
        self.edges(source)[index as usize]
    }

    pub fn end_of(&self, path: &Path) -> Node {
        path.hops
            .last()
            .map_or(self.starts[path.start], |&hop| self.edge(hop))
            .target
    }

    /// The shortest run to a node that passes the test.
    pub fn path_to(&self, is_goal: impl Fn(Node) -> bool) -> Option<Path> {
        self.path_with(0, |_, _| Some(0), |(node, _)| is_goal(node))
    }

    /// The shortest run to a goal, where `follow` says what is remembered after an edge, or that it
    /// is not taken.
    pub fn path_with(
        &self,
        first: u32,
        follow: impl Fn(u32, Edge) -> Option<u32>,
        is_goal: impl Fn(ProductNode) -> bool,
    ) -> Option<Path> {
        let sources = self
            .starts
            .iter()
            .enumerate()
            .filter_map(|(start, &edge)| Some((start, (edge.target, follow(first, edge)?))));
        let (start, hops) = self.breadth_first(sources, &follow, is_goal)?;
        Some(Path { start, hops })
    }

    /// The shortest way from a node to a goal.
    pub fn hops_from(
        &self,
        source: Node,
        follow: impl Fn(u32, Edge) -> Option<u32>,
        is_goal: impl Fn(ProductNode) -> bool,
    ) -> Option<Vec<Hop>> {
        Some(
            self.breadth_first([(0, (source, 0))].into_iter(), follow, is_goal)?
                .1,
        )
    }

    fn breadth_first(
        &self,
        sources: impl Iterator<Item = (usize, ProductNode)>,
        follow: impl Fn(u32, Edge) -> Option<u32>,
        is_goal: impl Fn(ProductNode) -> bool,
    ) -> Option<(usize, Vec<Hop>)> {
        let (mut seen, mut queue) = (SeenPositions::new(self), Vec::new());
        for (index, position) in sources.filter(|it| seen.insert(it.1)) {
            queue.push(Visit {
                position,
                before: SOURCE,
                edge: index as u32,
            });
        }
        let mut at = 0;
        while let (node, memory) = queue.get(at)?.position
            && !is_goal((node, memory))
        {
            for (index, &edge) in (0..).zip(self.edges(node)) {
                let position = follow(memory, edge).map(|memory| (edge.target, memory));
                if let Some(position) = position.filter(|&it| seen.insert(it)) {
                    queue.push(Visit {
                        position,
                        before: at as u32,
                        edge: index,
                    });
                }
            }
            at += 1;
        }
        let (mut visit, mut hops) = (&queue[at], Vec::new());
        while visit.before != SOURCE {
            let before = &queue[visit.before as usize];
            hops.push((before.position.0, visit.edge));
            visit = before;
        }
        hops.reverse();
        Some((visit.edge as usize, hops))
    }
}

const SOURCE: u32 = u32::MAX;

struct Visit {
    position: ProductNode,
    /// The visit before it and the edge between them, or [`SOURCE`] and its source's index.
    before: u32,
    edge: u32,
}

/// For each node, a bit for each of the first few memories; and the positions with any other.
struct SeenPositions(Vec<u8>, FxHashSet<ProductNode>);

impl SeenPositions {
    fn new(graph: &Graph) -> SeenPositions {
        SeenPositions(vec![0; graph.nodes().len()], FxHashSet::default())
    }

    /// Whether it is new.
    #[inline(always)]
    fn insert(&mut self, (node, memory): ProductNode) -> bool {
        let Some(bit) = 1u8.checked_shl(memory) else {
            return self.1.insert((node, memory));
        };
        let bits = &mut self.0[node as usize];
        std::mem::replace(bits, *bits | bit) & bit == 0
    }
}
