//! Finds the header of a table, its separator, and the column of each input.

use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Span};

use super::Arrived;
use super::cell::Column;
use super::rows::{NO_SEPARATOR, Row, Splitter};

/// The header is among so many rows, after any title.
const MOST_ROWS: usize = 20;
/// How many columns a message lists.
const MOST_LISTED: usize = 40;
/// Where a header could have several, the earlier is the likelier: a comma also stands in names and numbers.
const SEPARATORS: [u8; 4] = *b"\t;|,";

/// An input that reads a table.
pub struct Wanted {
    pub reader: usize,
    pub name: String,
    /// Where the program first names it.
    pub span: Span,
    /// The header or the number that the user has chosen for it.
    pub chosen: Option<String>,
    pub column: Column,
}

pub struct Header {
    pub separator: u8,
    pub headings: Vec<String>,
    /// For each input, the index of its column.
    pub columns: Vec<usize>,
    /// Where the rows of data start, and on which line.
    pub end: (usize, u64),
}

/// One row, as one separator splits it.
struct Candidate {
    separator: u8,
    cells: Vec<String>,
    end: (usize, u64),
}

fn letters(text: &str) -> String {
    text.chars().filter(|own| own.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Wanted {
    /// The indices of the columns that it names.
    fn fits(&self, cells: &[String]) -> Vec<usize> {
        let those = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..cells.len()).filter(|&index| fits(&cells[index])).collect()
        };
        let name = letters(self.chosen.as_ref().unwrap_or(&self.name));
        let alike = || those(&|cell| !name.is_empty() && letters(cell) == name);
        match self.chosen.as_deref().map(str::trim) {
            Some(number) if let Ok(number) = number.parse::<usize>() => {
                let used =
                    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
                Vec::from_iter(number.checked_sub(1).filter(|&index| index < used))
            }
            Some(heading) if cells.iter().any(|cell| cell == heading) => {
                those(&|cell| cell == heading)
            }
            _ => alike(),
        }
    }
}

impl Candidate {
    fn count_found(&self, wanted: &[Wanted]) -> usize {
        wanted.iter().filter(|wanted| !wanted.fits(&self.cells).is_empty()).count()
    }
}

/// The ways to split the row that starts at an offset and a line, the likeliest first. `None` means that more must
/// arrive, and none at all that the text has ended.
fn candidates(
    arrived: &Arrived,
    (at, line): (usize, u64),
    known: Option<u8>,
) -> Option<Vec<Candidate>> {
    let mut found = Vec::new();
    for separator in known.map_or(SEPARATORS.to_vec(), |known| vec![known]) {
        let mut splitter = Splitter::new(separator);
        match splitter.split(arrived, at) {
            Row::Whole(next, lines) => {
                let cells = (0..splitter.width())
                    .map(|index| splitter.cell(arrived, index).trim().to_owned());
                found.push(Candidate {
                    separator,
                    cells: cells.collect(),
                    end: (next, line + lines),
                });
            }
            Row::Missing if !arrived.has_ended => return None,
            Row::Missing | Row::Unclosed => {}
        }
    }
    if found.iter().any(|candidate| candidate.cells.len() > 1) {
        found.retain(|candidate| candidate.cells.len() > 1);
    } else if known.is_none() {
        found.iter_mut().for_each(|candidate| candidate.separator = NO_SEPARATOR);
    }
    Some(found)
}

