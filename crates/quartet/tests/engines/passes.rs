//! Each pass, on a few lines of text.
//!
//! `tests/passes/IR/PASS.txt` holds its cases. Each has a title after `==`, a program, and after `-- after` what the
//! pass makes of it. `INSTA_UPDATE=always` writes that part anew.
//!
//! Some passes wake only for large code. A line `LINE × N` stands for N lines, in which `#` counts from 1000.

use std::fmt::Write;
use std::path::Path;

use quartet_flow::{Level, Module};
use quartet_lazy::{Effort, Prim, Program, Tail};
use quartet_runtime::Routine;

const AFTER: &str = "-- after\n";

#[test]
fn flow_passes_do_what_their_cases_say() {
    for (index, pass) in quartet_flow::PASSES.iter().enumerate() {
        let earlier = quartet_flow::PASSES[..index].iter().filter(|other| other.name == pass.name);
        if earlier.count() > 0 {
            continue;
        }
        check_cases("flow", pass.name, |text| {
            let mut module = quartet_flow::parse(text, &[]).unwrap();
            let before = module.to_string();
            pass.run(&mut module);
            // `promote` leaves it to `ssa` to give each register one definition.
            if pass.name != "promote" {
                assert_eq!(quartet_flow::check(&module, Level::Exact), Ok(()), "{text}");
            }
            [before, module.to_string()]
        });
    }
}

#[test]
fn lazy_passes_do_what_their_cases_say() {
    for pass in quartet_lazy::PASSES {
        check_cases("lazy", pass.name, |text| {
            let mut program = quartet_lazy::parse(text, &[]).unwrap();
            let before = program.to_string();
            quartet_lazy::run_passes(&mut program, std::slice::from_ref(pass), Some(Effort::Full));
            [before, program.to_string()]
        });
    }
}

#[test]
fn a_listing_that_is_wrong_is_refused_with_its_line() {
    let flow =
        |body: &str| quartet_flow::parse(&format!("function f -> value\nb0:\n{body}"), &[]).err();
    assert_eq!(flow("v1 = frob v0").unwrap(), "line 3: expected an operation");
    assert_eq!(flow("jump b7").unwrap(), "line 3: expected the block b7");
    assert_eq!(flow("tail_call g").unwrap(), "line 3: expected a function");
    let lazy = |text| quartet_lazy::parse(text, &[]).err();
    assert_eq!(lazy("program (x)\nlet y x").unwrap(), "line 2: expected `=`");
    assert!(lazy("program (x) y").unwrap().contains("out of its scope"));
}

/// `run` prints a program before and after the pass.
fn check_cases(ir: &str, pass: &str, run: impl Fn(&str) -> [String; 2]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/passes/{ir}/{pass}.txt"));
    let text = std::fs::read_to_string(&path).unwrap_or_else(|_| panic!("{path:?} has no cases"));
    let mut cases = Vec::new();
    let mut changed = 0;
    for case in format!("\n{text}").split("\n== ").skip(1) {
        let (title, rest) = case.split_once('\n').unwrap();
        let program = rest.split(AFTER).next().unwrap().trim_end();
        let [before, after] = run(&repeated(program));
        changed += usize::from(before != after);
        let after = if before == after { "unchanged\n".into() } else { abridged(&after) };
        cases.push(format!("== {title}\n{program}\n{AFTER}{after}"));
    }
    let found = cases.join("\n");
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(&path, &found).unwrap();
    } else {
        assert!(found == text, "{path:?} would now be:\n{found}");
    }
    assert!(
        cases.len() > 1 && changed > 0,
        "{path:?} must have several cases, and one that changes"
    );
}

fn repeated(text: &str) -> String {
    let mut whole = String::new();
    for line in text.lines() {
        let (line, count) =
            line.split_once(" × ").map_or((line, 1), |(line, n)| (line, n.parse().unwrap()));
        for number in 1000..1000 + count {
            writeln!(whole, "{}", line.replace('#', &number.to_string())).unwrap();
        }
    }
    whole
}

/// Gives a long run of lines that differ only in their numbers by its first.
fn abridged(text: &str) -> String {
    let shape = |line: &str| line.replace(|character: char| character.is_ascii_digit(), "");
    let lines: Vec<&str> = text.lines().collect();
    let runs = lines.chunk_by(|a, b| shape(a) == shape(b)).map(|run| match run.len() {
        ..10 => run.join("\n") + "\n",
        count => format!("{} ; and {} like it\n", run[0], count - 1),
    });
    runs.collect()
}

/// Every module of the engines' tests passes through here.
pub fn flow_reads_back(module: &Module, routines: &[Routine]) {
    let text = module.to_string();
    let read =
        quartet_flow::parse(&text, routines).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(read.to_string(), text);
}

pub fn lazy_reads_back(program: &Program) {
    let mut own: Vec<Prim> = Vec::new();
    program.body.survey(usize::MAX, |body| match body.tail {
        Tail::Prim(prim, ..) if !own.contains(&prim) => own.push(prim),
        _ => {}
    });
    let text = program.to_string();
    let read = quartet_lazy::parse(&text, &own).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(read.to_string(), text);
}
