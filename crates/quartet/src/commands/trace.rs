//! `quartet trace`.

use quartet_fcl::reference::State;
use quartet_source::{Diagnostic, Severity};

use crate::cli::{Invocation, Options};
use crate::exit::Outcome;
use crate::load::{self, Program};
use crate::{console, failure};

/// A Lucid table is printed when it is whole, so without `--take` it must still end somewhere.
const DEFAULT_ROWS: usize = 10_000;

pub fn trace(command: &Invocation, options: &Options) -> Outcome {
    let (loaded, words) = load::invocation(command, options)?;
    let failed = |stop| failure::report(&stop, &loaded.source, options.max_memory);
    match &loaded.program {
        Program::Fcl(program) => {
            let arguments = load::fcl_arguments(program, &words, options.strict)?;
            let mut state = State::new(program, &arguments, options.max_memory);
            for step in 0..command.take.unwrap_or(usize::MAX) {
                if state.has_halted() {
                    break;
                } else if step > 0 {
                    state.step().map_err(failed)?;
                }
                console::print(format_args!("{state}\n"))?;
            }
            Ok(())
        }
        Program::Lucid(checked) => {
            let (input, _) = load::lucid_input(&words, options.max_memory);
            let rows = command.take.unwrap_or(DEFAULT_ROWS);
            let trace =
                quartet_lucid::trace::trace(&checked.program, input, options.max_memory, rows);
            console::print(trace.text).and_then(|()| console::flush())?;
            if trace.is_cut && command.take.is_none() {
                let note =
                    Diagnostic::new(Severity::Note, format!("the trace stops after {rows} rows"));
                console::report(&note.help("`--take N` gives N rows"), None);
            }
            trace.stop.map_or(Ok(()), |stop| Err(failed(stop)))
        }
    }
}
