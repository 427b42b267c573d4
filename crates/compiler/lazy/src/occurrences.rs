//! Finds how each variable is used, drops the bindings that are not, and takes recursive groups
//! apart.
//!
//! ```text
//! rec even = λ(n) … odd(m)      rec even = λ(n) … odd(m)
//! and odd = λ(n) … even(m)      and odd = λ(n) … even(m)
//! and unused = …                let answer = even(7)
//! and answer = even(7)          answer
//! answer
//! ```
//!
//! A suspension that is only ever returned by the body that binds it becomes a label. That is how
//! generated code shares what follows a failed match.
//!
//! A group becomes its strongly connected components, each after those that it needs. Inside a
//! component, enough members are made *loop breakers* that the others can be inlined without end
//! of it: each of those comes after the non-breakers that it uses.

use index_vec::IndexVec;
use quartet_graphs::Components;
use quartet_source::nesting::deeper;
use rustc_hash::FxHashSet;

use crate::{Atom, Body, Lambda, Program, Stmt, Tail, Var, VarData};

#[derive(Clone, Copy, Default)]
pub struct Occurrence {
    /// Stops at 255.
    pub count: u8,
    /// Whether some use is inside a function that is inside the variable's scope.
    pub is_in_lambda: bool,

    /// The fewest and the most arguments that it is called with.
    pub fewest_args: u8,
    pub most_args: u8,
    pub is_loop_breaker: bool,
    /// The definition whose result every use so far has been.
    returned_from: Option<u32>,
    /// How many functions are around its binding.
    depth: u32,
    /// While its group is being looked at: the group's place among the open ones, and its own in it.
    member: Option<(u32, u32)>,
}

impl Occurrence {
    /// Whether it is bound inside a function.
    pub fn is_local(self) -> bool {
        self.depth > 0
    }
}

pub fn run(program: &mut Program) {
    let mut analysis = Analysis::new(&mut program.vars, program.is_simplified);
    analysis.labels = Some(FxHashSet::default());
    program.params.iter().for_each(|&param| analysis.bind(param));
    analysis.body(&mut program.body);
    let labels = analysis.labels.unwrap_or_default();
    let mut pending = if labels.is_empty() { Vec::new() } else { vec![&mut program.body] };
    while let Some(body) = pending.pop() {
        if let Tail::Atom(Atom::Var(label)) = body.tail
            && labels.contains(&label)
        {
            body.tail = Tail::Jump(label, Vec::new());
        }
        body.children_mut().for_each(|child| pending.push(child));
    }
}

/// Does the same for one function, but makes no labels. What is known of its free variables is spoilt.
pub fn of_lambda(lambda: &mut Lambda, vars: &mut IndexVec<Var, VarData>) {
    Analysis::new(vars, true).lambda(lambda);
}

/// A recursive group that is being looked at.
struct Group {
    /// The member whose definition that is.
    current: usize,
    /// Each member's uses of others.
    uses: Vec<Vec<usize>>,
}

struct Analysis<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    is_simplified: bool,
    depth: u32,
    groups: Vec<Group>,
    /// The number of the innermost definition, and how many there have been.
    definition: u32,
    definitions: u32,
    /// The suspensions that have become labels.
    labels: Option<FxHashSet<Var>>,
}

