//! Generates flow charts whose jumps go anywhere, so most are irreducible. Each block uses up one
//! unit of fuel, so all end.

use fastrand::Rng;

use crate::{integer, natural, pick};

const NUMBERS: [&str; 5] = ["a", "b", "c", "i", "j"];
const DATA: [&str; 2] = ["xs", "ys"];

pub struct Generator {
    pub rng: Rng,
    pub has_data: bool,
}

impl Generator {
    fn constant(&mut self) -> String {
        let number =
            if self.rng.u8(..6) == 0 { integer(&mut self.rng) } else { natural(&mut self.rng) };
        if number < 0.into() { format!("'{number}") } else { number.to_string() }
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.u8(..5) == 0 {
            return if self.rng.u8(..3) == 0 {
                self.constant()
            } else {
                pick(&mut self.rng, &NUMBERS).into()
            };
        }
        let a = self.number(depth - 1);
        let b = self.number(depth - 1);
        match self.rng.u8(..20) {
            0..=7 => format!("({a} {} {b})", pick(&mut self.rng, &["+", "+", "-", "*", "/", "%"])),
            8..=10 => {
                format!("({a} {} {})", pick(&mut self.rng, &["*", "/", "%", "%"]), self.constant())
            }
            11 => format!("sub({a}, {b})"),
            12 => format!("neg({a})"),
            13 => format!("+({a}, {b}, 1)"),
            14 | 15 => self.test(depth),
            16 if self.has_data => format!("length({})", self.datum(depth - 1)),
            17 if self.has_data && self.rng.u8(..4) == 0 => {
                format!("hd({})", self.datum(depth - 1))
            }
            _ => format!("({a} + {})", self.rng.u8(..5)),
        }
    }

    fn test(&mut self, depth: u32) -> String {
        let depth = depth.saturating_sub(1);
        match self.rng.u8(..12) {
            0 if depth > 0 => format!("({} and {})", self.test(depth), self.test(depth)),
            1 if depth > 0 => format!("({} or {})", self.test(depth), self.test(depth)),
            2 => format!("not({})", self.number(depth)),
            3 => format!("({} % 2 = {})", self.number(depth), self.rng.u8(..2)),
            4 if self.has_data => {
                format!(
                    "{}({})",
                    pick(&mut self.rng, &["null?", "pair?", "number?", "symbol?"]),
                    self.datum(depth)
                )
            }
            5 if self.has_data => format!("({} = {})", self.datum(depth), self.datum(depth)),
            6 if self.has_data => format!("member?({}, {})", self.key(), self.datum(depth)),
            _ => {
                let relation = pick(&mut self.rng, &["<", "<=", ">", ">=", "=", "!="]);
                format!("({} {relation} {})", self.number(depth), self.number(depth))
            }
        }
    }

    fn key(&mut self) -> &'static str {
        pick(&mut self.rng, &["'k", "'k", "'a", "1", "i", "a % 2"])
    }

    /// Holds at most one variable whole, so that printing it never takes exponential time.
    fn datum(&mut self, depth: u32) -> String {
        if depth == 0 {
            return pick(
                &mut self.rng,
                &["xs", "xs", "ys", "ys", "a", "'()", "'k", "'(1 k 18446744073709551616)"],
            )
            .into();
        }
        match self.rng.u8(..12) {
            8 => format!("reverse({})", self.datum(depth - 1)),
            9 => format!(
                "update({}, {}, {})",
                self.key(),
                self.number(depth - 1),
                self.datum(depth - 1)
            ),
            10 => format!("lookup({}, {}, {})", self.key(), self.datum(depth - 1), self.number(0)),
            11 => format!("cons(symbol('k, {}), {})", self.key(), self.datum(depth - 1)),
            0..=2 => format!("cons({}, {})", self.number(depth - 1), self.datum(depth - 1)),
            3 => format!("list({}, {})", self.datum(depth - 1), self.number(depth - 1)),
            4 => format!("append(list({}, 'k), {})", self.number(depth - 1), self.datum(depth - 1)),
            5 => format!("append({}, '(z))", self.datum(depth - 1)),
            _ => format!(
                "{}({})",
                pick(&mut self.rng, &["hd", "tl", "tl", "second"]),
                self.datum(depth - 1)
            ),
        }
    }

    fn assignment(&mut self) -> String {
        let name = pick(&mut self.rng, &NUMBERS);
        let depth = self.rng.u32(..3);
        match self.rng.u8(..8) {
            0 | 1 if self.has_data => {
                format!("{} := {}", pick(&mut self.rng, &DATA), self.datum(depth + 1))
            }
            2 | 3 => format!(
                "{name} := {name} {} {}",
                pick(&mut self.rng, &["+", "+", "-"]),
                self.rng.u8(1..4)
            ),
            4 => format!("{name} := {} % {}", self.number(depth + 1), natural(&mut self.rng)),
            _ => format!("{name} := {}", self.number(depth)),
        }
    }

    pub fn program(&mut self) -> String {
        let blocks = self.rng.usize(1..7);
        let mut text = String::from("(fuel a b xs) (l0)\n");
        for block in 0..blocks {
            text += &format!(
                "l{block}: if fuel > 0 then body{block} else done\nbody{block}: fuel := fuel - 1\n"
            );
            for step in 0..self.rng.usize(..4) {
                if self.rng.u8(..3) == 0 {
                    let label = format!("s{block}_{step}");
                    let test = self.test(2);
                    text += &format!("  if {test} then {label}_yes else {label}_no\n");
                    text += &format!(
                        "{label}_yes: {}\n  goto {label}\n{label}_no: ",
                        self.assignment()
                    );
                    text += &format!("{}\n{label}:\n", self.assignment());
                } else {
                    text += &format!("  {}\n", self.assignment());
                }
            }
            let yes = self.rng.usize(..blocks);
            let no = (block + 1) % blocks;
            text += &format!("  if {} then l{yes} else l{no}\n", self.test(2));
        }
        text + "done: return list(a, b, c, i, j, xs, ys)\n"
    }
}
