//! Parses tokens by recursive descent. After an error it goes on at the next assertion.

use quartet_runtime::integer;
use quartet_source::nesting::{self, MAX_DEPTH};
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Span};

use super::lexer::{Kind, RESERVED, Token};
use super::tree::{BlockText, Body, Name, Program};
use crate::expr::{Binary, Expr, Level, Node, Unary};
use crate::program::Block;

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// `None` means that the blocks could not be told apart, or that a definition was lost.
pub fn parse<'s>(
    tokens: Vec<Token<'s>>,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'s>> {
    let mut parser = Parser {
        tokens,
        at: 0,
        depth: 0,
        strict,
        is_whole: true,
        tree: Program::default(),
        diagnostics,
    };
    if let Err(error) = parser.program() {
        parser.diagnostics.push(*error);
        return None;
    }
    parser.is_whole.then_some(parser.tree)
}

struct Parser<'s, 'd> {
    tokens: Vec<Token<'s>>,
    at: usize,
    depth: usize,
    strict: bool,
    is_whole: bool,
    tree: Program<'s>,
    diagnostics: &'d mut Diagnostics,
}

impl<'s> Parser<'s, '_> {
    fn peek(&self, ahead: usize) -> Token<'s> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn is(&self, fixed: &str) -> bool {
        self.peek(0).kind == Kind::Fixed && self.peek(0).text == fixed
    }

    fn take(&mut self) -> Name<'s> {
        let Token { kind, text, span } = self.peek(0);
        self.at += usize::from(kind != Kind::End);
        Name { text, span }
    }

    fn eat(&mut self, fixed: &str) -> bool {
        self.is(fixed) && !self.take().text.is_empty()
    }

    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn expected(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let token = self.peek(0);
        let found = match token.kind {
            Kind::End => "the end of the program".to_owned(),
            _ => format!("`{}`", excerpt(token.text)),
        };
        let near = nearest(token.text, RESERVED).filter(|_| token.kind == Kind::Name);
        let error = Diagnostic::error(format!("expected {what}, found {found}"));
        error.at(token.span, format!("expected {what}")).suggest(near, help).into()
    }

    fn expect(&mut self, fixed: &str, help: &str) -> Parsed<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(&format!("`{fixed}`"), help)) }
    }

    fn name(&mut self) -> Parsed<Name<'s>> {
        match self.peek(0) {
            Token { kind: Kind::Name, .. } => Ok(self.take()),
            Token { text, .. } if RESERVED.contains(&text) => {
                Err(self.expected("a name", &format!("`{text}` is reserved: choose another name")))
            }
            _ => Err(self.expected("a name", "start a name with a letter")),
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            let error = nesting::too_deep(self.peek(0).span);
            self.at = self.tokens.len() - 1;
            return Err(error.into());
        }
        self.depth += 1;
        let outcome = nesting::deeper(|| parse(self));
        self.depth -= 1;
        outcome
    }

    fn program(&mut self) -> Parsed<()> {
        let outermost = self.block()?;
        let BlockText { name, using, .. } = &self.tree.blocks[outermost];
        if name.text != "output" {
            let error =
                Diagnostic::error("a program computes `output`").at(name.span, "expected `output`");
            self.diagnostics.push(error.help("write `compute output where`"));
        }
        if let Some((_, span)) = using {
            let error = Diagnostic::error("the outermost block has no `using` list")
                .at(*span, "there is no block outside it");
            self.diagnostics.push(error.help("remove the list"));
        }
        self.eat(";");
        match self.peek(0).kind {
            Kind::End => Ok(()),
            _ => Err(self.expected(
                "the end of the program",
                "move this before the last `end`, or remove an `end`",
            )),
        }
    }

    fn block(&mut self) -> Parsed<Block> {
        let start = self.peek(0).span;
        self.expect("compute", "write `compute output where ... end`")?;
        let name = self.name()?;
        let using = if self.is("using") { Some(self.using()?) } else { None };
        self.expect("where", "write `compute NAME where ... end`")?;
        let block = self.tree.blocks.push(BlockText { name, using, assertions: Vec::new() });
        while !self.eat("end") {
            if self.peek(0).kind == Kind::End {
                let error = self.expected("`end`", "close the block with `end`");
                return Err(error.at(start.to(name.span), "this block is still open").into());
            }
            let assertion = if self.is("compute") {
                let inner = self.nested(Self::block)?;
                self.eat(";");
                Some((self.tree.blocks[inner].name, Body::Block(inner)))
            } else {
                self.definition()?
            };
            self.is_whole &= assertion.is_some();
            self.tree.blocks[block].assertions.extend(assertion);
        }
        Ok(block)
    }

    fn using(&mut self) -> Parsed<(Vec<Name<'s>>, Span)> {
        let start = self.take().span;
        let mut names = vec![self.name()?];
        while self.eat(",") {
            names.push(self.name()?);
        }
        Ok((names, start.to(self.previous())))
    }

    fn at_definition(&self) -> bool {
        (self.peek(0).kind == Kind::Name || self.is("result")) && self.peek(1).text == "="
    }

    /// Reports an error, and skips the rest of the assertion. At the end of the program there is
    /// nothing to go on with.
    fn recover(&mut self, error: Box<Diagnostic>) -> Parsed<()> {
        while !self.eat(";") && !self.is("end") && !self.is("compute") {
            if self.take().text.is_empty() {
                return Err(error);
            }
        }
        self.diagnostics.push(*error);
        Ok(())
    }

    fn definition(&mut self) -> Parsed<Option<(Name<'s>, Body)>> {
        let head = if self.is("result") { Ok(self.take()) } else { self.name() };
        let name = match head.and_then(|name| self.equals_sign(name)) {
            Ok(name) => name,
            Err(error) => return self.recover(error).map(|()| None),
        };
        match self.expr(Level::Fby).and_then(|expr| self.end_of_definition().map(|()| expr)) {
            Ok(expr) => Ok(Some((name, Body::Expr(expr)))),
            Err(error) => self.recover(error).map(|()| Some((name, Body::Broken))),
        }
    }

    fn equals_sign(&mut self, name: Name<'s>) -> Parsed<Name<'s>> {
        self.expect("=", "write `NAME = EXPRESSION`").map(|()| name).map_err(|error| match nearest(
            name.text,
            ["compute", "end"],
        ) {
            Some(word) => error
                .at(name.span, "this is read as a name")
                .help(format!("did you mean `{word}`?"))
                .into(),
            None => error,
        })
    }

    fn end_of_definition(&mut self) -> Parsed<()> {
        if self.eat(";") || self.is("end") || self.peek(0).kind == Kind::End {
            return Ok(());
        }
        if !self.at_definition() && !self.is("compute") {
            return Err(self.stray("an operator or `;`", "end the definition with `;`"));
        }
        let error =
            Diagnostic::error("a `;` is missing").at(self.previous().after(), "expected `;`");
        self.diagnostics.push(error.help("put `;` between a definition and the next assertion"));
        Ok(())
    }

    /// The error for a token that follows a whole expression, and does not continue it.
    fn stray(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let help = match self.peek(0).text {
            "=" => "to compare, write `eq`",
            "(" => "there are no functions: put an operator before the bracket",
            "mod" => "the remainder is written `rem`",
            "div" => "division is written `/`",
            "fi" => "an `if` ends with its `else` part: remove `fi`",
            _ => help,
        };
        self.expected(what, help)
    }

    fn binary(&self) -> Option<Binary> {
        let token = self.peek(0);
        let found = Binary::SPELLINGS
            .iter()
            .find(|(spelling, _)| token.kind == Kind::Fixed && *spelling == token.text);
        found.map(|&(_, op)| op)
    }

    fn node(&mut self, node: Node<&'s str>, start: Span) -> Expr {
        self.tree.exprs.push(node, start.to(self.previous()))
    }

    fn extension(&mut self, what: &str) {
        if self.strict {
            self.diagnostics.push(Diagnostic::extension(
                what,
                self.peek(0).span,
                "put it in brackets",
            ));
        }
    }

    /// Parses an expression whose outermost operator is at `loosest` or binds more tightly.
    fn expr(&mut self, loosest: Level) -> Parsed<Expr> {
        let start = self.peek(0).span;
        let (mut left, mut level) = self.nested(|parser| parser.prefixed(loosest))?;
        // A chain of `fby` is gathered here, so that it does not count as nesting.
        let mut firsts = Vec::new();
        let mut left_start = start;
        while let Some(op) = self.binary().filter(|op| op.levels().0 >= loosest) {
            let (own, left_level, right_level) = op.levels();
            if level < left_level {
                let error = Diagnostic::error("relations do not chain")
                    .at(self.peek(0).span, "a second relation");
                return Err(error
                    .help("join two relations with `and`, or put the first in brackets")
                    .into());
            }
            self.take();
            if op == Binary::Fby {
                firsts.push((left, std::mem::replace(&mut left_start, self.peek(0).span)));
                (left, level) = (self.expr(Level::Asa)?, Level::Asa);
            } else {
                let right = self.expr(right_level)?;
                (left, level) = (self.node(Node::Binary(op, left, right), left_start), own);
            }
        }
        let join = |rest, (first, start)| self.node(Node::Binary(Binary::Fby, first, rest), start);
        Ok(firsts.into_iter().rev().fold(left, join))
    }

    /// Parses what an expression starts with, and says at what level that is.
    fn prefixed(&mut self, loosest: Level) -> Parsed<(Expr, Level)> {
        let start = self.peek(0).span;
        let all = [Unary::Plus, Unary::Minus, Unary::Not, Unary::First, Unary::Next];
        let prefix = all.into_iter().find(|op| self.is(op.spelling()));
        let level = prefix
            .map_or(if self.is("if") { Level::If } else { Level::Factor }, |op| op.levels().0);
        if level < loosest {
            let error =
                Diagnostic::error(format!("`{}` cannot start an operand here", self.peek(0).text));
            let error = error.at(start, "this binds more loosely than the operator before it");
            return Err(error.help("put this operand in brackets").into());
        }
        let node = match prefix {
            Some(op) => {
                self.take();
                let repeats_not = op == Unary::Not && self.is("not");
                if repeats_not {
                    self.extension("`not not`");
                }
                Node::Unary(op, self.expr(if repeats_not { Level::Not } else { op.levels().1 })?)
            }
            None if self.eat("if") => {
                let test = self.expr(Level::Fby)?;
                Node::If(test, self.arm("then")?, self.arm("else")?)
            }
            None => return Ok((self.primary()?, level)),
        };
        Ok((self.node(node, start), level))
    }

    fn arm(&mut self, word: &str) -> Parsed<Expr> {
        if !self.eat(word) {
            let help = "write `if TEST then A else B`, with brackets around an `A` that has `fby` or `asa`";
            return Err(self.stray(&format!("`{word}`"), help));
        }
        if !self.is("if") {
            return self.expr(Level::Or);
        }
        self.extension(&format!("an `if` directly after `{word}`"));
        self.expr(Level::If)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let token = self.peek(0);
        let node = match (token.kind, token.text) {
            (Kind::Number, digits) => Node::Number(integer::parse(digits).unwrap_or_default()),
            (Kind::Name, name) | (_, name @ "result") => Node::Leaf(name),
            (_, "true" | "false") => Node::Truth(token.text == "true"),
            _ if self.eat("(") => {
                let inner = self.expr(Level::Fby)?;
                if !self.eat(")") {
                    let error = self.stray("an operator or `)`", "close the bracket");
                    return Err(error.at(token.span, "this bracket is still open").into());
                }
                return Ok(inner);
            }
            _ => {
                return Err(self.expected(
                    "an expression",
                    "write a number, a name, `true`, `false` or a bracket",
                ));
            }
        };
        self.take();
        Ok(self.node(node, token.span))
    }
}
