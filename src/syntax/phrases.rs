//! The first token pass: joins fixed phrases into one token, and lifts labels off the starts of lines.

use super::keywords::{BASIC_TYPES, CLOSERS, OPERATOR_WORDS};
use super::marks::{exact_mark, is_mark_phrase};
use super::token::{Kind, LineLabel, Token, rest_of_line};

/// Words that are one name when hyphens join them.
const HYPHENATED: &[&str] = &["test-and-set", "fetch-and-add", "compare-and-swap"];

/// Two words that are one name.
const PAIRS: &[(&str, &str, &str)] = &[
    ("initialization", "code", "initialization_code"),
    ("initialisation", "code", "initialization_code"),
    ("binary", "semaphore", "binary_semaphore"),
    ("disable", "interrupts", "disable_interrupts"),
    ("enable", "interrupts", "enable_interrupts"),
];

/// The most tokens in a mark: `non - critical - code - section`.
const LONGEST_MARK: usize = 7;

pub fn join_phrases<'a>(text: &'a str, tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut joined = Vec::with_capacity(tokens.len());
    let mut rest = tokens;
    while let Some(first) = rest.first() {
        let length = 1 + rest[1..].iter().take(2 * LONGEST_MARK).take_while(|token| !token.starts_line).count();
        let (length, kind, text) = phrase(text, &rest[..length]).unwrap_or((1, first.kind, first.text));
        joined.push(Token { kind, text, span: first.span.to(rest[length - 1].span), ..*first });
        rest = &rest[length..];
    }
    for at in 0..joined.len() {
        respell(&mut joined[at..]);
    }
    joined
}

/// Gives the few tokens that start here their usual spelling.
fn respell(tokens: &mut [Token]) {
    match tokens {
        // `int const n` is `const int n`.
        [ty, modifier, name, ..]
            if ty.is_any(BASIC_TYPES)
                && modifier.is_any(&["const", "volatile", "shared", "atomic", "entry", "function"])
                && !modifier.starts_line
                && name.follows_as(Kind::Word)
                && !name.is_any(CLOSERS) =>
        {
            std::mem::swap(&mut ty.text, &mut modifier.text)
        }
        // `arecv(*)` is `arecv(ANY)`.
        [callee, open, star, close, ..]
            if callee.kind == Kind::Word
                && [open.kind, star.kind, close.kind] == [Kind::LeftRound, Kind::Star, Kind::RightRound] =>
        {
            (star.kind, star.text) = (Kind::Word, "ANY")
        }
        _ => {}
    }
}

/// The phrase that starts a line's remaining tokens: how many it takes, and the kind and text of what it becomes.
fn phrase<'a>(text: &'a str, line: &[Token<'a>]) -> Option<(usize, Kind, &'a str)> {
    match line {
        [open, verb, section, close, ..]
            if open.kind == Kind::LeftSquare && section.is("cs") && close.kind == Kind::RightSquare =>
        {
            let spelt = &text[open.span.to(close.span).range()];
            exact_mark(spelt).map(|_| (4, Kind::Mark, spelt))
        }
        [word, dots, ..] if word.kind == Kind::Word && dots.kind == Kind::Dots && word.touches(dots) => {
            (!word.is_any(&["else", "do", "then", "repeat", "forever"])).then_some((2, Kind::Word, word.text))
        }
        _ => joined_name(line).or_else(|| mark(text, line)),
    }
}

fn joined_name<'a>(line: &[Token<'a>]) -> Option<(usize, Kind, &'a str)> {
    match line {
        [a, hyphen, and, other, b, ..] if hyphen.kind == Kind::Minus && and.is("and") && other.kind == Kind::Minus => {
            let spelt = format!("{}-and-{}", a.text, b.text);
            HYPHENATED.iter().find(|name| name.eq_ignore_ascii_case(&spelt)).map(|&name| (5, Kind::Word, name))
        }
        [a, b, ..] => PAIRS.iter().find(|pair| a.is(pair.0) && b.is(pair.1)).map(|pair| (2, Kind::Word, pair.2)),
        _ => None,
    }
}

