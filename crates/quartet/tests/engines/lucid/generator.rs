//! Generates programs in the subset that are full of things which must not be computed: divisions
//! by zero, reads past the end, goals that never end, and numbers that explode.

use fastrand::Rng;

use crate::{natural, pick};

/// A name that an expression may use. If `is_earlier`, it may be used at any time; otherwise only
/// at least one step back, which keeps every cycle's sum negative.
#[derive(Clone)]
struct Name {
    text: String,
    is_boolean: bool,
    is_earlier: bool,
    /// Whether it is sure to depend on no later name.
    is_closed: bool,
}

/// Where an expression stands, relative to the element that is being defined.
#[derive(Clone, Copy)]
struct Place {
    /// The sum of the labels on the way here. `None` is ∞.
    sum: Option<i32>,
    depth: u32,
}

impl Place {
    fn inside(self, label: i32) -> Place {
        Place { sum: self.sum.map(|sum| sum + label), depth: self.depth.saturating_sub(1) }
    }
}

pub struct Generator {
    pub rng: Rng,
    names: Vec<Name>,
    /// The counter of the present block.
    counter: String,
    fresh: usize,
    pub has_endless_goals: bool,
}

impl Generator {
    fn name(&mut self, is_boolean: bool, place: Place) -> Option<String> {
        let fits = |name: &&Name| match place.sum {
            _ if name.is_closed => true,
            Some(sum) => sum < 0 || sum == 0 && name.is_earlier,
            None => false,
        };
        let usable: Vec<&Name> =
            self.names.iter().filter(|name| name.is_boolean == is_boolean).filter(fits).collect();
        // The later of two draws favours the names of the innermost block.
        let index = self.rng.choice(0..usable.len()).max(self.rng.choice(0..usable.len()))?;
        Some(usable[index].text.clone())
    }

    fn expr(&mut self, is_boolean: bool, place: Place) -> String {
        let inner = place.inside(0);
        if place.depth == 0 || self.rng.u8(..6) == 0 {
            let constant = if is_boolean {
                self.rng.bool().to_string()
            } else {
                natural(&mut self.rng).to_string()
            };
            return self
                .name(is_boolean, place)
                .filter(|_| self.rng.u8(..5) > 0)
                .unwrap_or(constant);
        }
        match self.rng.u8(..20) {
            0..=4 => {
                let test = self.expr(true, inner);
                format!(
                    "(if {test} then {} else {})",
                    self.expr(is_boolean, inner),
                    self.expr(is_boolean, inner)
                )
            }
            5 | 6 => format!("(next {})", self.expr(is_boolean, place.inside(1))),
            7 => format!("(first {})", self.expr(is_boolean, inner)),
            8 => format!(
                "({} fby {})",
                self.expr(is_boolean, inner),
                self.expr(is_boolean, place.inside(-1))
            ),
            9 if self.rng.bool() => self.goal(is_boolean, place.depth - 1),
            _ if is_boolean => self.test(inner),
            10 => format!("(-{})", self.expr(false, inner)),
            _ => {
                let op = pick(&mut self.rng, &["+", "+", "+", "-", "*", "/", "rem"]);
                format!("({} {op} {})", self.expr(false, inner), self.expr(false, inner))
            }
        }
    }

    fn test(&mut self, place: Place) -> String {
        match self.rng.u8(..8) {
            0 => format!("(not {})", self.expr(true, place)),
            1 => format!(
                "({} {} {})",
                self.expr(true, place),
                pick(&mut self.rng, &["and", "or", "eq"]),
                self.expr(true, place)
            ),
            2..=4 => {
                format!("({} rem {} eq {})", self.counter, self.rng.u8(2..6), self.rng.u8(..3))
            }
            _ => {
                let relation = pick(&mut self.rng, &["eq", "ne", "lt", "le", "gt", "ge"]);
                format!("({} {relation} {})", self.expr(false, place), self.expr(false, place))
            }
        }
    }

