//! Bytes to text: encodings, files and spans.

mod files;
mod loader;

pub use files::{FileId, Location, SourceFile, Sources, Span};
pub use loader::{ImportError, Loader};
