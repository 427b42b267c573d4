//! Finds the variables whose values can *swell*: a loop builds on them, as in `ys := list(ys, 1)`, or they
//! hold what it has built. The size of any other list is bounded by the arguments and the program.

use index_vec::index_vec;
use quartet_fcl::chart::Chart;
use quartet_fcl::{Operator, Variable};
use quartet_graphs::Components;

use crate::Variables;
use crate::dependence::{Size, sizes};

pub struct Swelling {
    pub values: Variables,
    /// Those that a loop gives a symbol that is spelt from their own.
    pub symbols: Variables,
}

/// What becomes of an operand's pairs.
pub fn pairs(operator: Operator, position: usize) -> Size {
    use Operator::*;
    match (operator, position) {
        (Cons | List | Append | Update, _) => Size::Raised,
        (Item(_) | Tail | Reverse, _) | (Lookup, 1 | 2) => Size::Kept,
        _ => Size::Lost,
    }
}

fn letters(operator: Operator, position: usize) -> Size {
    match operator {
        Operator::Symbol => Size::Raised,
        _ => pairs(operator, position).min(Size::Kept),
    }
}

/// A value goes from one variable into another.
struct Flow {
    from: Variable,
    to: Variable,
    is_raised_in_loop: bool,
}

fn flows(chart: &Chart, rule: fn(Operator, usize) -> Size) -> Vec<Flow> {
    let mut flows = Vec::new();
    for &label in &chart.order {
        let is_in_loop = chart.loops.is_cyclic(label.index());
        for &(to, ref expr) in &chart.program.blocks[label].assignments {
            for (from, size) in sizes(expr, rule).into_iter().filter(|read| read.1 != Size::Lost) {
                let is_raised_in_loop = is_in_loop && size == Size::Raised;
                flows.push(Flow { from, to, is_raised_in_loop });
            }
        }
    }
    flows
}

/// The variables that a loop raises with what has come from themselves.
fn fed_back(chart: &Chart, flows: &[Flow]) -> Variables {
    let edges = flows.iter().map(|flow| (flow.from.index(), flow.to.index()));
    let cycles = Components::new(chart.program.variables.len(), edges);
    let is_on_cycle = |flow: &Flow| cycles.of(flow.from.index()) == cycles.of(flow.to.index());
    let raised = flows.iter().filter(|flow| flow.is_raised_in_loop && is_on_cycle(flow));
    raised.map(|flow| flow.to).collect()
}

impl Swelling {
    pub fn new(chart: &Chart) -> Swelling {
        let of_pairs = flows(chart, pairs);
        let mut heirs = index_vec![Vec::new(); chart.program.variables.len()];
        of_pairs.iter().for_each(|flow| heirs[flow.from].push(flow.to));
        let mut values = fed_back(chart, &of_pairs);
        let mut pending: Vec<Variable> = values.iter().copied().collect();
        while let Some(variable) = pending.pop() {
            pending.extend(heirs[variable].iter().filter(|&&heir| values.insert(heir)));
        }
        Swelling { values, symbols: fed_back(chart, &flows(chart, letters)) }
    }
}
