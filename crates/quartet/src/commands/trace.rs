//! `quartet trace`.

use std::cell::RefCell;
use std::io::{self, Read};

use quartet_fcl::reference::State;
use quartet_flic::reference::{Observer, Run};
use quartet_jolt::reference as secd;
use quartet_lucid::plucid;
use quartet_lucid::trace::Trace;
use quartet_runtime::printer::{Style, escaped};
use quartet_runtime::{Host, Input, MemoryHost, Stop};
use quartet_source::{Diagnostic, Severity};

use crate::cli::{Invocation, Options};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Program};
use crate::{console, failure, ports, stream};

/// A Lucid table is printed when it is whole, so without `--take` it must still end somewhere.
const DEFAULT_ROWS: usize = 10_000;
const DEFAULT_ELEMENTS: usize = 10;

pub fn trace(command: &Invocation, options: &Options) -> Outcome {
    let (loaded, words) = load::invocation(command, options)?;
    let failed = |stop| failure::report(&stop, &loaded, options.max_memory);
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
        Program::Flic(program) => {
            let arguments = load::flic_arguments(&words, options.strict)?;
            let lines = RefCell::new(Lines::new(command, flic_string));
            let observer: Observer = &mut |line| lines.borrow_mut().step(line);
            let observer = Some((observer, &loaded.source));
            let run = Run {
                arguments: &arguments,
                host: &mut TracedHost(&lines),
                style: Style::default(),
                max_memory: options.max_memory,
                observer,
            };
            let result = quartet_flic::reference::run(program, run);
            lines.borrow_mut().finish(result, failed)
        }
        Program::Jolt(program, arguments) => {
            let lines = RefCell::new(Lines::new(command, quartet_jolt::string_literal));
            let (host, max_memory) = (&mut TracedHost(&lines), options.max_memory);
            let input = Input::between_spaces(io::stdin(), max_memory);
            let mut machine = secd::Machine::new(
                program,
                secd::Surroundings { arguments, input, host, take: None, max_memory },
            );
            let mut stepped = Ok("0");
            let stop = loop {
                match stepped.and_then(|rule| {
                    lines.borrow_mut().step(&format!("{:7}{machine}", format!("({rule})")))
                }) {
                    Ok(()) => stepped = machine.step(),
                    Err(stop) => break stop,
                }
            };
            lines.borrow_mut().finish(Err(stop), |stop| {
                failure::report_among(&machine.places, &stop, &loaded, max_memory)
            })
        }
        Program::Lucid(checked) => {
            let (input, _) = load::lucid_input(&words, options.max_memory);
            let rows = command.take.unwrap_or(DEFAULT_ROWS);
            let trace =
                quartet_lucid::trace::trace(&checked.program, input, options.max_memory, rows);
            let note =
                Diagnostic::new(Severity::Note, format!("the trace stops after {rows} rows"));
            tables(
                trace,
                command.take.is_none().then(|| note.help("`--take N` gives N rows")),
                failed,
            )
        }
        Program::PLucid(program) => {
            let mut ports = ports::open(program, &loaded.source, command, &words, options)?;
            let (host, elements) =
                (&mut MemoryHost::default(), command.take.unwrap_or(DEFAULT_ELEMENTS));
            let trace = plucid::trace::trace(
                program,
                &loaded.source,
                &mut ports,
                host,
                options.max_memory,
                elements,
            );
            let note =
                Diagnostic::new(Severity::Note, "the trace shows only the first part of the run");
            tables(
                trace,
                command
                    .take
                    .is_none()
                    .then(|| note.help("`--take N` follows N elements of the output")),
                failed,
            )
        }
    }
}

/// Prints a Lucid trace, with the note if it is cut.
fn tables(trace: Trace, note: Option<Diagnostic>, failed: impl FnOnce(Stop) -> Exit) -> Outcome {
    console::print(trace.text).and_then(|()| console::flush())?;
    note.filter(|_| trace.is_cut).inspect(|note| console::report(note, None));
    trace.stop.map_or(Ok(()), |stop| Err(failed(stop)))
}

fn flic_string(text: &str) -> String {
    let each = text.chars().map(|character| match character {
        ' ' => " ".into(),
        '"' => "#\"".into(),
        _ => escaped(character),
    });
    format!("\"{}\"", each.collect::<String>())
}

/// The lines of a trace: its steps, and between them what the program prints.
struct Lines {
    /// How many more steps to show.
    left: usize,
    /// The output that has not been shown.
    printed: String,
    /// Why the trace was ended.
    exit: Exit,
    /// Writes a text as a string of the language.
    quote: fn(&str) -> String,
}

impl Lines {
    fn new(command: &Invocation, quote: fn(&str) -> String) -> Lines {
        Lines {
            left: command.take.unwrap_or(usize::MAX),
            printed: String::new(),
            exit: Exit::Done,
            quote,
        }
    }

    fn finish(&mut self, result: Result<(), Stop>, failed: impl FnOnce(Stop) -> Exit) -> Outcome {
        match self.show_printed().and(result) {
            Err(Stop::Output(None)) => console::flush().and(Err(self.exit)),
            result => result.map_err(failed),
        }
    }

    fn line(&mut self, line: &str) -> Result<(), Stop> {
        console::print(format_args!("{line}\n")).map_err(|exit| {
            self.exit = exit;
            Stop::Output(None)
        })
    }

    fn step(&mut self, line: &str) -> Result<(), Stop> {
        self.show_printed()?;
        self.left = self.left.checked_sub(1).ok_or(Stop::Output(None))?;
        self.line(line)
    }

    /// This counts as a step, since a list that is its own tail is printed without any reduction.
    fn show_printed(&mut self) -> Result<(), Stop> {
        let printed = std::mem::take(&mut self.printed);
        if printed.is_empty() {
            return Ok(());
        }
        self.step(&format!("prints {}", (self.quote)(&printed)))
    }
}

struct TracedHost<'a>(&'a RefCell<Lines>);

impl Host for TracedHost<'_> {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        const LONGEST: usize = 80;
        let mut lines = self.0.borrow_mut();
        lines.printed.push_str(text);
        if lines.printed.len() > LONGEST { lines.show_printed() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.0.borrow_mut().show_printed()?;
        console::flush().map_err(|_| Stop::Output(None))
    }

    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        stream::open(name)
    }
}
