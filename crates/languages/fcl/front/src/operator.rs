//! The operators, their spellings, and how many operands each takes.

use quartet_values::Cond;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    /// Subtraction that stops at 0.
    Monus,
    Multiply,
    Quotient,
    Remainder,
    Equal,
    Unequal,
    Order(Cond),
    And,
    Or,
    Not,
    Subtract,
    Negate,
    Cons,
    /// The head, after this many tails.
    Item(u8),
    Tail,
    List,
    Append,
    Length,
    IsNull,
    IsPair,
    IsNumber,
    IsSymbol,
    Fail,
    Reverse,
    IsMember,
    Lookup,
    Update,
    Symbol,
}

const CORE: [(&str, Operator); 15] = [
    ("+", Operator::Add),
    ("-", Operator::Monus),
    ("*", Operator::Multiply),
    ("/", Operator::Quotient),
    ("%", Operator::Remainder),
    ("=", Operator::Equal),
    ("==", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<", Operator::Order(Cond::Lt)),
    ("<=", Operator::Order(Cond::Le)),
    (">", Operator::Order(Cond::Gt)),
    (">=", Operator::Order(Cond::Ge)),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("not", Operator::Not),
];

const EXTENSIONS: [(&str, Operator); 33] = [
    ("sub", Operator::Subtract),
    ("neg", Operator::Negate),
    ("quotient", Operator::Quotient),
    ("remainder", Operator::Remainder),
    ("equal?", Operator::Equal),
    ("eq?", Operator::Equal),
    ("eq", Operator::Equal),
    ("cons", Operator::Cons),
    ("hd", Operator::Item(0)),
    ("car", Operator::Item(0)),
    ("first", Operator::Item(0)),
    ("head", Operator::Item(0)),
    ("second", Operator::Item(1)),
    ("third", Operator::Item(2)),
    ("fourth", Operator::Item(3)),
    ("tl", Operator::Tail),
    ("cdr", Operator::Tail),
    ("rest", Operator::Tail),
    ("tail", Operator::Tail),
    ("list", Operator::List),
    ("append", Operator::Append),
    ("length", Operator::Length),
    ("null?", Operator::IsNull),
    ("empty?", Operator::IsNull),
    ("pair?", Operator::IsPair),
    ("number?", Operator::IsNumber),
    ("symbol?", Operator::IsSymbol),
    ("fail", Operator::Fail),
    ("reverse", Operator::Reverse),
    ("member?", Operator::IsMember),
    ("lookup", Operator::Lookup),
    ("update", Operator::Update),
    ("symbol", Operator::Symbol),
];

impl Operator {
    /// The operator with this spelling, and the spelling itself.
    pub fn named(name: &str) -> Option<(&'static str, Operator)> {
        CORE.iter().chain(&EXTENSIONS).find(|(spelling, _)| *spelling == name).copied()
    }

    /// What a name applies, the first first. That is one operator, but for Scheme's `caar` to `cddddr`.
    pub fn steps(name: &str) -> Vec<(&'static str, Operator)> {
        let path = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r')).unwrap_or("");
        if !(2..=4).contains(&path.len()) || path.contains(|letter| letter != 'a' && letter != 'd')
        {
            return Vec::from_iter(Operator::named(name));
        }
        let step = |letter| Operator::named(if letter == 'a' { "car" } else { "cdr" });
        path.chars().rev().filter_map(step).collect()
    }

    /// Its first spelling.
    pub fn spelling(self) -> &'static str {
        let entry = CORE.iter().chain(&EXTENSIONS).find(|(_, own)| *own == self);
        entry.map_or("", |(spelling, _)| spelling)
    }

    pub fn is_core(spelling: &str) -> bool {
        CORE.iter().any(|(core, _)| *core == spelling)
    }

    pub fn spellings() -> impl Iterator<Item = &'static str> {
        CORE.iter().chain(&EXTENSIONS).map(|(spelling, _)| *spelling)
    }

    /// The number of operands, or `None` if any will do.
    pub fn arity(self) -> Option<usize> {
        use Operator::*;
        match self {
            Add | Multiply | And | Or | List | Symbol => None,
            Lookup | Update => Some(3),
            Monus | Quotient | Remainder | Equal | Unequal | Order(_) | Subtract | Cons
            | Append | IsMember => Some(2),
            Not | Negate | Item(_) | Tail | Length | IsNull | IsPair | IsNumber | IsSymbol
            | Fail | Reverse => Some(1),
        }
    }

    /// Whether it fails on an operand that is not a number.
    pub fn is_numeric(self) -> bool {
        use Operator::*;
        matches!(self, Add | Monus | Multiply | Quotient | Remainder | Order(_) | Subtract | Negate)
    }
}
