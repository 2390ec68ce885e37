//! Names that are declared nowhere in sight: the errors for reading them, and their declaration by assignment.

use super::scope::{Home, Meaning, Role, Symbol, Variable};
use super::survey::Assignment;
use super::{Lowerer, Value, Word};
use crate::analysis::ir::{ClassId, FunctionId};
use crate::analysis::types::Ty;
use crate::analysis::{near_miss, spellings};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{FAMILY_BY_NAME, MISSPELT, NO_VALUE, UNDECLARED, UNDEFINED_NAME};
use crate::source::Span;
use crate::syntax::ast::ExprKind;

/// A declaration that cannot be seen from everywhere.
pub enum Elsewhere {
    /// With its function, and a phrase for that.
    Local(Span, FunctionId, String),
    Member(Span, ClassId),
}

impl<'a> Lowerer<'a> {
    /// Reports an error about a name once, at the first place in the text where it holds.
    pub(super) fn report_name(&mut self, name: Word<'a>, error: Diagnostic) {
        let error = self.at_use_of_define(error);
        let earlier = self.reported_names.get(name.text).and_then(|&at| self.diagnostics.get_mut(at));
        match earlier.filter(|earlier| earlier.is_error()) {
            Some(earlier) if error.primary.span < earlier.primary.span => *earlier = error,
            Some(_) => {}
            None => {
                self.reported_names.insert(name.text, self.diagnostics.len());
                self.diagnostics.push(error);
            }
        }
    }

    pub(super) fn undefined_name(&mut self, name: Word<'a>) -> Value {
        if !self.frame.usage.is_exempt {
            // What is wrong is known only once every body has been seen, with the names that it declares.
            let guess = self.explain_in_place(name);
            let error = guess.clone().unwrap_or_else(|| declared_nowhere(name, self.frame.role));
            self.report_name(name, error);
            if guess.is_none() && self.frame.expansions.is_empty() {
                self.unexplained.push((name, self.frame.function));
            }
        }
        Value::error(name.span)
    }

    fn explain_in_place(&mut self, name: Word<'a>) -> Option<Diagnostic> {
        if let Role::Process(process) = self.frame.role
            && process.family.is_empty()
            && name.text.chars().count() == 1
            && name.text.starts_with(char::is_lowercase)
            && let Some(stem) =
                process.name.text.strip_suffix(name.text).filter(|stem| reads_as_indexed(stem, name.text))
        {
            let (written, stem) = (&process.name, stem.trim_end_matches('_'));
            let message = format!("`{}` is one process, and its name does not declare `{name}`", written.text);
            return Some(
                Diagnostic::new(&FAMILY_BY_NAME, written.span, message)
                    .label("how many, and with which numbers?")
                    .also(name.span, format!("`{name}` is used here"))
                    .help(format!(
                        "Write a family: `process {stem}[{name}: 0..1]` starts two processes, each with its own \
                         `{name}`."
                    )),
            );
        }
        if let Some(Elsewhere::Member(declared, class)) = self.elsewhere.get(name.text)
            && self.is_monitor(*class)
            && !matches!(self.frame.role, Role::Claim)
            && !self.frame.usage.wants_constant
        {
            return Some(self.monitor_variable(name, *declared, *class));
        }
        let undefined = |what: &str| {
            Diagnostic::new(&UNDEFINED_NAME, name.span, format!("`{name}` is {what}")).label("used as a variable")
        };
        if !self.callables(name.text).is_empty() {
            return Some(undefined("a function, and not a variable").help(format!("To call it, write `{name}(…)`.")));
        }
        if name.text == "ANY" {
            return Some(undefined("no process").help("It stands only as the sender of a receive: `arecv(ANY)`."));
        }
        if let Some(meant) = self.near_variable(name, false) {
            return Some(misspelt(name, "variable", meant, ""));
        }
        if self.survey.synchronised.contains(name.text) && !self.elsewhere.contains_key(name.text) {
            let help = format!(
                "Declare it at top level as `semaphore {name} = 1`, or inside a monitor as `condition {name}`."
            );
            return Some(undefined("declared nowhere").label("waited on or signalled").help(help));
        }
        let is_upper_case = !name.text.contains(char::is_lowercase);
        (is_upper_case || self.frame.usage.wants_constant).then(|| no_value(name))
    }

    /// Rewrites the errors about names that turn out to be declared in another scope.
    pub(super) fn explain_scopes(&mut self) {
        for (name, function) in std::mem::take(&mut self.unexplained) {
            let (declared, owner, help) = match self.elsewhere.get(name.text) {
                None => continue,
                Some(Elsewhere::Local(declared, owner, _)) if *owner == function => (
                    *declared,
                    "another part of this code".to_owned(),
                    "A variable lasts from its declaration to the end of its block. Declare it earlier, outside that \
                     block."
                        .to_owned(),
                ),
                Some(Elsewhere::Local(declared, _, owner)) => (
                    *declared,
                    owner.clone(),
                    format!(
                        "Nobody else can see a local variable. To share `{name}`, declare it at top level, outside \
                         the processes."
                    ),
                ),
                Some(Elsewhere::Member(declared, class)) => (
                    *declared,
                    self.class_title(*class),
                    format!(
                        "It belongs to an object, so say which: `{}.{name}`.",
                        if self.is_monitor(*class) { self.classes[class.0].name.text } else { "x" }
                    ),
                ),
            };
            let reported = self.reported_names.get(name.text).and_then(|&at| self.diagnostics.get_mut(at));
            if let Some(error) = reported.filter(|error| error.primary.span == name.span) {
                *error = Diagnostic::new(&UNDEFINED_NAME, name.span, format!("`{name}` is declared only in {owner}"))
                    .label("out of its scope")
                    .also(declared, "declared here")
                    .help(help);
            }
        }
    }

