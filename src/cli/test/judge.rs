//! Holds the JSON of a run to what an `expect` line wants.

use std::collections::BTreeSet;

use serde_json::Value;

use super::child::ChildReport;
use super::expectation::{ExpectKey, Want, pair_of_lines};
use super::outcome::{Grade, TestOutcome};
use crate::Property;
use crate::cli::ExitStatus;
use crate::report::words;
use crate::verdict::MAX_OUTCOMES;

/// Of what came out instead, in a fault's line.
const MOST_COLUMNS: usize = 200;

pub fn judge(answer: &ChildReport, wants: &[Want], is_grading: bool) -> TestOutcome {
    let judge = ExpectationChecker {
        status: answer.status,
        report: &answer.report,
        wants,
    };
    if judge.is_refused() && judge.wanted(&ExpectKey::Error).is_none() {
        return judge.refusal();
    }
    if let Some(error) = Property::ALL
        .iter()
        .find_map(|&it| judge.finding(it)["internal_error"].as_str())
    {
        return TestOutcome::new(Grade::Error, vec![error.to_owned()]);
    }
    // A failed assertion ends its run, after which nothing else can be violated: alone it must not
    // earn a pass.
    let no_failure = Want {
        key: ExpectKey::Verdict(Property::Assertions),
        name: "assertions".into(),
        value: "holds".into(),
    };
    let says = |key| judge.wanted(&key).is_some();
    let is_implied = is_grading
        && judge.verdict(Property::Assertions) == Some("violated")
        && !(says(no_failure.key.clone())
            || says(ExpectKey::Steps(Property::Assertions))
            || says(ExpectKey::Exit));

    let mut outcome = TestOutcome::new(Grade::Passed, Vec::new());
    let (mut is_wrong, mut open) = (false, Vec::new());
    for want in is_implied.then_some(&no_failure).into_iter().chain(wants) {
        let Err(got) = judge.check(want) else {
            continue;
        };
        let fault = format!(
            "{}: expected {}, got {}",
            want.name,
            want.value,
            words::clipped(&got, MOST_COLUMNS)
        );
        let blamed = judge.blamed(want);
        if judge.limit().is_some() && blamed.is_empty() {
            open.push(fault);
        } else {
            outcome.faults.push(fault);
            is_wrong = true;
        }
        blamed
            .into_iter()
            .for_each(|property| judge.add_violation(property, &mut outcome));
    }
    // What a line asks may be known while something required is not, and that must not earn a pass
    // either.
    let expects_doubt = says(ExpectKey::Exit)
        || says(ExpectKey::WithinBound)
        || wants.iter().any(|want| want.value == "unknown");
    if is_grading && open.is_empty() && !expects_doubt {
        let is_open =
            |it: &&Property| judge.limit().is_some() && judge.verdict(**it) == Some("unknown");
        let required = Property::ALL
            .iter()
            .filter(is_open)
            .filter(|it| judge.finding(**it)["required"] == true);
        open.extend(required.map(|property| format!("{}: required, and unknown", property.name())));
    }
    outcome.caveats = items(&answer.report["caveats"])
        .iter()
        .map(|it| text(&it["brief"]).to_owned())
        .collect();
    if !open.is_empty() {
        outcome.grade = Grade::CutShort;
        outcome
            .faults
            .extend(judge.cut_short_words().into_iter().chain(open));
    }
    if is_wrong {
        outcome.grade = Grade::Failed;
    }
    outcome
}

struct ExpectationChecker<'a> {
    status: i32,
    report: &'a Value,
    wants: &'a [Want],
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// `got` where it is not what is wanted.
fn same(wanted: &str, got: impl ToString) -> Result<(), String> {
    let got = got.to_string();
    if got == wanted { Ok(()) } else { Err(got) }
}

