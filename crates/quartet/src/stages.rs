//! The stages of a compilation, as text.

use quartet_driver::{Loaded, Program, Shape, cannot_compile};
use quartet_flow::Module;
use quartet_lucid::{Checked, Compiled, InputKind, Loops, plucid, show as lucid};
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Severity, Source};

use crate::cli::{BindingTimes, DEFAULT_DEPTH};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::job::Job;

/// What a stage is made from.
#[derive(Clone, Copy)]
enum Maker {
    Fcl(fn(&quartet_fcl::Program) -> String),
    Division,
    Lucid(fn(&Checked) -> String),
    PLucid(fn(&plucid::Program) -> String),
    Loops(fn(&Loops) -> String),
    Lazy(fn(quartet_lazy::Program) -> String),
    Flic(fn(&quartet_flic::Program, &Source) -> String),
    /// Given the depth that is asked for.
    Jolt(fn(&quartet_jolt::Program, usize) -> String),
    Procedures,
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
static STAGES: [Stage; 20] = [
    stage("data", "FCL: the program as data", Maker::Fcl(quartet_fcl::Program::to_data_text)),
    stage("division", "FCL: the binding times, given --static", Maker::Division),
    stage("simplified", "Lucid: the simplified program", Maker::Lucid(lucid::simplified)),
    stage("dependencies", "Lucid: the dependency graphs", Maker::Lucid(lucid::dependency_graphs)),
    stage("goals", "Lucid: the goal graphs", Maker::Lucid(lucid::goal_graphs)),
    stage(
        "streams",
        "pLucid: the streams, with the calls expanded",
        Maker::PLucid(plucid::Program::net_text),
    ),
    stage("operands", "Lucid: the operand lists", Maker::Loops(lucid::operand_lists)),
    stage("sorted", "Lucid: the sorted lists", Maker::Loops(lucid::sorted_lists)),
    stage("schedule", "Lucid: the schedules", Maker::Loops(lucid::schedules)),
    stage("object", "Lucid: the object code, in ALGOL", Maker::Loops(lucid::object_code)),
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
        "FLIC, Lucid on demand: the lambda calculus from the front end",
        Maker::Lazy(|lazy| lazy.to_string()),
    ),
    stage(
        "simple",
        "FLIC, Lucid on demand: the lambda calculus after its optimiser",
        Maker::Lazy(simple),
    ),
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
    stage("procedures", "JOLT: finite code, with what each value can be", Maker::Procedures),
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

fn simple(mut lazy: quartet_lazy::Program) -> String {
    quartet_lazy::optimise(&mut lazy, None);
    quartet_lazy::drop_unused(&mut lazy);
    lazy.to_string()
}

fn optimised(mut module: Module) -> Module {
    quartet_flow::optimise(&mut module);
    module
}

fn machine_code(module: Module) -> Outcome<String> {
    quartet_native::listing(&optimised(module)).map_err(|error| refuse(cannot_compile(error)))
}

pub fn help() -> String {
    let lines: String =
        STAGES.iter().map(|stage| format!("\n  {:14}{}", stage.name, stage.about)).collect();
    format!(
        "Stages:{lines}\n\n{}",
        crate::cli::examples(&[
            "show roots.lucid",
            "show object roots.lucid",
            "show optimised gcd.jolt a=12 b=18"
        ])
    )
}

/// Those of one run of a program.
pub struct Stages<'a> {
    loaded: &'a Loaded,
    shape: Shape,
    /// For Lucid: the compilation for this run, and then that for the other kind of input.
    compiled: Vec<Compiled>,
}

