//! The use of a label is a jump, a copy of its body, or a call.
//!
//! ```text
//! fact: n ? n-- * fact : 1     the inner use has another continuation, and so is a call
//! gcd: b ? (…, gcd) : a        the inner use has the same one, and so is a jump
//! ```

use quartet_jolt::failure::{At, Scope};
use quartet_jolt::program::Label;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expander, Next, Work};
use crate::ir::Block;
use crate::tuning::LARGEST_COPIED;

/// The labels that have blocks in one procedure.
#[derive(Default)]
pub struct Expansions {
    blocks: FxHashMap<(Label, Scope, Next), Block>,
    expanded: FxHashSet<(Label, Scope)>,
    /// For each cycle of labels that is being expanded, what comes after it.
    underway: FxHashMap<(usize, Scope), Next>,
}

impl Expander<'_> {
    pub(super) fn use_label(&mut self, label: Label, scope: Scope, next: Next) {
        let data = &self.program.labels[label];
        let labels = &self.open.labels;
        if let Some(&block) = labels.blocks.get(&(label, scope, next)) {
            return self.jump(block, &[]);
        }
        let underway = data.cycle.and_then(|cycle| labels.underway.get(&(cycle, scope)));
        let nests = underway.is_some_and(|&outer| outer != next);
        let is_large_copy = data.size > LARGEST_COPIED && labels.expanded.contains(&(label, scope));
        let is_copy = self.is_compiled[data.body.index()];
        if nests || is_large_copy || is_copy && !self.may_copy() {
            let procedure = self.procedure(Work::Label(label, scope), self.mode(next));
            self.call(procedure, &[], next);
        } else {
            self.expand_label(label, scope, next);
        }
    }

    pub(super) fn expand_label(&mut self, label: Label, scope: Scope, next: Next) {
        let data = &self.program.labels[label];
        let block = self.block();
        let body = At { expr: data.body, scope };
        self.jump(block, &[]);
        self.open.block = block;
        self.count(body);
        self.open.labels.blocks.insert((label, scope, next), block);
        self.open.labels.expanded.insert((label, scope));
        let Some(cycle) = data.cycle else { return self.go(body, next) };
        let is_outermost = self.open.labels.underway.insert((cycle, scope), next).is_none();
        self.tick(body);
        self.go(body, next);
        if is_outermost {
            self.open.labels.underway.remove(&(cycle, scope));
        }
    }
}
