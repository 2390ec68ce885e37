//! Names, types, sharing and lints: turns many spellings into few meanings.

pub mod ir;
pub mod stdlib;

use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{FileId, Loader, Sources, Span};

/// What the command line adds to a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `-D N=4`: supplies or overrides a `const` or a `#define`.
    pub defines: Vec<(String, String)>,
    /// Settings given as flags, already validated. They win over `option` lines.
    pub settings: Vec<(String, String)>,
    /// The codes of warnings to leave out.
    pub allow: Vec<String>,
    pub deny_warnings: bool,
    /// When set, `option` lines count only in these files, such as a teacher's harness.
    pub trusted_options: Option<Vec<FileId>>,
    /// The program will not be run, so a library in which nothing runs is no error.
    pub check_only: bool,
}

#[derive(Clone, Debug)]
pub struct Analysis {
    /// None if there is an error.
    pub unit: Option<ir::Unit>,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Filled even when there are errors.
    pub uses: Vec<NameUse>,
}

/// One mention of a name, for an editor's hover and go-to-definition.
#[derive(Clone, Debug)]
pub struct NameUse {
    pub span: Span,
    pub definition: Span,
    /// Such as "shared int turn".
    pub description: String,
}

/// Reads the roots and what they import as one program.
pub fn analyse(sources: &mut Sources, roots: &[FileId], options: &Options, loader: &mut dyn Loader) -> Analysis {
    let _ = (sources, roots, options, loader); // SCAFFOLD: until the lowering lands
    Analysis { unit: None, diagnostics: Vec::new(), uses: Vec::new() }
}
