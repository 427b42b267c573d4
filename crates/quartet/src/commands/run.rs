//! `quartet run`.

use quartet_flow::Module;
use quartet_runtime::{Datum, Input, Settings, Stop};

use crate::cli::{Engine, Options, Run};
use crate::exit::Outcome;
use crate::load::{self, Program};
use crate::{console, failure};

pub fn run(command: &Run, options: &Options) -> Outcome {
    let (loaded, words) = load::invocation(&command.invocation, options)?;
    let (max_memory, is_native) = (options.max_memory, command.engine == Engine::Native);
    let arguments = match &loaded.program {
        Program::Fcl(program) => load::fcl_arguments(program, &words, options.strict)?,
        Program::Lucid(_) => Vec::new(),
    };
    if command.invocation.take == Some(0) {
        return Ok(());
    }
    let result = match &loaded.program {
        Program::Fcl(program) if is_native => native(
            quartet_fcl::lower(program),
            &arguments,
            Input::new(std::io::empty(), 0),
            max_memory,
        )?,
        Program::Fcl(program) => quartet_fcl::reference::run(program, &arguments, max_memory),
        Program::Lucid(checked) => {
            let (input, kind) = load::lucid_input(&words, max_memory);
            match is_native.then(|| checked.to_loops(kind).ok()).flatten() {
                Some(loops) => native(quartet_lucid::lower(&loops), &[], input, max_memory)?,
                None => quartet_lucid::reference::run(&checked.program, input, max_memory),
            }
        }
    };
    let result = result.map_err(|stop| failure::report(&stop, &loaded.source, max_memory))?;
    console::print(format_args!("{result}\n"))
}

fn native(
    mut module: Module,
    arguments: &[Datum],
    input: Input,
    max_memory: usize,
) -> Outcome<Result<Datum, Stop>> {
    quartet_flow::optimise(&mut module);
    let executable = quartet_native::compile(module).map_err(super::cannot_compile)?;
    let stress = std::env::var_os("QUARTET_GC_STRESS").is_some();
    Ok(executable.run(arguments, input, Settings { max_memory, stress }))
}
