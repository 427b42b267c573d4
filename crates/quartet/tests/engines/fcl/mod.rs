//! FCL: the engines agree, and specialisation keeps results.

mod generator;
mod mix_equation;
mod tables;
mod translations;

use fastrand::Rng;
use generator::Generator;
use quartet_fcl::Program;
use quartet_image::Executable;
use quartet_runtime::Settings;
use quartet_source::{Diagnostics, Source};
use quartet_values::{Datum, Stop};

use crate::{integer, seeds, watched};

fn read(text: &str) -> Program {
    let mut diagnostics = Diagnostics::default();
    let program = quartet_fcl::read(&Source::new("generated", text), false, &mut diagnostics);
    program.unwrap_or_else(|| panic!("{:?}", diagnostics.into_sorted()))
}

fn compile(program: &Program) -> Executable {
    crate::compile(quartet_fcl_compile::lower(program).into(), quartet_fcl_support::ALL, None)
}

#[test]
fn engines_agree() {
    let mut runs = 0;
    let mut values = 0;
    for seed in seeds(300) {
        let mut generator = Generator { rng: Rng::with_seed(seed), has_data: seed % 3 == 0 };
        let text = generator.program();
        let rng = &mut generator.rng;
        watched(&format!("seed {seed}:\n{text}"), || {
            let program = read(&text);
            let executable = compile(&program);
            for fuel in [3, 12, 40, 300, 300] {
                let [a, b, item] = [(); 3].map(|()| Datum::Integer(integer(rng)));
                let arguments =
                    [Datum::integer(fuel), a, b, Datum::list([item, Datum::symbol("k")])];
                let expected = quartet_fcl::reference::run(&program, &arguments, 64 << 10);
                runs += 1;
                if expected == Err(Stop::OutOfMemory) {
                    continue;
                }
                values += usize::from(expected.is_ok());
                let settings = Settings { max_memory: 64 << 20, stress: rng.bool() };
                let found = crate::value_of(&executable, &arguments, settings);
                assert_eq!(found, expected, "on {arguments:?}");
            }
        });
    }
    assert!(values * 2 > runs, "only {values} of {runs} runs gave a value");
}

#[test]
fn a_program_reads_back_from_its_data() {
    for seed in seeds(100) {
        let text = Generator { rng: Rng::with_seed(seed), has_data: true }.program();
        let program = read(&text);
        assert_eq!(read(&program.to_data_text()).to_datum(), program.to_datum(), "seed {seed}");
    }
}

#[test]
fn fmt_keeps_the_tree_and_the_comments() {
    for seed in seeds(200) {
        let text = Generator { rng: Rng::with_seed(seed), has_data: true }.program();
        let (text, comment) = match seed % 4 {
            0 => (read(&text).to_data_text(), "; @\n"),
            1 => (
                text.replace(" * ", "*")
                    .replace(" - ", "-")
                    .replace(" := ", " = ")
                    .replace(", ", " "),
                "// @\n",
            ),
            2 => (
                text.replace("(fuel a b xs) (l0)", "read fuel, a, b, xs;")
                    .replace(" then ", " goto "),
                "// @\n",
            ),
            _ => (text, "// @\n"),
        };
        if quartet_fcl::read(&Source::new("a", &text), false, &mut Diagnostics::default()).is_none()
        {
            continue;
        }
        crate::layout::is_kept(&text, seed, "fcl", &[comment], |loaded| {
            let program = loaded.program.downcast::<Program>().unwrap();
            program.to_data_text()
        });
    }
}
