//! A run of the reference engine as a series of steps, each with its place in the source.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Read};

use quartet_driver::Program;
use quartet_fcl::reference::State;
use quartet_flic::reference::{Observer, Run};
use quartet_jolt::{Places, reference as secd};
use quartet_lucid::plucid;
use quartet_runtime::printer::{self, Style};
use quartet_runtime::{Host, MemoryHost, Stop};
use quartet_source::Span;

use crate::exit::Outcome;
use crate::job::{self, Job, Stdin};
use crate::ports;

/// It can end the run.
pub type Sink<'a> = &'a mut dyn FnMut(&dyn Display, Span) -> Result<(), Stop>;

/// Returns what ended the run, which is [`Stop::Output`] without a cause if nothing went wrong.
pub fn follow(job: &Job, stdin: Stdin, max_memory: usize, sink: Sink) -> Outcome<(Stop, Places)> {
    let (input, mut places) =
        (job.loaded.program.input(&job.words, stdin(), max_memory), Places::default());
    let result = match &job.loaded.program {
        Program::Fcl(program) => {
            let mut state =
                State::new(program, &quartet_driver::arguments::data(&job.arguments), max_memory);
            let mut result = sink(&state, state.span());
            while result.is_ok() && !state.has_halted() {
                result = state.step().and_then(|()| sink(&state, state.span()));
            }
            result
        }
        Program::Lucid(checked) => {
            quartet_lucid::trace::steps(&checked.program, input, max_memory, &mut |text, span| {
                sink(&text, span)
            })
        }
        Program::PLucid(program) => {
            let mut ports = ports::open(program, job, stdin())?;
            plucid::trace::steps(
                program,
                &mut ports,
                &mut MemoryHost::default(),
                max_memory,
                &mut |text, span| sink(&text, span),
            )
        }
        Program::Flic(program) => {
            let lines = RefCell::new(Lines {
                sink,
                printed: String::new(),
                quote: printer::string_literal,
            });
            let observer: Observer = &mut |line, span| lines.borrow_mut().step(&line, span);
            let (host, observer) =
                (&mut TracedHost(&lines, stdin), Some((observer, &job.loaded.source)));
            let run = Run {
                arguments: &job.arguments,
                host,
                style: Style::default(),
                max_memory,
                observer,
            };
            let result = quartet_flic::reference::run(program, run);
            lines.borrow_mut().show_printed().and(result)
        }
        Program::Jolt(program, arguments) => {
            let lines = RefCell::new(Lines {
                sink,
                printed: String::new(),
                quote: quartet_jolt::string_literal,
            });
            let host = &mut TracedHost(&lines, stdin);
            let mut machine = secd::Machine::new(
                program,
                secd::Surroundings { arguments, input, host, take: None, max_memory },
            );
            let (mut stepped, mut span) = (Ok("0"), Span::default());
            let stop = loop {
                span = machine.span().unwrap_or(span);
                match stepped.and_then(|rule| {
                    lines
                        .borrow_mut()
                        .step(&format_args!("{:7}{machine}", format!("({rule})")), span)
                }) {
                    Ok(()) => stepped = machine.step(),
                    Err(stop) => break stop,
                }
            };
            places = std::mem::take(&mut machine.places);
            lines.borrow_mut().show_printed().and(Err(stop))
        }
    };
    Ok((result.err().unwrap_or(Stop::Output(None)), places))
}

/// The steps, and between them what the program prints.
struct Lines<'a> {
    sink: Sink<'a>,
    /// The output that has not been shown.
    printed: String,
    /// Writes a text as a string of the language.
    quote: fn(&str) -> String,
}

impl Lines<'_> {
    fn step(&mut self, line: &dyn Display, span: Span) -> Result<(), Stop> {
        self.show_printed()?;
        (self.sink)(line, span)
    }

    /// This counts as a step, since a list that is its own tail is printed without any reduction.
    fn show_printed(&mut self) -> Result<(), Stop> {
        let printed = std::mem::take(&mut self.printed);
        if printed.is_empty() {
            return Ok(());
        }
        (self.sink)(&format_args!("prints {}", (self.quote)(&printed)), Span::default())
    }
}

struct TracedHost<'a, 's>(&'a RefCell<Lines<'s>>, Stdin<'a>);

impl Host for TracedHost<'_, '_> {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        const LONGEST: usize = 80;
        let mut lines = self.0.borrow_mut();
        lines.printed.push_str(text);
        if lines.printed.len() > LONGEST { lines.show_printed() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.0.borrow_mut().show_printed()?;
        crate::console::flush().map_err(|_| Stop::Output(None))
    }

    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        job::open(name, self.1)
    }
}
