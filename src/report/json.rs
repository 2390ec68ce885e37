//! Results as one JSON object. No key holds a timing, so equal runs give equal bytes.

use serde_json::{Map, Value, json};

use super::sampled::{self, Method};
use super::state::{Snapshot, SourcePlace};
use super::story::{self, Case, Reason, WaitGraph};
use super::{Request, activities, caveats, explored, verdicts};
use crate::bytecode::Code;
use crate::diagnostic;
use crate::explore::{Exploration, Limit};
use crate::program::{Diagnostics, Program};
use crate::schedule::{Ending, Halt, Runs};
use crate::verdict::{
    Cause, Doubt, Extremes, FinalValue, Finals, Finding, MAX_OUTCOMES, Replay, Scenario,
};
use crate::vm::{Actor, Move, Runtime};

/// Raised only when a key is removed or changes its meaning.
const FORMAT: u32 = 1;

fn with(mut object: Value, more: Value) -> Value {
    if let (Some(object), Value::Object(more)) = (object.as_object_mut(), more) {
        object.extend(more.into_iter().filter(|(_, value)| !value.is_null()));
    }
    object
}

fn diagnostics(diagnostics: &Diagnostics) -> Value {
    diagnostics
        .list
        .iter()
        .map(|one| diagnostic::to_json(one, &diagnostics.sources))
        .collect()
}

pub fn of_errors(errors: &Diagnostics) -> Value {
    json!({"format": FORMAT, "diagnostics": diagnostics(errors)})
}

pub fn of_command_error(message: &str, help: &str) -> Value {
    json!({"format": FORMAT, "diagnostics": [command_error(message, help)]})
}

/// A mistake in the command has no place in a program, so its line and column are 0.
fn command_error(message: &str, help: &str) -> Value {
    json!({"severity": "error", "code": "command", "line": 0, "column": 0, "message": message, "help": help})
}

/// The results for each program of a Markdown page.
pub fn of_page(listings: Vec<Value>) -> Value {
    json!({"format": FORMAT, "listings": listings})
}

pub fn of_program(program: &Program) -> Value {
    framed(program, Value::Null)
}

fn framed(program: &Program, results: Value) -> Value {
    let settings: Map<_, _> = program
        .settings()
        .pairs()
        .into_iter()
        .map(|(name, value)| (name.into(), value.into()))
        .collect();
    let head = json!({"format": FORMAT, "settings": settings});
    let readings = program.readings().iter();
    let readings = readings
        .map(|it| json!({"code": it.code, "file": it.file, "line": it.line, "text": it.text}));
    let tail = json!({"readings": Vec::from_iter(readings), "diagnostics": diagnostics(program.warnings())});
    with(with(head, results), tail)
}

pub fn of_exploration(program: &Program, found: &Exploration, request: Request<'_>) -> Value {
    let counts = json!({"states": found.states, "transitions": found.transitions, "complete": found.cut_short.is_none()});
    let bounds = (found.bounds.iter()).map(|it| (it.name.clone(), json!(it.most)));
    let rest = json!({
        "finals": Vec::from_iter(found.finals.iter().map(finals)),
        "outputs": found.outputs,
        "extremes": extremes(&found.extremes),
        "stuck_outputs": Vec::from_iter(found.stuck_outputs.iter().take(MAX_OUTCOMES)),
        "more_outcomes": found.more_outcomes,
        "cut_short": found.cut_short.map(limit_name),
        "growing": found.growing,
        "bounds": (!found.bounds.is_empty()).then(|| Map::from_iter(bounds)),
        "reductions": Vec::from_iter(found.reductions.iter().map(explored::reduction_words)),
    });
    let judged = with(
        counts,
        properties(&program.runtime, &found.findings, request),
    );
    framed(
        program,
        with(
            with(judged, not_covered(&program.runtime, found, request)),
            rest,
        ),
    )
}

/// What the verdicts do not cover.
fn not_covered(runtime: &Runtime, found: &Exploration, request: Request<'_>) -> Value {
    let (code, absences) = (&runtime.code, found.absences.as_ref());
    let activities = found
        .activities
        .iter()
        .zip(&code.placeholders)
        .enumerate()
        .map(|(index, (activity, written))| {
            json!({
                "text": written.text,
                "lines": activities::lines_of(code, written),
                "most": activity.most,
                "never_with": activities::never_with(code, &found.activities, index),
            })
        });
    let caveats = caveats::of(runtime, found, request.check).into_iter();
    let caveats =
        caveats.map(|it| json!({"kind": it.kind.name(), "brief": it.brief, "text": it.text}));
    json!({
        "not_checked": not_checked(code),
        "processes": found.processes,
        "unreached": absences.map(|absences| caveats::unreached_lines(code, absences)),
        "never_inside": absences.map(|absences| &absences.never_inside),
        "activities": Vec::from_iter(activities),
        "caveats": Vec::from_iter(caveats),
    })
}

