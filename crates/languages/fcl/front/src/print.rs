//! A program as data, which is also how it is written in Hatcliff's notation.

use quartet_values::Datum;

use crate::program::{Application, Block, Expr, Jump, Label, Node, Program};

/// A list that starts with a symbol.
fn form(head: &str, rest: impl IntoIterator<Item = Datum, IntoIter: DoubleEndedIterator>) -> Datum {
    Datum::pair(Datum::symbol(head), Datum::list(rest))
}

impl Program {
    /// The list `((parameters) (entry) (blocks))`.
    pub fn to_datum(&self) -> Datum {
        let blocks = Datum::list(self.blocks.iter().map(|block| self.block(block)));
        Datum::list([self.parameter_list(), Datum::list([self.label(self.entry)]), blocks])
    }

    /// The text of [`to_datum`](Self::to_datum), a block to a line.
    pub fn to_data_text(&self) -> String {
        let blocks: Vec<String> =
            self.blocks.iter().map(|block| self.block(block).to_string()).collect();
        let entry = self.label(self.entry);
        format!("({} ({entry})\n ({}))\n", self.parameter_list(), blocks.join("\n  "))
    }

    fn parameter_list(&self) -> Datum {
        Datum::list(self.parameters().iter().map(|name| Datum::symbol(name)))
    }

    fn label(&self, label: Label) -> Datum {
        Datum::symbol(&self.blocks[label].name)
    }

    fn block(&self, block: &Block) -> Datum {
        let assignments = block.assignments.iter().map(|(variable, expr)| {
            form(&self.variables[*variable], [Datum::symbol(":="), self.expr(expr)])
        });
        let jump = match &block.jump {
            Jump::Goto(label) => form("goto", [self.label(*label)]),
            Jump::If(test, yes, no) => {
                form("if", [self.expr(test), self.label(*yes), self.label(*no)])
            }
            Jump::Return(expr) => form("return", [self.expr(expr)]),
        };
        form(&block.name, [Datum::list(assignments), jump])
    }

    fn expr(&self, expr: &Expr) -> Datum {
        expr.reduce(|node, operands: &[Datum]| match node {
            Node::Constant(datum, false) => datum.clone(),
            Node::Constant(datum, true) => form("quote", [datum.clone()]),
            Node::Variable(variable) => Datum::symbol(&self.variables[*variable]),
            Node::Apply(Application { spelling: "==", .. }) => form("=", operands.iter().cloned()),
            Node::Apply(Application { spelling, .. }) => form(spelling, operands.iter().cloned()),
        })
    }
}
