//! A path that takes a lock and leaves without its up.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use super::reach::Who;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::MISSING_UP;

pub fn lint(survey: &Survey, diagnostics: &mut Vec<Diagnostic>) {
    let holding = &survey.holding;
    // A lock that is taken only once in a whole run is never missed.
    let mut takings: FxHashMap<_, usize> = FxHashMap::default();
    for down in &holding.downs {
        let again = down.in_loop || survey.program.callers(down.function).len() > 1;
        *takings.entry(&down.semaphore).or_default() += match survey.reach.place(down.span) {
            Who::Nobody => 0,
            Who::One(_) if !again => 1,
            _ => 2,
        };
    }
    let mut reported = FxHashSet::default();
    for leak in &holding.leaks {
        let (lock, taken_at) = (&leak.hold.semaphore, leak.hold.taken_at);
        if !holding.is_lock(&survey.objects, lock) || takings[lock] < 2 || !reported.insert(taken_at) {
            continue;
        }
        let name = &holding.names[lock];
        let (taken, left) = (format!("`{name}` is taken here"), format!("{} with `{name}` still held", leak.how));
        let message = format!("a path takes `{name}` and never gives it back");
        let warning = if leak.span > taken_at {
            Diagnostic::new(&MISSING_UP, leak.span, message).label(left).also(taken_at, taken)
        } else {
            Diagnostic::new(&MISSING_UP, taken_at, message).label(taken).also(leak.span, left)
        };
        diagnostics.push(warning.help(format!(
            "The next process that does a down on `{name}` will wait for ever.\n\
             Put an up, such as `V({name})`, on every path that leaves, also before a `return`, `break` or \
             `continue`."
        )));
    }
}
