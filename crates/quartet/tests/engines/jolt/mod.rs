//! Generated JOLT programs print the same on both engines, and keep the post's laws.

mod generator;
mod kernels;
mod laws;
mod outlying;
mod storage;
mod vectors;

use std::rc::Rc;

use generator::{Dialect, Generator};
use quartet_backend::Compiler;
use quartet_jolt::arguments::{self, Argument};
use quartet_jolt::{Invoked, Mistake, Program, reference, show};
use quartet_language::{Request, World};
use quartet_source::{Diagnostics, Source};
use quartet_values::{Input, MemoryHost, Stop};

use crate::{SHAPE, compile, run_natively, seeds, watched};

const MOST_STEPS: usize = 300_000;
const TAKE: Option<usize> = Some(40);
const INPUT: &[u8] = b"3 -1 2.5 100000000000000000000 7 0 1 2 3 4 5";

/// What was printed, and why the run failed if it did.
type Outcome = (String, Option<Mistake>);

fn outcome(host: MemoryHost, stop: Option<Stop>) -> Option<Outcome> {
    let mistake = match stop {
        None | Some(Stop::Output(None)) => None,
        Some(Stop::Failed { fault, .. }) => Some(match fault.own()? {
            // The engines number their places differently.
            Mistake::Deadlock(places) => Mistake::Deadlock(vec![0; places.len()]),
            mistake => mistake.clone(),
        }),
        Some(_) => return None,
    };
    Some((host.output, mistake))
}

/// `None` if the run takes too long, or too much.
fn on_the_machine(program: &Program, arguments: &[Argument], steps: usize) -> Option<Outcome> {
    let mut host = MemoryHost::default();
    let input = Input::between_spaces(INPUT, 1 << 20);
    let surroundings = reference::Surroundings {
        arguments,
        input,
        host: &mut host,
        take: TAKE,
        max_memory: 1 << 20,
    };
    let mut machine = reference::Machine::new(program, surroundings);
    let stop = (0..steps).find_map(|_| machine.step().err())?;
    drop(machine);
    outcome(host, Some(stop))
}

fn read(text: &str, arguments: &[Argument]) -> Program {
    let mut diagnostics = Diagnostics::default();
    let program = quartet_jolt::read(&Source::new("test", text), arguments, &mut diagnostics);
    program.unwrap_or_else(|| panic!("{:?}", diagnostics.into_sorted()))
}

/// The outcome on which both engines agree, unless the run is too long to try.
fn agreed(text: &str, stress: bool) -> Option<Outcome> {
    // The code for the usual arguments knows the most, so it is tried too.
    agreed_on(text, &["n=3"], stress);
    agreed_on(text, &["n=3", "h=0.25", "w=word"], stress)
}

fn arguments(words: &[&str]) -> Vec<Argument> {
    arguments::read(&Vec::from_iter(words.iter().map(|&word| word.into()))).unwrap()
}

fn agreed_on(text: &str, words: &[&str], stress: bool) -> Option<Outcome> {
    agreed_within(MOST_STEPS, text, words, stress)
}

fn agreed_within(steps: usize, text: &str, words: &[&str], stress: bool) -> Option<Outcome> {
    watched(text, || {
        let arguments = arguments(words);
        let program = read(text, &arguments);
        let expected = on_the_machine(&program, &arguments, steps)?;
        assert_eq!(
            in_native_code(Invoked { program, arguments }, stress).as_ref(),
            Some(&expected)
        );
        Some(expected)
    })
}

/// For a run that is too long for the machine.
fn natively(text: &str, stress: bool) -> Outcome {
    let arguments = arguments(&["n=3"]);
    in_native_code(Invoked { program: read(text, &arguments), arguments }, stress).unwrap()
}

fn in_native_code(invoked: Invoked, stress: bool) -> Option<Outcome> {
    let compiler = quartet_jolt_compile::Compiler(invoked);
    let executable = compile(compiler.lower(compiler.variant(SHAPE)), compiler.routines(), None);
    let mut host = MemoryHost::default();
    let request = Request { take: TAKE, max_memory: 64 << 20, ..Request::default() };
    let world = World::new(&request, &[], &mut host, Rc::new(INPUT.to_vec()));
    let result = run_natively(&compiler, &executable, world, stress);
    outcome(host, result.err())
}

fn procedures(program: &Program) -> String {
    quartet_jolt_compile::procedures(program, Default::default())
}

fn engines_agree(dialect: Dialect) {
    let all = seeds(150);
    let outcomes = all
        .clone()
        .filter_map(|seed| agreed(&Generator::new(seed, dialect).program(), seed % 2 == 0));
    let finished = outcomes.filter(|(_, mistake)| mistake.is_none()).count();
    assert!(finished * 3 >= all.count() - 1, "only {finished} programs ran to their ends");
}

#[test]
fn engines_agree_on_labels_macros_and_pointers() {
    engines_agree(Dialect::Core);
}

#[test]
fn every_stage_can_be_shown() {
    // A program that is sure to fail has no code to print its value.
    let prints = |&seed: &u64| {
        let dialect =
            [Dialect::Functional, Dialect::Concurrent, Dialect::Choice][seed as usize % 3];
        let text = Generator::new(seed, dialect).program();
        watched(&text, || {
            let program = read(&text, &[]);
            assert!(show::tree(&program, 5).starts_with(",\n├─ ="));
            assert!(show::control(&program).contains("\n  q2\n"));
            let compiler =
                quartet_jolt_compile::Compiler(Invoked { program, arguments: Vec::new() });
            let flow = compiler.lower(compiler.variant(SHAPE)).module.to_string();
            procedures(&compiler.0.program).contains("print") && flow.contains("runtime.send")
        })
    };
    assert!(seeds(30).filter(prints).count() >= seeds(30).count() * 9 / 10);
}

#[test]
fn engines_agree_on_lambdas() {
    engines_agree(Dialect::Functional);
}

#[test]
fn engines_agree_on_components_and_their_schedule() {
    engines_agree(Dialect::Concurrent);
}

#[test]
fn engines_agree_on_choice() {
    engines_agree(Dialect::Choice);
}

#[test]
fn fmt_keeps_the_tree_and_the_comments() {
    for seed in seeds(200) {
        let dialect = [Dialect::Core, Dialect::Functional, Dialect::Concurrent, Dialect::Choice]
            [seed as usize % 4];
        crate::layout::is_kept(
            &Generator::new(seed, dialect).program(),
            seed,
            "jolt",
            &["/* @ */", "// @\n        ", "/* @\n      */ "],
            |loaded| {
                let Invoked { program, .. } = loaded.program.downcast::<Invoked>().unwrap();
                procedures(program) + &show::control(program)
            },
        );
    }
}
