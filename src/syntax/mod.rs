//! The lexer, the token passes, the parser and the syntax tree.

pub mod ast;
mod marks;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources};
pub use marks::mark_in;

/// The words that can start a statement, for near misses.
pub const KEYWORDS: &[&str] = &[
    "atomic",
    "await",
    "begin",
    "break",
    "chan",
    "class",
    "cobegin",
    "coend",
    "const",
    "continue",
    "critical",
    "daemon",
    "elif",
    "else",
    "enum",
    "eventually",
    "for",
    "forever",
    "global",
    "if",
    "import",
    "invariant",
    "local",
    "loop",
    "monitor",
    "option",
    "parbegin",
    "parend",
    "procedure",
    "process",
    "program",
    "receive",
    "repeat",
    "return",
    "send",
    "shared",
    "skip",
    "struct",
    "thread",
    "typedef",
    "until",
    "var",
    "while",
];

/// Reads one file. The diagnostics are in source order.
pub fn parse(_sources: &Sources, _file: FileId) -> (ast::File, Vec<Diagnostic>) {
    (ast::File::default(), Vec::new()) // SCAFFOLD: until the grammar lands
}
