//! The *net*: a program of either dialect as a graph of streams. Each node is a stream, and its
//! operands are other nodes.
//!
//! A node belongs to a *scope*, which is started afresh for each of its uses: the program, a function
//! that was not expanded, or a *clause*, which is a nested iteration. A node may use those of the
//! scopes around its own, and sees them whole. The parameters of a clause are frozen.
//!
//! ```text
//! n whenever p                          program: n whenever p
//! where n = index + 2;                    n = index + 2
//!   p = d * d > N asa ...                 p = clause1(n)
//!     where N is current n; ...         clause1(N): d * d > N asa ...
//! ```

mod facts;
pub mod fold;
mod from_1976;
mod print;
mod recurrences;
mod sorts;
mod thaw;
pub mod to_loops;

pub use facts::{Ending, Facts};
use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use quartet_streams_data::Primitive;
use quartet_values::Datum;

use crate::program::Type;

define_index_type! { pub struct Id = u32; }
define_index_type! {
    /// A scope is numbered before those in it.
    pub struct Scope = u32;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// Types are checked, every standard operator but `if` needs all its operands, a fault is ⊥, and
    /// the output is one value.
    #[default]
    Hoffmann,
    PLucid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Operator {
    Index,
    First,
    Next,
    Fby,
    Whenever,
    Asa,
    Upon,
    Attime,
    If,
    Filter,
    Data(Primitive),
}

#[derive(Clone)]
pub enum Kind {
    Constant(Datum),
    /// With its number.
    Input(usize),
    /// In the dialect of 1976, a mention of `input`, where a missing element fails.
    Mention,
    Parameter,
    Operator(Operator),
    /// Its operands are the arguments.
    Call(Scope),
    /// Its operands are the streams to be frozen.
    Clause(Scope),
}

pub struct Node {
    pub kind: Kind,
    pub operands: Vec<Id>,
    pub scope: Scope,
    pub span: Span,
    pub name: Option<String>,
    /// Only the dialect of 1976 has types.
    pub ty: Option<Type>,
}

pub struct ScopeData {
    pub name: String,
    pub outer: Option<Scope>,
    pub is_function: bool,
    pub parameters: Vec<Id>,
    pub result: Id,
}

pub struct Net {
    pub dialect: Dialect,
    pub nodes: IndexVec<Id, Node>,
    pub scopes: IndexVec<Scope, ScopeData>,
}

/// A node of this kind is the same stream as its operand.
pub const ALIAS: Kind = Kind::Operator(Operator::Data(Primitive::Plus));

impl std::ops::Index<Id> for Net {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Node {
    pub fn is(&self, operator: Operator) -> bool {
        matches!(self.kind, Kind::Operator(own) if own == operator)
    }

    /// The scope that it starts.
    pub fn inner(&self) -> Option<Scope> {
        if let Kind::Call(scope) | Kind::Clause(scope) = self.kind { Some(scope) } else { None }
    }
}

impl Net {
    pub const PROGRAM: Scope = Scope::from_raw_unchecked(0);

    pub fn new(dialect: Dialect) -> Net {
        Net { dialect, nodes: IndexVec::new(), scopes: IndexVec::new() }
    }

    pub fn root(&self) -> Id {
        self.scopes[Net::PROGRAM].result
    }

    /// One more than the highest number of an input.
    pub fn inputs(&self) -> usize {
        let count = |node: &Node| if let Kind::Input(input) = node.kind { input + 1 } else { 0 };
        self.nodes.iter().map(count).max().unwrap_or(0)
    }

    pub fn add(&mut self, kind: Kind, scope: Scope, span: Span) -> Id {
        self.nodes.push(Node { kind, operands: Vec::new(), scope, span, name: None, ty: None })
    }

    /// Its parameters and its result are still to be given.
    pub fn add_scope(&mut self, name: &str, outer: Option<Scope>, is_function: bool) -> Scope {
        let name = name.to_owned();
        let result = Id::new(0);
        self.scopes.push(ScopeData { name, outer, is_function, parameters: Vec::new(), result })
    }

    /// The node's operands, and the result of any scope that it starts.
    pub fn uses(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> {
        let result = self[id].inner().map(|scope| self.scopes[scope].result);
        self[id].operands.iter().copied().chain(result)
    }

    /// Each parameter of the scope that the node starts, with its argument.
    pub fn arguments(&self, id: Id) -> impl Iterator<Item = (Id, Id)> {
        let parameters = self[id].inner().map_or(&[][..], |scope| &self.scopes[scope].parameters);
        parameters.iter().copied().zip(self[id].operands.iter().copied())
    }

    /// A node with the same first element, past any `fby`.
    pub fn start_of(&self, id: Id) -> Id {
        const LONGEST: usize = 64;
        let left = |&id: &Id| self[id].is(Operator::Fby).then(|| self[id].operands[0]);
        std::iter::successors(Some(id), left).take(LONGEST).last().unwrap_or(id)
    }

    /// Makes each use of an [`ALIAS`] one of what it stands for. A cycle of them keeps one.
    pub fn skip_aliases(&mut self) {
        let mut targets: IndexVec<Id, Option<Id>> = index_vec::index_vec![None; self.nodes.len()];
        for start in self.nodes.indices() {
            let mut path = Vec::new();
            let mut id = start;
            while targets[id].is_none() {
                targets[id] = Some(id);
                path.push(id);
                if self[id].is(Operator::Data(Primitive::Plus)) {
                    id = self[id].operands[0];
                }
            }
            let target = targets[id].unwrap_or(id);
            for alias in path.into_iter().rev() {
                targets[alias] = Some(target);
                self.nodes[target].name =
                    self.nodes[target].name.take().or_else(|| self[alias].name.clone());
            }
        }
        let operands = self.nodes.iter_mut().flat_map(|node| &mut node.operands);
        let results = self.scopes.iter_mut().map(|scope| &mut scope.result);
        operands.chain(results).for_each(|id| *id = targets[*id].unwrap_or(*id));
    }
}

impl Operator {
    pub fn spelling(self) -> &'static str {
        match self {
            Operator::Data(primitive) => primitive.spelling(),
            _ => self.into(),
        }
    }
}
