//! Gives every stream a type, and checks its uses (2.5.4).
//!
//! Types are first read off the definitions alone, and only then compared with the uses. So an
//! error is reported where a stream is misused, not where it is defined.

use index_vec::IndexVec;
use quartet_source::{Diagnostic, Diagnostics};
use quartet_streams::expr::{Binary, Expr, Node, Unary};
use quartet_streams::program::{Definition, Program, Stream, Type};
use quartet_values::Cond;
use rustc_hash::FxHashSet;

pub fn infer(
    program: &mut Program,
    unknown: &FxHashSet<Expr>,
    strict: bool,
    diagnostics: &mut Diagnostics,
) {
    let mut checker = Checker { classes: Classes::new(program), program, diagnostics };
    checker.read_definitions(unknown);
    for expr in program.exprs.nodes.indices() {
        checker.check(expr);
    }
    for expr in program.exprs.nodes.indices().filter(|_| strict) {
        checker.refuse_boolean_equality(expr);
    }
    let types: IndexVec<Stream, Type> =
        program.streams.indices().map(|stream| checker.stream_type(stream)).collect();
    program.streams.iter_mut().zip(types).for_each(|(stream, ty)| stream.ty = ty);
}

/// Sets of expressions that have one type. The last set is that of `input`.
struct Classes {
    parents: IndexVec<Expr, Expr>,
    types: IndexVec<Expr, Option<Type>>,
}

impl Classes {
    fn new(program: &Program) -> Classes {
        let count = program.exprs.nodes.len();
        let mut types = index_vec::index_vec![None; count];
        types.push(Some(Type::Integer));
        Classes { parents: types.indices().collect(), types }
    }

    fn root(&mut self, mut expr: Expr) -> Expr {
        while self.parents[expr] != expr {
            self.parents[expr] = self.parents[self.parents[expr]];
            expr = self.parents[expr];
        }
        expr
    }

    fn type_of(&mut self, expr: Expr) -> &mut Option<Type> {
        let root = self.root(expr);
        &mut self.types[root]
    }

    /// Joins two sets, or returns their types if those differ.
    fn unite(&mut self, a: Expr, b: Expr) -> Option<(Type, Type)> {
        let a = self.root(a);
        let b = self.root(b);
        let clash = self.types[a].zip(self.types[b]).filter(|(a, b)| a != b);
        if clash.is_none() {
            self.types[b] = self.types[b].or(self.types[a]);
            self.parents[a] = b;
        }
        clash
    }
}

struct Checker<'a> {
    program: &'a Program,
    classes: Classes,
    diagnostics: &'a mut Diagnostics,
}

fn named(ty: Type) -> &'static str {
    if ty == Type::Integer { "an integer" } else { "a boolean" }
}

impl Checker<'_> {
    /// An expression that has the stream's type.
    fn representative(&self, mut stream: Stream) -> Expr {
        loop {
            match self.program.streams[stream].definition {
                Definition::Input => return self.program.exprs.nodes.next_idx(),
                Definition::Expr(expr) => return expr,
                Definition::Block(block) => stream = self.program.blocks[block].result,
            }
        }
    }

    /// A stream that nothing constrains, such as `x = next x`, is an integer.
    fn stream_type(&mut self, stream: Stream) -> Type {
        self.classes.type_of(self.representative(stream)).unwrap_or(Type::Integer)
    }

    /// Each expression gets its type from its operator, or else from one other expression.
    fn read_definitions(&mut self, unknown: &FxHashSet<Expr>) {
        let nodes = self.program.exprs.nodes.iter_enumerated();
        for (expr, node) in nodes.filter(|(expr, _)| !unknown.contains(expr)) {
            match *node {
                Node::Leaf(reference) => {
                    _ = self.classes.unite(expr, self.representative(reference.stream))
                }
                Node::Unary(Unary::First | Unary::Next, same)
                | Node::Binary(Binary::Fby | Binary::Asa, same, _)
                | Node::If(_, same, _) => _ = self.classes.unite(expr, same),
                Node::Number(_)
                | Node::Unary(Unary::Plus | Unary::Minus, _)
                | Node::Binary(Binary::Arith(_), ..) => {
                    *self.classes.type_of(expr) = Some(Type::Integer);
                }
                _ => *self.classes.type_of(expr) = Some(Type::Boolean),
            }
        }
    }

    fn check(&mut self, expr: Expr) {
        match self.program.exprs[expr] {
            Node::Unary(op @ (Unary::Plus | Unary::Minus), a) => {
                self.require(a, Type::Integer, op.spelling())
            }
            Node::Unary(Unary::Not, a) => self.require(a, Type::Boolean, "not"),
            Node::Binary(Binary::Asa, _, test) => self.require(test, Type::Boolean, "asa"),
            Node::Binary(op @ (Binary::Fby | Binary::Relation(Cond::Eq | Cond::Ne)), a, b) => {
                self.agree(a, b, &format!("the two sides of `{}`", op.spelling()));
            }
            Node::Binary(op, a, b) => {
                let is_logical = matches!(op, Binary::And | Binary::Or);
                let ty = if is_logical { Type::Boolean } else { Type::Integer };
                self.require(a, ty, op.spelling());
                self.require(b, ty, op.spelling());
            }
            Node::If(test, a, b) => {
                self.require(test, Type::Boolean, "if");
                self.agree(a, b, "the two branches of `if`");
            }
            _ => {}
        }
    }

    fn require(&mut self, operand: Expr, wanted: Type, operator: &str) {
        let found = *self.classes.type_of(operand).get_or_insert(wanted);
        if found == wanted {
            return;
        }
        let message = format!("mismatched types: `{operator}` needs {} here", named(wanted));
        let help = match wanted {
            Type::Integer => "make it a number, with `if ... then 1 else 0` in brackets",
            _ => "make it a test, such as `... ne 0`",
        };
        let span = self.program.exprs.spans[operand];
        let error =
            Diagnostic::error(message).at(span, format!("this is {}", named(found))).help(help);
        self.diagnostics.push(self.with_definition(error, operand));
    }

    fn agree(&mut self, a: Expr, b: Expr, what: &str) {
        let Some((left, right)) = self.classes.unite(a, b) else { return };
        let error = Diagnostic::error(format!("mismatched types: {what} differ"))
            .at(self.program.exprs.spans[b], format!("this is {}", named(right)))
            .at(self.program.exprs.spans[a], format!("this is {}", named(left)))
            .help("make both integers, or both booleans");
        self.diagnostics.push(self.with_definition(error, b));
    }

    fn with_definition(&self, error: Diagnostic, operand: Expr) -> Diagnostic {
        match self.program.stream_at(operand) {
            None | Some(Program::INPUT) => error,
            Some(stream) => {
                error.at(self.program.streams[stream].span, "it gets its type from this definition")
            }
        }
    }

    fn refuse_boolean_equality(&mut self, expr: Expr) {
        if let Node::Binary(op @ Binary::Relation(Cond::Eq | Cond::Ne), a, _) =
            self.program.exprs[expr]
            && *self.classes.type_of(a) == Some(Type::Boolean)
        {
            let what = format!("`{}` on booleans", op.spelling());
            let standard = "write it with `and`, `or` and `not`";
            let span = self.program.exprs.spans[expr];
            self.diagnostics.push(Diagnostic::extension(&what, span, standard));
        }
    }
}
