//! Sets of integers that lie between two bounds, and arithmetic on them.

use quartet_values::layout::{SMALL_MAX, SMALL_MIN};
use quartet_values::{Arith, Bitwise, Cond};

use crate::WordOp;

/// The bounds are inclusive, and wide enough for any exact result on two words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const EMPTY: Interval = Interval { low: i64::MAX as i128, high: i64::MIN as i128 };
    pub const WORD: Interval = Interval::new(i64::MIN, i64::MAX);
    pub const SMALL: Interval = Interval::new(SMALL_MIN, SMALL_MAX);
    /// From here, 2⁶⁰ steps of 2 stay among the small integers.
    pub const UNCOUNTED: Interval = Interval::new(SMALL_MIN / 2, SMALL_MAX / 2);
    pub const TRUTH: Interval = Interval::new(0, 1);
    pub const ZERO: Interval = Interval::new(0, 0);

    pub const fn new(low: i64, high: i64) -> Interval {
        Interval { low: low as i128, high: high as i128 }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn only(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low as i64)
    }

    pub fn is_within(self, other: Interval) -> bool {
        self.is_empty() || other.low <= self.low && self.high <= other.high
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Interval) -> Interval {
        let meet = Interval { low: self.low.max(other.low), high: self.high.min(other.high) };
        if meet.is_empty() { Interval::EMPTY } else { meet }
    }

    /// Joins `other` in, and moves each bound that grows on to the next of the `stops`, or of their
    /// complements, so that it can grow only a few times.
    pub fn widen(self, other: Interval, stops: &[i64]) -> Interval {
        let stops = || stops.iter().copied().map(i128::from);
        let mut wide = self.join(other);
        if other.high > self.high {
            wide.high = stops().find(|&stop| stop >= other.high).unwrap_or(Interval::WORD.high);
        }
        if other.low < self.low {
            let mut lows = [1, 0].into_iter().chain(stops().map(|stop| -stop - 1));
            wide.low = lows.find(|&stop| stop <= other.low).unwrap_or(Interval::WORD.low);
        }
        wide
    }

    /// The exact results on words from `self` and `other`, leaving out division by 0.
    pub fn apply(self, arith: Arith, other: Interval) -> Interval {
        if self.is_empty() || other.is_empty() {
            return Interval::EMPTY;
        }
        match arith {
            Arith::Add => self.corners(other, |a, b| a + b),
            Arith::Sub => self.corners(other, |a, b| a - b),
            Arith::Mul => self.corners(other, |a, b| a * b),
            Arith::Quot => [Interval::new(i64::MIN, -1), Interval::new(1, i64::MAX)]
                .into_iter()
                .map(|side| other.meet(side))
                .filter(|side| !side.is_empty())
                .map(|side| self.corners(side, |a, b| a / b))
                .fold(Interval::EMPTY, Interval::join),
            Arith::Mod if self.low >= 0 && other.low >= 0 => self.apply(Arith::Rem, other),
            Arith::Mod => Interval { low: (other.low + 1).min(0), high: (other.high - 1).max(0) },
            Arith::Rem => {
                let most = other.low.abs().max(other.high.abs()) - 1;
                self.join(Interval::ZERO).meet(Interval { low: -most, high: most })
            }
        }
    }

    /// The results of a logical operation or a shift. Of any other operation nothing is known.
    pub fn on_bits(self, op: WordOp, other: Interval) -> Interval {
        let both = self.join(other);
        let power = (both.high.max(!both.low) as u128 + 1).next_power_of_two() as i128;
        let as_wide = Interval { low: if both.low < 0 { -power } else { 0 }, high: power - 1 };
        let below =
            |mask: Interval| if mask.low >= 0 { mask.join(Interval::ZERO) } else { as_wide };
        let is_shift = other.is_within(Interval::new(0, 63));
        let exact = match op {
            WordOp::And => below(self).meet(below(other)),
            WordOp::Or | WordOp::Xor => as_wide,
            WordOp::SignedShiftRight if is_shift => self.corners(other, |a, b| a >> b),
            WordOp::ShiftRight if is_shift && other.low > 0 => {
                Interval::new(0, (u64::MAX >> other.low) as i64)
            }
            WordOp::UnsignedRem if other.low >= 0 => {
                Interval { low: 0, high: (other.high - 1).max(0) }
            }
            WordOp::ShiftLeft if is_shift => self.corners(other, |a, b| a << b),
            _ => Interval::WORD,
        };
        if exact.is_within(Interval::WORD) { exact } else { Interval::WORD }
    }

    /// As [`apply`](Self::apply), on exact integers. Of those, [`WORD`](Self::WORD) stands for any, however big.
    pub fn exactly(self, arith: Arith, other: Interval) -> Interval {
        match arith {
            Arith::Quot if self == Interval::WORD => self,
            Arith::Rem | Arith::Mod => self.apply(arith, other).or_any(Interval::SMALL),
            _ => {
                self.apply(arith, other).or_any(Interval::UNCOUNTED).or_counted(self, arith, other)
            }
        }
    }

    /// The same for the bits of exact integers, leaving out negative shifts.
    pub fn exact_bits(self, op: Bitwise, other: Interval) -> Interval {
        let within =
            |most| Interval { low: other.low.clamp(0, most), high: other.high.clamp(0, most) };
        match op {
            Bitwise::Left | Bitwise::Right if self == Interval::WORD => self,
            Bitwise::Left => self.on_bits(op.into(), within(64)),
            Bitwise::Right => self.on_bits(op.into(), within(63)),
            _ => self.on_bits(op.into(), other),
        }
        .or_any(Interval::UNCOUNTED)
    }

    /// Itself if it lies within `bounds`, and else any integer.
    pub fn or_any(self, bounds: Interval) -> Interval {
        if self.is_within(bounds) { self } else { Interval::WORD }
    }

    /// A [counter](super::counters) cannot leave the small integers, if only its steps take it beyond `UNCOUNTED`.
    fn or_counted(self, a: Interval, arith: Arith, b: Interval) -> Interval {
        let steps = |from: Interval, by: Interval| {
            from.is_within(Interval::SMALL) && by.is_within(Interval::new(-2, 2))
        };
        match arith {
            Arith::Add if steps(b, a) => b.apply(arith, a).meet(Interval::SMALL),
            Arith::Add | Arith::Sub if steps(a, b) => a.apply(arith, b).meet(Interval::SMALL),
            _ => self,
        }
    }

    /// For an operation that is monotonic in each operand.
    fn corners(self, other: Interval, op: impl Fn(i128, i128) -> i128) -> Interval {
        let with = |a| [op(a, other.low), op(a, other.high)];
        let [a, b] = with(self.low);
        let [c, d] = with(self.high);
        Interval { low: a.min(b).min(c).min(d), high: a.max(b).max(c).max(d) }
    }

    /// What is left of both intervals if `self cond other` holds. Empty if it cannot.
    pub fn given(self, cond: Cond, other: Interval) -> (Interval, Interval) {
        let ordered = |a: Interval, b: Interval, gap: i128| {
            let lower = a.meet(Interval { high: b.high - gap, ..a });
            (lower, b.meet(Interval { low: a.low + gap, ..b }))
        };
        const NATURAL: Interval = Interval::new(0, i64::MAX);
        let swapped = |(a, b)| (b, a);
        match cond {
            Cond::Eq => (self.meet(other), self.meet(other)),
            Cond::Ne => (self.without(other), other.without(self)),
            Cond::Lt => ordered(self, other, 1),
            Cond::Le => ordered(self, other, 0),
            Cond::Gt => swapped(ordered(other, self, 1)),
            Cond::Ge => swapped(ordered(other, self, 0)),
            Cond::AtMost if other.low >= 0 => ordered(self.meet(NATURAL), other, 0),
            Cond::Above if self.low >= 0 => swapped(ordered(other.meet(NATURAL), self, 1)),
            Cond::AtMost | Cond::Above => (self, other),
        }
    }

    /// Leaves out `other` if that is one number, at an end of `self`.
    fn without(self, other: Interval) -> Interval {
        match other.only().map(i128::from) {
            Some(number) if number == self.low => self.meet(Interval { low: number + 1, ..self }),
            Some(number) if number == self.high => self.meet(Interval { high: number - 1, ..self }),
            _ => self,
        }
    }

    /// The truth values that a test can have.
    pub fn truths(can_be_false: bool, can_be_true: bool) -> Interval {
        Interval::TRUTH.meet(Interval::new((!can_be_false).into(), can_be_true.into()))
    }
}

