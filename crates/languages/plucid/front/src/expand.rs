//! Makes the net of a program, with a copy of a function's body for each call of it.
//!
//! A recursive function stays a function, and so does any other once the net has grown large.

use index_vec::{IndexVec, define_index_type};
use quartet_graphs::Components;
use quartet_streams::net::{ALIAS, Dialect, Id, Kind, Net, Scope};
use rustc_hash::FxHashMap;

use crate::resolve::{Frame, Program};
use crate::tree::{Def, Kind as DefKind, Node, Term};

/// By how many nodes the net may outgrow twice the program.
const BUDGET: usize = 4000;

define_index_type! {
    /// One copy of a frame.
    struct Copy = u32;
}

struct CopyData {
    frame: Frame,
    /// The copy of the frame that this one is written in.
    outer: Copy,
    scope: Scope,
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
}

pub fn expand(program: &Program) -> Net {
    let calls = program.calls.iter().map(|(caller, callee)| (caller.index(), callee.index()));
    let mut expander = Expander {
        program,
        recursion: Components::new(program.tree.defs.len(), calls),
        net: Net::new(Dialect::PLucid),
        copies: IndexVec::new(),
        named: FxHashMap::default(),
        functions: FxHashMap::default(),
        pending: Vec::new(),
    };
    let scope = expander.net.add_scope("output", None, false);
    let top = expander.copies.push(CopyData { frame: Frame::Program, outer: Copy::new(0), scope });
    expander.net.scopes[scope].result = expander.node(program.root, top);
    while let Some((id, term, copy)) = expander.pending.pop() {
        let (kind, operands) = expander.define(id, term, copy);
        let node = &mut expander.net.nodes[id];
        node.kind = kind;
        node.operands = operands;
    }
    expander.net.skip_aliases();
    expander.net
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
        match &tree.terms[term] {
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
                let data = CopyData { frame: Frame::Clause(term), outer: copy, scope };
                self.fill(data, &body[..frozen.len()], *subject);
                (Kind::Clause(scope), self.nodes(&frozen, copy))
            }
            Node::Where(subject, _) => self.alias(id, *subject, copy),
        }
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
        let arguments = self.nodes(arguments, copy);
        let DefKind::Function { parameters, body } = &tree.defs[function].kind else {
            unreachable!("only a function is called")
        };
        let has_room = self.net.nodes.len() < 2 * tree.terms.len() + BUDGET;
        if has_room && !self.recursion.is_cyclic(function.index()) {
            let inner = self.copies.push(CopyData { frame, outer, scope: self.copies[copy].scope });
            self.named.extend(parameters.iter().map(|&def| (def, inner)).zip(arguments));
            self.net.nodes[id].name.get_or_insert_with(|| name.clone());
            return self.alias(id, *body, inner);
        }
        let scope = self.functions.get(&(function, outer)).copied().unwrap_or_else(|| {
            let scope = self.net.add_scope(name, Some(self.copies[outer].scope), true);
            self.fill(CopyData { frame, outer, scope }, parameters, *body);
            scope
        });
        self.functions.insert((function, outer), scope);
        (Kind::Call(scope), arguments)
    }
}
