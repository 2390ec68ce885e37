//! Names, types, sharing and lints: turns many spellings into few meanings.

pub mod ir;
