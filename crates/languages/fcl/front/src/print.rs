//! A program as data, which is also how it is written in Hatcliff's notation.

use quartet_values::Datum;

use crate::program::{Block, Expr, Jump, Label, Node, Program};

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
        format!(
            "({} ({})\n ({}))\n",
            self.parameter_list(),
            self.label(self.entry),
            blocks.join("\n  ")
        )
    }

    fn parameter_list(&self) -> Datum {
        Datum::list(self.parameters().iter().map(|name| Datum::symbol(name)))
    }

    fn label(&self, label: Label) -> Datum {
        Datum::symbol(&self.blocks[label].name)
    }

    fn block(&self, block: &Block) -> Datum {
        let assignments = block.assignments.iter().map(|(variable, expr)| {
            Datum::list([
                Datum::symbol(&self.variables[*variable]),
                Datum::symbol(":="),
                self.expr(expr),
            ])
        });
        let jump = match &block.jump {
            Jump::Goto(label) => Datum::list([Datum::symbol("goto"), self.label(*label)]),
            Jump::If(test, yes, no) => Datum::list([
                Datum::symbol("if"),
                self.expr(test),
                self.label(*yes),
                self.label(*no),
            ]),
            Jump::Return(expr) => Datum::list([Datum::symbol("return"), self.expr(expr)]),
        };
        Datum::list([Datum::symbol(&block.name), Datum::list(assignments), jump])
    }

    fn expr(&self, expr: &Expr) -> Datum {
        expr.reduce(|node, operands: &[Datum]| match node {
            Node::Constant(datum, false) => datum.clone(),
            Node::Constant(datum, true) => Datum::list([Datum::symbol("quote"), datum.clone()]),
            Node::Variable(variable) => Datum::symbol(&self.variables[*variable]),
            Node::Apply(application) => {
                let spelling =
                    if application.spelling == "==" { "=" } else { application.spelling };
                Datum::pair(Datum::symbol(spelling), Datum::list(operands.iter().cloned()))
            }
        })
    }
}
