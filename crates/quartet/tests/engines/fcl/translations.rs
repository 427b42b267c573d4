//! A translation gives the source's result, wherever that has one.

use fastrand::Rng;
use quartet::Language;
use quartet_translate::fcl::{to_c, to_flic, to_jolt};
use quartet_values::Datum;

use super::{Generator, read};
use crate::translated::{OUTGROWN, Runner, by_cc, by_quartet};
use crate::{integer, seeds, watched};

/// `word` makes an argument of a parameter's name and its value.
fn keep_results(
    programs: u64,
    has_data: bool,
    runner: impl Fn(&quartet_fcl::Program) -> Runner,
    word: fn(&str, &Datum) -> String,
) {
    let mut compared = 0;
    for seed in seeds(programs) {
        let mut generator = Generator { rng: Rng::with_seed(seed), has_data };
        let mut text = generator.program();
        let rng = &mut generator.rng;
        text = match has_data {
            true => {
                text.replace("list(a, b, c, i, j, xs, ys)", "list(a, b, c, i, j, xs, ys, tl(xs))")
            }
            false => text
                .replace("list(a, b, c, i, j, xs, ys)", "+(a, b * 3, c * 5, i * 7, j * 11)")
                .replace(" xs)", ")"),
        };
        watched(&format!("seed {seed}:\n{text}"), || {
            let program = read(&text);
            let mut run = runner(&program);
            for fuel in [1, 3, 12, 40] {
                let [a, b] = [(); 2].map(|()| {
                    if fuel < 5 { Datum::integer(rng.i8(..)) } else { Datum::Integer(integer(rng)) }
                });
                let odd = Datum::chain(
                    [
                        Datum::integer(-7),
                        Datum::symbol("a \"b\\"),
                        Datum::list([Datum::symbol("1")]),
                    ],
                    Datum::symbol("k"),
                );
                let arguments = &[Datum::integer(fuel), a, b, odd][..program.parameters];
                let Ok(expected) = quartet_fcl::reference::run(&program, arguments, 64 << 10)
                else {
                    continue;
                };
                let words: Vec<String> = program
                    .parameters()
                    .iter()
                    .zip(arguments)
                    .map(|(name, value)| word(name, value))
                    .collect();
                let found = run(&words, "");
                if found.as_deref() != Some(OUTGROWN) {
                    assert_eq!(found, Some(format!("{expected}\n")), "on {words:?}");
                    compared += 1;
                }
            }
        });
    }
    assert!(compared >= seeds(programs).count() / 2, "only {compared} runs were compared");
}

#[test]
fn integers_to_flic() {
    keep_results(
        30,
        false,
        |program| by_quartet(Language::Flic, &to_flic(program)),
        |_, value| value.to_string(),
    );
}

#[test]
fn data_to_flic() {
    let runner = |program: &quartet_fcl::Program| -> Runner {
        let text = to_flic(program);
        let is_text: Vec<bool> = program
            .parameters()
            .iter()
            .map(|name| text.contains(&format!("($argument {name})")))
            .collect();
        let mut run = by_quartet(Language::Flic, &text);
        Box::new(move |words, input| {
            let spaced = words
                .iter()
                .zip(&is_text)
                .map(|(word, &is_text)| if is_text { format!(" {word}") } else { word.clone() });
            run(&spaced.collect::<Vec<_>>(), input)
        })
    };
    keep_results(20, true, runner, |_, value| value.to_string());
}

#[test]
fn to_jolt_by_name() {
    keep_results(
        40,
        false,
        |program| by_quartet(Language::Jolt, &to_jolt(program).unwrap()),
        |name, value| format!("{name}={value}"),
    );
}

#[test]
fn to_c_in_order() {
    keep_results(25, false, |program| by_cc(&to_c(program).unwrap()), |_, value| value.to_string());
}
