//! The values and outputs that runs end with.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::{Listing, words};
use crate::verdict::{FinalValue, Finals};

const MAX_ROWS: usize = 12;
const MAX_VALUE_COLUMNS: usize = 72;

/// The distinct values of each variable.
pub struct Spread<'a>(IndexMap<&'a str, BTreeSet<&'a FinalValue>>);

impl<'a> Spread<'a> {
    pub fn of(finals: impl IntoIterator<Item = &'a Finals>) -> Spread<'a> {
        let mut values = IndexMap::<_, BTreeSet<_>>::new();
        for (name, value) in finals.into_iter().flatten() {
            values.entry(name.as_str()).or_default().insert(value);
        }
        Spread(values)
    }

    fn varies(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|values| values.len() > 1)
    }

    /// "a = 0, b = 1", of the variables that differ from run to run.
    pub fn differences(&self, finals: &Finals) -> String {
        equations(finals.iter().filter(|(name, _)| self.varies(name)))
    }
}

pub fn spelt(value: &FinalValue) -> String {
    match value {
        FinalValue::Text(text) => format!("{:?}", words::clipped(text, MAX_VALUE_COLUMNS / 2)),
        _ => words::clipped(&value.to_string(), MAX_VALUE_COLUMNS),
    }
}

/// "a = 0, b = 1".
pub fn equations<'a>(finals: impl Iterator<Item = &'a (String, FinalValue)>) -> String {
    let all = Vec::from_iter(finals.map(|(name, value)| format!("{name} = {}", spelt(value)))).join(", ");
    words::clipped(&all, 3 * MAX_VALUE_COLUMNS)
}

/// "1 or 2", "2 to 20".
fn alternatives(values: &BTreeSet<&FinalValue>) -> String {
    let number = |value: &&FinalValue| if let FinalValue::Int(number) = value { Some(*number) } else { None };
    match values.iter().map(number).collect::<Option<Vec<i64>>>() {
        Some(numbers) => words::or(words::ranges(&numbers)),
        None => words::or(values.iter().map(|value| spelt(value))),
    }
}

/// What differs between the ends of runs: "`n` can end as 1 or 2".
pub fn race(finals: &[Finals], outputs: &[String]) -> Option<String> {
    const MAX_COLUMNS: usize = 40;
    let spread = Spread::of(finals);
    let varying: Vec<_> = spread.0.iter().filter(|(_, values)| values.len() > 1).collect();
    let names = words::and(varying.iter().map(|(name, _)| format!("`{name}`")));
    Some(match varying[..] {
        [] if outputs.len() > 1 => "the output differs from run to run".to_owned(),
        [] => return None,
        [(_, values)] if alternatives(values).len() <= MAX_COLUMNS => {
            format!("{names} can end as {}", alternatives(values))
        }
        _ => format!("{names} can end with different values"),
    })
}

/// With a last row for those that there is no room for.
pub fn shortened(mut rows: Vec<(String, String)>) -> Vec<(String, String)> {
    if rows.len() > MAX_ROWS {
        let more = rows.drain(MAX_ROWS - 2..).count();
        rows.push((String::new(), format!("… and {} more", words::number(more as u64))));
    }
    rows
}

/// `is_partial` when runs may also end in other ways.
pub fn listing(finals: &[Finals], outputs: &[String], is_partial: bool) -> Option<Listing> {
    let spread = Spread::of(finals);
    let (varying, fixed): (Vec<_>, Vec<_>) = spread.0.iter().partition(|(_, values)| values.len() > 1);
    let row = |(name, values): &(&&str, &BTreeSet<_>)| (name.to_string(), alternatives(values));
    let mut rows = shortened(varying.iter().chain(&fixed).map(row).collect());
    let mut add = |heading: &str, texts: Vec<String>| {
        let headings = std::iter::once(heading.to_owned()).chain(std::iter::repeat(String::new()));
        rows.extend(shortened(headings.zip(texts).collect()));
    };
    if varying.len() > 1 {
        add("in combination", finals.iter().map(|finals| spread.differences(finals)).collect());
    }
    if outputs.iter().any(|output| !output.is_empty()) {
        add("the output", outputs.iter().map(|output| words::quoted(output, MAX_VALUE_COLUMNS)).collect());
    }
    let title = match finals.len() > 1 || outputs.len() > 1 {
        _ if is_partial => "Some of the ways in which a run can end",
        true => "A run can end with",
        false => "Every run that ends does so with",
    };
    (!rows.is_empty()).then(|| Listing { title: title.to_owned(), rows })
}
