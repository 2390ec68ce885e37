//! Which variables matter to a scenario.

use std::collections::{BTreeMap, BTreeSet};

use super::{TakenStep, Walk};
use crate::bytecode::{Builtin, Home, Instruction, ObjectId, Value};
use crate::report::state::{Address, Scene, SourcePlace, Subject};
use crate::report::words;
use crate::vm::{Event, Object, Pid};

/// Each is spelt for every row. A step that fills an array would otherwise make thousands.
const MAX_COLUMNS: usize = 160;
/// How many of a monitor's own variables are watched for changes.
const MAX_OWN_CELLS: usize = 256;

/// Watches the steps that will be shown.
#[derive(Default)]
pub struct Columns {
    /// What a step read, wrote or synchronised on.
    touched: BTreeSet<Subject>,
    /// What matters only if it changes: monitors' own variables, references and locals.
    watched: BTreeMap<Subject, ColumnUsage>,
}

#[derive(Default)]
struct ColumnUsage {
    first: Option<String>,
    changed: bool,
    /// A statement that is shown names it. Only a local needs that.
    named: bool,
}

impl Columns {
    pub fn look_after(&mut self, walk: &Walk<'_>, taken: TakenStep) {
        let (scene, pid) = (walk.scene(), taken.actor.pid());
        // The objects that a built-in module makes as it goes are its scratch paper.
        let is_scratch = |event: &Event| match event {
            Event::Read(at, _) | Event::Wrote(at, _) => {
                scene.code.is_built_in(taken.pc)
                    && at
                        .home
                        .object()
                        .is_some_and(|it| it.0 >= scene.state.pinned)
            }
            _ => false,
        };
        for (whose, event) in walk.events().iter().filter(|(_, event)| !is_scratch(event)) {
            self.note(scene, *whose, event);
        }
        self.watch_process(scene, pid);
        let mailboxes = (0..)
            .map(Pid)
            .zip(&scene.state.ports)
            .filter(|(_, port)| !port.letters.is_empty());
        self.touched
            .extend(mailboxes.map(|(owner, _)| Subject::Mailbox(owner)));

        // A thread's handle tells a reader nothing.
        if scene.code.features.threads
            && walk
                .events()
                .iter()
                .any(|(_, event)| matches!(event, Event::Started(..)))
        {
            return;
        }
        let statement = SourcePlace::at(scene.code, taken.shown_pc).statement;
        let learns = matches!(
            scene.code.instructions[taken.pc as usize],
            Instruction::Builtin {
                op: Builtin::Input,
                ..
            }
        ) || walk
            .events()
            .iter()
            .any(|(_, event)| matches!(event, Event::Read(..) | Event::Chose(_)));
        for (name, watch) in self
            .locals(scene, pid)
            .filter(|(name, _)| words::mentions(&statement, name))
        {
            watch.named = true;
            watch.changed |= learns && assigns(&statement, name);
        }
    }

    /// What a process fails on matters whether or not it has changed.
    pub fn look_at_failure(&mut self, scene: Scene<'_>, pid: Option<Pid>, text: &str) {
        let is_named = |subject: &Subject| {
            let name = subject.name(scene);
            name.rsplit('.')
                .next()
                .and_then(|last| last.split('[').next())
                .is_some_and(|it| words::mentions(text, it))
        };
        let own = self
            .watched
            .keys()
            .filter(|it| !matches!(it, Subject::Local { pid: owner, .. } if Some(*owner) != pid));
        let scalars = scene
            .code
            .globals
            .iter()
            .filter(|global| scene.code.shapes.cells(global.shape) == 1);
        let shared = scalars.map(|global| Subject::Cell(Address(Home::GLOBALS, global.offset)));

        self.touched.extend(
            own.copied()
                .chain(shared)
                .filter(is_named)
                .filter(|it| it.has_plain_value(scene)),
        );
    }