fn not_checked(code: &Code) -> Value {
    Value::Object(
        caveats::not_checked(code)
            .into_iter()
            .map(|(it, why)| (it.name().into(), why.into()))
            .collect(),
    )
}

fn extremes(extremes: &Extremes) -> Value {
    let each = extremes.iter().map(|(name, ends)| {
        (
            name.to_owned(),
            json!({"least": ends.0, "greatest": ends.1}),
        )
    });
    Value::Object(each.collect())
}

/// Adds a mistake in the command that shows only once the program has run.
pub fn add_command_error(report: &mut Value, message: &str) {
    if let Some(diagnostics) = report["diagnostics"].as_array_mut() {
        diagnostics.push(command_error(message, ""));
    }
}

/// What `--stats` adds.
pub fn with_statistics(report: Value, found: &Exploration) -> Value {
    let statistics = &found.statistics;
    let parts = statistics
        .parts
        .iter()
        .map(|(name, values)| json!({"name": name, "values": values}));
    let statistics = json!({
        "depth": statistics.depth,
        "state_bits": statistics.state_bits,
        "bytes": statistics.bytes,
        "parts": Vec::from_iter(parts),
    });
    with(report, json!({"statistics": statistics}))
}

fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::States(_) => "max-states",
        Limit::Memory(_) => "max-memory",
        Limit::Time => "max-time",
        Limit::Stopped => "interrupted",
        Limit::Processes(_) => "processes",
        Limit::Choices(_) => "choices",
        Limit::Values(_) => "values",
        Limit::AllViolated => "all-violated",
        Limit::Machine => "machine",
        Limit::Bound => "bound",
    }
}

pub fn of_runs(program: &Program, runs: &Runs, method: Method<'_>, request: Request<'_>) -> Value {
    let runtime = &program.runtime;
    let (scheduler, seed) = match method {
        Method::Scheduler { name, seed } => (name, Some(seed)),
        Method::Threads => ("threads", None),
        Method::Replay(_) => ("replay", None),
    };
    let histogram = runs.histogram.iter().map(|tally| {
        let end = (tally.ending == Ending::Finished)
            .then(|| json!({"finals": finals(&tally.finals), "output": tally.output}));
        let head = json!({"ending": ending_name(tally.ending), "count": tally.count});
        with(
            with(head, end.into()),
            json!({"seed": seed.map(|_| tally.seed)}),
        )
    });
    let counts = json!({"seed": seed, "runs": runs.runs, "steps": runs.steps, "os_threads": runs.os_threads});
    let rest = json!({
        "finals": Vec::from_iter(runs.finals.iter().map(finals)),
        "outputs": runs.outputs,
        "extremes": extremes(&runs.extremes),
        "not_checked": not_checked(&runtime.code),
        "histogram": Vec::from_iter(histogram),
        "unlisted": runs.unlisted,
        "halts": Vec::from_iter(runs.halts.iter().map(|it| halt(runtime, it))),
        "scenario": runs.scenario.as_ref().map(|it| scenario(runtime, it, &[])),
    });
    let head = with(json!({"scheduler": scheduler}), counts);
    framed(
        program,
        with(
            with(head, properties(runtime, &runs.findings, request)),
            rest,
        ),
    )
}

fn ending_name(ending: Ending) -> &'static str {
    match ending {
        Ending::Finished => "finished",
        Ending::Failed => "failed",
        Ending::TwoInside => "two-inside",
        Ending::Deadlock => "deadlock",
        Ending::Loop => "loop",
        Ending::ShutOut => "shut-out",
        Ending::Crashed => "crashed",
        Ending::StepLimit => "step-limit",
        Ending::TimeLimit => "time-limit",
        Ending::Stopped => "interrupted",
        Ending::OutOfRoom => "out-of-room",
    }
}

fn halt(runtime: &Runtime, halt: &Halt) -> Value {
    let positions = halt.positions.iter().zip(sampled::activities(runtime, halt)).map(|(position, doing)| {
        json!({"process": position.process, "file": position.file, "line": position.line, "doing": doing})
    });
    json!({
        "ending": ending_name(halt.ending),
        "steps": halt.steps,
        "explanation": sampled::halt_words(runtime, halt),
        "culprits": halt.culprits,
        "processes": Vec::from_iter(positions),
    })
}

fn finals(finals: &Finals) -> Value {
    Value::Object(
        finals
            .iter()
            .map(|(name, value)| (name.clone(), final_value(value)))
            .collect(),
    )
}

fn final_value(value: &FinalValue) -> Value {
    match value {
        FinalValue::Null => Value::Null,
        FinalValue::Bool(truth) => json!(truth),
        FinalValue::Int(number) => json!(number),
        FinalValue::Text(text) | FinalValue::Name(text) => json!(text),
        FinalValue::List(items) => items.iter().map(final_value).collect(),
        FinalValue::Record(fields) => finals(fields),
    }
}

