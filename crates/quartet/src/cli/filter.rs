//! The options that only a pLucid program takes.

use std::path::Path;

use clap::{Args, ValueEnum};
use quartet_driver::source::Diagnostic;
use quartet_driver::{Found, filter};

#[derive(Args, Clone, Default, PartialEq)]
pub struct Filter {
    /// pLucid: read FILE in place of standard input, or give one input a file of its own
    #[arg(long = "input", value_name = "[NAME=]FILE", value_parser = input)]
    pub inputs: Vec<(Option<String>, String)>,
    #[command(flatten)]
    pub formats: Formats,
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct Formats {
    /// pLucid: what the elements of an input are
    #[arg(long, value_name = "FORMAT", conflicts_with = "char_input")]
    read: Option<Read>,
    /// pLucid: how the elements are printed
    #[arg(long, value_name = "FORMAT")]
    write: Option<Write>,
    /// pLucid: the header or the number of the column that an input stands for
    #[arg(long = "column", value_name = "NAME=COLUMN", value_parser = column)]
    columns: Vec<(String, String)>,
    /// pLucid: the table has no header, and its columns are c1, c2 and so on
    #[arg(long)]
    no_header: bool,
    /// pLucid: keep this input's cells as strings
    #[arg(long = "text", value_name = "NAME")]
    text_inputs: Vec<String>,
    /// pLucid: the mark before a fraction, which settles a number such as 1,234
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// pLucid: each character of the input is one element, a string
    #[arg(long)]
    char_input: bool,
    /// pLucid: print strings bare, and nothing between the elements
    #[arg(long)]
    raw_output: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Read {
    Values,
    Fields,
    Lines,
    Csv,
    Tsv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Write {
    Values,
    Plain,
    Csv,
    Tsv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.chars().all(|own| own.is_ascii_alphanumeric() || own == '_')
}

/// A path may hold a `=` too, as in `logs/year=2024.csv`.
fn input(text: &str) -> Result<(Option<String>, String), &'static str> {
    let named = text.split_once('=').filter(|(name, _)| name.is_empty() || is_name(name));
    match named {
        Some(("", _) | (_, "")) => {
            Err("give a file, or an input's name and a file, such as price=prices.txt")
        }
        Some((name, file)) => Ok((Some(name.to_owned()), file.to_owned())),
        None => Ok((None, text.to_owned())),
    }
}

fn column(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, column)| is_name(name) && !column.is_empty());
    parts
        .map(|(name, column)| (name.to_owned(), column.to_owned()))
        .ok_or("give an input's name, and a header or a number, such as temp=3")
}

impl Filter {
    /// The file that takes the place of standard input.
    pub fn shared_file(&self) -> Option<&str> {
        self.inputs.iter().find(|(name, _)| name.is_none()).map(|(_, path)| path.as_str())
    }

    /// The names that must be inputs: those with files, those with columns, and those that stay text.
    pub fn names(&self) -> [(&'static str, Vec<&str>); 3] {
        let Formats { columns, text_inputs, .. } = &self.formats;
        [
            ("--input", self.inputs.iter().filter_map(|(name, _)| name.as_deref()).collect()),
            ("--column", columns.iter().map(|(name, _)| name.as_str()).collect()),
            ("--text", text_inputs.iter().map(String::as_str).collect()),
        ]
    }

    fn read(&self) -> filter::Read {
        let extension = self.shared_file().and_then(|path| Path::new(path).extension());
        let has_extension =
            |wanted: &str| extension.is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        match self.formats.read {
            Some(Read::Values) => filter::Read::Values,
            Some(Read::Fields) => filter::Read::Fields,
            Some(Read::Lines) => filter::Read::Lines,
            Some(Read::Csv) => filter::Read::Csv,
            Some(Read::Tsv) => filter::Read::Tsv,
            None if self.formats.char_input => filter::Read::Characters,
            None if has_extension("csv") => filter::Read::Csv,
            None if has_extension("tsv") => filter::Read::Tsv,
            None => filter::Read::Values,
        }
    }

    /// Refuses an option that would do nothing.
    pub fn settled(&self) -> Found<filter::Filter> {
        let formats = self.formats.clone();
        let read = self.read();
        if self.inputs.iter().filter(|(name, _)| name.is_none()).count() > 1 {
            let error = Diagnostic::error("two files are given in place of standard input");
            return Err(error.help("say which input reads each: `--input NAME=FILE`").into());
        }
        let idle = [
            ("--column", !formats.columns.is_empty() && !read.is_table()),
            ("--no-header", formats.no_header && !read.is_table()),
            ("--text", !formats.text_inputs.is_empty() && !read.has_cells()),
        ];
        if let Some((option, _)) = idle.into_iter().find(|&(_, is_idle)| is_idle) {
            let error = Diagnostic::error(format!(
                "`{option}` is for a table, and the input is not read as one"
            ));
            return Err(error.help("give `--read csv` or `--read tsv`").into());
        }
        let write = formats.write.map_or(read.usual_output(), |write| match write {
            Write::Values => filter::Write::Values,
            Write::Plain => filter::Write::Plain,
            Write::Csv => filter::Write::Csv,
            Write::Tsv => filter::Write::Tsv,
        });
        let decimal = formats.decimal.map(|decimal| match decimal {
            Decimal::Point => filter::Decimal::Point,
            Decimal::Comma => filter::Decimal::Comma,
        });
        Ok(filter::Filter {
            read,
            write,
            is_raw: formats.raw_output,
            decimal,
            text: formats.text_inputs,
            columns: formats.columns,
            has_no_header: formats.no_header,
        })
    }
}

impl Formats {
    /// As they would be given on a command line.
    pub fn words(&self) -> Vec<String> {
        let flags = [
            ("--no-header", self.no_header),
            ("--char-input", self.char_input),
            ("--raw-output", self.raw_output),
        ];
        let choices = [
            ("--read", self.read.and_then(super::spelling)),
            ("--write", self.write.and_then(super::spelling)),
            ("--decimal", self.decimal.and_then(super::spelling)),
        ];
        let flags =
            flags.into_iter().filter(|&(_, is_set)| is_set).map(|(flag, _)| flag.to_owned());
        let choices =
            choices.into_iter().filter_map(|(option, value)| Some(format!("{option}={}", value?)));
        let columns = self.columns.iter().map(|(name, column)| format!("--column={name}={column}"));
        let texts = self.text_inputs.iter().map(|name| format!("--text={name}"));
        flags.chain(choices).chain(columns).chain(texts).collect()
    }
}
