//! The sizes at which the explorer changes its method.
//!
//! Each has a second value for this crate's unit tests, so small that the random programs fall on
//! both sides of it.

const fn scaled(real: usize, under_test: usize) -> usize {
    if cfg!(test) { under_test } else { real }
}

/// Left movers can put needless steps in a scenario. It is sought again without, among this many
/// states.
pub const STATES_FOR_SHORTEST: u64 = scaled(2_000_000, 150) as u64;
/// The same for a deadlock, which needs the whole graph.
pub const STATES_FOR_SHORTEST_DEADLOCK: u64 = scaled(200_000, 80) as u64;
/// A search goes on to the end up to this size, even when nothing is left to decide, so that its
/// counts are whole.
pub const STATES_BEFORE_STOPPING_EARLY: u64 = scaled(200_000, 200) as u64;
/// After a search is cut short, the graph of this many of its first states is still judged.
pub const PARTIAL_GRAPH_STATES: usize = scaled(300_000, 40);
/// Who can be where at once is worked out for a program with at most this many states.
pub const STATES_FOR_ACTIVITIES: u64 = scaled(300_000, 2_000) as u64;
/// What runs printed before they got stuck is gathered from a graph with at most this many.
pub const STATES_FOR_STUCK_OUTPUTS: usize = scaled(300_000, 500);

/// States that a thread takes at a time while it searches, and while it builds the graph.
pub const SEARCH_CHUNK: usize = scaled(512, 4);
pub const GRAPH_CHUNK: usize = scaled(2_048, 64);
/// Below this many nodes, starting a thread to judge them costs more than it saves.
pub const NODES_FOR_THREADS: usize = scaled(20_000, 100);
/// The slots of the table that a thread claims at a time for its deadlock walks.
pub const WALK_CHUNK: usize = scaled(1 << 12, 16);
/// What deadlock walks may take beyond a few steps for each state, before the graph decides.
pub const SPARE_WALK_STEPS: u64 = scaled(40_000, 200) as u64;
/// A sweep costs about a tenth of a search for loops, so after this many it has stopped paying.
pub const MAX_SWEEPS: usize = scaled(16, 3);
/// How many processes one sweep serves, a bit of a byte each.
pub const VICTIMS_AT_ONCE: usize = scaled(8, 2);

/// The most left movers that one process takes in one edge, since local work may go on for ever.
pub const MAX_LEFT_MOVERS: usize = scaled(32, 3);
/// The most ways into which the choices of left movers may fork one edge.
pub const MAX_FORKS: u64 = scaled(64, 4) as u64;
/// The seeded runs that look for shared channels and variables before a search, and their length.
pub const SCOUTING_RUNS: u64 = scaled(4, 1) as u64;
pub const SCOUTING_STEPS: u64 = scaled(500, 4) as u64;
/// The least that one thread's remembered steps may take before they are forgotten.
pub const LEAST_MEMO_BYTES: u64 = scaled(32 << 20, 4 << 10) as u64;
/// The bits that a decision tree's first test may take at once: the process's own state, where one
/// table serves every step. Each later test has a table of its own, and the deeper it lies the
/// emptier that is.
pub const ROOT_BITS: u32 = scaled(14, 3) as u32;
pub const SECOND_BITS: u32 = scaled(8, 2) as u32;
pub const LATER_BITS: u32 = scaled(4, 1) as u32;
/// Past this many entries a cache of renamed parts is emptied.
pub const MAX_CACHED_NAMES: usize = scaled(1 << 20, 8);

/// The bits of a state's first word that the table leaves to the state. With more, a state takes a
/// second word.
pub const FIRST_WORD_BITS: u32 = scaled(62, 12) as u32;
/// The words of a new table. Up to the next two sizes it quadruples, and then doubles: its memory
/// is little beside the cost of moving it.
pub const FIRST_TABLE_WORDS: usize = scaled(1 << 11, 1 << 5);
pub const TINY_TABLE_WORDS: usize = scaled(1 << 17, 1 << 7);
pub const SMALL_TABLE_WORDS: usize = scaled(1 << 22, 1 << 9);
/// Slots moved at a time when the table grows. Their memory is then given back, so both tables are
/// never whole at once. They must fill whole pages.
pub const SLOTS_A_MOVE: usize = scaled(1 << 18, 1 << 13);