impl<'a> Analysis<'a> {
    fn new(vars: &'a mut IndexVec<Var, VarData>, is_simplified: bool) -> Analysis<'a> {
        Analysis {
            vars,
            is_simplified,
            depth: 0,
            groups: Vec::new(),
            definition: 0,
            definitions: 0,
            labels: None,
        }
    }

    /// Looks at something whose result is not that of the body around it.
    fn definition(&mut self, look: impl FnOnce(&mut Self)) {
        self.definitions += 1;
        let outer = std::mem::replace(&mut self.definition, self.definitions);
        look(self);
        self.definition = outer;
    }

    fn bind(&mut self, var: Var) {
        self.vars[var].occurrence = Occurrence {
            returned_from: Some(self.definition),
            depth: self.depth,
            fewest_args: u8::MAX,
            ..Occurrence::default()
        };
    }

    fn is_used(&self, var: Var) -> bool {
        self.vars[var].occurrence.count > 0
    }

    /// Notes a use: a call with so many arguments, or with 0 any other.
    fn note(&mut self, atom: Atom, args: usize) {
        let Atom::Var(var) = atom else { return };
        let occurrence = &mut self.vars[var].occurrence;
        let args = args.min(u8::MAX.into()) as u8;
        occurrence.count = occurrence.count.saturating_add(1);
        occurrence.is_in_lambda |= self.depth > occurrence.depth;
        occurrence.returned_from = None;
        (occurrence.fewest_args, occurrence.most_args) =
            (occurrence.fewest_args.min(args), occurrence.most_args.max(args));
        if let Some((group, index)) = occurrence.member {
            let Group { current, uses } = &mut self.groups[group as usize];
            uses[*current].push(index as usize);
        }
        // The wider copy must stay in reach of every call, which may come to have the arguments.
        if let Some((wider, arity)) = self.vars[var].wider {
            (0..2).for_each(|_| self.note(Atom::Var(wider), arity as usize));
        }
    }

    fn lambda(&mut self, lambda: &mut Lambda) {
        lambda.params.iter().for_each(|&param| self.bind(param));
        self.body(&mut lambda.body);
    }

    fn body(&mut self, body: &mut Body) {
        body.stmts.iter().flat_map(Stmt::binders).for_each(|var| self.bind(var));
        deeper(|| {
            self.tail(&mut body.tail);
            if body.stmts.is_empty() {
                return;
            }
            let mut kept = Vec::with_capacity(body.stmts.len());
            while let Some(stmt) = body.stmts.pop() {
                self.stmt(stmt, &mut kept);
            }
            kept.reverse();
            body.stmts = kept;
        });
    }

    fn tail(&mut self, tail: &mut Tail) {
        match tail {
            Tail::Call(call) => {
                self.note(call.function, call.args.len());
                return call.args.iter().for_each(|&arg| self.note(arg, 0));
            }
            Tail::Lambda(lambda) => {
                self.depth += 1;
                self.definition(|this| this.lambda(lambda));
                self.depth -= 1;
            }
            Tail::Atom(Atom::Var(var)) => {
                let returned_from = self.vars[*var].occurrence.returned_from;
                self.note(Atom::Var(*var), 0);
                self.vars[*var].occurrence.returned_from =
                    returned_from.filter(|&definition| definition == self.definition);
                return;
            }
            Tail::Switch(_, alts, _) => alts.iter_mut().for_each(|alt| self.body(alt)),
            Tail::Jump(label, _) => self.note(Atom::Var(*label), 0),
            _ => {}
        }
        tail.atoms().for_each(|atom| self.note(atom, 0));
    }

    fn may_be_label(&self, var: Var, body: &Body) -> bool {
        let data = &self.vars[var];
        let is_suspension = data.demand == crate::Demand::Lazy
            && !matches!(body.simple(), Some(Tail::Lambda(_) | Tail::Atom(_)));
        self.labels.is_some()
            && is_suspension
            && data.occurrence.returned_from.is_some()
            && body.selection().is_none()
            && (self.is_simplified || !body.looks_like_selector())
    }

    /// Adds what is left of the statement to `kept`, which is in reverse.
    fn stmt(&mut self, mut stmt: Stmt, kept: &mut Vec<Stmt>) {
        let is_total =
            |body: &Body| matches!(body.simple(), Some(Tail::Prim(prim, ..)) if prim.is_total());
        match &mut stmt {
            Stmt::Rec(group) => return self.group(std::mem::take(group), kept),
            Stmt::Let(var, _)
                if !self.is_used(*var) && self.vars[*var].demand == crate::Demand::Lazy =>
            {
                return;
            }
            Stmt::Let(var, body) if !self.is_used(*var) && body.is_value() => return,
            Stmt::Eval(var, body)
                if !self.is_used(*var) && self.is_simplified && is_total(body) =>
            {
                return;
            }
            Stmt::Join(label, _) if !self.is_used(*label) => return,
            Stmt::Let(var, body) if self.may_be_label(*var, body) => {
                self.body(body);
                self.labels.iter_mut().for_each(|labels| _ = labels.insert(*var));
                stmt = Stmt::Join(*var, Lambda { params: Vec::new(), body: std::mem::take(body) });
            }
            Stmt::Let(_, body) | Stmt::Eval(_, body) => self.definition(|this| this.body(body)),
            Stmt::Join(_, lambda) => self.lambda(lambda),
            Stmt::Unpack(unpack) => {
                unpack.fields.retain(|&(_, var)| self.is_used(var));
                if unpack.fields.is_empty() {
                    return;
                }
                self.note(unpack.structure, 0);
            }
        }
        kept.push(stmt);
    }

    fn group(&mut self, mut members: Vec<(Var, Body)>, kept: &mut Vec<Stmt>) {
        let level = self.groups.len();
        self.groups.push(Group { current: 0, uses: vec![Vec::new(); members.len()] });
        for (index, (var, _)) in members.iter().enumerate() {
            self.vars[*var].occurrence.member = Some((level as u32, index as u32));
        }
        let entries: Vec<usize> =
            (0..members.len()).filter(|&index| self.is_used(members[index].0)).collect();
        let mut is_live = vec![false; members.len()];
        let mut pending = entries.clone();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_live[index], true) {
                self.groups[level].current = index;
                self.definition(|this| this.body(&mut members[index].1));
                pending.extend(&self.groups[level].uses[index]);
            }
        }
        members.iter().for_each(|(var, _)| self.vars[*var].occurrence.member = None);
        let uses = self.groups.pop().map(|group| group.uses).unwrap_or_default();