impl<'a> Stages<'a> {
    pub fn new(job: &'a Job) -> Stages<'a> {
        let loaded = &job.loaded;
        let mut shape = job.shape(true);
        if let (Program::Flic(program), 0) = (&loaded.program, shape.arguments) {
            shape.arguments = program.main_arity();
        }
        let kinds = match shape.input {
            InputKind::AtHand => [InputKind::AtHand, InputKind::MayWait],
            InputKind::MayWait => [InputKind::MayWait, InputKind::AtHand],
        };
        let compiled = kinds.into_iter().filter_map(|kind| match &loaded.program {
            Program::Lucid(checked) => Some(checked.compile(kind)),
            Program::PLucid(program) => Some(program.compile(kind)),
            Program::Fcl(_) | Program::Flic(_) | Program::Jolt(..) => None,
        });
        Stages { loaded, shape, compiled: compiled.collect() }
    }

    fn of_language(&self) -> impl Iterator<Item = &'static Stage> {
        let Stages { loaded, compiled, .. } = self;
        STAGES.iter().filter(|stage| match stage.maker {
            Maker::Fcl(_) | Maker::Division => matches!(loaded.program, Program::Fcl(_)),
            Maker::Flic(_) => matches!(loaded.program, Program::Flic(_)),
            Maker::Jolt(_) | Maker::Procedures => matches!(loaded.program, Program::Jolt(..)),
            Maker::Lucid(_) => matches!(loaded.program, Program::Lucid(_)),
            Maker::PLucid(_) => matches!(loaded.program, Program::PLucid(_)),
            Maker::Loops(_) => !compiled.is_empty(),
            Maker::Lazy(_) => !compiled.is_empty() || matches!(loaded.program, Program::Flic(_)),
            Maker::Flow(_) => true,
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.of_language()
            .filter(|stage| lack(stage, self.compiled.first()).is_none())
            .map(|stage| stage.name)
    }

    /// All that need no options.
    pub fn texts(&self) -> Outcome<Vec<(&'static str, String)>> {
        let names = self.names().filter(|&name| name != "division");
        names
            .map(|name| {
                Ok((name, self.text(name, DEFAULT_DEPTH as usize, &BindingTimes::default())?))
            })
            .collect()
    }

    pub fn text(
        &self,
        wanted: &str,
        depth: usize,
        binding_times: &BindingTimes,
    ) -> Outcome<String> {
        let loaded = self.loaded;
        let Some(stage) = self.of_language().find(|stage| stage.name == wanted) else {
            let names: Vec<&str> = self.of_language().map(|stage| stage.name).collect();
            let error = Diagnostic::error(format!("the program has no stage `{wanted}`"))
                .note(format!("its language has: {}", names.join(", ")));
            return Err(refuse(
                error.suggest(nearest(wanted, names), "write the stage before the file"),
            ));
        };
        let compiled = self.compilation_with(stage)?;
        Ok(match (stage.maker, &loaded.program, compiled) {
            (Maker::Fcl(make), Program::Fcl(program), _) => make(program),
            (Maker::Division, Program::Fcl(program), _) => {
                let [statics, forced] =
                    crate::commands::specialize::binding_times(program, binding_times)?;
                quartet_specialize::division_text(program, &statics, &forced)
            }
            (Maker::Flic(make), Program::Flic(program), _) => make(program, &loaded.source),
            (Maker::Lazy(make), Program::Flic(program), _) => {
                make(quartet_flic::desugar(program, self.shape.arguments))
            }
            (Maker::Jolt(make), Program::Jolt(program, _), _) => make(program, depth),
            (Maker::Procedures, Program::Jolt(program, given), _) => {
                quartet_jolt::show::procedures(program, &program.complete(given))
            }
            (Maker::Lucid(make), Program::Lucid(checked), _) => make(checked),
            (Maker::PLucid(make), Program::PLucid(program), _) => make(program),
            (Maker::Loops(make), _, Some(compiled)) => {
                compiled.loops().into_iter().map(make).collect::<Vec<_>>().join("\n")
            }
            (Maker::Lazy(make), _, Some(Compiled::OnDemand(program))) => make(program.to_lazy()),
            (Maker::Flow(make), program, _) => make(program.lower(self.shape).0)?,
            _ => unreachable!("the program has the stage"),
        })
    }

    /// For Lucid: this run's compilation, or the other if only that has the stage.
    fn compilation_with(&self, stage: &Stage) -> Outcome<Option<&Compiled>> {
        let Some(error) = lack(stage, self.compiled.first()) else {
            return Ok(self.compiled.first());
        };
        if lack(stage, self.compiled.last()).is_some() {
            console::report(&error, Some(&self.loaded.source));
            return Err(Exit::Refused);
        }
        let other = match self.shape.input {
            InputKind::AtHand => "may keep it waiting, as a pipe can",
            InputKind::MayWait => "is at hand, as a file is",
        };
        let note = format!("the program has this stage only when its input {other}");
        console::report(&Diagnostic::new(Severity::Note, note), None);
        Ok(self.compiled.last())
    }
}

/// Why a Lucid program does not have a stage of its language, if it does not.
fn lack(stage: &Stage, compiled: Option<&Compiled>) -> Option<Diagnostic> {
    match (stage.maker, compiled?) {
        (Maker::Loops(_), Compiled::OnDemand(program)) if compiled?.loops().is_empty() => {
            Some(Diagnostic { severity: Severity::Error, ..program.obstacle.clone() })
        }
        (Maker::Lazy(_), Compiled::Loops(_)) => Some(
            Diagnostic::error(format!(
                "the program has no stage `{}`, as all of it is loops",
                stage.name
            ))
            .help("`object` shows those"),
        ),
        _ => None,
    }
}
