//! Declarations that are well formed, but were surely meant as something else.

use super::member::is_builtin_method;
use super::undefined::misspelt;
use super::{Lowerer, Word};
use crate::analysis::types::Ty;
use crate::analysis::{near_miss, spellings};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{NO_INSTANCE, PROSE_AS_DECLARATION};
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Lowerer<'a> {
    /// Two words, of which the second is a variable already, may be a statement: `down mutex`, `pritn x`, `consume item`.
    /// Tells whether they have been reported as one.
    pub(super) fn is_no_declaration(
        &mut self,
        declaration: &'a ast::Declaration,
        declarator: &'a ast::Declarator,
    ) -> bool {
        let Some(ast::TypeKind::Named { name: first, .. }) = declaration.ty.as_ref().map(|ty| &ty.kind) else {
            return false;
        };
        let (first, name) = (Word::from(first), Word::from(&declarator.name));
        let is_own_type = self.top_level(|names| names.types.get(first.text)).is_some();
        if is_own_type || !self.is_declared(name.text) || matches!(declarator.value, Some(ast::Initialiser::Value(_))) {
            return false;
        }
        if spellings::builtin(first.text).is_some() && declarator.value.is_none() {
            self.report(self.operation_as_type(first));
            return true;
        }
        let reads_as_verb = first.text.chars().all(char::is_lowercase) && self.known_type(first, Ty::Any).is_none();
        if !reads_as_verb || declaration.declarators.len() > 1 || !declarator.dimensions.is_empty() {
            return false;
        }
        let keywords = spellings::KEYWORDS_BEFORE_NAMES.iter().chain(spellings::KEYWORDS_LIKE_TYPES);
        if let Some(meant) = near_miss::among(first.text, keywords.copied()) {
            self.report_name(
                first,
                misspelt(first, "keyword", meant, "As it stands, this would only declare a variable."),
            );
            return true;
        }
        let earlier = self.look_up(name).filter(|earlier| !self.is_declared_as(earlier.span, first.text));
        if let Some(earlier) = earlier {
            let message = format!("`{first} {name}` declares a second `{name}`, of the unknown type `{first}`");
            self.report(Diagnostic::new(&PROSE_AS_DECLARATION, first.span.to(name.span), message)
     .label("read as a declaration").also(earlier.span, "this one is hidden from here on")
     .help(format!("If it stands for work that is left out, write `{first}({name})`, or put it in quotes. If it is a new \
                         variable, give it a name of its own.")));
        }
        false
    }

    /// Whether the name at this place has this type's name before it on its line.
    fn is_declared_as(&self, name: Span, ty: &str) -> bool {
        let before = &self.sources.file(name.file).text[..name.start as usize];
        before.rsplit(['\n', ';']).next().is_some_and(|line| line.split_whitespace().any(|word| word == ty))
    }

    /// Reports a variable that has a method called on it, though it starts with no object and is never given one.
    pub(super) fn is_never_made(&mut self, name: Word<'a>, ty: &Ty) -> bool {
        let Some(&method) = self.survey.receivers.get(name.text) else { return false };
        // Without a constructor, `new T(a, b)` fills the fields in order.
        let may_be_listed = self.frame.this.is_some()
            && self
                .frame
                .class
                .is_some_and(|class| !self.is_monitor(class) && self.classes[class.0].constructors.is_empty());
        if may_be_listed || self.survey.may_change(name.text) || self.survey.assigned_into.contains(name.text) {
            return false;
        }
        let help = match ty {
            Ty::Object(class) if !self.has_plain_constructor(*class) => {
                let class = self.classes[class.0].name;
                format!(
                    "The constructor of `{class}` takes parameters, so none is made for you. Write `{class} {name} = new {class}(…)`."
                )
            }
            Ty::Any if is_builtin_method(method) && self.frame.function == super::SETUP => {
                let example = if spellings::container_method(method).is_some() {
                    format!("Queue {name}")
                } else {
                    format!("semaphore {name} = 1")
                };
                format!(
                    "Its type is defined nowhere, so it starts as 0. Define the type, or use a built-in one: `{example}`."
                )
            }
            _ => return false,
        };
        let message = format!("`{name}` never holds an object, but `{name}.{method}` is called");
        self.report(Diagnostic::new(&NO_INSTANCE, name.span, message).label("it is given no value").help(help));
        true
    }
}
