//! Hints for what is brought from Haskell, Scheme, the lambda calculus of textbooks, C and Python.

use quartet_source::habits::Habits;

pub const COMMENT: &str = "a comment stands between `{` and `}`";
pub const COMMENT_MARKS: [&str; 6] = ["--", "//", "/*", ";", ";;", ";;;"];
pub const NO_DOT: &str =
    r"an abstraction has no dot, comma or arrow: write `(\x BODY)`, or `(\x \y BODY)`";
pub const NO_COMMA: &str =
    "there are no commas: write `f a b`, `TUPLE 2 a b` or `CONS a (CONS b NIL)`";
pub const PREFIX: &str = "an operator stands before its operands, with spaces between: `INT+ a b`";

pub const LET: &str = "a let is `= (NAME…) (VALUE…) BODY`, and a letrec has `&` for `=`";
const BINDING: &str = r"a binding is a name and one value, with no `=`: `add (\x \y INT+ x y)`";
const LIST: &str = "square brackets hold an annotation: a list is `NIL`, or `CONS a (CONS b NIL)`";
const EQUAL: &str = "to compare, write `INT= a b`, or `POLY= a b` for any data";

pub const SYNTAX: Habits = &[
    ("^ --|//|/*|;|;;|;;;|%", COMMENT),
    ("^ ( define|defun", r"a definition is a name and its value: `square (\x INT* x x)`"),
    ("^ def|fun|function|let|int NAME", BINDING),
    ("^ NAME ::", "there are no types: remove this line"),
    ("^ NAME =", BINDING),
    ("^ NAME NAME =", BINDING),
    ("^ NAME NAME NAME =", BINDING),
    ("^ NAME NAME NAME NAME =", BINDING),
    ("let|letrec|where NAME =", LET),
    ("= =", EQUAL),
    ("& &", "write `AND a b`"),
    (r"\ NAME )", NO_DOT),
    (r"\ (", r"each parameter has a `\` of its own, and no brackets: `(\x \y BODY)`"),
    ("[ _", LIST),
    ("[ NAME ] )", LIST),
    ("[ NAME NAME NAME", LIST),
];

pub const NAMES: Habits = &[
    (
        "+|add|plus",
        "write `INT+ a b` or `FLOAT+ a b`: the operator comes first, and has its type in its name",
    ),
    ("-|sub", "write `INT- a b` or `FLOAT- a b`, and `INT_ a` to negate: the operator comes first"),
    (
        "*|mul",
        "write `INT* a b` or `FLOAT* a b`: the operator comes first, and has its type in its name",
    ),
    ("/|div|`div`|quot|quotient", "write `INT/ a b` or `FLOAT/ a b`: the operator comes first"),
    ("%|mod|`mod`|modulo|rem|remainder", "write `INT% a b`: the operator comes first"),
    ("^|**", "write `FLOAT^ a b`: the operator comes first"),
    ("<", "write `INT< a b`, `FLOAT< a b` or `POLY< a b`: the operator comes first"),
    ("<=", "write `INT<= a b`, `FLOAT<= a b` or `POLY<= a b`: the operator comes first"),
    (">", "write `INT> a b`, `FLOAT> a b` or `POLY> a b`: the operator comes first"),
    (">=", "write `INT>= a b`, `FLOAT>= a b` or `POLY>= a b`: the operator comes first"),
    ("!=|/=|<>", "write `INT!= a b`, or `POLY!= a b` for any data"),
    ("eq|eq?|eqv?|equal?", EQUAL),
    ("||", "write `OR a b`"),
    ("!", "write `NOT a`"),
    (":", "write `CONS a b`"),
    ("::", "there are no types: remove this line"),
    (".|->", NO_DOT),
    (",", NO_COMMA),
    ("lambda|fn|fun", r"an abstraction is `(\x BODY)`"),
    ("if|then|else|cond|?", "write `IF TEST A B`, with each application in brackets"),
    ("let|let*|letrec|in|where", LET),
    ("case|of|match", "write `CASE n ALTERNATIVE… VALUE`, and take the fields with `UNPACK!`"),
    ("car", "write `HEAD`"),
    ("cdr", "write `TAIL`"),
    ("null|null?|empty?", "write `IS-NIL`"),
    ("fst|snd", "write `SEL-TUPLE 2 0 p` or `SEL-TUPLE 2 1 p`"),
    ("\t|\u{C}", "the booleans are `TRUE` and `FALSE`"),
    ("error|undefined", "write `ABORT`"),
    (
        "print|putStrLn|display|show|return",
        "the value of `MAIN` is printed, and a function's value is its body",
    ),
];
