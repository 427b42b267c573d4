//! Parses tokens by recursive descent. After an error it goes on at the next assertion.

use quartet_source::cursor::{Cursor, Parsed, nested};
use quartet_source::spelling::nearest;
use quartet_source::tokens::{Kind, Token};
use quartet_source::{Diagnostic, Diagnostics, Span};
use quartet_streams::expr::{Binary, Expr, Level, Node, Unary};
use quartet_streams::program::Block;
use quartet_values::IBig;
use strum::VariantArray;

use super::habits;
use super::tree::{BlockText, Body, Name, Program};

type Tokens<'s> = Cursor<'s, IBig>;

pub fn parse<'s>(
    text: &'s str,
    tokens: Vec<Token<IBig>>,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'s>> {
    let tokens = Cursor::new(text, tokens, habits::SYNTAX);
    let mut parser = Parser { tokens, strict, tree: Program::default(), diagnostics };
    parser.program();
    let is_usable = !parser.tokens.is_abandoned();
    is_usable.then_some(Program { doubts: parser.tokens.doubts, ..parser.tree })
}

fn at_assertion(tokens: &Tokens) -> bool {
    let is_defined = tokens.peek().is_name() || tokens.is("result");
    is_defined && tokens.ahead(1).is("=") || tokens.is("compute")
}

struct Parser<'s, 'd> {
    tokens: Tokens<'s>,
    strict: bool,
    tree: Program<'s>,
    diagnostics: &'d mut Diagnostics,
}

impl<'s> AsMut<Tokens<'s>> for Parser<'s, '_> {
    fn as_mut(&mut self) -> &mut Tokens<'s> {
        &mut self.tokens
    }
}

