//! `quartet explain`.

use std::fmt::Display;
use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use quartet_driver::Program;
use quartet_runtime::{Stop, abridged};
use quartet_source::{Span, render};
use quartet_view::{Page, Step};

use crate::cli::{Explain, Options};
use crate::exit::Outcome;
use crate::job::Job;
use crate::recording::Replay;
use crate::stages::Stages;
use crate::{save, stdio, steps};

const DEFAULT_STEPS: usize = 300;
/// In bytes.
const LONGEST_STEP: usize = 600;
/// With more, a few steps could make numbers that take minutes to write out.
const MOST_MEMORY: usize = 8 << 20;
/// Input that takes longer to come is taken to have ended.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn explain(command: &Explain, options: &Options) -> Outcome {
    let mut job = Job::without_values(&command.invocation, options)?;
    job.is_talkative = false;
    save::spare(command.out.as_deref(), job.loaded.source.names())?;
    let steps = match &job.loaded.program {
        Program::Fcl(program) if job.words.is_empty() && program.parameters > 0 => {
            let text = format!(
                "There is no trace, as no value was given for: {}",
                program.parameters().join(", ")
            );
            vec![Step { text, place: Span::default() }]
        }
        _ => job.read_values().and_then(|()| first_steps(&job))?,
    };
    let (program, source) = (&job.loaded.program, &job.loaded.source);
    let subtitle =
        std::iter::once(program.language_name()).chain(job.words.iter().map(String::as_str));
    let page = Page {
        source,
        subtitle: subtitle.collect::<Vec<_>>().join("  "),
        picture: program.picture(),
        stages: Stages::new(&job).texts()?,
        steps,
    };
    save::text(command.out.as_deref(), &page.html())
}

fn first_steps(job: &Job) -> Outcome<Vec<Step>> {
    let (most, mut steps) = (job.invocation.take.unwrap_or(DEFAULT_STEPS), Vec::new());
    let max_memory = job.options.max_memory.min(MOST_MEMORY + 200 * job.loaded.source.text().len());
    let input = Replay::of(if stdio::INPUT.is_terminal() {
        Box::new(io::empty())
    } else {
        Box::new(Impatient::default())
    });
    let mut is_cut = false;
    let mut record = |text: &dyn Display, place| {
        is_cut = steps.len() == most;
        steps.extend((!is_cut).then(|| Step { text: abridged(text, LONGEST_STEP), place }));
        if is_cut { Err(Stop::Output(None)) } else { Ok(()) }
    };
    let (stop, places) = steps::follow(job, &|| Box::new(input.again()), max_memory, &mut record)?;
    let last = match (job.loaded.program.explain(&stop, &places, max_memory), is_cut) {
        (Some(failure), _) if failure.is_limit => Step {
            text: "The run goes on, past what this page can show.".into(),
            place: Span::default(),
        },
        (Some(failure), _) => Step {
            text: render::text(&failure.diagnostic, None, false),
            place: failure.diagnostic.span().unwrap_or_default(),
        },
        (None, true) => Step {
            text: "The run goes on. `--take N` shows N steps.".into(),
            place: Span::default(),
        },
        (None, false) => Step { text: "The run has ended.".into(), place: Span::default() },
    };
    steps.push(last);
    Ok(steps)
}

/// Standard input, which a thread reads from the first time that it is asked for.
#[derive(Default)]
struct Impatient(Option<Receiver<u8>>);

impl Read for Impatient {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.0.get_or_insert_with(|| {
            let (sender, bytes) = mpsc::sync_channel(4096);
            _ = std::thread::Builder::new().spawn(move || {
                io::BufReader::new(stdio::INPUT)
                    .bytes()
                    .map_while(Result::ok)
                    .try_for_each(|byte| sender.send(byte))
            });
            bytes
        });
        let ready = bytes.recv_timeout(PATIENCE).into_iter().chain(bytes.try_iter());
        Ok(buffer.iter_mut().zip(ready).map(|(slot, byte)| *slot = byte).count())
    }
}
