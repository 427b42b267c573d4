//! Makes the net of a program, with a copy of a function's body for each call of it.
//!
//! A recursive function stays a function, and so does any other once the net has grown large. But one that has streams
//! of its own may be *unfolded*, if constants decide how deep it goes:
//!
//! ```text
//! ago(2, x) where ago(n, s) = if n eq 0 then s else 0 fby ago(n - 1, s) fi; end        0 fby 0 fby x
//! ```

use index_vec::{IndexVec, define_index_type};
use quartet_graphs::Components;
use quartet_source::nesting::deeper;
use quartet_streams::net::{ALIAS, Dialect, Facts, Id, Kind, Net, Operator, Scope, fold};
use quartet_streams_data::Data;
use quartet_values::Datum;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::resolve::{Frame, Program};
use crate::tree::{Def, Kind as DefKind, Node, Term};

/// By how many nodes the net may outgrow twice the program.
const BUDGET: usize = 4000;
/// After so many functions have turned out to go too deep, none is unfolded.
const MOST_TRIES: usize = 8;

define_index_type! {
    /// One copy of a frame.
    struct Copy = u32;
}

struct CopyData {
    frame: Frame,
    /// The copy of the frame that this one is written in.
    outer: Copy,
    scope: Scope,
    /// Whether it is, or lies in, a copy of a recursive function.
    is_unfolded: bool,
}

struct Expander<'a> {
    program: &'a Program,
    recursion: Components,
    net: Net,
    copies: IndexVec<Copy, CopyData>,
    named: FxHashMap<(Def, Copy), Id>,
    functions: FxHashMap<(Def, Copy), Scope>,
    /// Nodes that are still to be made from their terms.
    pending: Vec<(Id, Term, Copy)>,
    /// The recursive functions that may be unfolded, and the first of them that has found no room.
    unfolded: &'a FxHashSet<Def>,
    too_deep: Option<Def>,
    /// The argument of each parameter of an expanded call, and the terms that have been tried as constants.
    arguments: FxHashMap<(Def, Copy), (Term, Copy)>,
    constants: FxHashMap<(Term, Copy), Option<Datum>>,
}

pub fn expand(program: &Program) -> Net {
    expander(program, &FxHashSet::default()).net
}

/// As [`expand`], but with what can be unfolded.
pub fn unfold(program: &Program) -> Net {
    let none = FxHashSet::default();
    let Expander { mut net, functions, .. } = expander(program, &none);
    if functions.is_empty() {
        return net;
    }
    let facts = Facts::new(&mut net);
    let has_streams = functions.iter().filter(|&(_, &scope)| !facts.is_pointwise[scope]);
    let mut unfolded: FxHashSet<Def> = has_streams.map(|(&(function, _), _)| function).collect();
    for _ in 0..MOST_TRIES {
        let Expander { net, too_deep, .. } = expander(program, &unfolded);
        let Some(function) = too_deep else { return net };
        unfolded.remove(&function);
    }
    expand(program)
}

fn expander<'a>(program: &'a Program, unfolded: &'a FxHashSet<Def>) -> Expander<'a> {
    let calls = program.calls.iter().map(|(caller, callee)| (caller.index(), callee.index()));
    let mut expander = Expander {
        program,
        recursion: Components::new(program.tree.defs.len(), calls),
        net: Net::new(Dialect::PLucid),
        copies: IndexVec::new(),
        named: FxHashMap::default(),
        functions: FxHashMap::default(),
        pending: Vec::new(),
        unfolded,
        too_deep: None,
        arguments: FxHashMap::default(),
        constants: FxHashMap::default(),
    };
    let scope = expander.net.add_scope("output", None, false);
    let top = expander.copies.push(CopyData {
        frame: Frame::Program,
        outer: Copy::new(0),
        scope,
        is_unfolded: false,
    });
    expander.net.scopes[scope].result = expander.node(program.root, top);
    while let Some((id, term, copy)) = expander.pending.pop() {
        let (kind, operands) = expander.define(id, term, copy);
        let node = &mut expander.net.nodes[id];
        node.kind = kind;
        node.operands = operands;
    }
    expander.net.skip_aliases();
    expander
}

