//! The mix equation: a residual program gives on the dynamic arguments what its source gives on all of them.
//! Where the source fails, it may have dropped the computation that did.

use fastrand::Rng;
use quartet_fcl::reference::State;
use quartet_fcl::{Program, Variable};
use quartet_runtime::Settings;
use quartet_specialize::{Method, Variables, generating_extension, specialize};
use quartet_values::{Datum, Stop};

use super::{Generator, compile, read};
use crate::{integer, seeds, value_of, watched};

const MEMORY: usize = 64 << 20;

fn arguments(rng: &mut Rng) -> Vec<Datum> {
    let [a, b, item] = [(); 3].map(|()| Datum::Integer(integer(rng)));
    vec![Datum::integer(rng.u8(..9)), a, b, Datum::list([item, Datum::symbol("k")])]
}

/// The value, unless the run fails or is long.
fn result(program: &Program, arguments: &[Datum]) -> Option<Datum> {
    let mut state = State::new(program, arguments, 64 << 10);
    (0..2000).try_for_each(|_| state.step()).ok().filter(|()| state.has_halted())?;
    run(program, arguments).ok()
}

fn run(program: &Program, arguments: &[Datum]) -> Result<Datum, Stop> {
    quartet_fcl::reference::run(program, arguments, MEMORY)
}

/// The parameters whose bits are set in `split`, with their values.
fn statics(split: usize, arguments: &[Datum]) -> Vec<(Variable, Datum)> {
    let each = arguments.iter().cloned().enumerate();
    each.filter(|(place, _)| split >> place & 1 == 1)
        .map(|(place, value)| (Variable::new(place), value))
        .collect()
}

/// Checks the equation on a few dynamic arguments. Returns how many of them had a value.
fn check(source: &Program, known: &[(Variable, Datum)], residual: &str, rng: &mut Rng) -> usize {
    let program = read(residual);
    let is_dynamic = |place: &usize| known.iter().all(|(variable, _)| variable.index() != *place);
    let places: Vec<usize> = (0..source.parameters).filter(is_dynamic).collect();
    assert!(program.parameters().iter().eq(places.iter().map(|&place| &source.variables[place])));
    let mut values = 0;
    for _ in 0..4 {
        let mut all = arguments(rng);
        known.iter().for_each(|(variable, value)| all[variable.index()] = value.clone());
        let Some(expected) = result(source, &all) else { continue };
        let rest: Vec<Datum> = places.iter().map(|&place| all[place].clone()).collect();
        assert_eq!(
            run(&program, &rest),
            Ok(expected),
            "on {all:?}, knowing {known:?}:\n{residual}"
        );
        values += 1;
    }
    values
}

/// Holds the equation on every split, for the text that `residual` gives. One program in `one_in` may never end.
fn holds(
    programs: u64,
    one_in: u64,
    residual: impl Fn(&Program, &[(Variable, Datum)], &mut Rng) -> String,
) {
    let mut splits = 0;
    let mut values = 0;
    for seed in seeds(programs) {
        let mut generator = Generator { rng: Rng::with_seed(seed), has_data: seed % 3 != 0 };
        let unguarded = usize::from(seed % one_in == one_in - 1);
        let text = generator.program().replacen("fuel - 1", "fuel", unguarded);
        let rng = &mut generator.rng;
        watched(&format!("seed {seed}:\n{text}"), || {
            let source = read(&text);
            for split in 0..1 << source.parameters {
                let known = statics(split, &arguments(rng));
                values += check(&source, &known, &residual(&source, &known, rng), rng);
                splits += 1;
            }
        });
    }
    assert!(values > splits, "only {values} runs of {splits} residual programs gave a value");
}

/// Now and then, one variable.
fn forced(source: &Program, rng: &mut Rng) -> Variables {
    source.variables.indices().nth(rng.usize(..40)).into_iter().collect()
}

fn by_method(method: Method) {
    holds(24, 8, |source, known, rng| {
        let (residual, _) = specialize(source, known, method, &forced(source, rng));
        if rng.bool() { residual.to_text() } else { residual.to_data_text() }
    });
}

