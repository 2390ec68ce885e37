//! Finds what grows without end, by running the program under a few regular schedules.
//!
//! No test can tell that for every program, so this errs towards saying nothing. A run is followed
//! over spans that double. It shows growth only when everything that still comes to new extremes is
//! rising, and is far past every [limit in sight](super::limits). So a counter on its way to a
//! constant, or a semaphore that another one's units will stop, shows none.
//!
//! The schedules are seeded and the work is counted in steps, so the answer is always the same.

use std::collections::BTreeMap;

use super::abstraction::{Abstraction, adds, flow_graph};
use super::control::Control;
use super::limits::LimitsInSight;
use super::magnitudes::Gauges;
use crate::bytecode::{Builtin, Code, Instruction};
use crate::vm::{Actor, ChoiceKind, Chooser, Effects, Machine, Outcome, Pid, Runtime};

const SCHEDULES: u64 = 16;
/// Differences mostly grow only while a process is held up at one place, which takes more tries.
const SCHEDULES_FOR_DIFFERENCES: u64 = 128;
const FIRST_SPAN: u64 = 400;
/// How often the state is measured in each span.
const SAMPLES: u64 = 8;
/// The steps, loop turns and calls that all the runs may take together.
const FUEL: u64 = 1_500_000;
/// Nothing is called endless below this, or below so many times the limits in sight.
const LEAST_ENDLESS: u64 = 200;
const MARGIN: u64 = 3;

/// Something that is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Gauge<'c> {
    Named(&'c str),
    /// What no bound can name.
    Described(&'static str),
    /// The registers that hold no variable.
    Unnamed,
}

/// Something that keeps growing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Growing {
    pub name: String,
    /// The greatest constant that it meets. None if it is no variable, semaphore or queue.
    pub constant: Option<u64>,
}

/// A quick test of whether an endless loop has any instruction that could make something larger.
pub fn may_grow(code: &Code) -> bool {
    let lengthens = |instruction: &Instruction| match *instruction {
        Instruction::Builtin { op, .. } => match op {
            Builtin::Signal | Builtin::SignalMany => code.features.semaphores,
            Builtin::Insert | Builtin::List(_) | Builtin::Send | Builtin::SendAsync => true,
            _ => false,
        },
        _ => false,
    };
    let mut instructions = code.instructions.iter().zip(Control::of(code).recurs);
    instructions.any(|(it, recurs)| recurs && (adds(it) || lengthens(it)))
}

/// What keeps growing in the states as the abstraction leaves them, in the order of the names.
pub fn growing(runtime: &Runtime, abstraction: Option<&Abstraction<'_>>) -> Vec<Growing> {
    let mut probe = Probe {
        runtime,
        abstraction,
        limits: None,
        fuel: FUEL,
        found: BTreeMap::new(),
    };
    let has_counters = abstraction.is_some_and(|it| !it.counters.is_empty());
    for seed in 0..if has_counters {
        SCHEDULES_FOR_DIFFERENCES
    } else {
        SCHEDULES
    } {
        probe.follow(seed);
    }
    let found = probe.found.into_iter().filter_map(|(gauge, constant)| {
        let (name, constant) = match gauge {
            Gauge::Named(name) => (name.to_owned(), Some(constant)),
            Gauge::Described(words) => (words.to_owned(), None),
            Gauge::Unnamed => return None,
        };
        Some(Growing { name, constant })
    });
    found.collect()
}

/// The least and the greatest magnitude that each gauge has shown.
type Extremes<'c> = BTreeMap<Gauge<'c>, (u64, u64)>;

struct Probe<'r, 'a> {
    runtime: &'r Runtime,
    abstraction: Option<&'a Abstraction<'a>>,
    /// Worked out when something is first seen to rise. None within if the program is too large.
    limits: Option<Option<LimitsInSight<'r>>>,
    fuel: u64,
    /// Each with the greatest constant that it meets.
    found: BTreeMap<Gauge<'r>, u64>,
}

