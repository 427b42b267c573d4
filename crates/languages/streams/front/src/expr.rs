//! Expressions. Source programs and object programs share them, with different leaves.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use quartet_source::nesting::deeper;
use quartet_streams_data::{Data, Primitive};
use quartet_values::{Arith, Cond, Datum, IBig};

use crate::program::Type;

define_index_type! { pub struct Expr = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Unary {
    #[strum(serialize = "+")]
    Plus,
    #[strum(serialize = "-")]
    Minus,
    Not,
    First,
    Next,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Arith(Arith),
    Relation(Cond),
    And,
    Or,
    Asa,
    Fby,
}

/// What the numbers among an operator's operands are likely to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Likely {
    OnlyIntegers,
    #[default]
    Integers,
    Reals,
}

/// One of pLucid's operators, which evaluate their operands from the left until one decides.
#[derive(Clone, Copy, Debug)]
pub struct Application {
    pub primitive: Primitive,
    /// How many operands are sure to be needed.
    pub sure: u8,
    /// How many are needed unless the input has ended.
    pub expected: u8,
    pub likely: Likely,
    /// Of its result.
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Node<L> {
    Number(IBig),
    Truth(bool),
    Leaf(L),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    If(Expr, Expr, Expr),
    Constant(Datum),
    Apply(Application, [Option<Expr>; 3]),
    /// A value that the program is given, by its position, as a part of one that runs on demand.
    Argument(usize, Type),
}

/// Expression trees. Each lies in one piece, with its operands from left to right before its root.
#[derive(Clone, Debug)]
pub struct Exprs<L> {
    pub nodes: IndexVec<Expr, Node<L>>,
    pub spans: IndexVec<Expr, Span>,
}

/// Gives the name for a part of an expression, if it is to be written as one.
type Namer<'a> = &'a dyn Fn(Expr) -> Option<String>;

/// The levels of §2.1, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Fby,
    Asa,
    If,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Factor,
}

impl Unary {
    pub fn spelling(self) -> &'static str {
        self.into()
    }

    /// Its own level, and the loosest that its operand may have.
    pub fn levels(self) -> (Level, Level) {
        match self {
            Unary::Plus | Unary::Minus => (Level::Sum, Level::Product),
            Unary::Not => (Level::Not, Level::Relation),
            Unary::First | Unary::Next => (Level::Factor, Level::Factor),
        }
    }
}

impl Binary {
    pub const SPELLINGS: [(&str, Binary); 15] = [
        ("+", Binary::Arith(Arith::Add)),
        ("-", Binary::Arith(Arith::Sub)),
        ("*", Binary::Arith(Arith::Mul)),
        ("/", Binary::Arith(Arith::Quot)),
        ("rem", Binary::Arith(Arith::Rem)),
        ("eq", Binary::Relation(Cond::Eq)),
        ("ne", Binary::Relation(Cond::Ne)),
        ("lt", Binary::Relation(Cond::Lt)),
        ("le", Binary::Relation(Cond::Le)),
        ("gt", Binary::Relation(Cond::Gt)),
        ("ge", Binary::Relation(Cond::Ge)),
        ("and", Binary::And),
        ("or", Binary::Or),
        ("asa", Binary::Asa),
        ("fby", Binary::Fby),
    ];

    pub fn spelling(self) -> &'static str {
        Binary::SPELLINGS.iter().find(|(_, op)| *op == self).map_or("?", |(spelling, _)| spelling)
    }

    /// Its own level, and the loosest that its left and right operands may have.
    pub fn levels(self) -> (Level, Level, Level) {
        match self {
            Binary::Arith(Arith::Add | Arith::Sub) => (Level::Sum, Level::Sum, Level::Product),
            Binary::Arith(_) => (Level::Product, Level::Product, Level::Factor),
            Binary::Relation(_) => (Level::Relation, Level::Sum, Level::Sum),
            Binary::And => (Level::And, Level::And, Level::Not),
            Binary::Or => (Level::Or, Level::Or, Level::And),
            Binary::Asa => (Level::Asa, Level::Asa, Level::If),
            Binary::Fby => (Level::Fby, Level::Asa, Level::Fby),
        }
    }
}

impl<L> Node<L> {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = Expr> + use<L> {
        let operands = match *self {
            Node::Unary(_, a) => [Some(a), None, None],
            Node::Binary(_, a, b) => [Some(a), Some(b), None],
            Node::If(a, b, c) => [Some(a), Some(b), Some(c)],
            Node::Apply(_, operands) => operands,
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }

