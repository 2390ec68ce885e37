//! From types as they are written to what they mean, and back for messages.

use std::rc::Rc;

use super::items::Source;
use super::scope::Meaning;
use super::undefined::misspelt;
use super::{Lowerer, Word};
use crate::analysis::types::Ty;
use crate::analysis::{ast_walk, near_miss, spellings};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{BAD_SIZE, OPERATION_AS_TYPE};
use crate::syntax::ast::{self, Indirection, TypeKind};

impl<'a> Lowerer<'a> {
    /// A type whose arrays, if it has any, have constant sizes.
    pub(super) fn ty(&mut self, written: &'a ast::Type) -> Ty {
        let (element, dimensions) = self.element_and_dimensions(Some(written), &[]);
        self.constant_array(element, &dimensions, written.span)
    }

    /// `int` and `[2, 3]`, of `int[3] a[2]`.
    pub(super) fn element_and_dimensions(
        &mut self,
        mut written: Option<&'a ast::Type>,
        after_name: &'a [Option<ast::Range>],
    ) -> (Ty, Vec<Option<&'a ast::Range>>) {
        let mut dimensions: Vec<_> = after_name.iter().map(Option::as_ref).collect();
        loop {
            let element = match written.map(|written| &written.kind) {
                None => Ty::Any,
                Some(TypeKind::Array(inner, range)) => {
                    dimensions.push(range.as_deref());
                    written = Some(inner);
                    continue;
                }
                Some(TypeKind::Named { name, arguments }) => {
                    let element = arguments.first().map_or(Ty::Any, |argument| self.ty(argument));
                    self.known_type(name.into(), element).unwrap_or_else(|| self.undefined_type(name.into()))
                }
                Some(TypeKind::Range(lowest, highest)) => self.range_type(lowest, highest),
                Some(TypeKind::Defined(definition)) => {
                    self.defined_types.get(&definition.header).cloned().unwrap_or(Ty::Any)
                }
            };
            return (element, dimensions);
        }
    }

    pub(super) fn known_type(&mut self, name: Word<'a>, element: Ty) -> Option<Ty> {
        let text = self.alias_of(name.text).unwrap_or(name.text);
        let Some(item) = self.top_level(|names| names.types.get(text).copied()) else {
            return spellings::builtin_type(text, element);
        };
        let symbol = self.resolve(item, name.span);
        self.note_use(name.span, symbol.span, &symbol.description);
        Some(if let Meaning::Type(ty) = symbol.meaning { ty } else { Ty::Error })
    }

