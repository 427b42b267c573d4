//! The inputs of a run, its output, and the commands that it starts.

mod commands;
mod errors;

use std::collections::VecDeque;
use std::rc::Rc;

use commands::Feed;
use quartet_language::InputFile;
use quartet_language::filter::{Filter, Write};
use quartet_source::render::excerpt;
use quartet_source::{Diagnostic, Span};
use quartet_values::{Datum, Fault, Host, Outside, Stop};
use rustc_hash::FxHashMap;

use crate::causes::Cause;
use crate::input::cell::{Cell, Column, Origin};
use crate::input::{Demand, Sink, Source, Wanted};
use crate::output::Printer;
use crate::view::{View, Viewed};
use crate::{Context, Primitive};

pub struct InputPort {
    pub name: String,
    /// Where the program first names it.
    pub span: Span,
    pub file: Option<InputFile>,
}

pub struct Setup {
    pub inputs: Vec<InputPort>,
    /// What takes the place of standard input.
    pub shared: Option<InputFile>,
    pub filter: Filter,
    /// The names of the output's columns, if the program gives them any.
    pub header: Vec<String>,
    pub has_commands: bool,
    pub arguments: Vec<String>,
    pub take: Option<usize>,
    pub max_memory: usize,
    pub outside: Rc<dyn Outside>,
}

/// An input, or the output of a command.
struct Reader {
    name: String,
    place: u64,
    source: usize,
    column: Column,
    taken: u64,
    has_ended: bool,
    /// Whether no one could tell that it has taken elements before they were demanded.
    may_read_ahead: bool,
    /// Whether its source never keeps it waiting.
    is_at_hand: bool,
    /// Values that have left the source, and have not been asked for.
    ahead: VecDeque<Datum>,
    feed: Option<Feed>,
}

pub struct Ports {
    readers: Vec<Reader>,
    /// The first is the one that the inputs share.
    sources: Vec<Source>,
    is_table: bool,
    is_prompted: bool,
    pub context: Context,
    pub printer: Printer,
    /// What is printed before the first element. `None` once the output has begun.
    header: Option<Vec<String>>,
    /// How many more values may be written.
    pub room: usize,
    is_endless: bool,
    warnings: Vec<Diagnostic>,
    has_printed_error: bool,
    has_lost_real: bool,
    /// The origin of each string that [`read`](Self::read) has given, by its address. Its reader keeps them all.
    origins: FxHashMap<*const u8, (Rc<str>, Origin)>,
    outside: Rc<dyn Outside>,
}

impl Reader {
    fn new(name: String, place: u64, source: usize) -> Reader {
        Reader {
            name,
            place,
            source,
            column: Column::default(),
            taken: 0,
            has_ended: false,
            may_read_ahead: false,
            is_at_hand: false,
            ahead: VecDeque::new(),
            feed: None,
        }
    }
}

impl Ports {
    /// The inputs are the first readers, in their order.
    pub fn new(setup: Setup) -> Ports {
        let Setup { inputs, shared, filter, max_memory, outside, .. } = setup;
        let is_table = filter.read.is_table();
        let is_prompted = shared.is_none() && outside.is_typed() && !is_table;
        let named =
            |file: InputFile| (format!("`{}`", excerpt(&file.path).escape_debug()), file.reader);
        let is_shared_at_hand = shared.as_ref().is_some_and(|file| file.is_at_hand);
        let shared = shared.map_or_else(|| ("standard input".to_owned(), outside.stdin()), named);
        let mut files = vec![(shared, Vec::new())];
        let sharers = inputs.iter().filter(|input| input.file.is_none()).count();
        let mut readers = Vec::new();
        for (reader, InputPort { name, span, file }) in inputs.into_iter().enumerate() {
            let source = if file.is_some() { files.len() } else { 0 };
            let is_at_hand = file.as_ref().map_or(is_shared_at_hand, |file| file.is_at_hand);
            files.extend(file.map(|file| (named(file), Vec::new())));
            let column = Column::new(filter.decimal, filter.text.contains(&name));
            let chosen = filter.columns.iter().find(|(own, _)| *own == name).map(|it| it.1.clone());
            files[source].1.push(Wanted { reader, name: name.clone(), span, chosen, column });
            let is_private = source > 0 || is_table || sharers == 1 && !is_prompted;
            let may_read_ahead = is_private && !setup.has_commands;
            readers.push(Reader {
                column,
                may_read_ahead,
                is_at_hand,
                ..Reader::new(name, span.pack(), source)
            });
        }
        let sources = files
            .into_iter()
            .map(|((name, file), wanted)| Source::new(name, file, &filter, wanted));
        let context = Context {
            arguments: setup.arguments,
            decimal: filter.decimal,
            ..Context::new(max_memory)
        };
        Ports {
            readers,
            sources: sources.collect(),
            is_table,
            is_prompted,
            context,
            printer: Printer::new(filter.write, filter.is_raw, max_memory / 4),
            header: Some(setup.header),
            room: setup.take.unwrap_or(usize::MAX),
            is_endless: setup.take.is_none(),
            warnings: Vec::new(),
            has_printed_error: false,
            has_lost_real: false,
            origins: FxHashMap::default(),
            outside,
        }
    }

