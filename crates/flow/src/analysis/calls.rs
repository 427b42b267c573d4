//! Which functions call which.

use super::components::Components;
use crate::{FuncId, Module, Op};

pub struct CallGraph {
    components: Components,
    /// For each component, whether a call inside it waits for its result.
    recursive: Vec<bool>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let edges = module.functions.iter().enumerate().flat_map(|(caller, function)| {
            function.callees().map(move |callee| (caller, callee.index()))
        });
        let components = Components::new(module.functions.len(), edges);
        let mut recursive = vec![false; components.members.len()];
        for (caller, function) in module.functions.iter().enumerate() {
            let own = components.of(caller);
            recursive[own] |= function.insts().any(
                |inst| matches!(inst.op, Op::Call(callee) if components.of(callee.index()) == own),
            );
        }
        CallGraph { components, recursive }
    }

    /// Whether the function can be called while a call of it is under way.
    pub fn is_recursive(&self, function: FuncId) -> bool {
        self.recursive[self.components.of(function.index())]
    }

    /// The functions, each after its callees as far as recursion allows.
    pub fn bottom_up(&self) -> impl Iterator<Item = FuncId> {
        self.components.members.iter().flatten().map(|&index| FuncId::new(index))
    }
}
