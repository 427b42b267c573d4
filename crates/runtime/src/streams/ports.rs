//! The inputs of a run, its output, and the commands that it starts.

use std::io::{self, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use super::print::Line;
use super::source::Source;
use super::{Data, Primitive, layout};
use crate::outbox::{LANE, Writer};
use crate::{Fault, Host, Stop, Value};

/// How long a command has to answer, before it is fed an element that may have to wait for input.
const GRACE: Duration = Duration::from_millis(100);

/// What only whoever runs the program can do.
pub trait Outside {
    /// Asks for an element of an input that is typed.
    fn prompt(&mut self, input: &str, time: u64);

    /// The first `error` is about to be printed. It arose at this place. If that is an input's, `misfit` is the
    /// first text there that was no value.
    fn warn(&mut self, place: u64, misfit: Option<&str>);

    fn start(&mut self, command: &str) -> io::Result<Command>;
}

/// A command that is running.
pub struct Command {
    pub input: Box<dyn Write>,
    pub output: Box<dyn Read>,
    /// Whether a read of the output would return at once. It waits for that up to so long.
    pub is_ready: Rc<dyn Fn(Duration) -> bool>,
}

pub struct InputPort<'a> {
    pub name: String,
    /// Where the program first names it.
    pub place: u64,
    /// Its own file, with that file's name.
    pub file: Option<(String, Box<dyn Read + 'a>)>,
}

pub struct Setup<'a> {
    pub inputs: Vec<InputPort<'a>>,
    pub stdin: Box<dyn Read + 'a>,
    pub is_typed: bool,
    pub is_by_character: bool,
    pub is_raw: bool,
    pub arguments: Vec<String>,
    pub take: Option<usize>,
    pub max_memory: usize,
    pub outside: Box<dyn Outside + 'a>,
}

