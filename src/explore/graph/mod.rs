//! The state graph that the properties read. It knows states, edges and marks, and nothing of
//! bytecode.

mod build;
mod fairness;
mod paths;
mod peeling;
mod pruning;
mod sccs;
mod spreading;

pub use build::build;
pub use fairness::{FairRuns, Lasso};
pub use paths::Path;
pub use peeling::{EdgeKind, Lanes, lanes_where};
pub use sccs::SccFinder;
pub use spreading::Spread;

use std::ops::Range;

use super::Limit;
use super::packed::{Pages, Zeroable, prefetch};
use super::steps::{EdgeLabel, StateLabels};

/// States are numbered from 0. The numbers depend on timing; the order of each state's edges does
/// not.
pub type Node = u32;

#[derive(Clone, Copy)]
pub struct Edge {
    pub target: Node,
    pub label: u32,
}

#[derive(Clone, Copy)]
struct Vertex {
    first_edge: u32,
    edges: u32,
    state_labels: u32,
}

// SAFETY: both are plain integers.
unsafe impl Zeroable for Edge {}
unsafe impl Zeroable for Vertex {}

pub struct Graph {
    vertices: Pages<Vertex>,
    edges: Pages<Edge>,
    pub state_labels: Vec<StateLabels>,
    pub labels: Vec<EdgeLabel>,
    /// The ways to start, as edges from nowhere.
    pub starts: Vec<Edge>,
}

impl Graph {
    /// A bare graph of these edges, each with its source.
    fn of_edges(nodes: usize, mut list: Vec<(Node, Edge)>) -> Result<Graph, Limit> {
        let (mut vertices, mut edges) =
            (Pages::<Vertex>::zeroed(nodes)?, Pages::zeroed(list.len())?);
        list.sort_by_key(|&(source, _)| source);
        for (index, &(source, edge)) in list.iter().enumerate().rev() {
            let vertex = &mut vertices[source as usize];
            (vertex.first_edge, vertex.edges, edges[index]) =
                (index as u32, vertex.edges + 1, edge);
        }
        Ok(Graph {
            vertices,
            edges,
            state_labels: Vec::new(),
            labels: Vec::new(),
            starts: Vec::new(),
        })
    }

    pub fn nodes(&self) -> Range<Node> {
        0..self.vertices.len() as Node
    }

    #[inline(always)]
    pub fn edges(&self, node: Node) -> &[Edge] {
        let vertex = self.vertices[node as usize];
        &self.edges[vertex.first_edge as usize..][..vertex.edges as usize]
    }

    /// Goes through nodes in any order, fetching what they need ahead of time.
    #[inline(always)]
    pub fn fetching<'a>(&'a self, nodes: &'a [Node]) -> impl Iterator<Item = Node> + 'a {
        const LOOKAHEAD: usize = 12;
        nodes.iter().enumerate().map(|(at, &node)| {
            if let Some(&far) = nodes.get(at + 2 * LOOKAHEAD) {
                prefetch(&self.vertices, far as usize);
                prefetch(
                    &self.edges,
                    self.vertices[nodes[at + LOOKAHEAD] as usize].first_edge as usize,
                );
            }
            node
        })
    }

    #[inline(always)]
    pub fn state_labels_index(&self, node: Node) -> usize {
        self.vertices[node as usize].state_labels as usize
    }

    #[inline(always)]
    pub fn state_labels(&self, node: Node) -> &StateLabels {
        &self.state_labels[self.state_labels_index(node)]
    }

    #[inline(always)]
    pub fn label(&self, edge: Edge) -> &EdgeLabel {
        &self.labels[edge.label as usize]
    }

    /// For each node, the item that belongs to its state labels.
    pub fn lanes_of_nodes<T: Copy>(&self, of_state_labels: &[T]) -> Vec<T> {
        let vertices = self.vertices.iter();
        vertices
            .map(|it| of_state_labels[it.state_labels as usize])
            .collect()
    }

    /// For each label, whether it passes the test.
    pub fn labels_where(&self, test: impl Fn(&EdgeLabel) -> bool) -> Vec<bool> {
        self.labels.iter().map(test).collect()
    }
}

#[cfg(test)]
impl Graph {
    /// A made-up graph that starts at node 0: each node's state labels, and its edges with their
    /// labels.
    pub fn made_up(nodes: Vec<(StateLabels, Vec<(Node, EdgeLabel)>)>) -> Graph {
        let (mut state_labels, mut labels, mut edges) =
            (Vec::new(), vec![EdgeLabel::default()], Vec::new());
        for (source, node) in (0..).zip(nodes) {
            state_labels.push(node.0);
            for (target, label) in node.1 {
                edges.push((
                    source,
                    Edge {
                        target,
                        label: labels.len() as u32,
                    },
                ));
                labels.push(label);
            }
        }
        let mut bare = Graph::of_edges(state_labels.len(), edges).unwrap();
        (0..)
            .zip(bare.vertices.iter_mut())
            .for_each(|(node, vertex)| vertex.state_labels = node);
        Graph {
            state_labels,
            labels,
            starts: vec![Edge {
                target: 0,
                label: 0,
            }],
            ..bare
        }
    }
}
