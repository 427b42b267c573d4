//! Which values each value is computed from. A *value* here is a live variable on entry to a block, the
//! result of an assignment, or a test.
//!
//! ```text
//! y := x + 1;        y is computed from x
//! if y < n …         and the test from y and n
//! ```

use index_vec::{IndexVec, define_index_type, index_vec};
use quartet_fcl::chart::Chart;
use quartet_fcl::{Expr, Jump, Label, Node, Operator, Variable};
use rustc_hash::FxHashMap;

define_index_type! { pub struct Site = u32; }

/// What becomes of the size of a value in one that is computed from it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    /// The result is one of a few values, whatever this is.
    Lost,
    /// It is this value, a part of it, or a smaller number.
    Kept,
    Raised,
}

pub struct SiteData {
    pub label: Label,
    /// `None` for a test.
    pub variable: Option<Variable>,
    pub heirs: Vec<(Site, Size)>,
}

pub struct Dependence {
    pub sites: IndexVec<Site, SiteData>,
    /// For each block, those of its live variables.
    pub entries: IndexVec<Label, Vec<Site>>,
    /// For each block, that of each assignment, and then that of any test.
    pub steps: IndexVec<Label, Vec<Site>>,
}

impl Dependence {
    pub fn new(chart: &Chart) -> Dependence {
        let mut sites = IndexVec::new();
        let new = |sites: &mut IndexVec<Site, SiteData>, label, variable| {
            sites.push(SiteData { label, variable, heirs: Vec::new() })
        };
        let mut entries: IndexVec<Label, Vec<Site>> = IndexVec::new();
        for (label, live) in chart.live.iter_enumerated() {
            entries.push(live.iter().map(|&own| new(&mut sites, label, Some(own))).collect());
        }
        let mut steps = index_vec![Vec::new(); entries.len()];
        for &label in &chart.order {
            let block = &chart.program.blocks[label];
            let mut present: FxHashMap<Variable, Site> =
                chart.live[label].iter().copied().zip(entries[label].iter().copied()).collect();
            let test = if let Jump::If(test, ..) = &block.jump { Some((None, test)) } else { None };
            let assigned = block.assignments.iter().map(|(variable, expr)| (Some(*variable), expr));
            for (variable, expr) in assigned.chain(test) {
                let site = *steps[label].push_mut(new(&mut sites, label, variable));
                for (read, size) in sizes(expr, size) {
                    sites[present[&read]].heirs.push((site, size));
                }
                present.extend(variable.map(|variable| (variable, site)));
            }
            for target in block.jump.targets() {
                for (live, &entry) in chart.live[target].iter().zip(&entries[target]) {
                    sites[present[live]].heirs.push((entry, Size::Kept));
                }
            }
        }
        Dependence { sites, entries, steps }
    }
}

/// Each use of a variable, by a `rule` for an operator and an operand's position. This takes every node before
/// its operands, and those from the right.
pub fn sizes(expr: &Expr, rule: fn(Operator, usize) -> Size) -> Vec<(Variable, Size)> {
    let mut uses = Vec::new();
    let mut expected = vec![Size::Kept];
    for node in expr.0.iter().rev() {
        let outer = expected.pop().unwrap_or(Size::Kept);
        match node {
            Node::Constant(..) => {}
            Node::Variable(variable) => uses.push((*variable, outer)),
            Node::Apply(application) => {
                for position in 0..application.operands {
                    let inner = rule(application.operator, position);
                    let is_lost = inner == Size::Lost || outer == Size::Lost;
                    expected.push(if is_lost { Size::Lost } else { inner.max(outer) });
                }
            }
        }
    }
    uses
}

fn size(operator: Operator, position: usize) -> Size {
    use Operator::*;
    match (operator, position) {
        (Add | Multiply | Subtract | Cons | List | Append | Symbol, _) | (Update, 0 | 1) => {
            Size::Raised
        }
        (Monus | Quotient, 0)
        | (Remainder, 1)
        | (Lookup, 1 | 2)
        | (Update | Negate | Item(_) | Tail | Reverse | Length, _) => Size::Kept,
        _ => Size::Lost,
    }
}
