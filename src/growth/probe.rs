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
use super::magnitudes::{Gauges, OBJECTS, makes_an_object};
use super::regular_run::{RegularRun, SCHEDULES};
use crate::bytecode::{Builtin, Code, Instruction};
use crate::vm::{Runtime, State};

/// Differences mostly grow only while a process is held up at one place, which takes more tries.
const SCHEDULES_FOR_DIFFERENCES: u64 = 128;
const FIRST_SPAN: u64 = 400;
/// How often the state is measured in each span.
const SAMPLES: u64 = 8;
/// The steps, loop turns and calls that all the runs may take together.
const FUEL: u64 = 1_500_000;
/// The runs that show nothing may take this much of it, so that a long finite count costs little.
const FUEL_TO_WASTE: u64 = 300_000;
/// Nothing is called endless below this, or below so many times the limits in sight.
const LEAST_ENDLESS: u64 = 200;
const MARGIN: u64 = 3;
/// A loop that has a way out is likelier to take it in the end.
const LEAST_ENDLESS_WITH_A_WAY_OUT: u64 = 10_000;

/// Something that is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Gauge<'c> {
    Named(&'c str),
    /// The objects that are not pinned.
    Objects,
    CallDepth,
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

/// A quick test of whether a loop that is not counted has any instruction that could make something larger.
pub fn may_grow(code: &Code) -> bool {
    let lengthens = |instruction: &Instruction| match *instruction {
        Instruction::Builtin { op, .. } => match op {
            Builtin::Signal | Builtin::SignalMany => code.features.semaphores,
            Builtin::Insert | Builtin::List(_) | Builtin::Send | Builtin::SendAsync => true,
            _ => false,
        },
        _ => false,
    };
    let mut instructions = code.instructions.iter().zip(Control::of(code).in_open_loop);
    instructions.any(|(it, repeats)| repeats && (adds(it) || lengthens(it) || makes_an_object(it)))
}

/// What keeps growing in the states as the abstraction leaves them, in the order of the names.
pub fn growing(runtime: &Runtime, abstraction: Option<&Abstraction<'_>>) -> Vec<Growing> {
    let mut probe = Probe {
        runtime,
        abstraction,
        gauges: Gauges::new(&runtime.code, &State::default()),
        limits: None,
        least_endless: match runtime.has_endless_loop() {
            true => LEAST_ENDLESS,
            false => LEAST_ENDLESS_WITH_A_WAY_OUT,
        },
        fuel: FUEL,
        found: BTreeMap::new(),
    };
    let mut wasted = 0;
    let has_counters = abstraction.is_some_and(|it| !it.counters.is_empty());
    let schedules = match has_counters {
        true => SCHEDULES_FOR_DIFFERENCES,
        false => SCHEDULES,
    };
    for seed in 0..schedules {
        let fuel = probe.fuel;
        wasted += probe.follow(seed).map_or(fuel - probe.fuel, |()| 0);
        if wasted > FUEL_TO_WASTE {
            break;
        }
    }
    let found = probe.found.into_iter().filter_map(|(gauge, constant)| {
        let (name, constant) = match gauge {
            Gauge::Named(name) => (name.to_owned(), Some(constant)),
            Gauge::Objects => (OBJECTS.to_owned(), Some(constant)),
            Gauge::CallDepth => ("the depth of calls".to_owned(), None),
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
    gauges: Gauges<'r>,
    least_endless: u64,
    fuel: u64,
    /// Each with the greatest constant that it meets.
    found: BTreeMap<Gauge<'r>, u64>,
}

impl<'r> Probe<'r, '_> {
    /// None if the run shows nothing.
    fn follow(&mut self, seed: u64) -> Option<()> {
        let mut run = RegularRun::start(self.runtime, seed, &mut self.fuel)?;
        let (opening, mut extremes) = (self.measure(&run)?, Extremes::new());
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
                let (constant, reach) = self.sight(gauge, &extremes)?;
                let start = first.get(&gauge).map_or(0, |it| it.1);
                let needed = reach
                    .max(start)
                    .saturating_mul(MARGIN)
                    .max(self.least_endless);
                let is_steady = greatest - earlier >= earlier / 4;
                if greatest < needed {
                    is_settled = false;
                    let still_to_go = (needed - greatest) / (greatest - earlier);
                    (!is_steady || still_to_go.saturating_mul(span / 2) < self.fuel)
                        .then_some(())?;
                } else if is_steady {
                    endless.push((
                        gauge,
                        constant.max(opening.get(&gauge).copied().unwrap_or(0)),
                    ));
                }
            }
            if is_settled {
                self.found.extend(endless);
                return Some(());
            }
        }
    }

    /// The greatest constant that a gauge meets, and how far off a limit for it can be. A variable
    /// that has kept one value counts as a constant.
    fn sight(&mut self, gauge: Gauge<'_>, extremes: &Extremes<'_>) -> Option<(u64, u64)> {
        let code = &self.runtime.code;
        let analyse = || flow_graph(code, Control::of(code)).map(|it| LimitsInSight::of(&it));
        let limits = self.limits.get_or_insert_with(analyse).as_ref()?;
        let sight = match gauge {
            Gauge::Named(name) => limits.of_name(name),
            Gauge::Objects | Gauge::CallDepth | Gauge::Unnamed => limits.unnamed,
        };
        let (mut constant, mut reach) = (sight.constant, sight.reach);
        for (&other, &(least, greatest)) in extremes.iter().filter(|it| *it.0 != gauge) {
            if let (Gauge::Named(name), Gauge::Named(limit)) = (gauge, other)
                && limits.may_stop(limit, name)
            {
                reach = reach.max(least);
                constant = constant.max(if least == greatest { least } else { 0 });
            }
        }
        Some((constant, reach))
    }

    /// Takes about so many steps. None if the run cannot go on.
    fn watch(
        &mut self,
        run: &mut RegularRun<'r>,
        span: u64,
        extremes: &mut Extremes<'r>,
    ) -> Option<()> {
        for _ in 0..SAMPLES {
            run.advance(span / SAMPLES, &mut self.fuel)?;
            for (gauge, magnitude) in self.measure(run)? {
                let (least, greatest) = extremes.entry(gauge).or_insert((magnitude, magnitude));
                (*least, *greatest) = (magnitude.min(*least), magnitude.max(*greatest));
            }
        }
        Some(())
    }

    fn measure(&mut self, run: &RegularRun<'r>) -> Option<BTreeMap<Gauge<'r>, u64>> {
        let mut state = run.machine.normal_form();
        self.fuel = self
            .fuel
            .checked_sub((state.globals.len() + state.heap.len()) as u64 / 8)?;
        self.abstraction.inspect(|it| it.normalise(&mut state));
        self.gauges.name_objects(&state);
        let depths = state.all_processes().map(|(_, it)| it.callers.len());
        let mut magnitudes = BTreeMap::from([
            (Gauge::CallDepth, depths.max().unwrap_or(0) as u64),
            (
                Gauge::Objects,
                (state.heap.len() - state.pinned as usize) as u64,
            ),
            (Gauge::Unnamed, self.gauges.largest_unnamed(&state)),
        ]);
        self.gauges.state(&state, &mut |name, magnitude| {
            let greatest = magnitudes.entry(Gauge::Named(name)).or_default();
            *greatest = magnitude.max(*greatest);
        });
        Some(magnitudes)
    }
}