impl<'s> Parser<'s, '_> {
    fn name(&mut self) -> Parsed<Name<'s>> {
        self.tokens.name("a name", "start a name with a letter")
    }

    fn program(&mut self) {
        let outermost = self.block();
        let BlockText { name, using, .. } = &self.tree.blocks[outermost];
        if !["output", ""].contains(&name.text) {
            let error =
                Diagnostic::error("a program computes `output`").at(name.span, "expected `output`");
            self.diagnostics.push(error.help("write `compute output where`"));
        }
        if let Some((_, span)) = using {
            let error = Diagnostic::error("the outermost block has no `using` list")
                .at(*span, "there is no block outside it");
            self.diagnostics.push(error.help("remove the list"));
        }
        self.tokens.eat(";");
        while !self.tokens.has_ended() {
            let help = "move this before the last `end`, or remove an `end`";
            let error = self.tokens.expected("the end of the program", help);
            self.tokens
                .recover(self.tokens.at, error, self.diagnostics, |tokens, _| at_assertion(tokens));
            self.assertions(outermost);
            self.tokens.eat(";");
        }
    }

    fn block(&mut self) -> Block {
        let start = self.tokens.at;
        let word = self.tokens.take().span;
        let name = Name { text: "", span: word };
        let mut text = BlockText { name, using: None, assertions: Vec::new() };
        if let Err(error) = self.head(&mut text) {
            let resumes = |tokens: &Tokens, _| tokens.last().is("where") || at_assertion(tokens);
            self.tokens.recover(start, error, self.diagnostics, resumes);
            self.tokens.doubt_all(start);
        }
        let head = word.to(text.name.span);
        let block = self.tree.blocks.push(text);
        if !self.assertions(block) {
            // A missing `end` gives an inner block the outer one's result.
            self.tokens.doubts.add("result");
            let error = self.tokens.expected("`end`", "close the block with `end`");
            let error = error.at(head, "this block is still open").into();
            self.tokens.recover(self.tokens.at - 1, error, self.diagnostics, |_, _| true);
        }
        block
    }

    /// What stands between `compute` and the assertions.
    fn head(&mut self, text: &mut BlockText<'s>) -> Parsed<()> {
        text.name = self.name()?;
        let start = self.tokens.span();
        if self.tokens.eat("using") {
            let mut names = vec![self.name()?];
            while self.tokens.eat(",") {
                names.push(self.name()?);
            }
            text.using = Some((names, self.tokens.since(start)));
        }
        if self.tokens.eat("where") {
            return Ok(());
        }
        Err(self.stray("`where`", "write `compute NAME where ... end`"))
    }

    /// Returns whether an `end` closes them.
    fn assertions(&mut self, block: Block) -> bool {
        while !self.tokens.eat("end") {
            if self.tokens.has_ended() {
                return false;
            }
            let start = self.tokens.at;
            match self.assertion() {
                Ok(assertion) => self.tree.blocks[block].assertions.push(assertion),
                Err(error) => self.give_up(start, error),
            }
        }
        true
    }

    /// Goes on after the assertion that began at `start`.
    fn give_up(&mut self, start: usize, error: Box<Diagnostic>) {
        // A `where` that is given up takes its `end` with it.
        let mut clauses = 0;
        self.tokens.recover(start, error, self.diagnostics, |tokens, _| {
            let is_next =
                tokens.last().is(";") || tokens.peek().starts_line && at_assertion(tokens);
            if clauses == 0 && (tokens.is("end") || tokens.at > start && is_next) {
                return true;
            }
            clauses += i32::from(tokens.is("where")) - i32::from(tokens.is("end"));
            tokens.at > start && tokens.is("compute")
        });
        self.tokens.doubt_targets(start);
    }

    fn assertion(&mut self) -> Parsed<(Name<'s>, Body)> {
        if self.tokens.is("compute") {
            let inner = nested(self, |this| Ok(this.block()))?;
            self.tokens.eat(";");
            return Ok((self.tree.blocks[inner].name, Body::Block(inner)));
        }
        let start = self.tokens.at;
        let name = if self.tokens.is("result") { self.tokens.take() } else { self.name()? };
        self.equals_sign(name)?;
        match self.expr(Level::Fby).and_then(|expr| self.end_of_definition().map(|()| expr)) {
            Ok(expr) => Ok((name, Body::Expr(expr))),
            Err(error) => {
                self.give_up(start, error);
                Ok((name, Body::Broken))
            }
        }
    }

    fn equals_sign(&mut self, name: Name<'s>) -> Parsed<Span> {
        self.tokens.expect("=", "write `NAME = EXPRESSION`").map_err(|error| {
            let Some(word) = nearest(name.text, ["compute", "end"]) else { return error };
            let error = error.at(name.span, "this is read as a name");
            error.help(format!("did you mean `{word}`?")).into()
        })
    }

    fn end_of_definition(&mut self) -> Parsed<()> {
        if self.tokens.eat(";") || self.tokens.is("end") || self.tokens.has_ended() {
            return Ok(());
        }
        if !at_assertion(&self.tokens) {
            return Err(self.stray("an operator or `;`", "end the definition with `;`"));
        }
        let place = self.tokens.last().span.after();
        let error = Diagnostic::error("a `;` is missing").at(place, "expected `;`");
        self.diagnostics.push(error.help("put `;` between a definition and the next assertion"));
        Ok(())
    }

    /// The error for a token that follows a whole expression, and does not continue it.
    fn stray(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let word = self.tokens.word().text;
        let operators = Binary::SPELLINGS.iter().map(|&(spelling, _)| spelling);
        let may_follow = operators.chain([what.trim_matches('`'), "end"]);
        let near =
            nearest(word, may_follow).filter(|_| self.tokens.peek().is_name() && word.len() > 2);
        let help = match word {
            "=" => "to compare, write `eq`",
            "(" => "there are no functions: put an operator before the bracket",
            _ => help,
        };
        self.tokens.expected(what, help).suggest(near, help).into()
    }

    fn binary(&self) -> Option<Binary> {
        let found = Binary::SPELLINGS.iter().find(|(spelling, _)| self.tokens.is(spelling));
        found.map(|&(_, op)| op)
    }

    fn node(&mut self, node: Node<&'s str>, start: Span) -> Expr {
        self.tree.exprs.push(node, self.tokens.since(start))
    }

    fn extension(&mut self, what: &str) {
        if self.strict {
            let span = self.tokens.span();
            self.diagnostics.push(Diagnostic::extension(what, span, "put it in brackets"));
        }
    }

    /// Parses an expression whose outermost operator is at `loosest` or binds more tightly.
    fn expr(&mut self, loosest: Level) -> Parsed<Expr> {
        let start = self.tokens.span();
        let (mut left, mut level) = nested(self, |parser| parser.prefixed(loosest))?;
        // A chain of `fby` is gathered here, so that it does not count as nesting.
        let mut firsts = Vec::new();
        let mut left_start = start;
        while let Some(op) = self.binary().filter(|op| op.levels().0 >= loosest) {
            let (own, left_level, right_level) = op.levels();
            if level < left_level {
                let error = Diagnostic::error("relations do not chain")
                    .at(self.tokens.span(), "a second relation")
                    .help("join two relations with `and`, or put the first in brackets");
                return Err(error.into());
            }
            self.tokens.take();
            if op == Binary::Fby {
                firsts.push((left, std::mem::replace(&mut left_start, self.tokens.span())));
                left = self.expr(Level::Asa)?;
                level = Level::Asa;
            } else {
                let right = self.expr(right_level)?;
                left = self.node(Node::Binary(op, left, right), left_start);
                level = own;
            }
        }
        let join = |rest, (first, start)| self.node(Node::Binary(Binary::Fby, first, rest), start);
        Ok(firsts.into_iter().rev().fold(left, join))
    }

    /// Parses what an expression starts with, and says at what level that is.
    fn prefixed(&mut self, loosest: Level) -> Parsed<(Expr, Level)> {
        let start = self.tokens.span();
        let prefix = Unary::VARIANTS.iter().copied().find(|op| self.tokens.is(op.spelling()));
        let unprefixed = if self.tokens.is("if") { Level::If } else { Level::Factor };
        let level = prefix.map_or(unprefixed, |op| op.levels().0);
        if level < loosest {
            let word = self.tokens.word().text;
            let error = Diagnostic::error(format!("`{word}` cannot start an operand here"))
                .at(start, "this binds more loosely than the operator before it");
            return Err(error.help("put this operand in brackets").into());
        }
        let node = match prefix {
            Some(op) => {
                self.tokens.take();
                let repeats_not = op == Unary::Not && self.tokens.is("not");
                if repeats_not {
                    self.extension("`not not`");
                }
                Node::Unary(op, self.expr(if repeats_not { Level::Not } else { op.levels().1 })?)
            }
            None if self.tokens.eat("if") => {
                let test = self.expr(Level::Fby)?;
                Node::If(test, self.arm("then")?, self.arm("else")?)
            }
            None => return Ok((self.primary()?, level)),
        };
        Ok((self.node(node, start), level))
    }

    fn arm(&mut self, word: &str) -> Parsed<Expr> {
        if !self.tokens.eat(word) {
            let help = "write `if TEST then A else B`, with brackets around an `A` that has `fby` or `asa`";
            return Err(self.stray(&format!("`{word}`"), help));
        }
        if !self.tokens.is("if") {
            return self.expr(Level::Or);
        }
        self.extension(&format!("an `if` directly after `{word}`"));
        self.expr(Level::If)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let Name { text, span } = self.tokens.word();
        let node = match self.tokens.peek().kind.clone() {
            Kind::Constant(number) => Node::Number(number),
            Kind::Name | Kind::Fixed("result") => Node::Leaf(text),
            Kind::Fixed("true" | "false") => Node::Truth(text == "true"),
            _ if self.tokens.eat("(") => {
                let inner = self.expr(Level::Fby)?;
                if !self.tokens.eat(")") {
                    let error = self.stray("an operator or `)`", "close the bracket");
                    return Err(error.at(span, "this bracket is still open").into());
                }
                return Ok(inner);
            }
            _ => {
                let help = "write a number, a name, `true`, `false` or a bracket";
                return Err(self.tokens.expected("an expression", help));
            }
        };
        self.tokens.take();
        Ok(self.node(node, span))
    }
}
