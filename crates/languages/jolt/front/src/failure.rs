//! Says where a run failed, through the calls of macros, and why.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Diagnostic;
use quartet_source::render::excerpt;

use crate::Mistake;
use crate::program::{Expr, Macro, Node, Program};

/// How many calls and how many waiting components a message shows.
const MOST_SHOWN: usize = 8;

define_index_type! {
    /// One expansion of a body.
    pub struct Scope = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Main,
    /// This call, which stands in that scope.
    Call(Expr, Scope),
    /// Any call of the macro.
    Shared(Macro),
}

/// An expression in a scope.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct At {
    pub expr: Expr,
    pub scope: Scope,
}

impl At {
    pub fn with(self, expr: Expr) -> At {
        At { expr, ..self }
    }

    /// The word that a failure carries.
    pub fn pack(self) -> u64 {
        u64::from(self.scope.raw()) << 32 | u64::from(self.expr.raw())
    }

    fn unpack(place: u64) -> At {
        At { expr: Expr::from_raw(place as u32), scope: Scope::from_raw((place >> 32) as u32) }
    }
}

/// What it takes to read the places of a run's failures.
#[derive(Default)]
pub struct Places {
    pub scopes: IndexVec<Scope, Origin>,
}

impl Places {
    /// Two words for each scope: the kind of its origin, and what that holds.
    pub fn to_words(&self) -> Vec<u64> {
        let words = |origin: &Origin| match *origin {
            Origin::Main => [0, 0],
            Origin::Call(expr, scope) => [1, At { expr, scope }.pack()],
            Origin::Shared(id) => [2, id.raw().into()],
        };
        self.scopes.iter().flat_map(words).collect()
    }

    pub fn from_words(words: &[u64]) -> Places {
        let origin = |&[kind, word]: &[u64; 2]| match kind {
            0 => Origin::Main,
            1 => Origin::Call(At::unpack(word).expr, At::unpack(word).scope),
            _ => Origin::Shared(Macro::from_raw(word as u32)),
        };
        Places { scopes: words.as_chunks().0.iter().map(origin).collect() }
    }

    /// The calls that lead to a scope, from the inside out. A shared body has one only if it is
    /// entered in just one place.
    fn calls(&self, program: &Program, scope: Scope) -> Vec<Expr> {
        let mut calls = Vec::new();
        let mut origin = self.scopes[scope];
        while calls.len() < MOST_SHOWN {
            let (call, outer) = match origin {
                Origin::Main => break,
                Origin::Call(call, scope) => (call, self.scopes[scope]),
                Origin::Shared(id) => {
                    let cycle = program.macros[id].cycle;
                    let is_inside = |other: Macro| {
                        other == id || cycle.is_some() && program.macros[other].cycle == cycle
                    };
                    let inside = program.macros.indices().filter(|&other| is_inside(other));
                    let all = inside.flat_map(|other| &program.macros[other].calls);
                    let mut entries = all.filter(|(_, caller)| !caller.is_some_and(is_inside));
                    let (Some(&(call, caller)), None) = (entries.next(), entries.next()) else {
                        break;
                    };
                    (call, caller.map_or(Origin::Main, Origin::Shared))
                }
            };
            calls.push(call);
            origin = outer;
        }
        calls
    }

    fn mark(&self, program: &Program, error: Diagnostic, place: u64, label: &str) -> Diagnostic {
        let at = At::unpack(place);
        let mut error = error.at(program.spans[at.expr], label);
        for call in self.calls(program, at.scope) {
            if let Node::Call(id, _) = program.nodes[call] {
                let name = &program.macros[id].name;
                error = error.at(program.spans[call], format!("in this call of `{name}`"));
            }
        }
        error
    }

