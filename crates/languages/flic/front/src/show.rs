//! Passes from FLIC to FLIC.

use quartet_source::Source;
use quartet_source::nesting::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::captures::{Captures, captures};
use crate::layout::Doc;
use crate::program::{Binder, Expr, Node, Program};
use crate::syntax::spelling;

/// The program with every abstraction at the top level. One that was inside something takes its free
/// local variables as its first arguments.
pub fn lifted(program: &Program, source: &Source) -> String {
    let mut captures = captures(program);
    let top: FxHashSet<Binder> = program.top.iter().map(|&(binder, _)| binder).collect();
    captures.values_mut().for_each(|free| free.retain(|binder| !top.contains(binder)));
    program.top.iter().for_each(|(_, value)| _ = captures.remove(value));
    let taken = program.symbols.iter().map(String::as_str).collect();
    Writer { lifting: captures, taken, ..Writer::new(program, source) }.program()
}

/// The program with `[!]` where these are bound, and on the calls that give them a value.
pub fn annotated(program: &Program, source: &Source, strict: FxHashSet<Binder>) -> String {
    Writer { strict, ..Writer::new(program, source) }.program()
}

/// Writes expressions as FLIC.
pub(crate) struct Writer<'a> {
    program: &'a Program,
    text: &'a str,
    /// The abstractions to lift, and their free variables.
    lifting: Captures,
    /// The names that a lifted function may not have.
    taken: FxHashSet<&'a str>,
    /// The top-level binding that is being written, and how many functions have been lifted.
    owner: &'a str,
    lifted_count: usize,
    definitions: Vec<Doc>,
    strict: FxHashSet<Binder>,
    values: FxHashMap<Binder, Expr>,
    /// What to write in place of some variables.
    pub substitutes: FxHashMap<Binder, String>,
    /// How many more expressions to write before the rest becomes `…`.
    pub budget: usize,
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, source: &'a Source) -> Writer<'a> {
        Writer {
            program,
            text: source.text(),
            lifting: Captures::default(),
            taken: FxHashSet::default(),
            owner: "",
            lifted_count: 0,
            definitions: Vec::new(),
            strict: FxHashSet::default(),
            values: FxHashMap::default(),
            substitutes: FxHashMap::default(),
            budget: usize::MAX,
        }
    }

    fn program(mut self) -> String {
        self.values.extend(self.program.top.iter().copied());
        for &(binder, value) in &self.program.top {
            self.owner = self.program.name(binder);
            let definition = Doc::row(2, vec![self.name(binder), self.expr(value)]);
            self.definitions.push(definition);
        }
        let texts = self.definitions.iter().map(|definition| definition.laid_out() + "\n");
        texts.collect::<Vec<_>>().join("\n")
    }

    fn name(&self, binder: Binder) -> Doc {
        let substitute = self.substitutes.get(&binder).cloned();
        Doc::word(substitute.unwrap_or_else(|| self.program.spelt(binder)))
    }

    /// The expression's annotations, innermost first, with `[!]` if it is strict.
    fn annotations(&self, expr: Expr, is_strict: bool) -> Vec<&'a str> {
        let own = self.program.annotations.get(&expr).into_iter().flatten();
        let mut annotations: Vec<&str> =
            own.map(|annotation| &self.text[annotation.span.range()]).collect();
        if is_strict && !annotations.contains(&"[!]") {
            annotations.insert(0, "[!]");
        }
        annotations
    }

    pub fn expr(&mut self, expr: Expr) -> Doc {
        let Some(budget) = self.budget.checked_sub(1) else { return Doc::word("…") };
        self.budget = budget;
        deeper(|| {
            let doc = match &self.program.nodes[expr] {
                Node::Apply(..) => return self.application(expr),
                Node::Lambda(..) => return self.function(expr),
                Node::Variable(binder) => self.name(*binder),
                Node::Primitive(primitive) if primitive.family.mandatory > 0 => {
                    Doc::list(1, vec![Doc::word(primitive.to_string())])
                }
                Node::Let { is_recursive, bindings, body } => {
                    self.values.extend(bindings.iter().copied());
                    let mark = Doc::word(if *is_recursive { "&" } else { "=" });
                    let names = bindings.iter().map(|&(binder, _)| self.name(binder)).collect();
                    let names = Doc::list(usize::MAX, names);
                    let values = bindings.iter().map(|&(_, value)| self.expr(value)).collect();
                    Doc::list(3, vec![mark, names, Doc::list(1, values), self.body(*body)])
                }
                _ => Doc::word(&self.text[self.program.spans[expr].range()]),
            };
            self.annotations(expr, false).into_iter().fold(doc, Doc::after)
        })
    }

    /// An expression that runs to the next closing bracket.
    fn body(&mut self, expr: Expr) -> Doc {
        let doc = self.expr(expr);
        if let Node::Lambda(..) = self.program.nodes[expr] { doc } else { doc.bare() }
    }

    fn application(&mut self, expr: Expr) -> Doc {
        let (head, applications) = self.program.spine(expr);
        let mut params = Vec::new();
        let mut parts = vec![self.expr(head)];
        match self.program.nodes[head] {
            Node::Primitive(_) => parts = parts.into_iter().map(Doc::bare).collect(),
            Node::Variable(binder) if !self.strict.is_empty() => {
                if let Some(&value) = self.values.get(&binder) {
                    params = self.program.abstraction(value).0;
                }
            }
            _ => {}
        }
        for (index, &(argument, application)) in applications.iter().enumerate() {
            parts.push(self.expr(argument));
            let is_strict = params.len() <= applications.len()
                && params.get(index).is_some_and(|param| self.strict.contains(param))
                && matches!(self.program.nodes[argument], Node::Apply(..) | Node::Let { .. });
            let annotations = self.annotations(application, is_strict);
            if !annotations.is_empty() || application == expr {
                parts = vec![annotations.into_iter().fold(Doc::list(1, parts), Doc::after)];
            }
        }
        parts.pop().unwrap_or_default()
    }

    fn function(&mut self, expr: Expr) -> Doc {
        let Some(free) = self.lifting.remove(&expr) else { return self.abstraction(expr) };
        let name = loop {
            self.lifted_count += 1;
            let name = format!("{}.{}", self.owner, self.lifted_count);
            if !self.taken.contains(name.as_str()) {
                break spelling(&name);
            }
        };
        let mut value = self.abstraction(expr);
        let mut call = Doc::word(&name);
        if !free.is_empty() {
            let params = free.iter().map(|&binder| self.param(binder));
            value = Doc::list(usize::MAX, params.chain([value.bare()]).collect());
            let arguments = free.iter().map(|&binder| self.name(binder));
            call = Doc::list(usize::MAX, std::iter::once(call).chain(arguments).collect());
        }
        self.definitions.push(Doc::row(2, vec![Doc::word(name), value]));
        call
    }

    fn param(&self, binder: Binder) -> Doc {
        Doc::word(format!("\\{}", self.program.spelt(binder)))
    }

    /// Brackets are opened again only where an annotation needs them.
    fn abstraction(&mut self, mut expr: Expr) -> Doc {
        let mut levels: Vec<(Vec<&str>, Vec<Doc>)> = Vec::new();
        while let Node::Lambda(binder, body) = self.program.nodes[expr] {
            let annotations = self.annotations(expr, self.strict.contains(&binder));
            match levels.last_mut() {
                Some((_, params)) if annotations.is_empty() => params.push(self.param(binder)),
                _ => levels.push((annotations, vec![self.param(binder)])),
            }
            expr = body;
        }
        let body = self.body(expr);
        let mut is_innermost = true;
        levels.into_iter().rfold(body, |body, (annotations, mut parts)| {
            let kept = parts.len() + usize::from(!std::mem::take(&mut is_innermost));
            parts.push(body);
            annotations.into_iter().fold(Doc::list(kept, parts), Doc::after)
        })
    }
}
