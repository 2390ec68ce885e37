//! Which processes, variables and queues make the state space large.

use rustc_hash::FxHashMap;

use super::packed::{Codec, Part, PartKey};
use crate::bytecode::{Home, Reference, Shape, Value};
use crate::vm::{Machine, Pid};

/// Each part that varies, with its number of values, most first.
pub fn largest_parts(codec: &Codec, opening: &Machine<'_>) -> Vec<(String, u64)> {
    let names = PartNames::new(codec, opening);
    // The first process's port only counts its branches, and its place says as much.
    let varying = codec
        .dictionaries()
        .filter(|(key, parts)| parts.len() > 1 && *key != PartKey::Port(Pid::MAIN));
    let mut parts: Vec<_> = varying
        .map(|(key, parts)| (names.of(key, &parts[1]), parts.len() as u64))
        .collect();
    parts.sort_by(|one, other| (other.1, &one.0).cmp(&(one.1, &other.0)));
    parts
}

/// The names of the parts of a state.
struct PartNames<'a> {
    opening: &'a Machine<'a>,
    codec: &'a Codec,
    /// For each pinned object, a reference to it and the way there from a global.
    objects: FxHashMap<Home, (Reference, String)>,
}

impl<'a> PartNames<'a> {
    fn new(codec: &'a Codec, opening: &'a Machine<'a>) -> PartNames<'a> {
        let mut names = PartNames {
            opening,
            codec,
            objects: FxHashMap::default(),
        };
        let mut pending = vec![Home::GLOBALS];
        while let Some(home) = pending.pop() {
            for (offset, value) in (0..).zip(codec.blank().cells(home)) {
                if let Value::Ref(to) = *value
                    && to.home.object().is_some()
                    && !names.objects.contains_key(&to.home)
                {
                    names
                        .objects
                        .insert(to.home, (to, names.cell(home, offset)));
                    pending.push(to.home);
                }
            }
        }
        names
    }

    fn cell(&self, home: Home, offset: u32) -> String {
        let code = self.opening.code();
        let (mut name, mut shape, mut offset) = match self.objects.get(&home) {
            Some((object, name)) => (name.clone(), object.shape, offset),
            None if home == Home::GLOBALS => {
                let global = code.global_at(offset);
                (global.name.clone(), global.shape, offset - global.offset)
            }
            None => return "an object".to_owned(),
        };
        loop {
            let (first, element, stride) = match *code.shapes.get(shape) {
                Shape::Array {
                    first,
                    element,
                    stride,
                    ..
                } => (first, element, stride),
                Shape::OpenArray { element, stride } => (0, element, stride),
                Shape::Record(class) if let Some(field) = code.shapes.field_at(class, offset) => {
                    (name, shape, offset) = (
                        format!("{name}.{}", field.name),
                        field.shape,
                        offset - field.offset,
                    );
                    continue;
                }
                _ => return name,
            };
            (name, shape, offset) = (
                format!("{name}[{}]", first + i64::from(offset / stride)),
                element,
                offset % stride,
            );
        }
    }

    /// `example` is one of the part's values.
    fn of(&self, key: PartKey, example: &Part) -> String {
        let process = |pid| match (self.opening.name(pid), example.process()) {
            ("", Some(process)) => process
                .frames()
                .next()
                .map_or("", |root| &self.opening.code().function_at(root.pc).name),
            (name, _) => name,
        };
        match key {
            PartKey::Process(pid) => format!("process {}", process(pid)),
            PartKey::Cell(home, offset) => self.cell(home, offset),
            PartKey::Object(object) if !self.codec.is_loose(object) => {
                self.cell(Home::of(object), 0)
            }
            PartKey::Object(_) => "the objects made as it runs".to_owned(),
            PartKey::HeapLength => "the number of objects".to_owned(),
            PartKey::Port(pid) => format!("the mailbox of {}", process(pid)),
            PartKey::Kernel => "the input, crashes and interrupts".to_owned(),
        }
    }
}
