//! How imported files are found, so that the compiler itself does no I/O.

/// Why an import could not be read, as a phrase such as "there is no such file".
pub type ImportError = String;

/// Finds the files that `import "file.conc"` names.
pub trait Loader {
    /// The name and bytes of `path`, as imported by the file named `importer`.
    /// One file always gets one name, however the path to it is spelt.
    fn load(&mut self, importer: &str, path: &str) -> Result<(String, Vec<u8>), ImportError>;
}
