//! A program as text, which `show` prints and the tests of passes are written in.
//!
//! ```text
//! program (n.0)
//!   rec sum.1 = λ(!total.2, list.3) switch/2 list.3
//!     0 → total.2
//!     1 →
//!       unpack/2 {0: x.4, 1: rest.5} = list.3
//!       let .6 = int.add total.2, x.4
//!       sum.1(.6, rest.5)
//!   let list.7 = <1 | n.0, <0>>
//!   sum.1(0, list.7)
//! ```
//!
//! A body is some statements and then a tail, so the indentation is only for the eye. A variable is its name in the
//! source and a number. A `!` marks one that is evaluated when it is bound, and `!!` one that is then a float.
//!
//! The text leaves out places, and abridges constants other than numbers.

mod parse;
mod print;

pub use parse::parse;
use quartet_source::listing::{spelling, word};

use crate::Prim;

fn mnemonic(prim: Prim) -> String {
    match prim {
        Prim::Intrinsic(intrinsic) => word(&format!("{intrinsic:?}").to_lowercase()),
        _ => spelling(prim),
    }
}
