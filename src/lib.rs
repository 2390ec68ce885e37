//! Runs textbook concurrency pseudocode as it is written, and checks every interleaving.
#![allow(dead_code, unused_imports)] // SCAFFOLD: until every layer is wired together

mod analysis;
mod diagnostic;
mod settings;
mod source;
mod syntax;
