//! Binds a variable for each form in which a stream is used, in the stream's scope.

use index_vec::IndexVec;
use quartet_lazy::{Atom, Body, Program, Stmt, Var};
use quartet_streams::net::{Dialect, Facts, Id, Kind, Net, Operator, Scope};
use quartet_streams::plan::Search;
use quartet_streams::program::Type;
use quartet_streams_data::Primitive;
use quartet_streams_data::layout::TRUE;
use quartet_streams_support as support;
use quartet_values::{Datum, Object};
use rustc_hash::FxHashMap;

use super::code::{Code, HEAD, TAIL, ZERO, after, cons, function, number, value};
use super::layout::Layout;
use super::library::Library;
use crate::intrinsics;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// Its first element, which for a quiescent stream is all of them.
    First,
    List,
    /// A function of the time.
    Sampler,
}

impl Form {
    /// That in which a parameter is given its argument.
    fn given(facts: &Facts, parameter: Id) -> Form {
        if facts.is_quiescent[parameter] { Form::First } else { Form::List }
    }
}

/// The function that starts a scope.
struct Entry {
    function: Var,
    params: Vec<Var>,
    /// `None` until it is written.
    result: Option<Body>,
}

enum Job {
    Bind(Var, Id, Form),
    Start(Scope),
}

pub struct Writer<'a> {
    pub net: &'a Net,
    pub facts: &'a Facts,
    pub searches: &'a [Search],
    pub layout: Layout,
    pub is_dense: IndexVec<Id, bool>,
    pub code: Code,
    pub library: Library,
    pub bindings: IndexVec<Scope, Vec<(Var, Body)>>,
    atoms: FxHashMap<(Id, Form), Atom>,
    entries: FxHashMap<Scope, Entry>,
    jobs: Vec<Job>,
}

