//! Reads symbolic data: quoted constants, arguments, and programs in Hatcliff's notation.
//!
//! The reader does not recurse, and gives a flat list of nodes, so data may nest to any depth.

use quartet_source::characters::{self, is_space, plain, separates_data, skip_blanks};
use quartet_source::cursor::Parsed;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use quartet_values::{Datum, integer};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// Arguments and files of data. `;` starts a comment.
    Plain,
    /// A constant in the article's or the book's notation. `//` starts a comment.
    Quoted,
    /// As `Plain`, and `#t` and `#f` are 1 and 0.
    Scheme,
}

/// The nodes of one datum, each list after its items.
pub struct Data {
    nodes: Vec<Node>,
}

struct Node {
    datum: Datum,
    span: Span,
    /// If it is a proper list: one that does not end in `. tail`.
    items: Option<Vec<usize>>,
}

/// A part of some [`Data`].
#[derive(Clone, Copy)]
pub struct Part<'d> {
    data: &'d Data,
    index: usize,
}

impl Data {
    pub fn root(&self) -> Part<'_> {
        Part { data: self, index: self.nodes.len() - 1 }
    }

    pub fn datum(&self) -> Datum {
        self.root().datum().clone()
    }
}

impl<'d> Part<'d> {
    pub fn datum(self) -> &'d Datum {
        &self.data.nodes[self.index].datum
    }

    pub fn span(self) -> Span {
        self.data.nodes[self.index].span
    }

    pub fn is_symbol(self, wanted: &str) -> bool {
        matches!(self.datum(), Datum::Symbol(name) if **name == *wanted)
    }

    /// The items, if this is a proper list.
    pub fn items(self) -> Option<Vec<Part<'d>>> {
        let items = self.data.nodes[self.index].items.as_ref()?;
        Some(items.iter().map(|&index| Part { index, ..self }).collect())
    }
}

/// Reads a source that holds one datum and nothing else. After an error that leaves the brackets clear, it goes on.
pub fn read_whole(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Option<Data> {
    let mut reader = Reader::new(source.text(), source.start(), dialect, diagnostics);
    let outcome = reader.datum().and_then(|()| reader.end());
    let data = Data { nodes: reader.nodes };
    outcome.map_err(|error| diagnostics.push(*error)).ok().and(Some(data))
}

/// Reads the datum that starts at `at`.
pub fn read_at(text: &str, at: usize) -> Parsed<Data> {
    let mut errors = Diagnostics::default();
    let mut reader = Reader::new(text, at, Dialect::Quoted, &mut errors);
    let outcome = reader.datum().map(|()| Data { nodes: reader.nodes });
    errors.into_sorted().into_iter().next().map_or(outcome, |first| Err(first.into()))
}

/// A list or a quotation that is not finished.
struct Open {
    span: Span,
    /// `None` for a quotation.
    closer: Option<char>,
    items: Vec<usize>,
    /// The place of a `.`, and the number of items before it.
    dot: Option<(Span, usize)>,
}

struct Reader<'s> {
    text: &'s str,
    at: usize,
    dialect: Dialect,
    nodes: Vec<Node>,
    open: Vec<Open>,
    diagnostics: &'s mut Diagnostics,
}

