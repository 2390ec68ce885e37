//! Adds a file's bytes to the sources, or says why they are no program.

use super::Diagnostic;
use crate::source::{FileId, Sources};

impl Sources {
    /// Decodes and adds a file. One that is refused is added empty, so that its diagnostic has a place.
    pub fn load(&mut self, name: &str, bytes: &[u8]) -> Result<FileId, Diagnostic> {
        Ok(self.add(name, String::from_utf8_lossy(bytes).into_owned(), false)) // SCAFFOLD
    }
}
