//! `quartet trace`.

use std::fmt::Display;

use quartet_driver::{Stop, World};

use crate::cli::{Invocation, Options};
use crate::console;
use crate::exit::{Exit, Outcome};
use crate::job::Job;
use crate::output::Output;

pub fn trace(command: &Invocation, options: &Options) -> Outcome {
    let job = Job::new(command, options)?;
    let mut host = Output::new();
    let mut world = job.world(&mut host, None)?;
    let Some(trace) = job.loaded.program.front().table(&job.loaded.source, &mut world) else {
        return Err(lines(&job, world));
    };
    console::print(trace.text).and_then(|()| console::flush())?;
    if let (Some(note), None) = (trace.cut, command.take) {
        console::report(&note, None);
    }
    trace.stop.map_or(Ok(()), |stop| Err(job.report(&stop, &world.places)))
}

/// A line for each step.
fn lines(job: &Job, mut world: World) -> Exit {
    let mut left = job.request.take.unwrap_or(usize::MAX);
    let mut unwritten = None;
    let mut print = |line: &dyn Display, _| {
        left = left.checked_sub(1).ok_or(Stop::Output(None))?;
        unwritten = console::print(format_args!("{line}\n")).err();
        if unwritten.is_some() || left == 0 { Err(Stop::Output(None)) } else { Ok(()) }
    };
    let result = job.loaded.program.front().steps(&job.loaded.source, &mut world, &mut print);
    unwritten
        .unwrap_or_else(|| job.report(&result.err().unwrap_or(Stop::Output(None)), &world.places))
}
