//! `quartet show`.

use quartet_flow::Module;
use quartet_lucid::{Checked, InputKind, Loops, show as lucid};
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Severity, Source};

use crate::cli::{Options, Show};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Program};

/// What a stage is made from.
#[derive(Clone, Copy)]
enum Maker {
    Fcl(fn(&quartet_fcl::Program) -> String),
    Lucid(fn(&Checked) -> String),
    Loops(fn(&Checked, &Loops) -> String),
    Flic(fn(&quartet_flic::Program, &Source) -> String),
    /// Given the depth that is asked for.
    Jolt(fn(&quartet_jolt::Program, usize) -> String),
    Flow(fn(Module) -> Outcome<String>),
}

struct Stage {
    name: &'static str,
    about: &'static str,
    maker: Maker,
}

const fn stage(name: &'static str, about: &'static str, maker: Maker) -> Stage {
    Stage { name, about, maker }
}

/// In the order of a compilation.
const STAGES: [Stage; 18] = [
    stage("data", "FCL: the program as data", Maker::Fcl(quartet_fcl::Program::to_data_text)),
    stage("simplified", "Lucid: the simplified program", Maker::Lucid(lucid::simplified)),
    stage("dependencies", "Lucid: the dependency graphs", Maker::Lucid(lucid::dependency_graphs)),
    stage("goals", "Lucid: the goal graphs", Maker::Lucid(lucid::goal_graphs)),
    stage("operands", "Lucid: the operand lists", Maker::Loops(lucid::operand_lists)),
    stage("sorted", "Lucid: the sorted lists", Maker::Loops(lucid::sorted_lists)),
    stage("schedule", "Lucid: the schedules", Maker::Loops(lucid::schedules)),
    stage(
        "object",
        "Lucid: the object code, in ALGOL",
        Maker::Loops(|_, loops| lucid::object_code(loops)),
    ),
    stage(
        "lifted",
        "FLIC: the program lambda-lifted, as FLIC",
        Maker::Flic(quartet_flic::show::lifted),
    ),
    stage(
        "strict",
        "FLIC: the program with its strictness, as FLIC",
        Maker::Flic(quartet_flic::show::strict),
    ),
    stage(
        "lazy",
        "FLIC: the lambda calculus from the front end",
        Maker::Flic(|program, _| desugared(program).to_string()),
    ),
    stage("simple", "FLIC: the lambda calculus after its optimiser", Maker::Flic(simple)),
    stage(
        "tree",
        "JOLT: the infinite syntax tree, down to --depth",
        Maker::Jolt(quartet_jolt::show::tree),
    ),
    stage(
        "control",
        "JOLT: the finite-state control that the labels define",
        Maker::Jolt(|program, _| quartet_jolt::show::control(program)),
    ),
    stage(
        "procedures",
        "JOLT: finite code, with what each value can be",
        Maker::Jolt(|program, _| quartet_jolt::show::procedures(program, &[])),
    ),
    stage(
        "flow",
        "the flow graph from the front end",
        Maker::Flow(|module| Ok(module.to_string())),
    ),
    stage(
        "optimised",
        "the flow graph after the optimiser",
        Maker::Flow(|module| Ok(optimised(module).to_string())),
    ),
    stage("machine", "the machine code", Maker::Flow(machine_code)),
];

/// As for a run that gives `MAIN` all the arguments that it is written to take.
fn desugared(program: &quartet_flic::Program) -> quartet_lazy::Program {
    quartet_flic::desugar(program, program.main_arity())
}

fn simple(program: &quartet_flic::Program, _: &Source) -> String {
    let mut lazy = desugared(program);
    quartet_lazy::optimise(&mut lazy, None);
    quartet_lazy::drop_unused(&mut lazy);
    lazy.to_string()
}

fn optimised(mut module: Module) -> Module {
    quartet_flow::optimise(&mut module);
    module
}

fn machine_code(module: Module) -> Outcome<String> {
    quartet_native::listing(&optimised(module)).map_err(super::cannot_compile)
}

pub fn help() -> String {
    let lines: String =
        STAGES.iter().map(|stage| format!("\n  {:14}{}", stage.name, stage.about)).collect();
    format!("Stages:{lines}")
}

pub fn show(command: &Show, options: &Options) -> Outcome {
    let (wanted, file) = match (&command.words[..], &options.text) {
        ([stage, file], None) => (Some(stage), Some(file)),
        (words @ ([] | [_]), None) => (None, words.first()),
        (words @ ([] | [_]), Some(_)) => (words.first(), None),
        _ => {
            return Err(refuse(
                Diagnostic::error("`show` takes one stage and one program")
                    .help("write `quartet show STAGE FILE`"),
            ));
        }
    };
    let loaded = load::program(file.map(|file| file.as_os_str()), &[], options)?;
    let loops = match &loaded.program {
        Program::Lucid(checked) => Some(
            checked.to_loops(InputKind::MayWait).or_else(|_| checked.to_loops(InputKind::AtHand)),
        ),
        Program::Fcl(_) | Program::Flic(_) | Program::Jolt(..) => None,
    };
    let is_of_language = |stage: &&Stage| match stage.maker {
        Maker::Fcl(_) => matches!(loaded.program, Program::Fcl(_)),
        Maker::Flic(_) => matches!(loaded.program, Program::Flic(_)),
        Maker::Jolt(_) => matches!(loaded.program, Program::Jolt(..)),
        Maker::Lucid(_) | Maker::Loops(_) => loops.is_some(),
        Maker::Flow(_) => true,
    };
    let stages = || STAGES.iter().filter(is_of_language);
    let Some(wanted) = wanted.map(|wanted| wanted.to_string_lossy()) else {
        let mut had = stages().filter(|stage| {
            matches!(stage.maker, Maker::Lucid(_)) || !matches!(loops, Some(Err(_)))
        });
        return had.try_for_each(|stage| console::print(format_args!("{}\n", stage.name)));
    };
    let Some(stage) = stages().find(|stage| stage.name == wanted) else {
        let names: Vec<&str> = stages().map(|stage| stage.name).collect();
        let error = Diagnostic::error(format!("the program has no stage `{wanted}`"))
            .note(format!("its language has: {}", names.join(", ")));
        return Err(refuse(
            error.suggest(nearest(&wanted, names), "write the stage before the file"),
        ));
    };
    console::print(match (stage.maker, &loaded.program, loops) {
        (Maker::Fcl(make), Program::Fcl(program), _) => make(program),
        (Maker::Flow(make), Program::Fcl(program), _) => make(quartet_fcl::lower(program))?,
        (Maker::Flic(make), Program::Flic(program), _) => make(program, &loaded.source),
        (Maker::Flow(make), Program::Flic(program), _) => {
            make(quartet_flic::lower(program, program.main_arity()))?
        }
        (Maker::Jolt(make), Program::Jolt(program, _), _) => make(program, command.depth as usize),
        (Maker::Flow(make), Program::Jolt(program, _), _) => {
            make(quartet_jolt::lower(program, &[]).0)?
        }
        (Maker::Lucid(make), Program::Lucid(checked), _) => make(checked),
        (Maker::Loops(make), Program::Lucid(checked), Some(Ok(loops))) => make(checked, &loops),
        (Maker::Flow(make), _, Some(Ok(loops))) => make(quartet_lucid::lower(&loops))?,
        (_, _, loops) => {
            let obstacle = loops
                .and_then(Result::err)
                .map(|obstacle| Diagnostic { severity: Severity::Error, ..*obstacle });
            obstacle.inspect(|obstacle| console::report(obstacle, Some(&loaded.source)));
            return Err(Exit::Refused);
        }
    })
}
