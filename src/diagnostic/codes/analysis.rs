//! Codes of names, types and lints: from E100 and from W100.

codes! {}
