//! A translation gives the source's result, and fails where that does.

use quartet::Language;
use quartet_lucid::Checked;
use quartet_translate::lucid::{to_c, to_fcl, to_flic};
use quartet_values::{Input, Stop};

use super::{Generator, elements, generate, read};
use crate::translated::{OUTGROWN, Runner, by_cc, by_quartet};
use crate::{seeds, watched};

fn keep_results(programs: u64, takes_list: bool, runner: impl Fn(&Checked) -> Option<Runner>) {
    let mut values = 0;
    for seed in seeds(programs) {
        let (text, Generator { mut rng, has_endless_goals, .. }) = generate(seed);
        watched(&format!("seed {seed}:\n{text}"), || {
            let checked = read(&text);
            let Some(mut run) = runner(&checked) else { return };
            for _ in 0..3 {
                let input = elements(&mut rng).join(" ");
                let expected = quartet_lucid::reference::run(
                    &checked.program,
                    Input::new(input.as_bytes(), 1 << 20),
                    400 << 10,
                );
                if expected == Err(Stop::OutOfMemory) || expected.is_err() && has_endless_goals {
                    continue;
                }
                let found =
                    if takes_list { run(&[format!("({input})")], "") } else { run(&[], &input) };
                if found.as_deref() != Some(OUTGROWN) {
                    values += usize::from(found.is_some());
                    assert_eq!(
                        found,
                        expected.ok().map(|value| format!("{value}\n")),
                        "on {input}"
                    );
                }
            }
        });
    }
    assert!(values >= seeds(programs).count() / 2, "only {values} values were compared");
}

#[test]
fn to_fcl_with_a_list() {
    keep_results(100, true, |checked| Some(by_quartet(Language::Fcl, &to_fcl(checked).ok()?)));
}

#[test]
fn to_standard_flic() {
    keep_results(30, false, |checked| {
        let text = to_flic(checked);
        let source = quartet_source::Source::new("translated", &text);
        assert!(quartet_flic::read(&source, true, &mut Default::default()).is_some(), "{text}");
        Some(by_quartet(Language::Flic, &text))
    });
}

#[test]
fn to_c99() {
    keep_results(40, false, |checked| Some(by_cc(&to_c(checked).ok()?)));
}
