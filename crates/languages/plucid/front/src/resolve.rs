//! Finds what each name means, and which names are inputs.

use index_vec::IndexVec;
use quartet_source::habits::hint_for_name;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Severity, Span};
use quartet_streams_data::Primitive;
use quartet_values::Datum;
use rustc_hash::FxHashMap;

use crate::habits;
use crate::operators::RESERVED;
use crate::predefined::{self, Predefined};
use crate::tree::{Def, Definition, Kind, Node, Operator, Term, Tree};

/// Shorter names are alike by chance.
const SHORTEST_SLIP: usize = 4;
/// How many inputs are compared with the other names.
const MOST_SLIPS: usize = 20;

/// A part of the program that is started afresh, with streams of its own. A `where` without
/// declarations belongs to the frame around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frame {
    Program,
    Function(Def),
    Clause(Term),
}

/// A program whose names are resolved.
pub struct Program {
    pub(super) tree: Tree,
    pub(super) root: Term,
    /// Of the names and the calls.
    pub(super) meanings: FxHashMap<Term, Def>,
    pub(super) homes: IndexVec<Def, Frame>,
    pub(super) inputs: Vec<Def>,
    /// Each input whose name is nearly that of something in scope where it first stands.
    pub(super) slips: Vec<(Def, String)>,
    /// The names of the output's columns, if the program's subject is a list of names.
    pub(super) header: Vec<String>,
    /// Each function that calls another, or itself, from its own body.
    pub(super) calls: Vec<(Def, Def)>,
    /// The first `filter`.
    pub(super) filter: Option<Span>,
    /// A `wvr` or its like that may take more than was meant, in a definition that refers to itself.
    pub(super) suspect_search: Option<Span>,
}

#[derive(Clone, Copy)]
struct Site {
    frame: Frame,
    function: Option<Def>,
}

enum Task {
    Visit(Term, Site),
    Define(Def, Site),
    Bind(Vec<Def>, Frame),
    Unbind(Vec<Def>),
}

struct Resolver<'a> {
    text: &'a str,
    strict: bool,
    program: Program,
    /// The innermost is last.
    visible: FxHashMap<&'a str, Vec<Def>>,
    /// The last is the next.
    tasks: Vec<Task>,
    diagnostics: &'a mut Diagnostics,
}