impl<'s> Reader<'s> {
    fn new(text: &'s str, at: usize, dialect: Dialect, diagnostics: &'s mut Diagnostics) -> Self {
        Reader { text, at, dialect, nodes: Vec::new(), open: Vec::new(), diagnostics }
    }

    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next()
    }

    fn here(&self) -> Span {
        Span::new(self.at, self.at + self.peek().map_or(0, char::len_utf8))
    }

    fn is_space(&self, character: char) -> bool {
        if self.dialect == Dialect::Plain { separates_data(character) } else { is_space(character) }
    }

    /// Inside a list, commas count as white space.
    fn skip(&mut self) {
        let comment = if self.dialect == Dialect::Quoted { "//" } else { ";" };
        loop {
            self.at = skip_blanks(self.text, self.at, comment);
            let is_blank =
                |&next: &char| self.is_space(next) || next == ',' && !self.open.is_empty();
            let Some(blank) = self.peek().filter(is_blank) else { return };
            self.at += blank.len_utf8();
        }
    }

    fn datum(&mut self) -> Parsed<()> {
        loop {
            self.skip();
            let mut is_finished = self.piece()?;
            while is_finished {
                let Some(open) = self.open.last_mut() else { return Ok(()) };
                open.items.push(self.nodes.len() - 1);
                is_finished = open.closer.is_none();
                if is_finished {
                    self.close();
                }
            }
        }
    }

    fn end(&mut self) -> Parsed<()> {
        let end = Span::new(self.at, self.at);
        self.skip();
        let (label, help) = match self.peek() {
            None => return Ok(()),
            Some(')' | ']' | '}') => ("this bracket closes nothing", "remove it"),
            Some(_) => ("this comes after it", "put brackets around several values to make a list"),
        };
        let error = Diagnostic::error("there is more here than one value").at(self.here(), label);
        Err(error.at(end, "the value ends here").help(help).into())
    }

    /// Reads a bracket, a quote, a dot or an atom. Returns whether that finished a datum.
    fn piece(&mut self) -> Parsed<bool> {
        let span = self.here();
        let closer = match self.peek() {
            Some('(') => Some(')'),
            Some('[') => Some(']'),
            Some('{') => Some('}'),
            Some('\'') => None,
            Some(found @ (')' | ']' | '}'))
                if let Some(closer) = self.open.last().and_then(|open| open.closer) =>
            {
                if found != closer {
                    self.diagnostics.push(self.missing());
                }
                self.at += 1;
                self.close();
                return Ok(true);
            }
            None | Some(')' | ']' | '}' | ',' | ';') => return Err(self.missing().into()),
            Some('"') => return self.quoted_symbol().map(|()| true),
            Some(_) => return Ok(self.atom()),
        };
        self.at += 1;
        let mut items = Vec::new();
        if closer.is_none() {
            items.push(self.nodes.len());
            self.nodes.push(Node { datum: Datum::symbol("quote"), span, items: None });
        }
        self.open.push(Open { span, closer, items, dot: None });
        Ok(false)
    }

    fn missing(&self) -> Diagnostic {
        match (self.open.last(), self.peek()) {
            (Some(&Open { span, closer: Some(closer), .. }), None) => {
                Diagnostic::error("this bracket is never closed")
                    .at(span, "opened here")
                    .help(format!("add the `{closer}` that closes it"))
            }
            (Some(&Open { span, closer: Some(closer), .. }), Some(found)) => {
                Diagnostic::error(format!("expected `{closer}`, found `{found}`"))
                    .at(self.here(), "this does not close the list")
                    .at(span, "the list starts here")
                    .help(format!("close it with `{closer}`"))
            }
            _ => Diagnostic::error("expected a value")
                .at(self.here(), "a value should be here")
                .help("write a number, a symbol, or a list such as `(1 a)`"),
        }
    }

    fn close(&mut self) {
        let Some(Open { span, items, dot, .. }) = self.open.pop() else { return };
        let mut data = items.iter().map(|&index| self.nodes[index].datum.clone());
        let tail = match dot {
            None => Datum::Empty,
            Some((_, before)) if before > 0 && before + 1 == items.len() => {
                data.next_back().unwrap_or_default()
            }
            Some((dot, _)) => {
                self.diagnostics.push(misplaced_dot(dot));
                Datum::Empty
            }
        };
        let datum = Datum::chain(data, tail);
        let span = span.to(Span::new(self.at, self.at));
        self.nodes.push(Node { datum, span, items: dot.is_none().then_some(items) });
    }

    fn atom(&mut self) -> bool {
        let rest = &self.text[self.at..];
        let length =
            rest.find(|next| !Datum::is_symbol_character(plain(next))).unwrap_or(rest.len());
        let span = Span::new(self.at, self.at + length);
        self.at += length;
        let is_unexpected = |&next: &char| !next.is_ascii_punctuation() && !self.is_space(next);
        if let Some(next) = self.peek().filter(is_unexpected) {
            let error = characters::unexpected(next, self.at, None);
            self.diagnostics.push(error.note("a symbol in double quotes may hold any character"));
            self.at += next.len_utf8();
            if length == 0 {
                return false;
            }
        }
        let word: String = rest[..length].chars().map(plain).collect();
        let datum = match (word.as_str(), self.open.last_mut()) {
            (".", Some(open)) if open.closer.is_some() && open.dot.is_none() => {
                open.dot = Some((span, open.items.len()));
                return false;
            }
            (".", _) => {
                self.diagnostics.push(misplaced_dot(span));
                Datum::Empty
            }
            ("#t" | "#f", _) if self.dialect == Dialect::Scheme => {
                Datum::integer(u8::from(word == "#t"))
            }
            _ => integer::parse(&word).map_or_else(|| Datum::symbol(&word), Datum::Integer),
        };
        self.nodes.push(Node { datum, span, items: None });
        true
    }

    /// In double quotes, `\"` and `\\` stand for their second characters.
    fn quoted_symbol(&mut self) -> Parsed<()> {
        let start = self.at;
        let mut name = String::new();
        let mut characters = self.text[start..].char_indices().skip(1).peekable();
        while let Some((offset, character)) = characters.next() {
            if character == '"' {
                self.at = start + offset + 1;
                let span = Span::new(start, self.at);
                self.nodes.push(Node { datum: Datum::symbol(&name), span, items: None });
                return Ok(());
            }
            let escaped =
                characters.next_if(|&(_, next)| character == '\\' && matches!(next, '"' | '\\'));
            name.push(escaped.map_or(character, |(_, next)| next));
        }
        let error =
            Diagnostic::error("this double quote is never closed").at(self.here(), "opened here");
        Err(error.help("end the symbol with `\"`").into())
    }
}

fn misplaced_dot(span: Span) -> Diagnostic {
    Diagnostic::error("a dot stands only before the last part of a list")
        .at(span, "misplaced dot")
        .help("write `(1 2 . 3)`, or `\".\"` for the symbol")
}
