//! `quartet run`.

use std::time::{Duration, Instant};

use quartet_driver::{Gives, Optimise, Stats};

use crate::cli::{Engine, Options, Output, Run};
use crate::exit::Outcome;
use crate::job::{Job, Means};
use crate::{console, output};

pub fn run(command: &Run, options: &Options) -> Outcome {
    let started = Instant::now();
    let mut job = Job::new(&command.invocation, options)?;
    job.request.as_text = command.output.map(|output| output == Output::Text);
    if job.loaded.program.about().gives != Gives::Value {
        output::keep_flowing();
    }
    let means = match command.engine {
        Engine::Native => Means::Native(Optimise::Fully),
        Engine::Reference => Means::Reference,
    };
    let mut host = output::Output::new();
    let writer = host.writer();
    let ran = job.run(means, job.world(&mut host, None)?, Some(writer))?;
    let run_time = ran.started.elapsed();
    let outcome = match ran.ending {
        Ok(value) => value.map_or(Ok(()), |value| console::print(format_args!("{value}\n"))),
        Err(failure) => Err(console::fail(&failure, &job.loaded.source)),
    };
    if command.stats {
        console::flush()?;
        console::tell(&statistics(ran.started - started, run_time, ran.stats));
    }
    outcome
}

fn statistics(compile_time: Duration, run_time: Duration, stats: Stats) -> String {
    let Stats { allocated, minor_collections, major_collections, peak } = stats;
    let collections = minor_collections + major_collections;
    let lines = [
        format!("compile time     {:.3} s", compile_time.as_secs_f64()),
        format!("run time         {:.3} s", run_time.as_secs_f64()),
        format!("bytes allocated  {allocated}"),
        format!("collections      {collections} ({major_collections} major)"),
        format!("peak heap        {peak} bytes"),
    ];
    lines.join("\n") + "\n"
}
