//! Arrays in each of their layouts, with elements at the edges of each, and uses that rule one out.

use fastrand::Rng;

use super::{agreed, read};
use crate::{pick, seeds};

pub fn one_of<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    pick(rng, &choices.split("; ").collect::<Vec<_>>())
}

/// Each set of values suits one layout.
const VALUES: [&str; 5] = [
    "0; 0.0; -0.0; 1.5; i * 0.25; -3e-200; 5e-324; 1e300; 1e308 * 10; 0.0 / 0.0; P; P + Q; P - Q; P * Q; -P; \
     P * (i - 2); P * (1 << 1100); P / 4; P / (i - 30); 0.5 * (P + Q); i & 1 ? P : 2.5; P < Q ? P : Q",
    "0; 3; 0xFFFFFFFFFFFFFFFF; 1 << 63; 1 << 62; 1 << (i * 9 & 63); P; P ^ Q; P | 1 << (i * 31 & 63); P >> 1; \
     P & ~Q; (P * 6364136223846793005 + 1) & 0xFFFFFFFFFFFFFFFF; P / 3; P % (Q | 1); P & 1 << (i + 60 & 63)",
    "0; i; -7; P + Q; P * 3; P - i; (1 << 62) - 2 + i; P % 5",
    "0; new; {i;2}; P; \"ab\"; &P; 7; 2.5",
    "i; P; i % 3; P & 255",
];

const INDICES: [&str; 5] = [
    "0; 1; 2",
    "0; 1; i % 3; i & 7; (i < 4 ? i : 2); (i > 2 && i <= 5 ? i - 3 : 0); (i == 3 ? i : 1); (n - i) % 3",
    "i; i + 1; 2 * i; i * 37; i % 100; i - 2; -i; i * 100000; 1 << 70",
    "i, 1; 2, i; i & 1, i, 2; i; 0",
    "0; 1; 2.0; 0.5; b; i",
];

struct Maker<'r> {
    rng: &'r mut Rng,
    values: &'static str,
    indices: &'static str,
}

impl Maker<'_> {
    fn element(&mut self) -> String {
        let indices = if self.rng.u8(..30) == 0 { pick(self.rng, &INDICES) } else { self.indices };
        match self.rng.u8(..12) {
            0 => "*p".into(),
            _ => format!("{}[{}]", one_of(self.rng, "a; a; b; c"), one_of(self.rng, indices)),
        }
    }

    fn value(&mut self) -> String {
        let values = if self.rng.u8(..30) == 0 { pick(self.rng, &VALUES) } else { self.values };
        let value = one_of(self.rng, values);
        value.replace('P', &self.element()).replace('Q', &self.element())
    }

    fn statement(&mut self) -> String {
        match self.rng.u8(..12) {
            0..=5 => format!("{} = ({})", self.element(), self.value()),
            6 => format!("s = ({})", self.value()),
            7 => format!("{0} = s, s = {0}", self.element()),
            8 => {
                one_of(self.rng, "c = a; c = new; t = a, a = b, b = t; p = &b[i % 2]; p = a; p = i == 20 ? 0 : a + 1").into()
            }
            9 => format!("{} && (k++)", self.element()),
            10 => one_of(self.rng, "k += a == c; p && k++; k += p == 0; k += p != a; k += f[b]; k = k * 3 % 101").into(),
            _ => {
                format!("k += {} {} {}", self.element(), one_of(self.rng, "==; !="), self.element())
            }
        }
    }

    fn program(&mut self, has_choice: bool) -> String {
        let [a, b] = [(); 2].map(|()| one_of(self.rng, "new; new; new; new; {0;0;0}; f[0]"));
        let mut body = Vec::from_iter((0..self.rng.usize(2..7)).map(|_| self.statement()));
        let shown = [(); 4].map(|()| self.element());
        let (pragma, a, b, end) = if has_choice {
            body.insert(1, "i == 4 && {0; 1}".into());
            ("#pragma choice", "new", "new", format!("{{s; k; {}}}", shown.join("; ")))
        } else {
            body.push(format!("(put(\"stdout\", {}))", self.element()));
            ("", a, b, format!("{{s; k; {}}}", shown.join("; ")))
        };
        format!(
            "{pragma}\nf = (\\x. x ? x[1] != 0 : new), a = {a}, b = {b}, c = b, p = a, s = 0, k = 0, i = 0,\n\
             (i < n * 9 ? {}, i++)*, i = n, {end}",
            body.join(",\n")
        )
    }
}

fn program(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let values = pick(rng, &VALUES);
    let indices = pick(rng, &INDICES);
    Maker { rng, values, indices }.program(seed % 5 == 4)
}

#[test]
fn engines_agree_on_arrays_in_every_layout() {
    let finishes = |&seed: &u64| matches!(agreed(&program(seed), seed % 2 == 0), Some((_, None)));
    assert!(seeds(400).filter(finishes).count() * 2 > seeds(400).count());
}

#[test]
fn those_programs_use_every_layout() {
    let shown: String =
        (0..200).map(|seed| super::procedures(&read(&program(seed), &[]))).collect();
    for layout in ["tagged", "record", "floats", "words"] {
        assert!(shown.matches(&format!("= new {layout}")).count() >= 10, "{layout}");
    }
}

#[test]
fn an_element_that_was_never_assigned_is_an_integer() {
    let text = "i = 0, (i < n ? a[2 * i] = 0.0, i++)*, i = 0,\n\
                (i < 2 ? put(\"stdout\", {a[i]; -a[i]; a[i] + a[i]; a[i] / 2; a[i] * 1.0}); i++)*, a[1] / a[3]";
    let (printed, mistake) = agreed(text, false).unwrap();
    assert_eq!(printed, "{0.0; -0.0; 0.0; 0.0; 0.0}\n{0; 0; 0; 0; 0.0}\n");
    assert_eq!(mistake, Some(quartet_jolt::Mistake::DivisionByZero));
}

#[test]
fn a_literal_makes_a_new_string_wherever_that_can_be_seen() {
    for (body, expected) in [
        ("s = \"ab\", k += s == t, t = s", "0"),
        ("s = \"ab\", k += s[0]++", "291"),
        ("s = \"ab\", k += seen[s]++", "0"),
        ("s = \"ab\", k += s[1] + s[2] + s[3]", "294"),
    ] {
        let text = format!("k = 0, t = 0, i = 0, (i < n ? {body}, i++)*, k");
        assert_eq!(agreed(&text, true), Some((format!("{expected}\n"), None)));
    }
}

#[test]
fn young_arrays_keep_their_elements_as_they_grow() {
    let text = "r = 0, (r < 40 ? a = r & 1 ? new : \"x\", i = 0, (i < r * n * 3 ? a[i] = {i; r}, i++)*,\n\
                all[r] = a, r++)*,\n\
                s = 0, (--r ? i = 0, (i < r * n * 3 ? s += all[r][i][0] * all[r][i][1], i++)*)*, s";
    let expected: i64 = (0..40).map(|r| r * (0..r * 9).sum::<i64>()).sum();
    assert_eq!(super::natively(text, true), (format!("{expected}\n"), None));
}

#[test]
fn a_choice_undoes_assignments_at_every_kind_of_index() {
    for index in ["1", "-1", "-70000", "1 << 40", "1 << 70", "0.5", "2, -3"] {
        let text =
            format!("#pragma choice\na[{index}] = 1, k = {{n; 5}}, a[{index}] += k, a[{index}]");
        assert_eq!(agreed(&text, true), Some(("4\n6\n".into(), None)), "{text}");
    }
}