        let (ranks, is_breaker) = break_loops(&uses, &entries);
        let arcs =
            uses.iter().enumerate().flat_map(|(from, used)| used.iter().map(move |&to| (from, to)));
        let components = Components::new(members.len(), arcs);
        for component in components.members.iter().rev().filter(|component| is_live[component[0]]) {
            let mut indices = component.clone();
            indices.sort_by_key(|&index| ranks[index]);
            let mut taken = indices.into_iter().map(|index| {
                let var = members[index].0;
                self.vars[var].occurrence.is_loop_breaker = is_breaker[index];
                (var, std::mem::take(&mut members[index].1))
            });
            kept.extend(match components.is_cyclic(component[0]) {
                true => Some(Stmt::Rec(taken.collect())),
                false => taken.next().map(|(var, body)| Stmt::Let(var, body)),
            });
        }
    }
}

/// Searches depth first from the entries. Returns each member's place in the postorder, and whether
/// an arc leads back to it.
fn break_loops(uses: &[Vec<usize>], entries: &[usize]) -> (Vec<usize>, Vec<bool>) {
    const UNSEEN: usize = usize::MAX;
    const OPEN: usize = usize::MAX - 1;
    let mut ranks = vec![UNSEEN; uses.len()];
    let mut is_breaker = vec![false; uses.len()];
    let mut path = vec![(None, entries.iter())];
    let mut finished = 0;
    while let Some((member, rest)) = path.last_mut() {
        match rest.next() {
            Some(&next) if ranks[next] == UNSEEN => {
                ranks[next] = OPEN;
                path.push((Some(next), uses[next].iter()));
            }
            Some(&next) => is_breaker[next] |= ranks[next] == OPEN,
            None => {
                member.inspect(|&member| ranks[member] = finished);
                finished += 1;
                path.pop();
            }
        }
    }
    (ranks, is_breaker)
}