/// An input, or the output of a command.
struct Reader {
    name: String,
    place: u64,
    source: usize,
    taken: u64,
    has_ended: bool,
    /// A value that has been looked at, and not taken.
    ahead: Option<Data>,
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

pub struct Ports<'a> {
    readers: Vec<Reader>,
    /// Each with its name. The first is standard input.
    sources: Vec<(String, Source<'a>)>,
    is_typed: bool,
    is_raw: bool,
    writer: Option<Rc<Writer>>,
    arguments: Vec<String>,
    /// How many more values may be written.
    room: usize,
    has_warned: bool,
    max_memory: usize,
    outside: Box<dyn Outside + 'a>,
    line: Line,
}

impl Reader {
    fn new(name: String, place: u64, source: usize, feed: Option<Feed>) -> Reader {
        Reader { name, place, source, taken: 0, has_ended: false, ahead: None, feed }
    }
}

impl<'a> Ports<'a> {
    /// The inputs are the first readers, in their order.
    pub fn new(setup: Setup<'a>) -> Ports<'a> {
        let Setup {
            inputs,
            stdin,
            is_typed,
            is_by_character,
            is_raw,
            arguments,
            take,
            max_memory,
            outside,
        } = setup;
        let mut sources = vec![("standard input".to_owned(), Source::new(stdin, is_by_character))];
        let readers = inputs.into_iter().map(|InputPort { name, place, file }| {
            let source = if file.is_some() { sources.len() } else { 0 };
            sources.extend(file.map(|(name, file)| (name, Source::new(file, is_by_character))));
            Reader::new(name, place, source, None)
        });
        let (readers, room, line) =
            (readers.collect(), take.unwrap_or(usize::MAX), Line(String::new(), max_memory / 4));
        Ports {
            readers,
            sources,
            is_typed,
            is_raw,
            arguments,
            room,
            has_warned: false,
            writer: None,
            max_memory,
            outside,
            line,
        }
    }

    pub fn apply(&self, primitive: Primitive, operands: &[Data], place: u64) -> Result<Data, Stop> {
        primitive.apply(operands, place, &self.arguments, self.max_memory)
    }

    /// Whether each read must wait to be demanded, for the sake of its prompt.
    pub(super) fn is_prompted(&self, reader: usize) -> bool {
        self.is_typed && self.readers[reader].source == 0
    }

    /// Fills the room with the reader's next values, while they are at hand and short integers or characters.
    /// Returns how many those were.
    #[inline]
    pub(super) fn immediates(&mut self, reader: usize, room: &mut [Value]) -> usize {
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
    pub(super) fn is_at_hand(&mut self, reader: usize) -> bool {
        let reader = &mut self.readers[reader];
        if reader.ahead.is_none() {
            reader.ahead = if reader.has_ended {
                Some(Data::Eod)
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
    pub fn read(&mut self, reader: usize, host: &mut dyn Host) -> Result<Data, Stop> {
        if self.is_prompted(reader) && !self.readers[reader].has_ended {
            host.flush()?;
            self.outside.prompt(&self.readers[reader].name, self.readers[reader].taken);
        }
        while !self.is_at_hand(reader) {
            self.fill(reader, host)?;
        }
        let reader = &mut self.readers[reader];
        let value = reader.ahead.take().unwrap_or(Data::Eod);
        (reader.taken, reader.has_ended) = (reader.taken + 1, matches!(value, Data::Eod));
        Ok(value)
    }

    /// Lets the commonest values go straight to the outbox that the host writes to.
    pub fn write_through(&mut self, writer: Rc<Writer>) {
        self.writer = Some(writer);
    }

    pub(super) fn lane(&self) -> u64 {
        self.writer.as_ref().map_or(0, |writer| writer.lane())
    }

    /// For integers, or if it is negative, for characters. The last value that is wanted does not go there.
    pub(super) fn room_in_lane(&self) -> i64 {
        let room = if self.writer.is_some() { LANE.min(self.room - 1) as i64 } else { 0 };
        if self.is_raw { -room } else { room }
    }

    #[inline]
    pub(super) fn clear_lane(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        while let Some(writer) = &self.writer {
            match writer.clear_lane() {
                Some(count) => {
                    self.room -= count;
                    break;
                }
                None => host.flush()?,
            }
        }
        Ok(())
    }

    /// Counts a value as written, and returns whether more is wanted.
    #[inline]
    fn count_out(&mut self) -> bool {
        self.room -= 1;
        self.room > 0
    }

    /// As [`write`](Self::write), if that can be done at once.
    #[inline]
    pub(super) fn write_immediate(&mut self, value: Value) -> Option<bool> {
        let writer = self.writer.as_ref()?;
        let is_stored = match value.as_small() {
            Some(small) => writer.store_integer(small, !self.is_raw),
            None => {
                self.is_raw
                    && writer.store_text(layout::as_character(value)?.encode_utf8(&mut [0; 4]))
            }
        };
        is_stored.then(|| self.count_out())
    }

    /// Returns whether more is wanted.
    pub fn write(&mut self, value: &Data, host: &mut dyn Host) -> Result<bool, Stop> {
        match value {
            Data::Eod => return Ok(false),
            Data::Error(place) if !std::mem::replace(&mut self.has_warned, true) => {
                host.flush()?;
                let reader = self.readers.iter().find(|reader| reader.place == *place);
                self.outside.warn(
                    *place,
                    reader.and_then(|reader| self.sources[reader.source].1.first_misfit.as_deref()),
                );
            }
            _ => {}
        }
        host.write(self.line.of(value, self.is_raw)?)?;
        Ok(self.count_out())
    }

    /// Starts a command, and returns the number of the reader of its output. For operands that are not
    /// strings it returns `eod` or `error` instead.
    pub fn start(&mut self, command: Data, options: Data, place: u64) -> Result<Data, Stop> {
        let (Data::Text(command), Data::Text(options)) = (&command, &options) else {
            return self.apply(Primitive::Join, &[command, options], place);
        };
        let failure = |error: io::Error| Fault::CommandNotStarted(error.to_string()).at(place);
        let Command { input, output, is_ready } = self.outside.start(command).map_err(failure)?;
        let input = Some(input).filter(|_| !options.contains('i'));
        let feed = Feed {
            input,
            is_ready,
            is_raw: options.contains('s'),
            is_in_step: options.contains('p'),
            sent: 0,
        };
        self.readers.push(Reader::new(command.to_string(), place, self.sources.len(), Some(feed)));
        self.sources.push((command.to_string(), Source::new(output, options.contains('c'))));
        Ok(Data::Integer((self.readers.len() - 1).into()))
    }

    /// Whether the command is to be sent an element before its output is read.
    pub fn is_hungry(&mut self, reader: usize, host: &mut dyn Host) -> Result<bool, Stop> {
        let mut grace = Duration::ZERO;
        if self.readers.first().is_some_and(|first| first.feed.is_none())
            && self.sources[0].1.has_run_dry()
        {
            host.flush()?;
            grace = GRACE;
        }
        while let Reader {
            feed: Some(Feed { input: Some(_), is_in_step, sent, is_ready, .. }),
            taken,
            has_ended: false,
            ..
        } = &self.readers[reader]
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

    pub fn feed(&mut self, reader: usize, value: &Data) -> Result<(), Stop> {
        let Some(feed) = &mut self.readers[reader].feed else { return Ok(()) };
        let line = self.line.of(value, feed.is_raw)?;
        feed.sent += 1;
        // A command may stop reading, and still have more to say.
        feed.input.take_if(|input| {
            matches!(value, Data::Eod) || input.write_all(line.as_bytes()).is_err()
        });
        Ok(())
    }
}
