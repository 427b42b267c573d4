//! Hints for what is brought from C's statements, Python, Haskell and Scheme.

use quartet_source::habits::Habits;

const CHOICE: &str = "there are no statements: choose with `C ? A : B`, or `C && (A)`";
const LOOP: &str = "there are no statements: loop with `(C ? S)*`, which repeats S while C holds";
const PRINT: &str = "the program's value is printed, and `put(\"stdout\", x)` prints more";
const FUNCTION: &str = "write `define $1(x) …` for a macro, or `$1 = (\\x. …)` for a lambda";
const LAMBDA: &str = "a lambda is written `\\x, y. E`";

pub const SYNTAX: Habits = &[
    ("^ if|elif|switch _", CHOICE),
    ("else|then", CHOICE),
    ("^ else", CHOICE),
    ("^ while|for|do _", LOOP),
    ("^ return", "there is no `return`: a sequence has the value of its last part"),
    (
        "^ goto NAME",
        "there is no `goto`: a label's name stands for its expression, so just write `$1`",
    ),
    ("^ def|function|fun|fn|int|long|void|double NAME (", FUNCTION),
    (
        "^ int|long|short|unsigned|char|float|double|bool|var|let|const NAME",
        "there are no declarations: just assign, as in `$1 = 0`",
    ),
    ("lambda NAME|(", LAMBDA),
    ("\\ NAME - >", LAMBDA),
    ("\\ NAME NAME .", LAMBDA),
    ("NAME : =", "assign with `=`"),
    ("and", "write `&&`"),
    ("or", "write `||`"),
    ("not _", "write `!`"),
    ("mod|rem", "the remainder is written `%`"),
    ("div", "division is written `/`"),
    ("== =", "write `==`"),
    ("< >", "write `!=`"),
    ("= <|>", "write `<=` or `>=`"),
    ("=|,|( [", "an array is defined at every index: just assign its elements, as in `a[0] = 1`"),
    ("( /|%|<|>|<=|>=|==|=", "an operator stands between its operands"),
    ("( +|-|*|& _ _", "an operator stands between its operands"),
    ("( define", "a macro is `define name(x) E`, before the main expression"),
];

pub const MACROS: Habits = &[
    ("if|switch", CHOICE),
    ("while|for", LOOP),
    ("print|printf|puts|println|display", PRINT),
    (
        "scanf|input|read|getchar",
        "`get(\"stdin\")` reads a number, and `name=value` on the command line sets a variable",
    ),
    ("malloc|calloc|array|list", "`new` is a fresh array of zeros, with no bounds"),
    (
        "len|length|sizeof|strlen",
        "an array has no length: keep a count, or look for the 0 that ends a string",
    ),
];

pub const VARIABLES: Habits = &[
    ("true|True|TRUE|false|False|FALSE", "true is 1, and false is 0"),
    ("NULL|null|nil|None|nullptr", "write 0, which no pointer equals"),
    ("lambda", LAMBDA),
    ("break|continue", "a path ends at an exit, as in `(S, C ? T)*`"),
];
