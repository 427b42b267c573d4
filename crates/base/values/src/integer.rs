//! Exact arithmetic, as every engine does it.

use dashu_int::IBig;
use strum::VariantArray;

use crate::Stop;
use crate::layout::WORD;

/// The operations on two integers. Division truncates, and a remainder has the dividend's sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Quot,
    Rem,
    /// The remainder that has the divisor's sign.
    Mod,
}

impl Arith {
    pub fn divides(self) -> bool {
        matches!(self, Arith::Quot | Arith::Rem | Arith::Mod)
    }

    /// The result, if there is one and it fits in a word.
    pub fn on_words(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Arith::Add => a.checked_add(b),
            Arith::Sub => a.checked_sub(b),
            Arith::Mul => a.checked_mul(b),
            Arith::Quot => a.checked_div(b),
            Arith::Rem => (b != 0).then(|| a.wrapping_rem(b)),
            Arith::Mod => Arith::Rem
                .on_words(a, b)
                .map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }),
        }
    }

    /// The result. A divisor must not be 0: each language gives that a meaning of its own. A
    /// product that cannot be worked out in `max_memory` bytes is refused before it is begun.
    pub fn apply(self, a: &IBig, b: &IBig, max_memory: usize) -> Result<IBig, Stop> {
        /// The operands, the product and the scratch space of a multiplication, in products.
        const WORKING_SET: usize = 8;
        Ok(match self {
            Arith::Add => a + b,
            Arith::Sub => a - b,
            Arith::Mul if (bytes(a) + bytes(b)) * WORKING_SET > max_memory => {
                return Err(Stop::OutOfMemory);
            }
            Arith::Mul => a * b,
            Arith::Quot => a / b,
            Arith::Rem => a % b,
            Arith::Mod => match a % b {
                rest if !rest.is_zero() && rest.sign() != b.sign() => rest + b,
                rest => rest,
            },
        })
    }
}

/// The operations on the bits of two integers, in two's complement of unlimited width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    Left,
    Right,
}

impl Bitwise {
    pub fn shifts(self) -> bool {
        matches!(self, Bitwise::Left | Bitwise::Right)
    }

    /// The result. A shift must not be negative, and is refused if it outgrows `max_memory`.
    pub fn apply(self, a: &IBig, b: &IBig, max_memory: usize) -> Result<IBig, Stop> {
        let places = || usize::try_from(b).unwrap_or(usize::MAX);
        Ok(match self {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => a ^ b,
            Bitwise::Left if a.is_zero() => IBig::ZERO,
            Bitwise::Left if bytes(a) + places() / 8 > max_memory / 4 => {
                return Err(Stop::OutOfMemory);
            }
            Bitwise::Left => a << places(),
            Bitwise::Right => a >> places().min(8 * bytes(a) + 1),
        })
    }
}

fn bytes(number: &IBig) -> usize {
    number.as_sign_words().1.len() * WORD
}

/// Whether the text is decimal digits with an optional sign.
pub fn is_decimal(text: &str) -> bool {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The integer that the text spells, if it [`is_decimal`].
pub fn parse(text: &str) -> Option<IBig> {
    if is_decimal(text) { text.parse().ok() } else { None }
}
