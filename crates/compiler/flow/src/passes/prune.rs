//! Removes what is redundant or unused: block parameters that always get the same operand, and
//! registers that nothing essential needs. Both expect every block to be reachable.
//!
//! ```text
//!        jump b1(0, n)                 jump b1(0)
//! b1(i, m):                     b1(i):
//!        unused = mul i, i             j = add i, n
//!        j = add i, m                  jump b1(j)
//!        jump b1(j, m)
//! ```

use index_vec::IndexVec;

use super::substitution::Substitution;
use crate::{Function, Operand, Reg};

/// A list for each register, all in one vector. Most are empty or short.
struct Lists<T> {
    /// For each register, one more than the place of its latest item.
    latest: IndexVec<Reg, u32>,
    /// Each with the same for the item before it.
    items: Vec<(T, u32)>,
}

impl<T: Copy> Lists<T> {
    fn new(function: &Function) -> Lists<T> {
        Lists { latest: function.per_reg(0), items: Vec::new() }
    }

    fn push(&mut self, reg: Reg, item: T) {
        self.items.push((item, self.latest[reg]));
        self.latest[reg] = self.items.len() as u32;
    }

    fn of(&self, reg: Reg) -> impl Iterator<Item = T> {
        let at = |link: u32| self.items.get((link as usize).checked_sub(1)?);
        std::iter::successors(at(self.latest[reg]), move |item| at(item.1)).map(|item| item.0)
    }
}

/// Replaces each parameter that is given only itself and one other operand by that operand.
pub fn redundant_params(function: &mut Function) {
    let mut given = Lists::new(function);
    let mut feeds = Lists::new(function);
    for (param, arg, _) in function.bindings() {
        given.push(param, arg);
        arg.reg().inspect(|&reg| feeds.push(reg, param));
    }
    let mut substitution = Substitution::new(function);
    let params = function.blocks.iter().flat_map(|block| &block.params);
    let mut pending: Vec<Reg> = params.rev().copied().collect();
    let mut any = false;
    while let Some(param) = pending.pop() {
        if substitution.replaces(param) {
            continue;
        }
        let resolved = given.of(param).map(|arg: Operand| substitution.resolve(arg));
        let mut others = resolved.filter(|&arg| arg != param.into());
        let Some(only) = others.next().filter(|&first| others.all(|arg| arg == first)) else {
            continue;
        };
        drop(others);
        substitution.set(param, only);
        any = true;
        let earlier = pending.len();
        pending.extend(feeds.of(param).filter(|&reg| !substitution.replaces(reg)));
        if let Some(reg) = only.reg() {
            pending[earlier..].iter().for_each(|&fed| feeds.push(reg, fed));
        }
    }
    if any {
        substitution.apply(function);
        retain_params(function, |param| !substitution.replaces(param));
    }
}

pub fn dead_code(function: &mut Function) {
    let mut operands: IndexVec<Reg, &[Operand]> = function.per_reg(&[][..]);
    let mut pending: Vec<Reg> = Vec::new();
    for block in &function.blocks {
        for inst in &block.insts {
            operands[inst.dest] = &inst.args;
            pending.extend(inst.op.is_essential().then_some(inst.dest));
        }
        pending.extend(block.terminator.own_operands().iter().filter_map(|arg| arg.reg()));
    }
    let mut given = Lists::new(function);
    function.bindings().for_each(|(param, arg, _)| given.push(param, arg));
    let mut live = function.per_reg(false);
    while let Some(reg) = pending.pop() {
        if !std::mem::replace(&mut live[reg], true) {
            let needed = operands[reg].iter().copied().chain(given.of(reg));
            needed
                .filter_map(Operand::reg)
                .filter(|&reg| !live[reg])
                .for_each(|reg| pending.push(reg));
        }
    }
    function.blocks.iter_mut().for_each(|block| block.insts.retain(|inst| live[inst.dest]));
    if function.blocks.iter().skip(1).flat_map(|block| &block.params).any(|&param| !live[param]) {
        retain_params(function, |param| live[param]);
    }
}

/// Removes the other parameters, with their operands on edges. The function's own stay.
fn retain_params(function: &mut Function, keep: impl Fn(Reg) -> bool) {
    for block in function.blocks.indices() {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let mut params = function.blocks[edge.target].params.iter();
            edge.args.retain(|_| params.next().is_some_and(|&param| keep(param)));
        }
        function.blocks[block].terminator = terminator;
    }
    function.blocks.iter_mut().skip(1).for_each(|block| block.params.retain(|&param| keep(param)));
}