impl<'r> Probe<'r, '_> {
    /// None if the run shows nothing.
    fn follow(&mut self, seed: u64) -> Option<()> {
        let mut run = RegularRun::start(self.runtime, seed, &mut self.fuel)?;
        let mut extremes = Extremes::new();
        self.watch(&mut run, FIRST_SPAN, &mut extremes)?;
        let first = extremes.clone();
        let mut span = FIRST_SPAN;
        loop {
            let before = extremes.clone();
            self.watch(&mut run, span, &mut extremes)?;
            span *= 2;
            let (mut rising, mut is_settled) = (Vec::new(), true);
            for (&gauge, &(least, greatest)) in &extremes {
                let earlier = before.get(&gauge).copied().unwrap_or_default();
                is_settled &= least >= earlier.0;
                if greatest > earlier.1 && !self.found.contains_key(&gauge) {
                    rising.push((gauge, greatest, earlier.1));
                }
            }
            if rising.iter().all(|it| it.0 == Gauge::Unnamed) {
                return None;
            }
            let mut endless = Vec::new();
            for (gauge, greatest, earlier) in rising {
                let (constant, reach) = self.sight(gauge)?;
                let start = first.get(&gauge).map_or(0, |it| it.1);
                let needed = reach.max(start).saturating_mul(MARGIN).max(LEAST_ENDLESS);
                let is_steady = greatest - earlier >= earlier / 4;
                if greatest < needed {
                    is_settled = false;
                    let still_to_go = (needed - greatest) / (greatest - earlier);
                    (!is_steady || still_to_go.saturating_mul(span / 2) < self.fuel)
                        .then_some(())?;
                } else if is_steady {
                    endless.push((gauge, constant));
                }
            }
            if is_settled {
                self.found.extend(endless);
                return Some(());
            }
        }
    }

    fn sight(&mut self, gauge: Gauge<'_>) -> Option<(u64, u64)> {
        let code = &self.runtime.code;
        let analyse = || flow_graph(code, Control::of(code)).map(|it| LimitsInSight::of(&it));
        let limits = self.limits.get_or_insert_with(analyse).as_ref()?;
        let sight = match gauge {
            Gauge::Named(name) => limits.of_name(name),
            Gauge::Described(_) | Gauge::Unnamed => limits.unnamed,
        };
        Some((sight.constant, sight.reach))
    }

    /// Takes about so many steps. None if the run cannot go on.
    fn watch(
        &mut self,
        run: &mut RegularRun<'r>,
        span: u64,
        extremes: &mut Extremes<'r>,
    ) -> Option<()> {
        for _ in 0..SAMPLES {
            // Uneven gaps, so that the samples do not all fall on one place of a loop.
            for _ in 0..span / SAMPLES + run.random.below(SAMPLES) {
                run.step(&mut self.fuel)?;
            }
            for (gauge, magnitude) in self.measure(run)? {
                let (least, greatest) = extremes.entry(gauge).or_insert((magnitude, magnitude));
                (*least, *greatest) = (magnitude.min(*least), magnitude.max(*greatest));
            }
        }
        Some(())
    }

    fn measure(&mut self, run: &mut RegularRun<'r>) -> Option<BTreeMap<Gauge<'r>, u64>> {
        let mut state = run.machine.normal_form();
        self.fuel = self
            .fuel
            .checked_sub((state.globals.len() + state.heap.len()) as u64 / 8)?;
        self.abstraction.inspect(|it| it.normalise(&mut state));
        run.gauges.name_objects(&state);
        let depths = state.all_processes().map(|(_, it)| it.callers.len());
        let mut magnitudes = BTreeMap::from([
            (
                Gauge::Described("the depth of calls"),
                depths.max().unwrap_or(0) as u64,
            ),
            (
                Gauge::Described("the number of objects"),
                state.heap.len() as u64,
            ),
            (Gauge::Unnamed, run.gauges.largest_unnamed(&state)),
        ]);
        run.gauges.state(&state, &mut |name, magnitude| {
            let greatest = magnitudes.entry(Gauge::Named(name)).or_default();
            *greatest = magnitude.max(*greatest);
        });
        Some(magnitudes)
    }
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, count: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % count
    }
}

