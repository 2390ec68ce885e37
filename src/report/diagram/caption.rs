//! What is written in a state's box: where each process is, and the variables that tell states
//! apart.

use std::collections::{BTreeMap, BTreeSet};

use super::graph_view::StateView;
use crate::bytecode::{Scalar, Value};
use crate::report::state::{Entry, Scene, Stand, SubjectKind, equation};
use crate::report::words;
use crate::vm::{Pid, Status};

/// Short items share a line up to this width, and a long one is broken at twice that.
const COLUMNS: usize = 22;
const MAX_LINES: usize = 8;
/// So few shared variables are shown even if they never change.
const FEW_VARIABLES: usize = 3;

/// What a statement's line does not say about where a process is.
#[derive(Clone, Debug, Default)]
pub struct Spot {
    /// Its instruction in each of its calls, outermost first.
    pub calls: Vec<u32>,
    /// What it has read or worked out, and no variable holds.
    in_hand: Vec<String>,
    /// The sign of what holds it there, if anything.
    sign: &'static str,
}

impl Spot {
    pub fn of(scene: Scene<'_>, pid: Pid) -> Spot {
        let Some(process) = scene.state.process(pid).filter(|it| !it.has_ended()) else {
            return Spot::default();
        };
        let code = scene.code;
        let locals = code
            .function_at(process.pc)
            .locals
            .iter()
            .filter(|local| local.scope.contains(&process.pc));
        let is_named = |register: u32| {
            let mut variables = locals
                .clone()
                .map(|local| &local.variable)
                .filter(|variable| !variable.hidden);
            variables
                .any(|it| (it.offset..it.offset + code.shapes.cells(it.shape)).contains(&register))
        };
        let is_running = process.status == Status::Running;
        let unnamed = code
            .live_registers(process.pc)
            .iter()
            .filter(|&&register| is_running && !is_named(register));
        let values = unnamed.map(|register| process.registers[(process.base + register) as usize]);
        let values = values
            .filter(|value| !matches!(value, Value::Ref(_)))
            .map(|it| scene.value(it, Scalar::Any));
        let is_blocked = matches!(process.status, Status::Blocked(_));
        let offers = scene.state.ports.get(pid.index()).map(|port| &port.offers);
        let sign = match offers {
            _ if is_blocked || scene.state.joined_by(pid).is_some() => "*",
            _ if process.status == Status::Crashed => "†",
            Some(offers) if !offers.open.is_empty() => "?",
            Some(offers) if !offers.taken.is_empty() => "!",
            _ => "",
        };
        Spot {
            calls: process.frames().map(|frame| frame.pc).collect(),
            in_hand: values.collect(),
            sign,
        }
    }
}

/// The lines of a box.
pub struct Caption {
    pub places: Vec<String>,
    pub values: Vec<String>,
}

/// The points within a label or line, each with what a process can have in hand there.
type Points = BTreeMap<Vec<u32>, BTreeSet<Vec<String>>>;

/// What all the states have in common, and so need not be written.
#[derive(Default)]
pub struct Captions {
    /// By process, and by label or line.
    points: BTreeMap<(String, String), Points>,
    /// The labels that more than one process comes to.
    common_labels: BTreeSet<String>,
    /// The variables and arrays that are written.
    shown: BTreeSet<String>,
}

