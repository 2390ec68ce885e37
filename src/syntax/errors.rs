//! The words of the syntax errors.

use super::foreign;
use super::keywords::RESERVED;
use super::token::{Kind, Terminal, Token};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::syntax::*;
use crate::source::Span;

/// Text of the program, on one line and short enough to quote.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}…", &line[..cut]),
        None => line,
    }
}

fn quoted(token: Token) -> String {
    format!("`{}`", excerpt(token.text))
}

/// The error for a token that is wrong wherever it stands.
pub fn unreadable(token: Token) -> Option<Diagnostic> {
    match token.kind {
        Kind::Real => Some(foreign::real_number(token)),
        Kind::UnclosedText | Kind::UnclosedComment => Some(unclosed(token, token.span)),
        Kind::Stray if ["⇐", "⇒"].contains(&token.text) => Some(foreign::channel_arrow(token)),
        Kind::Stray => {
            let code = token.text.chars().next().map_or(0, u32::from);
            let message = format!("the character `{}` (U+{code:04X}) means nothing here", token.text);
            Some(Diagnostic::new(&STRAY_CHARACTER, token.span, message).label("not part of the language").help(
                "Delete it. If it is part of a remark, start the remark with `//`.\nText pasted from a slide can bring \
                 bullets and other signs along.",
            ))
        }
        _ => None,
    }
}

/// Something else stands, or nothing, where `what` has to.
pub fn expected(what: &str, previous: Token, found: Token) -> Diagnostic {
    if let Some(error) = unreadable(found) {
        return error;
    }
    let help = format!("Write {what} after {}.", quoted(previous));
    if found.starts_line {
        return Diagnostic::new(&MALFORMED, previous.span, format!("the line stops short after {}", quoted(previous)))
            .label("something has to follow this")
            .help(help);
    }
    if found.is_any(RESERVED) {
        return Diagnostic::new(
            &MALFORMED,
            found.span,
            format!("{} is a keyword, so it cannot be a name", quoted(found)),
        )
        .label("a name has to stand here")
        .help(format!("Choose another name, such as `my_{}`.", found.text));
    }
    Diagnostic::new(&MALFORMED, found.span, format!("{} cannot follow {} here", quoted(found), quoted(previous)))
        .label("out of place")
        .help(help)
}

pub fn missing_value(previous: Token, found: Token) -> Diagnostic {
    if let Some(error) = unreadable(found) {
        return error;
    }
    let is_header = previous.is_any(&["if", "elif", "while", "until", "await"]);
    let (what, example) = if is_header {
        ("condition", "a test such as `turn == 1`")
    } else {
        ("value", "a number, a variable or a call")
    };
    let error =
        Diagnostic::new(&MISSING_VALUE, previous.span, format!("a {what} is missing after {}", quoted(previous)))
            .label(format!("this needs a {what} after it"));
    let help = match (previous.kind, found.kind) {
        (Kind::Equal, Kind::Less | Kind::Greater) if previous.touches(&found) => {
            let sign = format!("{}=", found.text);
            return error.help(format!("The comparison is written `{sign}`.")).edit(previous.span.to(found.span), sign);
        }
        (kind, other) if kind == other && kind != Kind::Word => format!("{} stands twice. Delete one.", quoted(found)),
        (Kind::LeftRound | Kind::LeftSquare, _) => format!("Write {example} between the brackets."),
        _ if is_header => format!("Write {example} after it."),
        _ => format!("Write {example} after {0}, or delete the {0}.", quoted(previous)),
    };
    if found.starts_line {
        error.help(help)
    } else {
        error.also(found.span, format!("{} cannot start one", quoted(found))).help(help)
    }
}

pub fn no_statement(token: Token) -> Diagnostic {
    if matches!(token.kind, Kind::RightRound | Kind::RightSquare) {
        return unopened(token);
    }
    unreadable(token).unwrap_or_else(|| {
        let assigns = matches!(token.kind, Kind::Equal | Kind::Assign | Kind::Update);
        Diagnostic::new(&MALFORMED, token.span, format!("a statement cannot start with {}", quoted(token)))
            .label("a statement starts here")
            .help(if assigns {
                "Write the variable that gets the value before it, as in `count = 0`."
            } else {
                "A statement starts with a variable, a call or a keyword such as `if`. Write what is missing before \
                 this, or delete it."
            })
    })
}

