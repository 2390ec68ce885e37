//! Builds the graph from the levels of a search, on all threads. A state's number is its place in
//! them.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Edge, Graph, Vertex};
use crate::explore::Limit;
use crate::explore::packed::{Pages, by_width, prefetch, width};
use crate::explore::search::Search;
use crate::explore::steps::{BLOCK, BlockRow, Expander, Flags, Interruption, Link, StateLabels};
use crate::explore::threads::on_threads;
use crate::explore::thresholds::GRAPH_CHUNK;

/// How many states ahead their slots are fetched.
const LOOKAHEAD: usize = 24;
/// What a node costs while the properties are judged: its vertex, and for each thread the arrays of
/// one pass.
const NODE_BYTES: u64 = size_of::<Vertex>() as u64;
const PASS_BYTES: u64 = 16;

/// The graph of the first `expanded` levels. The states of the next are in it, but
/// [open](Flags::OPEN).
pub fn build<'s>(
    search: &Search<'s>,
    expanders: &mut [Expander<'s>],
    expanded: usize,
) -> Result<Graph, Interruption> {
    let (closed, nodes) = (search.level(expanded).start, search.level(expanded).end);
    let edges = search.transitions_before[expanded];
    let bytes = search.table.bytes()
        + 4 * search.table.slots() as u64
        + 8 * (search.states.len() as u64 + edges)
        + nodes as u64 * (NODE_BYTES + PASS_BYTES * expanders.len() as u64);
    search.space.budget.memory.hold_structures(bytes)?;
    if edges.max(nodes as u64) >= u64::from(u32::MAX) {
        return Err(Limit::Memory(bytes).into());
    }
    let (mut vertices, mut edges) = (
        Pages::<Vertex>::zeroed(nodes)?,
        Pages::zeroed(edges as usize)?,
    );
    let mut open = StateLabels::default();
    open.flags.set(Flags::OPEN, true);
    let shared = GraphBuilder {
        search,
        numbers: Pages::zeroed(search.table.slots())?,
        chunks: Mutex::new(vertices[..closed].chunks_mut(GRAPH_CHUNK).enumerate()),
        free_edges: Mutex::new((0, &mut edges)),
        // The open states' vertices stay all zeros, so these are their labels.
        state_labels: Mutex::new(IndexSet::from_iter([open])),
    };
    let (words, threads) = (
        search.words,
        expanders.len().min(nodes.div_ceil(GRAPH_CHUNK)).max(1),
    );
    on_threads(0..threads, |thread| {
        by_width!(
            words,
            shared.number(nodes * thread / threads..nodes * (thread + 1) / threads)
        )
    });
    let results = on_threads(&mut expanders[..threads], |expander| {
        by_width!(words, shared.link(expander))
    });
    results.into_iter().collect::<Result<(), Interruption>>()?;

    let mut labels = search.space.labels.lock();
    let starts = search.starts.iter().map(|start| {
        let mut state = start.state.clone();
        state.resize(words, 0);
        let target = shared.node_of::<0>(&state, search.table.home(&state));
        Edge {
            target,
            label: labels.insert_full(start.label.clone()).0 as u32,
        }
    });
    let (starts, state_labels) = (
        starts.collect(),
        shared.state_labels.into_inner().into_iter().collect(),
    );
    Ok(Graph {
        vertices,
        edges,
        state_labels,
        labels: labels.iter().cloned().collect(),
        starts,
    })
}

/// From the bearings of a state with no flags to the number of its labels.
type KnownStateLabels = FxHashMap<Box<[u32]>, u32>;

struct GraphBuilder<'a, 's> {
    search: &'a Search<'s>,
    /// For each slot of the table, its state's number.
    numbers: Pages<AtomicU32>,
    chunks: Mutex<std::iter::Enumerate<std::slice::ChunksMut<'a, Vertex>>>,
    /// The edges not yet given to a chunk, and the index of the first.
    free_edges: Mutex<(u32, &'a mut [Edge])>,
    state_labels: Mutex<IndexSet<StateLabels, FxBuildHasher>>,
}

impl GraphBuilder<'_, '_> {
    #[inline(always)]
    fn fetch<const N: usize>(&self, state: &[u64]) -> usize {
        let home = self.search.table.home(state);
        self.search.table.prefetch::<N>(home);
        prefetch(&self.numbers, home);
        home
    }