impl<'a> Writer<'a> {
    pub fn new(net: &'a Net, facts: &'a Facts, searches: &'a [Search]) -> Writer<'a> {
        let mut code = Code::default();
        let mut bindings = index_vec::index_vec![Vec::new(); net.scopes.len()];
        let library = Library::new(&mut code, &mut bindings[Net::PROGRAM], facts.is_ordered);
        Writer {
            net,
            facts,
            searches,
            layout: Layout::new(net, facts),
            is_dense: super::dense::find(net, facts),
            code,
            library,
            bindings,
            atoms: FxHashMap::default(),
            entries: FxHashMap::default(),
            jobs: Vec::new(),
        }
    }

    pub fn program(mut self) -> Program {
        let main = match self.net.dialect {
            Dialect::PLucid => self.output(),
            Dialect::Hoffmann if self.facts.types[self.net.root()] == Type::Boolean => {
                let [yes, no] = ["true", "false"].map(|word| {
                    value(self.code.program.literal(Object::from(&Datum::symbol(word))))
                });
                let output = self.first(self.net.root());
                self.code.if_is(output, TRUE, yes, no)
            }
            Dialect::Hoffmann => value(self.first(self.net.root())),
        };
        while let Some(job) = self.jobs.pop() {
            match job {
                Job::Bind(var, id, form) => {
                    let body = self.define(id, form);
                    self.bindings[self.net[id].scope].push((var, body));
                }
                Job::Start(scope) => self.start(scope),
            }
        }
        for (scope, data) in self.net.scopes.iter_enumerated().rev() {
            if let (Some(Entry { function: var, params, result: Some(result) }), Some(outer)) =
                (self.entries.remove(&scope), data.outer)
            {
                let body = after([Stmt::Rec(std::mem::take(&mut self.bindings[scope]))], result);
                self.bindings[outer].push((var, function(&params, body)));
            }
        }
        let body = after([Stmt::Rec(std::mem::take(&mut self.bindings[Net::PROGRAM]))], main);
        let is_ordered = self.facts.is_ordered;
        Program { body, is_ordered, is_eager: true, has_only_pairs: true, ..self.code.program }
    }

    /// A new variable with the node's name and place.
    pub fn var_for(&mut self, id: Id) -> Var {
        let place = std::mem::replace(&mut self.code.place, self.net[id].span.pack());
        let var = match &self.net[id].name {
            Some(name) => self.code.named(name),
            None => self.code.var(),
        };
        self.code.place = place;
        var
    }

    pub fn atom(&mut self, id: Id, form: Form) -> Atom {
        if let Some(&atom) = self.atoms.get(&(id, form)) {
            return atom;
        }
        let atom = match (&self.net[id].kind, form) {
            (Kind::Constant(constant), Form::First) => self.code.constant(constant),
            (Kind::Operator(Operator::Index), Form::First) => ZERO,
            _ => {
                let var = self.var_for(id);
                self.jobs.push(Job::Bind(var, id, form));
                Atom::Var(var)
            }
        };
        *self.atoms.entry((id, form)).or_insert(atom)
    }

    pub fn first(&mut self, id: Id) -> Atom {
        self.atom(self.net.start_of(id), Form::First)
    }

    pub fn list(&mut self, id: Id) -> Atom {
        self.atom(id, Form::List)
    }

    /// Whether a function works on whole lists, and not on single values.
    fn takes_lists(&self, scope: Scope) -> bool {
        self.net.scopes[scope].is_function && !self.facts.is_pointwise[scope]
    }

    /// Whether a clause's function takes the time too, after its parameters.
    pub fn takes_time(&self, scope: Scope) -> bool {
        !self.net.scopes[scope].is_function
            && !self.facts.is_quiescent[self.net.scopes[scope].result]
    }

    /// The function of a scope. One without parameters ignores one.
    pub fn entry(&mut self, scope: Scope) -> Var {
        if let Some(entry) = self.entries.get(&scope) {
            return entry.function;
        }
        let data = &self.net.scopes[scope];
        let mut params = Vec::new();
        for &id in &data.parameters {
            let var = self.var_for(id);
            self.atoms.insert((id, Form::given(self.facts, id)), Atom::Var(var));
            params.push(var);
        }
        if params.is_empty() || self.takes_time(scope) {
            params.push(self.code.strict("time"));
        }
        self.jobs.push(Job::Start(scope));
        let function = self.code.named(&data.name);
        self.entries.insert(scope, Entry { function, params, result: None });
        function
    }

    fn start(&mut self, scope: Scope) {
        let id = self.net.scopes[scope].result;
        let time = self.entries[&scope].params.last().copied();
        let result = match time.filter(|_| self.takes_time(scope)) {
            Some(time) => self.sample(id, Atom::Var(time), Some(scope)),
            None if self.takes_lists(scope) => value(self.list(id)),
            None => value(self.first(id)),
        };
        self.entries.entry(scope).and_modify(|entry| entry.result = Some(result));
    }

    fn define(&mut self, id: Id, form: Form) -> Body {
        self.code.place = self.net[id].span.pack();
        match (form, self.facts.is_quiescent[id]) {
            (Form::Sampler, _) => self.sampler(id),
            (Form::First, true) => self.quiescent(id),
            (Form::First, false) => {
                let list = self.list(id);
                self.code.part(list, HEAD)
            }
            (Form::List, true) => cons(self.first(id), self.list(id)),
            (Form::List, false) => self.cells(id),
        }
    }

    fn quiescent(&mut self, id: Id) -> Body {
        let operands = &self.net[id].operands;
        match self.net[id].kind {
            Kind::Operator(Operator::First | Operator::Next) => value(self.first(operands[0])),
            Kind::Operator(Operator::Asa) => self.search(id),
            Kind::Operator(Operator::Attime) => {
                let time = value(self.first(operands[1]));
                self.attime(id, time)
            }
            _ => {
                let operands = operands.iter().map(|&operand| value(self.first(operand))).collect();
                self.in_step(id, operands, ZERO)
            }
        }
    }

    /// The list of a stream that is not quiescent.
    fn cells(&mut self, id: Id) -> Body {
        let operands = &self.net[id].operands[..];
        let joins_lists = self.layout.joins_lists(self.net, self.facts, id);
        match (&self.net[id].kind, operands) {
            (Kind::Input(_), _) if self.net.dialect == Dialect::Hoffmann => {
                self.code.call(self.library.read_integers, &[ZERO])
            }
            (&Kind::Input(input), _) => self.code.call(self.library.read, &[number(input as i64)]),
            (&Kind::Call(function), _) if self.takes_lists(function) => {
                let mut arguments = Vec::new();
                for (parameter, argument) in self.net.arguments(id) {
                    arguments.push(self.atom(argument, Form::given(self.facts, parameter)));
                }
                let function = self.entry(function);
                self.code.call(function, &arguments)
            }
            (Kind::Operator(Operator::Next), &[operand]) => {
                let list = self.list(operand);
                self.code.part(list, TAIL)
            }
            (Kind::Operator(Operator::Fby), &[first, rest]) if joins_lists => {
                cons(self.first(first), self.list(rest))
            }
            (Kind::Operator(Operator::If), &[test, yes, no]) if joins_lists => {
                let element = value(self.first(test));
                let branches = [yes, no].map(|branch| value(self.list(branch)));
                self.choice(test, element, branches, Code::forever)
            }
            (Kind::Operator(Operator::Filter), &[command, fed, options]) => {
                self.filter([command, options], fed)
            }
            (Kind::Operator(Operator::Whenever), _) => self.search(id),
            _ => self.generator(id),
        }
    }

    fn filter(&mut self, texts: [Id; 2], fed: Id) -> Body {
        let [command, options] = texts.map(|text| self.first(text));
        let fed = self.list(fed);
        let converse = self.library.converse;
        let decides = self.code.prim(intrinsics::decides(Primitive::Join, 0), &[command]);
        let options = self.code.branch(decides, value(command), value(options));
        self.code.then(options, |code, options| {
            let place = code.program.integer(&code.place.into());
            let started = code.routine(support::START_COMMAND, &[command, options, place]);
            code.then(started, |code, reader| {
                let answers = code.call(converse, &[reader, fed]);
                let none = code.forever(reader);
                code.if_number(reader, answers, none)
            })
        })
    }
}
