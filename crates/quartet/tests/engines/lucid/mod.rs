//! Lucid of 1976: the engines agree, and each compilation to loops can be proved.

mod generator;
mod proof;
mod translations;

use std::cell::Cell;
use std::io::Read;
use std::rc::Rc;

use fastrand::Rng;
use generator::{Generator, generate};
use quartet_image::Executable;
use quartet_language::InputKind;
use quartet_lucid::Checked;
use quartet_runtime::{Settings, Surroundings};
use quartet_source::{Diagnostics, Source};
use quartet_streams::Compiled;
use quartet_streams_support::State;
use quartet_values::{Datum, Input, InputPlan, MemoryHost, Stats, Stop};

use crate::{integer, pick, seeds, watched};

fn read(text: &str) -> Checked {
    let mut diagnostics = Diagnostics::default();
    let checked = quartet_lucid::read(&Source::new("generated", text), false, &mut diagnostics);
    checked.unwrap_or_else(|| panic!("{:?}", diagnostics.into_sorted()))
}

pub fn compile(compiled: &Compiled) -> Executable {
    crate::compile(quartet_streams_compile::lower(compiled), quartet_streams_support::ALL, None)
}

fn value_of(
    executable: &Executable,
    input: Input<'static>,
    settings: Settings,
) -> Result<Datum, Stop> {
    let state = State::of_integers(input, InputPlan::from_words(&executable.attachments().support));
    let surroundings =
        Surroundings { arguments: &[], host: &mut MemoryHost::default(), support: Box::new(state) };
    executable.run(surroundings, settings, &mut Stats::default())
}

/// Gives one element for each read, as someone at a terminal would, and counts the reads.
struct Typist {
    elements: Vec<String>,
    reads: Rc<Cell<usize>>,
}

impl Read for Typist {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let line = self.elements.get(self.reads.replace(self.reads.get() + 1));
        line.map(|element| format!("{element}\n")).unwrap_or_default().as_bytes().read(buffer)
    }
}

fn elements(rng: &mut Rng) -> Vec<String> {
    let length = pick(rng, &[2, 9, 70, 70]);
    (0..length)
        .map(|_| if rng.u8(..60) == 0 { "junk".into() } else { integer(rng).to_string() })
        .collect()
}

#[test]
fn engines_agree_and_native_code_reads_no_further() {
    let mut runs = 0;
    let mut values = 0;
    for seed in seeds(1000) {
        let (text, Generator { mut rng, has_endless_goals, .. }) = generate(seed);
        watched(&format!("seed {seed}:\n{text}"), || {
            let checked = read(&text);
            runs += 3;
            let (compiled, may_wait) =
                match (checked.to_loops(InputKind::MayWait), checked.to_loops(InputKind::AtHand)) {
                    (Ok(_), _) if seed % 4 == 0 => (checked.compile_on_demand(), true),
                    (Err(_), Ok(_)) => (checked.compile(InputKind::AtHand), false),
                    (_, loops) => {
                        assert!(
                            loops
                                .as_ref()
                                .err()
                                .is_none_or(|obstacle| obstacle.message.contains("recurrence"))
                        );
                        (checked.compile(InputKind::MayWait), true)
                    }
                };
            let executable = compile(&compiled);
            for _ in 0..3 {
                let elements = elements(&mut rng);
                let reads = Rc::new(Cell::new(0));
                let input = || {
                    Input::new(Typist { elements: elements.clone(), reads: reads.clone() }, 1 << 20)
                };
                let expected = quartet_lucid::reference::run(&checked.program, input(), 400 << 10);
                // Where the result is ⊥ for two reasons, native code may meet the endless one.
                if expected == Err(Stop::OutOfMemory) || expected.is_err() && has_endless_goals {
                    continue;
                }
                let needed_reads = reads.replace(0);
                let found = value_of(
                    &executable,
                    input(),
                    Settings { max_memory: 8 << 20, stress: rng.bool() },
                );
                assert_eq!(
                    found.as_ref().ok(),
                    expected.as_ref().ok(),
                    "{found:?} {expected:?} on {elements:?}"
                );
                assert!(
                    expected.is_err() || !may_wait || reads.get() <= needed_reads,
                    "read too far in {elements:?}"
                );
                values += usize::from(expected.is_ok());
            }
        });
    }
    assert!(values * 3 > runs, "only {values} of {runs} runs compared a value");
}

#[test]
fn the_simplified_program_reads_back_with_the_same_meaning() {
    for seed in seeds(200) {
        let (text, Generator { mut rng, .. }) = generate(seed);
        let checked = read(&text);
        let simplified = quartet_streams::show::simplified(&checked.simplified);
        let elements = elements(&mut rng).join(" ");
        let run = |checked: &Checked, memory| {
            quartet_lucid::reference::run(
                &checked.program,
                Input::new(elements.as_bytes(), 1 << 20),
                memory,
            )
        };
        let again = read(&simplified);
        assert_eq!(quartet_streams::show::simplified(&again.simplified), simplified, "seed {seed}");
        if let Ok(value) = run(&checked, 400 << 10) {
            assert_eq!(run(&again, 64 << 20), Ok(value), "seed {seed}");
        }
    }
}

#[test]
fn fmt_keeps_the_tree_and_the_comments() {
    for seed in seeds(200) {
        crate::layout::is_kept(&generate(seed).0, seed, "lucid", &["// @\n"], |loaded| {
            let checked = loaded.program.downcast::<Checked>().unwrap();
            quartet_streams::show::simplified(&checked.simplified)
        });
    }
}
