//! `quartet trace`.

use std::fmt::Display;

use quartet_driver::Program;
use quartet_lucid::plucid;
use quartet_runtime::{MemoryHost, Stop};
use quartet_source::{Diagnostic, Severity};

use crate::cli::{Invocation, Options};
use crate::exit::{Exit, Outcome};
use crate::job::{self, Job};
use crate::{console, ports, steps};

/// A Lucid table is printed when it is whole, so without `--take` it must still end somewhere.
const DEFAULT_ROWS: usize = 10_000;
const DEFAULT_ELEMENTS: usize = 10;

pub fn trace(command: &Invocation, options: &Options) -> Outcome {
    let (job, max_memory) = (Job::new(command, options)?, options.max_memory);
    let note = |message: &str, help| Diagnostic::new(Severity::Note, message).help(help);
    let (trace, note) = match &job.loaded.program {
        Program::Lucid(checked) => {
            let input = job.loaded.program.input(&job.words, job::stdin(), max_memory);
            let rows = command.take.unwrap_or(DEFAULT_ROWS);
            let trace = quartet_lucid::trace::trace(&checked.program, input, max_memory, rows);
            (trace, note(&format!("the trace stops after {rows} rows"), "`--take N` gives N rows"))
        }
        Program::PLucid(program) => {
            let (mut ports, host) =
                (ports::open(program, &job, job::stdin())?, &mut MemoryHost::default());
            let elements = command.take.unwrap_or(DEFAULT_ELEMENTS);
            let trace = plucid::trace::trace(
                program,
                &job.loaded.source,
                &mut ports,
                host,
                max_memory,
                elements,
            );
            (
                trace,
                note(
                    "the trace shows only the first part of the run",
                    "`--take N` follows N elements of the output",
                ),
            )
        }
        _ => return lines(&job),
    };
    console::print(trace.text).and_then(|()| console::flush())?;
    if trace.is_cut && command.take.is_none() {
        console::report(&note, None);
    }
    trace.stop.map_or(Ok(()), |stop| Err(job.report(&stop, &Default::default())))
}

/// A line for each step.
fn lines(job: &Job) -> Outcome {
    let (mut left, mut unwritten) = (job.invocation.take.unwrap_or(usize::MAX), None::<Exit>);
    let mut print = |line: &dyn Display, _| {
        left = left.checked_sub(1).ok_or(Stop::Output(None))?;
        unwritten = console::print(format_args!("{line}\n")).err();
        if unwritten.is_some() || left == 0 { Err(Stop::Output(None)) } else { Ok(()) }
    };
    let (stop, places) = steps::follow(job, &job::stdin, job.options.max_memory, &mut print)?;
    Err(unwritten.unwrap_or_else(|| job.report(&stop, &places)))
}
