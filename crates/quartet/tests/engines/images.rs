//! A program's code is made from its text alone, and serves any arguments and either kind of input.

use std::path::Path;
use std::rc::Rc;

use quartet_driver::{
    Code, Found, InputKind, Language, Loaded, Optimise, Request, Rules, Settings, Shape, Shell,
    World,
};
use quartet_source::{Diagnostic, Source};
use quartet_values::MemoryHost;

struct Silent;

impl Shell for Silent {
    fn read(&mut self, _: &Path) -> Found<(Source, String)> {
        Err(Diagnostic::error("there are no files").into())
    }

    fn report(&mut self, _: Diagnostic, _: Option<&Source>) {}
}

fn load(language: &str, text: &str, words: &[String]) -> Loaded {
    let language = Language::named(language).unwrap();
    Loaded::new(Source::new("test", text), language, words, Rules::default(), &mut Silent).unwrap()
}

/// Makes all the code without any arguments, and then gives it each run.
fn serves(language: &str, text: &str, runs: &[(&str, &str)]) {
    let program = load(language, text, &[]).program;
    let mut code: Code = program.code(Optimise::Fully);
    program.complete(&mut code).unwrap();
    for (&(words, expected), input) in
        runs.iter().zip([InputKind::AtHand, InputKind::MayWait].iter().cycle())
    {
        let words: Vec<String> = words.split_whitespace().map(String::from).collect();
        let program = load(language, text, &words).program;
        let arguments = program.front().arguments(&words, Rules::default(), &mut Silent).unwrap();
        let entry =
            program.entry(&mut code, Shape { arguments: words.len(), input: *input }).unwrap();
        let request = Request { words, max_memory: 64 << 20, ..Request::default() };
        let mut host = MemoryHost::default();
        let world = World::new(&request, &arguments, &mut host, Rc::new(b"4 5".to_vec()));
        let (ending, _) =
            program.run(entry, world, None, Settings { max_memory: 64 << 20, stress: true });
        let value =
            ending.map_or("fails".into(), |value| value.map_or(String::new(), |it| it.to_string()));
        assert_eq!((host.output + &value).trim_end(), expected, "{:?}", request.words);
    }
}

#[test]
fn jolt_takes_any_variable_as_anything() {
    let runs = [
        ("", "1"),
        ("n=-3", "10"),
        ("n=2147483648", "4611686018427387905"),
        ("n=100000000000000000000", "10000000000000000000000000000000000000001"),
        ("count=5", "6"),
        ("n=0.5", "1.25"),
        ("n=0.0", "1.0"),
        ("n=1e-30", "1.0"),
        ("s=A", "66"),
        ("s=", "1"),
        ("n=2 s=A count=0.5", "70.5"),
        ("n=word", "fails"),
        ("s=7", "fails"),
    ];
    serves("jolt", "count++, n * n + s[0] + count", &runs);
}

#[test]
fn jolt_takes_thousands_of_variables() {
    let sum: String = (0..9000).map(|index| format!("v{index}++, total += v{index}, ")).collect();
    serves(
        "jolt",
        &format!("{sum}total"),
        &[("", "9000"), ("v8999=5", "9005"), ("v7=0.5", "9000.5")],
    );
}

#[test]
fn flic_takes_any_number_of_arguments() {
    let runs = [("7 2", "5"), ("7", "<function>"), ("7 2 1", "fails")];
    serves("flic", "MAIN (λa λb INT- a b)", &runs);
    serves("flic", "MAIN INT-", &[("7 2", "5"), ("", "<function>")]);
}

#[test]
fn lucid_takes_either_kind_of_input() {
    let text = "compute output where result = first input + first next input end";
    serves("lucid", text, &[("", "9"), ("", "9"), ("1 2", "3")]);
}
