//! pLucid as the driver sees it.

use std::path::Path;

use quartet_language::{About, Found, Front, Gives, Reading, Shell, Sink, Trace, World, describe};
use quartet_source::layout::Formatted;
use quartet_source::picture::Picture;
use quartet_source::{Diagnostic, Severity, Source, Span};
use quartet_streams::format::format;
use quartet_streams::net::Dialect;
use quartet_streams_data::{InputPort, Ports, Setup};
use quartet_values::{Datum, Fault, MemoryHost, Stop};

use crate::{Program, knots, reference, trace};

/// How many elements of the output a table follows, without `--take`.
const DEFAULT_ELEMENTS: usize = 10;

impl Program {
    /// Takes the world's files.
    pub fn ports(&self, world: &mut World) -> Ports {
        let mut file_for = |input: Option<&str>| {
            world.files.extract_if(.., |file| file.input.as_deref() == input).next()
        };
        let shared = file_for(None);
        let port = |(name, span): (&str, Span)| InputPort {
            name: name.to_owned(),
            span,
            file: file_for(Some(name)),
        };
        let inputs: Vec<InputPort> = self.inputs().map(port).collect();
        let filter = world.request.filter.clone();
        let sharers: Vec<&str> =
            inputs.iter().filter(|it| it.file.is_none()).map(|it| &*it.name).collect();
        if sharers.len() > 1 && !filter.read.is_table() {
            for (_, warning) in
                self.slips(Severity::Warning).filter(|(name, _)| sharers.contains(name))
            {
                world.outside.warn(
                    warning.note("it takes its values from those meant for the other inputs"),
                );
            }
        }
        Ports::new(Setup {
            inputs,
            shared,
            filter,
            header: self.header.clone(),
            has_commands: self.filter.is_some(),
            arguments: world.request.words.clone(),
            take: world.request.take,
            max_memory: world.request.max_memory,
            outside: world.outside.clone(),
        })
    }
}

/// Reads a file that the file `from` includes.
fn include(shell: &mut dyn Shell, from: &str, path: &str) -> Found<(Source, String)> {
    shell.read(&Path::new(from).parent().unwrap_or(Path::new("")).join(path))
}

impl Front for Program {
    fn about() -> &'static About {
        &const { About { is_filter: true, ..About::new("pLucid", "lucid", &[], Gives::Results) } }
    }

    fn read(Reading { source, rules, shell, diagnostics, .. }: &mut Reading) -> Option<Program> {
        let include = &mut |from: &str, path: &str| include(*shell, from, path);
        let program = crate::read(source, include, rules.strict, diagnostics)?;
        if let Some(span) = program.filter.filter(|_| !rules.allow_exec) {
            let error = Diagnostic::error("the program would run a shell command")
                .at(span, "this starts one");
            diagnostics.push(error.help("if you trust the program, give `--allow-exec`"));
            return None;
        }
        Some(program)
    }

    fn format(Reading { source, shell, diagnostics, .. }: &mut Reading) -> Option<Formatted> {
        let without_includes = source.clone();
        let include = &mut |from: &str, path: &str| include(*shell, from, path);
        let tokens = crate::written_tokens(source, include, diagnostics)?;
        Some(format(&without_includes, tokens, Dialect::PLucid))
    }

    fn picture(&self) -> Picture {
        self.picture()
    }

    fn inputs(&self) -> Vec<&str> {
        self.inputs().map(|(name, _)| name).collect()
    }

    fn interpret(&self, world: &mut World) -> Result<Option<Datum>, Stop> {
        let mut ports = self.ports(world);
        reference::run(self, &mut ports, world.host, world.request.max_memory).map(|()| None)
    }

    fn steps(&self, _: &Source, world: &mut World, sink: Sink) -> Result<(), Stop> {
        let mut ports = self.ports(world);
        trace::steps(self, &mut ports, &mut MemoryHost::default(), world.request.max_memory, sink)
    }

    fn table(&self, source: &Source, world: &mut World) -> Option<Trace> {
        let mut ports = self.ports(world);
        let elements = world.request.take.unwrap_or(DEFAULT_ELEMENTS);
        let host = &mut MemoryHost::default();
        Some(trace::trace(self, source, &mut ports, host, world.request.max_memory, elements))
    }

    fn explain(&self, fault: &Fault, place: u64, _: &[u64]) -> Diagnostic {
        let error = describe(fault, Span::unpack(place));
        match (fault, self.suspect_search) {
            (Fault::Circular | Fault::DependsOnItself(_), Some(search)) => {
                knots::blame_grouping(error, search)
            }
            _ => error,
        }
    }
}
