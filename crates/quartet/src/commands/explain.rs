//! `quartet explain`.

use std::fmt::Display;
use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver};

use quartet_driver::source::{Span, render};
use quartet_driver::view::{Page, Step};
use quartet_driver::{Loaded, Stages, Stop, abridged};

use crate::cli::{DEFAULT_DEPTH, Explain, Options};
use crate::console::refuse;
use crate::exit::Outcome;
use crate::job::Job;
use crate::output::Output;
use crate::recording::Replay;
use crate::tuning::{DEFAULT_STEPS, INPUT_PATIENCE, LONGEST_STEP, MEMORY_PER_BYTE, MOST_MEMORY};
use crate::{save, stdio};

pub fn explain(command: &Explain, options: &Options) -> Outcome {
    let mut job = Job::without_values(&command.invocation, options)?;
    let source_length = job.loaded.source.text().len();
    job.request.max_memory = options.max_memory.min(MOST_MEMORY + MEMORY_PER_BYTE * source_length);
    save::spare(command.out.as_deref(), job.loaded.source.names())?;
    let steps = match job.loaded.program.front().parameters() {
        parameters @ [_, ..] if job.request.words.is_empty() => {
            let missing = parameters.join(", ");
            vec![remark(&format!("There is no trace, as no value was given for: {missing}"))]
        }
        _ => job.read_values().and_then(|()| first_steps(&job))?,
    };
    let Loaded { program, source, .. } = &job.loaded;
    let subtitle =
        std::iter::once(program.about().name).chain(job.request.words.iter().map(String::as_str));
    let stages = Stages::new(&job.loaded, job.shape()).texts(DEFAULT_DEPTH as usize);
    let page = Page {
        source,
        subtitle: subtitle.collect::<Vec<_>>().join("  "),
        picture: program.front().picture(),
        stages: stages.map_err(|error| refuse(*error))?,
        steps,
    };
    save::text(command.out.as_deref(), &page.html())
}

/// A step that has no place in the source.
fn remark(text: &str) -> Step {
    Step { text: text.to_owned(), place: Span::default() }
}

fn first_steps(job: &Job) -> Outcome<Vec<Step>> {
    let most = job.request.take.unwrap_or(DEFAULT_STEPS);
    let mut steps = Vec::new();
    let is_typed = stdio::INPUT.is_terminal();
    let input = if is_typed { Replay::of(io::empty()) } else { Replay::of(Impatient::default()) };
    let mut is_cut = false;
    let mut record = |text: &dyn Display, place| {
        is_cut = steps.len() == most;
        steps.extend((!is_cut).then(|| Step { text: abridged(text, LONGEST_STEP), place }));
        if is_cut { Err(Stop::Output(None)) } else { Ok(()) }
    };
    let Loaded { program, source, .. } = &job.loaded;
    let mut host = Output::new();
    let mut world = job.world(&mut host, Some(&input))?;
    let stop = program.front().steps(source, &mut world, &mut record).err();
    let failure =
        stop.and_then(|stop| program.explain(&stop, &world.places, job.request.max_memory));
    steps.push(match failure {
        Some(failure) if failure.is_limit => {
            remark("The run goes on, past what this page can show.")
        }
        Some(failure) => Step {
            text: render::text(&failure.diagnostic, None, false),
            place: failure.diagnostic.span().unwrap_or_default(),
        },
        None if is_cut => remark("The run goes on. `--take N` shows N steps."),
        None => remark("The run has ended."),
    });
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
                let input = io::BufReader::new(stdio::INPUT);
                input.bytes().map_while(Result::ok).try_for_each(|byte| sender.send(byte))
            });
            bytes
        });
        let ready = bytes.recv_timeout(INPUT_PATIENCE).into_iter().chain(bytes.try_iter());
        Ok(buffer.iter_mut().zip(ready).map(|(slot, byte)| *slot = byte).count())
    }
}