/// `Ok(None)` means that more must arrive. `known` is the separator, if the format has only one.
pub fn find(
    arrived: &Arrived,
    wanted: &[Wanted],
    mut known: Option<u8>,
    has_header: bool,
) -> Result<Option<Header>, Box<Diagnostic>> {
    let mut start = (arrived.at, 1);
    let Some((first, next)) = arrived.line(arrived.at) else {
        return if arrived.has_ended {
            Err(no_header(arrived, wanted, None).into())
        } else {
            Ok(None)
        };
    };
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] =
        *arrived.text[first].trim_matches('"').as_bytes()
    {
        known = Some(separator);
        start = (next, 2);
    }
    let mut closest: Option<Candidate> = None;
    let mut rows = 0;
    while rows < MOST_ROWS {
        let Some(mut ways) = candidates(arrived, start, known) else { return Ok(None) };
        let Some(end) = ways.first().map(|way| way.end) else { break };
        let is_blank = ways.iter().any(|way| way.cells.iter().all(String::is_empty));
        if has_header {
            ways.sort_by_key(|way| std::cmp::Reverse((way.count_found(wanted), way.cells.len())));
        }
        let mut best = ways.swap_remove(0);
        if !has_header && !is_blank {
            best.cells = (1..=best.cells.len()).map(|number| format!("c{number}")).collect();
            best.end = start;
        }
        let merit = |way: &Candidate| {
            (way.count_found(wanted), way.cells.iter().filter(|it| !it.is_empty()).count())
        };
        if !is_blank && merit(&best).0 == wanted.len() {
            return chosen(arrived, wanted, best).map(Some);
        } else if !is_blank && closest.as_ref().is_none_or(|closest| merit(&best) > merit(closest))
        {
            closest = Some(best);
        }
        rows += if has_header { 1 } else { MOST_ROWS * usize::from(!is_blank) };
        start = end;
    }
    Err(no_header(arrived, wanted, closest.as_ref()).into())
}

fn chosen(arrived: &Arrived, wanted: &[Wanted], row: Candidate) -> Result<Header, Box<Diagnostic>> {
    let column = |wanted: &Wanted| match wanted.fits(&row.cells)[..] {
        [only] => Ok(only),
        ref all => {
            let numbers: Vec<String> = all.iter().map(|index| (index + 1).to_string()).collect();
            let message = format!(
                "`{}` names columns {} of {}",
                wanted.name,
                numbers.join(" and "),
                arrived.name
            );
            let help =
                format!("choose one by its number: `--column {}={}`", wanted.name, numbers[0]);
            Err(Diagnostic::error(message)
                .at(wanted.span, "this input")
                .note(listed(&row.cells))
                .help(help))
        }
    };
    let columns = wanted.iter().map(column).collect::<Result<_, _>>()?;
    Ok(Header { separator: row.separator, headings: row.cells, columns, end: row.end })
}

fn listed(cells: &[String]) -> String {
    let names =
        cells.iter().take(MOST_LISTED).map(|cell| format!("`{}`", excerpt(cell).escape_debug()));
    let more = cells.len().saturating_sub(MOST_LISTED);
    let names: Vec<String> = names.chain((more > 0).then(|| format!("and {more} more"))).collect();
    format!("the columns are: {}", names.join(", "))
}

/// `closest` is the row that has most of the columns.
fn no_header(arrived: &Arrived, wanted: &[Wanted], closest: Option<&Candidate>) -> Diagnostic {
    let cells = closest.map_or(&[][..], |row| &row.cells);
    let missing = wanted.iter().find(|wanted| wanted.fits(cells).is_empty()).unwrap_or(&wanted[0]);
    let name = missing.chosen.as_ref().unwrap_or(&missing.name);
    let error = Diagnostic::error(format!("{} has no column `{name}`", arrived.name))
        .at(missing.span, "nothing defines this, so it is an input");
    if arrived.text.contains('\0') {
        return error
            .help("the input holds a NUL: save it as CSV, in UTF-8 or with a byte-order mark");
    } else if closest.is_none() {
        let why = if arrived.text.contains('"') {
            "a quote in it is not closed"
        } else {
            "it has no rows"
        };
        return error.note(why).help("give a table whose header names each input");
    }
    let names: Vec<String> = cells.iter().map(|cell| letters(cell)).collect();
    let help = format!(
        "name a column of the header, or choose one with `--column {0}=HEADER` or `--column {0}=NUMBER`. \
         Without a header, give `--no-header`",
        missing.name
    );
    error
        .note(listed(cells))
        .suggest(nearest(&letters(name), names.iter().map(String::as_str)), help)
}
