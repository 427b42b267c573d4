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

use smallvec::SmallVec;

use super::substitution::Substitution;
use crate::{Function, Operand, Reg};

/// Replaces each parameter that is given only itself and one other operand by that operand.
pub fn redundant_params(function: &mut Function) {
    let mut given = function.per_reg(SmallVec::<[Operand; 2]>::new());
    let mut feeds = function.per_reg(SmallVec::<[Reg; 4]>::new());
    for (param, arg, _) in function.bindings() {
        given[param].push(arg);
        arg.reg().inspect(|&reg| feeds[reg].push(param));
    }
    let mut substitution = Substitution::new(function);
    let params = function.blocks.iter().flat_map(|block| &block.params);
    let mut pending: Vec<Reg> = params.rev().copied().collect();
    let mut any = false;
    while let Some(param) = pending.pop() {
        if substitution.replaces(param) {
            continue;
        }
        let resolved = given[param].iter().map(|&arg| substitution.resolve(arg));
        let mut others = resolved.filter(|&arg| arg != param.into());
        let Some(only) = others.next().filter(|&first| others.all(|arg| arg == first)) else {
            continue;
        };
        substitution.set(param, only);
        any = true;
        let mut fed = std::mem::take(&mut feeds[param]);
        fed.retain(|reg| !substitution.replaces(*reg));
        pending.extend(&fed);
        only.reg().inspect(|&reg| feeds[reg].append(&mut fed));
    }
    if any {
        substitution.apply(function);
        retain_params(function, |param| !substitution.replaces(param));
    }
}

pub fn dead_code(function: &mut Function) {
    let mut needs = function.per_reg(SmallVec::<[Reg; 4]>::new());
    let mut pending: Vec<Reg> = Vec::new();
    for block in &function.blocks {
        for inst in &block.insts {
            needs[inst.dest].extend(inst.args.iter().filter_map(|arg| arg.reg()));
            pending.extend(inst.op.is_essential().then_some(inst.dest));
        }
        pending.extend(block.terminator.own_operands().iter().filter_map(|arg| arg.reg()));
    }
    function.bindings().for_each(|(param, arg, _)| needs[param].extend(arg.reg()));
    let mut live = function.per_reg(false);
    while let Some(reg) = pending.pop() {
        if !std::mem::replace(&mut live[reg], true) {
            pending.extend(&needs[reg]);
        }
    }
    function.blocks.iter_mut().for_each(|block| block.insts.retain(|inst| live[inst.dest]));
    retain_params(function, |param| live[param]);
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
