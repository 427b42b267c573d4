//! Connects a pLucid program to its input files, the terminal and the commands that it starts.

use std::fs::File;
use std::io::{self, IsTerminal, Read};

use quartet_lucid::plucid::Program;
use quartet_runtime::streams::{Command, Outside, Ports, Setup};
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Source, Span};

use crate::console::{self, refuse};
use crate::exit::Outcome;
use crate::job::Job;

/// Without a source it gives no warning.
struct Terminal<'a>(Option<&'a Source>);

impl Outside for Terminal<'_> {
    fn prompt(&mut self, input: &str, time: u64) {
        console::tell(&format!("{input}({time}): "));
    }

    fn warn(&mut self, place: u64, misfit: Option<&str>) {
        let cause = match misfit {
            Some(text) if text.contains('\0') => {
                "the input holds a NUL: if it is UTF-16, save it with a \
                 byte-order mark, or as UTF-8"
                    .into()
            }
            Some(text) => format!("the input holds `{}`, which is no value", text.escape_default()),
            None => "an operand of the wrong kind or out of range makes one, and so does \
                     input that is no value"
                .into(),
        };
        let warning = Diagnostic::warning("the output holds an `error`, which is printed as `?`")
            .at(Span::unpack(place), "it arose here")
            .note(cause)
            .help("test for it with `iserror`. Later ones are not reported");
        self.0.inspect(|source| console::report(&warning, Some(source)));
    }

    fn start(&mut self, command: &str) -> io::Result<Command> {
        crate::subprocess::start(command)
    }
}

pub fn open<'a>(program: &Program, job: &'a Job, stdin: Box<dyn Read>) -> Outcome<Ports<'a>> {
    let (invocation, mut inputs) = (job.invocation, program.ports());
    for (name, path) in &invocation.filter.inputs {
        let Some(input) = inputs.iter_mut().find(|input| input.name == *name) else {
            return Err(refuse(not_an_input(program, name)));
        };
        if input.file.is_some() {
            return Err(refuse(
                Diagnostic::error(format!("the input `{name}` is given two files"))
                    .help("leave out one `--input`"),
            ));
        }
        input.file = file(path)
            .map_err(|error| refuse(crate::load::unreadable(path.as_ref(), &error)))?
            .map(|file| (path.clone(), file));
    }
    Ok(Ports::new(Setup {
        inputs,
        stdin,
        is_typed: job.is_talkative && io::stdin().is_terminal(),
        is_by_character: invocation.filter.char_input,
        is_raw: invocation.filter.raw_output,
        arguments: job.words.clone(),
        take: invocation.take,
        max_memory: job.options.max_memory,
        outside: Box::new(Terminal(job.is_talkative.then_some(&job.loaded.source))),
    }))
}

/// `None` for standard input.
fn file(path: &str) -> io::Result<Option<Box<dyn Read>>> {
    match (path != "-").then(|| File::open(path)).transpose()? {
        Some(file) if file.metadata()?.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Some(file) => Ok(Some(Box::new(file))),
        None => Ok(None),
    }
}

fn not_an_input(program: &Program, name: &str) -> Diagnostic {
    let names: Vec<&str> = program.inputs().map(|(name, _)| name).collect();
    let error = Diagnostic::error(format!("`{name}` is not an input of the program"));
    let error = error.note(if names.is_empty() {
        "it has none".to_owned()
    } else {
        format!("its inputs are: {}", names.join(", "))
    });
    error.suggest(nearest(name, names), "name a variable that the program uses and does not define")
}
