//! Works out the operators whose operands are constants.
//!
//! ```text
//! code - ord `a'        code - 97
//! ```

use quartet_streams_data::{Context, Primitive};
use quartet_values::Datum;

use super::{Facts, Id, Kind, Net, Operator};
use crate::tuning::FOLDING_MEMORY;

/// The result, unless it depends on the run, or is large, or is an `error`, which has more to tell than its value.
pub fn applied(primitive: Primitive, operands: &[Datum]) -> Option<Datum> {
    use Primitive::{Append, Arg, Cons, Match, Number, Put};
    if matches!(primitive, Arg | Number | Put | Match | Append | Cons) {
        return None;
    }
    let result = primitive.apply(operands, 0, &mut Context::new(FOLDING_MEMORY)).ok();
    result.filter(|result| !matches!(result, Datum::Error(_)))
}

/// Returns whether there was one.
pub fn run(net: &mut Net, facts: &Facts) -> bool {
    let mut has_changed = false;
    for &id in facts.live.iter().rev() {
        let Kind::Operator(Operator::Data(primitive)) = net[id].kind else { continue };
        let constant = |&operand: &Id| {
            if let Kind::Constant(value) = &net[operand].kind { Some(value.clone()) } else { None }
        };
        let operands: Option<Vec<Datum>> = net[id].operands.iter().map(constant).collect();
        if let Some(result) = operands.and_then(|operands| applied(primitive, &operands)) {
            net.nodes[id].kind = Kind::Constant(result);
            net.nodes[id].operands.clear();
            has_changed = true;
        }
    }
    has_changed
}
