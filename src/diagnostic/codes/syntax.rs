//! Codes of reading and parsing: E001 to E099 and W001 to W099.

codes! {}
