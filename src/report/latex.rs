//! A report as LaTeX to paste into a document. It needs no package.

use super::document::{self, Block, Grid, Phrase, Row, Tone};
use super::{Report, words};

/// A `tabular` cannot go over a page, so a long table is several.
const ROWS_TO_A_TABLE: usize = 24;
/// About how many small characters fit an article's line, and how many the rule between two columns takes.
const LINE_COLUMNS: f64 = 80.0;
const RULE_COLUMNS: f64 = 2.0;

pub fn render(report: &Report) -> String {
    let blocks = document::of(report).into_iter().map(|block| match block {
        Block::Title(title) => format!("\\subsection*{{{}}}\n", phrase(&title)),
        Block::Heading(heading) => format!("\\subsubsection*{{{}}}\n", phrase(&heading)),
        Block::Paragraph(text) => format!("\\noindent {}\n", phrase(&text)),
        Block::List(items) => {
            let items = String::from_iter(items.iter().map(|item| format!("  \\item {}\n", phrase(item))));
            format!("\\begin{{itemize}}\n{items}\\end{{itemize}}\n")
        }
        Block::Table(grid) => table(&grid),
    });
    Vec::from_iter(blocks).join("\n")
}

fn table(grid: &Grid) -> String {
    let line = |cells: &[Phrase]| format!("{} \\\\\n", Vec::from_iter(cells.iter().map(phrase)).join(" & "));
    let row = |row: &Row| match row {
        Row::Cells { cells, .. } => line(cells),
        Row::Across(text) => {
            format!("\\hline\n\\multicolumn{{{}}}{{|c|}}{{{}}} \\\\\n\\hline\n", grid.head.len(), phrase(text))
        }
    };
    let (columns, head) = (columns(grid).join("|"), line(&grid.head));
    let parts = grid.rows.chunks(ROWS_TO_A_TABLE).map(|rows| {
        let body = format!("\\hline\n{head}\\hline\n{}\\hline\n", String::from_iter(rows.iter().map(row)));
        format!(
            "\\begin{{center}}\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\\begin{{tabular}}{{|{columns}|}}\n{}\
             \\end{{tabular}}\n\\end{{center}}\n",
            body.replace("\\hline\n\\hline\n", "\\hline\n")
        )
    });
    parts.collect()
}

/// Narrow columns take what they need, and the others share the rest of the line and wrap.
fn columns(grid: &Grid) -> Vec<String> {
    let rows = grid.rows.iter().filter_map(|row| if let Row::Cells { cells, .. } = row { Some(cells) } else { None });
    let width = |cell: &Phrase| words::width(&cell.spell(|_, text| text.to_owned())) as f64;
    let widest = |column: usize| rows.clone().chain([&grid.head]).map(|row| width(&row[column])).fold(0.0, f64::max);
    let wanted = Vec::from_iter((0..grid.head.len()).map(widest));
    let room = LINE_COLUMNS - RULE_COLUMNS * wanted.len() as f64;
    let fits = |most: &f64| wanted.iter().map(|width| width.min(*most)).sum::<f64>() <= room;
    let most = (4..=LINE_COLUMNS as u32).rev().map(f64::from).find(fits).unwrap_or(4.0);
    let column = |width: &f64| {
        if *width <= most { "l".to_owned() } else { format!("p{{{:.2}\\linewidth}}", most / LINE_COLUMNS) }
    };
    wanted.iter().map(column).collect()
}

fn phrase(phrase: &Phrase) -> String {
    phrase.spell(|tone, text| match tone {
        Tone::Plain => escaped(text),
        Tone::Code => format!("\\texttt{{{}}}", escaped(text)),
        // The standard typewriter font has no bold.
        Tone::Changed | Tone::Strong => format!("\\textbf{{{}}}", escaped(text)),
        Tone::Remark => format!("\\emph{{{}}}", escaped(text)),
    })
}

fn escaped(text: &str) -> String {
    let mut letters = text.chars().peekable();
    let each = std::iter::from_fn(|| {
        let letter = letters.next()?;
        Some(match letter {
            _ if let Some(command) = command_for(letter) => command.to_owned(),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
            // The end of a row and `\item` would take these as their own.
            '[' | ']' | '*' => format!("{{{letter}}}"),
            '-' | '\'' if letters.peek() == Some(&letter) => format!("{letter}{{}}"),
            // A document has the fonts for its own alphabet, but an unknown symbol would stop it.
            _ if letter > '\u{17e}' && !letter.is_alphabetic() => format!("{{[}}U+{:04X}{{]}}", letter as u32),
            _ => letter.into(),
        })
    });
    each.collect()
}

fn command_for(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\\' => "\\textbackslash{}",
        '^' => "\\textasciicircum{}",
        '~' => "\\textasciitilde{}",
        '`' => "\\textasciigrave{}",
        '|' => "\\textbar{}",
        '<' => "\\textless{}",
        '>' => "\\textgreater{}",
        '"' => "\\texttt{\\char34}",
        '“' => "``",
        '”' => "''",
        '‘' => "{`}",
        '’' => "{'}",
        '…' => "\\ldots{}",
        '–' => "\\textendash{}",
        '—' => "\\textemdash{}",
        '−' => "$-$",
        '←' => "$\\leftarrow$",
        '→' => "$\\rightarrow$",
        '≤' => "$\\leq$",
        '≥' => "$\\geq$",
        '≠' => "$\\neq$",
        '∧' => "$\\wedge$",
        '∨' => "$\\vee$",
        '¬' => "$\\neg$",
        '⟨' => "$\\langle$",
        '⟩' => "$\\rangle$",
        _ => return None,
    })
}
