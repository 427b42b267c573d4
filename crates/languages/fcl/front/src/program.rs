//! A checked program: every label is a block, and every operator has its number of operands.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use quartet_values::Datum;

use crate::operator::Operator;

define_index_type! { pub struct Variable = u32; }
define_index_type! { pub struct Label = u32; }

#[derive(Clone, Debug)]
pub struct Program {
    /// The names of the variables in order of first appearance, so the parameters come first.
    pub variables: IndexVec<Variable, String>,
    pub parameters: usize,
    pub entry: Label,
    pub blocks: IndexVec<Label, Block>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    pub span: Span,
    pub assignments: Vec<(Variable, Expr)>,
    pub jump: Jump,
}

#[derive(Clone, Debug)]
pub enum Jump {
    Goto(Label),
    If(Expr, Label, Label),
    Return(Expr),
}

/// An expression in postfix order, so that no pass needs to recurse.
#[derive(Clone, Debug)]
pub struct Expr(pub Vec<Node>);

#[derive(Clone, Debug)]
pub enum Node {
    /// A constant, and whether it was written with a quote.
    Constant(Datum, bool),
    Variable(Variable),
    Apply(Application),
}

#[derive(Clone, Debug)]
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

impl Block {
    /// Those of its assignments, and then that of its jump.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.assignments.iter().map(|(_, expr)| expr).chain(self.jump.expr())
    }

    /// Takes the variables in the order in which they are written.
    pub fn rename(&mut self, new: &mut impl FnMut(Variable) -> Variable) {
        for (variable, expr) in &mut self.assignments {
            *variable = new(*variable);
            expr.rename(new);
        }
        if let Jump::If(expr, ..) | Jump::Return(expr) = &mut self.jump {
            expr.rename(new);
        }
    }
}

impl Jump {
    pub fn expr(&self) -> Option<&Expr> {
        if let Jump::If(expr, ..) | Jump::Return(expr) = self { Some(expr) } else { None }
    }

    pub fn targets(&self) -> impl Iterator<Item = Label> + use<> {
        let targets = match *self {
            Jump::Goto(next) => [Some(next), None],
            Jump::If(_, yes, no) => [Some(yes), Some(no)],
            Jump::Return(_) => [None; 2],
        };
        targets.into_iter().flatten()
    }
}

impl Node {
    pub fn operands(&self) -> usize {
        if let Node::Apply(application) = self { application.operands } else { 0 }
    }
}

impl Application {
    /// One that stands nowhere in a source.
    pub fn new(operator: Operator, operands: usize) -> Application {
        Application { operator, spelling: operator.spelling(), operands, span: Span::default() }
    }
}

impl Expr {
    pub fn constant(datum: Datum) -> Expr {
        let needs_quote = !matches!(datum, Datum::Integer(_));
        Expr(vec![Node::Constant(datum, needs_quote)])
    }

    /// One for each use.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.0.iter().filter_map(|node| {
            if let Node::Variable(variable) = node { Some(*variable) } else { None }
        })
    }

    pub fn rename(&mut self, new: &mut impl FnMut(Variable) -> Variable) {
        for node in &mut self.0 {
            if let Node::Variable(variable) = node {
                *variable = new(*variable);
            }
        }
    }

    pub fn has_fail(&self) -> bool {
        self.applies(Operator::Fail)
    }

    pub fn applies(&self, operator: Operator) -> bool {
        self.0.iter().any(|node| matches!(node, Node::Apply(own) if own.operator == operator))
    }

    /// Works out something for the expression from the same for its parts. `each` gets a node and
    /// the results of its operands.
    pub fn fold<T, E>(
        &self,
        stack: &mut Vec<T>,
        mut each: impl FnMut(&Node, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        for node in &self.0 {
            let start = stack.len() - node.operands();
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
