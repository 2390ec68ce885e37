//! Bytes to text: encodings, files and spans.

mod decode;
mod files;
mod loader;

pub use decode::{MAX_FILE_BYTES, Refusal, decode};
pub use files::{FileId, SourceFile, Sources, Span};
pub use loader::{ImportError, Loader};