    /// `int`, for `#define BOOL int`.
    pub(super) fn alias_of(&self, name: &str) -> Option<&'a str> {
        match self.items[self.item_named(name)?.0].source {
            Source::Define(ast::Define { parameters: None, value: Some(value), .. }) => ast_walk::name_of(value),
            _ => None,
        }
    }

    /// Whether calling this name makes an object, as `Semaphore(1)` does.
    pub(super) fn is_constructible(&self, name: &str) -> bool {
        let is_type = self.top_level(|names| names.types.get(name)).is_some()
            || spellings::builtin_type(name, Ty::Any).is_some_and(|ty| ty.is_reference());
        // `lock(m)` and `queue(x)` do something, where `Lock()` and `Queue()` make something.
        let is_verb =
            spellings::is_one_of(name, &["lock", "queue", "list", "stack"]) && name.starts_with(char::is_lowercase);
        is_type && !is_verb && self.top_level(|names| names.functions.get(name)).is_none()
    }

    /// A type that is never defined holds any value, unless its name was meant as something else.
    pub(super) fn undefined_type(&mut self, name: Word<'a>) -> Ty {
        if spellings::builtin(name.text).is_some() || self.top_level(|names| names.functions.get(name.text)).is_some() {
            self.report(self.operation_as_type(name));
            return Ty::Error;
        }
        if name.text.eq_ignore_ascii_case("process") {
            // `Process next` holds a process's number.
            return Ty::Any;
        }
        let mut known = self.names.around(name.text);
        known.retain(|known| self.top_level(|names| names.types.get(known)).is_some());
        let built_in =
            spellings::type_names().chain(spellings::KEYWORDS_LIKE_TYPES.iter().copied()).map(|name| -> &str { name });
        match near_miss::among(name.text, known.into_iter().chain(built_in)) {
            Some(meant) => {
                let (kind, why) = match spellings::KEYWORDS_LIKE_TYPES.contains(&meant) {
                    true => ("keyword", "As it stands, this would only declare a variable."),
                    false => ("type", "An unknown type holds any value, so this would run, but not as you meant."),
                };
                self.report_name(name, misspelt(name, kind, meant, why));
                Ty::Error
            }
            None => Ty::Any,
        }
    }

    pub(super) fn operation_as_type(&self, name: Word) -> Diagnostic {
        let file = self.sources.file(name.span.file);
        let rest = file.text[name.span.end as usize..].trim_start_matches([' ', '\t']);
        let operand = rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or_default();
        let error = Diagnostic::new(
            &OPERATION_AS_TYPE,
            name.span,
            format!("`{name}` is an operation here, and needs brackets"),
        )
        .label("this reads as the type of a new variable")
        .help(format!("Two names side by side declare a variable. To do the operation, write `{name}({operand})`."));
        let stands_alone =
            !operand.is_empty() && rest[operand.len()..].chars().next().is_none_or(|next| ";\n".contains(next));
        let end = (file.text.len() - rest.len() + operand.len()) as u32;
        if stands_alone {
            error.edit(crate::source::Span { end, ..name.span }, format!("{name}({operand})"))
        } else {
            error
        }
    }

    fn range_type(&mut self, lowest: &'a ast::Expr, highest: &'a ast::Expr) -> Ty {
        let what = "the end of a range type";
        match self.constant(lowest, what).zip(self.constant(highest, what)) {
            Some((low, high)) if low <= high => Ty::Range(low, high),
            Some((low, high)) => {
                self.refuse(
                    Diagnostic::new(
                        &BAD_SIZE,
                        lowest.span.to(highest.span),
                        format!("the range {low}..{high} holds no value"),
                    )
                    .label("it ends before it starts")
                    .help(format!("Write the lowest value first: `{high}..{low}`.")),
                )
                .ty
            }
            None => Ty::Error,
        }
    }

    pub(super) fn typedef(&mut self, declaration: &'a ast::Declaration, declarator: &'a ast::Declarator) -> Ty {
        let (element, dimensions) = self.element_and_dimensions(declaration.ty.as_ref(), &declarator.dimensions);
        let element = if declarator.indirection == Some(Indirection::Pointer) { element.pointer() } else { element };
        self.constant_array(element, &dimensions, declarator.span)
    }

    /// As a declaration would write it.
    pub(super) fn spell(&self, ty: &Ty) -> String {
        let of = |container: &str, element: &Rc<Ty>| match **element {
            Ty::Any => container.to_owned(),
            _ => format!("{container}<{}>", self.spell(element)),
        };
        match ty {
            Ty::Int | Ty::Process => "int".to_owned(),
            Ty::Bool => "bool".to_owned(),
            Ty::Char => "char".to_owned(),
            Ty::Text => "string".to_owned(),
            Ty::Range(lowest, highest) => format!("{lowest}..{highest}"),
            Ty::Enum(enumeration) => self.enum_names[enumeration.0].to_owned(),
            Ty::Any | Ty::Placeholder | Ty::Error | Ty::Null => "var".to_owned(),
            Ty::Void => "void".to_owned(),
            Ty::Array(bounds, element) => {
                let size = match *bounds {
                    Some((0, length)) => length.to_string(),
                    Some((first, length)) => format!("{first}..{}", first + (length as i64 - 1)),
                    None => String::new(),
                };
                let (innermost, inner) = (self.spell(ty.innermost()), self.spell(element));
                format!("{innermost}[{size}]{}", &inner[innermost.len()..])
            }
            Ty::Semaphore => "semaphore".to_owned(),
            Ty::BinarySemaphore => "binary_semaphore".to_owned(),
            Ty::Mutex => "mutex".to_owned(),
            Ty::Condition => "condition".to_owned(),
            Ty::Queue(element) => of("Queue", element),
            Ty::Stack(element) => of("Stack", element),
            Ty::Channel(_) => "chan".to_owned(),
            Ty::Object(class) | Ty::Struct(class) => self.classes[class.0].name.to_string(),
            Ty::Pointer(target) => format!("{}*", self.spell(target)),
        }
    }

    /// As a sentence would say it.
    pub(super) fn describe(&self, ty: &Ty) -> String {
        let phrase = match ty {
            Ty::Int | Ty::Range(..) => "an integer",
            Ty::Bool => "a boolean",
            Ty::Char => "a character",
            Ty::Text => "text",
            Ty::Enum(_) => "a member of an enumeration",
            Ty::Process => "a process",
            Ty::Any | Ty::Placeholder | Ty::Error => "a value",
            Ty::Void => "nothing",
            Ty::Null => "null",
            Ty::Array(..) => return format!("an array (`{}`)", self.spell(ty)),
            Ty::Semaphore | Ty::BinarySemaphore => "a semaphore",
            Ty::Mutex => "a mutex",
            Ty::Condition => "a condition",
            Ty::Queue(_) => "a queue",
            Ty::Stack(_) => "a stack",
            Ty::Channel(_) => "a channel",
            Ty::Object(class) | Ty::Struct(class) => return format!("an object of {}", self.class_title(*class)),
            Ty::Pointer(_) => "a pointer",
        };
        phrase.to_owned()
    }
}
