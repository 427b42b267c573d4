//! The code with which an extension pays for its static work, so that it gives up in a few seconds.
//!
//! A join of the source takes one unit. Whatever takes longer as values grow is paid for by their size. For
//! a value that can [swell](super::swelling), that is found by a loop that counts its pairs.

use quartet_fcl::{Expr, Operator, Variable};

use super::{Own, Piece, Writer};

const FUEL: usize = 300_000;
/// What a dynamic test takes.
pub const BRANCH: usize = 100;
/// What it takes to make a symbol longer, or to divide a wide number.
const SLOW: usize = 30;

/// For one unit: a walk along so many items of a list, and so many pairs counted, compared, or written into
/// the residual program.
const WALKED: usize = 100;
const COUNTED: usize = 200;
const COMPARED: usize = 2000;
const WRITTEN: usize = 20;

/// A number is wide from about 2 to this power, and a static product in a loop may not pass the largest.
const WIDE_BITS: u32 = 4096;
const LARGEST_BITS: u32 = 65_536;

impl Writer<'_> {
    pub(super) fn fill_up(&mut self) {
        let Own { fuel, largest, wide, tallies, .. } = self.own.clone();
        let program = self.chart.program;
        let swells = !self.swelling.values.is_empty();
        let exprs = || program.blocks.iter().flat_map(|block| block.exprs());
        let applies = |operator| exprs().any(|expr| expr.applies(operator));
        self.line(format!("{fuel} := {FUEL}"));
        if swells {
            self.line(format!("{tallies} := '()"));
        }
        if applies(Operator::Multiply) {
            self.set_to_power(&largest, LARGEST_BITS);
        }
        if applies(Operator::Quotient) || applies(Operator::Remainder) {
            self.set_to_power(&wide, WIDE_BITS);
        }
    }

    fn set_to_power(&mut self, name: &str, bits: u32) {
        self.line(format!("{name} := {}", u64::MAX));
        for _ in 0..(bits / u64::BITS).ilog(4) {
            self.line(format!("{name} := *({name}, {name}, {name}, {name})"));
        }
    }

    pub(super) fn spend(&mut self, amount: &str) {
        let Own { fuel, give_up, .. } = self.own.clone();
        self.line(format!("{fuel} := {fuel} - {amount}"));
        self.require(&fuel, &give_up);
    }

    /// Leaves the number of pairs in `size`, and spends a unit for every `rate` of them. Shared parts count
    /// each time, so the count must stop when the fuel would.
    fn count_at(&mut self, values: &str, rate: usize) {
        let Own { fuel, parts, size, .. } = self.own.clone();
        let again = self.labels.fresh("count");
        let counted = self.labels.fresh("counted");
        self.line(format!("{parts} := list({values})"));
        self.line(format!("{size} := 0"));
        self.open(&again);
        self.line(format!("{size} := {size} + length(hd({parts}))"));
        self.line(format!("{parts} := append(hd({parts}), tl({parts}))"));
        let has_more = format!("pair?({parts}) and {size} < {fuel} * {rate}");
        self.line(format!("if {has_more} then {again} else {counted}"));
        self.open(&counted);
        self.spend(&format!("{size} / {rate}"));
    }

    pub(super) fn count(&mut self, values: &str) {
        self.count_at(values, COUNTED);
    }

    /// What was counted last is compared so many times.
    pub(super) fn pay_for_comparing(&mut self, times: &str) {
        self.spend(&format!("{} * {times} / {COMPARED}", self.own.size));
    }

    /// For a value that can swell.
    pub(super) fn pay_for_writing(&mut self, value: &str) {
        self.count_at(value, WRITTEN);
    }

    pub(super) fn pay_for_assignment(&mut self, variable: Variable, expr: &Expr) {
        if self.swelling.symbols.contains(&variable) && expr.applies(Operator::Symbol) {
            self.spend(&SLOW.to_string());
        }
    }

    /// For a static operation, whose code is `whole`.
    pub(super) fn pay_for_operation(
        &mut self,
        operator: Operator,
        operands: &[Piece],
        whole: &str,
        is_in_loop: bool,
    ) {
        use Operator::*;
        let Own { largest, wide, give_up, .. } = self.own.clone();
        match (operator, operands) {
            (Equal | Unequal, [a, b]) if a.may_swell && b.may_swell => {
                return self.count(&a.phrase.text);
            }
            (IsMember | Lookup, [key, list, ..]) | (Update, [key, _, list])
                if key.may_swell && list.may_swell =>
            {
                self.count(&key.phrase.text);
                self.pay_for_comparing(&format!("length({})", list.phrase.text));
            }
            (Multiply, _) if is_in_loop => {
                self.require(&format!("{whole} / {largest} = 0"), &give_up)
            }
            (Quotient | Remainder, [dividend, _]) if is_in_loop && dividend.fixed.is_none() => {
                self.spend(&format!("{SLOW} * (quotient({}, {wide}) != 0)", dividend.phrase.text))
            }
            _ => {}
        }
        if let Some(list) = walked(operator, operands).filter(|_| is_in_loop) {
            self.spend(&format!("length({}) / {WALKED}", list.phrase.text));
        }
    }
}

/// The operand that the operator may follow to its end, if that can be a long list.
fn walked(operator: Operator, operands: &[Piece]) -> Option<&Piece> {
    use Operator::*;
    let may_be_long = |piece: &Piece| !piece.is_number && piece.fixed.is_none();
    let list = match operator {
        Append | Length | Reverse => &operands[0],
        IsMember | Lookup => &operands[1],
        Update => &operands[2],
        Equal | Unequal if may_be_long(&operands[1]) => &operands[0],
        _ => return None,
    };
    may_be_long(list).then_some(list)
}
