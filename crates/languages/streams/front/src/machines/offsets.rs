//! Bounds the distance between the time that an `attime` asks for and its own.
//!
//! ```text
//! x attime (index - 1 - k mod 8)         from -9 to 7, as k may be a negative real
//! x attime max(index - 10, 0)            from -10 to 0
//! x attime (index div 2)                 none
//! ```

use quartet_streams_data::Primitive;
use quartet_values::Datum;

use crate::net::{Id, Kind, Net, Operator};

/// The least and the greatest.
pub type Bounds = [i64; 2];

/// No distance is greater, and no expression deeper.
const FARTHEST: i64 = 1 << 24;
const DEEPEST: u32 = 6;

/// Those of a stream's elements less their times, where the elements are numbers.
pub fn from_index(net: &Net, id: Id) -> Option<Bounds> {
    relative(net, id, DEEPEST).filter(|bounds| bounds.iter().all(|bound| bound.abs() < FARTHEST))
}

fn integer(net: &Net, id: Id) -> Option<i64> {
    let Kind::Constant(Datum::Integer(integer)) = &net[id].kind else { return None };
    i64::try_from(integer).ok().filter(|small| small.abs() < FARTHEST)
}

fn either(a: Bounds, b: Bounds) -> Bounds {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn relative(net: &Net, id: Id, depth: u32) -> Option<Bounds> {
    use Operator::{Data, If, Index};
    let depth = depth.checked_sub(1)?;
    let Kind::Operator(operator) = net[id].kind else { return None };
    match (operator, &net[id].operands[..]) {
        (Index, _) => Some([0, 0]),
        (Data(Primitive::Add), &[a, b]) => {
            let sum = |a, b| Some((relative(net, a, depth)?, absolute(net, b, depth)?));
            sum(a, b).or_else(|| sum(b, a)).map(|(a, b)| [a[0] + b[0], a[1] + b[1]])
        }
        (Data(Primitive::Sub), &[a, b]) => {
            let a = relative(net, a, depth)?;
            let b = absolute(net, b, depth)?;
            Some([a[0] - b[1], a[1] - b[0]])
        }
        (Data(Primitive::Max), &[a, b]) => {
            let larger = |a, b| Some((relative(net, a, depth)?, integer(net, b)?));
            larger(a, b).or_else(|| larger(b, a)).map(|([low, high], floor)| [low, high.max(floor)])
        }
        (If, &[test, yes, no]) => {
            let arm =
                |arm: Id, holds: bool| match (integer(net, arm), early_times(net, test, holds)) {
                    (Some(time), Some(latest)) => Some([time - latest, time]),
                    _ => relative(net, arm, depth),
                };
            Some(either(arm(yes, true)?, arm(no, false)?))
        }
        _ => None,
    }
}

/// The latest time at which a test such as `index < 8` can have this outcome.
fn early_times(net: &Net, test: Id, holds: bool) -> Option<i64> {
    let (Kind::Operator(Operator::Data(primitive)), &[a, b]) =
        (&net[test].kind, &net[test].operands[..])
    else {
        return None;
    };
    let is_early = match primitive {
        Primitive::Lt | Primitive::Le | Primitive::Eq => holds,
        Primitive::Gt | Primitive::Ge | Primitive::Ne => !holds,
        _ => false,
    };
    integer(net, b).filter(|_| is_early && net[a].is(Operator::Index))
}

/// Those of its elements.
fn absolute(net: &Net, id: Id, depth: u32) -> Option<Bounds> {
    use Primitive::{Abs, Add, Min, Mod, Mul, Sub};
    let depth = depth.checked_sub(1)?;
    let Kind::Operator(operator) = net[id].kind else {
        return integer(net, id).map(|only| [only; 2]);
    };
    let of = |operand: Id| absolute(net, operand, depth);
    let bounds = match (operator, &net[id].operands[..]) {
        (Operator::Data(Mod), &[_, divisor]) => {
            integer(net, divisor).map(|size| [-size.abs(), size.abs()])
        }
        (Operator::Data(Add), &[a, b]) => of(a).zip(of(b)).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]),
        (Operator::Data(Sub), &[a, b]) => of(a).zip(of(b)).map(|(a, b)| [a[0] - b[1], a[1] - b[0]]),
        (Operator::Data(Mul), &[a, b]) => {
            let size = |bounds: Bounds| bounds[0].abs().max(bounds[1].abs());
            of(a).zip(of(b)).map(|(a, b)| [-size(a) * size(b), size(a) * size(b)])
        }
        (Operator::Data(Abs), &[a]) => of(a).map(|[low, high]| [0, high.max(-low)]),
        (Operator::Data(Min), &[a, b]) if net[a].is(Operator::Index) => {
            of(b).map(|b| either([0, 0], b))
        }
        (Operator::If, &[_, a, b]) | (Operator::Fby, &[a, b]) => Some(either(of(a)?, of(b)?)),
        _ => None,
    };
    bounds.filter(|bounds| bounds.iter().all(|bound| bound.abs() < FARTHEST))
}
