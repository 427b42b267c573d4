//! Hints for what is brought from C, Python, Haskell, Scheme and the textbooks.

use quartet_source::habits::Habits;

const LOOP: &str =
    "a loop is a jump back: `test: if n > 0 then body else done`, and `body` ends with `goto test`";
const BRANCHES: &str =
    "each branch of an `if` is just a label: put the statements in a block with that label";
const PRINT: &str = "a program gives one value, with `return`";
const POWER: &str = "there is no operator for powers: multiply in a loop";

pub const SYNTAX: Habits = &[
    ("while|for|do|repeat|until", LOOP),
    ("^ NAME + +|=", "write `$1 := $1 + …`"),
    ("^ NAME - -|=", "write `$1 := $1 - …`"),
    ("^ NAME *|/|% =", "write the operation out, as in `$1 := $1 * 2`"),
    ("^ NAME < -", "assign with `:=`"),
    (
        "int|long|unsigned|integer|var|let|const NAME",
        "there are no declarations: just assign, as in `$1 := 0`",
    ),
    ("print|printf|write|display|output|halt|stop|exit", PRINT),
    ("read|scanf|input", "a program's inputs are its parameters, which its header names"),
    (
        "def|function|proc|procedure NAME",
        "there are no procedures: start with `(PARAMETERS) (LABEL)`, and then blocks",
    ),
    ("then|else NAME :=|=", BRANCHES),
    ("then|else return|if|{", BRANCHES),
    ("then|else goto", "write just the label: `if TEST then LABEL else LABEL`"),
    ("elif|elseif|elsif", "an `if` has two branches: put the next test in a block of its own"),
    (
        "fi|endif|end|begin|{|}",
        "a block is not bracketed: it starts with `LABEL:`, and ends with a jump",
    ),
    ("go to", "write `goto`"),
    ("mod|rem", "the remainder is written `%`"),
    ("div", "division is written `/`"),
    ("* *", POWER),
    ("^", POWER),
    ("< >", "write `!=`"),
    ("/ =", "write `!=`"),
    ("= <|>", "write `<=` or `>=`"),
    ("+ +", "join two lists with `append(a b)`"),
    ("- -", "a comment starts with `//`"),
    ("?", "there is no conditional expression: end the block with `if TEST then LABEL else LABEL`"),
    ("[", "write a list as `'(1 2)` or `list(a b)`, and take it apart with `hd(xs)` and `tl(xs)`"),
    ("( +|-|*|/|%|=|<|>|<=|>=|and|or", "the operator stands before its bracket: `+(a b)`"),
    ("( NAME _", "put an operator between two operands, or write an application as `$1(…)`"),
    ("hd|tl|car|cdr|head|tail|length|null?|cons _", "put the operands in brackets: `hd(xs)`"),
];

pub const OPERATORS: Habits = &[
    ("mod|modulo|rem", "the remainder is written `%`"),
    ("div", "division is written `/`"),
    ("pow|expt|power", POWER),
    ("len|size|count", "write `length`"),
    ("fst", "write `hd`"),
    ("snd", "write `tl` for the second part of a pair, or `second` for the second item of a list"),
    ("null|nil?|isempty|isnull", "write `null?`"),
    ("atom?|atom", "write `not(pair?(x))`"),
    ("zero?", "write `=(x 0)`"),
    ("add1|succ|inc|sub1|pred|dec", "write `+(x 1)` or `-(x 1)`"),
    ("eqv?|equal", "write `=`"),
    ("concat|++", "write `append`"),
    ("member|memq|elem", "write `member?`"),
    ("assoc|assq", "write `lookup`, which takes a key, a table and a default"),
    ("print|printf|display|write", PRINT),
    ("if|cond", "there is no conditional expression: `if` is the jump that ends a block"),
];

pub const VARIABLES: Habits = &[
    ("true|True|TRUE|false|False|FALSE", "true is 1, and false is 0"),
    ("nil|NIL|null|NULL|None|empty", "the empty list is written `'()`"),
];
