//! Makes programs whose variables mostly keep to one kind of value, so that most get far, and now
//! and then do not. Any expression may have side effects.

use fastrand::Rng;

use crate::{natural, pick};

const INTEGERS: [&str; 5] = ["a", "b", "c", "i", "n"];
const FLOATS: [&str; 3] = ["x", "y", "h"];
const MACROS: usize = 3;
const LABELS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Core,
    Functional,
    Concurrent,
    Choice,
}

pub struct Generator {
    pub rng: Rng,
    dialect: Dialect,
    has_lambdas: bool,
    has_floats: bool,
    has_addresses: bool,
    /// One in so many operands is of any kind.
    wildness: u32,
    is_in_macro: bool,
    /// The labels and macros from these on may be used without a guard against endless recursion.
    first_label: usize,
    first_macro: usize,
    names: usize,
}

impl Generator {
    pub fn new(seed: u64, dialect: Dialect) -> Generator {
        let mut rng = Rng::with_seed(seed);
        Generator {
            has_lambdas: dialect == Dialect::Functional || dialect != Dialect::Core && rng.bool(),
            has_floats: rng.bool(),
            has_addresses: rng.bool(),
            wildness: pick(&mut rng, &[40, 400, 100_000]),
            rng,
            dialect,
            is_in_macro: false,
            first_label: 0,
            first_macro: 0,
            names: 0,
        }
    }

    pub fn program(&mut self) -> String {
        let parts: Vec<String> = (0..self.rng.usize(1..5)).map(|_| self.effect(3)).collect();
        self.around(&parts.join(",\n"))
    }

    /// A program that gives the variables values, evaluates `middle`, and prints all that it can see.
    pub fn around(&mut self, middle: &str) -> String {
        let mut text =
            if self.dialect == Dialect::Choice { "#pragma choice\n" } else { "" }.to_owned();
        text += "define at(m, k) m[k % 4]\ndefine same(l) l\nproc swap(l, r) t = l, l = r, r = t\n";
        text += "define times(k, l, e) k > 0 ? (l += e, times(k - 1, l, e + k)) : l\n";
        self.is_in_macro = true;
        for number in 0..MACROS {
            self.first_macro = number + 1;
            let keyword = if number == 1 { "proc" } else { "define" };
            let body = self.integer(2);
            text += &format!("{keyword} m{number}(l, e, k) {body} {}\n", self.labels(1));
        }
        self.is_in_macro = false;
        self.first_macro = 0;
        text += "a = 5, b = -2, c = 7, x = 1.5, u[1] = 4, v[0] = 9, s = \"text\", p = u + 1, q = v, z = u,\n";
        if self.has_lambdas {
            text += "f = (\\i. i + a), g = (\\i, c. i * c - u[1]),\n";
        }
        let shown = [
            "a", "b", "c", "i", "x", "y", "u[0]", "u[1]", "u[2]", "v[0]", "v[-1]", "v[3]", "s[1]",
            "*p", "*q", "result",
        ];
        let end = match self.dialect {
            Dialect::Choice => {
                shown.iter().fold("0".into(), |sum: String, next| format!("({sum}) * 3 + {next}"))
            }
            _ => format!("{{{}}}", shown.join("; ")),
        };
        format!("{text}result = ({middle}),\n{end}\n{}", self.labels(2))
    }

    fn labels(&mut self, depth: u32) -> String {
        let each = (0..LABELS).map(|number| {
            self.first_label = number + 1;
            format!("q{number}: {}", self.integer(depth))
        });
        let text = each.collect::<Vec<_>>().join(" ");
        self.first_label = 0;
        text
    }

    fn pick(&mut self, texts: &[&str]) -> String {
        pick(&mut self.rng, texts).into()
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("k{}", self.names)
    }

    pub fn any(&mut self, depth: u32) -> String {
        match self.rng.u8(..8) {
            0 | 1 => self.pointer(depth),
            2 => self.float(depth),
            3 => self.pick(&["z", "&z", "w", "&u[0.5]", "&v[1, 2]", "0.0 / 0", "z[0]", "2.0"]),
            _ => self.integer(depth),
        }
    }

    fn index(&mut self, depth: u32) -> String {
        match self.rng.u8(..12) {
            0 => self.integer(depth),
            1 => format!("{} % 200", self.integer(depth)),
            2..=6 => format!("{} & 3", self.integer(depth)),
            _ => self.rng.i8(-1..4).to_string(),
        }
    }

