//! Finds the streams that can never have a value, in either dialect.
//!
//! ```text
//! n = n + 1              every element needs itself
//! x = 1 fby next x       every element but the first does
//! y = next y             every element needs a later one
//! ```
//!
//! A *knot* is a set of streams that need one another, and some of whose elements are ⊥ for that reason alone.
//! This is the least fixed point, with nothing known of an element but whether it is sure to be ⊥. At first all
//! are. An element ceases to be once nothing that it is sure to need is.

use quartet_graphs::Components;
use quartet_source::{Diagnostic, Span};

/// A set of times. Bit `t` is time `t`, and the sign bit stands for all the later ones.
type Times = i16;

const ALL: Times = -1;

/// What element `t` of a stream is sure to need of an operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// Element `t`.
    Same,
    /// Element `t + 1`.
    Next,
    /// Element 0.
    First,
    /// Element 0 if `t` is 0, and otherwise nothing.
    Initial,
    /// Element `t - 1` if `t` is not 0.
    Previous,
    /// Some element.
    Any,
    /// Element `t`, of this operand or of the other arm.
    Arm,
    Nothing,
}

/// For each stream by its number, its operands.
pub type Operands = Vec<Vec<(usize, Need)>>;

pub struct Knots {
    components: Components,
    undefined: Vec<Times>,
}

impl Knots {
    pub fn find(operands: &Operands) -> Knots {
        let arcs = || {
            (0..).zip(operands).flat_map(|(user, own)| own.iter().map(move |&(to, _)| (user, to)))
        };
        let components = Components::new(operands.len(), arcs());
        let mut users = vec![Vec::new(); operands.len()];
        for (user, operand) in arcs().filter(|&(a, b)| components.of(a) == components.of(b)) {
            users[operand].push(user);
        }
        let undefined = users.iter().map(|users| if users.is_empty() { 0 } else { ALL }).collect();
        let mut knots = Knots { components, undefined };
        let mut pending: Vec<usize> =
            (0..users.len()).filter(|&id| !users[id].is_empty()).collect();
        while let Some(stream) = pending.pop() {
            let times = knots.undefined_by(stream, &operands[stream]);
            if std::mem::replace(&mut knots.undefined[stream], times) != times {
                pending.extend(&users[stream]);
            }
        }
        knots
    }

    /// Another knot has a warning of its own, so it counts as mended.
    fn undefined_by(&self, stream: usize, operands: &[(usize, Need)]) -> Times {
        let mut times = 0;
        let mut in_every_arm = None;
        for &(operand, need) in operands {
            let own = if self.are_tied(stream, operand) { self.undefined[operand] } else { 0 };
            times |= match need {
                Need::Same => own,
                Need::Next => own >> 1,
                Need::First => -(own & 1),
                Need::Initial => own & 1,
                Need::Previous => own << 1 & (own | Times::MAX),
                Need::Any => -Times::from(own == ALL),
                Need::Arm => {
                    in_every_arm = Some(in_every_arm.unwrap_or(ALL) & own);
                    0
                }
                Need::Nothing => 0,
            };
        }
        times | in_every_arm.unwrap_or(0)
    }

    pub fn is_recursive(&self, stream: usize) -> bool {
        self.components.is_cyclic(stream)
    }

    /// Whether each needs the other, at some time.
    pub fn are_tied(&self, a: usize, b: usize) -> bool {
        self.components.of(a) == self.components.of(b)
    }

    /// One warning for each knot, with the stream that it is about: of the `named` ones, the first that fails soonest.
    pub fn warnings<'a>(
        &self,
        named: impl Iterator<Item = (usize, &'a str, Span)>,
    ) -> Vec<(usize, Diagnostic)> {
        let mut knotted: Vec<_> =
            named.filter(|&(stream, ..)| self.undefined[stream] != 0).collect();
        knotted.sort_by_key(|&(stream, _, span)| {
            (self.components.of(stream), self.undefined[stream].trailing_zeros(), span)
        });
        knotted.dedup_by_key(|&mut (stream, ..)| self.components.of(stream));
        let each = knotted.into_iter();
        each.map(|(stream, name, span)| (stream, warning(name, span, self.undefined[stream])))
            .collect()
    }
}

fn warning(name: &str, span: Span, undefined: Times) -> Diagnostic {
    let what = match undefined {
        ALL => format!("`{name}`"),
        _ => format!("element {} of `{name}`", undefined.trailing_zeros()),
    };
    Diagnostic::warning(format!("{what} can never have a value"))
        .at(span, "to find it needs that same element, or ever later ones")
        .help("define each element from earlier ones, as in `n = 0 fby n + 1`")
}
