//! How the operators are spelt, and how tightly they bind.

use std::sync::LazyLock;

use quartet_streams_data::Primitive;
use rustc_hash::FxHashMap;

use crate::tree::Operator;

#[rustfmt::skip]
pub const RESERVED: [&str; 63] = [
    "where", "end", "is", "current", "if", "then", "elseif", "else", "fi", "case", "of", "cond",
    "default", "include", "true", "false", "nil", "eod", "error", "index", "substr", "cons",
    "filter", "asa", "whenever", "wvr", "upon", "attime", "fby", "or", "and", "not", "eq", "ne",
    "div", "mod", "first", "next", "abs", "sqrt", "sin", "cos", "tan", "log", "log10", "hd", "tl",
    "length", "mkword", "mkstring", "mknumber", "chr", "ord", "arg", "isnumber", "isword",
    "isstring", "islist", "isatom", "isnull", "isnil", "iseod", "iserror",
];

/// Names that are an extension in infix position, each with the mark that it means.
pub const RELATION_NAMES: [(&str, &str); 4] =
    [("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")];

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Where,
    Search,
    Fby,
    Cons,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Join,
    Prefix,
}

impl Level {
    pub fn groups_to_the_right(self) -> bool {
        matches!(self, Level::Fby | Level::Cons | Level::Join)
    }
}

fn primitive(spelling: &str, arity: usize) -> Option<Primitive> {
    static ALL: LazyLock<FxHashMap<(&str, usize), Primitive>> = LazyLock::new(|| {
        Primitive::ALL.iter().map(|&own| ((own.spelling(), own.arity()), own)).collect()
    });
    ALL.get(&(spelling, arity)).copied().filter(|own| !own.is_predefined())
}

pub fn infix(spelling: &str) -> Option<(Operator, Level)> {
    use Primitive::*;
    Some(match spelling {
        "asa" => (Operator::Asa, Level::Search),
        "whenever" | "wvr" => (Operator::Whenever, Level::Search),
        "upon" => (Operator::Upon, Level::Search),
        "attime" => (Operator::Attime, Level::Search),
        "fby" => (Operator::Fby, Level::Fby),
        _ => {
            let primitive = primitive(spelling, 2)?;
            let level = match primitive {
                Cons | Append => Level::Cons,
                Or => Level::Or,
                And => Level::And,
                Add | Sub => Level::Sum,
                Mul | Divide | Div | Mod => Level::Product,
                Power => Level::Power,
                Join => Level::Join,
                _ => Level::Relation,
            };
            (Operator::Data(primitive), level)
        }
    })
}

/// Its operand is whatever binds tighter than the level.
pub fn prefix(spelling: &str) -> Option<(Operator, Level)> {
    Some(match spelling {
        "first" => (Operator::First, Level::Prefix),
        "next" => (Operator::Next, Level::Prefix),
        "isnil" => (Operator::Data(Primitive::IsNull), Level::Prefix),
        "not" => (Operator::Data(Primitive::Not), Level::Not),
        "+" | "-" => (Operator::Data(primitive(spelling, 1)?), Level::Product),
        _ => (Operator::Data(primitive(spelling, 1)?), Level::Prefix),
    })
}
