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
    let lists = [CRITICAL, NEGATIONS, REMAINDER, SECTION];
    !words.is_empty() && words.iter().all(|word| lists.iter().any(|list| list.contains(&word.as_str())))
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
    let spaced = spaced.replace("noncritic", "non critic").replace("criticalsection", "critical section");
    spaced.split_whitespace().map(str::to_owned).collect()
}
