//! What is kept of a run as it goes: its choices and its output, each up to a limit.

use super::{RunOptions, Scheduler};
use crate::verdict::Scenario;
use crate::vm::{Actor, ChoiceKind, Chooser, Move};

/// Steps and choices together. Nobody reads a longer scenario, and this many take up to 16 MiB.
const MAX_KEPT: usize = 1 << 20;
const MAX_OUTPUT_BYTES: usize = 16 << 20;

/// Steps in a row of one actor, of which only the last can have made choices.
#[derive(Clone, Copy, Debug)]
struct Stride {
    actor: Actor,
    steps: u32,
    /// The number of choices made in the run by its end.
    choices: u32,
}

#[derive(Debug, Default)]
pub struct Trail {
    /// The choices of the start, and then of each step.
    choices: Vec<u64>,
    start_choices: usize,
    strides: Vec<Stride>,
    steps: usize,
    is_partial: bool,
}

impl Trail {
    /// Asks the scheduler, and notes its answers.
    #[inline]
    pub fn recording<'a>(&'a mut self, scheduler: &'a mut dyn Scheduler) -> impl Chooser + 'a {
        RecordingChooser {
            trail: self,
            scheduler,
        }
    }

    pub fn end_start(&mut self) {
        self.start_choices = self.choices.len();
    }

    /// The actor has taken this many steps, of which only the last can have made choices.
    #[inline]
    pub fn end_steps(&mut self, actor: Actor, count: u64) {
        if self.has_room() {
            let (steps, choices) = (count as u32, self.choices.len() as u32);
            self.strides.push(Stride {
                actor,
                steps,
                choices,
            });
            self.steps += count as usize;
        }
    }

    /// Forgets the choices of a step that could not be taken.
    pub fn drop_step(&mut self) {
        self.choices.truncate(self.choices_before());
    }

    fn choices_before(&self) -> usize {
        self.strides
            .last()
            .map_or(self.start_choices, |it| it.choices as usize)
    }

    #[inline]
    fn has_room(&mut self) -> bool {
        self.is_partial |= self.steps + self.choices.len() >= MAX_KEPT;
        !self.is_partial
    }

    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// The whole run, if all of it is kept.
    pub fn scenario(&self) -> Option<Scenario> {
        (!self.is_partial).then(|| self.beginning(usize::MAX))
    }

    /// Up to this many of the first steps.
    pub fn beginning(&self, steps: usize) -> Scenario {
        let mut first = self.start_choices;
        let moves = self.strides.iter().flat_map(|stride| {
            let (actor, end) = (stride.actor, stride.choices as usize);
            let choices = self.choices[std::mem::replace(&mut first, end)..end].to_vec();
            let plain = std::iter::repeat_n(Vec::new(), stride.steps as usize - 1);
            plain
                .chain([choices])
                .map(move |choices| Move { actor, choices })
        });
        Scenario {
            moves: moves.take(steps).collect(),
            start: self.choices[..self.start_choices].to_vec(),
            loop_start: None,
        }
    }
}

struct RecordingChooser<'a> {
    trail: &'a mut Trail,
    scheduler: &'a mut dyn Scheduler,
}

impl Chooser for RecordingChooser<'_> {
    fn pick(&mut self, kind: ChoiceKind, count: u64) -> u64 {
        let choice = self.scheduler.choose(kind, count).min(count - 1);
        if self.trail.has_room() {
            self.trail.choices.push(choice);
        }
        choice
    }
}

/// The beginning of what a run has printed.
#[derive(Debug, Default)]
pub struct Transcript {
    pub text: String,
    is_full: bool,
}

impl Transcript {
    /// Keeps the text, and passes it on to whoever listens.
    #[inline]
    pub fn print(&mut self, text: &str, listeners: Option<&RunOptions>) {
        if text.is_empty() {
            return;
        }
        if let Some(sink) = listeners.and_then(|options| options.on_output.as_ref()) {
            sink(text);
        }
        if !self.is_full {
            let kept = text.floor_char_boundary(MAX_OUTPUT_BYTES - self.text.len());
            self.text.push_str(&text[..kept]);
            self.is_full = kept < text.len();
        }
    }
}
