//! Finds what each name means, and gives each primitive its mandatory arguments.

use index_vec::IndexVec;
use quartet_source::cursor::Doubts;
use quartet_source::habits::hint_for_name;
use quartet_source::nesting::deeper;
use quartet_source::{Diagnostic, Diagnostics, Severity, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::habits;
use crate::primitive::{Action, FAMILIES, Family, Primitive};
use crate::program::{Binder, Expr, Node, Program, Symbol};
use crate::unbound::{Unbound, shown};

const LARGEST_TAG: u32 = i32::MAX as u32;
/// Of fields, alternatives and choices.
const LARGEST_COUNT: u32 = 1_000_000;
/// How many operands a primitive may be left to wait for.
const MOST_MISSING: usize = 1000;

pub fn resolve(
    program: &mut Program,
    source: &Source,
    doubts: &Doubts,
    diagnostics: &mut Diagnostics,
) {
    let family = |name: &String| FAMILIES.iter().find(|family| family.name == name);
    let families = program.symbols.iter().map(family).collect();
    let meanings = index_vec::index_vec![Vec::new(); program.symbols.len()];
    let top = program.top.clone();
    let mut resolver = Resolver {
        program,
        families,
        meanings,
        being_bound: Vec::new(),
        source,
        doubts,
        reported: FxHashSet::default(),
        diagnostics,
    };
    resolver.bind(&top);
    for &(_, value) in &top {
        resolver.reported.clear();
        resolver.expr(value);
    }
    let find =
        |is_it: fn(&str) -> bool| top.iter().position(|&(binder, _)| is_it(program.name(binder)));
    match (find(|name| name == "MAIN"), find(|name| name.eq_ignore_ascii_case("MAIN"))) {
        (Some(main), _) => program.main = main,
        _ if doubts.contains("MAIN") || doubts.contains("main") => {}
        (None, near) => {
            let error = Diagnostic::error("the program does not bind `MAIN`")
                .help("add a binding `MAIN VALUE`: its value is the program's");
            diagnostics.push(near.into_iter().fold(error, |error, near| {
                error.at(program.binders[top[near].0].1, "names differ by case")
            }));
        }
    }
}

struct Resolver<'a> {
    program: &'a mut Program,
    families: IndexVec<Symbol, Option<&'static Family>>,
    /// The binders in scope, the innermost last.
    meanings: IndexVec<Symbol, Vec<Binder>>,
    /// The names of the lets whose values are being looked at.
    being_bound: Vec<Binder>,
    source: &'a Source,
    doubts: &'a Doubts,
    /// The unbound names of the present top-level binding. Each is reported once.
    reported: FxHashSet<String>,
    diagnostics: &'a mut Diagnostics,
}