pub fn misplaced_keyword(token: Token) -> Diagnostic {
    Diagnostic::new(&UNOPENED, token.span, format!("this {} has no `if`", quoted(token)))
        .label("nothing before it takes this word")
        .help("It stands after a condition, as in `if turn = 1 then x := 0`.")
}

pub fn run_on(previous: Token, found: Token, is_statement: bool) -> Diagnostic {
    if is_statement && found.span.start >= previous.span.end + foreign::GUTTER {
        return foreign::columns(found.span);
    }
    if is_statement {
        return Diagnostic::new(&RUN_ON, found.span, "two statements stand on one line with no `;` between them")
            .label("the second starts here")
            .help("End the first with `;`, or put the second on a line of its own.")
            .edit(previous.after(), ";");
    }
    let help = match found.kind {
        _ if found.text == previous.text => format!("{} stands twice. Delete one.", quoted(found)),
        Kind::LeftCurly | Kind::Colon => {
            "Only a header takes a body: `if (…)`, `while (…)`, `process Name`, or at top level \
             `void name(…)`.\nWrite the keyword that is missing at the start of the line."
                .to_owned()
        }
        Kind::Comma => {
            "Part statements with `;`. To declare several variables, start with their type: `int a, b`.".to_owned()
        }
        Kind::DotDot => "A range is a type or what a `for` runs over: `var turn: 0..1`, `for i in 0..N-1`.".to_owned(),
        _ => format!(
            "The statement is complete after {}. If it goes on, an operator such as `=` or `+` is missing; if another \
             starts, a `;` is.",
            quoted(previous)
        ),
    };
    Diagnostic::new(&RUN_ON, found.span, format!("{} cannot follow {} here", quoted(found), quoted(previous)))
        .label("the statement cannot go on with this")
        .help(help)
}

pub fn in_brackets(previous: Token, found: Token) -> Diagnostic {
    let help = match found.kind {
        _ if found.text == previous.text => format!("{} stands twice. Delete one.", quoted(found)),
        Kind::Semicolon => "Between brackets, items are parted by commas.".to_owned(),
        _ => format!("Put an operator or a comma after {}, or close the bracket there.", quoted(previous)),
    };
    Diagnostic::new(
        &MALFORMED,
        found.span,
        format!("{} cannot follow {} between these brackets", quoted(found), quoted(previous)),
    )
    .label("out of place")
    .help(help)
}

pub fn bare_prose(span: Span, text: &str) -> Diagnostic {
    Diagnostic::new(&BARE_PROSE, span, "these words are not a statement").label("this reads like prose").help(format!(
        "To stand for work that the listing leaves out, put them in quotes:\n    \"{}\"\nFor a remark, start the line with `//`.",
        excerpt(text)
    ))
}

/// What closes an opener, and what it is that stays open.
fn closer_of(opener: Token) -> (&'static str, &'static str) {
    match (opener.kind, opener.text.to_ascii_lowercase().as_str()) {
        (Kind::LeftRound, _) => (")", "bracket"),
        (Kind::LeftSquare, _) => ("]", "bracket"),
        (Kind::LeftCurly, _) => ("}", "brace"),
        (Kind::UnclosedComment, _) => ("*/", "comment"),
        (Kind::UnclosedText, text) if text.starts_with(['"', '“', '”', '„']) => ("\"", "quoted string"),
        (Kind::UnclosedText, _) => ("'", "quote"),
        (_, "begin") => ("end", "`begin`"),
        (_, "cobegin") => ("coend", "`cobegin`"),
        (_, "parbegin") => ("parend", "`parbegin`"),
        (_, "co") => ("oc", "`co`"),
        (_, "repeat") => ("until", "`repeat`"),
        (_, "do") => ("while", "`do`"),
        _ => (">", "atomic action"),
    }
}

