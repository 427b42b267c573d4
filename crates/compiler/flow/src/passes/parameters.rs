//! Removes the parameters that a function has no use for, and their arguments.
//!
//! ```text
//! v2 = call f v0, v1             v2 = call f v0
//!
//! function f                     function f
//! b0(x, y): …                    b0(x): …
//!           z = call f x, y             z = call f x
//! ```
//!
//! To pass one on in its own place, in a call of the function itself, is no use. Arguments beyond the first few go
//! on the stack, where each tail call has to move them.

use index_vec::IndexVec;

use crate::{Args, FuncId, Function, Module, Op, Terminator};

pub fn run(module: &mut Module) {
    let functions = module.functions.iter_enumerated();
    let mut kept: IndexVec<FuncId, Vec<bool>> = functions.map(|(id, it)| used(id, it)).collect();
    for id in module.table.iter().map(|&(id, _)| id).chain([module.entry]) {
        kept[id].fill(true);
    }
    let thin = |callee: FuncId, args: &mut Args| {
        let mut is_kept = kept[callee].iter();
        args.retain(|_| is_kept.next() == Some(&true));
    };
    for (id, function) in module.functions.iter_mut_enumerated() {
        let mut is_kept = kept[id].iter();
        function.blocks[Function::ENTRY].params.retain(|_| is_kept.next() == Some(&true));
        for block in &mut function.blocks {
            for inst in &mut block.insts {
                if let Op::Call(callee) = inst.op {
                    thin(callee, &mut inst.args);
                }
            }
            if let Terminator::TailCall(callee, args) = &mut block.terminator {
                thin(*callee, args);
            }
        }
    }
}

/// Whether each of the parameters is of use.
fn used(id: FuncId, function: &Function) -> Vec<bool> {
    let mut uses = function.uses();
    let calls = function.insts().filter(|inst| inst.op == Op::Call(id)).map(|inst| &inst.args);
    let tail_calls = function.blocks.iter().filter_map(|block| match &block.terminator {
        Terminator::TailCall(callee, args) if *callee == id => Some(args),
        _ => None,
    });
    for args in calls.chain(tail_calls) {
        for (&param, &arg) in function.params().iter().zip(args) {
            uses[param] -= usize::from(arg == param.into());
        }
    }
    function.params().iter().map(|&param| uses[param] > 0).collect()
}