    /// On values that [`read`](Self::read) may have given.
    pub fn apply(
        &mut self,
        primitive: Primitive,
        operands: &[Datum],
        place: u64,
    ) -> Result<Datum, Stop> {
        let result = primitive.apply(operands, place, &mut self.context)?;
        let origin = |ports: &Ports, position: usize| match &operands[position] {
            Datum::Text(text) => ports.origins.get(&text.as_ptr()).map(|&(_, origin)| origin),
            _ => None,
        };
        Ok(self.with_cause(primitive, operands, place, result, origin))
    }

    /// The result of an operator. If that is an error which a cell has caused, it will tell which. `origin` gives
    /// that of the operand at a position.
    pub fn with_cause(
        &mut self,
        primitive: Primitive,
        operands: &[Datum],
        place: u64,
        result: Datum,
        origin: impl FnOnce(&Ports, usize) -> Option<Origin>,
    ) -> Datum {
        if result == Datum::Error(place)
            && let position = primitive.culprit(operands)
            && let (Datum::Text(text), Some(origin)) = (&operands[position], origin(self, position))
        {
            return Datum::Error(self.error_of_cell(place, origin, text));
        }
        result
    }

    /// An error at the place, for which this cell is to blame.
    pub fn error_of_cell(&mut self, place: u64, origin: Origin, text: &str) -> u64 {
        self.context.causes.add(place, Cause::cell(origin, text))
    }

    /// The readers that are given elements whenever this one is, itself included.
    pub fn in_step_with(&self, reader: usize) -> impl Iterator<Item = usize> {
        let source = self.readers[reader].source;
        let is_table = self.is_table && self.readers[reader].feed.is_none();
        let others = if is_table { 0..self.readers.len() } else { reader..reader + 1 };
        others.filter(move |&other| self.readers[other].source == source)
    }

    /// Gets more text for the reader, if that cannot be seen and little is left. Returns whether it did.
    pub fn read_ahead(&mut self, reader: usize) -> bool {
        let Reader { source, may_read_ahead, is_at_hand, .. } = self.readers[reader];
        let arrived = &mut self.sources[source].arrived;
        may_read_ahead && is_at_hand && arrived.is_low() && arrived.fill().is_ok()
    }

    /// Gives the sink up to `most` elements that are at hand, and returns how many. If the first `is_needed` and none
    /// is at hand, the caller must [`wait`](Self::wait). Either way it must then [`warn`](Self::warn).
    #[inline]
    pub fn take(
        &mut self,
        number: usize,
        most: usize,
        is_needed: bool,
        sink: &mut impl Sink,
    ) -> Result<usize, Stop> {
        let reader = &mut self.readers[number];
        let most = if reader.may_read_ahead { most } else { usize::from(is_needed) };
        let waiting = reader.ahead.pop_front();
        let count = if waiting.is_some() || reader.has_ended && !self.is_table {
            reader.has_ended |= matches!(waiting, Some(Datum::End));
            sink.put(number, Cell::Other(waiting.unwrap_or(Datum::End))).map(|()| 1)?
        } else if most > 0 {
            let Reader { place, column, has_ended, .. } = reader;
            let warnings = &mut self.warnings;
            let demand =
                Demand { reader: number, place: *place, column, most, is_needed, warnings };
            self.sources[reader.source].take(demand, &mut Ending { sink, has_ended })?
        } else {
            0
        };
        reader.taken += count as u64;
        Ok(count)
    }

    /// Asks for the reader's next element, if a person types them.
    pub fn prompt(&mut self, reader: usize, host: &mut dyn Host) -> Result<(), Stop> {
        let Reader { name, taken, source, has_ended, .. } = &self.readers[reader];
        if self.is_prompted && *source == 0 && !has_ended {
            host.flush()?;
            self.outside.prompt(&format!("{name}({taken}): "));
        }
        Ok(())
    }

