//! Finds and reads `expect` lines.

use crate::report::words;
use crate::{Property, source};

/// One line, as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expectation {
    /// From 1.
    pub line: usize,
    /// What follows the word `expect`.
    pub text: String,
    /// The number of its program, on a Markdown page that holds several.
    pub listing: Option<usize>,
}

/// One `key=value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Want {
    pub key: ExpectKey,
    /// The key as it is written.
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExpectKey {
    Verdict(Property),
    Steps(Property),
    Final(Vec<String>),
    Exit,
    States,
    Bound,
    /// The property that is named holds within the bounds.
    WithinBound,
    Output,
    Outputs,
    Error,
    Warning,
    Warnings,
    Mentions,
    /// One member of the JSON's list of this name, or `none`.
    Member(&'static str),
    Processes,
    Readings,
    /// The most processes in the placeholder on this line.
    Most(u64),
    /// Whether the placeholders on two lines can be occupied at once.
    Coincide(bool),
}

const PLAIN_KEYS: [(&str, ExpectKey); 17] = [
    ("exit", ExpectKey::Exit),
    ("states", ExpectKey::States),
    ("bound", ExpectKey::Bound),
    ("within-bound", ExpectKey::WithinBound),
    ("output", ExpectKey::Output),
    ("outputs", ExpectKey::Outputs),
    ("error", ExpectKey::Error),
    ("warning", ExpectKey::Warning),
    ("warnings", ExpectKey::Warnings),
    ("mentions", ExpectKey::Mentions),
    ("unreached", ExpectKey::Member("unreached")),
    ("never-inside", ExpectKey::Member("never_inside")),
    ("not-checked", ExpectKey::Member("not_checked")),
    ("processes", ExpectKey::Processes),
    ("readings", ExpectKey::Readings),
    ("apart", ExpectKey::Coincide(false)),
    ("together", ExpectKey::Coincide(true)),
];

/// It goes by lines and not by tokens, since a file that the compiler refuses can expect just that.
pub fn in_file(name: &str, bytes: &[u8]) -> Vec<Expectation> {
    let text =
        source::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    let listings = crate::program::listings(&crate::Source::new(name, bytes), &Default::default());
    let (mut found, mut in_block) = (Vec::new(), false);
    for (line, whole) in source::Extract::of(name, &text)
        .lines()
        .map(|(line, whole)| (line, whole.trim()))
    {
        let comment = match whole.strip_prefix("//") {
            Some(rest) => after_expect(rest),
            // Prose in other comments is wrapped, so that a line of it may happen to start with the
            // word.
            None if in_block || whole.starts_with('#') || whole.starts_with("/*") => {
                let inner = whole
                    .split("*/")
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches(['#', '/', '*']);
                after_expect(inner).filter(|text| text.contains('='))
            }
            // Pascal's comments.
            None => [("{", "}"), ("(*", "*)")]
                .into_iter()
                .find_map(|(opener, closer)| {
                    let inner = whole.strip_prefix(opener)?.strip_suffix(closer)?;
                    after_expect(inner).filter(|text| text.contains('='))
                }),
        };
        found.extend(comment.map(|text| {
            Expectation {
                line,
                text: text.to_owned(),
                listing: listings
                    .iter()
                    .position(|it| it.holds_line(line))
                    .map(|at| at + 1),
            }
        }));
        in_block = ends_in_block(whole, in_block);
    }
    found
}

fn after_expect(comment: &str) -> Option<&str> {
    let rest = comment
        .trim_start_matches('/')
        .trim()
        .strip_prefix("expect")?;
    rest.starts_with(char::is_whitespace).then(|| rest.trim())
}

fn ends_in_block(line: &str, starts_in_block: bool) -> bool {
    let code = if starts_in_block {
        line
    } else {
        line.split("//").next().unwrap_or_default()
    };
    match (code.rfind("/*"), code.rfind("*/")) {
        (None, None) => starts_in_block,
        (opening, closing) => opening > closing,
    }
}

impl Expectation {
    /// Its flags and what it wants, or why it cannot be understood.
    pub fn parse(&self) -> Result<(Vec<String>, Vec<Want>), String> {
        let (flags, rest) = match self.text.strip_prefix('[') {
            Some(rest) => rest
                .split_once(']')
                .ok_or("the `[` before the flags is not closed")?,
            None => ("", self.text.as_str()),
        };
        let split = |text| shlex::split(text).ok_or("a quote is not closed");
        let wants = split(rest)?
            .iter()
            .map(|word| want(word))
            .collect::<Result<Vec<_>, _>>()?;
        if wants.is_empty() {
            return Err("nothing is expected; add something such as `exit=0`".to_owned());
        }
        let mut flags = split(flags)?;
        flags.extend(self.listing.map(|number| format!("--listing={number}")));
        Ok((flags, wants))
    }
}

fn want(word: &str) -> Result<Want, String> {
    let (name, value) = word
        .split_once('=')
        .ok_or_else(|| format!("`{word}` is not of the form key=value"))?;
    let key = key(name).ok_or_else(|| unknown_key(name))?;
    let is_fit = match key {
        ExpectKey::Verdict(_) => ["holds", "violated", "unknown"]
            .contains(&value)
            .then_some(())
            .ok_or("holds, violated or unknown"),
        ExpectKey::Final(_)
        | ExpectKey::Output
        | ExpectKey::Outputs
        | ExpectKey::Mentions
        | ExpectKey::Member(_) => Ok(()),
        ExpectKey::WithinBound => Property::named(value)
            .map(drop)
            .ok_or("a property, such as mutual-exclusion"),
        ExpectKey::Coincide(_) => pair_of_lines(value)
            .map(drop)
            .ok_or("two lines, as in 12/20"),
        _ => value.parse::<u64>().map(drop).map_err(|_| "a whole number"),
    };
    is_fit.map_err(|wanted| format!("`{name}` takes {wanted}, and not `{value}`"))?;
    Ok(Want {
        key,
        name: name.to_owned(),
        value: value.to_owned(),
    })
}

pub fn pair_of_lines(text: &str) -> Option<(u64, u64)> {
    let (one, other) = text.split_once('/')?;
    one.parse().ok().zip(other.parse().ok())
}

fn key(name: &str) -> Option<ExpectKey> {
    match name.split_once('.') {
        Some(("final", names)) => Some(ExpectKey::Final(
            names.split('/').map(str::to_owned).collect(),
        )),
        Some(("most", line)) => line.parse().ok().map(ExpectKey::Most),
        Some(("steps", property)) => Property::named(property).map(ExpectKey::Steps),
        _ => PLAIN_KEYS
            .into_iter()
            .find(|(plain, _)| *plain == name)
            .map(|(_, key)| key)
            .or(Property::named(name).map(ExpectKey::Verdict)),
    }
}

fn unknown_key(name: &str) -> String {
    let properties = Property::ALL.iter().map(|property| property.name());
    let known = Vec::from_iter(properties.chain(PLAIN_KEYS.map(|(plain, _)| plain)).chain([
        "final.NAME",
        "steps.PROPERTY",
        "most.LINE",
    ]));
    match known
        .iter()
        .find(|known| strsim::damerau_levenshtein(known, name) <= 2)
    {
        Some(meant) => format!("`{name}` is no key; did you mean `{meant}`?"),
        None => format!("`{name}` is no key; the keys are {}", words::and(known)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_lines_in_every_style_of_comment() {
        let text = "// expect a=1\n  # expect b=2\n/* expect c=3 */\n/*\n * expect d=4\nexpect e=5\nexpect no more\n*/\n\
                    expect f=6\nx = 1 // expect g=7\n// expected h=8\n// see a/*b\nexpect i=9\n";
        let found = Vec::from_iter(
            in_file("a.conc", text.as_bytes())
                .into_iter()
                .map(|it| (it.line, it.text)),
        );
        assert_eq!(
            found,
            [(1, "a=1"), (2, "b=2"), (3, "c=3"), (5, "d=4"), (6, "e=5")]
                .map(|(at, text)| (at, text.to_owned()))
        );
    }
}