/// `fork` for `fork[2]`.
fn array_of(name: &str) -> &str {
    name.strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['))
        .map_or(name, |(array, _)| array)
}

impl Captions {
    pub fn new(states: &[StateView]) -> Captions {
        let mut captions = Captions::default();
        let mut variables = BTreeMap::<&str, (SubjectKind, &str, usize)>::new();
        for state_view in states {
            for (stand, spot) in state_view.snapshot.processes.iter().zip(&state_view.spots) {
                let Some(place) = &stand.place else { continue };
                let points = captions
                    .points
                    .entry((stand.process.clone(), place.tag()))
                    .or_default();
                let in_hand = points.entry(spot.calls.clone()).or_default();
                in_hand.extend((!spot.in_hand.is_empty()).then(|| spot.in_hand.clone()));
            }
            for entry in &state_view.snapshot.entries {
                let (_, first, count) =
                    variables
                        .entry(&entry.name)
                        .or_insert((entry.kind, &entry.value, 0));
                *count += 1;
                if *first != entry.value {
                    captions.shown.insert(array_of(&entry.name).to_owned());
                }
            }
        }
        let shared = Vec::from_iter(
            variables
                .iter()
                .filter(|(_, (kind, ..))| *kind != SubjectKind::Local),
        );
        let telling = shared
            .iter()
            .filter(|(_, (.., count))| *count < states.len() || shared.len() <= FEW_VARIABLES);
        captions
            .shown
            .extend(telling.map(|(name, _)| array_of(name).to_owned()));
        let mut seen = BTreeSet::new();
        captions.common_labels = captions
            .points
            .keys()
            .map(|(_, tag)| tag.clone())
            .filter(|tag| !seen.insert(tag.clone()))
            .collect();
        captions
    }

    pub fn of(&self, state_view: &StateView) -> Caption {
        let stands = state_view.snapshot.processes.iter().zip(&state_view.spots);
        let places = Vec::from_iter(stands.map(|(stand, spot)| {
            let label = stand.place.as_ref().and_then(|place| place.label.as_ref());
            let name = if label.is_some_and(|it| !self.common_labels.contains(it)) {
                ""
            } else {
                &stand.process
            };
            (name, self.place(stand, spot))
        }));
        let values = Vec::from_iter(
            self.entries(state_view)
                .map(|entry| (&*entry.name, entry.value.clone())),
        );
        let stands_at = |name: &str, place: &str| match (name, place) {
            ("", _) => place.to_owned(),
            (_, "end") => format!("{name} ended"),
            _ => format!("{name} at {place}"),
        };
        Caption {
            places: lines(&places, stands_at),
            values: lines(&values, equation),
        }
    }

    /// How to read the values that are shown of a state.
    pub fn legend<'a>(&'a self, state_view: &'a StateView) -> impl Iterator<Item = &'static str> {
        self.entries(state_view)
            .filter_map(|entry| entry.kind.legend())
    }

    fn entries<'a>(&'a self, state_view: &'a StateView) -> impl Iterator<Item = &'a Entry> {
        state_view
            .snapshot
            .entries
            .iter()
            .filter(|entry| self.shown.contains(array_of(&entry.name)))
    }

    fn place(&self, stand: &Stand, spot: &Spot) -> String {
        let Some(mut text) = stand.place.as_ref().map(|place| place.tag()) else {
            return "end".to_owned();
        };
        let points = &self.points[&(stand.process.clone(), text.clone())];
        match points
            .keys()
            .position(|calls| *calls == spot.calls)
            .unwrap_or(0)
        {
            few @ ..4 => text += &"′".repeat(few),
            many => text += &format!("′{many}"),
        }
        let varies = |&(at, value): &(usize, &String)| {
            points[&spot.calls]
                .iter()
                .any(|other| other.get(at) != Some(value))
        };
        let in_hand = Vec::from_iter(
            spot.in_hand
                .iter()
                .enumerate()
                .filter(varies)
                .map(|(_, value)| &**value),
        );
        if !in_hand.is_empty() {
            text += &format!("‹{}›", in_hand.join(" "));
        }
        text + spot.sign
    }
}

/// How to read the signs that these places have.
pub fn legend(places: &str) -> impl Iterator<Item = &'static str> {
    let signs = [
        (
            '′',
            "′ marks a later point of the same line, or another call of it.",
        ),
        (
            '‹',
            "‹…› is a value that a process has in hand, and has not stored yet.",
        ),
        ('*', "* marks a process that is blocked."),
        (
            '?',
            "? marks a process that offers to communicate, but can also take another guard.",
        ),
        ('!', "! marks a process whose offer has been taken."),
        ('†', "† marks a process that has crashed."),
    ];
    signs
        .into_iter()
        .filter(|(sign, _)| places.contains(*sign))
        .map(|(_, meaning)| meaning)
}

/// Joins names to their values, with an array's elements as one, and fills lines with them.
fn lines(pairs: &[(&str, String)], join: impl Fn(&str, &str) -> String) -> Vec<String> {
    let arrays = pairs
        .chunk_by(|(one, _), (next, _)| array_of(one) != *one && array_of(one) == array_of(next));
    // A queue in a list of values could not be told from the next value.
    let has_queue =
        |elements: &[(&str, String)]| elements.iter().any(|(_, value)| value.contains(" ["));
    let arrays = arrays.flat_map(|elements| {
        elements.chunks(if has_queue(elements) {
            1
        } else {
            elements.len()
        })
    });
    let mut lines: Vec<String> = Vec::new();
    for elements in arrays {
        let text = match elements {
            [(name, value)] => join(name, value),
            _ => {
                let values = Vec::from_iter(elements.iter().map(|(_, value)| &**value)).join(", ");
                join(array_of(elements[0].0), &format!("({values})"))
            }
        };
        match lines.last_mut() {
            Some(last) if words::width(last) + 2 + words::width(&text) <= COLUMNS => {
                *last += &format!(", {}", words::printable(&text));
            }
            _ => lines.extend(words::wrap(&text, 2 * COLUMNS)),
        }
    }
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES - 1.., ["…".to_owned()]);
    }
    lines
}
