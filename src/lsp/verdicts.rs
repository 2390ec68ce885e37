//! A bounded exploration of a saved document, off the message loop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use gen_lsp_types::{Diagnostic, DiagnosticSeverity, Uri};
use serde_json::Value;

use super::ServerEvent;
use super::document::{Compiled, OWN_FILE};
use super::notices::Notice;
use crate::diagnostic::Label;
use crate::report::story::Case;
use crate::report::{Report, Request, json, words};
use crate::source::Span;
use crate::{ExploreOptions, Program, Verdict};

const MAX_STATES: u64 = 1_000_000;
const MAX_BYTES: u64 = 512 << 20;
const MAX_TIME: Duration = Duration::from_secs(5);
/// Of a scenario; a longer one has its beginning left out.
const MOST_STEPS: usize = 40;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// An exploration that is going on, or has ended. Dropping it stops it.
pub struct BackgroundSearch(Arc<AtomicBool>);

impl Drop for BackgroundSearch {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub struct Verdicts {
    pub uri: Uri,
    pub notices: Vec<Diagnostic>,
    stop: Arc<AtomicBool>,
}

impl Verdicts {
    /// Whether the text has changed since.
    pub fn are_stale(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// None if the system starts no more threads.
pub fn start(
    uri: Uri,
    compiled: Arc<Compiled>,
    program: Program,
    events: Sender<ServerEvent>,
) -> Option<BackgroundSearch> {
    let options = ExploreOptions {
        jobs: 1,
        max_states: Some(MAX_STATES),
        max_memory: Some(MAX_BYTES),
        max_time: Some(MAX_TIME),
        picks_bounds: true,
        ..ExploreOptions::default()
    };
    let search = BackgroundSearch(options.stop.clone());
    let work = move || {
        let notices = explore(&compiled, &program, &options);
        events
            .send(ServerEvent::Explored(Verdicts {
                uri,
                notices,
                stop: options.stop,
            }))
            .is_ok()
    };
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .ok()
        .map(|_| search)
}

/// All verdicts on the first line, and each violation where its scenario ends.
fn explore(compiled: &Compiled, program: &Program, options: &ExploreOptions) -> Vec<Diagnostic> {
    let found = crate::explore(program, options);
    let request = Request {
        title: "",
        readings: &[],
        check: None,
        most_steps: MOST_STEPS,
    };
    let report = Report::of_exploration(&program.runtime, &found, request);
    let properties = &json::of_exploration(program, &found, request)["properties"];

    let mut lines = vec![
        report.conclusion.clone(),
        format!("{}.", words::capitalised(&report.summary)),
    ];
    for verdict in [Verdict::Violated, Verdict::Unknown, Verdict::Holds] {
        let names = Vec::from_iter(
            report
                .verdicts
                .iter()
                .filter(|it| it.verdict == Some(verdict))
                .map(|it| it.name()),
        );
        lines.extend((!names.is_empty()).then(|| {
            format!(
                "{}: {}.",
                words::capitalised(verdict.name()),
                names.join(", ")
            )
        }));
    }
    let settings = Vec::from_iter(
        report
            .assumptions
            .iter()
            .map(|it| format!("{} {}", it.name, it.value)),
    );
    lines.push(format!("Assuming: {}.", settings.join(", ")));
    let summary = compiled.shown_as(Notice {
        span: compiled.line_span(OWN_FILE, 1),
        severity: DiagnosticSeverity::Information,
        code: "verdicts",
        message: lines.join("\n"),
        related: Vec::new(),
    });
    [summary]
        .into_iter()
        .chain(
            report
                .cases
                .iter()
                .filter_map(|case| violation(compiled, case, properties)),
        )
        .collect()
}

fn violation(compiled: &Compiled, case: &Case, properties: &Value) -> Option<Diagnostic> {
    let name = case.violates.first()?.0.name();
    let scenario = &properties[name]["scenario"];
    let line_of = |step: &Value| {
        let file = step["file"]
            .as_str()
            .map_or(Some(OWN_FILE), |name| compiled.file_named(name))?;
        Some(compiled.line_span(file, step["line"].as_u64()? as u32))
    };
    let steps = scenario["steps"].as_array()?;
    let related = steps
        .iter()
        .enumerate()
        .skip(steps.len().saturating_sub(MOST_STEPS))
        .filter_map(|(index, step)| {
            let repeats = scenario["loop_start"]
                .as_u64()
                .is_some_and(|start| index as u64 >= start);
            let action = step["statement"].as_str().or(step["kind"].as_str())?;
            let words = format!(
                "{}. {}: {action}{}",
                index + 1,
                step["process"].as_str()?,
                if repeats { " (repeats)" } else { "" }
            );
            Some(Label {
                span: line_of(step)?,
                text: words,
            })
        });
    let last: Option<Span> = steps
        .iter()
        .rev()
        .filter_map(line_of)
        .find(|span| span.file == OWN_FILE);
    let is_required = case
        .violates
        .iter()
        .any(|(property, _)| properties[property.name()]["required"] == true);
    let violated = words::and(
        case.violates
            .iter()
            .map(|(property, _)| property.name().replace('-', " ")),
    );
    let waits = case
        .waits
        .iter()
        .flat_map(|graph| &graph.waiters)
        .take(MOST_STEPS)
        .map(|waiter| waiter.sentence());
    let headline = format!("{} (violates {violated})", case.title);
    let lines = Vec::from_iter(
        [headline]
            .into_iter()
            .chain(waits)
            .chain([case.explanation.join(" ")]),
    );
    Some(compiled.shown_as(Notice {
        span: last.unwrap_or_else(|| compiled.line_span(OWN_FILE, 1)),
        severity: if is_required {
            DiagnosticSeverity::Error
        } else {
            DiagnosticSeverity::Warning
        },
        code: name,
        message: lines.join("\n"),
        related: related.collect(),
    }))
}
