//! The modules of `stdlib/`, built into the binary.

/// Each module's name, as `import` spells it, and its text.
pub const MODULES: &[(&str, &str)] = &[];