    pub fn chosen(self) -> Vec<Subject> {
        let changed = self
            .watched
            .into_iter()
            .filter(|(_, watch)| watch.changed && watch.named);
        let all: BTreeSet<Subject> = self
            .touched
            .into_iter()
            .chain(changed.map(|(subject, _)| subject))
            .collect();
        all.into_iter().take(MAX_COLUMNS).collect()
    }

    fn note(&mut self, scene: Scene<'_>, whose: Pid, event: &Event) {
        match *event {
            // The way to an object is of interest only if it changes.
            Event::Read(at, Value::Ref(_)) => self.watch(scene, Subject::Cell(at.into())),
            Event::Read(at, _) | Event::Wrote(at, _) => {
                self.touched.insert(Subject::Cell(at.into()));
            }
            Event::Buffered(at, _) | Event::Drained(at, _) => {
                self.touched
                    .extend([Subject::Cell(at.into()), Subject::StoreBuffer(whose)]);
            }
            Event::Used(object)
            | Event::Sent(object)
            | Event::Received(object)
            | Event::Refused(object)
            | Event::Down(object)
            | Event::Up {
                semaphore: object, ..
            }
            | Event::Entered(object)
            | Event::Left(object)
            | Event::Waited(object)
            | Event::Signalled {
                condition: object, ..
            } => {
                self.touched
                    .extend(scene.primitive(object).map(|_| Subject::Primitive(object)));
            }
            Event::Woke(other) => self.watch_process(scene, other),
            _ => {}
        }
    }

    /// Watches the variables of every monitor, from the start.
    pub fn look_at_monitors(&mut self, scene: Scene<'_>) {
        let monitors = (0..)
            .zip(&scene.state.heap)
            .filter_map(|(number, object)| match object {
                Object::Cells(shape, _) if scene.code.shapes.is_monitor(*shape) => {
                    Some(ObjectId(number))
                }
                _ => None,
            });
        monitors
            .take(MAX_COLUMNS)
            .for_each(|monitor| self.watch_object(scene, Home::of(monitor)));
    }

    fn watch_object(&mut self, scene: Scene<'_>, home: Home) {
        for offset in 0..scene.state.cells(home).len().min(MAX_OWN_CELLS) {
            self.watch(scene, Subject::Cell(Address(home, offset as u32)));
        }
    }

    /// Called before a step too, so that its changes are seen as such.
    pub fn watch_process(&mut self, scene: Scene<'_>, pid: Pid) {
        let Some(process) = scene.state.process(pid) else {
            return;
        };
        process
            .monitors
            .iter()
            .for_each(|hold| self.watch_object(scene, Home::of(hold.monitor)));
        Subject::locals_of(scene, pid, process)
            .into_iter()
            .for_each(|local| self.watch(scene, local));
    }

    fn watch(&mut self, scene: Scene<'_>, subject: Subject) {
        let (watch, value) = (
            self.watched.entry(subject).or_default(),
            subject.value(scene),
        );
        watch.named |= !matches!(subject, Subject::Local { .. });
        watch.changed |= watch.first.is_some() && value.is_some() && watch.first != value;
        watch.first = watch.first.take().or(value);
    }

    fn locals<'a>(
        &mut self,
        scene: Scene<'a>,
        pid: Pid,
    ) -> impl Iterator<Item = (&'a str, &mut ColumnUsage)> {
        self.watched.iter_mut().filter_map(move |(subject, watch)| {
            let local = subject.local_info(scene).filter(
                |_| matches!(subject, Subject::Local { pid: owner, .. } if *owner == pid),
            )?;
            Some((local.variable.name.as_str(), watch))
        })
    }
}

/// Whether the statement is `name = …` or `type name = …`, with any sign of assignment.
fn assigns(statement: &str, name: &str) -> bool {
    let target = statement
        .split(['=', '←', ':', '<', '('])
        .next()
        .unwrap_or_default();
    let words: Vec<&str> = target.split_whitespace().collect();
    matches!(words[..], [last] | [_, last] if last == name)
        && !["if", "while", "await", "until"].contains(&words[0])
}