#[cfg(test)]
mod tests {
    use quartet_values::IBig;
    use strum::VariantArray;

    use super::*;

    impl Interval {
        fn contains(self, number: i128) -> bool {
            self.low <= number && number <= self.high
        }
    }

    const POINTS: [i64; 9] = [i64::MIN, i64::MIN + 1, -7, -1, 0, 1, 2, 7, i64::MAX];

    /// Every interval between two of the points, with each point in it.
    fn samples() -> Vec<(Interval, i64)> {
        let intervals = POINTS.iter().flat_map(|&low| POINTS.map(|high| Interval::new(low, high)));
        let with_points = intervals.flat_map(|interval| POINTS.map(|point| (interval, point)));
        with_points.filter(|(interval, point)| interval.contains((*point).into())).collect()
    }

    #[test]
    fn results_lie_in_their_intervals() {
        for (left, a) in samples() {
            for (right, b) in samples() {
                let a = i128::from(a);
                let b = i128::from(b);
                let results = [
                    (Arith::Add, Some(a + b)),
                    (Arith::Sub, Some(a - b)),
                    (Arith::Mul, Some(a * b)),
                    (Arith::Quot, a.checked_div(b)),
                    (Arith::Rem, a.checked_rem(b)),
                    (Arith::Mod, a.checked_rem(b).map(|rest| (rest + b) % b)),
                ];
                for (arith, result) in results {
                    assert!(result.is_none_or(|result| left.apply(arith, right).contains(result)));
                }
            }
        }
    }

