//! How far a line is indented, with labels in the margin or among the statements.

use super::Layout;
use crate::syntax::token::{Kind, Token};

/// The start of a statement that takes a body.
#[derive(Clone, Copy)]
pub struct Header {
    /// Its first token.
    pub index: usize,
    pub role: Role,
    /// Whether C would read it too, and give it a body of one statement.
    pub c_like: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A process, a function, a monitor or a class.
    Definition,
    Loop,
    Other,
}

impl Layout<'_, '_> {
    pub(super) fn header(&self, role: Role) -> Header {
        Header { index: self.at, role, c_like: false }
    }

    /// The indentation of a token's line: that of its label, unless the label is in the margin.
    pub(super) fn indent(&self, token: &Token) -> u32 {
        token.label.map(|label| label.column).filter(|&column| column >= self.margin).unwrap_or(token.indent)
    }

    /// Whether only an opening bracket or its like stands before the token, so that the token's own column counts.
    fn follows_opener(&self, index: usize) -> bool {
        let Some(before) = index.checked_sub(1).map(|before| self.tokens[before]) else { return false };
        let opens = matches!(before.kind, Kind::LeftCurly | Kind::Less | Kind::Or | Kind::Semicolon);
        !self.tokens[index].starts_line && (opens || before.is_any(&["co", "cobegin", "parbegin", "begin"]))
    }

    /// The column that a header's body must start to the right of.
    pub(super) fn header_indent(&self, header: Header) -> u32 {
        let token = self.tokens[header.index];
        let stands_first = self.follows_opener(header.index) && self.tokens[header.index - 1].starts_line;
        if stands_first { token.column } else { self.indent(&token) }
    }

    /// The column that later lines of a body must stay to the right of. It may be beyond [`Self::header_indent`], since
    /// a line under the header's own first word is no part of its body.
    pub(super) fn body_edge(&self, header: Header, first: &Token) -> u32 {
        let token = self.tokens[header.index];
        let own = if self.follows_opener(header.index) { token.column } else { token.indent };
        own.min(self.indent(first).saturating_sub(1)).max(self.header_indent(header))
    }

    /// Whether two lines differ only by the length of their labels, as `p9: a` and `p10: b` do.
    pub(super) fn level_by_labels(&self, header: Header, token: &Token) -> bool {
        let labels = self.tokens[header.index].label.zip(token.label);
        labels.is_some_and(|(above, below)| above.column == below.column && above.gap == below.gap)
    }

    /// Whether the token at `index` starts a line that can be the first of a header's body.
    pub(super) fn starts_body(&self, header: Header, index: usize) -> bool {
        let token = self.token(index);
        let by_statement = token.label.is_some() && token.indent > self.tokens[header.index].indent;
        token.starts_line
            && token.kind != Kind::EndOfFile
            && !self.level_by_labels(header, &token)
            && (self.indent(&token) > self.header_indent(header) || by_statement)
    }

    /// Learns from the first line of a body which labels are in the margin, and gives the margin for after the body:
    /// labels that only line up with their header say nothing of those in the blocks round it.
    pub(super) fn find_margin(&mut self, header: Header, first: &Token) -> u32 {
        let outer = self.margin;
        match first.label {
            Some(label) if label.column <= self.header_indent(header) => {
                let lines_up = self.tokens[header.index].label.is_some() || label.column == self.header_indent(header);
                self.margin = self.margin.max(label.column + 1);
                if lines_up {
                    return outer;
                }
            }
            _ if self.depth == 1 => {
                self.margin = self.margin.max(first.label.map_or(first.indent, |label| label.column))
            }
            _ => {}
        }
        self.margin
    }
}
