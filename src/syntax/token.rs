//! Tokens: those that the lexer finds, and those that the layout pass makes for the grammar.

use super::lexer;
use crate::source::Span;
use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0B\x0C\u{A0}\u{AD}\u{2000}-\u{200F}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+")]
pub enum Kind {
    /// Any word: whether it is a keyword depends on where it stands.
    #[regex(r"[a-zA-Z_]|[^\x00-\x7F]", lexer::word, priority = 0)]
    Word,
    #[regex("[0-9]", lexer::number)]
    Integer,
    #[regex("[\"“”„]", lexer::text)]
    Text,
    #[regex("['‘’]", lexer::character)]
    Character,
    /// `...`, or `... prose ...`.
    #[regex(r"\.\.\.|[…⋯⋮]", lexer::dots)]
    Dots,
    #[token("//", lexer::line_comment)]
    #[token("/*", lexer::block_comment)]
    #[token("#", lexer::hash)]
    Comment,
    #[token("\n")]
    LineEnd,
    /// A backslash that joins two lines.
    #[token("\\\n")]
    Splice,

    #[token("(")]
    LeftRound,
    #[token(")")]
    RightRound,
    #[token("[")]
    LeftSquare,
    #[token("]")]
    RightSquare,
    #[token("{")]
    LeftCurly,
    #[token("}")]
    RightCurly,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(".", lexer::dot)]
    Dot,
    #[token("..")]
    DotDot,
    #[token("?")]
    Question,
    #[token("+")]
    Plus,
    #[regex("[-−–—‐‑]")]
    Minus,
    #[regex("[*×∗·⋅]")]
    Star,
    #[regex("[/÷]")]
    Slash,
    #[token("%")]
    Percent,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token("^")]
    Caret,
    #[token("~")]
    Tilde,
    #[token("!")]
    Bang,
    #[token("¬")]
    Not,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
    #[regex("&&|∧")]
    And,
    #[regex(r"\|\||[∨‖∥]")]
    Or,
    #[token("==")]
    EqualEqual,
    #[token("=")]
    Equal,
    #[regex("!=|<>|≠|=\u{338}|\u{338}=")]
    NotEqual,
    #[regex("[<⟨\u{2329}\u{3008}‹]")]
    Less,
    #[regex("<=|[≤⩽]")]
    LessEqual,
    #[regex("[>⟩\u{232A}\u{3009}›]")]
    Greater,
    #[regex(">=|[≥⩾]")]
    GreaterEqual,
    /// The last two are the left arrows of the Symbol and Wingdings fonts, as slides paste them.
    #[regex(":=|[←⟵≔\u{F0AC}\u{F0DF}]")]
    Assign,
    /// `+=` and its like.
    #[regex(r"([-−–+*/%&|^]|<<|>>)=")]
    Update,
    /// `++` or `--`.
    #[regex(r"\+\+|[-−–][-−–]")]
    Increment,
    #[regex("[-−–]>|[→⟶]")]
    Arrow,

    // Found by the lexer's callbacks.
    Define,
    Include,
    Real,
    UnclosedText,
    UnclosedComment,
    Stray,
    EndOfFile,

    // Made by the phrase pass.
    Mark,

    // Made by the layout pass; the grammar shows where each stands.
    Open,
    Close,
    End,
    Broken,
    Label,
    TypeName,
    RangeType,
    Modifier,
    Declare,
    Function,
    Command,
    Prose,
    Placeholder,
    CommentMark,
    ForRange,
    Arm,
    Family,
    Truth,
    Null,
    Cast,
    New,
    Atomic,
    Await,
    Break,
    Chan,
    Cobegin,
    Continue,
    Cout,
    Critical,
    Do,
    DownTo,
    Else,
    Enum,
    Eventually,
    For,
    Forever,
    If,
    Import,
    Invariant,
    LeadsTo,
    Option,
    Priority,
    Process,
    Range,
    Receive,
    Record,
    Return,
    Send,
    Skip,
    Step,
    SuchThat,
    Typedef,
    Until,
    While,
}

impl Kind {
    /// Whether it is a sign that stands between two operands.
    pub fn is_binary(self) -> bool {
        use Kind::*;
        self.is_comparison()
            || matches!(self, Plus | Minus | Star | Slash | Percent | Ampersand | Bar | Caret)
            || matches!(self, ShiftLeft | ShiftRight | And | Or)
    }

    pub fn is_comparison(self) -> bool {
        use Kind::*;
        matches!(self, EqualEqual | Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }

    /// Whether a line that ends in it goes on. `<` and `>` may bracket an atomic action instead.
    pub fn wants_more(self) -> bool {
        use Kind::*;
        (self.is_binary() && !matches!(self, Less | Greater))
            || matches!(self, Assign | Update | Comma | Question | LeftRound | LeftSquare)
    }
}

/// A token in its place on the page.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
    /// From 0, with tabs expanded.
    pub column: u32,
    /// The column of the first statement on its line.
    pub indent: u32,
    /// The label at the start of its line.
    pub label: Option<LineLabel>,
}

#[derive(Clone, Copy, Debug)]
pub struct LineLabel {
    pub span: Span,
    /// Its first letter, which is the same throughout a process.
    pub initial: char,
    pub column: u32,
    /// The columns between the label and its statement.
    pub gap: u32,
}

impl<'a> Token<'a> {
    /// Whether it is this word, in any case.
    pub fn is(&self, word: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    /// Whether it is of this kind, and on the same line as the token before.
    pub fn follows_as(&self, kind: Kind) -> bool {
        self.kind == kind && !self.starts_line
    }

    /// Whether `next` comes with no space between.
    pub fn touches(&self, next: &Token) -> bool {
        self.span.end == next.span.start
    }

    /// The empty span just after it.
    pub fn after(&self) -> Span {
        Span { start: self.span.end, ..self.span }
    }

    /// The empty span just before it.
    pub fn before(&self) -> Span {
        Span { end: self.span.start, ..self.span }
    }
}

/// A token as the grammar sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terminal<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The tokens from the first up to the end of its line. Looking ahead is bounded, so that time stays linear in the
/// length of a file that is all one line.
pub fn rest_of_line<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    const LOOK_AHEAD: usize = 120;
    let length = tokens.iter().skip(1).take(LOOK_AHEAD).take_while(|token| !token.starts_line).count();
    &tokens[..tokens.len().min(length + 1)]
}
