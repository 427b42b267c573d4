//! What the uses of an integer suggest about it. The fast version guards each guess where the
//! integer is defined, which is often before the loop that gains from it.

use index_vec::IndexVec;

use crate::{Arith, Function, Inst, Op, Operand, Reg};

/// How many operations are looked through, from an index to a product in it.
const DEEPEST: usize = 4;

pub struct Expectations {
    /// Nearly all divisors are positive.
    pub is_divisor: IndexVec<Reg, bool>,
    /// The products of two registers in an index, such as `i * n` in `a[i * n + j]`.
    pub is_strided: IndexVec<Reg, bool>,
    /// Their factors, which are nearly always far from the ends of a word.
    pub is_stride: IndexVec<Reg, bool>,
}

impl Expectations {
    pub fn new(function: &Function) -> Expectations {
        let none = function.per_reg(false);
        let mut found =
            Expectations { is_divisor: none.clone(), is_strided: none.clone(), is_stride: none };
        let mut definitions: IndexVec<Reg, Option<&Inst>> = function.per_reg(None);
        let mut indices = Vec::new();
        for inst in function.insts() {
            definitions[inst.dest] = Some(inst);
            match (inst.op, &inst.args[..]) {
                (Op::Exact(arith), &[_, Operand::Reg(divisor)]) if arith.divides() => {
                    found.is_divisor[divisor] = true
                }
                (Op::Index, &[index]) => indices.push((index, DEEPEST)),
                _ => {}
            }
        }
        while let Some((index, depth)) = indices.pop() {
            let Some(inst) = index.reg().and_then(|reg| definitions[reg]).filter(|_| depth > 0)
            else {
                continue;
            };
            match (inst.op, &inst.args[..]) {
                (Op::Exact(Arith::Mul), &[Operand::Reg(a), Operand::Reg(b)]) => {
                    (found.is_strided[inst.dest], found.is_stride[a], found.is_stride[b]) =
                        (true, true, true);
                }
                (Op::Exact(Arith::Add | Arith::Sub), terms) => {
                    indices.extend(terms.iter().map(|&term| (term, depth - 1)))
                }
                _ => {}
            }
        }
        found
    }
}
