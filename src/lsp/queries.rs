//! What an editor is told about one compiled document.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::document::{Compiled, OWN_FILE};
use super::positions::{Position, Range};
use super::steps;
use crate::analysis::NameUse;
use crate::diagnostic::Diagnostic;
use crate::report::words;
use crate::source::Span;

/// More would only slow the editor down.
const MOST_DIAGNOSTICS: usize = 200;

#[derive(Clone, Copy)]
pub enum Severity {
    Error = 1,
    Warning = 2,
    Information = 3,
}

pub fn notice(range: Range, severity: Severity, code: &str, message: &str, related: Vec<Value>) -> Value {
    json!({
        "range": range,
        "severity": severity as u8,
        "code": code,
        "source": "concvm",
        "message": message.trim_end(),
        "relatedInformation": related,
    })
}

impl Compiled {
    /// The document's own, and the errors of other files that keep it from running.
    fn shown(&self) -> impl Iterator<Item = &Diagnostic> {
        let all = self.diagnostics.list.iter();
        all.filter(|diagnostic| diagnostic.primary.span.file == OWN_FILE || diagnostic.is_error())
            .take(MOST_DIAGNOSTICS)
    }

    pub fn notices(&self) -> Vec<Value> {
        self.shown().map(|diagnostic| self.notice_of(diagnostic)).collect()
    }

    fn notice_of(&self, diagnostic: &Diagnostic) -> Value {
        let (mut span, mut message) = (diagnostic.primary.span, format!("{}\n{}", diagnostic.message, diagnostic.help));
        let mut related = Vec::from_iter(diagnostic.secondary.iter().filter_map(|it| self.related(it.span, &it.text)));
        if span.file != OWN_FILE {
            let name =
                Path::new(&self.sources().file(span.file).name).file_name().unwrap_or_default().to_string_lossy();
            message = format!("in {name}, line {}: {message}", self.sources().location(span).line);
            related.splice(..0, self.related(span, &diagnostic.message));
            span = self.import_of(&name);
        }
        let severity = if diagnostic.is_error() { Severity::Error } else { Severity::Warning };
        notice(self.range(span), severity, diagnostic.code.id, &message, related)
    }

    /// The line that imports a file, or else the first.
    fn import_of(&self, name: &str) -> Span {
        let mut lines = self.sources().file(OWN_FILE).text.lines();
        let line = lines.position(|line| line.contains("import") && line.contains(name)).unwrap_or(0);
        self.line_span(OWN_FILE, line as u32 + 1)
    }

    pub fn quick_fixes(&self, range: Range) -> Value {
        let is_meant =
            |it: &&Diagnostic| it.primary.span.file == OWN_FILE && self.range(it.primary.span).touches(range);
        self.shown().filter(is_meant).filter_map(|diagnostic| self.quick_fix(diagnostic)).collect()
    }

    fn quick_fix(&self, diagnostic: &Diagnostic) -> Option<Value> {
        let quoted = |text| format!("`{}`", words::clipped(&words::one_line(text), 40));
        let title = match &diagnostic.edits[..] {
            [] => return None,
            [edit] if edit.replacement.is_empty() => format!("Remove {}", quoted(self.sources().text(edit.span))),
            [edit] if edit.span.start == edit.span.end && !edit.replacement.trim().is_empty() => {
                format!("Insert {}", quoted(&edit.replacement))
            }
            [edit] if !edit.replacement.trim().is_empty() => format!("Change to {}", quoted(&edit.replacement)),
            _ => format!("Mend: {}", diagnostic.message),
        };
        let mut changes = Map::new();
        for edit in &diagnostic.edits {
            let (uri, range) = self.place(edit.span)?;
            let edits = changes.entry(uri).or_insert(json!([])).as_array_mut()?;
            edits.push(json!({"range": range, "newText": edit.replacement}));
        }
        Some(json!({
            "title": title,
            "kind": "quickfix",
            "isPreferred": true,
            "diagnostics": [self.notice_of(diagnostic)],
            "edit": {"changes": changes},
        }))
    }

    /// A cursor just after a name counts as on it.
    fn name_at(&self, offset: u32) -> Option<&NameUse> {
        let around =
            self.uses.iter().filter(|it| it.span.file == OWN_FILE && (it.span.start..=it.span.end).contains(&offset));
        around.min_by_key(|it| (it.span.end == offset, it.span.range().len()))
    }

    pub fn definition(&self, position: Position) -> Value {
        self.name_at(self.offset(position)).and_then(|name| self.location(name.definition)).into()
    }

    pub fn hover(&self, position: Position) -> Value {
        let offset = self.offset(position);
        let name = self.name_at(offset).map(|name| {
            let file = self.sources().file(name.definition.file);
            let module = Path::new(&file.name).file_stem().filter(|_| file.built_in);
            let origin = module.map(|module| format!("\n\nFrom the built-in module `{}`.", module.display()));
            (name.span, format!("```conc\n{}\n```{}", name.description, origin.unwrap_or_default()))
        });
        let steps = self.program.as_ref().and_then(|program| steps::describe(&program.runtime.code, OWN_FILE, offset));
        let (spans, parts): (Vec<Span>, Vec<String>) = name.into_iter().chain(steps).unzip();
        let contents = json!({"kind": "markdown", "value": parts.join("\n\n")});
        spans.first().map(|&span| json!({"contents": contents, "range": self.range(span)})).into()
    }
}
