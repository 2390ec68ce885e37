//! Finds the stretches of a run that could repeat for ever and violate a property.
//!
//! It only proposes: [`confirm`] decides. States are numbered from 0, and a loop runs from an earlier one to the
//! present one. A `since` is the first state from which something has held without a break, and an `until` is one
//! past the last state from which a loop still includes something.

use rustc_hash::FxHashMap;

use super::Fuel;
use super::fuel::{fingerprint, step_cost};
use crate::bytecode::ClaimKind;
use crate::settings::{Fairness, Settings};
use crate::verdict::{Cause, Phase, PhaseChange, Property, Replay, Scenario, Standing, Violation, confirm};
use crate::vm::{Actor, Event, Pid, Runtime};

/// How many earlier visits to a state are tried as the start of a loop.
const MAX_VISITS: usize = 16;

/// Whether a loop can violate the property.
pub fn is_about_loops(property: Property) -> bool {
    use Property::*;
    matches!(property, Progress | NoUnnecessaryDelay | StarvationFreedom | BoundedWaiting | Termination | Claims)
}

/// The first violation in the run of each property that is wanted, if it has fewer steps than the number given.
pub fn find(
    runtime: &Runtime,
    run: &Scenario,
    mut wanted: Vec<(Property, usize)>,
    fuel: &mut Fuel<'_>,
) -> Vec<(Property, Violation)> {
    let Ok(mut replay) = Replay::start(runtime, &run.start) else { return Vec::new() };
    let (mut history, mut found) = (History::new(runtime), Vec::new());
    let mut visits: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    while !wanted.is_empty()
        && replay.failure.is_none()
        && let Some(print) = fuel.spend(step_cost(&replay.effects)).and_then(|()| fingerprint(&replay.machine, fuel))
    {
        let now = replay.steps_taken;
        history.follow(&mut replay, now.checked_sub(1).map(|before| run.moves[before].actor));
        let visits = visits.entry(print).or_default();
        visits.push(now);
        wanted.retain(|&(property, bound)| {
            let mut starts = visits.iter().rev().take(MAX_VISITS);
            let Some((first, cause)) = starts.find_map(|&first| Some((first, history.cause(property, first, now)?)))
            else {
                return now + 1 < bound;
            };
            let scenario =
                Scenario { start: run.start.clone(), moves: run.moves[..now].to_vec(), loop_start: Some(first) };
            let violation = Violation { scenario, cause };
            let is_real = fuel.spend(4 * now as u64).is_some() && confirm(runtime, property, &violation);
            found.extend(is_real.then_some((property, violation)));
            !is_real && now + 1 < bound
        });
        if run.moves.get(now).is_none_or(|step| replay.take(step).is_err()) {
            break;
        }
    }
    found
}

#[derive(Clone, Copy)]
struct Track {
    standing: Standing,
    phase: Phase,
    stalled_since: usize,
    waiting_since: usize,
    buffered_since: usize,
    moved_until: usize,
    /// As a competitor, it moved or did not rest.
    stirred_until: usize,
    /// Fairness owed it a step: always, or at all. The second of each pair lets it rest for ever.
    due_since: [usize; 2],
    due_until: [usize; 2],
}

impl Track {
    fn new(now: usize) -> Track {
        Track {
            standing: Standing::default(),
            phase: Phase::SERVED,
            stalled_since: now,
            waiting_since: now,
            buffered_since: now,
            moved_until: 0,
            stirred_until: 0,
            due_since: [now; 2],
            due_until: [0; 2],
        }
    }
}

struct History {
    settings: Settings,
    tracks: Vec<Track>,
    entered_until: usize,
    /// For each claim: whether it waits for its goal, and since when that has been false.
    claims: Vec<(bool, usize)>,
}

impl History {
    fn new(runtime: &Runtime) -> History {
        let claims = runtime.code.claims.iter().map(|claim| (matches!(claim.kind, ClaimKind::Eventually(_)), 0));
        History { settings: runtime.code.settings, tracks: Vec::new(), entered_until: 0, claims: claims.collect() }
    }

