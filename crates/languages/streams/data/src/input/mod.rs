//! A file, a pipe or a command's output, as the elements that have arrived from it.
//!
//! Elements may be taken before they are demanded, which makes reading cheap and can never be seen: whatever would
//! draw a warning or fail the run is left until it is demanded.

mod arrived;
pub(crate) mod bytes;
pub mod cell;
mod header;
mod misreading;
mod pieces;
mod rows;
mod table;
mod values;

use std::io::Read;

pub(crate) use arrived::Arrived;
use cell::{Cell, Column};
pub(crate) use header::Wanted;
use quartet_language::filter::{self, Filter};
use quartet_source::Diagnostic;
use quartet_values::Stop;
use table::Table;
use values::Values;

/// Takes elements, each for the reader with its number.
pub trait Sink {
    fn put(&mut self, reader: usize, cell: Cell) -> Result<(), Stop>;
}

impl<F: FnMut(usize, Cell) -> Result<(), Stop>> Sink for F {
    #[inline]
    fn put(&mut self, reader: usize, cell: Cell) -> Result<(), Stop> {
        self(reader, cell)
    }
}

/// One reader's wish for elements.
pub(crate) struct Demand<'a> {
    pub reader: usize,
    /// Where an error in them arises.
    pub place: u64,
    pub column: &'a mut Column,
    pub most: usize,
    /// Whether the first is needed now.
    pub is_needed: bool,
    pub warnings: &'a mut Vec<Diagnostic>,
}

enum Format {
    Values(Values),
    Characters,
    Fields,
    Lines,
    Table(Box<Table>),
}

pub(crate) struct Source {
    pub arrived: Arrived,
    format: Format,
}

impl Source {
    /// `wanted` are its readers, if it is a table.
    pub fn new(name: String, bytes: Box<dyn Read>, filter: &Filter, wanted: Vec<Wanted>) -> Source {
        let format = match filter.read {
            filter::Read::Values => Format::Values(Values::default()),
            filter::Read::Characters => Format::Characters,
            filter::Read::Fields => Format::Fields,
            filter::Read::Lines => Format::Lines,
            filter::Read::Csv | filter::Read::Tsv => {
                Format::Table(Table::new(filter, wanted).into())
            }
        };
        Source { arrived: Arrived::new(name, bytes), format }
    }

    /// Whether the next value is likely to keep its reader waiting.
    pub fn has_run_dry(&self) -> bool {
        let rest = self.arrived.rest();
        let is_blank = matches!(self.format, Format::Characters) && rest.is_empty()
            || !matches!(self.format, Format::Characters) && rest.trim_start().is_empty();
        self.arrived.is_trickling && is_blank
    }

    /// The start of the first piece of text that was no value.
    pub fn first_misfit(&self) -> Option<&str> {
        if let Format::Values(values) = &self.format {
            values.first_misfit.as_deref()
        } else {
            None
        }
    }

    /// Finds the columns of a table. Returns whether enough has arrived for that.
    pub fn open(&mut self) -> Result<bool, Stop> {
        match &mut self.format {
            Format::Table(table) => table.open(&mut self.arrived),
            _ => Ok(true),
        }
    }

    /// How the user would name the column of a reader, if this is a table.
    pub fn heading(&self, reader: usize) -> Option<String> {
        if let Format::Table(table) = &self.format { table.heading(reader) } else { None }
    }

    /// Gives the sink the elements that are at hand, and returns how many. A table gives each of its readers so many.
    /// The last may be `eod`.
    #[inline]
    pub fn take(&mut self, demand: Demand, sink: &mut impl Sink) -> Result<usize, Stop> {
        let arrived = &mut self.arrived;
        match &mut self.format {
            Format::Values(values) => values.take(arrived, demand, sink),
            Format::Characters => pieces::characters(arrived, demand, sink),
            Format::Fields => pieces::fields(arrived, demand, sink),
            Format::Lines => pieces::lines(arrived, demand, sink),
            Format::Table(table) => table.take(arrived, demand, sink),
        }
    }
}