#[test]
fn online() {
    by_method(Method::Online);
}

#[test]
fn offline() {
    by_method(Method::Offline);
}

#[test]
fn by_a_generating_extension() {
    holds(12, 6, |source, known, rng| {
        let (statics, values): (Variables, Vec<Datum>) = known.iter().cloned().unzip();
        let (extension, _) = generating_extension(source, &statics, &forced(source, rng));
        let executable = compile(&read(&extension));
        let settings = Settings { max_memory: 1 << 30, stress: false };
        value_of(&executable, &values, settings)
            .unwrap_or_else(|stop| panic!("{stop:?} knowing {known:?}:\n{extension}"))
            .to_string()
    });
}

#[test]
fn the_self_interpreter_specialised_to_a_program_is_that_program() {
    let interpreter = read(include_str!("../../../../../examples/fcl/self.fcl"));
    let mut values = 0;
    const HARD: [u64; 5] = [
        // The store grows in so many ways, or is known in so many, that the restarts use up the fuel.
        1_798_108_511_338,
        7_001_590,
        // A large number counts down, and the stack of operands takes more values than the store.
        1_798_108_511_518,
        7_004_046,
        // The first pass has a longer list than the pattern that it fits.
        7_000_616,
    ];
    let all = seeds(30);
    let hard = if all.start == 0 { &HARD[..] } else { &[] };
    for seed in all.chain(hard.iter().copied()) {
        let mut generator = Generator { rng: Rng::with_seed(seed), has_data: seed % 2 == 0 };
        let text = generator.program();
        watched(&format!("seed {seed}:\n{text}"), || {
            let source = read(&text);
            let known = [(Variable::new(0), source.to_datum())];
            let (residual, _) = specialize(&interpreter, &known, Method::Online, &Variables::new());
            let left = residual.to_text();
            let own = ["commands", "jump", "label", "stack", "task"];
            let is_own = |name: &String| own.iter().any(|stem| name.starts_with(stem));
            assert!(!residual.variables.iter().any(is_own), "some interpreting is left:\n{left}");
            for _ in 0..6 {
                let all = arguments(&mut generator.rng);
                let Some(expected) = result(&source, &all) else { continue };
                let list = Datum::list(all);
                assert_eq!(
                    run(&interpreter, &[source.to_datum(), list.clone()]),
                    Ok(expected.clone())
                );
                assert_eq!(run(&residual, &[list]), Ok(expected), "{left}");
                values += 1;
            }
        });
    }
    assert!(values > 0);
}

/// With `fuel` static, every loop is unrolled, so this specialiser ends. It stops at a static failure.
#[test]
fn by_the_specialiser_in_fcl() {
    let mix = read(include_str!("../../../../../examples/fcl/mix.fcl"));
    let mix = compile(&mix);
    let mut values = 0;
    for seed in seeds(40) {
        let mut generator = Generator { rng: Rng::with_seed(seed), has_data: seed % 2 == 0 };
        let text = generator.program();
        let rng = &mut generator.rng;
        watched(&format!("seed {seed}:\n{text}"), || {
            let source = read(&text);
            for split in (1..1 << source.parameters).step_by(2) {
                let mut all = arguments(rng);
                all[0] = Datum::integer(rng.u8(..4));
                let known = statics(split, &all);
                let names = known.iter().map(|&(name, _)| Datum::symbol(&source.variables[name]));
                let given = [
                    source.to_datum(),
                    Datum::list(names.collect::<Vec<_>>()),
                    Datum::list(known.iter().map(|(_, value)| value.clone()).collect::<Vec<_>>()),
                ];
                let settings = Settings { max_memory: MEMORY, stress: false };
                match value_of(&mix, &given, settings) {
                    Ok(residual) => values += check(&source, &known, &residual.to_string(), rng),
                    Err(stop) => assert!(generator.has_data, "{stop:?}"),
                }
            }
        });
    }
    assert!(values > 0);
}
