//! The tests that use concvm from outside. They are one binary, since each costs a link.

mod api;
mod command_line;
mod debugger;
mod documents;
mod examples;
mod expand;
mod expectations;
mod explorer;
mod grading;
mod json;
mod large_searches;
mod layers;
mod limits;
mod listings;
mod lsp;
mod manual;
mod pages;
mod pascal;
mod passes;
mod pictures;
mod readings;
mod reports;
mod sampling;
mod support;
mod threads;
mod unbounded;
