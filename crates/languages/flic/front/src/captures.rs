//! Finds the free variables of each abstraction. Several that are directly inside one another count
//! as one.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use rustc_hash::FxHashMap;

use crate::program::{Binder, Expr, Node, Program};

/// The variables are in the order of their binders.
pub type Captures = FxHashMap<Expr, Vec<Binder>>;

pub fn captures(program: &Program) -> Captures {
    let depths = index_vec::index_vec![0; program.binders.len()];
    let mut finder = Finder { program, depths, found: Captures::default() };
    program.top.iter().for_each(|&(_, value)| finder.expr(value, 0, &mut Vec::new()));
    finder.found
}

struct Finder<'a> {
    program: &'a Program,
    /// How many abstractions each variable is bound inside.
    depths: IndexVec<Binder, usize>,
    found: Captures,
}

impl Finder<'_> {
    /// Adds the variables that are used to `used`.
    fn expr(&mut self, expr: Expr, depth: usize, used: &mut Vec<Binder>) {
        let (head, applications) = self.program.spine(expr);
        deeper(|| {
            applications.iter().for_each(|&(argument, _)| self.expr(argument, depth, used));
            match &self.program.nodes[head] {
                Node::Variable(binder) => used.push(*binder),
                Node::Let { bindings, body, .. } => {
                    bindings.iter().for_each(|&(binder, _)| self.depths[binder] = depth);
                    bindings.iter().for_each(|&(_, value)| self.expr(value, depth, used));
                    self.expr(*body, depth, used);
                }
                Node::Lambda(..) => {
                    let (binders, body) = self.program.abstraction(head);
                    let mut free = Vec::new();
                    binders.into_iter().for_each(|binder| self.depths[binder] = depth + 1);
                    self.expr(body, depth + 1, &mut free);
                    free.retain(|&binder| self.depths[binder] <= depth);
                    free.sort_unstable();
                    free.dedup();
                    used.extend(&free);
                    self.found.insert(head, free);
                }
                _ => {}
            }
        });
    }
}
