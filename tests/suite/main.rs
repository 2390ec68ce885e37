//! The tests that use concvm from outside. They are one binary, since each costs a link.

mod api;
mod command_line;
mod debugger;
mod documents;
mod explorer;
mod json;
mod layers;
mod limits;
mod pictures;
mod examples;
mod expectations;
mod grading;
mod json;
mod lsp;
mod manual;
mod reports;
mod support;