    #[inline(always)]
    fn number_of<const N: usize>(&self, state: &[u64], home: usize) -> &AtomicU32 {
        &self.numbers[self
            .search
            .table
            .find::<N>(state, home)
            .expect("an expanded level's successors are in the table")]
    }

    #[inline(always)]
    fn node_of<const N: usize>(&self, state: &[u64], home: usize) -> u32 {
        self.number_of::<N>(state, home).load(Relaxed)
    }

    #[inline(always)]
    fn state<const N: usize>(&self, node: usize) -> &[u64] {
        let words = width::<N>(self.search.words);
        &self.search.states[node * words..][..words]
    }

    fn number<const N: usize>(&self, nodes: std::ops::Range<usize>) {
        for node in nodes.clone() {
            self.fetch::<N>(self.state::<N>((node + LOOKAHEAD).min(nodes.end - 1)));
            let state = self.state::<N>(node);
            self.number_of::<N>(state, self.search.table.home(state))
                .store(node as u32, Relaxed);
        }
    }

    fn link<const N: usize>(&self, expander: &mut Expander<'_>) -> Result<(), Interruption> {
        let words = width::<N>(self.search.words);
        let (mut successors, mut links, mut homes, mut edges) =
            (Vec::new(), Vec::<Link>::new(), Vec::new(), Vec::new());
        let mut known_state_labels = KnownStateLabels::default();
        while let Some((chunk, vertices)) = { self.chunks.lock().next() } {
            self.search.space.budget.check()?;
            for (batch, vertices) in vertices.chunks_mut(BLOCK).enumerate() {
                let block = &self.search.states[(chunk * GRAPH_CHUNK + batch * BLOCK) * words..]
                    [..vertices.len() * words];
                expander.look_up::<N>(block);
                let first_node = chunk * GRAPH_CHUNK + batch * BLOCK;
                for ((row, vertex), node) in
                    BlockRow::all(block, words).zip(vertices).zip(first_node..)
                {
                    let start = links.len();
                    let flags = expander.outline::<N>(row, &mut successors, &mut links)?;
                    for (state, link) in successors[start * words..]
                        .chunks_exact(words)
                        .zip(&links[start..])
                    {
                        homes.push(if link.stays() {
                            node
                        } else {
                            self.fetch::<N>(state)
                        });
                    }
                    let state_labels = self.number_state_labels(
                        &mut known_state_labels,
                        expander,
                        row.state,
                        flags,
                    )?;
                    *vertex = Vertex {
                        first_edge: (edges.len() + start) as u32,
                        edges: (links.len() - start) as u32,
                        state_labels,
                    };
                }
                let found = successors
                    .chunks_exact(words)
                    .zip(homes.drain(..))
                    .zip(links.drain(..));
                edges.extend(found.map(|((state, home), link)| Edge {
                    target: if link.stays() {
                        home as u32
                    } else {
                        self.node_of::<N>(state, home)
                    },
                    label: link.label,
                }));
                successors.clear();
            }
            let (first, place) = self.claim_edges(edges.len());
            place.copy_from_slice(&edges);
            vertices
                .iter_mut()
                .for_each(|vertex| vertex.first_edge += first);
            edges.clear();
        }
        Ok(())
    }

    /// The number of the labels of the state that the expander has just outlined.
    #[inline(always)]
    fn number_state_labels(
        &self,
        known: &mut KnownStateLabels,
        expander: &mut Expander<'_>,
        state: &[u64],
        flags: Flags,
    ) -> Result<u32, Interruption> {
        let is_usual = flags == Flags::default();
        if is_usual && let Some(&number) = known.get(expander.bearings()) {
            return Ok(number);
        }
        let labels = expander.labels_of_outlined(state, flags)?;
        let number = self.state_labels.lock().insert_full(labels).0 as u32;
        known.extend(is_usual.then(|| (expander.bearings().into(), number)));
        Ok(number)
    }

    fn claim_edges(&self, count: usize) -> (u32, &mut [Edge]) {
        let (next, free) = &mut *self.free_edges.lock();
        let place = free
            .split_off_mut(..count)
            .expect("the search counted the edges");
        (std::mem::replace(next, *next + count as u32), place)
    }
}