pub fn resolve(
    text: &str,
    tree: Tree,
    root: Term,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Program {
    let homes = index_vec::index_vec![Frame::Program; tree.defs.len()];
    let program = Program {
        header: header(text, &tree, root).unwrap_or_default(),
        slips: Vec::new(),
        tree,
        root,
        meanings: FxHashMap::default(),
        homes,
        inputs: Vec::new(),
        calls: Vec::new(),
        filter: None,
        suspect_search: None,
    };
    let tasks = vec![Task::Visit(root, Site { frame: Frame::Program, function: None })];
    let mut resolver =
        Resolver { text, strict, program, visible: FxHashMap::default(), tasks, diagnostics };
    while let Some(task) = resolver.tasks.pop() {
        match task {
            Task::Visit(term, site) => resolver.visit(term, site),
            Task::Define(def, site) => resolver.define(def, site),
            Task::Bind(defs, frame) => resolver.bind(&defs, frame),
            Task::Unbind(defs) => resolver.unbind(&defs),
        }
    }
    resolver.program
}

fn header(text: &str, tree: &Tree, mut term: Term) -> Option<Vec<String>> {
    let mut names = Vec::new();
    loop {
        term = match &tree.terms[term] {
            Node::Where(subject, _) if names.is_empty() => *subject,
            Node::Operation(Operator::Whenever, operands) if names.is_empty() => operands[0],
            Node::Operation(Operator::Data(Primitive::Cons), operands)
                if matches!(tree.terms[operands[0]], Node::Name) =>
            {
                names.push(text[tree.spans[operands[0]].range()].to_owned());
                operands[1]
            }
            Node::Constant(Datum::Empty) => return Some(names),
            _ => return None,
        };
    }
}

pub fn wrong_count(name: &str, wanted: usize, given: usize, span: Span) -> Diagnostic {
    let plural = if wanted == 1 { "" } else { "s" };
    Diagnostic::error(format!("`{name}` takes {wanted} argument{plural}"))
        .at(span, format!("it is given {given}"))
        .help("give one argument for each parameter")
}

impl<'a> Resolver<'a> {
    fn name(&self, def: Def) -> &'a str {
        &self.text[self.program.tree.defs[def].span.range()]
    }

    fn bind(&mut self, defs: &[Def], frame: Frame) {
        for &def in defs {
            let name = self.name(def);
            let all = &self.program.tree.defs;
            self.program.homes[def] = frame;
            let visible = self.visible.entry(name).or_default();
            let earlier = visible.last().filter(|&earlier| defs.binary_search(earlier).is_ok());
            if let Some(&earlier) = earlier.filter(|_| !name.is_empty()) {
                let error = Diagnostic::error(format!("`{name}` is bound twice"))
                    .at(all[def].span, "here again")
                    .at(all[earlier].span, "first here");
                self.diagnostics.push(error.help("rename or remove one of the two"));
            }
            visible.push(def);
        }
    }

    fn unbind(&mut self, defs: &[Def]) {
        for &def in defs {
            self.visible.entry(self.name(def)).or_default().pop();
        }
    }

    fn define(&mut self, def: Def, site: Site) {
        match &self.program.tree.defs[def].kind {
            Kind::Variable(term) => self.tasks.push(Task::Visit(*term, site)),
            Kind::Function { parameters, body } => {
                let inner = Site { frame: Frame::Function(def), function: Some(def) };
                self.tasks.extend([
                    Task::Unbind(parameters.clone()),
                    Task::Visit(*body, inner),
                    Task::Bind(parameters.clone(), inner.frame),
                ]);
            }
            Kind::Current(_) | Kind::Parameter(_) | Kind::Input(_) => {}
        }
    }

    fn visit(&mut self, term: Term, site: Site) {
        let tree = &self.program.tree;
        match &tree.terms[term] {
            Node::Constant(_) => {}
            Node::Name => self.variable(term),
            Node::Call(arguments) => {
                self.tasks
                    .extend(arguments.iter().rev().map(|&argument| Task::Visit(argument, site)));
                self.call(term, arguments.len(), site);
            }
            Node::Operation(operator, operands) => {
                self.tasks.extend(operands.iter().rev().map(|&operand| Task::Visit(operand, site)));
                if *operator == Operator::Filter {
                    self.program.filter.get_or_insert(tree.spans[term]);
                }
            }
            Node::Where(subject, body) => {
                let frame = if tree.nests(body) { Frame::Clause(term) } else { site.frame };
                let inner = Site { frame, ..site };
                self.tasks.push(Task::Unbind(body.clone()));
                self.tasks.extend(body.iter().rev().map(|&def| Task::Define(def, inner)));
                self.tasks.extend([Task::Visit(*subject, inner), Task::Bind(body.clone(), frame)]);
                self.tasks.extend(body.iter().rev().filter_map(|&def| match tree.defs[def].kind {
                    Kind::Current(outer) => Some(Task::Visit(outer, site)),
                    _ => None,
                }));
            }
        }
    }

    /// The term's name and place, and what that name is bound to here.
    fn look_up(&self, term: Term) -> (&'a str, Span, Option<Def>) {
        let span = self.program.tree.spans[term];
        let name = &self.text[span.range()];
        (name, span, self.visible.get(name).and_then(|defs| defs.last().copied()))
    }

    fn variable(&mut self, term: Term) {
        let (name, span, bound) = self.look_up(term);
        let Program { tree, homes, inputs, meanings, slips, .. } = &mut self.program;
        let def = bound.unwrap_or_else(|| {
            if let Some(hint) = hint_for_name(habits::CONSTANTS, name) {
                let warning = Diagnostic::warning(format!("`{name}` is an input"));
                self.diagnostics.push(warning.at(span, "nothing defines it").help(hint));
            }
            let kind = Kind::Input(inputs.len());
            let input = tree.defs.push(Definition { name: name.to_owned(), span, kind });
            homes.push(Frame::Program);
            inputs.push(input);
            if name.len() >= SHORTEST_SLIP && inputs.len() <= MOST_SLIPS {
                let in_scope = self.visible.iter().filter(|(_, defs)| !defs.is_empty());
                let near = nearest(name, in_scope.map(|(&name, _)| name));
                slips.extend(near.map(|near| (input, near.to_owned())));
            }
            self.visible.insert(name, vec![input]);
            input
        });
        meanings.insert(term, def);
        if let Definition { kind: Kind::Function { .. }, span: defined, .. } = tree.defs[def] {
            let error = Diagnostic::error(format!("the function `{name}` is given no arguments"))
                .at(span, "a function is not a value")
                .at(defined, "it is defined here");
            self.diagnostics.push(error.help(format!("call it: `{name}(...)`")));
        }
    }

    fn call(&mut self, term: Term, given: usize, site: Site) {
        let (name, span, bound) = self.look_up(term);
        let defs = &self.program.tree.defs;
        let not_a_function = || {
            Diagnostic::error(format!("`{name}` is not a function")).at(span, "it is called here")
        };
        match bound.map(|def| (def, &defs[def].kind)) {
            Some((def, Kind::Function { parameters, .. })) => {
                self.program.meanings.insert(term, def);
                self.program.calls.extend(site.function.map(|caller| (caller, def)));
                if parameters.len() != given {
                    let error = wrong_count(name, parameters.len(), given, span);
                    self.diagnostics.push(error.at(defs[def].span, "it is defined here"));
                }
            }
            _ if self.program.tree.doubts.contains(name) => {}
            None | Some((_, Kind::Input(_))) if let Some(function) = Predefined::named(name) => {
                if function.arity() != given {
                    return self.diagnostics.push(wrong_count(name, function.arity(), given, span));
                } else if self.strict {
                    let what = format!("the predefined function `{name}`");
                    self.diagnostics.push(Diagnostic::extension(
                        &what,
                        span,
                        "define it in a `where`",
                    ));
                }
                function.write_out(&mut self.program, term, site.frame);
            }
            None | Some((_, Kind::Input(_))) => self.diagnostics.push_with(Severity::Error, || {
                if let Some(hint) = hint_for_name(habits::FUNCTIONS, name) {
                    return not_a_function().help(hint);
                }
                let functions = self.visible.iter().filter_map(|(&name, bound)| {
                    matches!(defs[*bound.last()?].kind, Kind::Function { .. }).then_some(name)
                });
                let help = format!("define it in a `where`: `{name}(a) = ...;`");
                let known =
                    functions.chain(RESERVED).chain(predefined::all().map(|(name, _)| name));
                not_a_function().suggest(nearest(name, known), help)
            }),
            Some((variable, _)) => {
                let error = not_a_function().at(defs[variable].span, "it is a stream here");
                self.diagnostics
                    .push(error.help("put an operator before the bracket, or rename the stream"));
            }
        }
    }
}