    fn goal(&mut self, is_boolean: bool, depth: u32) -> String {
        let place = Place { sum: None, depth };
        let bound =
            format!("{} ge {}", self.counter, pick(&mut self.rng, &[0, 1, 2, 3, 5, 8, 13, 45]));
        let test = match self.rng.u8(..8) {
            0 if self.has_endless_goals => format!("{} lt 0", self.counter),
            1 | 2 => format!("{bound} or {}", self.expr(true, place)),
            _ => bound,
        };
        format!("({} asa {test})", self.expr(is_boolean, place))
    }

    fn fresh(&mut self, stem: &str, is_boolean: bool) -> Name {
        self.fresh += 1;
        Name {
            text: format!("{stem}{}", self.fresh),
            is_boolean,
            is_earlier: false,
            is_closed: false,
        }
    }

    fn definition(&mut self, name: &Name, nesting: u32) -> String {
        let place = Place { sum: Some(0), depth: self.rng.u32(1..4) };
        let Name { text, is_boolean, .. } = name.clone();
        match self.rng.u8(..10) {
            0 | 1 if nesting > 0 => self.block(&text, is_boolean, nesting - 1),
            2..=4 if !is_boolean => {
                let step = pick(&mut self.rng, &["+", "+", "+", "-", "*"]);
                let start = self.expr(false, Place { depth: 1, ..place });
                let rest = format!("{text} {step} {}", self.expr(false, place.inside(-1)));
                match self.rng.u8(..5) {
                    0 => format!(
                        "{text} = {start} fby if {} then {rest} else 1",
                        self.test(place.inside(-1))
                    ),
                    1 => format!("{text} = {start} fby 1 fby next {rest}"),
                    _ => format!("{text} = {start} fby {rest}"),
                }
            }
            5 | 6 => format!(
                "{text} = {} fby {}",
                self.expr(is_boolean, place.inside(0)),
                self.expr(is_boolean, place.inside(-1))
            ),
            _ => format!("{text} = {}", self.expr(is_boolean, place)),
        }
    }

    /// The definitions of a block come in groups. Cycles stay inside a group, so that goals and
    /// `next` can use the earlier groups freely.
    fn block(&mut self, name: &str, is_boolean: bool, nesting: u32) -> String {
        let outer = (self.names.clone(), self.counter.clone());
        self.names.retain(|name| name.is_earlier);
        self.names.iter_mut().for_each(|name| name.is_closed = true);
        self.counter = self.fresh("c", false).text;
        self.names.push(Name {
            text: self.counter.clone(),
            is_boolean: false,
            is_earlier: true,
            is_closed: true,
        });
        let mut lines = vec![format!("{0} = 0 fby {0} + 1", self.counter)];
        for _ in 0..self.rng.usize(1..=2 + nesting as usize) {
            let start = self.names.len();
            for _ in 0..pick(&mut self.rng, &[1, 1, 2, 3]) {
                let is_boolean = self.rng.u8(..5) == 0;
                let name = self.fresh("x", is_boolean);
                self.names.push(name);
            }
            for index in start..self.names.len() {
                lines.push(self.definition(&self.names[index].clone(), nesting));
                self.names[index].is_earlier = true;
            }
            self.names.iter_mut().for_each(|name| name.is_closed = true);
        }
        let result = match self.rng.u8(..8) {
            0 => {
                format!("first next next {}", self.expr(is_boolean, Place { sum: None, depth: 2 }))
            }
            _ => self.goal(is_boolean, 3),
        };
        (self.names, self.counter) = outer;
        format!("compute {name} where\n{};\nresult = {result}\nend", lines.join(";\n"))
    }
}

pub fn generate(seed: u64) -> (String, Generator) {
    let input = Name { text: "input".into(), is_boolean: false, is_earlier: true, is_closed: true };
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        names: vec![input],
        counter: String::new(),
        fresh: 0,
        has_endless_goals: seed.is_multiple_of(2),
    };
    (generator.block("output", seed.is_multiple_of(11), 2), generator)
}
