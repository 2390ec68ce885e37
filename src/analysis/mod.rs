//! Names, types, sharing and lints: turns many spellings into few meanings.

mod allow;
mod ast_edit;
pub mod ast_walk;
mod build;
mod checks;
mod desugar;
pub mod document;
mod errors;
mod exhaustive;
pub mod guard_conditions;
mod harness;
pub mod imports;
pub mod ir;
pub mod library;
mod limits;
mod lints;
mod lower;
mod lowered;
pub mod options;
mod pascal_advice;
pub mod readings;
mod resolve;
mod setup_order;
mod spellings;
pub mod stdlib;
#[cfg(test)]
mod tests;
pub mod walk;

use crate::diagnostic::codes::syntax::LABEL_AS_PROCESS;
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
    /// When set, these files are a teacher's harness, and the other roots a submission that must
    /// not meddle with it.
    pub harness: Option<Vec<FileId>>,
    /// The program will not be run, so a library in which nothing runs is no error.
    pub check_only: bool,
    /// `--copies NAME=N`.
    pub copies: Vec<(String, usize)>,
    pub rounds: Option<usize>,
}

#[derive(Default)]
pub struct Analysis {
    /// None if there is an error.
    pub unit: Option<ir::Unit>,
    /// The syntax trees that were lowered, each after those that it imports.
    pub files: Vec<imports::ParsedFile>,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// In source order.
    pub readings: Vec<readings::Reading>,
    pub variations: Vec<readings::Variation>,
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
pub fn analyse(
    sources: &mut Sources,
    roots: &[FileId],
    options: &Options,
    loader: &mut dyn Loader,
) -> Analysis {
    let (mut files, mut diagnostics) =
        imports::read(sources, roots, &options.defines, loader, stdlib::MODULES);
    desugar::apply(&mut files, sources, &mut diagnostics);
    let is_readable = !diagnostics.iter().any(Diagnostic::is_error);
    let mut meddling = Vec::new();
    if options.harness.is_some() {
        readings::skip_top_level_marks(&mut files);
    }
    let harness = options
        .harness
        .as_ref()
        .map(|own| harness::Harness::guard(own, &mut files, sources, &mut meddling));
    let (mut readings, mut lowering) = read_and_lower(&mut files, sources, options);
    diagnostics.retain(|it| *it.code != LABEL_AS_PROCESS || !readings.supplies_processes);
    // Text that could not be read may hold declarations, so anything said of the rest could be a
    // false alarm.
    if is_readable {
        lowering.diagnostics.append(&mut readings.diagnostics);
        // What meddles may also be defined twice or misused, and one message is enough.
        diagnostics.append(if meddling.is_empty() {
            &mut lowering.diagnostics
        } else {
            &mut meddling
        });
        lowering.unit.settings =
            options::settings(&files, options, harness.as_ref(), &mut diagnostics);
        setup_order::sort(&mut lowering.unit);
        let program = lowered::LoweredProgram::new(&lowering.unit, &lowering.annotations, sources);
        checks::check(&program, &mut diagnostics);
        harness
            .iter()
            .for_each(|harness| harness.check_start(&program, &mut diagnostics));
        if lowering.runs && !diagnostics.iter().any(Diagnostic::is_error) {
            lints::lint(&program, &mut diagnostics);
        }
    }
    pascal_advice::translate(&mut diagnostics, &files);
    allow::drop_allowed(&mut diagnostics, sources, &files, &options.allow);
    diagnostics
        .sort_by_key(|diagnostic| (diagnostic.primary.span.file, diagnostic.primary.span.start));
    diagnostics.dedup_by(|a, b| {
        a.code.id == b.code.id && a.primary.span == b.primary.span && a.message == b.message
    });
    if options.deny_warnings {
        diagnostics
            .iter_mut()
            .for_each(|diagnostic| diagnostic.severity = Severity::Error);
    }
    let unit = (!diagnostics.iter().any(Diagnostic::is_error)).then_some(lowering.unit);
    Analysis {
        unit,
        files,
        diagnostics,
        readings: readings.list,
        variations: readings.variations,
        uses: lowering.uses,
    }
}

/// Only the lowering can tell what is undefined. So a program with gaps is lowered twice.
fn read_and_lower(
    files: &mut Vec<imports::ParsedFile>,
    sources: &mut Sources,
    options: &Options,
) -> (readings::ReadingResults, lower::Lowering) {
    let mut readings = readings::ReadingResults::of_text(files, sources, options);
    let mut options = options.clone();
    options
        .defines
        .retain(|(name, _)| !readings.semaphores_defined.contains(name));
    let mut lowering = lower::lower(sources, files, &options);
    if readings.fill(&lowering.gaps, files, sources, &options) {
        lowering = lower::lower(sources, files, &options);
    }
    (readings, lowering)
}
