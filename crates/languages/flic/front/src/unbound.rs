//! Says why a name is not bound. Most habits from other languages parse as FLIC, and show only here.

use quartet_source::habits::hint_for_name;
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Source, Span};

use crate::habits;
use crate::primitive::FAMILIES;
use crate::syntax::spelling;

/// A use of a name that nothing binds, and what is around it.
pub struct Unbound<'a> {
    pub name: &'a str,
    pub span: Span,
    pub source: &'a Source,
    /// The names that are in scope.
    pub visible: Vec<&'a str>,
    /// Where a let binds it, if this is in one of that let's values.
    pub own_let: Option<Span>,
    /// The parameter that it follows, with only unbound names between.
    pub parameter: Option<&'a str>,
}

impl Unbound<'_> {
    pub fn error(&self) -> Diagnostic {
        let error = Diagnostic::error(format!("`{}` is not bound", shown(self.name)))
            .at(self.span, "no binding of this name is in scope");
        if let Some(binder) = self.own_let {
            return error
                .at(binder, "this is in scope only in the let's body")
                .help("write `&` for `=` to make the let recursive");
        }
        let names = self.visible.iter().copied().chain(FAMILIES.iter().map(|family| family.name));
        let near = nearest(self.name, names).map(spelling);
        match (self.habit(), self.parameter) {
            (Some(hint), _) => error.help(hint),
            (None, Some(parameter)) if near.is_none() || self.name.len() <= 2 => {
                let [first, second] =
                    [parameter, self.name].map(|name| shown(name.trim_end_matches(['.', ','])));
                error.help(format!(
                    "if it is a parameter, give it a `\\` of its own: `\\{first} \\{second}`"
                ))
            }
            _ => {
                let help = "bind it at the top level, or with a let or an abstraction";
                error.suggest(near.as_deref(), help)
            }
        }
    }

    fn habit(&self) -> Option<String> {
        let name = self.name;
        let has_dot = |binder: &&str| {
            let rest = binder.strip_prefix(name).unwrap_or_default();
            rest.starts_with(['.', ',']) || rest.starts_with("->")
        };
        let is_operand = |part: &str| self.visible.contains(&part) || part.parse::<u64>().is_ok();
        let digits = name.strip_prefix('-').unwrap_or_default();
        if digits.starts_with(|first: char| first.is_ascii_digit()) {
            let digits = excerpt(digits);
            return Some(format!("a sign follows the digits of a number: write `{digits}-`"));
        }
        let hint = if self.is_in_foreign_comment() {
            habits::COMMENT
        } else if self.visible.iter().any(has_dot) {
            habits::NO_DOT
        } else if let Some(hint) = hint_for_name(habits::NAMES, name) {
            hint
        } else if name.contains(',')
            && (self.parameter.is_none() || name.split(',').any(is_operand))
        {
            habits::NO_COMMA
        } else if name.split(['+', '-', '*', '/', '<', '>', '=']).all(is_operand) {
            habits::PREFIX
        } else {
            return None;
        };
        Some(hint.to_owned())
    }

    fn is_in_foreign_comment(&self) -> bool {
        let end = self.span.range().end;
        let mut words = self.source.text()[self.source.line_start(end)..end].split(' ');
        words.any(|word| habits::COMMENT_MARKS.contains(&word))
    }
}

pub fn shown(name: &str) -> String {
    excerpt(&spelling(name))
}
