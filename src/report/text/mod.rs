//! A report as text for a terminal or a file. Without colour it says all the same things.

mod page;
mod table;

use anstyle::Style;
use page::{BAD, DOUBTFUL, FAINT, GOOD, PLAIN, Page, REMARK, STRONG};

use super::story::{Case, Waiter};
use super::{Bar, Report, Standing, VerdictLine, verdicts, words};
use crate::verdict::Verdict;

const MOST_NAME: usize = 36;
const MOST_WAITERS: usize = 10;
const BAR_COLUMNS: usize = 20;

pub fn render(report: &Report, colour: bool) -> String {
    let mut page = Page::new(colour);
    page.paragraph(0, STRONG, &format!("{}: {}", report.title, report.summary));
    page.gap();
    page.columns(&Vec::from_iter(report.verdicts.iter().map(|line| verdict(line, report.cases.len()))), MOST_NAME);
    page.gap();
    let assumptions = report
        .assumptions
        .iter()
        .map(|it| [(PLAIN, format!("--{} {}", it.name, it.value)), (FAINT, it.meaning.clone())]);
    page.paragraph(0, STRONG, "Assuming:");
    page.columns(&Vec::from_iter(assumptions), MOST_NAME);
    page.gap();
    report.notes.iter().for_each(|note| page.paragraph(0, PLAIN, note));
    page.gap();
    histogram(&mut page, &report.histogram);
    for listing in &report.listings {
        page.gap();
        page.paragraph(0, STRONG, &format!("{}:", listing.title));
        let rows = listing.rows.iter().map(|(name, value)| [(PLAIN, name.clone()), (PLAIN, value.clone())]);
        page.columns(&Vec::from_iter(rows), MOST_NAME);
    }
    for (index, one) in report.cases.iter().enumerate() {
        page.gap();
        case(&mut page, one, (report.cases.len() > 1).then_some(index + 1));
    }
    page.gap();
    let style = match report.standing {
        Standing::Passed => GOOD,
        Standing::Violated => BAD,
        Standing::Unsettled => DOUBTFUL,
    };
    page.paragraph(0, style, &report.conclusion);
    page.finish()
}

/// One scenario on its own, without colour.
pub fn render_case(one: &Case) -> String {
    let mut page = Page::new(false);
    case(&mut page, one, None);
    page.finish()
}

fn verdict(line: &VerdictLine, cases: usize) -> [(Style, String); 3] {
    let (style, word) = match line.verdict {
        Some(Verdict::Holds) => (GOOD, "holds"),
        Some(Verdict::Violated) if line.required => (BAD, "VIOLATED"),
        Some(Verdict::Violated) => (DOUBTFUL, "violated"),
        Some(Verdict::Unknown) => (DOUBTFUL, "unknown"),
        None => (FAINT, "-"),
    };
    let case = line.case.filter(|_| cases > 1).map(|index| format!("scenario {}", index + 1));
    let optional = (line.verdict == Some(Verdict::Violated) && !line.required).then(|| "not required".to_owned());
    let words = match Vec::from_iter(case.into_iter().chain(optional)).join(", ") {
        asides if asides.is_empty() => line.words.clone(),
        asides => format!("{} ({asides})", line.words),
    };
    [(PLAIN, line.name()), (style, word.to_owned()), (PLAIN, words)]
}

fn histogram(page: &mut Page, bars: &[Bar]) {
    let Some(longest) = bars.iter().map(|bar| bar.count).max() else { return };
    let digits = words::number(longest).len();
    let rows = bars.iter().map(|bar| {
        let length = (bar.count as f64 / longest as f64 * BAR_COLUMNS as f64).ceil() as usize;
        [
            (PLAIN, bar.outcome.clone()),
            (PLAIN, format!(" {:>digits$} {:>6.1}%", words::number(bar.count), 100.0 * bar.share)),
            (REMARK, "█".repeat(length)),
            (FAINT, bar.seed.map(|seed| format!("--seed {seed}")).unwrap_or_default()),
        ]
    });
    page.paragraph(0, STRONG, "Outcomes:");
    page.columns(&Vec::from_iter(rows), MOST_NAME);
}

fn case(page: &mut Page, case: &Case, number: Option<usize>) {
    let number = number.map(|number| format!(" {number}")).unwrap_or_default();
    let violates = match words::and(case.violates.iter().map(|(property, _)| verdicts::in_words(*property))) {
        properties if properties.is_empty() => properties,
        properties => format!(" (violates {properties})"),
    };
    page.paragraph(0, STRONG, &format!("Scenario{number}: {}{violates}", case.title));
    page.gap();
    if case.table.steps().next().is_some() || !case.table.variables.is_empty() {
        table::draw(page, &case.table);
        page.gap();
    }
    if let Some(graph) = &case.waits {
        let mut sentences: Vec<String> = graph.waiters.iter().map(Waiter::sentence).collect();
        if sentences.len() > MOST_WAITERS {
            let middle = MOST_WAITERS / 2..sentences.len() - 1;
            let words = format!("… {} more processes are stuck …", words::number(middle.len() as u64));
            sentences.splice(middle, [words]);
        }
        sentences.iter().for_each(|sentence| page.bullet(sentence));
        page.gap();
    }
    page.paragraph(2, PLAIN, &case.explanation.join(" "));
}