    #[test]
    fn bits_lie_in_their_intervals() {
        use WordOp::*;
        for (left, a) in samples() {
            for (right, b) in samples() {
                for op in [And, Or, Xor, SignedShiftRight, ShiftLeft, ShiftRight, UnsignedRem] {
                    let interval = left.on_bits(op, right);
                    assert!(op.apply(a, b).is_none_or(|result| interval.contains(result.into())));
                }
            }
        }
    }

    #[test]
    fn exact_results_lie_in_their_intervals() {
        let big = IBig::ONE << 70;
        let points = [-(1 << 61), -300, -1, 0, 1, 2, 63, 64, 300, (1 << 61) - 1];
        let bounded = points.iter().flat_map(|&low| points.map(|high| Interval::new(low, high)));
        let mut samples: Vec<(Interval, IBig)> =
            vec![(Interval::WORD, -&big), (Interval::WORD, big)];
        for interval in bounded.filter(|interval| !interval.is_empty()).chain([Interval::WORD]) {
            let inside = points.into_iter().filter(|&point| interval.contains(point.into()));
            samples.extend(inside.map(|point| (interval, point.into())));
        }
        let holds = |interval: Interval, result: Result<IBig, _>| {
            let is_inside = |result| i128::try_from(result).is_ok_and(|it| interval.contains(it));
            interval == Interval::WORD || result.is_ok_and(is_inside)
        };
        for (left, a) in &samples {
            for (right, b) in &samples {
                let is_defined = |arith: &&Arith| !arith.divides() || !b.is_zero();
                for &arith in Arith::VARIANTS.iter().filter(is_defined) {
                    let interval = left.exactly(arith, *right);
                    assert!(holds(interval, arith.apply(a, b, 1000)), "{a} {arith:?} {b}");
                }
                for &op in Bitwise::VARIANTS.iter().filter(|op| !op.shifts() || *b >= IBig::ZERO) {
                    let interval = left.exact_bits(op, *right);
                    assert!(holds(interval, op.apply(a, b, 1000)), "{a} {op:?} {b}");
                }
            }
        }
    }

    #[test]
    fn a_condition_keeps_the_numbers_that_satisfy_it() {
        for (left, a) in samples() {
            for (right, b) in samples() {
                for &cond in Cond::VARIANTS.iter().filter(|cond| cond.holds(a, b)) {
                    let (left, right) = left.given(cond, right);
                    assert!(left.contains(a.into()) && right.contains(b.into()));
                }
            }
        }
    }
}
