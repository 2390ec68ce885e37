//! The ASCII and the one-line formats, written by codespan-reporting.

use super::excerpt::{Excerpt, printable};
use crate::diagnostic::Diagnostic;
use codespan_reporting::diagnostic::{self as codespan, Label, LabelStyle, Severity};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config, DisplayStyle};

pub fn render(diagnostic: &Diagnostic, excerpt: &Excerpt, advice: String, colour: bool) -> String {
    write(diagnostic, excerpt, DisplayStyle::Rich, advice, colour)
}

pub fn render_short(diagnostic: &Diagnostic, excerpt: &Excerpt, colour: bool) -> String {
    write(diagnostic, excerpt, DisplayStyle::Short, String::new(), colour)
}

fn write(
    diagnostic: &Diagnostic,
    excerpt: &Excerpt,
    display_style: DisplayStyle,
    advice: String,
    colour: bool,
) -> String {
    let mut report = codespan::Diagnostic::new(if diagnostic.is_error() { Severity::Error } else { Severity::Warning })
        .with_code(diagnostic.code.id)
        .with_message(printable(&diagnostic.message));
    let mut files = SimpleFiles::new();
    for file in excerpt.files.iter().filter(|file| matches!(display_style, DisplayStyle::Short) || !file.is_blank()) {
        let id = files.add(&file.name, &file.text);
        report.labels.extend(file.labels.iter().map(|label| {
            let style = if label.is_primary { LabelStyle::Primary } else { LabelStyle::Secondary };
            Label::new(style, id, label.range.clone()).with_message(&label.text)
        }));
    }
    if !advice.is_empty() {
        report.notes.push(format!("help: {}", advice.replace('\n', "\n      ")));
    }
    // The excerpt holds no lines but the labelled ones, so no others may be shown.
    let config = Config {
        display_style,
        chars: Chars::ascii(),
        start_context_lines: 0,
        end_context_lines: 0,
        ..Config::default()
    };
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    term::emit_to_write_style(&mut buffer, &config, &files, &report).expect("the labels lie within the excerpt");
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}
