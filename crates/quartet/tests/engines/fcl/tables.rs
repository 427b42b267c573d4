//! A table that is updated in place never shows the change through another variable.

use fastrand::Rng;
use quartet_runtime::Settings;
use quartet_values::Datum;

use super::{compile, read};
use crate::{pick, seeds, watched};

const OFTEN: [&str; 7] = [
    "t := update(k, lookup(k, t, 0) + 1, t)",
    "t := update(k, n, t)",
    "t := update(list(k % 2), list(n), t)",
    "u := update(k, lookup(k, t, 7), u)",
    "u := update(k, lookup(k, u, 0) + 1, u)",
    "sum := sum + length(t) + lookup(k, u, 0) + (t = u)",
    "sum := sum + lookup(1, t, 5) + member?(cons(k, n), t)",
];

/// These let a table go elsewhere, or give its variable another.
const SELDOM: [&str; 11] = [
    "kept := cons(t, kept)",
    "kept := cons(tl(u), kept)",
    "kept := cons(lookup('none, u, t), kept)",
    "kept := cons(update(k, 0, t), kept)",
    "kept := cons(append('(x), u), kept)",
    "u := t",
    "t := u",
    "t := update('self, t, t)",
    "u := update(k, 1, t)",
    "t := cons(cons(k, 0), t)",
    "t := '((1 . 1) odd (2 . 2) . end)",
];

fn program(rng: &mut Rng) -> String {
    let mut text = format!(
        "(n) (start) start: t := '() u := t\nnext: k := (n * n + n / 3) % {}\n",
        rng.u8(1..12)
    );
    for step in 0..rng.u8(2..7) {
        text += &format!("{}\n", pick(rng, &OFTEN));
        if rng.bool() {
            let every = rng.u8(15..90);
            let seldom = pick(rng, &SELDOM);
            text += &format!("if n % {every} = {step} then rare{step} else on{step}\n");
            text += &format!("rare{step}: {seldom}\non{step}:\n");
        }
    }
    text + "n := n - 1 if n > 0 then next else done\ndone: return list(t, u, kept, sum)"
}

#[test]
fn engines_agree() {
    for seed in seeds(100) {
        let text = program(&mut Rng::with_seed(seed));
        watched(&text, || {
            let program = read(&text);
            let arguments = [Datum::integer(150)];
            let expected = quartet_fcl::reference::run(&program, &arguments, 64 << 20);
            let settings = Settings { max_memory: 64 << 20, stress: seed % 2 == 0 };
            assert_eq!(crate::value_of(&compile(&program), &arguments, settings), expected);
        });
    }
}