    pub fn explain(&self, program: &Program, mistake: &Mistake, place: u64) -> Diagnostic {
        let symbol = || match program.nodes[At::unpack(place).expr] {
            Node::Binary(operator, ..) | Node::Update(operator, ..) => format!("`{operator}`"),
            Node::Step { operator, .. } => format!("`{operator}{operator}`"),
            Node::Unary(unary, _) => format!("`{}`", unary.symbol()),
            Node::Function(function, _) => format!("`{}`", function.name()),
            _ => "the `+` of an index".into(),
        };
        let (message, label, help) = match mistake {
            Mistake::Deadlock(places) => return self.deadlock(program, places),
            Mistake::NoSolution => {
                let error = Diagnostic::error("the program has no solution")
                    .note("every alternative failed");
                return error.help("`quartet trace` shows where each did");
            }
            Mistake::DivisionByZero => {
                ("division by zero".into(), "the divisor is 0", "test the divisor first")
            }
            Mistake::NegativeShift => (
                "a shift by a negative number".into(),
                "the right operand is below 0",
                "shift the other way",
            ),
            Mistake::NotAnInteger => (
                format!("{} needs an integer, and is given a float", symbol()),
                "an operand is a float",
                "only integers have remainders and bits, and offset a pointer",
            ),
            Mistake::NotANumber => (
                format!("{} cannot take this pointer", symbol()),
                "an operand is a pointer",
                "follow it with `*` or `[…]`. A variable that is indexed anywhere starts as an array",
            ),
            Mistake::NotFinite => (
                format!("{} has no integer to give", symbol()),
                "its argument is infinite, or not a number",
                "look for a division by 0.0, an overflow, or the root or logarithm of a negative number",
            ),
            Mistake::NotAPointer => (
                "a number is followed as if it were a pointer".into(),
                "this needs an array or a pointer",
                "make an array with `new`. Only a variable that is indexed by name starts as one",
            ),
            Mistake::CannotOffset => (
                "this pointer cannot be offset so".into(),
                "it is offset here",
                "only a pointer into an array can be offset, and only where its index and the \
                 offset are single integers",
            ),
            Mistake::DifferentArrays => (
                "these pointers are not at integer indices of one array".into(),
                "so they have no order and no difference",
                "compare them with `==`, or follow them first",
            ),
            Mistake::IndexCount { wanted, given } => {
                let noun = if *wanted == 1 { "index" } else { "indices" };
                let message = format!("the lambda takes {wanted} {noun}, and is given {given}");
                (message, "it is indexed here", "give one for each of its parameters")
            }
            Mistake::NotACharacter => (
                "a string holds something that is not a character".into(),
                "its text is needed here",
                "keep only Unicode code points before its first 0",
            ),
            Mistake::NotAChannel => (
                "this names no channel".into(),
                "it is used here",
                "name a channel by a number or a string",
            ),
            Mistake::InputEnded => (
                "standard input has no more numbers".into(),
                "one is needed here",
                "give more, or end them with a number that the program looks for",
            ),
            Mistake::InputNotANumber(text) => (
                format!("`{}` on standard input is not a number", excerpt(text).replace('\0', "␀")),
                "it is read here",
                "give only numbers, separated by white space",
            ),
            Mistake::InputUnreadable(cause) => (
                format!("standard input cannot be read: {cause}"),
                "it is read here",
                "give it a file or a pipe",
            ),
        };
        self.mark(program, Diagnostic::error(message), place, label).help(help)
    }

    fn deadlock(&self, program: &Program, places: &[u64]) -> Diagnostic {
        let mut places = places.to_vec();
        places.sort_by_key(|&place| {
            (program.spans[At::unpack(place).expr], self.calls(program, At::unpack(place).scope))
        });
        let groups: Vec<&[u64]> = places.chunk_by(|a, b| a == b).collect();
        let mut error = Diagnostic::error("deadlock: every component waits for a value");
        for group in groups.iter().take(MOST_SHOWN) {
            let label = match group.len() {
                1 => "one waits here".into(),
                count => format!("{count} wait here"),
            };
            error = self.mark(program, error, group[0], &label);
        }
        let others: usize = groups.iter().skip(MOST_SHOWN).map(|group| group.len()).sum();
        if others > 0 {
            error = error.note(format!("{others} more wait elsewhere"));
        }
        error.help("see that each `get` has a `put` that does not come after it")
    }
}
