//! Seeded property tests: on generated programs, native code agrees with the reference engines.
//!
//! `QUARTET_PROGRAMS=N` generates N programs for each test, and `QUARTET_SEED=S` starts at seed S.
#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod fcl;
mod flic;
mod flow;
mod images;
mod jolt;
mod layout;
mod lucid;
mod passes;
mod plucid;
mod seeds;
mod translated;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fastrand::Rng;
use quartet_backend::{Compiler, Lowered, Shape, Start};
use quartet_image::Executable;
use quartet_language::{InputKind, World};
use quartet_lazy::Effort;
use quartet_runtime::allocator::Metered;
use quartet_runtime::{Routine, Settings, Surroundings};
use quartet_values::{Datum, IBig, MemoryHost, Object, Stats, Stop};
use seeds::seeds;

#[global_allocator]
static ALLOCATOR: Metered = Metered { exhausted: std::process::abort };

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Mostly small, and often next to a power of two at which some representation ends.
fn natural(rng: &mut Rng) -> IBig {
    match rng.u8(..10) {
        0..=5 => rng.u8(..8).into(),
        6 => (rng.u64(..) >> rng.u8(..64)).into(),
        _ => {
            (IBig::ONE << pick(rng, &[16, 31, 32, 59, 61, 62, 62, 63, 63, 64, 80])) + rng.i8(-2..=2)
        }
    }
}

fn integer(rng: &mut Rng) -> IBig {
    if rng.u8(..4) == 0 { -natural(rng) } else { natural(rng) }
}

/// `routines` are those of its language.
fn compile(
    Lowered { mut module, lazy }: Lowered,
    routines: &[Routine],
    effort: Option<Effort>,
) -> Executable {
    if let Some(mut lazy) = lazy {
        let effort = quartet_lazy::optimise(&mut lazy, effort);
        passes::lazy_reads_back(&lazy);
        module = quartet_lazy::lower(module, lazy, effort);
    }
    passes::flow_reads_back(&module, routines);
    quartet_flow::optimise(&mut module);
    passes::flow_reads_back(&module, routines);
    quartet_native::compile(&module)
        .unwrap_or_else(|error| panic!("{error}"))
        .load(routines)
        .unwrap()
}

/// Runs a program that has a value, and reads and prints nothing.
fn value_of(
    executable: &Executable,
    arguments: &[Datum],
    settings: Settings,
) -> Result<Datum, Stop> {
    let arguments: Vec<Object> = arguments.iter().map(Object::from).collect();
    let surroundings = Surroundings {
        arguments: &arguments,
        host: &mut MemoryHost::default(),
        support: Box::new(()),
    };
    executable.run(surroundings, settings, &mut Stats::default())
}

/// That of every run here.
const SHAPE: Shape = Shape { arguments: 2, input: InputKind::MayWait };

/// Runs native code as the driver does.
fn run_natively(
    compiler: &dyn Compiler,
    executable: &Executable,
    mut world: World,
    stress: bool,
) -> Result<Datum, Stop> {
    let words = &executable.attachments().support;
    let support = compiler.support(Start { world: &mut world, words, writer: None });
    let surroundings = Surroundings {
        arguments: &compiler.arguments(compiler.variant(SHAPE), world.arguments),
        host: world.host,
        support,
    };
    executable.run(surroundings, Settings { max_memory: 64 << 20, stress }, &mut Stats::default())
}

/// Does `work`, and prints `case` if it panics or hangs.
fn watched<T>(case: &str, work: impl FnOnce() -> T) -> T {
    let (finished, is_finished) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || match is_finished.recv_timeout(Duration::from_secs(120)) {
            Ok(()) => {}
            Err(RecvTimeoutError::Disconnected) => eprintln!("{case}"),
            Err(RecvTimeoutError::Timeout) => {
                _ = std::io::Write::write_all(
                    &mut std::io::stderr(),
                    format!("this hangs: {case}\n").as_bytes(),
                );
                std::process::exit(1);
            }
        });
        let finished = finished;
        let result = work();
        _ = finished.send(());
        result
    })
}