impl ExpectationChecker<'_> {
    fn is_refused(&self) -> bool {
        self.status == ExitStatus::Refused as i32
    }

    fn wanted(&self, key: &ExpectKey) -> Option<&str> {
        self.wants
            .iter()
            .rfind(|want| want.key == *key)
            .map(|want| want.value.as_str())
    }

    fn diagnostics(&self, severity: &str) -> impl Iterator<Item = &Value> {
        items(&self.report["diagnostics"])
            .iter()
            .filter(move |diagnostic| diagnostic["severity"] == severity)
    }

    fn finding(&self, property: Property) -> &Value {
        &self.report["properties"][property.name()]
    }

    fn verdict(&self, property: Property) -> Option<&str> {
        self.finding(property)["verdict"].as_str()
    }

    /// What cut the search short, if something did.
    fn limit(&self) -> Option<&str> {
        self.report["cut_short"]
            .as_str()
            .filter(|&limit| limit != "all-violated")
    }

    fn judged(&self, property: Property) -> Result<&Value, String> {
        let why = || {
            format!(
                "no verdict: {} does not apply to this program, or was not checked",
                property.name()
            )
        };
        self.verdict(property)
            .map(|_| self.finding(property))
            .ok_or_else(why)
    }

    /// What came out instead, if it is not what is wanted.
    fn check(&self, Want { key, value, .. }: &Want) -> Result<(), String> {
        let number = |found: &Value| {
            same(
                value,
                found
                    .as_u64()
                    .map_or("none".to_owned(), |it| it.to_string()),
            )
        };
        match key {
            ExpectKey::Verdict(property) => same(value, text(&self.judged(*property)?["verdict"])),
            ExpectKey::Steps(property) => same(
                value,
                items(&self.judged(*property)?["scenario"]["steps"]).len(),
            ),
            ExpectKey::Bound => number(&self.judged(Property::BoundedWaiting)?["bound"]),
            ExpectKey::WithinBound => {
                let finding = self.judged(Property::named(value).ok_or("no such property")?)?;
                match (finding["within_bound"] == true, text(&finding["verdict"])) {
                    (true, _) => Ok(()),
                    (_, "holds") => Err("that it holds with no step left out".to_owned()),
                    (_, verdict) => Err(format!("that it is {verdict}")),
                }
            }
            ExpectKey::States => number(&self.report["states"]),
            ExpectKey::Exit => same(value, self.status),
            ExpectKey::Error if !self.is_refused() => {
                Err(format!("no error, and exit {}", self.status))
            }
            ExpectKey::Error => {
                let first = self.diagnostics("error").next().unwrap_or(&Value::Null);
                number(&first["line"])
                    .map_err(|line| format!("{line} ({})", text(&first["message"])))
            }
            ExpectKey::Warnings => same(value, self.diagnostics("warning").count()),
            ExpectKey::Warning => {
                let lines = Vec::from_iter(
                    self.diagnostics("warning")
                        .map(|warning| warning["line"].to_string()),
                );
                lines
                    .contains(value)
                    .then_some(())
                    .ok_or_else(|| format!("warnings on lines [{}]", lines.join(", ")))
            }
            ExpectKey::Mentions => self.mentions(value),
            ExpectKey::Output | ExpectKey::Outputs => {
                let texts = value.replace("\\n", "\n");
                let mut wanted = if *key == ExpectKey::Outputs {
                    texts.split('|').collect()
                } else {
                    vec![texts.as_str()]
                };
                let mut got = Vec::from_iter(self.all("outputs")?.iter().map(text));
                wanted.sort_unstable();
                got.sort_unstable();
                (got == wanted)
                    .then_some(())
                    .ok_or_else(|| format!("{got:?}"))
            }
            ExpectKey::Final(names) => self.finals(names, value),
            ExpectKey::Member(list) => self.has_member(list, value),
            ExpectKey::Processes => number(&self.report["processes"]),
            ExpectKey::Readings => same(value, items(&self.report["readings"]).len()),
            ExpectKey::Most(line) => number(&self.activity(*line)?["most"]),
            ExpectKey::Coincide(wanted) => {
                let (one, other) = pair_of_lines(value).unwrap_or_default();
                self.activity(other)?;
                match (
                    items(&self.activity(one)?["never_with"]).contains(&other.into()),
                    wanted,
                ) {
                    (true, true) => Err("placeholders that never coincide".to_owned()),
                    (false, false) => Err("placeholders that can coincide".to_owned()),
                    _ => Ok(()),
                }
            }
        }
    }

    fn has_member(&self, list: &str, wanted: &str) -> Result<(), String> {
        let members: Vec<String> = match &self.report[list] {
            Value::Array(items) => items
                .iter()
                .map(|it| it.as_str().map_or(it.to_string(), str::to_owned))
                .collect(),
            Value::Object(reasons) => reasons.keys().cloned().collect(),
            _ => return Err("no answer, since only a complete search has one".to_owned()),
        };
        match members.iter().any(|member| member == wanted) {
            true => Ok(()),
            false if members.is_empty() => same(wanted, "none"),
            false => Err(members.join(",")),
        }
    }

    fn activity(&self, line: u64) -> Result<&Value, String> {
        let found = items(&self.report["activities"])
            .iter()
            .find(|it| items(&it["lines"]).contains(&line.into()));
        found.ok_or_else(|| format!("no answer on a placeholder at line {line}"))
    }

    /// A list of outcomes, unless some may be missing from it.
    fn all(&self, key: &str) -> Result<&[Value], String> {
        let list = items(&self.report[key]);
        match self.limit() {
            Some(_) => Err("only a part of them, since the search was cut short".to_owned()),
            None if self.report["more_outcomes"] == true && list.len() >= MAX_OUTCOMES => Err(
                format!("more {key} than the {MAX_OUTCOMES} that are listed"),
            ),
            None => Ok(list),
        }
    }

    fn mentions(&self, wanted: &str) -> Result<(), String> {
        let is_meant = |warning: &&Value| {
            self.wanted(&ExpectKey::Warning)
                .is_none_or(|line| warning["line"].as_u64() == line.parse().ok())
        };
        let meant: Vec<_> = match self.wanted(&ExpectKey::Error) {
            Some(_) => self.diagnostics("error").take(1).collect(),
            None => self.diagnostics("warning").filter(is_meant).collect(),
        };
        let said = Vec::from_iter(
            meant
                .iter()
                .flat_map(|it| [text(&it["message"]), text(&it["help"])]),
        )
        .join(" ");
        said.to_lowercase()
            .contains(&wanted.to_lowercase())
            .then_some(())
            .ok_or_else(|| format!("{said:?}"))
    }

    fn finals(&self, names: &[String], wanted: &str) -> Result<(), String> {
        let spelt = |end: &Value, name: &String| match end.get(name) {
            None => Err(format!("no top-level variable `{name}`")),
            Some(Value::Bool(truth)) => Ok(u8::from(*truth).to_string()),
            Some(Value::String(text)) => Ok(text.clone()),
            Some(other) => Ok(other.to_string()),
        };
        let joined = |end| {
            Ok(names
                .iter()
                .map(|name| spelt(end, name))
                .collect::<Result<Vec<_>, String>>()?
                .join("/"))
        };
        let got = self
            .all("finals")?
            .iter()
            .map(joined)
            .collect::<Result<BTreeSet<_>, String>>()?;
        if got == value_set(wanted) {
            return Ok(());
        }
        let mut got = Vec::from_iter(got);
        got.sort_by_key(|value| value.parse::<i64>().ok());
        Err(if got.is_empty() {
            "no run that ends".to_owned()
        } else {
            got.join(",")
        })
    }

    /// The violated properties whose scenarios show why a want is not met.
    fn blamed(&self, want: &Want) -> Vec<Property> {
        let is_cause = |property: &Property| match want.key {
            ExpectKey::Verdict(named) | ExpectKey::Steps(named) => *property == named,
            ExpectKey::Bound => *property == Property::BoundedWaiting,
            ExpectKey::WithinBound => Property::named(&want.value) == Some(*property),
            ExpectKey::Exit => self.finding(*property)["required"] == true,
            ExpectKey::Final(_) | ExpectKey::Output | ExpectKey::Outputs => [
                Property::Assertions,
                Property::DeadlockFreedom,
                Property::Determinism,
            ]
            .contains(property),
            _ => false,
        };
        Property::ALL
            .iter()
            .copied()
            .filter(|it| self.verdict(*it) == Some("violated"))
            .filter(is_cause)
            .collect()
    }

    fn add_violation(&self, property: Property, outcome: &mut TestOutcome) {
        let mut finding = self.finding(property).clone();
        let drawing = finding
            .as_object_mut()
            .and_then(|keys| keys.shift_remove("drawing"));
        let drawing = drawing.map(|drawing| text(&drawing).to_owned());
        outcome
            .details
            .extend(drawing.filter(|drawing| !outcome.details.contains(drawing)));
        outcome
            .violations
            .insert(property.name().to_owned(), finding);
    }

    fn cut_short_words(&self) -> Option<String> {
        let growing = Vec::from_iter(
            items(&self.report["growing"])
                .iter()
                .map(|name| format!("`{}`", text(name))),
        );
        let cause = match growing.is_empty() {
            true => String::new(),
            false => format!("; {} growing", words::they(growing, "keeps", "keep")),
        };
        self.limit()
            .map(|limit| format!("the search was cut short ({limit}){cause}"))
    }

    fn refusal(&self) -> TestOutcome {
        const MOST_ERRORS: usize = 5;
        let errors = Vec::from_iter(self.diagnostics("error").take(MOST_ERRORS));
        let headline = |error: &&Value| match error["file"].as_str() {
            Some(file) => format!(
                "{} ({} at {file}:{})",
                text(&error["message"]),
                text(&error["code"]),
                error["line"]
            ),
            None => text(&error["message"]).to_owned(),
        };
        let mut outcome = TestOutcome::new(Grade::Error, errors.iter().map(headline).collect());
        let help = errors
            .first()
            .map(|first| text(&first["help"]))
            .filter(|help| !help.is_empty());
        outcome
            .details
            .extend(help.map(|help| format!("Help: {help}")));
        outcome
    }
}

/// `1..3,7` or `0/1,1/1`. A range too long to be met is cut, to one value more than can be listed.
fn value_set(text: &str) -> BTreeSet<String> {
    fn truth(part: &str) -> &str {
        match part {
            "true" => "1",
            "false" => "0",
            other => other,
        }
    }
    let values = |item: &str| match item
        .split_once("..")
        .map(|(first, last)| (first.parse::<i64>(), last.parse()))
    {
        Some((Ok(first), Ok(last))) => (first..=last)
            .take(MAX_OUTCOMES + 1)
            .map(|value| value.to_string())
            .collect(),
        _ => vec![Vec::from_iter(item.split('/').map(truth)).join("/")],
    };
    text.split(',').flat_map(values).collect()
}
