//! What kinds of operation each value may have come from, through any block parameters.

use index_vec::IndexVec;
use quartet_runtime::Type;
use quartet_values::{Object, Value};
use smallvec::SmallVec;

use crate::{Constant, Function, Op, Operand, Reg};

/// A set of origins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin(u8);

impl Origin {
    /// The result of exact arithmetic.
    pub const ARITHMETIC: Origin = Origin(1);
    /// An integer that is known to fit in a word.
    pub const WORD: Origin = Origin(2);
    /// Something that is known not to be such an integer.
    pub const OTHER: Origin = Origin(4);
    pub const UNKNOWN: Origin = Origin(8);

    pub fn has(self, other: Origin) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_integer(self) -> bool {
        !self.has(Origin::OTHER) && !self.has(Origin::UNKNOWN)
    }
}

/// Whether the constant is an integer that fits in a word, signed or not.
fn fits_word(constant: &Object) -> bool {
    constant.as_integer().is_some_and(|it| i64::try_from(it).is_ok() || u64::try_from(it).is_ok())
}

pub fn origins(
    function: &Function,
    constants: &IndexVec<Constant, Object>,
) -> IndexVec<Reg, Origin> {
    let mut origins = function.per_reg(Origin::default());
    function.params().iter().for_each(|&param| origins[param] = Origin::UNKNOWN);
    for inst in function.insts() {
        origins[inst.dest] = match inst.op {
            op if op.computes() => Origin::ARITHMETIC,
            Op::Tag | Op::Bounded(..) => Origin::WORD,
            Op::Constant(id) if fits_word(&constants[id]) => Origin::WORD,
            Op::Constant(_) | Op::Pair | Op::New(_) => Origin::OTHER,
            _ => Origin::UNKNOWN,
        };
    }
    let mut feeds = function.per_reg(SmallVec::<[Reg; 4]>::new());
    for (param, arg, _) in function.bindings() {
        match arg {
            Operand::Reg(reg) => feeds[reg].push(param),
            _ if arg.small().is_some() => origins[param].0 |= Origin::WORD.0,
            // It stands in for the head of what is no pair, and says nothing of the usual head.
            Operand::Value(Value::EMPTY) => origins[param].0 |= Origin::UNKNOWN.0,
            _ => origins[param].0 |= Origin::OTHER.0,
        }
    }
    let mut pending: Vec<Reg> =
        function.types.indices().filter(|&reg| function.types[reg] == Type::Value).collect();
    while let Some(reg) = pending.pop() {
        for &param in &feeds[reg] {
            let joined = Origin(origins[param].0 | origins[reg].0);
            if std::mem::replace(&mut origins[param], joined) != joined {
                pending.push(param);
            }
        }
    }
    origins
}