/// How a run chooses within its steps.
enum Taste {
    First,
    Last,
    Any(Random),
}

impl Chooser for Taste {
    fn pick(&mut self, _: ChoiceKind, count: u64) -> u64 {
        match self {
            Taste::First => 0,
            Taste::Last => count - 1,
            Taste::Any(random) => random.below(count),
        }
    }
}

/// A run in which the processes take turns, each of its own fixed length.
struct RegularRun<'r> {
    machine: Machine<'r>,
    gauges: Gauges<'r>,
    effects: Effects,
    random: Random,
    taste: Taste,
    seed: u64,
    /// The length of each process's turn. While it is empty, turns have random lengths.
    lengths: Vec<u64>,
    /// Whose turn it is, and the steps that are left of it.
    turn: (usize, u64),
}

impl<'r> RegularRun<'r> {
    /// It begins with some random steps, so that each schedule meets the processes elsewhere.
    fn start(runtime: &'r Runtime, seed: u64, fuel: &mut u64) -> Option<RegularRun<'r>> {
        let mut taste = match seed % 3 {
            0 => Taste::Any(Random(!seed)),
            1 => Taste::Last,
            _ => Taste::First,
        };
        let mut effects = Effects::default();
        let (machine, outcome) = Machine::boot(runtime, &mut taste, &mut effects);
        *fuel = fuel
            .checked_sub(effects.work)
            .filter(|_| outcome == Outcome::Moved)?;
        let mut run = RegularRun {
            gauges: Gauges::new(&runtime.code, &machine.state),
            machine,
            effects,
            random: Random(seed),
            taste,
            seed,
            lengths: Vec::new(),
            turn: (0, 0),
        };
        for _ in 0..run.random.below(1 + 8 * seed.min(8)) {
            run.step(fuel)?;
        }
        run.lengths = run.choose_lengths();
        Some(run)
    }

    /// The first schedule is even. Of the others, half favour one process and half are at random.
    fn choose_lengths(&mut self) -> Vec<u64> {
        const LENGTHS: [u64; 6] = [0, 0, 1, 1, 2, 5];
        const FAVOURED: u64 = 32;
        let (count, seed) = (self.machine.state.processes.len().max(2) as u64, self.seed);
        let length = |pid| match seed {
            0 => 1,
            _ if seed % 2 == 0 || seed >= SCHEDULES => LENGTHS[self.random.below(6) as usize],
            _ if pid == 1 + seed / 2 % (count - 1) => FAVOURED,
            _ => 1,
        };
        (0..count).map(length).collect()
    }

    /// None if the run has failed, or nobody can move, or the fuel has run out.
    fn step(&mut self, fuel: &mut u64) -> Option<()> {
        let count = self.machine.state.processes.len();
        (!self.machine.state.is_finished()).then_some(())?;
        for tries in 0..=2 * count + 1 {
            let pid = Pid(self.turn.0 as u32);
            let writes = self
                .machine
                .state
                .process(pid)
                .map_or(0, |it| it.buffer.len());
            // Where nobody else can move, one that gets no turns has to.
            let may_move = self.turn.1 > 0 || tries > count;
            let actors = [
                (writes > 0, Actor::Drain(pid)),
                (may_move, Actor::Process(pid)),
            ];
            for (_, actor) in actors.into_iter().filter(|it| it.0) {
                let outcome = self.machine.step(actor, &mut self.taste, &mut self.effects);
                *fuel = fuel.checked_sub(1 + self.effects.work / 4)?;
                match outcome {
                    Outcome::Unable => {}
                    Outcome::Failed(_) => return None,
                    Outcome::Moved => {
                        self.turn.1 = self.turn.1.saturating_sub(1);
                        return Some(());
                    }
                }
            }
            let next = (self.turn.0 + 1) % count;
            self.turn = match self.lengths.get(next) {
                Some(&length) => (next, length),
                None if self.lengths.is_empty() => (next, self.random.below(4)),
                None => (next, 1),
            };
        }
        None
    }
}
