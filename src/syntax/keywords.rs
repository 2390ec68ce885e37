//! The words that mean something in their place. Few of them are reserved.

/// The words that can start a statement, for near misses.
pub const KEYWORDS: &[&str] = &[
    "atomic",
    "await",
    "begin",
    "break",
    "chan",
    "class",
    "cobegin",
    "coend",
    "const",
    "continue",
    "critical",
    "daemon",
    "elif",
    "else",
    "enum",
    "eventually",
    "for",
    "forever",
    "global",
    "if",
    "import",
    "invariant",
    "local",
    "loop",
    "monitor",
    "option",
    "parbegin",
    "parend",
    "procedure",
    "process",
    "program",
    "receive",
    "repeat",
    "return",
    "send",
    "shared",
    "skip",
    "struct",
    "then",
    "thread",
    "typedef",
    "until",
    "var",
    "while",
];

/// The only words that cannot be names.
pub const RESERVED: &[&str] = &[
    "if", "then", "else", "elif", "while", "for", "do", "until", "return", "break", "continue", "await", "cobegin",
    "coend", "parbegin", "parend",
];

/// Words that end the statements before them.
pub const CLOSERS: &[&str] = &["else", "elif", "elsif", "elseif", "until", "end", "coend", "parend", "oc"];

pub const ELSE_IF: &[&str] = &["elif", "elsif", "elseif"];

pub const OPERATOR_WORDS: &[&str] = &["and", "or", "mod", "div", "leadsto"];

/// Words that head a function, and may stand before its result's type.
pub const FUNCTION_WORDS: &[&str] = &["procedure", "function", "entry", "operation", "proc", "def"];

/// Words before a definition that the tree records.
pub const MODIFIERS: &[&str] =
    &["const", "constant", "final", "shared", "global", "local", "static", "atomic", "daemon"];

/// Words before a definition that change nothing.
pub const IGNORED_MODIFIERS: &[&str] = &["var", "volatile", "private", "public", "protected", "extern", "inline"];

/// C's words for the size of an integer.
pub const INTEGER_SIZES: &[&str] = &["unsigned", "signed", "long", "short"];

pub const BASIC_TYPES: &[&str] = &["void", "int", "integer", "bool", "boolean", "char", "string"];

/// The types that may take `<T>`.
pub const CONTAINERS: &[&str] = &["queue", "fifoqueue", "stack", "list"];

pub const SYNCHRONISERS: &[&str] =
    &["semaphore", "sem", "binary_semaphore", "binarysemaphore", "binarysem", "mutex", "lock", "condition", "cond"];

/// Operations whose arguments need no brackets.
pub const COMMANDS: &[&str] = &["print", "println", "assert", "throw", "signal"];

/// The keyword that a word is one slip away from.
pub fn near_keyword(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    if KEYWORDS.contains(&word.as_str()) || word.len() > 12 {
        return None;
    }
    // Nearly every short name is one edit from `if`, so only its two letters swapped count.
    let is_near = |keyword: &&str| strsim::osa_distance(&word, keyword) == 1 && (word.len() > 2 || word == "fi");
    KEYWORDS.iter().copied().find(is_near)
}
