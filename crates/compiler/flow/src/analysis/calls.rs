//! Which functions call which.

use quartet_graphs::Components;

use crate::{FuncId, Module, Op};

pub struct CallGraph {
    components: Components,
    /// For each component, whether a call inside it waits for its result.
    recursive: Vec<bool>,
    table: usize,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        // One more node stands for whatever a call through the table may reach.
        let table = module.functions.len();
        let edges = module.functions.iter().enumerate().flat_map(|(caller, function)| {
            let through_table = function.calls_table().then_some(table);
            let callees = function.callees().map(FuncId::index).chain(through_table);
            callees.map(move |callee| (caller, callee))
        });
        let from_table = module.table.iter().map(|(id, _)| (table, id.index()));
        let components = Components::new(table + 1, edges.chain(from_table));
        let mut recursive = vec![false; components.members.len()];
        for (caller, function) in module.functions.iter().enumerate() {
            let own = components.of(caller);
            recursive[own] |= function.insts().any(|inst| match inst.op {
                Op::Call(callee) => components.of(callee.index()) == own,
                Op::CallTable => components.of(table) == own,
                _ => false,
            });
        }
        CallGraph { components, recursive, table }
    }

    /// Whether the function can be called while a call of it is under way.
    pub fn is_recursive(&self, function: FuncId) -> bool {
        self.recursive[self.components.of(function.index())]
    }

    /// The functions, each after its callees as far as recursion allows.
    pub fn bottom_up(&self) -> impl Iterator<Item = FuncId> {
        let nodes = self.components.members.iter().flatten();
        nodes.filter(|&&node| node != self.table).map(|&index| FuncId::new(index))
    }
}
