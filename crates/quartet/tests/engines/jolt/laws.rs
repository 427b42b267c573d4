//! The post's equivalences. Both sides of each are put in the same program, and run on both engines.

use quartet_jolt::Mistake;

use super::agreed;
use super::generator::{Dialect, Generator};
use crate::{pick, seeds};

/// Puts a copy of `part` for each `name`. The labels in it, `k1` and so on, are new in each copy.
fn fill(form: &str, name: &str, part: &str) -> String {
    (0..form.matches(name).count()).fold(form.to_owned(), |form, copy| {
        let renamed = (1..=9).fold(part.to_owned(), |part, digit| {
            part.replace(&format!("k{digit}"), &format!("k_{copy}_{digit}"))
        });
        form.replacen(name, &renamed, 1)
    })
}

/// Each law is a list of equal forms, in which `$A` to `$D` are integers, `$X` is any value, `$P` a
/// pointer, `$L` an L-expression, `$S` and `$T` are effects, and `$o` is an operator.
fn hold(dialect: Dialect, laws: &[&[&str]]) {
    let all = seeds(8 * laws.len() as u64);
    let tried = all.clone().filter(|&seed| {
        let mut generator = Generator::new(seed, dialect);
        let mut parts = vec![(
            "$o",
            pick(&mut generator.rng, &["+", "-", "*", "/", "%", "&", "|", "^", ">>"]).to_owned(),
        )];
        parts.extend(["$A", "$B", "$C", "$D"].map(|name| (name, generator.integer(2))));
        parts.extend(["$S", "$T"].map(|name| (name, generator.effect(1))));
        parts.extend([
            ("$X", format!("({})", generator.any(2))),
            ("$P", generator.pointer(2)),
            ("$L", generator.target(2)),
        ]);
        let program = generator.around("$HOLE");
        let outcomes = laws[seed as usize % laws.len()].iter().map(|&form| {
            let filled =
                parts.iter().fold(form.to_owned(), |form, (name, text)| fill(&form, name, text));
            let text = program.replace("$HOLE", &filled);
            Some((agreed(&text, false)?, text))
        });
        let Some(outcomes) = outcomes.collect::<Option<Vec<_>>>() else { return false };
        for (outcome, text) in &outcomes {
            assert_eq!(*outcome, outcomes[0].0, "{text}\n\nand\n\n{}", outcomes[0].1);
        }
        true
    });
    assert!(tried.count() * 2 >= all.count() - 1);
}

#[test]
fn the_sequencing_equivalences_hold() {
    let laws: [&[&str]; 11] = [
        &["$A $o $B", "U = $A, V = $B, U $o V"],
        &["-$X", "U = $X, -U"],
        &["$L $o= $B", "P = &$L, U = *P, V = $B, *P = U $o V"],
        &["$L = $B", "P = &$L, V = $B, *P = V"],
        &["$L++", "P = &$L, (*P)++"],
        &["--$L", "P = &$L, --(*P)"],
        &["$X ? $B : $C", "U = $X, (U ? $B : $C)"],
        &[
            "($X || $B) + 2 * ($A && $C) + 4 * !$D",
            "($X ? 1 : ($B ? 1 : 0)) + 2 * ($A ? ($C ? 1 : 0) : 0) + 4 * ($D ? 0 : 1)",
        ],
        &["$L", "*&$L"],
        &["p = &*$P, 0", "p = $P, 0"],
        // Now and then `$A` is no integer after all. Then `| 0` fails on both sides.
        &["p = &$P[$A | 0], 0", "p = $P + ($A | 0), 0"],
    ];
    [Dialect::Core, Dialect::Functional].into_iter().for_each(|dialect| hold(dialect, &laws));
}

#[test]
fn any_value_is_an_index_but_only_an_integer_is_an_offset() {
    let outcome = |form| agreed(&format!("u[0] = 1, u[u] = 7, *({form})"), false).unwrap();
    assert_eq!(outcome("&u[u]"), ("7\n".into(), None));
    assert_eq!(outcome("u + u"), (String::new(), Some(Mistake::NotANumber)));
}

#[test]
fn the_path_equation_holds() {
    hold(
        Dialect::Functional,
        &[
            &["($S, K++ < 4 && $C ? $T)*, $D", "X: $S, K++ < 4 && $C ? ($T, X) : $D"],
            &["(K++ < 40 ? $S, $C ? $T)*, $D", "X: K++ < 40 ? ($S, $C ? ($T, X) : Q) : Q Q: $D"],
            &[
                "($S, put(\"stdout\", $A))*",
                "X: $S, put(\"stdout\", $A), X",
                "($S, put(\"stdout\", $A), 1 ?)*",
                "(1 ? $S, put(\"stdout\", $A))*",
            ],
        ],
    );
}

#[test]
fn the_choice_identities_hold() {
    hold(
        Dialect::Choice,
        &[
            &["$A", "{$A; {}}", "{{}; $A}", "{$A}"],
            &["{$A; $B; $C}", "{$A; {$B; $C}}", "{{$A; $B}; $C}"],
            &["{{}; $A}", "{{}, $B; $A}", "{{} $o $B; $A}"],
            &["a++, ({$B; $C} $o $D)", "{a++, ($B $o $D); a++, ($C $o $D)}"],
            &["u[a++] += {$B; $C}, $D", "{u[a++] += $B, $D; u[a++] += $C, $D}"],
        ],
    );
}
