//! A file's bytes, however it was saved, to text whose lines end in `\n`.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest file that is read. It is about a hundred thousand lines, and keeps the tokens of the worst file, one a
/// byte, well under a gigabyte.
pub const MAX_FILE_BYTES: usize = 4 << 20;

/// Why some bytes are no program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    TooLarge,
    /// What it is instead, as "a PDF".
    NotText(&'static str),
}

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"%PDF-", "a PDF"),
    (b"PK\x03\x04", "a Word or PowerPoint document, or an archive"),
    (b"\xD0\xCF\x11\xE0", "a Word or PowerPoint document"),
    (b"{\\rtf", "a rich-text document"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
];

pub fn decode(name: &str, bytes: &[u8]) -> Result<String, Refusal> {
    if let Some(&(_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(Refusal::NotText(what));
    }
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Refusal::TooLarge);
    }
    let (text, ..) = encoding_of(bytes).decode(bytes);
    if is_binary(&text) {
        return Err(Refusal::NotText("a binary file"));
    }
    // DOS ends a file with Ctrl-Z, and PowerPoint breaks a line with a vertical tab.
    let text = text.trim_end_matches('\u{1A}').replace("\r\r\n", "\n").replace("\r\n", "\n");
    let text = text.replace(['\r', '\u{B}', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
    Ok(without_markdown(&text, name.to_ascii_lowercase().ends_with(".md")).unwrap_or(text))
}

/// The encoding to use unless there is a byte-order mark.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero =
        |offset: usize| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// A few control characters may stray into a listing; a binary file is full of them.
fn is_binary(text: &str) -> bool {
    const FEWEST: usize = 8;
    let controls =
        text.chars().filter(|letter| letter.is_control() && !letter.is_whitespace() && *letter != '\u{1B}').count();
    (controls >= FEWEST && controls * 20 > text.len()) || text.contains("\0\0")
}

/// Empties the lines of Markdown's fences and of the prose round them, so that the others keep their numbers.
fn without_markdown(text: &str, is_document: bool) -> Option<String> {
    let is_fence = |line: &str| ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence));
    let before: Vec<&str> = text.split('\n').take_while(|line| !is_fence(line)).collect();
    let last = |sign: &str| before.iter().rposition(|line| line.contains(sign));
    if before.len() == text.split('\n').count() || last("/*") > last("*/") {
        return None;
    }
    let mut is_inside = false;
    let lines = text.split('\n').map(|line| {
        is_inside ^= is_fence(line);
        let is_dropped = is_fence(line) || (!is_inside && (is_document || is_prose(line)));
        if is_dropped { "" } else { line }
    });
    Some(lines.collect::<Vec<_>>().join("\n"))
}

/// Whether a line outside the fences is a sentence. Anything that could be code is kept, so none is lost in silence.
fn is_prose(line: &str) -> bool {
    let line = line.trim();
    let starts_as_prose = line.starts_with(|first: char| first.is_uppercase() || ['*', '>', '-'].contains(&first));
    let is_sentence =
        line.ends_with(['.', '?', '!', ':']) || (line.contains(' ') && !line.contains([';', '=', '←', '(']));
    starts_as_prose && is_sentence && !line.contains(['{', '}']) && !line.contains("*/")
}
