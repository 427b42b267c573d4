//! A program's concrete syntax, with its names resolved. Labels and macros make it finite; the tree
//! that it stands for may not be.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use smallvec::{SmallVec, smallvec};

use crate::{Function, Number, Operator};

define_index_type! {
    /// A node comes after its children, and the nodes of one body are consecutive.
    pub struct Expr = u32;
}
define_index_type! { pub struct Variable = u32; }
define_index_type! { pub struct Label = u32; }
define_index_type! { pub struct Macro = u32; }

#[derive(Default)]
pub struct Program {
    pub nodes: IndexVec<Expr, Node>,
    pub spans: IndexVec<Expr, Span>,
    pub variables: IndexVec<Variable, VariableData>,
    pub labels: IndexVec<Label, LabelData>,
    pub macros: IndexVec<Macro, MacroData>,
    /// Set by the parser, last of all.
    pub main: Option<Expr>,
    /// The occurrences of variables that are assigned, or have their address taken.
    pub written: FixedBitSet,
    pub has_lambda: bool,
    pub has_components: bool,
    pub has_choice: bool,
}

pub enum Node {
    Number(Number),
    Text(Box<[u32]>),
    New,
    Variable(Variable),
    /// The name of a label.
    Use(Label),
    /// `q: E`, where it is evaluated.
    Labelled(Label),
    Parameter(Macro, usize),
    Call(Macro, Box<[Expr]>),
    /// At least two.
    Sequence(Box<[Expr]>),
    Path(Box<[Element]>),
    Assign(Expr, Expr),
    Update(Operator, Expr, Expr),
    /// `++` is [`Operator::Add`], and `--` is [`Operator::Sub`].
    Step {
        operator: Operator,
        target: Expr,
        is_prefix: bool,
    },
    Follow(Expr),
    Index(Expr, Box<[Expr]>),
    Address(Expr),
    Conditional(Expr, Expr, Expr),
    Or(Expr, Expr),
    And(Expr, Expr),
    Not(Expr),
    Binary(Operator, Expr, Expr),
    Unary(Unary, Expr),
    /// The call of a predefined macro, with as many arguments as it takes.
    Function(Function, Box<[Expr]>),
    Lambda(Box<[Variable]>, Expr),
    Concurrent(Box<[Expr]>),
    Put(Expr, Expr),
    Get(Expr),
    Choice(Box<[Expr]>),
    /// `C ? T`, which fails unless C holds.
    Guard(Expr, Expr),
}

/// A member of a path's sequence.
#[derive(Clone, Copy)]
pub struct Element {
    pub expr: Expr,
    /// Whether the path ends here unless the expression holds.
    pub is_exit: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Complement,
}

#[derive(Default)]
pub struct VariableData {
    /// Empty for one that stands for a part with an error.
    pub name: String,
    /// Whether it starts as `new`.
    pub is_indexed: bool,
    pub is_addressed: bool,
}

pub struct LabelData {
    pub name: String,
    pub span: Span,
    pub body: Expr,
    /// How many nodes its body has.
    pub size: usize,
    /// If it can lead to itself: a number that it shares with the labels on the way.
    pub cycle: Option<usize>,
    /// The macro whose body it belongs to.
    pub owner: Option<Macro>,
}

pub struct MacroData {
    pub name: String,
    pub span: Span,
    pub is_proc: bool,
    /// Whether its parameters and its body could be parsed.
    pub is_whole: bool,
    pub parameters: Vec<Parameter>,
    pub body: Expr,
    /// Its calls, each with the macro whose body holds it.
    pub calls: Vec<(Expr, Option<Macro>)>,
    /// As for a label.
    pub cycle: Option<usize>,
}

pub struct Parameter {
    pub name: String,
    /// Whether its argument must be an L-expression.
    pub is_written: bool,
}

impl Unary {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "~"][self as usize]
    }

    /// The binary operator and the right operand that do the same, and fail on the same values.
    pub fn as_binary(self) -> (Operator, i64) {
        [(Operator::Mul, 1), (Operator::Mul, -1), (Operator::Xor, -1)][self as usize]
    }
}

impl Node {
    /// The operands that stand in its text, apart from the body of a label.
    pub fn children(&self) -> SmallVec<[Expr; 3]> {
        use Node::*;
        match self {
            Number(_) | Text(_) | New | Variable(_) | Use(_) | Labelled(_) | Parameter(..) => {
                smallvec![]
            }
            Call(_, all) | Function(_, all) | Sequence(all) | Concurrent(all) | Choice(all) => {
                all[..].into()
            }
            Path(elements) => elements.iter().map(|element| element.expr).collect(),
            Follow(a) | Address(a) | Not(a) | Unary(_, a) | Lambda(_, a) | Get(a) => smallvec![*a],
            Step { target, .. } => smallvec![*target],
            Assign(a, b) | Update(_, a, b) | Binary(_, a, b) | Put(a, b) => smallvec![*a, *b],
            Or(test, rest) | And(test, rest) | Guard(test, rest) => smallvec![*test, *rest],
            Index(base, indices) => std::iter::once(base).chain(indices).copied().collect(),
            Conditional(a, b, c) => smallvec![*a, *b, *c],
        }
    }
}

impl Program {
    pub fn main(&self) -> Expr {
        self.main.unwrap_or(Expr::new(0))
    }

    pub fn variable(&self, name: &str) -> Option<Variable> {
        self.variables.position(|variable| variable.name == name)
    }

    /// The calls of predefined macros.
    pub fn functions(&self) -> impl Iterator<Item = (Function, Span)> {
        self.nodes.iter().zip(&self.spans).filter_map(|(node, &span)| match *node {
            Node::Function(function, _) => Some((function, span)),
            _ => None,
        })
    }

    /// The argument that each call of a macro gives for one of its parameters.
    pub fn passed_to(&self, id: Macro, index: usize) -> impl Iterator<Item = Expr> {
        self.macros[id].calls.iter().map(move |&(call, _)| self.arguments(call)[index])
    }

    /// The arguments of a call.
    pub fn arguments(&self, call: Expr) -> &[Expr] {
        if let Node::Call(_, arguments) = &self.nodes[call] { arguments } else { &[] }
    }
}
