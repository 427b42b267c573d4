//! A parser's place among the tokens, and how it goes on after an error.
//!
//! ```text
//! a = 1 + ;      the error is reported, and the tokens up to the next statement are given up
//! b = a + c;     `a` is *in doubt*, as what was given up may define it, so only `c` is called undefined
//! ```

use std::cell::OnceCell;
use std::collections::HashSet;
use std::ops::Range;

use crate::characters::is_space;
use crate::habits::{self, Habits};
use crate::nesting::{self, MAX_DEPTH};
use crate::render::excerpt;
use crate::tokens::{Kind, Token};
use crate::{Diagnostic, Diagnostics, Span};

const TAB_STOP: usize = 8;
/// After this many errors every name is in doubt. No more would be shown, and nested errors each cost a scan.
const MOST_ERRORS: usize = 100;

pub type Parsed<T> = Result<T, Box<Diagnostic>>;

/// A token as it is written.
#[derive(Clone, Copy)]
pub struct Word<'s> {
    pub text: &'s str,
    pub span: Span,
}

/// The names that a part which could not be parsed may define or assign.
#[derive(Default)]
pub struct Doubts {
    names: HashSet<String>,
    has_all: bool,
}

impl Doubts {
    pub fn add(&mut self, name: &str) {
        self.names.insert(name.to_owned());
    }

    pub fn contains(&self, name: &str) -> bool {
        self.has_all || self.names.contains(name)
    }
}

pub struct Cursor<'s, C> {
    text: &'s str,
    /// The last is [`Kind::End`].
    tokens: Vec<Token<C>>,
    /// The index of the next token.
    pub at: usize,
    /// From this index on, every token looks like the end.
    pub limit: usize,
    /// How many brackets, prefix operators and blocks are open.
    pub depth: usize,
    pub doubts: Doubts,
    habits: Habits,
    /// How many brackets are open before each token. Only an error needs them.
    brackets: OnceCell<Vec<isize>>,
    /// Where the parser went on after its latest error. One more error there is no news.
    resumed: Option<usize>,
    /// The program nests too deeply, and nothing more is to be said of it.
    is_abandoned: bool,
}

/// Parses something that is nested one level deeper.
pub fn nested<'s, C, P: AsMut<Cursor<'s, C>>, T>(
    parser: &mut P,
    parse: impl FnOnce(&mut P) -> Parsed<T>,
) -> Parsed<T> {
    let cursor = parser.as_mut();
    if cursor.depth == MAX_DEPTH {
        let error = nesting::too_deep(cursor.span());
        cursor.is_abandoned = true;
        cursor.doubts.has_all = true;
        cursor.at = cursor.limit;
        return Err(error.into());
    }
    cursor.depth += 1;
    let parsed = nesting::deeper(|| parse(parser));
    parser.as_mut().depth -= 1;
    parsed
}

impl<'s, C> Cursor<'s, C> {
    pub fn new(text: &'s str, tokens: Vec<Token<C>>, habits: Habits) -> Cursor<'s, C> {
        Cursor {
            text,
            limit: tokens.len() - 1,
            tokens,
            at: 0,
            depth: 0,
            doubts: Doubts::default(),
            habits,
            brackets: OnceCell::new(),
            resumed: None,
            is_abandoned: false,
        }
    }

    pub fn all(&self) -> &[Token<C>] {
        &self.tokens
    }

    pub fn ahead(&self, distance: usize) -> &Token<C> {
        let index = self.at + distance;
        &self.tokens[if index < self.limit { index } else { self.tokens.len() - 1 }]
    }

    pub fn peek(&self) -> &Token<C> {
        self.ahead(0)
    }

    pub fn last(&self) -> &Token<C> {
        &self.tokens[self.at.saturating_sub(1)]
    }

    pub fn is(&self, fixed: &str) -> bool {
        self.peek().is(fixed)
    }

    pub fn has_ended(&self) -> bool {
        self.at >= self.limit
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    /// That of the next token. The end stands just after the last one.
    pub fn span(&self) -> Span {
        if self.has_ended() { self.last().span.after() } else { self.peek().span }
    }

    /// From `start` to the last token that has been taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.last().span)
    }

    pub fn written(&self, span: Span) -> &'s str {
        &self.text[span.range()]
    }

