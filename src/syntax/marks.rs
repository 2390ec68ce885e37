//! The words of the critical and non-critical marks, in English, Italian and Spanish.

use super::ast::Mark;

const CRITICAL: &[&str] = &["critical", "critica", "critico", "crítica", "crítico"];
const NEGATIONS: &[&str] = &["non", "no", "not", "outside", "fuori", "fuera"];
const REMAINDER: &[&str] = &["remainder", "restante", "rimanente"];
const SECTION: &[&str] =
    &["section", "region", "code", "sezione", "regione", "codice", "sección", "seccion", "región", "código", "codigo"];

/// The mark whose words a name or a phrase holds: `some_non_critical_code`, `criticalSection`, `sezione critica 2`.
pub fn mark_in(text: &str) -> Option<Mark> {
    let words = words(text);
    if let Some(mark) = bracket_mark(&words) {
        return Some(mark);
    }
    let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    match words.iter().position(|word| CRITICAL.contains(&word.as_str())) {
        Some(at) if words[..at].iter().any(|word| NEGATIONS.contains(&word.as_str())) => Some(Mark::NonCritical),
        Some(_) => Some(Mark::Critical),
        None => (has(REMAINDER) && (has(SECTION) || words.len() == 1)).then_some(Mark::NonCritical),
    }
}

/// The mark that a text spells when it holds nothing else but punctuation: `!!critical-section!!`.
pub fn exact_mark(text: &str) -> Option<Mark> {
    mark_in(text).filter(|_| is_mark_phrase(text) || bracket_mark(&words(text)).is_some())
}

/// The marks that are written `[enter cs]` and `[exit cs]`.
fn bracket_mark(words: &[String]) -> Option<Mark> {
    match words {
        [verb, section] if section == "cs" && verb == "enter" => Some(Mark::Critical),
        [verb, section] if section == "cs" && verb == "exit" => Some(Mark::NonCritical),
        _ => None,
    }
}

/// Whether a text has words, and each is one of a mark's.
pub(super) fn is_mark_phrase(text: &str) -> bool {
    let words = words(text);
    !words.is_empty() && words.iter().all(|word| mark_words().any(|known| known == word))
}

/// The words in lower case, parted at anything but a letter, at a rise to upper case, and inside `noncritical`.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower_case = false;
    // An accent may be a character of its own, after its letter.
    for letter in text.chars().filter(|&letter| letter != '\u{301}') {
        if !letter.is_alphabetic() || (after_lower_case && letter.is_uppercase()) {
            spaced.push(' ');
        }
        if letter.is_alphabetic() {
            spaced.extend(letter.to_lowercase());
        }
        after_lower_case = letter.is_lowercase();
    }
    spaced.split_whitespace().flat_map(|word| parted(word).unwrap_or(vec![word])).map(str::to_owned).collect()
}

/// The marks' words that one word is made of, such as `noncritical` and `sezionecritica`.
fn parted(mut word: &str) -> Option<Vec<&str>> {
    let mut parts = Vec::new();
    while !word.is_empty() {
        let part = mark_words().filter(|part| word.starts_with(part)).max_by_key(|part| part.len())?;
        parts.push(part);
        word = &word[part.len()..];
    }
    Some(parts)
}

fn mark_words() -> impl Iterator<Item = &'static str> {
    [CRITICAL, NEGATIONS, REMAINDER, SECTION].into_iter().flatten().copied()
}

/// The mark that a phrase is one slip away from, as `critcal section` is.
pub(super) fn near_mark(text: &str) -> Option<String> {
    // Shorter words, such as `node` for `code`, are names in their own right.
    const SHORTEST: usize = 6;
    let words = words(text);
    let mended = |word: &String| {
        let is_near = |known: &&str| {
            word.len() >= SHORTEST && word.len() <= known.len() + 2 && strsim::osa_distance(word, known) == 1
        };
        mark_words().find(|known| known == word).or_else(|| mark_words().find(is_near))
    };
    let meant = words.iter().map(mended).collect::<Option<Vec<_>>>()?.join(" ");
    (words.len() > 1 && meant != words.join(" ") && mark_in(&meant).is_some()).then_some(meant)
}
