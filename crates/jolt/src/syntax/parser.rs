//! The parser's state, and how it moves over tokens.

use fixedbitset::FixedBitSet;
use quartet_source::nesting::{MAX_DEPTH, deeper, too_deep};
use quartet_source::render::excerpt;
use quartet_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::FxHashMap;

use super::bodies::Body;
use super::lexer::{Kind, Token};
use crate::program::{Expr, Macro, Node, Program, Variable};

/// An error ends the reading of the body that it is in.
pub type Parsed<T> = Result<T, Box<Diagnostic>>;

/// What the marks mean between the nearest brackets.
#[derive(Clone, Copy)]
pub struct Marks {
    /// A comma separates arguments, and not the parts of a sequence.
    pub comma_separates: bool,
    /// A semicolon separates components, and does not follow a proc.
    pub semicolon_separates: bool,
    /// A colon after a name closes a conditional, and does not make a label.
    pub colon_closes: bool,
}

impl Marks {
    pub const PLAIN: Marks =
        Marks { comma_separates: false, semicolon_separates: false, colon_closes: false };
}

pub struct Parser<'s, 'd> {
    pub tokens: Vec<Token<'s>>,
    pub at: usize,
    /// The present body ends before this token.
    pub limit: usize,
    pub marks: Marks,
    /// The token at which the latest part of a sequence starts.
    pub part_start: usize,
    depth: usize,
    pub program: Program,
    /// The expressions that stand in brackets of their own.
    pub bracketed: FixedBitSet,
    pub macros: FxHashMap<&'s str, Macro>,
    pub variables: FxHashMap<&'s str, Variable>,
    pub body: Body<'s>,
    pub diagnostics: &'d mut Diagnostics,
}

impl<'s, 'd> Parser<'s, 'd> {
    pub fn new(tokens: Vec<Token<'s>>, has_choice: bool, diagnostics: &'d mut Diagnostics) -> Self {
        Parser {
            limit: tokens.len() - 1,
            tokens,
            at: 0,
            marks: Marks::PLAIN,
            part_start: 0,
            depth: 0,
            program: Program { has_choice, ..Program::default() },
            bracketed: FixedBitSet::new(),
            macros: FxHashMap::default(),
            variables: FxHashMap::default(),
            body: Body::default(),
            diagnostics,
        }
    }

    pub fn ahead(&self, distance: usize) -> &Token<'s> {
        let index = self.at + distance;
        &self.tokens[if index < self.limit { index } else { self.tokens.len() - 1 }]
    }

    pub fn next(&self) -> &Token<'s> {
        self.ahead(0)
    }

    /// Returns the span of the token that it passes.
    pub fn pass(&mut self) -> Span {
        self.at += 1;
        self.tokens[self.at - 1].span
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let is_there = self.next().is(fixed);
        self.at += usize::from(is_there);
        is_there
    }

    /// Whether `name :` stands so far ahead.
    pub fn is_label(&self, distance: usize) -> bool {
        self.ahead(distance).is_name() && self.ahead(distance + 1).is(":")
    }

    pub fn name(&mut self, what: &str) -> Parsed<(&'s str, Span)> {
        if !self.next().is_name() {
            return Err(self.expected(what));
        }
        Ok((self.next().text, self.pass()))
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let token = self.next();
        if matches!(token.kind, Kind::End) {
            let end = self.tokens[self.at.saturating_sub(1)].span.after();
            let (whole, help) = if self.limit + 1 < self.tokens.len() {
                (
                    "definition",
                    "indent the lines that continue a definition deeper than its keyword",
                )
            } else {
                ("program", "write the rest of it")
            };
            let error = Diagnostic::error(format!("expected {what}, and the {whole} ends"));
            return error.at(end, "it ends here").help(help).into();
        }
        let help = match token.text {
            ";" => {
                "`;` follows only the call of a proc, or separates the parts of `{…}`: write `,`"
            }
            "." if matches!(self.ahead(1).kind, Kind::Number(_)) => {
                "write a float with a digit before its point, as `0.5`"
            }
            ":" => "`:` follows a label's name, or the middle operand of `?`",
            "define" | "proc" | "new" if !self.ahead(1).is_name() => {
                "this word is reserved: choose another name"
            }
            "define" | "proc" => "put every definition before the main expression",
            _ if what.starts_with(['`', 't']) && token.starts_expression() => {
                "put `,` or an operator before it"
            }
            _ => "remove it, or write what is missing",
        };
        let error =
            Diagnostic::error(format!("expected {what}, and found `{}`", excerpt(token.text)));
        error.at(token.span, "not expected here").help(help).into()
    }

    pub fn close(&mut self, mark: &str, open: Span) -> Parsed<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{mark}`")).at(open, "to close this").into())
        }
    }

    /// Adds a node that reaches from `start` to the latest token.
    pub fn node(&mut self, start: Span, node: Node) -> Expr {
        self.program.spans.push(start.to(self.tokens[self.at - 1].span));
        self.program.nodes.push(node)
    }

    /// Reads something that is nested one level deeper.
    pub fn nested<T>(
        &mut self,
        marks: Marks,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.next().span).into());
        }
        let outer = std::mem::replace(&mut self.marks, marks);
        self.depth += 1;
        let result = deeper(|| read(self));
        self.depth -= 1;
        self.marks = outer;
        result
    }
}
