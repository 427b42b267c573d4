//! The output of a run, in each of its formats.

use std::fmt::{self, Write as _};

use quartet_language::filter::Write;
use quartet_values::Stop;

use crate::print::{self, Line};
use crate::view::{self, Step, View, Viewed};

/// A spreadsheet takes a cell that starts so for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub struct Printer {
    pub format: Write,
    pub is_raw: bool,
    line: Line,
    /// For a cell that holds a list.
    cell: Line,
}

impl Printer {
    /// `most` is the length of a line, in bytes.
    pub fn new(format: Write, is_raw: bool, most: usize) -> Printer {
        let [line, cell] = [(); 2].map(|()| Line(String::new(), most));
        Printer { format, is_raw, line, cell }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.format, Write::Csv | Write::Tsv)
    }

    /// The sign of a negative number.
    pub fn minus(&self) -> u8 {
        if self.format == Write::Values { print::TILDE } else { print::HYPHEN }
    }

    /// Whether nothing stands between the elements.
    pub fn is_unbroken(&self) -> bool {
        self.is_raw && !self.is_table()
    }

    /// One element, with what follows it.
    pub fn line(&mut self, value: &impl Viewed) -> Result<&str, Stop> {
        self.line.0.clear();
        let written = match self.format {
            Write::Values => print::write(&mut self.line, value, self.is_raw),
            Write::Plain => print::plain(&mut self.line, value),
            Write::Csv => self.row(value, ','),
            Write::Tsv => self.row(value, '\t'),
        };
        written.map_err(|_| Stop::OutOfMemory)?;
        if !self.is_unbroken() {
            self.line.0.push('\n');
        }
        Ok(&self.line.0)
    }

    /// That [`line`](Self::line) has given.
    pub fn latest(&self) -> &str {
        &self.line.0
    }

    fn row(&mut self, value: &impl Viewed, separator: char) -> fmt::Result {
        if !matches!(value.view(), View::List) {
            self.cell(value, separator)?;
        }
        for (position, item) in view::items(value).enumerate() {
            if position > 0 {
                self.line.0.push(separator);
            }
            self.cell(&item, separator)?;
        }
        // A blank line would be no row at all.
        if self.line.0.is_empty() { self.line.write_str("\"\"") } else { Ok(()) }
    }

    fn cell(&mut self, value: &impl Viewed, separator: char) -> fmt::Result {
        let view = value.view();
        let mut room = [0; 4];
        let text = match view {
            View::List | View::Map => {
                self.cell.0.clear();
                print::plain(&mut self.cell, value)?;
                &self.cell.0
            }
            _ if let Some(text) = view.characters(&mut room) => text,
            _ => return print::plain_atom(&mut self.line, &view),
        };
        let guard = if !self.is_raw && text.starts_with(FORMULA_STARTS) { "'" } else { "" };
        let is_special = |byte: u8| matches!(byte, b'"' | b'\n' | b'\r') || byte == separator as u8;
        if text.bytes().any(is_special) {
            write!(self.line, "\"{guard}{}\"", text.replace('"', "\"\""))
        } else {
            self.line.0.push_str(guard);
            self.line.write_str(text)
        }
    }

    /// A real in the value that is not zero, and that the format of 1985 has just printed as if it were.
    pub fn lost_real(&self, value: &impl Viewed) -> Option<f64> {
        let has_zeros = self.line.0.as_bytes().windows(7).any(|part| part == b"0.00000");
        let mut depth = 0;
        view::walk(Some(value).filter(|_| has_zeros)?).find_map(|step| {
            match step {
                Step::Open { .. } => depth += 1,
                Step::Close => depth -= 1,
                Step::Atom(atom) if let View::Real(real) = atom.view() => {
                    let digits = format!("{:.*}", print::places(depth), real.abs());
                    return (real != 0.0 && digits.trim_matches(['0', '.']).is_empty())
                        .then_some(real);
                }
                Step::Atom(_) => {}
            }
            None
        })
    }
}
