//! A checked program: every label is a block, and every operator has its number of operands.

use index_vec::{IndexVec, define_index_type};
use quartet_runtime::Datum;
use quartet_source::Span;

use crate::operator::Operator;

define_index_type! { pub struct Variable = u32; }
define_index_type! { pub struct Label = u32; }

#[derive(Debug)]
pub struct Program {
    /// The names of the variables in order of first appearance, so the parameters come first.
    pub(crate) variables: IndexVec<Variable, String>,
    pub(crate) parameters: usize,
    pub(crate) entry: Label,
    pub(crate) blocks: IndexVec<Label, Block>,
}

#[derive(Debug)]
pub struct Block {
    pub name: String,
    pub assignments: Vec<(Variable, Expr)>,
    pub jump: Jump,
}

#[derive(Debug)]
pub enum Jump {
    Goto(Label),
    If(Expr, Label, Label),
    Return(Expr),
}

/// An expression in postfix order, so that no pass needs to recurse.
#[derive(Debug)]
pub struct Expr(pub Vec<Node>);

#[derive(Debug)]
pub enum Node {
    /// A constant, and whether it was written with a quote.
    Constant(Datum, bool),
    Variable(Variable),
    Apply(Application),
}

#[derive(Debug)]
pub struct Application {
    pub operator: Operator,
    pub spelling: &'static str,
    pub operands: usize,
    pub span: Span,
}

impl Program {
    pub fn parameters(&self) -> &[String] {
        &self.variables.raw[..self.parameters]
    }
}

impl Expr {
    /// Works out something for the expression from the same for its parts. `each` gets a node and
    /// the results of its operands.
    pub fn fold<T, E>(
        &self,
        stack: &mut Vec<T>,
        mut each: impl FnMut(&Node, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        for node in &self.0 {
            let operands =
                if let Node::Apply(application) = node { application.operands } else { 0 };
            let start = stack.len() - operands;
            let result = each(node, &stack[start..])?;
            stack.truncate(start);
            stack.push(result);
        }
        Ok(stack.pop().unwrap_or_else(|| unreachable!("an expression has a node")))
    }

    /// [`fold`](Self::fold) where nothing can fail.
    pub fn reduce<T>(&self, mut each: impl FnMut(&Node, &[T]) -> T) -> T {
        let Ok(result) = self.fold(&mut Vec::new(), |node, operands| {
            Ok::<T, std::convert::Infallible>(each(node, operands))
        });
        result
    }
}
