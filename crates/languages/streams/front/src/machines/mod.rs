//! Compiles a net whose shape is fixed to *state machines*.
//!
//! ```text
//! sum whenever x < 0                 steps 1: sum(t + 1) = sum(t) + x(t)
//! where sum = 0 fby sum + x; end     search 2: the times t at which x(t) < 0
//!                                    steps 3: output(t) = sum(search(t))
//! ```
//!
//! The streams that move in step share a [station](quartet_streams_data::network), whose loop keeps their state in
//! registers and writes it to a ring. A `whenever` or an `upon` is a station or a member that finds *positions*, at
//! which its left operand is read.
//!
//! Each stream gets two pieces of [`code`]. One is for speculation, and so may compute what is not demanded. The other
//! is exact, and runs only where speculation gives up. A recursive function on single values, and a clause that comes
//! to one, are plain [`functions`].

mod clocks;
pub mod code;
mod functions;
mod offsets;
mod print;
mod stations;
mod terms;

use code::{Function, Station};
use quartet_source::Label;
use quartet_streams_data::Primitive;
use quartet_streams_data::network::Network;

use crate::net::{Facts, Id, Kind, Net, Operator};

pub struct Machines {
    pub network: Network,
    /// By their numbers in the network. Inputs and readers have no code.
    pub stations: Vec<Option<Station>>,
    /// For each member, its name and the code that fills it in.
    pub members: Vec<(String, Option<code::Fill>)>,
    pub functions: Vec<Function>,
    /// The member whose row t + 1 is element t of the output, and the reader that prints it.
    pub output: usize,
    pub printer: usize,
}

/// The error says what stands in the way.
pub fn compile(net: &Net, facts: &Facts) -> Result<Machines, Label> {
    let clocks = clocks::Clocks::new(net, facts)?;
    let functions = functions::Signatures::new(net, facts)?;
    stations::Builder::new(net, facts, &clocks, &functions).finish()
}

/// Loops need no rings, and are the faster on arithmetic. But they test each operand of an operator on strings, lists and
/// maps, and move each value along a chain of delays.
pub fn are_faster_than_loops(net: &Net, facts: &Facts) -> bool {
    use Primitive::{Append, Chr, Get, Hd, Join, Match, Nth, Ord, Put, Split, Substr, Tl, Words};
    facts.live.iter().filter(|&&id| !facts.is_quiescent[id]).any(|&id| match net[id].kind {
        Kind::Operator(Operator::Data(primitive)) => {
            matches!(
                primitive,
                Ord | Chr
                    | Join
                    | Substr
                    | Split
                    | Words
                    | Match
                    | Hd
                    | Tl
                    | Append
                    | Nth
                    | Get
                    | Put
            )
        }
        _ => clocks::delay_line(net, facts, id).is_some(),
    })
}

fn obstacle(net: &Net, id: Id, text: &str) -> Label {
    Label { span: net[id].span, text: text.to_owned() }
}
