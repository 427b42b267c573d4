//! Finds how each variable is used, drops the bindings that are not, and takes recursive groups
//! apart.
//!
//! A group becomes its strongly connected components, each after those that it needs. Inside a
//! component, enough members are made *loop breakers* that the others can be inlined without end
//! of it: each of those comes after the non-breakers that it uses.

use index_vec::IndexVec;
use quartet_flow::analysis::components::Components;
use quartet_source::nesting::deeper;

use crate::{Atom, Body, Lambda, Program, Stmt, Tail, Var, VarData};

#[derive(Clone, Copy, Default)]
pub struct Occurrence {
    /// Stops at 255.
    pub count: u8,
    /// Whether some use is inside a function that is inside the variable's scope.
    pub is_in_lambda: bool,
    /// Whether some use is not as the function of a call.
    pub escapes: bool,
    /// The fewest and the most arguments that it is called with.
    pub fewest_args: u8,
    pub most_args: u8,
    pub is_loop_breaker: bool,
    /// How many functions are around its binding.
    depth: u32,
    /// While its group is being looked at: the group's place among the open ones, and its own in it.
    member: Option<(u32, u32)>,
}

pub fn run(program: &mut Program) {
    let mut analysis = Analysis { vars: &mut program.vars, depth: 0, groups: Vec::new() };
    program.params.iter().for_each(|&param| analysis.bind(param));
    analysis.body(&mut program.body);
}

/// Does the same for one function. What is known of its free variables is spoilt.
pub fn of_lambda(lambda: &mut Lambda, vars: &mut IndexVec<Var, VarData>) {
    Analysis { vars, depth: 0, groups: Vec::new() }.lambda(lambda);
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
    depth: u32,
    groups: Vec<Group>,
}

impl Analysis<'_> {
    fn bind(&mut self, var: Var) {
        self.vars[var].occurrence =
            Occurrence { depth: self.depth, fewest_args: u8::MAX, ..Occurrence::default() };
    }

    fn is_used(&self, var: Var) -> bool {
        self.vars[var].occurrence.count > 0
    }

    /// Notes a use: a call with so many arguments, or with 0 any other.
    fn note(&mut self, atom: Atom, args: usize) {
        let Atom::Var(var) = atom else { return };
        let (occurrence, args) = (&mut self.vars[var].occurrence, args.min(u8::MAX.into()) as u8);
        occurrence.count = occurrence.count.saturating_add(1);
        occurrence.is_in_lambda |= self.depth > occurrence.depth;
        occurrence.escapes |= args == 0;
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
                self.lambda(lambda);
                self.depth -= 1;
            }
            Tail::Switch(_, alts, _) => alts.iter_mut().for_each(|alt| self.body(alt)),
            Tail::Jump(label, _) => self.note(Atom::Var(*label), 0),
            _ => {}
        }
        tail.atoms().for_each(|atom| self.note(atom, 0));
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
            Stmt::Eval(var, body) if !self.is_used(*var) && is_total(body) => return,
            Stmt::Join(label, _) if !self.is_used(*label) => return,
            Stmt::Let(_, body) | Stmt::Eval(_, body) => self.body(body),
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
        let (mut is_live, mut pending) = (vec![false; members.len()], entries.clone());
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_live[index], true) {
                self.groups[level].current = index;
                self.body(&mut members[index].1);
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
    let (mut ranks, mut is_breaker) = (vec![UNSEEN; uses.len()], vec![false; uses.len()]);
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
