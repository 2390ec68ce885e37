//! The graph that the page's script walks. `page.js` has the same types, with what their fields mean.

use std::collections::BTreeSet;
use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::json;

use crate::bytecode::Code;
use crate::report::diagram::{Atlas, Sight};
use crate::report::state::Kind;
use crate::report::story::Case;
use crate::report::words::printable;
use crate::source::Span;

#[derive(Serialize, PartialEq, Eq, Hash)]
struct Stand {
    column: usize,
    place: Option<(u32, u32)>,
    doing: String,
}

#[derive(Serialize, PartialEq, Eq, Hash)]
struct Entry {
    name: String,
    value: String,
    group: &'static str,
}

#[derive(Serialize, PartialEq, Eq, Hash)]
struct Deed {
    column: usize,
    mover: String,
    statement: String,
    remarks: String,
    printed: String,
}

#[derive(Serialize, PartialEq, Eq, Hash)]
struct Fate {
    words: String,
    bad: bool,
}

#[derive(Serialize)]
struct State {
    stands: Vec<usize>,
    entries: Vec<usize>,
    exits: Vec<(usize, Option<usize>)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fate: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    open: bool,
}

/// States have few distinct parts, so each is written once and referred to by number.
#[derive(Default)]
struct Tables {
    /// For each process, the functions that it is seen in, and the statements.
    columns: IndexMap<String, (BTreeSet<u32>, IndexSet<Span>)>,
    stands: IndexSet<Stand>,
    entries: IndexSet<Entry>,
    deeds: IndexSet<Deed>,
    fates: IndexSet<Fate>,
}

fn number_of<T: Hash + Eq>(table: &mut IndexSet<T>, item: T) -> usize {
    table.insert_full(item).0
}

fn group(kind: Kind) -> &'static str {
    match kind {
        Kind::Variable => "Shared variables",
        Kind::StoreBuffer => "Write buffers",
        Kind::Local => "Locals",
        _ => "Locks and queues",
    }
}

impl Tables {
    fn column(&mut self, process: &str) -> usize {
        self.columns
            .get_index_of(process)
            .unwrap_or_else(|| self.columns.insert_full(process.to_owned(), Default::default()).0)
    }

    fn state(&mut self, code: &Code, sight: &Sight) -> State {
        let stands = Vec::from_iter(sight.snapshot.processes.iter().zip(&sight.spots).map(|(stand, spot)| {
            let column = self.column(&stand.process);
            let (functions, statements) = &mut self.columns[column];
            functions.extend(spot.calls.iter().map(|&pc| code.origin(pc).function));
            statements.extend(stand.place.as_ref().map(|place| place.span));
            let place = stand.place.as_ref().map(|place| (place.span.file.0, place.line));
            number_of(&mut self.stands, Stand { column, place, doing: printable(&stand.doing) })
        }));
        let entries = Vec::from_iter(sight.snapshot.entries.iter().map(|entry| {
            let (name, value) = (printable(&entry.name), printable(&entry.value));
            number_of(&mut self.entries, Entry { name, value, group: group(entry.kind) })
        }));
        let exits = Vec::from_iter(sight.exits.iter().map(|exit| {
            let deed = Deed {
                column: self.column(&exit.deed.process),
                mover: printable(&exit.deed.mover),
                statement: printable(&exit.deed.statement),
                remarks: printable(&exit.deed.remarks),
                printed: Vec::from_iter(exit.printed.split('\n').map(printable)).join("\n"),
            };
            (number_of(&mut self.deeds, deed), exit.to)
        }));
        let fate = sight.fate.as_ref().map(|(fate, words)| Fate { words: printable(words), bad: fate.is_violation() });
        State { stands, entries, exits, fate: fate.map(|it| number_of(&mut self.fates, it)), open: sight.is_open }
    }
}

/// From a function's header to its last statement.
fn extent(code: &Code, function: u32) -> Span {
    let function = &code.functions[function as usize];
    let statements = function.code.clone().map(|pc| code.site(pc).span);
    statements
        .filter(|it| it.file == function.span.file && it.start >= function.span.start)
        .fold(function.span, Span::to)
}

/// A process's lines as `[file, line]`, in order.
fn lines_of(code: &Code, functions: &BTreeSet<u32>, statements: &IndexSet<Span>) -> Vec<(u32, u32)> {
    let is_written = |function: &&u32| ![code.entry, code.setup].contains(function);
    let wholes = functions.iter().filter(is_written).map(|&function| extent(code, function));
    let lines = wholes.chain(statements.iter().copied()).flat_map(|span| {
        let line = |offset| code.sources.file(span.file).location(offset).line;
        (line(span.start)..=line(span.end)).map(move |line| (span.file.0, line))
    });
    BTreeSet::from_iter(lines).into_iter().collect()
}

/// JSON that holds no `<`, and so cannot end its element or open a comment in it.
pub fn render(code: &Code, atlas: &Atlas, cases: &[Case]) -> String {
    let mut tables = Tables::default();
    let states = Vec::from_iter(atlas.states.iter().map(|sight| tables.state(code, sight)));
    let columns = tables.columns.iter().map(|(name, (functions, statements))| {
        json!({"name": printable(name), "lines": lines_of(code, functions, statements)})
    });
    let routes = cases.iter().zip(&atlas.routes).map(|(case, route)| {
        json!({
            "title": printable(&case.title),
            "first": route.states.first(),
            "exits": route.exits,
            "skipped": route.skipped,
            "loopStart": route.loop_start,
        })
    });
    let program = json!({
        "columns": Vec::from_iter(columns),
        "stands": Vec::from_iter(tables.stands),
        "entries": Vec::from_iter(tables.entries),
        "deeds": Vec::from_iter(tables.deeds),
        "fates": Vec::from_iter(tables.fates),
        "states": states,
        "starts": atlas.starts,
        "routes": Vec::from_iter(routes),
        "whole": atlas.is_whole(),
    });
    program.to_string().replace('<', "\\u003c")
}
