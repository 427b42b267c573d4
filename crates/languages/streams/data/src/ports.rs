//! The inputs of a run, its output, and the commands that it starts.

use std::io::{self, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use quartet_source::{Diagnostic, Span};
use quartet_values::{Command, Datum, Fault, Host, Outside, Stop, Value};

use crate::Primitive;
use crate::print::Line;
use crate::source::Source;

/// How long a command has to answer, before it is fed an element that may have to wait for input.
const GRACE: Duration = Duration::from_millis(100);

pub struct InputPort {
    pub name: String,
    /// Where the program first names it.
    pub place: u64,
    /// Its own file, with that file's name.
    pub file: Option<(String, Box<dyn Read>)>,
}

pub struct Setup {
    pub inputs: Vec<InputPort>,
    pub is_by_character: bool,
    pub is_raw: bool,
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
    taken: u64,
    has_ended: bool,
    /// A value that has been looked at, and not taken.
    ahead: Option<Datum>,
    feed: Option<Feed>,
}

/// What goes to a command.
struct Feed {
    /// `None` once it is closed.
    input: Option<Box<dyn Write>>,
    is_ready: Rc<dyn Fn(Duration) -> bool>,
    is_raw: bool,
    is_in_step: bool,
    sent: u64,
}

pub struct Ports {
    readers: Vec<Reader>,
    /// Each with its name. The first is standard input.
    sources: Vec<(String, Source)>,
    is_typed: bool,
    pub is_raw: bool,
    arguments: Vec<String>,
    /// How many more values may be written.
    pub room: usize,
    has_warned: bool,
    max_memory: usize,
    outside: Rc<dyn Outside>,
    line: Line,
}

impl Reader {
    fn new(name: String, place: u64, source: usize, feed: Option<Feed>) -> Reader {
        Reader { name, place, source, taken: 0, has_ended: false, ahead: None, feed }
    }
}

impl Ports {
    /// The inputs are the first readers, in their order.
    pub fn new(setup: Setup) -> Ports {
        let Setup { inputs, is_by_character, is_raw, arguments, take, max_memory, outside } = setup;
        let mut sources =
            vec![("standard input".to_owned(), Source::new(outside.stdin(), is_by_character))];
        let readers = inputs.into_iter().map(|InputPort { name, place, file }| {
            let source = if file.is_some() { sources.len() } else { 0 };
            sources.extend(file.map(|(name, file)| (name, Source::new(file, is_by_character))));
            Reader::new(name, place, source, None)
        });
        let readers = readers.collect();
        let room = take.unwrap_or(usize::MAX);
        let line = Line(String::new(), max_memory / 4);
        Ports {
            readers,
            sources,
            is_typed: outside.is_typed(),
            is_raw,
            arguments,
            room,
            has_warned: false,
            max_memory,
            outside,
            line,
        }
    }

    pub fn apply(
        &self,
        primitive: Primitive,
        operands: &[Datum],
        place: u64,
    ) -> Result<Datum, Stop> {
        primitive.apply(operands, place, &self.arguments, self.max_memory)
    }

    /// Whether each read must wait to be demanded, for the sake of its prompt.
    pub fn is_prompted(&self, reader: usize) -> bool {
        self.is_typed && self.readers[reader].source == 0
    }

    /// Fills the room with the reader's next values, while they are at hand and short integers or characters.
    /// Returns how many those were.
    #[inline]
    pub fn immediates(&mut self, reader: usize, room: &mut [Value]) -> usize {
        let is_prompted = self.is_prompted(reader);
        let reader = &mut self.readers[reader];
        if is_prompted || reader.has_ended || reader.ahead.is_some() {
            return 0;
        }
        let count = self.sources[reader.source].1.immediates(room);
        reader.taken += count as u64;
        count
    }

    /// Whether the reader's next value has arrived.
    pub fn is_at_hand(&mut self, reader: usize) -> bool {
        let reader = &mut self.readers[reader];
        if reader.ahead.is_none() {
            reader.ahead = if reader.has_ended {
                Some(Datum::End)
            } else {
                self.sources[reader.source].1.value(reader.place)
            };
        }
        reader.ahead.is_some()
    }

    fn fill(&mut self, reader: usize, host: &mut dyn Host) -> Result<(), Stop> {
        let Reader { source, place, .. } = self.readers[reader];
        let (name, source) = &mut self.sources[source];
        host.flush()?;
        source.fill().map_err(|error| {
            Fault::FileUnreadable { name: name.clone(), cause: error.to_string() }.at(place)
        })?;
        if source.bytes_held() > self.max_memory { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    /// The reader's next value.
    pub fn read(&mut self, reader: usize, host: &mut dyn Host) -> Result<Datum, Stop> {
        if self.is_prompted(reader) && !self.readers[reader].has_ended {
            host.flush()?;
            let Reader { name, taken, .. } = &self.readers[reader];
            self.outside.prompt(&format!("{name}({taken}): "));
        }
        while !self.is_at_hand(reader) {
            self.fill(reader, host)?;
        }
        let reader = &mut self.readers[reader];
        let value = reader.ahead.take().unwrap_or(Datum::End);
        reader.taken += 1;
        reader.has_ended = matches!(value, Datum::End);
        Ok(value)
    }

    /// Counts a value as written, and returns whether more is wanted.
    #[inline]
    pub fn count_out(&mut self) -> bool {
        self.room -= 1;
        self.room > 0
    }

    /// Returns whether more is wanted.
    pub fn write(&mut self, value: &Datum, host: &mut dyn Host) -> Result<bool, Stop> {
        match value {
            Datum::End => return Ok(false),
            Datum::Error(place) if !std::mem::replace(&mut self.has_warned, true) => {
                host.flush()?;
                let reader = self.readers.iter().find(|reader| reader.place == *place);
                let misfit =
                    reader.and_then(|reader| self.sources[reader.source].1.first_misfit.as_deref());
                self.outside.warn(first_error(*place, misfit));
            }
            _ => {}
        }
        host.write(self.line.of(value, self.is_raw)?)?;
        Ok(self.count_out())
    }

    /// Starts a command, and returns the number of the reader of its output. For operands that are not
    /// strings it returns `eod` or `error` instead.
    pub fn start(&mut self, command: Datum, options: Datum, place: u64) -> Result<Datum, Stop> {
        let (Datum::Text(command), Datum::Text(options)) = (&command, &options) else {
            return self.apply(Primitive::Join, &[command, options], place);
        };
        let failure = |error: io::Error| Fault::CommandNotStarted(error.to_string()).at(place);
        let Command { input, output, is_ready } = self.outside.start(command).map_err(failure)?;
        let input = Some(input).filter(|_| !options.contains('i'));
        let is_raw = options.contains('s');
        let is_in_step = options.contains('p');
        let feed = Feed { input, is_ready, is_raw, is_in_step, sent: 0 };
        self.readers.push(Reader::new(command.to_string(), place, self.sources.len(), Some(feed)));
        self.sources.push((command.to_string(), Source::new(output, options.contains('c'))));
        Ok(Datum::Integer((self.readers.len() - 1).into()))
    }

    /// Whether the command is to be sent an element before its output is read.
    pub fn is_hungry(&mut self, reader: usize, host: &mut dyn Host) -> Result<bool, Stop> {
        let mut grace = Duration::ZERO;
        let has_input = self.readers.first().is_some_and(|first| first.feed.is_none());
        if has_input && self.sources[0].1.has_run_dry() {
            host.flush()?;
            grace = GRACE;
        }
        while let Reader { feed: Some(feed), taken, has_ended: false, .. } = &self.readers[reader]
            && let Feed { input: Some(_), is_in_step, sent, is_ready, .. } = feed
        {
            if *is_in_step {
                return Ok(sent <= taken);
            }
            let is_ready = Rc::clone(is_ready);
            if self.is_at_hand(reader) {
                break;
            } else if !is_ready(grace) {
                self.sources[0].1.is_trickling &= grace.is_zero();
                return Ok(true);
            }
            self.fill(reader, host)?;
        }
        Ok(false)
    }

    pub fn feed(&mut self, reader: usize, value: &Datum) -> Result<(), Stop> {
        let Some(feed) = &mut self.readers[reader].feed else { return Ok(()) };
        let line = self.line.of(value, feed.is_raw)?;
        feed.sent += 1;
        // A command may stop reading, and still have more to say.
        feed.input.take_if(|input| {
            matches!(value, Datum::End) || input.write_all(line.as_bytes()).is_err()
        });
        Ok(())
    }
}

/// The warning for the first `error` that is printed. If it arose in an input, `misfit` is the first text there
/// that was no value.
fn first_error(place: u64, misfit: Option<&str>) -> Diagnostic {
    let cause = match misfit {
        Some(text) if text.contains('\0') => {
            "the input holds a NUL: if it is UTF-16, save it with a byte-order mark, or as UTF-8"
        }
        Some(text) => &format!("the input holds `{}`, which is no value", text.escape_default()),
        None => {
            "an operand of the wrong kind or out of range makes one, and so does input that is no value"
        }
    };
    Diagnostic::warning("the output holds an `error`, which is printed as `?`")
        .at(Span::unpack(place), "it arose here")
        .note(cause)
        .help("test for it with `iserror`. Later ones are not reported")
}