    /// `item = 1` is no slip for the semaphore `items`, nor `n = 1` for the constant `N`: those cannot be assigned.
    fn near_variable(&mut self, name: Word, is_assigned: bool) -> Option<&'a str> {
        let mut known = self.names.around(name.text);
        known.retain(|known| match (self.frame.local(known), self.item_named(known)) {
            (Some(local), _) => !is_assigned || local.meaning.takes_a_value(),
            (None, Some(item)) if is_assigned => self.meaning_so_far(item).is_some_and(Meaning::takes_a_value),
            (None, item) => item.is_some(),
        });
        let keywords = spellings::KEYWORDS_LIKE_VALUES.iter().filter(|_| !is_assigned);
        near_miss::among(name.text, known.into_iter().chain(keywords.copied()))
    }

    /// Declares a name that the body assigns, for the whole of that body.
    pub(super) fn declare_by_assignment(&mut self, name: Word<'a>, ty: Ty) -> Option<Symbol<'a>> {
        let assignment = *self.frame.assignments.get(name.text)?;
        let meaning = if self.admit_undeclared(assignment, &format!("local to {}", self.frame.owner())) {
            let local = self.add_local(assignment.name, &ty);
            self.frame.implicit_locals.push(local);
            Meaning::Variable(Variable { home: Home::Local(local), ty, read_only: false, fixed: None })
        } else {
            Meaning::Broken
        };
        let symbol = self.local_symbol(assignment.name, meaning);
        self.frame.implicit.insert(name.text, symbol.clone());
        Some(symbol)
    }

    /// Whether an assignment may declare its variable, which is then as `scope` says. It is an error if not.
    pub(super) fn admit_undeclared(&mut self, assignment: Assignment<'a>, scope: &str) -> bool {
        let name = assignment.name;
        // `s = Semaphore(1)` is a way to write a declaration.
        if !assignment.reads && self.makes_new(assignment.value) && matches!(assignment.value.kind, ExprKind::Call(..))
        {
            return true;
        }
        if let Role::Function(function) = self.frame.role
            && function.name.text == name.text
            && function.result.is_some()
            && self.frame.result != Ty::Void
            && !super::function::returns_a_value(&function.body)
        {
            let error =
                Diagnostic::new(&UNDEFINED_NAME, name.span, format!("`{name}` is a function, and not a variable"));
            let help = format!(
                "Pascal gives a result by assigning to the function's name. Here, end with `return {}`.",
                self.quote(assignment.value.span)
            );
            self.report_name(name, error.label("assigned to").help(help));
        } else if let Some(meant) = self.near_variable(name, true) {
            let why = format!("Assigning to `{name}` would declare a new variable, and leave `{meant}` as it was.");
            self.report_name(name, misspelt(name, "variable", meant, &why));
        } else if assignment.reads {
            let exempt = std::mem::take(&mut self.frame.usage);
            self.undefined_name(name);
            self.frame.usage = exempt;
        } else {
            let message = format!("`{name}` is not declared, so this assignment declares it, {scope}");
            let help = format!(
                "Declare it, as in `int {name}`: at top level if processes share it, or inside the one that owns it."
            );
            let warning = Diagnostic::new(&UNDECLARED, name.span, message).label("a new variable").help(help);
            self.diagnostics.push(match self.elsewhere.get(name.text) {
                Some(Elsewhere::Member(declared, class)) => warning.also(
                    *declared,
                    format!("this one belongs to the {}, and stays as it is", self.class_title(*class)),
                ),
                _ => warning,
            });
            return true;
        }
        false
    }
}

/// `Pi`, `Pn` and `Philosopheri` end in an index, where `reader` does not.
fn reads_as_indexed(stem: &str, index: &str) -> bool {
    stem.ends_with(|last: char| !last.is_lowercase() || "ij".contains(index))
}

fn declared_nowhere(name: Word, role: Role) -> Diagnostic {
    let as_index = match role {
        Role::Process(process) if process.family.is_empty() && ["i", "id", "me", "pid"].contains(&name.text) => {
            format!("\nIf it is this process's number, write a family: `process {}[{name}: 0..1]`.", process.name.text)
        }
        _ => String::new(),
    };
    Diagnostic::new(&UNDEFINED_NAME, name.span, format!("`{name}` is declared nowhere"))
        .label("read before it has any value")
        .help(format!(
            "Declare it, as in `int {name} = 0`: at top level if processes share it, or inside the one that owns \
             it.\n\
             If it is a constant, write `const {name} = 3` or run with `-D {name}=3`.\n\
             If it stands for work that does not matter here, write `{name}()`.{as_index}"
        ))
}

pub fn no_value(name: Word) -> Diagnostic {
    Diagnostic::new(&NO_VALUE, name.span, format!("`{name}` has no value"))
        .label("a constant that is never given")
        .help(format!(
            "A book can leave it open, but a check needs a number, and a small one is best.\n\
             Write `const {name} = 3` at the top of the file, or run with `-D {name}=3`."
        ))
}

pub fn misspelt(name: Word, kind: &str, meant: &str, why: &str) -> Diagnostic {
    let case = if name.text.to_lowercase() == meant.to_lowercase() {
        "Upper and lower case differ in the program's own names.\n"
    } else {
        ""
    };
    let why = if why.is_empty() { String::new() } else { format!("{why}\n") };
    Diagnostic::new(&MISSPELT, name.span, format!("there is no {kind} `{name}`; did you mean `{meant}`?"))
        .label(format!("very like `{meant}`"))
        .help(format!("{why}{case}Write `{meant}`. If you do mean something else, define `{name}`."))
        .edit(name.span, meant)
}
