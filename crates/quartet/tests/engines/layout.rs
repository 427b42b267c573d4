//! What `fmt` promises, for any language.

use fastrand::Rng;
use quartet_driver::{Found, Language, Loaded, Rules, Shell};
use quartet_source::{Diagnostic, Source};

use crate::pick;

struct NoFiles(Vec<String>);

impl Shell for NoFiles {
    fn read(&mut self, _: &std::path::Path) -> Found<(Source, String)> {
        panic!("no generated program includes a file")
    }

    fn report(&mut self, diagnostic: Diagnostic, _: Option<&Source>) {
        self.0.push(diagnostic.message);
    }
}

/// Puts other white space, and numbered comments, in place of some spaces.
fn scramble(text: &str, comments: &[&str], rng: &mut Rng) -> String {
    let rate = pick(rng, &[3, 12, 200]);
    let words = text.split(' ').enumerate().map(|(number, word)| match rng.u8(..rate) {
        0 if rng.bool() => {
            format!("{word} {}", pick(rng, comments).replace('@', &format!("note{number}.")))
        }
        0 => {
            format!("{word}{}", pick(rng, &["   ", "\t", "\n      ", "\n\n\n         ", "\u{A0}"]))
        }
        _ => format!("{word} "),
    });
    words.collect()
}

/// The tree, which `outline` describes, and every comment are kept, and a second time changes nothing.
/// `@` in a comment stands for its text.
pub fn is_kept(
    text: &str,
    seed: u64,
    language: &str,
    comments: &[&str],
    outline: impl Fn(&Loaded) -> String,
) {
    let language = Language::named(language).unwrap();
    let read = |text: &str| {
        Loaded::new(
            Source::new("a", text),
            language,
            &[],
            Rules::default(),
            &mut NoFiles(Vec::new()),
        )
    };
    let format = |text: &str| {
        let mut shell = NoFiles(Vec::new());
        quartet_driver::format(&Source::new("a", text), language, &mut shell)
            .unwrap_or_else(|| panic!("seed {seed}: {:?}\n{text}", shell.0))
    };
    let notes = |text: &str| {
        text.split("note")
            .skip(1)
            .map(|rest| rest.split('.').next().map(str::to_owned))
            .collect::<Vec<_>>()
    };
    // Where line ends matter, the scrambled text may be no program.
    let old = Some(scramble(text, comments, &mut Rng::with_seed(seed)))
        .filter(|old| read(old).is_some())
        .unwrap_or(text.to_owned());
    let new = format(&old);
    let [before, after] = [&old, &new].map(|text| read(text).map(|loaded| outline(&loaded)));
    assert!(
        before.is_some() && before == after && notes(&old) == notes(&new),
        "seed {seed}:\n{old}\n{new}"
    );
    assert_eq!(format(&new), new, "seed {seed}:\n{old}");
}