/// `last` is the last token that seems to be inside.
pub fn unclosed(opener: Token, last: Span) -> Diagnostic {
    let (closer, what) = closer_of(opener);
    let length = if opener.kind == Kind::UnclosedComment {
        "/*".len()
    } else {
        opener.text.chars().next().map_or(0, char::len_utf8)
    };
    let span = if opener.kind == Kind::Word {
        opener.span
    } else {
        Span { end: opener.span.start + length as u32, ..opener.span }
    };
    let help = match closer {
        "*/" => "All that follows is read as part of the comment. End it with `*/`.".to_owned(),
        "\"" | "'" => format!("Close it with `{closer}` on the same line."),
        ">" => "Close it with `>` after its last statement, as in `<n = n + 1;>`.\nA `>` that a value follows on its \
                line compares: write `;` before one that is meant to close."
            .to_owned(),
        "until" | "while" => {
            format!("End the loop with `{closer} (condition)`. One that never ends is `loop forever`.")
        }
        "coend" | "parend" | "oc" => {
            format!(
                "Write `{closer}` after the last branch: that is where the program waits for them all.\nSome books put `//` between branches. Here that starts a comment, which hides the rest of its line: \
                 write `||`."
            )
        }
        _ => format!("Write the `{closer}` that closes it."),
    };
    let error = Diagnostic::new(&UNCLOSED, span, format!("this {what} is never closed with `{closer}`"))
        .label("it opens here")
        .help(help);
    if last == opener.span { error } else { error.also(last, format!("the `{closer}` may belong after this")) }
}

pub fn unopened(token: Token) -> Diagnostic {
    let (opener, advice) = match token.text.to_ascii_lowercase().as_str() {
        ")" => ("(", ""),
        "]" => ("[", ""),
        "}" => ("{", ""),
        "end" => ("begin", ""),
        "coend" => ("cobegin", ""),
        "parend" => ("parbegin", ""),
        "oc" => ("co", ""),
        "until" => ("repeat", ""),
        _ if token.kind == Kind::Or => ("co", "\n`||` parts the arms of `co A; || B; oc`."),
        _ if token.kind == Kind::Word => {
            ("if", "\nAn `else` comes straight after its `if`'s body. Put a body of several statements in braces.")
        }
        _ => ("<", ""),
    };
    Diagnostic::new(&UNOPENED, token.span, format!("this {} has no `{opener}`", quoted(token)))
        .label("it belongs to nothing")
        .help(format!("Write the `{opener}` that it belongs to, or delete it.{advice}"))
}

/// `header` is that of the last `if`, and ends in `;` if that `is_empty`.
pub fn late_else(token: Token, header: Span, is_empty: bool) -> Diagnostic {
    if !is_empty {
        return unopened(token).also(header, "this `if` is over before then");
    }
    let semicolon = Span { start: header.end - 1, ..header };
    unopened(token)
        .also(semicolon, "this `;` is the whole body of its `if`, and ends it")
        .help("Delete the `;` after the condition, so that what follows is the body.")
        .edit(semicolon, "")
}

pub fn unopened_body(header: Span) -> Diagnostic {
    Diagnostic::new(&UNOPENED, header, "this body is closed with `}` but never opened with `{`")
        .label("no `{` follows this header")
        .help("Write `{` after the header.")
        .edit(Span { start: header.end, ..header }, " {")
}

pub fn misspelt_keyword(token: Token, keyword: &str) -> Diagnostic {
    Diagnostic::new(&MISSPELT_KEYWORD, token.span, format!("{} is not a keyword", quoted(token)))
        .label(format!("did you mean `{keyword}`?"))
        .help(format!("Write `{keyword}`."))
        .edit(token.span, keyword)
}

pub fn misspelt_mark(span: Span, text: &str, meant: &str) -> Diagnostic {
    Diagnostic::new(&MISSPELT_KEYWORD, span, format!("`{}` is not a mark", excerpt(text)))
        .label(format!("did you mean `{meant}`?"))
        .help(format!(
            "Write `{meant}`. As it stands it would do nothing, and mutual exclusion would not be checked here."
        ))
        .edit(span, meant)
}

pub fn assignment_in_comparison(span: Span, assignment: &str, test: &str) -> Diagnostic {
    assignment_as_value(span).help(format!(
        "Inside an expression `=` compares, so nothing would be assigned. Assign first, then test:\n    {}\n    if ({}) …\n\
         For a loop's condition, assign before the loop and again at the end of its body.",
        excerpt(assignment),
        excerpt(test)
    ))
}

fn assignment_as_value(span: Span) -> Diagnostic {
    Diagnostic::new(&ASSIGNMENT_AS_VALUE, span, "an assignment is used as a value")
        .label("an assignment is a statement of its own")
}