fn properties(runtime: &Runtime, findings: &[Finding], request: Request<'_>) -> Value {
    let cases = story::cases(runtime, findings, request.most_steps);
    let each = findings.iter().map(|finding| {
        let case = cases.iter().find(|case| {
            case.violates
                .iter()
                .any(|(property, _)| *property == finding.property)
        });
        (
            finding.property.name().to_owned(),
            property(runtime, finding, case),
        )
    });
    let others = Vec::from_iter(
        verdicts::not_applicable(findings, request.check).map(|property| property.name()),
    );
    json!({"properties": Map::from_iter(each), "not_applicable": (!others.is_empty()).then_some(others)})
}

fn property(runtime: &Runtime, finding: &Finding, case: Option<&Case>) -> Value {
    let head = json!({"verdict": finding.verdict.name(), "required": finding.required});
    let Some(violation) = &finding.violation else {
        let error = (finding.doubt == Some(Doubt::FailedReplay))
            .then(|| verdicts::why_unknown(finding.doubt));
        return with(
            head,
            json!({"bound": finding.bound, "within_bound": finding.within_bound.then_some(true), "internal_error": error}),
        );
    };
    let (mut shown, mut other, mut aftermath) = (&violation.scenario, None, &[][..]);
    match &violation.cause {
        _ if let Some(own) = &finding.own_scenario => shown = own,
        Cause::Deadlock {
            aftermath: steps, ..
        } => aftermath = steps,
        Cause::Race(second) if case.is_some_and(|case| case.scenario == *second) => {
            (shown, other) = (second, Some(shown))
        }
        Cause::Race(second) => other = Some(second),
        _ => {}
    }
    let evidence = json!({
        "cause": case.map(|case| &case.title),
        "explanation": case.map(|case| case.explanation.join(" ")),
        "scenario": scenario(runtime, shown, aftermath),
        "may_be_shorter": finding.may_have_shorter_scenario.then_some(true),
        "other_scenario": other.map(|other| scenario(runtime, other, &[])),
        "last_state": case.map(|case| snapshot(&case.table.last_moment().snapshot)),
        "waits": case.and_then(|case| case.waits.as_ref()).map(waits),
    });
    with(head, evidence)
}

fn scenario(runtime: &Runtime, scenario: &Scenario, aftermath: &[Move]) -> Value {
    let Ok(mut replay) = Replay::start(runtime, &scenario.start) else {
        return Value::Null;
    };
    let mut steps =
        |moves: &[Move]| Vec::from_iter(moves.iter().map_while(|it| step(&mut replay, it)));
    let head = json!({"steps": steps(&scenario.moves)});
    with(
        head,
        json!({"loop_start": scenario.loop_start, "aftermath": (!aftermath.is_empty()).then(|| steps(aftermath))}),
    )
}

fn step(replay: &mut Replay<'_>, step: &Move) -> Option<Value> {
    let (code, pid) = (replay.machine.code(), step.actor.pid());
    let place = SourcePlace::at(
        code,
        SourcePlace::shown_pc(code, replay.machine.state.process(pid)?),
    );
    let head = json!({"process": replay.machine.name(pid), "line": place.line});
    replay.take(step).ok()?;
    let kind = match step.actor {
        Actor::Process(_) => None,
        Actor::Drain(_) => Some("drain"),
        Actor::Crash(_) => Some("crash"),
        Actor::Spurious(_) => Some("spurious-wakeup"),
    };
    let details = json!({
        "file": place.file,
        "label": place.label.filter(|_| kind.is_none()),
        "statement": kind.is_none().then_some(place.statement),
        "kind": kind,
        "choices": (!step.choices.is_empty()).then_some(&step.choices),
        "output": Some(&replay.effects.output).filter(|output| !output.is_empty()),
    });
    Some(with(head, details))
}

fn snapshot(snapshot: &Snapshot) -> Value {
    let values = snapshot
        .entries
        .iter()
        .map(|entry| (entry.name.clone(), json!(entry.value)));
    let processes = snapshot.processes.iter().map(|stand| {
        with(
            json!({"process": stand.process, "doing": stand.doing}),
            json!({"line": stand.place.as_ref().map(|it| it.line)}),
        )
    });
    json!({"values": Map::from_iter(values), "processes": Vec::from_iter(processes)})
}

fn waits(graph: &WaitGraph) -> Value {
    let waiters = graph.waiters.iter().map(|waiter| {
        let ties = waiter.ties.iter().map(|tie| {
            let reason = match tie.reason {
                Reason::Holds => "holds",
                Reason::WouldGive => "would-give",
                Reason::Wrote(_) => "wrote",
                Reason::Partner => "partner",
            };
            json!({"process": tie.process, "reason": reason})
        });
        json!({
            "process": waiter.process,
            "line": waiter.place.line,
            "holds": waiter.holds,
            "wants": waiter.wants,
            "waits_for": Vec::from_iter(ties),
        })
    });
    let circle = graph
        .circle
        .iter()
        .map(|&index| &graph.waiters[index].process);
    json!({"processes": Vec::from_iter(waiters), "circle": Vec::from_iter(circle)})
}
