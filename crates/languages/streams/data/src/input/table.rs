//! A table, whose columns are inputs that move in step. Only those columns are read as numbers.

use quartet_language::filter::{Filter, Read};
use quartet_source::Diagnostic;
use quartet_source::render::excerpt;
use quartet_values::{Datum, Stop};
use smallvec::SmallVec;

use super::cell::{Cell, Origin};
use super::header::{self, Header, Wanted};
use super::rows::{NO_SEPARATOR, Row, Splitter};
use super::{Arrived, Demand, Sink};

pub struct Table {
    wanted: Vec<Wanted>,
    /// The separator, if the format has only one.
    known: Option<u8>,
    has_header: bool,
    /// Once it has been found.
    header: Option<Header>,
    /// The fewest cells that a row may have. Empty headings at the end need none.
    least: usize,
    has_decimal_commas: bool,
    splitter: Splitter,
}

impl Table {
    pub fn new(filter: &Filter, wanted: Vec<Wanted>) -> Table {
        Table {
            wanted,
            known: (filter.read == Read::Tsv).then_some(b'\t'),
            has_header: !filter.has_no_header,
            header: None,
            least: 0,
            has_decimal_commas: false,
            splitter: Splitter::new(NO_SEPARATOR),
        }
    }

    /// Returns whether enough has arrived to find the header.
    pub fn open(&mut self, arrived: &mut Arrived) -> Result<bool, Stop> {
        let is_empty = !self.has_header && arrived.has_ended && arrived.rest().trim().is_empty();
        if self.header.is_some() || self.wanted.is_empty() || is_empty {
            return Ok(true);
        }
        let found = header::find(arrived, &self.wanted, self.known, self.has_header);
        let Some(header) = found.map_err(|error| Stop::refused(*error))? else { return Ok(false) };
        arrived.go_to(header.end.0, header.end.1);
        self.splitter = Splitter::new(header.separator);
        self.least =
            header.headings.iter().rposition(|it| !it.is_empty()).map_or(0, |last| last + 1);
        self.header = Some(header);
        Ok(true)
    }

    pub fn heading(&self, reader: usize) -> Option<String> {
        let header = self.header.as_ref()?;
        let index =
            header.columns[self.wanted.iter().position(|wanted| wanted.reader == reader)?];
        Some(heading(header, index))
    }

    #[inline]
    pub fn take(
        &mut self,
        arrived: &mut Arrived,
        demand: Demand,
        sink: &mut impl Sink,
    ) -> Result<usize, Stop> {
        match self.open(arrived) {
            Ok(true) => {}
            Err(refusal) if demand.is_needed => return Err(refusal),
            _ => return Ok(0),
        }
        let mut line = arrived.line_at(arrived.at);
        let mut count = 0;
        while count < demand.most {
            let outcome = match self.splitter.split(arrived, arrived.at) {
                Row::Whole(next, lines) => {
                    self.row(arrived, line, sink)?.map(|taken| (taken, next, lines))
                }
                Row::Missing if count == 0 && arrived.has_ended => {
                    let mut readers = self.wanted.iter().map(|wanted| wanted.reader);
                    return readers
                        .try_for_each(|reader| sink.put(reader, Cell::Other(Datum::End)))
                        .map(|()| 1);
                }
                Row::Missing => break,
                Row::Unclosed => Err(unclosed(arrived, line).into()),
            };
            match outcome {
                Ok((taken, next, lines)) => {
                    count += usize::from(taken);
                    line += lines;
                    arrived.go_to(next, line);
                }
                Err(error) if count == 0 && demand.is_needed => {
                    return Err(Stop::described(*error));
                }
                Err(_) => break,
            }
        }
        Ok(count)
    }

    /// Gives the sink the cells of the row that has just been split, unless it is blank. Returns whether it did, or
    /// else what is wrong with the row.
    #[inline(always)]
    fn row(
        &mut self,
        arrived: &Arrived,
        line: u64,
        sink: &mut impl Sink,
    ) -> Result<Result<bool, Box<Diagnostic>>, Stop> {
        let used = self.splitter.used_width(arrived);
        let Some(header) = self.header.as_ref().filter(|_| used > 0) else { return Ok(Ok(false)) };
        let width = self.splitter.width();
        if width < self.least || used > header.headings.len() {
            return Ok(Err(self.wrong_length(
                arrived,
                line,
                if width < self.least { width } else { used },
            )));
        }
        let mut cells = SmallVec::<[Cell; 4]>::new();
        for (wanted, &index) in self.wanted.iter_mut().zip(&header.columns) {
            let text = self.splitter.cell(arrived, index);
            wanted.column.is_beside_commas = self.has_decimal_commas;
            let cell = wanted.column.read(text);
            self.has_decimal_commas |= wanted.column.has_shown_comma();
            cells.push(match cell {
                Ok(Cell::Text(text, _)) => Cell::Text(text, Origin::new(wanted.reader, line)),
                Ok(number) => number,
                Err(trouble) => {
                    let place =
                        format!("line {line} of {}, {}", arrived.name, heading(header, index));
                    return Ok(Err(trouble.describe(text, &place).into()));
                }
            });
        }
        for (wanted, cell) in self.wanted.iter().zip(cells) {
            sink.put(wanted.reader, cell)?;
        }
        Ok(Ok(true))
    }

    #[cold]
    fn wrong_length(&self, arrived: &Arrived, line: u64, width: usize) -> Box<Diagnostic> {
        let plural = if width == 1 { "" } else { "s" };
        let model = if self.has_header { "the header" } else { "the first row" };
        let message = format!(
            "line {line} of {} has {width} cell{plural}, where {model} has {}",
            arrived.name, self.least
        );
        let text = arrived.line(arrived.at).map_or("", |(range, _)| &arrived.text[range]);
        let help = if width > self.least {
            "put double quotes around a cell that holds the separator"
        } else {
            "give each row all its cells, even empty ones, and remove notes below the table"
        };
        Diagnostic::error(message).note(format!("the line is: {}", excerpt(text))).help(help).into()
    }
}

fn heading(header: &Header, index: usize) -> String {
    format!("column {} (`{}`)", index + 1, excerpt(&header.headings[index]).escape_debug())
}

fn unclosed(arrived: &Arrived, line: u64) -> Diagnostic {
    Diagnostic::error(format!("line {line} of {} has a quote that is never closed", arrived.name))
        .help("end the cell with a quote, and write each quote inside it twice")
}