/// For `a = b = 0` the parts are `a`, `b` and `b = 0`.
pub fn chained_assignment(sign: Token, parts: [&str; 3]) -> Diagnostic {
    let [outer, inner, assignment] = parts.map(excerpt);
    let arrow = if sign.kind == Kind::Less { "<-" } else { sign.text };
    assignment_as_value(sign.span).help(format!(
        "Other processes can run between two writes, so write each as a statement:\n    {assignment}\n    {outer} {arrow} {inner}\n\
         To store the result of a comparison, write `{outer} {arrow} ({inner} == …)`."
    ))
}

pub fn assignment_in_expression(sign: Token) -> Diagnostic {
    assignment_as_value(sign.span)
        .help("Assign in a statement before this one, then use the variable here. To compare, write `==`.")
}

pub fn increment_in_expression(sign: Token, place: &str) -> Diagnostic {
    let place = excerpt(place);
    assignment_as_value(sign.span).help(format!(
        "Write `{place}{}` as a statement before or after this one, and use plain `{place}` here.\nTo read and add in one \
         step, write `fetch_and_add({place}, 1)`.",
        sign.text
    ))
}

pub fn missing_body(span: Span, header: &str, next: Option<(Span, &str)>, is_definition: bool) -> Diagnostic {
    let header = excerpt(header);
    let error =
        Diagnostic::new(&MISSING_BODY, span, format!("`{header}` has no body")).label("this header needs a body");
    match next {
        Some((next, statement)) if !is_definition => {
            error.also(next, "this line is not indented under it").help(format!(
                "It can be read in two ways. If the next line is the body, indent it:\n    {header}\n        {0}\n\
             If the body is empty, as in a busy wait, say so with `;` or `skip`:\n    {header} ;\n    {0}",
                excerpt(statement)
            ))
        }
        _ if is_definition => error.help("Put its statements in `{ … }`, or indent them under the header."),
        _ => {
            error.help("Put its statements in `{ … }` or indent them under it. For an empty body, write `;` or `skip`.")
        }
    }
}

pub fn tab_width(span: Span, widths: (u32, u32)) -> Diagnostic {
    Diagnostic::new(&TAB_WIDTH, span, "which block this line is in depends on the width of a tab")
        .label(format!("it is read one way if a tab is {} columns wide, and another if {}", widths.0, widths.1))
        .help("The lines here are indented with both tabs and spaces. Use only spaces, or only tabs.")
}

pub fn ambiguous_arms(span: Span) -> Diagnostic {
    Diagnostic::new(&AMBIGUOUS_ARMS, span, "this `||` could part two arms, or mean \"or\"")
        .label("no `;` stands before it")
        .help(
            "To run two statements side by side, end the first with `;`:\n    co x = 1; || y = 2; oc\n\
         For \"or\", put the expression in brackets: `x = (a || b)`.",
        )
}

pub fn bars_in_cobegin(span: Span) -> Diagnostic {
    Diagnostic::new(
        &AMBIGUOUS_ARMS,
        span,
        "in a `cobegin` each statement is a branch, whatever `||` stands between them",
    )
    .label("this suggests longer branches")
    .help("Put the statements of one branch in braces, `cobegin { a; b; } c; coend`, or write `co a; b; || c; oc`.")
}

pub fn bad_number(token: Terminal, is_too_large: bool) -> Diagnostic {
    let text = excerpt(token.text);
    if is_too_large {
        Diagnostic::new(&BAD_NUMBER, token.span, format!("{text} is too large for an integer"))
            .label("beyond 64 bits")
            .help(format!("The largest integer is {}. Small numbers also keep the search short.", i64::MAX))
    } else {
        Diagnostic::new(&BAD_NUMBER, token.span, format!("`{text}` is neither a number nor a name"))
            .label("digits run into letters")
            .help("A name starts with a letter. To multiply, write the sign: `2 * n`.")
    }
}

pub fn elided_branches(span: Span) -> Diagnostic {
    Diagnostic::new(&ELIDED_ITEMS, span, "`...` does not say which processes to start")
        .label("those left out would not run")
        .help("List them all, or start one for each value: `co [i = 1 to N] P(i); oc`.")
}