    /// An L-expression that holds an integer.
    pub fn target(&mut self, depth: u32) -> String {
        let depth = depth.saturating_sub(1);
        match self.rng.u8(..16) {
            0..=2 => format!("{}[{}]", self.pick(&["u", "v", "s"]), self.index(depth)),
            3 => format!("(*{})", self.pick(&["p", "q"])),
            4 => format!("{}[{}]", self.pointer(depth), self.index(depth)),
            5 => format!("at({}, {})", self.pick(&["u", "v"]), self.integer(depth)),
            6 => format!("same({})", self.target(depth)),
            7 if self.rng.bool() => format!("v[{}, {}]", self.index(depth), self.index(depth)),
            7 => format!("v[{}{}]", self.pick(&["", "1, ", "p, ", "i, 2.0, "]), self.any(0)),
            8 if self.has_lambdas => format!("f[{}]", self.index(depth)),
            9 if self.has_lambdas => format!("g[{}, {}]", self.index(depth), self.integer(depth)),
            10..=12 if self.is_in_macro => "l".into(),
            _ => self.pick(&INTEGERS),
        }
    }

    /// A pointer into an array.
    pub fn pointer(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 4 } else { 11 }) {
            0..=3 => self.pick(&["u", "v", "p", "p", "s"]),
            4 => format!(
                "({} {} ({}))",
                self.pointer(depth - 1),
                self.pick(&["+", "-"]),
                self.index(depth - 1)
            ),
            5 => format!("(&{}[{}])", self.pointer(depth - 1), self.index(depth - 1)),
            6 => self.pick(&["(p++)", "(--p)", "new", "\"ab\"", "(1 + p)"]),
            7 => format!("(p = {})", self.pointer(depth - 1)),
            8 if self.has_lambdas => self.lambda(depth),
            9 if self.dialect == Dialect::Concurrent => self.braces(depth),
            _ => format!("({} ? {} : u)", self.integer(depth - 1), self.pointer(depth - 1)),
        }
    }

    fn lambda(&mut self, depth: u32) -> String {
        format!("(\\{}. {})", self.pick(&INTEGERS), self.integer(depth - 1))
    }

    fn braces(&mut self, depth: u32) -> String {
        let channel = self.pick(&["1", "\"c\"", "(a & 1)", "2.0"]);
        let turns = pick(&mut self.rng, &[1, 3, 300]);
        let mut parts: Vec<String> =
            (0..self.rng.usize(1..3)).map(|_| self.integer(depth - 1)).collect();
        if self.rng.bool() {
            let sent = self.integer(depth / 3);
            let counter = self.fresh();
            parts.push(format!("({counter}++ < {turns} ? put({channel}, {sent}), u[2]++)*"));
            parts.push(format!(
                "t = 0, ({counter}++ < {turns} ? t = t * 3 % 1001 + get({channel}) + u[2])*, t"
            ));
        } else if self.rng.bool() {
            let counter = self.fresh();
            parts.extend([2, 3].map(|factor| {
                format!("({counter}++ < 1100 ? v[3] = (v[3] * {factor} + 1) % 1009)*")
            }));
        }
        self.rng.shuffle(&mut parts);
        format!("{{{}}}", parts.join("; "))
    }

    fn float(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 3 } else { 9 }) {
            0 => self.pick(&["0.5", "2.0", "1e-30", "1e300", "0.0", "3.25"]),
            1 | 2 => self.pick(&[FLOATS[0], FLOATS[1], FLOATS[2], "r[0]", "r[1]"]),
            3 => format!(
                "({} {} {})",
                self.float(depth - 1),
                self.pick(&["+", "-", "*", "/"]),
                self.integer(depth - 1)
            ),
            4 => format!(
                "({} {} {})",
                self.integer(depth - 1),
                self.pick(&["+", "-", "*"]),
                self.float(depth - 1)
            ),
            5 => format!(
                "({} {} {})",
                self.float(depth - 1),
                self.pick(&["+", "-", "*"]),
                self.float(depth - 1)
            ),
            6 => format!("(-{})", self.float(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.pick(&["x", "y", "r[0]", "r[i & 1]"]),
                self.pick(&["=", "+=", "*="]),
                self.float(depth - 1)
            ),
        }
    }

    pub fn effect(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 1 } else { 16 }) {
            0..=2 => format!(
                "({} {} {})",
                self.target(depth),
                self.pick(&["=", "=", "+=", "-=", "^=", "*="]),
                self.integer(inner)
            ),
            3..=5 => {
                let counter = self.fresh();
                let turns = pick(&mut self.rng, &[2, 3, 5, 70]);
                let exit =
                    if self.rng.u8(..4) == 0 { self.integer(1) + " ? " } else { String::new() };
                format!(
                    "({counter} = 0, ({counter} < {turns} ? {}, {exit}{}, i = {counter}++)*)",
                    self.effect(inner),
                    self.effect(inner)
                )
            }
            6 => format!("swap({}, {})", self.target(inner), self.target(inner)),
            7 if self.has_addresses => format!("(q = &{})", self.target(inner)),
            8 if self.has_floats => self.float(depth),
            9 if self.has_lambdas => format!("(f = {})", self.lambda(depth)),
            10 if self.rng.bool() => format!(
                "(z = (a & 1 ? p : 0), z && (z = {}, z[1] += *z))",
                self.pick(&["z + 1", "&z[i]", "z"])
            ),
            10 => format!(
                "({} = {})",
                self.pick(&["z", "links[0]", "links[i]", "links[-i]"]),
                self.any(inner)
            ),
            11 => format!("(z = links[{}], z == p || z != 0 && c++)", self.index(inner)),
            12 if self.dialect != Dialect::Choice => {
                format!("put(\"stdout\", {})", self.any(inner))
            }
            13 | 14 if self.dialect == Dialect::Concurrent => self.braces(depth),
            13 => self.pointer(depth),
            _ => self.integer(depth),
        }
    }

    pub fn integer(&mut self, depth: u32) -> String {
        if self.rng.u32(..self.wildness) == 0 {
            return format!("({})", self.any(depth / 2));
        } else if depth == 0 || self.rng.u8(..8) == 0 {
            return match self.rng.u8(..8) {
                0 | 1 => natural(&mut self.rng).to_string(),
                2 | 3 if self.is_in_macro => self.pick(&["e", "k"]),
                _ => self.target(0),
            };
        }
        let inner = depth - 1;
        let operator = self.pick(&[
            "+", "+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||",
        ]);
        match self.rng.u8(..26) {
            0..=4 => format!("({} {operator} {})", self.integer(inner), self.integer(inner)),
            5 => format!(
                "({} {} ({} | 1))",
                self.integer(inner),
                self.pick(&["/", "%"]),
                self.integer(inner)
            ),
            6 => format!(
                "({} {} ({} & {}))",
                self.integer(inner),
                self.pick(&["<<", ">>"]),
                self.integer(inner),
                self.pick(&["3", "63", "127"])
            ),
            7 => format!(
                "({} {} {})",
                self.integer(inner),
                self.pick(&["<<", ">>", "/", "%"]),
                pick(&mut self.rng, &[1, 2, 7, 32, 62, 64])
            ),
            8 => format!("({}{})", self.pick(&["-", "~", "!", "+"]), self.integer(inner)),
            9 => {
                format!("({} ? {} : {})", self.any(inner), self.integer(inner), self.integer(inner))
            }
            10 | 11 => format!("({}, {})", self.effect(inner), self.integer(inner)),
            12 if self.rng.bool() => {
                format!("({}{})", self.target(depth), self.pick(&["++", "--"]))
            }
            12 => format!("({}{})", self.pick(&["++", "--"]), self.target(depth)),
            13 => format!("({} {} {})", self.any(inner), self.pick(&["==", "!="]), self.any(inner)),
            14 if self.has_floats => format!(
                "({} {} {})",
                self.float(inner),
                self.pick(&["<", ">=", "=="]),
                self.float(inner)
            ),
            15 => format!("(p + ({}) {} p)", self.index(0), self.pick(&["-", "<", ">="])),
            16 | 17 => {
                let number = self.rng.usize(..LABELS);
                self.guarded(number >= self.first_label, format!("q{number}"))
            }
            18 | 19 => {
                let number = self.rng.usize(..MACROS);
                let cheap = if self.is_in_macro {
                    self.pick(&["k - 1", "e", "k + a", "2 * k"])
                } else {
                    self.pick(&["a", "2", "c + 1", "x"])
                };
                let call =
                    format!("m{number}({}, {}, {cheap})", self.target(inner), self.integer(inner));
                self.guarded(number >= self.first_macro, call)
            }
            20 => format!(
                "times({}, {}, {})",
                self.pick(&["2", "n & 3", "n"]),
                self.target(inner),
                self.integer(inner)
            ),
            21 if self.has_lambdas => {
                let name = self.fresh();
                let step = self.pick(&["", "1 + ", "a++ + ", "b, "]);
                format!(
                    "({name}: \\i. i > 0 ? ({step}{name}[i - 1]) : {})[{}]",
                    self.integer(inner),
                    self.rng.u8(..5)
                )
            }
            22 | 23 if self.dialect == Dialect::Choice => self.choice(inner),
            22 if self.dialect == Dialect::Concurrent => {
                format!("{}[{}]", self.braces(depth), self.rng.u8(..2))
            }
            23 if self.rng.u8(..8) == 0 => self.pick(&[
                "(get(\"stdin\") > 2)",
                "(get(\"stdin\") > 2)",
                "(get(\"stdin\"), 1)",
                "get(1)",
            ]),
            _ => self.target(depth),
        }
    }

    fn choice(&mut self, depth: u32) -> String {
        if self.rng.u8(..5) == 0 {
            return format!("({} ? {})", self.integer(depth), self.integer(depth));
        }
        let alternative =
            |_| if self.rng.u8(..10) == 0 { "{}".into() } else { self.integer(depth) };
        format!("{{{}}}", (0..2 + depth % 2).map(alternative).collect::<Vec<_>>().join("; "))
    }

    /// A use that may be recursive takes one of a few permits.
    fn guarded(&mut self, is_safe: bool, text: String) -> String {
        if is_safe { text } else { format!("(permits[0]++ < 12 ? {text} : 1)") }
    }
}
