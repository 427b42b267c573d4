//! The syntax tree. `cond`, `case`, `elseif` and `[% %]` are written out in it.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use quartet_source::cursor::Doubts;
use quartet_values::Datum;

pub use quartet_streams::net::Operator;

define_index_type! { pub struct Term = u32; }
define_index_type! {
    /// A name that is bound, or an input.
    pub struct Def = u32;
}

pub enum Node {
    Constant(Datum),
    Name,
    Call(Vec<Term>),
    Operation(Operator, Vec<Term>),
    /// The subject, and the body with its declarations first.
    Where(Term, Vec<Def>),
}

pub struct Definition {
    /// Empty if the head of the definition could not be parsed.
    pub name: String,
    pub span: Span,
    pub kind: Kind,
}

pub enum Kind {
    Variable(Term),
    /// `X is current E`.
    Current(Term),
    Function {
        parameters: Vec<Def>,
        body: Term,
    },
    /// With its position.
    Parameter(usize),
    /// With its number, in the order in which the inputs are first named.
    Input(usize),
}

#[derive(Default)]
pub struct Tree {
    pub terms: IndexVec<Term, Node>,
    /// Of a term's name, constant or operator alone, since a whole term may lie in several files.
    pub spans: IndexVec<Term, Span>,
    pub defs: IndexVec<Def, Definition>,
    /// Each `wvr` or its like in `a fby b wvr c`, with no brackets.
    pub searches_after_fby: Vec<Term>,
    pub doubts: Doubts,
}

impl Tree {
    pub fn add(&mut self, node: Node, span: Span) -> Term {
        self.spans.push(span);
        self.terms.push(node)
    }

    /// Whether a body has declarations.
    pub fn nests(&self, body: &[Def]) -> bool {
        body.first().is_some_and(|&def| matches!(self.defs[def].kind, Kind::Current(_)))
    }
}
