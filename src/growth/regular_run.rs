//! Seeded runs under schedules that repeat, so that whatever grows in them grows steadily.

use crate::vm::{Actor, ChoiceKind, Chooser, Effects, Machine, Outcome, Pid, Runtime};

/// The seeds below this give a schedule of each kind. Later ones give random turns.
pub const SCHEDULES: u64 = 20;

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
pub struct RegularRun<'r> {
    pub machine: Machine<'r>,
    effects: Effects,
    random: Random,
    taste: Taste,
    /// The length of each process's turn. While it is empty, turns have random lengths.
    lengths: Vec<u64>,
    /// Whose turn it is, and the steps that are left of it.
    turn: (usize, u64),
}

impl<'r> RegularRun<'r> {
    /// It begins with some random steps, so that each schedule meets the processes elsewhere.
    pub fn start(runtime: &'r Runtime, seed: u64, fuel: &mut u64) -> Option<RegularRun<'r>> {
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
            machine,
            effects,
            random: Random(seed),
            taste,
            lengths: Vec::new(),
            turn: (0, 0),
        };
        for _ in 0..run.random.below(1 + 8 * seed.min(8)) {
            run.step(fuel)?;
        }
        run.lengths = run.choose_lengths(seed);
        Some(run)
    }

    /// A producer outruns its consumer when it is favoured. The bakery's numbers climb when each
    /// process runs until it has to wait.
    fn choose_lengths(&mut self, seed: u64) -> Vec<u64> {
        const LONG: u64 = 47;
        const LENGTHS: [u64; 8] = [0, 0, 1, 1, 2, 5, 13, LONG];
        let count = self.machine.state.processes.len().max(2) as u64;
        let length = |pid| match (seed % 4, seed / 4) {
            _ if seed >= SCHEDULES => LENGTHS[self.random.below(8) as usize],
            (0, round) => [1, LONG, 13, 5, 4 * LONG][round as usize % 5],
            (1, _) => LENGTHS[self.random.below(8) as usize],
            (odd, round) if pid == 1 + (2 * round + odd - 2) % (count - 1) => LONG,
            _ => 1,
        };
        (0..count).map(length).collect()
    }

    /// Takes a little more than so many steps, so that looks at the run do not all fall on one
    /// place of a loop.
    pub fn advance(&mut self, steps: u64, fuel: &mut u64) -> Option<()> {
        (0..steps + self.random.below(8)).try_for_each(|_| self.step(fuel))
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
