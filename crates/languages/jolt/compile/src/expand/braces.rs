//! Concurrent braces.
//!
//! ```text
//! {1; x + 2}            a constant
//! {put(0, 1); get(0)}   two procedures, which take turns
//! ```
//!
//! Each component is a procedure with its own variables. But an *inert* expression assigns nothing,
//! and never lets another component run. Braces that hold only such are a structured constant, and
//! need no scheduler.

use fixedbitset::FixedBitSet;
use quartet_jolt::failure::At;
use quartet_jolt::program::{Expr, Node, Program};
use quartet_jolt_support::Reason;

use super::{Expander, Mode, Work};
use crate::ir::{Op, Temp, Temps, Way};

pub fn inert_nodes(program: &Program) -> FixedBitSet {
    use Node::*;
    let mut is_inert = FixedBitSet::with_capacity(program.nodes.len());
    for (expr, node) in program.nodes.iter().enumerate().filter(|_| program.has_components) {
        let has_inert_parts = || node.children().iter().all(|child| is_inert[child.index()]);
        let inert = match node {
            Number(_) | Text(_) | New | Variable(_) | Lambda(..) => true,
            Sequence(_) | Address(_) | Conditional(..) | Or(..) | And(..) | Not(_) | Binary(..)
            | Unary(..) | Function(..) | Concurrent(_) => has_inert_parts(),
            Follow(_) | Index(..) => !program.has_lambda && has_inert_parts(),
            _ => false,
        };
        is_inert.set(expr, inert);
    }
    is_inert
}

impl Expander<'_> {
    /// `mode` is what is needed of each component.
    pub(super) fn braces(&mut self, at: At, components: &[Expr], mode: Mode) -> Temp {
        let components: Vec<At> =
            components.iter().map(|&component| self.resolve(at.with(component))).collect();
        let is_inert = components.iter().all(|component| self.is_inert[component.expr.index()]);
        let values = components.iter().map(|&component| match mode {
            _ if !is_inert => self.number(0),
            Mode::Effect => {
                self.effect(component);
                self.number(0)
            }
            _ => self.value(component),
        });
        let values: Temps = values.collect();
        let values = self.plain(Op::Braces, &values);
        if is_inert {
            return values;
        }
        for (index, component) in (0..).zip(components) {
            let closure = self.closure(Work::Component(component), mode, true);
            let is_started = self.emit(Op::HandOver(Reason::Spawn), &[], at);
            let [child, parent] = [self.block(), self.block()];
            self.end(Way::Branch, &[is_started], &[child, parent]);
            self.open.block = child;
            let [value, index] = [self.plain(Op::Apply, &[closure]), self.number(index)];
            self.emit(Op::Write, &[value, values, index], at);
            self.emit(Op::HandOver(Reason::Finish), &[], at);
            self.end(Way::Stop, &[], &[]);
            self.open.block = parent;
        }
        self.emit(Op::HandOver(Reason::Join), &[], at);
        values
    }
}
