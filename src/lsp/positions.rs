//! Between the compiler's byte offsets and the editor's lines and UTF-16 columns.

use serde::{Deserialize, Serialize};

use crate::source::SourceFile;

/// Both from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    pub fn touches(self, other: Range) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

/// Where each of the compiler's lines starts in the editor. They differ, since the compiler drops a byte-order mark
/// and ends a line at more characters than an editor does. The default is for a file in which they do not.
#[derive(Clone, Debug, Default)]
pub struct Lines(Vec<Position>);

impl Lines {
    pub fn of(text: &str) -> Lines {
        let mut starts = vec![Position { line: 0, character: u32::from(text.starts_with('\u{FEFF}')) }];
        let mut here = Position::default();
        for (at, letter) in text.char_indices() {
            let rest = &text[at..];
            here = match letter {
                '\r' | '\n' if !rest.starts_with("\r\n") => Position { line: here.line + 1, character: 0 },
                _ => Position { character: here.character + letter.len_utf16() as u32, ..here },
            };
            let ends_line = matches!(letter, '\n' | '\r' | '\u{B}' | '\u{85}' | '\u{2028}' | '\u{2029}');
            if ends_line && !rest.starts_with("\r\n") && !rest.starts_with("\r\r\n") {
                starts.push(here);
            }
        }
        Lines(starts)
    }

    fn start(&self, line: u32) -> Position {
        self.0.get(line as usize - 1).copied().unwrap_or(Position { line: line - 1, character: 0 })
    }

    pub fn position(&self, file: &SourceFile, offset: u32) -> Position {
        let line = file.location(offset).line;
        let before = file.text.get(file.line_range(line).start..offset as usize).unwrap_or_default();
        let start = self.start(line);
        Position { character: start.character + before.encode_utf16().count() as u32, ..start }
    }

    /// A position past the end of its line stands for that end.
    pub fn offset(&self, file: &SourceFile, position: Position) -> u32 {
        let line = self.0.partition_point(|&start| start <= position).max(1) as u32;
        let (mut character, bytes) = (self.start(line).character, file.line_range(line));
        let reached = file.line(line).char_indices().find(|(_, letter)| {
            character += letter.len_utf16() as u32;
            character > position.character
        });
        reached.map_or(bytes.end, |(at, _)| bytes.start + at) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    #[test]
    fn places_agree_with_the_editor_whatever_ends_the_lines() {
        let text = "\u{FEFF}a ← 😀 b\r\nc\u{2028}d\r\r\ne\rf\n";
        let (mut sources, lines) = (Sources::default(), Lines::of(text));
        let id = sources.load("a.conc", text.as_bytes()).unwrap();
        let file = sources.file(id);
        for (letter, line, character) in [('a', 0, 1), ('b', 0, 8), ('c', 1, 0), ('d', 1, 2), ('e', 3, 0), ('f', 4, 0)]
        {
            let (offset, position) = (file.text.find(letter).unwrap() as u32, Position { line, character });
            assert_eq!(lines.position(file, offset), position, "{letter}");
            assert_eq!(lines.offset(file, position), offset, "{letter}");
        }
        assert_eq!(lines.offset(file, Position { line: u32::MAX, character: u32::MAX }), file.text.len() as u32);
    }
}