/// A mark's words, bare or between stars, angle brackets or square brackets.
fn mark<'a>(text: &'a str, line: &[Token<'a>]) -> Option<(usize, Kind, &'a str)> {
    let closer = match line[0].kind {
        Kind::Star => Some(Kind::Star),
        Kind::Less => Some(Kind::Greater),
        Kind::LeftSquare => Some(Kind::RightSquare),
        _ => None,
    };
    let openers = closer.map_or(0, |_| line.iter().take_while(|token| token.kind == line[0].kind).count());
    let words = &line[openers..];
    let in_mark = |(at, token): &(usize, &Token)| match token.kind {
        Kind::Word => !token.is("not") && is_mark_phrase(token.text),
        Kind::Minus => *at > 0 && words[at - 1].touches(token),
        _ => false,
    };
    let count = words.iter().enumerate().take(LONGEST_MARK).take_while(in_mark).count();
    if count < 2 || words[count - 1].kind != Kind::Word {
        return None;
    }
    let spelt = &text[words[0].span.to(words[count - 1].span).range()];
    exact_mark(spelt)?;
    let after = match (closer, &words[count..]) {
        (Some(closer), after) => {
            let closers = after.iter().take(openers).take_while(|token| token.kind == closer).count();
            (closers == openers).then_some(closers)?
        }
        (None, [open, close, ..]) if open.kind == Kind::LeftRound && close.kind == Kind::RightRound => 2,
        (None, [number, ..]) if number.kind == Kind::Integer => 1,
        (None, _) => 0,
    };
    Some((openers + count + after, Kind::Mark, spelt))
}

/// How many tokens the label at the start of a statement takes, if there is one.
pub fn label_length(tokens: &[Token], is_type: impl Fn(&str) -> bool) -> Option<usize> {
    let [word, next, ..] = tokens else { return None };
    let letters = word.text.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let shaped = word.kind == Kind::Word && letters.len() < word.text.len() && letters.chars().all(char::is_alphabetic);
    if !shaped || next.starts_line {
        return None;
    }
    match next.kind {
        Kind::Colon => Some(2),
        Kind::Word if next.is_any(OPERATOR_WORDS) || is_type(word.text) => None,
        Kind::Word if next.is_any(CLOSERS) => (word.starts_line && next.is_any(&["until", "else"])).then_some(1),
        Kind::Word | Kind::Mark | Kind::Text | Kind::Dots => Some(1),
        // `P1 {` is more likely a process that lacks its keyword.
        Kind::LeftCurly => (word.text.starts_with(char::is_lowercase) && !is_type(word.text)).then_some(1),
        Kind::Less => {
            let last = rest_of_line(tokens).iter().rfind(|token| token.kind != Kind::Semicolon)?;
            (last.kind == Kind::Greater && !word.touches(next) && tokens.get(2)?.kind == Kind::Word).then_some(1)
        }
        _ => None,
    }
}

/// Moves each label that starts a line into the tokens of that line. One with no statement becomes `skip`.
pub fn lift_labels<'a>(tokens: &[Token<'a>], is_type: impl Fn(&str) -> bool) -> Vec<Token<'a>> {
    let mut lifted: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut bare = Vec::new();
    let mut at = 0;
    while let Some(&token) = tokens.get(at) {
        let starts_statement = token.starts_line
            && !lifted.last().is_some_and(|last| last.kind.wants_more() || last.is_any(OPERATOR_WORDS));
        let Some(length) = starts_statement.then(|| label_length(&tokens[at..], &is_type)).flatten() else {
            let line = lifted.last().filter(|_| !token.starts_line).unwrap_or(&token);
            lifted.push(Token { indent: line.indent, label: line.label, ..token });
            at += 1;
            continue;
        };
        let label_end = tokens[at + length - 1].column + tokens[at + length - 1].text.chars().count() as u32;
        at += length;
        let mut first = tokens[at];
        if first.starts_line || (first.kind == Kind::Semicolon && rest_of_line(&tokens[at..]).len() == 1) {
            bare.extend(first.starts_line.then_some(lifted.len()));
            let column = if first.starts_line { label_end + 1 } else { first.column };
            first = Token { kind: Kind::Skip, text: "skip", column, ..token };
        } else {
            at += 1;
        }
        let initial = token.text.chars().next().unwrap_or_default();
        let label =
            LineLabel { span: token.span, initial, column: token.column, gap: first.column.saturating_sub(label_end) };
        lifted.push(Token { starts_line: true, indent: first.column, label: Some(label), ..first });
    }
    for &at in bare.iter().rev() {
        align_bare_label(&mut lifted, at);
    }
    lifted
}

/// A label with no statement has no indentation of its own. It takes that of the line after, or at a block's end that
/// of the line before.
fn align_bare_label(tokens: &mut [Token], at: usize) {
    let (own, next) = (tokens[at], tokens[at + 1]);
    let Some(label) = own.label else { return };
    let goes_on = next.indent > label.column && !next.is_any(CLOSERS);
    let before = at.checked_sub(1).map_or(0, |before| tokens[before].indent);
    tokens[at].indent = own.indent.max(if goes_on { next.indent } else { before });
}
