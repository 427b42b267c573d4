//! The commands that `filter` starts.

use std::io::{self, Write};
use std::rc::Rc;
use std::time::Duration;

use quartet_language::filter::{self, Filter};
use quartet_values::{Command, Datum, Fault, Host, Stop};

use super::{Ports, Reader};
use crate::Primitive;
use crate::input::Source;
use crate::output::Printer;
use crate::view::{View, Viewed};

/// How long a command has to answer, before it is fed an element that may have to wait for input.
const GRACE: Duration = Duration::from_millis(100);

/// What goes to a command.
pub(super) struct Feed {
    /// `None` once it is closed.
    input: Option<Box<dyn Write>>,
    is_ready: Rc<dyn Fn(Duration) -> bool>,
    printer: Printer,
    is_in_step: bool,
    sent: u64,
}

impl Ports {
    /// Starts a command, and returns the number of the reader of its output. For operands that are not
    /// strings it returns `eod` or `error` instead.
    pub fn start(&mut self, command: Datum, options: Datum, place: u64) -> Result<Datum, Stop> {
        let (Datum::Text(command), Datum::Text(options)) = (&command, &options) else {
            return self.apply(Primitive::Join, &[command, options], place);
        };
        let failure = |error: io::Error| Fault::CommandNotStarted(error.to_string()).at(place);
        let Command { input, output, is_ready } = self.outside.start(command).map_err(failure)?;
        let input = Some(input).filter(|_| !options.contains('i'));
        let most = self.context.max_memory / 4;
        let printer = Printer::new(filter::Write::Values, options.contains('s'), most);
        let is_in_step = options.contains('p');
        let feed = Feed { input, is_ready, printer, is_in_step, sent: 0 };
        let reader = Reader::new(command.to_string(), place, self.sources.len());
        self.readers.push(Reader { feed: Some(feed), ..reader });
        let read =
            if options.contains('c') { filter::Read::Characters } else { filter::Read::Values };
        let filter = Filter { read, ..Filter::default() };
        self.sources.push(Source::new(format!("`{command}`"), output, &filter, Vec::new()));
        Ok(Datum::Integer((self.readers.len() - 1).into()))
    }

    /// Whether the command is to be sent an element before its output is read.
    pub fn is_hungry(&mut self, reader: usize, host: &mut dyn Host) -> Result<bool, Stop> {
        let mut grace = Duration::ZERO;
        let has_input = self.readers.first().is_some_and(|first| first.feed.is_none());
        if has_input && self.sources[0].has_run_dry() {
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
            if self.look_ahead(reader)? {
                break;
            } else if !is_ready(grace) {
                self.sources[0].arrived.is_trickling &= grace.is_zero();
                return Ok(true);
            }
            self.wait(reader, host)?;
        }
        Ok(false)
    }

    pub fn feed(&mut self, reader: usize, value: &impl Viewed) -> Result<(), Stop> {
        let Some(feed) = &mut self.readers[reader].feed else { return Ok(()) };
        let line = feed.printer.line(value)?;
        feed.sent += 1;
        // A command may stop reading, and still have more to say.
        feed.input.take_if(|input| {
            matches!(value.view(), View::End) || input.write_all(line.as_bytes()).is_err()
        });
        Ok(())
    }
}