impl Resolver<'_> {
    fn bind(&mut self, bindings: &[(Binder, Expr)]) {
        let mut seen = FxHashMap::default();
        for &(binder, _) in bindings {
            let (symbol, span) = self.program.binders[binder];
            self.meanings[symbol].push(binder);
            if let Some(first) = seen.insert(symbol, span) {
                let name = shown(&self.program.symbols[symbol]);
                let error = Diagnostic::error(format!("`{name}` is bound twice"))
                    .at(span, "bound again here")
                    .at(first, "first bound here");
                self.diagnostics.push(error.help("rename one of them, or remove it"));
            }
        }
    }

    fn unbind(&mut self, binder: Binder) {
        self.meanings[self.program.binders[binder].0].pop();
    }

    fn expr(&mut self, expr: Expr) {
        let (head, applications) = self.program.spine(expr);
        let mut operands = &applications[..];
        deeper(|| {
            match self.program.nodes[head].clone() {
                Node::Name(symbol) => match (self.meanings[symbol].last(), self.families[symbol]) {
                    (Some(&binder), _) => self.program.nodes[head] = Node::Variable(binder),
                    (None, Some(family)) => {
                        let mut numbers = applications.iter().take(family.mandatory);
                        if !numbers.any(|&(number, _)| self.program.is_broken(number))
                            && let Err(error) = self.primitive(family, head, &applications)
                        {
                            self.diagnostics.push(*error);
                        }
                        operands = applications.get(family.mandatory..).unwrap_or_default();
                    }
                    (None, None) => self.unbound(symbol, head, None),
                },
                Node::Lambda(..) => {
                    let (binders, body) = self.program.abstraction(head);
                    for &binder in &binders {
                        self.meanings[self.program.binders[binder].0].push(binder);
                    }
                    self.surplus_parameters(binders[binders.len() - 1], body);
                    self.expr(body);
                    binders.into_iter().for_each(|binder| self.unbind(binder));
                }
                Node::Let { is_recursive, bindings, body } => {
                    self.let_in(is_recursive, &bindings, body)
                }
                Node::Integer(_) | Node::Float(_)
                    if let Some(&(operator, _)) = operands.first() =>
                {
                    self.warn_of_infix(operator)
                }
                _ => {}
            }
            operands.iter().for_each(|&(argument, _)| self.expr(argument));
        });
    }

    fn let_in(&mut self, is_recursive: bool, bindings: &[(Binder, Expr)], body: Expr) {
        if is_recursive {
            self.bind(bindings);
        }
        self.being_bound.extend(bindings.iter().map(|&(binder, _)| binder));
        bindings.iter().for_each(|&(_, value)| self.expr(value));
        self.being_bound.truncate(self.being_bound.len() - bindings.len());
        if !is_recursive {
            self.bind(bindings);
        }
        self.expr(body);
        bindings.iter().for_each(|&(binder, _)| self.unbind(binder));
    }

    /// The symbol, if the expression is a name that means nothing here.
    fn as_unbound(&self, expr: Expr) -> Option<Symbol> {
        let Node::Name(symbol) = self.program.nodes[expr] else { return None };
        (self.meanings[symbol].is_empty() && self.families[symbol].is_none()).then_some(symbol)
    }

    /// Reports the `y` of `\x y BODY`.
    fn surplus_parameters(&mut self, parameter: Binder, body: Expr) {
        let (head, applications) = self.program.spine(body);
        let items = std::iter::once(head).chain(applications.iter().map(|&(argument, _)| argument));
        for item in items.take(applications.len()) {
            let Some(symbol) = self.as_unbound(item) else { return };
            self.unbound(symbol, item, Some(parameter));
        }
    }

    /// For `1 INT+ 2`.
    fn warn_of_infix(&mut self, operator: Expr) {
        let is_name = matches!(self.program.nodes[operator], Node::Name(_));
        if is_name && self.as_unbound(operator).is_none() {
            let warning = Diagnostic::warning("a number is applied as if it were a function")
                .at(self.program.spans[operator], "this is its argument");
            self.diagnostics.push(warning.help(habits::PREFIX));
        }
    }

    fn unbound(&mut self, symbol: Symbol, expr: Expr, follows: Option<Binder>) {
        let Resolver {
            program, meanings, being_bound, source, doubts, reported, diagnostics, ..
        } = self;
        let name = &program.symbols[symbol];
        // `if`, `then` and `else` are one mistake, and have one hint.
        let habit = hint_for_name(habits::NAMES, name);
        // The uses of a parameter `y.` are no news either.
        let stem = name.strip_suffix(['.', ',']).filter(|_| follows.is_some());
        let is_new = reported.insert(habit.unwrap_or(name).to_owned());
        reported.extend(stem.map(str::to_owned));
        if !is_new || doubts.contains(name) {
            return;
        }
        let error = || {
            let bound =
                program.symbols.iter().zip(meanings.iter()).filter(|(_, own)| !own.is_empty());
            let mut lets = being_bound.iter().map(|&binder| program.binders[binder]);
            let own_let = lets.rfind(|own| own.0 == symbol);
            let unbound = Unbound {
                name,
                span: program.spans[expr],
                source,
                visible: bound.map(|(name, _)| name.as_str()).collect(),
                own_let: own_let.map(|(_, span)| span),
                parameter: follows.map(|binder| program.name(binder)),
            };
            unbound.error()
        };
        diagnostics.push_with(Severity::Error, error);
    }

    /// Puts the primitive in the place of the application that gives it its last mandatory argument.
    fn primitive(
        &mut self,
        family: &'static Family,
        head: Expr,
        applications: &[(Expr, Expr)],
    ) -> Result<(), Box<Diagnostic>> {
        let mut primitive = Primitive { family, numbers: family.numbers };
        let mut whole = head;
        for index in 0..family.mandatory {
            let given = applications.get(index);
            primitive.numbers[index] =
                self.mandatory(primitive, index, head, given.map(|&(argument, _)| argument))?;
            let inner = self.program.annotations.remove(&whole);
            whole = given.map_or(whole, |&(_, application)| application);
            if let Some(inner) = inner {
                self.program.annotations.entry(whole).or_default().splice(0..0, inner);
            }
        }
        self.program.nodes[whole] = Node::Primitive(primitive);
        if family.action == Action::Case {
            let application = applications.last().map_or(whole, |&(_, application)| application);
            self.compare_tags(primitive, whole, application);
        }
        if primitive.arity() > applications.len() - family.mandatory + MOST_MISSING {
            let message = format!("`{primitive}` lacks more than {MOST_MISSING} of its operands");
            let error = Diagnostic::error(message).at(self.program.spans[whole], "past the limit");
            return Err(error.help("write its operands after it").into());
        }
        Ok(())
    }

    fn mandatory(
        &self,
        primitive: Primitive,
        index: usize,
        head: Expr,
        argument: Option<Expr>,
    ) -> Result<u32, Box<Diagnostic>> {
        let Family { name, action, mandatory, .. } = *primitive.family;
        let (what, end) = match (action, index) {
            (Action::Enum, _) | (Action::Pack, 1) => ("tag", LARGEST_TAG + 1),
            (_, 1) => ("index", primitive.numbers[0]),
            _ => ("count", LARGEST_COUNT + 1),
        };
        let span = self.program.spans[argument.unwrap_or(head)];
        let Some(Node::Integer(number)) = argument.map(|argument| &self.program.nodes[argument])
        else {
            let wanted =
                if mandatory == 1 { "an integer constant" } else { "two integer constants" };
            let example = if mandatory == 1 { "2" } else { "2 1" };
            let label = match argument {
                Some(_) => format!("the {what} is not an integer constant"),
                None => format!("its {what} is missing"),
            };
            let error = Diagnostic::error(format!("`{name}` must be followed by {wanted}"));
            let help = format!("write the digits themselves, as in `{name} {example}`");
            return Err(error.at(span, label).help(help).into());
        };
        u32::try_from(number).ok().filter(|&number| number < end).ok_or_else(|| {
            let help = match end {
                0 => "there is nothing to select from a count of 0".into(),
                _ => format!("give a number from 0 to {}", end - 1),
            };
            let error = Diagnostic::error(format!("the {what} of `{name}` is out of range"));
            error.at(span, "out of range").help(help).into()
        })
    }

    /// Looks at the annotations on a `CASE`, and on its whole application.
    fn compare_tags(&mut self, case: Primitive, expr: Expr, application: Expr) {
        let annotated = std::iter::once(expr).chain((application != expr).then_some(application));
        for annotation in annotated.filter_map(|expr| self.program.annotations.get(&expr)).flatten()
        {
            if self.program.symbols[annotation.name] == "TAGS"
                && let Some(Node::Integer(width)) =
                    annotation.value.map(|value| &self.program.nodes[value])
                && *width != case.count().into()
            {
                let warning = Diagnostic::warning(format!("this `TAGS` does not fit `{case}`"))
                    .at(annotation.span, "it is ignored");
                self.diagnostics.push(warning.help(format!(
                    "write `[TAGS {}]`, or give the case one alternative for each tag",
                    case.count()
                )));
            }
        }
    }
}