pub fn elided_values(span: Span) -> Diagnostic {
    Diagnostic::new(&ELIDED_ITEMS, span, "`...` does not say which values to store")
        .label("values are left out here")
        .help("List them all, or give one value for every element: `int a[N] = 0`.")
}

pub fn too_deep(span: Span, limit: usize) -> Diagnostic {
    Diagnostic::new(&TOO_DEEP, span, format!("this is nested more than {limit} levels deep"))
        .label("the limit on nesting is reached here")
        .help("Each block, bracket, `else if` and operator in a row is a level. Move a part into a function or a variable.")
}

fn malformed(span: Span, message: &str, label: &str, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(&MALFORMED, span, message).label(label).help(help)
}

/// The token at which reading stopped, or the one before if that is on another line.
fn stop(previous: Token, found: Token) -> Span {
    if found.starts_line { previous.span } else { found.span }
}

const FOR_PARTS: &str = "It has three parts with `;` between them: `for (int i = 0; i < N; i++)`.";

pub fn commas_in_for(first: Span, second: Span) -> Diagnostic {
    malformed(first, "commas part the header of this `for`", "a `;` belongs here", FOR_PARTS)
        .edit(first, ";")
        .edit(second, ";")
}

pub fn for_header(previous: Token, found: Token) -> Diagnostic {
    unreadable(found).unwrap_or_else(|| {
        malformed(stop(previous, found), "the header of this `for` lacks a `;`", "a part ends here", FOR_PARTS)
    })
}

pub fn no_range(previous: Token, found: Token) -> Diagnostic {
    let help = "Name a variable and both ends: `i in 0..N-1` or `i = 1 to N`. `i in range(N)` stops before N.\n\
                For \"all other processes\", run over them all and test `if (j != i)`.";
    unreadable(found).unwrap_or_else(|| {
        malformed(stop(previous, found), "a variable and its range are needed here", "this is no range", help)
    })
}

pub fn no_alternative(question: Token) -> Diagnostic {
    let help = "A choice of values is `condition ? a : b`.\nCSP's input `Source?x` is written `x = srecv(Source)`.";
    malformed(question.span, "this `?` has no `:`", "the second value is missing", help)
}

pub fn pair(comma: Span) -> Diagnostic {
    let help = "To compare pairs, as the bakery algorithm's `(a, i) < (b, j)` does, write `a < b || (a == b && i < j)`.\n\
                To send several values as one message, put them in a `struct`, or use a `chan c(int, int)`.\n\
                Ben-Ari's `semaphore S ← (1, ∅)` is written `semaphore S ← 1`.";
    malformed(comma, "a pair in brackets is not a value", "brackets hold one expression", help)
}

pub fn await_body(token: Token, header: &str) -> Diagnostic {
    let header = excerpt(header);
    let help = format!(
        "It can be read in several ways. Write the one that you mean:\n    <{header} S>    S runs in the same step as the test\n    \
         {header}; S     S is a later step\n    {header}: S     S runs again and again while it waits"
    );
    malformed(token.span, "a statement follows this `await` with nothing between them", "when does this run?", help)
}

pub fn named_label(token: Token) -> Diagnostic {
    let help = format!(
        "A label is letters and then digits, such as `p1:`. For a process, write `process {0}:`, \
         and for a variable `var {0}: integer`.",
        token.text
    );
    malformed(
        token.span,
        &format!("`{}:` is neither a label nor a header", token.text),
        "a `:` follows this name",
        help,
    )
}

pub fn record_parameters(span: Span, name: &str) -> Diagnostic {
    let help = format!("Give it a constructor, `{name}(int n) {{ … }}`, and make one with `{name} x = new {name}(3)`.");
    malformed(span, "a monitor or a class takes no parameters in its header", "these belong to a constructor", help)
}

pub fn define_is_no_expression(token: Token) -> Diagnostic {
    let help = "`#define` names one value, as in `#define LEFT (i+N-1)%N`. For statements, write a function.";
    unreadable(token).unwrap_or_else(|| {
        malformed(token.span, "this `#define` holds more than an expression", "the expression ends before this", help)
    })
}

/// For what the layout pass lets through and the grammar does not.
pub fn out_of_place(span: Span) -> Diagnostic {
    malformed(span, "this cannot stand here", "out of place", "Check the statement for a missing or a spare sign.")
}
