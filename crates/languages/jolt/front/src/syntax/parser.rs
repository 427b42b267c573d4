//! The parser's state, and its errors. After one it goes on at the next part of the sequence.

use fixedbitset::FixedBitSet;
use quartet_source::cursor::{self, Cursor, Parsed, bracket};
use quartet_source::tokens::Kind;
use quartet_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::FxHashMap;

use super::bodies::Body;
use super::lexer::{starts_definition, starts_expression};
use crate::arguments::Literal;
use crate::program::{Expr, Macro, Node, Program, Variable};

pub type Tokens<'s> = Cursor<'s, Literal>;

/// What the marks mean between the nearest brackets.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// A comma separates arguments, and not the parts of a sequence.
    pub comma_separates: bool,
    /// A semicolon separates components, and does not follow a proc.
    pub semicolon_separates: bool,
    /// A colon after a name closes a conditional, and does not make a label.
    pub colon_closes: bool,
    /// There are no brackets, and this is a definition. The main expression may follow it with no mark at all.
    pub is_open_ended: bool,
}

pub struct Parser<'s, 'd> {
    /// Their limit is the end of the present body.
    pub tokens: Tokens<'s>,
    pub marks: Marks,
    /// The token at which the latest part of a sequence starts.
    pub part_start: usize,
    pub program: Program,
    /// The expressions that stand in brackets of their own.
    pub bracketed: FixedBitSet,
    pub macros: FxHashMap<&'s str, Macro>,
    pub variables: FxHashMap<&'s str, Variable>,
    pub body: Body<'s>,
    pub diagnostics: &'d mut Diagnostics,
}

impl<'s> AsMut<Tokens<'s>> for Parser<'s, '_> {
    fn as_mut(&mut self) -> &mut Tokens<'s> {
        &mut self.tokens
    }
}

impl<'s, 'd> Parser<'s, 'd> {
    pub fn new(tokens: Tokens<'s>, has_choice: bool, diagnostics: &'d mut Diagnostics) -> Self {
        Parser {
            tokens,
            marks: Marks::default(),
            part_start: 0,
            program: Program { has_choice, ..Program::default() },
            bracketed: FixedBitSet::new(),
            macros: FxHashMap::default(),
            variables: FxHashMap::default(),
            body: Body::default(),
            diagnostics,
        }
    }

    /// Whether `name :` stands so far ahead.
    pub fn is_label(&self, distance: usize) -> bool {
        self.tokens.ahead(distance).is_name() && self.tokens.ahead(distance + 1).is(":")
    }

    pub fn name(&mut self, what: &str) -> Parsed<(&'s str, Span)> {
        let word = self.tokens.name(what, "write a name")?;
        Ok((word.text, word.span))
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let after = self.tokens.ahead(1);
        let help = match self.tokens.peek().fixed() {
            _ if self.tokens.has_ended() && self.body.owner.is_some() => {
                "indent the lines that continue a definition deeper than its keyword"
            }
            _ if self.tokens.has_ended() => "write the rest of it",
            ";" => {
                "`;` follows only the call of a proc, or separates the parts of `{…}`: write `,`"
            }
            "." if matches!(after.kind, Kind::Constant(_)) => {
                "write a float with a digit before its point, as `0.5`"
            }
            "." => "there are no fields: use an array, as in `p[0]`",
            ":" => "`:` follows a label's name, or the middle operand of `?`",
            "define" | "proc" | "new" if !after.is_name() => {
                "this word is reserved: choose another name"
            }
            "define" | "proc" => "put every definition before the main expression",
            _ if starts_expression(self.tokens.peek()) => "put `,` or an operator before it",
            _ => "remove it, or write what is missing",
        };
        self.tokens.expected(what, help)
    }

    /// Reports an error in the part of a sequence that began at `start`, and goes on at the next part. Returns
    /// what stands for the part.
    pub fn give_up(&mut self, start: usize, error: Box<Diagnostic>) -> Expr {
        let stop = self.tokens.at;
        let marks = self.marks;
        self.tokens.recover(start, error, self.diagnostics, |tokens, open| {
            let next = tokens.peek();
            let last = tokens.last();
            let follows_operand = matches!(last.fixed(), "" | ")" | "]" | "}" | "++" | "--");
            let is_next = tokens.at > start && next.starts_line && follows_operand && !next.is("{");
            let is_after_statement = tokens.at > stop && last.is(";");
            let ends = match next.fixed() {
                "," => true,
                ";" => marks.semicolon_separates,
                ":" => marks.colon_closes,
                _ => bracket(next) < 0 || starts_expression(next) && is_next || is_after_statement,
            };
            open <= 0 && ends
        });
        self.tokens.doubt_all(start);
        let span = self.tokens.all()[start].span;
        self.lose_since(span);
        self.unknown(span)
    }

    fn lose_since(&mut self, start: Span) {
        // Nodes are made in the order of their ends.
        let first = self.program.spans.raw.partition_point(|span| span.end <= start.start);
        self.body.lose(Expr::new(first)..self.program.spans.next_idx());
    }

    /// A variable with no name. It can stand wherever an expression can.
    pub fn unknown(&mut self, span: Span) -> Expr {
        let variable = self.variable("");
        self.node(span, Node::Variable(variable))
    }

    /// Takes the bracket that closes the one with the index `opening`, after giving up any tokens before it.
    pub fn close(&mut self, mark: &str, opening: usize) {
        if !self.tokens.eat(mark) {
            let span = self.tokens.all()[opening].span;
            let error = self.expected(&format!("`{mark}`")).at(span, "to close this");
            let stop = self.tokens.at;
            self.tokens.recover(opening, error.into(), self.diagnostics, |tokens, open| {
                open <= 0 || starts_definition(tokens.peek())
            });
            self.tokens.doubt_all(stop);
            self.lose_since(span);
        }
    }

    /// Adds a node that reaches from `start` to the latest token.
    pub fn node(&mut self, start: Span, node: Node) -> Expr {
        self.program.spans.push(self.tokens.since(start));
        self.program.nodes.push(node)
    }

    /// Reads something that is nested one level deeper.
    pub fn nested<T>(
        &mut self,
        marks: Marks,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.marks, marks);
        let parsed = cursor::nested(self, read);
        self.marks = outer;
        parsed
    }
}
