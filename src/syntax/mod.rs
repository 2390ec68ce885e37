//! The lexer, the token passes, the parser and the syntax tree.
