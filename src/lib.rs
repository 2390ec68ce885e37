//! Runs textbook concurrency pseudocode as it is written, and checks every interleaving.
#![allow(dead_code, unused_imports)] // SCAFFOLD: until every layer is wired together

mod analysis;
mod bytecode;
mod compile;
mod diagnostic;
mod explore;
mod schedule;
mod settings;
mod source;
mod syntax;
mod threads;
mod verdict;
mod vm;
