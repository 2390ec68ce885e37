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
/// A search starts again with transactions when it passes this size.
pub const STATES_FOR_TRANSACTIONS: u64 = scaled(4_000, 12) as u64;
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
/// How often a pass that serves several processes at once may visit a node for each. Past that, a
/// search for SCCs would have been quicker.
pub const VISITS_A_LANE: u64 = scaled(4, 2) as u64;
/// How many processes such a pass serves, a bit of a byte each.
pub const LANES: usize = scaled(8, 2);
/// A level with at most this many states is expanded a state at a time.
pub const NARROW_LEVEL: usize = scaled(24, 3);
/// The depth from which a narrow search looks for a part that only ever takes new values, and how
/// many values that must have had.
pub const FIRST_SWEEP_DEPTH: usize = scaled(2_048, 2);
pub const LEAST_SWEPT_VALUES: u32 = scaled(64, 1) as u32;
/// How many states a sweep line keeps at hand.
pub const YOUNG_STATES: usize = scaled(1_024, 8);
/// How many narrow levels are expanded before the search sees to anything else.
pub const LEVELS_AT_ONCE: usize = scaled(512, 4);
/// The most states that a first depth-first hunt visits.
pub const FIRST_DIVE_STATES: usize = scaled(32_000, 200);

/// The most left movers that one process takes in one edge, since local work may go on for ever.
pub const MAX_LEFT_MOVERS: usize = scaled(32, 3);
/// How many left movers in a row each get a checkpoint of their own.
pub const CHECKPOINTED_MOVERS: usize = scaled(6, 1);
/// The most ways into which the choices of left movers may fork one edge.
pub const MAX_FORKS: u64 = scaled(64, 4) as u64;
/// The seeded runs that look for shared channels and variables before a search, and their length.
pub const SCOUTING_RUNS: u64 = scaled(4, 1) as u64;
pub const SCOUTING_STEPS: u64 = scaled(500, 4) as u64;
/// The room for remembered steps at first, and the least that it may grow to before they are
/// forgotten.
pub const FIRST_MEMO_BYTES: u64 = scaled(64 << 10, 1 << 10) as u64;
pub const LEAST_MEMO_BYTES: u64 = scaled(64 << 20, 16 << 10) as u64;
/// The bits that a decision tree's first test may take at once: the process's own state, where one
/// table serves every step. Each later test has a table of its own, and the deeper it lies the
/// emptier that is. The tables for the upper bits of a wide field are fuller.
pub const ROOT_BITS: u32 = scaled(20, 3) as u32;
pub const SECOND_BITS: u32 = scaled(7, 2) as u32;
pub const LAST_BITS: u32 = scaled(4, 1) as u32;
pub const UPPER_BITS: u32 = scaled(7, 2) as u32;
/// The places in the quick index of the parts that a step has touched.
pub const TOUCHED_PLACES: usize = scaled(256, 4);
/// Past this many entries a cache of renamed parts is emptied, and one of labels takes no more.
pub const MAX_CACHED_RENAMINGS: usize = scaled(1 << 20, 8);
pub const MAX_CACHED_LABELS: usize = scaled(1 << 12, 8);
/// The most names, a byte each, that a cache of renamed parts packs into a word.
pub const NAMES_IN_A_WORD: usize = scaled(8, 1);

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
