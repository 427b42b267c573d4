//! Which functions call which.

use super::components::Components;
use crate::{FuncId, Module};

pub struct CallGraph {
    components: Components,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let edges = module.functions.iter().enumerate().flat_map(|(caller, function)| {
            function.callees().map(move |callee| (caller, callee.index()))
        });
        CallGraph { components: Components::new(module.functions.len(), edges) }
    }

    pub fn is_recursive(&self, function: FuncId) -> bool {
        self.components.is_cyclic(function.index())
    }

    /// The functions, each after its callees as far as recursion allows.
    pub fn bottom_up(&self) -> impl Iterator<Item = FuncId> {
        self.components.members.iter().flatten().map(|&index| FuncId::new(index))
    }
}