    fn follow(&mut self, replay: &mut Replay<'_>, actor: Option<Actor>) {
        let (now, machine, effects) = (replay.steps_taken, &mut replay.machine, &replay.effects);
        self.tracks.resize(self.tracks.len().max(machine.state.processes.len()), Track::new(now));
        for (pid, event) in &effects.events {
            let track = &mut self.tracks[pid.index()];
            if event.is_advance() {
                (track.stalled_since, track.waiting_since) = (now, now);
            }
            match event {
                Event::Drained(..) => track.buffered_since = now,
                Event::GotInside(_) => self.entered_until = now,
                _ => {}
            }
        }
        for (pid, track) in (0..).map(Pid).zip(&mut self.tracks) {
            let (standing, is_able) = (Standing::at(machine.code(), &machine.state, pid), machine.is_able(pid));
            if actor == Some(Actor::Process(pid)) {
                track.moved_until = now;
                track.stirred_until = if standing.competes { now } else { track.stirred_until };
            }
            track.standing = standing;
            track.phase = PhaseChange::NONE.then(effects, pid).apply(track.phase);
            if standing.waits || (standing.owed && !is_able) {
                track.phase = track.phase.held_up();
            }
            let mark = |time: &mut usize, applies: bool| *time = if applies { now + 1 } else { *time };
            mark(&mut track.stalled_since, !standing.owed);
            mark(&mut track.waiting_since, track.phase != Phase::WAITING);
            mark(&mut track.buffered_since, !standing.buffers);
            mark(&mut track.stirred_until, standing.competes && !standing.rests);
            for (may_rest, is_due) in [is_able, is_able && !standing.rests].into_iter().enumerate() {
                mark(&mut track.due_since[may_rest], !is_due);
                mark(&mut track.due_until[may_rest], is_due);
            }
        }
        for (claim, (is_open, false_since)) in machine.code().claims.iter().zip(&mut self.claims) {
            if let ClaimKind::LeadsTo(cause, _) = claim.kind {
                *is_open |= machine.holds(cause) == Ok(true);
            }
            if *is_open && claim.kind.conditions().last().is_some_and(|goal| machine.holds(goal) == Ok(true)) {
                (*is_open, *false_since) = (false, now + 1);
            }
        }
    }

    /// What the loop from state `first` to the present one seems to show against the property.
    fn cause(&self, property: Property, first: usize, now: usize) -> Option<Cause> {
        let tracks = || (0..).map(Pid).zip(&self.tracks);
        let competitors = || tracks().filter(|(_, track)| track.standing.competes);
        let is_stalled = |(_, track): &(Pid, &Track)| track.stalled_since <= first;
        let somebody_enters = first < self.entered_until;
        let cause = match property {
            Property::BoundedWaiting if somebody_enters => {
                let victim = competitors().find(|(_, track)| track.waiting_since <= first);
                return victim.map(|(pid, _)| Cause::Overtaking(pid));
            }
            Property::StarvationFreedom => Cause::Stall(tracks().find(is_stalled)?.0),
            Property::Progress if !somebody_enters => Cause::Stall(competitors().find(is_stalled)?.0),
            Property::NoUnnecessaryDelay => {
                let victim = competitors().find(is_stalled)?.0;
                let others_rest = tracks().all(|(pid, track)| pid == victim || track.stirred_until <= first);
                others_rest.then_some(Cause::Stall(victim))?
            }
            Property::Termination if tracks().any(|(_, track)| track.standing.unfinished) => Cause::Endless,
            Property::Claims => {
                Cause::Claim(self.claims.iter().position(|&(is_open, since)| is_open && since <= first)?)
            }
            _ => return None,
        };
        self.is_fair(property, first, now).then_some(cause)
    }

    fn is_fair(&self, property: Property, first: usize, now: usize) -> bool {
        let may_rest = usize::from(property.allows_endless_rest(self.settings.criteria));
        self.tracks.iter().all(|track| {
            let is_due = match self.settings.fairness {
                Fairness::None if first < now => false,
                Fairness::Strong => first < track.due_until[may_rest],
                _ => track.due_since[may_rest] <= first,
            };
            (first < track.moved_until || !is_due) && first < track.buffered_since
        })
    }
}