impl Expander<'_> {
    fn node(&mut self, term: Term, copy: Copy) -> Id {
        let id = self.net.add(ALIAS, self.copies[copy].scope, self.program.tree.spans[term]);
        self.pending.push((id, term, copy));
        id
    }

    fn nodes(&mut self, terms: &[Term], copy: Copy) -> Vec<Id> {
        terms.iter().map(|&term| self.node(term, copy)).collect()
    }

    fn home(&self, def: Def, mut copy: Copy) -> Copy {
        while self.copies[copy].frame != self.program.homes[def] {
            copy = self.copies[copy].outer;
        }
        copy
    }

    fn define(&mut self, id: Id, term: Term, copy: Copy) -> (Kind, Vec<Id>) {
        let Program { tree, meanings, .. } = self.program;
        let is_unfolded = self.copies[copy].is_unfolded;
        match &tree.terms[term] {
            Node::Operation(..) if is_unfolded && let Some(value) = self.constant(term, copy) => {
                (Kind::Constant(value), Vec::new())
            }
            Node::Operation(Operator::If, operands)
                if is_unfolded && let Some(arm) = self.arm(operands, copy) =>
            {
                self.alias(id, arm, copy)
            }
            Node::Constant(constant) => (Kind::Constant(constant.clone()), Vec::new()),
            Node::Name => (ALIAS, vec![self.variable(meanings[&term], copy)]),
            Node::Operation(operator, operands) => {
                (Kind::Operator(*operator), self.nodes(operands, copy))
            }
            Node::Call(arguments) => self.call(id, meanings[&term], arguments, copy),
            Node::Where(subject, body) if tree.nests(body) => {
                let frozen = |&def: &Def| match tree.defs[def].kind {
                    DefKind::Current(outer) => Some(outer),
                    _ => None,
                };
                let frozen: Vec<Term> = body.iter().map_while(frozen).collect();
                let name = self.net[id].name.clone().unwrap_or("clause".to_owned());
                let scope = self.net.add_scope(&name, Some(self.copies[copy].scope), false);
                let data = CopyData { frame: Frame::Clause(term), outer: copy, scope, is_unfolded };
                self.fill(data, &body[..frozen.len()], *subject);
                (Kind::Clause(scope), self.nodes(&frozen, copy))
            }
            Node::Where(subject, _) => self.alias(id, *subject, copy),
        }
    }

    /// The value that a term has at every time, if its constants show that.
    fn constant(&mut self, term: Term, copy: Copy) -> Option<Datum> {
        if let Some(known) = self.constants.get(&(term, copy)) {
            return known.clone();
        }
        self.constants.insert((term, copy), None);
        let Program { tree, meanings, .. } = self.program;
        let value = deeper(|| match &tree.terms[term] {
            Node::Constant(constant) => Some(constant.clone()),
            Node::Name => {
                let def = meanings[&term];
                let home = self.home(def, copy);
                let (term, copy) = match tree.defs[def].kind {
                    DefKind::Variable(body) => (body, home),
                    _ => *self.arguments.get(&(def, home))?,
                };
                self.constant(term, copy)
            }
            Node::Operation(Operator::First | Operator::Next, operands) => {
                self.constant(operands[0], copy)
            }
            Node::Operation(Operator::If, operands) => {
                self.arm(operands, copy).and_then(|arm| self.constant(arm, copy))
            }
            Node::Operation(Operator::Data(primitive), operands) => {
                let values: Option<Vec<Datum>> =
                    operands.iter().map(|&operand| self.constant(operand, copy)).collect();
                fold::applied(*primitive, &values?)
            }
            _ => None,
        });
        self.constants.insert((term, copy), value.clone());
        value
    }

    /// The one that an `if` with these operands always takes.
    fn arm(&mut self, operands: &[Term], copy: Copy) -> Option<Term> {
        Some(operands[if self.constant(operands[0], copy)?.as_truth()? { 1 } else { 2 }])
    }

    /// The term has the node's name too.
    fn alias(&mut self, id: Id, term: Term, copy: Copy) -> (Kind, Vec<Id>) {
        let target = self.node(term, copy);
        self.net.nodes[target].name = self.net[id].name.clone();
        (ALIAS, vec![target])
    }

    fn variable(&mut self, def: Def, copy: Copy) -> Id {
        let home = self.home(def, copy);
        let definition = &self.program.tree.defs[def];
        if let Some(&id) = self.named.get(&(def, home)) {
            return id;
        }
        let id = match definition.kind {
            DefKind::Variable(term) => self.node(term, home),
            DefKind::Input(input) => {
                self.net.add(Kind::Input(input), Net::PROGRAM, definition.span)
            }
            _ => unreachable!("a parameter comes with its frame, and a function is only called"),
        };
        self.name(id, def, home)
    }

    fn name(&mut self, id: Id, def: Def, home: Copy) -> Id {
        self.net.nodes[id].name = Some(self.program.tree.defs[def].name.clone());
        self.named.insert((def, home), id);
        id
    }

    /// Gives a new scope its parameters and its result.
    fn fill(&mut self, data: CopyData, parameters: &[Def], result: Term) {
        let scope = data.scope;
        let copy = self.copies.push(data);
        for &def in parameters {
            let id = self.net.add(Kind::Parameter, scope, self.program.tree.defs[def].span);
            self.name(id, def, copy);
            self.net.scopes[scope].parameters.push(id);
        }
        self.net.scopes[scope].result = self.node(result, copy);
    }

    fn call(&mut self, id: Id, function: Def, arguments: &[Term], copy: Copy) -> (Kind, Vec<Id>) {
        let tree = &self.program.tree;
        let outer = self.home(function, copy);
        let frame = Frame::Function(function);
        let name = &tree.defs[function].name;
        let terms = arguments;
        let arguments = self.nodes(terms, copy);
        let DefKind::Function { parameters, body } = &tree.defs[function].kind else {
            unreachable!("only a function is called")
        };
        let has_room = self.net.nodes.len() < 2 * tree.terms.len() + BUDGET;
        let is_recursive = self.recursion.is_cyclic(function.index());
        let unfolds = is_recursive
            && self.unfolded.contains(&function)
            && terms.iter().any(|&term| self.constant(term, copy).is_some());
        self.too_deep = self.too_deep.or((unfolds && !has_room).then_some(function));
        if has_room && (unfolds || !is_recursive) {
            let CopyData { scope, is_unfolded, .. } = self.copies[copy];
            let inner = self.copies.push(CopyData {
                frame,
                outer,
                scope,
                is_unfolded: is_unfolded || unfolds,
            });
            self.arguments.extend(
                parameters.iter().zip(terms).map(|(&def, &term)| ((def, inner), (term, copy))),
            );
            self.named.extend(parameters.iter().map(|&def| (def, inner)).zip(arguments));
            self.net.nodes[id].name.get_or_insert_with(|| name.clone());
            return self.alias(id, *body, inner);
        }
        let scope = self.functions.get(&(function, outer)).copied().unwrap_or_else(|| {
            let scope = self.net.add_scope(name, Some(self.copies[outer].scope), true);
            self.fill(CopyData { frame, outer, scope, is_unfolded: false }, parameters, *body);
            scope
        });
        self.functions.insert((function, outer), scope);
        (Kind::Call(scope), arguments)
    }
}
