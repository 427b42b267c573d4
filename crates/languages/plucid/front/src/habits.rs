//! Hints for what is brought from the Lucid of 1976, the first papers on Lucid, C, Python, Haskell and Scheme.

use quartet_source::habits::Habits;

const ONE_EQUATION: &str =
    "a stream has one equation: for `first $1 = A; next $1 = B;` write `$1 = A fby B;`";
const OF_1976: &str = "a program in the Lucid of 1976 begins with `compute output where`";
const OUTPUT: &str =
    "the program is one expression, and its elements are printed: write it before `where`";

pub const SYNTAX: Habits = &[
    ("^ first|next NAME =", ONE_EQUATION),
    ("^ first|next ( NAME ) =", ONE_EQUATION),
    (
        "^ compute NAME",
        "that is the Lucid of 1976: here write `$1 = E where X is current x; … end;`",
    ),
    ("output where", OF_1976),
    (
        "^ while|for|do|repeat NAME",
        "there are no loops: define streams with `fby`, and pick elements with `asa` or `wvr`",
    ),
    ("^ return|print|write _", OUTPUT),
    ("let NAME =", "definitions follow their use: write `E where $1 = …; end`"),
    ("^ int|real|float|var|const NAME =|;|,", "there are no declarations: just write `$1 = …;`"),
    ("^ def|function NAME (", "define a function as `$1(a, b) = E;`"),
    ("^ NAME NAME =", "put the parameters in brackets: `$1(a) = E;`"),
    ("^ NAME NAME NAME =", "put the parameters in brackets: `$1(a, b) = E;`"),
    ("NAME +|- =", "a stream is never changed: write `$1 = 0 fby $1 + 1;`"),
    ("NAME + + ;", "a stream is never changed: write `$1 = 0 fby $1 + 1;`"),
    ("^ NAME + +", "a stream is never changed: write `$1 = 0 fby $1 + 1;`"),
    ("elif|elsif", "write `elseif`"),
    ("endif", "an `if` ends with `fi`"),
    ("as soon as", "write `asa`"),
    ("followed by", "write `fby`"),
    ("rem", "write `mod` instead"),
    ("- >", "write `fby`"),
    ("/ =", "write `ne` instead"),
    ("= <|>", "write `<=` or `>=`"),
    ("?", "write `if P then A else B fi`"),
    ("\\|lambda", "functions are not values: define one in a `where`, as `f(x) = E;`"),
    ("{|}", "definitions stand between `where` and `end`"),
    ("( *|/|eq|<|>|and|or", "an operator stands between its operands"),
];

pub const FUNCTIONS: Habits = &[
    ("head|car", "write `hd`"),
    ("tail|cdr|rest", "write `tl` for a list, or `next` for a stream"),
    ("len|size|strlen", "write `length`"),
    ("null|empty", "write `isnull`"),
    ("pow|expt", "write `a ** b`"),
    ("ln", "write `log`"),
    ("rem", "write `a mod b`"),
    ("append|concat", "join lists with `<>`, and strings with `^`"),
    ("print|printf|display|write", OUTPUT),
];

/// Such a name is an input, unless something defines it.
pub const CONSTANTS: Habits = &[
    ("True|TRUE", "for the boolean, write `true`"),
    ("False|FALSE", "for the boolean, write `false`"),
    ("None|null|NULL|NIL", "for the empty list, write `nil`"),
    ("EOF", "for the end of the data, write `eod`, and test for it with `iseod`"),
];