    /// The next token.
    pub fn word(&self) -> Word<'s> {
        Word { text: self.written(self.span()), span: self.span() }
    }

    pub fn take(&mut self) -> Word<'s> {
        let word = self.word();
        self.at += usize::from(!self.has_ended());
        word
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let is_there = self.is(fixed);
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, fixed: &str, help: &str) -> Parsed<Span> {
        if self.eat(fixed) {
            Ok(self.last().span)
        } else {
            Err(self.expected(&format!("`{fixed}`"), help))
        }
    }

    /// `help` is for a token that is no word at all.
    pub fn name(&mut self, what: &str, help: &str) -> Parsed<Word<'s>> {
        let word = self.peek().fixed();
        if self.peek().is_name() {
            Ok(self.take())
        } else if word.starts_with(char::is_alphabetic) {
            Err(self.expected(what, &format!("`{word}` is reserved: choose another name")))
        } else {
            Err(self.expected(what, help))
        }
    }

    /// The column of the token with this index. For the first token of a line, that of whatever the line starts with.
    pub fn indent(&self, index: usize) -> usize {
        let token = &self.tokens[index];
        let before = &self.text[..token.span.range().start];
        let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        let margin = line.chars().take_while(|&next| is_space(next) || !token.starts_line);
        margin.fold(0, |column, next| {
            (column + 1).next_multiple_of(if next == '\t' { TAB_STOP } else { 1 })
        })
    }

    pub fn expected(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let found = match self.has_ended() {
            true if self.limit + 1 < self.tokens.len() => "the end of the definition".to_owned(),
            true => "the end of the program".to_owned(),
            false => format!("`{}`", excerpt(self.word().text.lines().next().unwrap_or_default())),
        };
        Diagnostic::error(format!("expected {what}, found {found}"))
            .at(self.span(), format!("expected {what}"))
            .help(help)
            .into()
    }

    /// Reports an error at the next token, in a statement that began at the index `start`, and gives up tokens
    /// until it is at the end or `resumes` holds. That is told how many brackets have opened since `start` and not
    /// closed.
    #[allow(clippy::boxed_local, reason = "the error comes as a parse has failed with it")]
    pub fn recover(
        &mut self,
        start: usize,
        error: Box<Diagnostic>,
        diagnostics: &mut Diagnostics,
        resumes: impl FnMut(&Self, isize) -> bool,
    ) {
        if self.is_abandoned {
            if self.resumed.replace(usize::MAX) != Some(usize::MAX) {
                diagnostics.push(*error);
            }
            self.at = self.limit;
            return;
        }
        let stop = self.at;
        let is_echo = self.resumed == Some(stop) && start < stop;
        let is_reported =
            [self.peek(), self.last()].iter().any(|token| matches!(token.kind, Kind::Broken));
        self.doubts.has_all |= diagnostics.errors() > MOST_ERRORS;
        self.skip_until(start, resumes);
        let visible = &self.tokens[..=self.limit];
        match habits::hint_for_syntax(self.habits, self.text, visible, start, stop) {
            _ if is_echo => {}
            Some(hint) => {
                // What the lexer has said of the rest is part of the same habit.
                let end = self.tokens[self.at].span.start;
                diagnostics.withdraw(Span { end, ..self.tokens[stop].span });
                diagnostics.push(error.help(hint));
            }
            None if is_reported => {}
            None => diagnostics.push(*error),
        }
    }

    /// Gives up tokens as [`recover`](Self::recover) does, with no error.
    pub fn skip_until(&mut self, start: usize, mut resumes: impl FnMut(&Self, isize) -> bool) {
        while !self.has_ended() && !resumes(self, self.opened(start..self.at)) {
            self.at += 1;
        }
        self.resumed = Some(self.at);
    }

    /// How many more brackets these tokens open than they close.
    pub fn opened(&self, indices: Range<usize>) -> isize {
        let before = self.brackets.get_or_init(|| {
            let mut open = 0;
            let each = self.tokens.iter().map(|token| {
                let after = open + bracket(token);
                std::mem::replace(&mut open, after)
            });
            each.collect()
        });
        before[indices.end] - before[indices.start]
    }

    /// Puts every name in doubt that has been passed since `start`.
    pub fn doubt_all(&mut self, start: usize) {
        self.doubt(start, |_, _| true);
    }

    /// The same for only those that may be defined there: the first, each that starts a line, and each before `=`.
    pub fn doubt_targets(&mut self, start: usize) {
        self.doubt(start, |tokens, index| {
            let is_assigned = matches!(tokens[index + 1].fixed(), "=" | ":=");
            index == start || tokens[index].starts_line || is_assigned
        });
    }

    fn doubt(&mut self, start: usize, is_picked: impl Fn(&[Token<C>], usize) -> bool) {
        if !self.doubts.has_all {
            for index in (start..self.at).filter(|&index| is_picked(&self.tokens, index)) {
                self.doubts.add(&self.text[self.tokens[index].span.range()]);
            }
        }
    }
}

/// 1 for a token that opens a bracket, and -1 for one that closes one.
pub fn bracket<C>(token: &Token<C>) -> isize {
    match token.fixed() {
        "(" | "[" | "{" | "[%" => 1,
        ")" | "]" | "}" | "%]" => -1,
        _ => 0,
    }
}
