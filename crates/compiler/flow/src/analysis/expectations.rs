//! What the uses of an integer suggest about it. The fast version guards each guess where the
//! integer is defined, which is often before the loop that gains from it.

use index_vec::IndexVec;
use quartet_values::Arith;

use super::cfg::Cfg;
use super::loops::Loops;
use crate::tuning::DEEPEST_INDEX;
use crate::{Function, Inst, Op, Operand, Reg};

pub struct Expectations {
    /// Nearly all divisors are positive.
    pub is_divisor: IndexVec<Reg, bool>,
    /// The products of two registers in an index, such as `i * n` in `a[i * n + j]`.
    pub is_strided: IndexVec<Reg, bool>,
    /// Their factors, which are nearly always far from the ends of a word.
    pub is_stride: IndexVec<Reg, bool>,
    /// What a program is given once, and adds and multiplies into a dividend, is nearly always not negative.
    pub is_natural: IndexVec<Reg, bool>,
}

impl Expectations {
    pub fn new(function: &Function) -> Expectations {
        let mut found = Expectations {
            is_divisor: function.per_reg(false),
            is_strided: function.per_reg(false),
            is_stride: function.per_reg(false),
            is_natural: function.per_reg(false),
        };
        let mut definitions: IndexVec<Reg, Option<&Inst>> = function.per_reg(None);
        let mut indices = Vec::new();
        for inst in function.insts() {
            definitions[inst.dest] = Some(inst);
            match (inst.op, &inst.args[..]) {
                (Op::Exact(arith), &[_, Operand::Reg(divisor)]) if arith.divides() => {
                    found.is_divisor[divisor] = true
                }
                (Op::Index, &[index]) => indices.push((index, DEEPEST_INDEX)),
                _ => {}
            }
        }
        while let Some((index, depth)) = indices.pop() {
            let definition = index.reg().and_then(|reg| definitions[reg]);
            let Some(inst) = definition.filter(|_| depth > 0) else { continue };
            match (inst.op, &inst.args[..]) {
                (Op::Exact(Arith::Mul), &[Operand::Reg(a), Operand::Reg(b)]) => {
                    found.is_strided[inst.dest] = true;
                    found.is_stride[a] = true;
                    found.is_stride[b] = true;
                }
                (Op::Exact(Arith::Add | Arith::Sub), terms) => {
                    indices.extend(terms.iter().map(|&term| (term, depth - 1)))
                }
                _ => {}
            }
        }
        if !function.is_hot {
            found.is_natural = seeds(function, &definitions);
        }
        found
    }
}

/// The integers from outside every loop that go into a dividend, by operations that keep a sign.
fn seeds(function: &Function, definitions: &IndexVec<Reg, Option<&Inst>>) -> IndexVec<Reg, bool> {
    let loops = Loops::new(function, &Cfg::new(function));
    let homes = function.homes();
    let is_in_loop = |reg: Reg| loops.outermost[homes[reg]].is_some();
    let mut given = function.per_reg(Vec::new());
    function.bindings().for_each(|(param, arg, _)| given[param].push(arg));
    let divisions = function.insts().filter(|inst| {
        matches!(inst.op, Op::Exact(arith) if arith.divides()) && is_in_loop(inst.dest)
    });
    let mut pending: Vec<Operand> = divisions.map(|inst| inst.args[0]).collect();
    let mut is_seen = function.per_reg(false);
    while let Some(operand) = pending.pop() {
        let is_new = |&reg: &Reg| !std::mem::replace(&mut is_seen[reg], true);
        let Some(reg) = operand.reg().filter(is_new) else { continue };
        match definitions[reg].map(|inst| (inst.op, &inst.args[..])) {
            Some((Op::Exact(Arith::Add | Arith::Mul), args)) => pending.extend(args),
            Some((Op::Exact(Arith::Quot | Arith::Rem), args)) => pending.push(args[0]),
            Some(_) => {}
            None => pending.append(&mut given[reg]),
        }
    }
    is_seen.iter_enumerated().map(|(reg, &is_seen)| is_seen && !is_in_loop(reg)).collect()
}
