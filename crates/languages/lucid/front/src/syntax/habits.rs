//! Hints for what is brought from pLucid, the first papers on Lucid, C, Python, Haskell and Scheme.

use quartet_source::habits::Habits;

const ONE_EQUATION: &str =
    "a stream has one equation: for `first $1 = A; next $1 = B` write `$1 = A fby B`";
const LOOP: &str = "there are no loops: define streams with `fby`, and pick an element with `asa`";
const FUNCTION: &str =
    "the Lucid of 1976 has no functions: use a nested `compute` block, or pLucid";
const POWER: &str = "there is no operator for powers: multiply, with `fby` if the count varies";
const INDEX: &str = "a stream has no subscripts: write `first x` and `next x`";

pub const SYNTAX: Habits = &[
    ("^ first|next NAME =", ONE_EQUATION),
    ("^ first|next ( NAME ) =", ONE_EQUATION),
    ("^ while|for|do|repeat NAME|(|{", LOOP),
    ("^ if", "`if` is an expression, and not a statement: write `x = if TEST then A else B`"),
    ("^ return|print|printf|write|output", "a block gives its value with `result = …`"),
    (
        "^ int|integer|boolean|var|let|const NAME =|;|,",
        "there are no declarations: just write `$1 = …`",
    ),
    ("^ def|function NAME", FUNCTION),
    (
        "^ NAME is current",
        "that is pLucid: here a nested `compute` block freezes the names from outside it",
    ),
    ("^ NAME +|- +|-|=", "a stream is never changed: write `$1 = 0 fby $1 + 1`"),
    ("^ NAME *|/ =", "a stream is never changed: write `$1 = 1 fby $1 * 2`"),
    ("^ NAME (", FUNCTION),
    ("^ NAME NAME =", FUNCTION),
    ("fi|endif", "an `if` ends with its `else` part: remove this word"),
    ("elseif|elsif|elif", "write `else if`"),
    ("as soon as", "write `asa`"),
    ("followed by", "write `fby`"),
    (
        "whenever|wvr|upon|attime",
        "that is an operator of pLucid, whose programs do not begin with `compute`",
    ),
    ("where", "a definition has no `where`: write `compute NAME where … result = … end`"),
    ("mod", "the remainder is written `rem`"),
    ("div", "division is written `/`"),
    ("* *", POWER),
    ("^", POWER),
    ("- -", "a comment starts with `//`"),
    ("- >", "write `fby`"),
    ("?", "write `if TEST then A else B`"),
    ("[", INDEX),
    ("{|}", "a block is `compute NAME where … end`"),
    ("( *|/|eq|lt|gt|and|or", "an operator stands between its operands"),
];

pub const NAMES: Habits = &[
    ("True|TRUE", "write `true`"),
    ("False|FALSE", "write `false`"),
    ("index", "that is pLucid's: define it, as `index = 0 fby index + 1;`"),
    ("eod|nil|error", "that is pLucid's: the Lucid of 1976 has only integers and booleans"),
];