    /// Until more text has arrived for the reader.
    pub fn wait(&mut self, reader: usize, host: &mut dyn Host) -> Result<(), Stop> {
        let Reader { source, place, .. } = self.readers[reader];
        let arrived = &mut self.sources[source].arrived;
        host.flush()?;
        arrived.fill().map_err(|error| {
            let name = arrived.name.trim_matches('`').to_owned();
            Fault::FileUnreadable { name, cause: error.to_string() }.at(place)
        })?;
        if arrived.bytes_held() > self.context.max_memory { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    /// Gives the warnings that reading has drawn, after what has been printed.
    #[inline]
    pub fn warn(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        if !self.warnings.is_empty() {
            host.flush()?;
            self.warnings.drain(..).for_each(|warning| self.outside.warn(warning));
        }
        Ok(())
    }

    /// Takes the reader's next value from its source, if that is at hand, and keeps it until it is asked for.
    fn look_ahead(&mut self, reader: usize) -> Result<bool, Stop> {
        let mut taken = Vec::new();
        if self.readers[reader].ahead.is_empty() {
            let mut sink = |reader: usize, cell: Cell| {
                let origin = if let Cell::Text(_, origin) = cell { Some(origin) } else { None };
                taken.push((reader, Datum::from(cell), origin));
                Ok(())
            };
            self.readers[reader].taken -= self.take(reader, 1, true, &mut sink)? as u64;
        }
        for (reader, value, origin) in taken {
            if let (Datum::Text(text), Some(origin)) = (&value, origin) {
                self.origins.insert(text.as_ptr(), (text.clone(), origin));
            }
            self.readers[reader].ahead.push_back(value);
        }
        Ok(!self.readers[reader].ahead.is_empty())
    }

    /// The reader's next value. This is the reference engine's way to read.
    pub fn read(&mut self, reader: usize, host: &mut dyn Host) -> Result<Datum, Stop> {
        self.prompt(reader, host)?;
        while !self.look_ahead(reader)? {
            self.wait(reader, host)?;
        }
        self.warn(host)?;
        self.readers[reader].taken += 1;
        Ok(self.readers[reader].ahead.pop_front().unwrap_or(Datum::End))
    }

    /// Whether the next value that is written is the first.
    #[inline]
    pub fn is_unbegun(&self) -> bool {
        self.header.is_some()
    }

    /// Refuses the program, before it prints anything, if a table lacks its columns. Then prints the header.
    #[cold]
    fn begin(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        for reader in 0..self.readers.len() {
            while !self.sources[self.readers[reader].source].open()? {
                self.wait(reader, host)?;
            }
        }
        let names = self.header.take().unwrap_or_default();
        if self.printer.is_table() && !names.is_empty() {
            host.write(
                self.printer.line(&Datum::list(names.iter().map(|name| Datum::symbol(name))))?,
            )?;
        }
        Ok(())
    }

    /// Returns whether more is wanted.
    pub fn write(&mut self, value: &impl Viewed, host: &mut dyn Host) -> Result<bool, Stop> {
        if self.is_unbegun() {
            self.begin(host)?;
        }
        let may_hold_real = match value.view() {
            View::End => return Ok(false),
            View::Error(error) => self.meet_error(error, host).map(|()| false)?,
            View::Real(real) => real.abs() < 1e-5,
            other => matches!(other, View::List | View::Map),
        };
        self.printer.line(value)?;
        if may_hold_real
            && self.printer.format == Write::Values
            && !self.has_lost_real
            && let Some(real) = self.printer.lost_real(value)
        {
            self.has_lost_real = true;
            self.warnings.push(errors::lost_real(real));
            self.warn(host)?;
        }
        host.write(self.printer.latest())?;
        self.room -= 1;
        Ok(self.room > 0)
    }
}

/// A sink that notes when it is given `eod`.
struct Ending<'a, S> {
    sink: &'a mut S,
    has_ended: &'a mut bool,
}

impl<S: Sink> Sink for Ending<'_, S> {
    #[inline(always)]
    fn put(&mut self, reader: usize, cell: Cell) -> Result<(), Stop> {
        if let Cell::Other(Datum::End) = cell {
            *self.has_ended = true;
        }
        self.sink.put(reader, cell)
    }
}