    /// The same node with other operands, which `operand` makes from left to right, or with another
    /// leaf.
    pub fn map<M>(
        &self,
        leaf: impl FnOnce(&L) -> M,
        mut operand: impl FnMut(Expr) -> Expr,
    ) -> Node<M> {
        match self {
            Node::Number(number) => Node::Number(number.clone()),
            Node::Truth(truth) => Node::Truth(*truth),
            Node::Leaf(own) => Node::Leaf(leaf(own)),
            Node::Unary(op, a) => Node::Unary(*op, operand(*a)),
            Node::Binary(op, a, b) => Node::Binary(*op, operand(*a), operand(*b)),
            Node::If(a, b, c) => Node::If(operand(*a), operand(*b), operand(*c)),
            Node::Constant(constant) => Node::Constant(constant.clone()),
            Node::Apply(application, operands) => {
                Node::Apply(*application, operands.map(|own| own.map(&mut operand)))
            }
            Node::Argument(position, ty) => Node::Argument(*position, *ty),
        }
    }

    /// Whether it is a `fby` or an `asa`, which a formula (§2.3.1) does not hold.
    pub fn ends_formula(&self) -> bool {
        matches!(self, Node::Binary(Binary::Fby | Binary::Asa, ..))
    }

    pub fn is_special(&self) -> bool {
        self.ends_formula() || matches!(self, Node::Unary(Unary::First | Unary::Next, _))
    }
}

impl<L> Default for Exprs<L> {
    fn default() -> Self {
        Exprs { nodes: IndexVec::new(), spans: IndexVec::new() }
    }
}

impl<L> std::ops::Index<Expr> for Exprs<L> {
    type Output = Node<L>;

    fn index(&self, expr: Expr) -> &Node<L> {
        &self.nodes[expr]
    }
}

impl<L> Exprs<L> {
    pub fn push(&mut self, node: Node<L>, span: Span) -> Expr {
        self.spans.push(span);
        self.nodes.push(node)
    }

    /// The parts of an expression, each after its operands.
    pub fn parts(&self, root: Expr) -> impl DoubleEndedIterator<Item = Expr> + use<L> {
        let leftmost =
            std::iter::successors(Some(root), |&expr| self[expr].operands().next()).last();
        (leftmost.unwrap_or(root).index()..=root.index()).map(Expr::new)
    }

    pub fn leaves(&self, root: Expr) -> impl Iterator<Item = &L> {
        self.parts(root)
            .filter_map(|part| if let Node::Leaf(leaf) = &self[part] { Some(leaf) } else { None })
    }

    /// The expression as text, with only the brackets that it needs. `name` gives the text of each
    /// leaf, and of any other part that is to be written as a name.
    pub fn text(&self, root: Expr, name: Namer) -> String {
        let mut text = String::new();
        self.write(&mut text, root, Level::Fby, name);
        text
    }

    fn write(&self, text: &mut String, expr: Expr, loosest: Level, name: Namer) {
        use Level::{Factor, Fby, If, Or};
        if let Some(name) = name(expr) {
            return text.push_str(&name);
        }
        let (level, pieces): (Level, &[(&str, Expr, Level)]) = match self[expr] {
            Node::Number(ref number) => return text.push_str(&number.to_string()),
            Node::Truth(truth) => return text.push_str(&truth.to_string()),
            Node::Constant(ref constant) => return text.push_str(&constant.brief()),
            Node::Argument(position, _) => {
                return text.push_str(&format!("argument{}", position + 1));
            }
            Node::Leaf(_) => return,
            // pLucid has other levels, so these are in brackets wherever they are operands of one another.
            Node::Apply(Application { primitive, .. }, operands) => {
                match (primitive.spelling(), operands) {
                    (word, [Some(a), Some(b), Some(c)]) => {
                        (Or, &[(word, a, Factor), (",", b, Factor), (",", c, Factor)])
                    }
                    (word, [Some(a), Some(b), None]) => (Or, &[("", a, Factor), (word, b, Factor)]),
                    (word, _) => (Or, &[(word, expr - 1, Factor)]),
                }
            }
            Node::Unary(op, a) => (op.levels().0, &[(op.spelling(), a, op.levels().1)]),
            Node::Binary(op, a, b) => {
                let (level, left, right) = op.levels();
                (level, &[("", a, left), (op.spelling(), b, right)])
            }
            Node::If(a, b, c) => (If, &[("if", a, Fby), ("then", b, Or), ("else", c, Or)]),
        };
        let (open, close) = if level < loosest { ("(", ")") } else { ("", "") };
        text.push_str(open);
        for (index, &(word, operand, loosest)) in pieces.iter().enumerate() {
            // As in the report, words have spaces around them and signs have none.
            let space = if word.starts_with(char::is_alphabetic) { " " } else { "" };
            text.extend([if index > 0 { space } else { "" }, word, space]);
            let start = text.len();
            deeper(|| self.write(text, operand, loosest, name));
            // A name from outside its block starts with `*`, and `2**n` would be read as a power.
            if space.is_empty() && !word.is_empty() && text[start..].starts_with(['*', '-', '+']) {
                text.insert(start, ' ');
                if index > 0 {
                    text.insert(start - word.len(), ' ');
                }
            }
        }
        text.push_str(close);
    }
}
