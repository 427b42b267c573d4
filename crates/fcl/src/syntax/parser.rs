//! Parses the article's notation and the book's, which differ in their headers and their `if`s.

use quartet_source::nesting::{self, MAX_DEPTH};
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use rustc_hash::FxHashSet;

use super::data::Read;
use super::lexer::{self, Kind, Token};
use super::tree::{Block, Expr, Jump, Name, Node, Program};

/// The program is whole only if no error was reported.
pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'s>> {
    let errors = diagnostics.errors();
    let tokens = lexer::tokens(source, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    let is_book = tokens[0].text == "read";
    if is_book && strict {
        let standard =
            "start with `(PARAMETERS) (LABEL)`, and write `then` for the `goto` of an `if`";
        diagnostics.push(Diagnostic::extension("the book's notation", tokens[0].span, standard));
    }
    let mut parser = Parser { variables: variables(&tokens), tokens, at: 0, depth: 0, is_book };
    let (parameters, entry) = parser.header().map_err(|error| diagnostics.push(*error)).ok()?;
    let blocks = parser.blocks(diagnostics);
    Some(Program { parameters, entry: entry.or(Some(blocks.first()?.label))?, blocks })
}

/// The names that are used as variables. Such a name is an operator only directly before `(`.
fn variables<'s>(tokens: &[Token<'s>]) -> FxHashSet<&'s str> {
    let entry = tokens
        .iter()
        .position(|token| token.is(")"))
        .filter(|_| tokens[0].is("("))
        .map(|close| close + 2);
    let windows = tokens.windows(3).zip(1..).filter(|(window, index)| {
        let is_label =
            window[2].is(":") || ["goto", "then", "else"].iter().any(|word| window[0].is(word));
        window[1].is_name() && !is_label && !window[2].is("(") && Some(*index) != entry
    });
    windows.map(|(window, _)| window[1].text).collect()
}

/// How tightly a token binds as an infix operator.
fn precedence(token: &Token) -> Option<u8> {
    Some(match token.text {
        _ if !matches!(token.kind, Kind::Fixed) => return None,
        "or" => 1,
        "and" => 2,
        "=" | "==" | "!=" => 3,
        "<" | "<=" | ">" | ">=" => 4,
        "+" | "-" => 5,
        "*" | "/" | "%" => 6,
        _ => return None,
    })
}

struct Parser<'s> {
    tokens: Vec<Token<'s>>,
    at: usize,
    depth: usize,
    is_book: bool,
    variables: FxHashSet<&'s str>,
}

impl<'s> Parser<'s> {
    fn peek(&self, ahead: usize) -> &Token<'s> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn at_end(&self) -> bool {
        matches!(self.peek(0).kind, Kind::End)
    }

    fn take(&mut self) -> Name<'s> {
        let Token { text, span, .. } = *self.peek(0);
        self.at += usize::from(!self.at_end());
        Name { text, span }
    }

    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn eat(&mut self, fixed: &str) -> bool {
        self.peek(0).is(fixed) && !self.take().text.is_empty()
    }

    fn expected(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let token = self.peek(0);
        let found = if self.at_end() {
            "the end of the program".to_owned()
        } else {
            format!("`{}`", excerpt(token.text))
        };
        Diagnostic::error(format!("expected {what}, found {found}"))
            .at(token.span, format!("expected {what}"))
            .help(help)
            .into()
    }

    fn expect(&mut self, fixed: &str, help: &str) -> Read<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(&format!("`{fixed}`"), help)) }
    }

    fn label(&mut self) -> Read<Name<'s>> {
        if self.peek(0).is_name() && !self.at_label() {
            return Ok(self.take());
        }
        Err(self.expected("a label", "write the label of a block"))
    }

    fn at_label(&self) -> bool {
        self.peek(0).is_name() && self.peek(1).is(":")
    }

    /// The parameters, and the entry label unless that is the first block's.
    fn header(&mut self) -> Read<(Vec<Name<'s>>, Option<Name<'s>>)> {
        const HELP: &str = "start with the parameters and the entry label, as in `(x y) (start)`";
        if self.is_book {
            self.take();
        }
        let is_bracketed = !self.is_book || self.peek(0).is("(");
        if is_bracketed {
            self.expect("(", HELP)?;
        }
        let mut parameters = Vec::new();
        while self.peek(0).is_name() && !self.at_label() {
            parameters.push(self.take());
            self.eat(",");
        }
        if is_bracketed {
            self.expect(")", "list only names as parameters, and close the list")?;
        }
        if self.is_book {
            self.eat(";");
            return Ok((parameters, None));
        }
        self.expect("(", HELP)?;
        let entry = self.label()?;
        self.expect(")", HELP)?;
        Ok((parameters, Some(entry)))
    }

    fn blocks(&mut self, diagnostics: &mut Diagnostics) -> Vec<Block<'s>> {
        let mut blocks: Vec<Block> = Vec::new();
        loop {
            let start = self.at;
            let outcome = match blocks.last_mut() {
                _ if self.at_label() => {
                    let label = self.take();
                    blocks.push(Block {
                        label,
                        span: label.span,
                        assignments: Vec::new(),
                        jump: None,
                    });
                    self.take();
                    Ok(())
                }
                Some(_) if self.at_end() => return blocks,
                Some(block) if block.jump.is_none() => self.statement(block),
                Some(_) => Err(self.stray(
                    "a label",
                    "a block ends with its jump: start the next one with `LABEL:`",
                )),
                None => Err(self.expected("a label", "start each block with `LABEL:`")),
            };
            if let Err(error) = outcome {
                diagnostics.push(*error);
                self.at = self.at.max(start + 1).min(self.tokens.len() - 1);
                while !self.at_label() && !self.at_end() {
                    self.at += 1;
                }
                if self.at_end() {
                    return blocks;
                }
            }
        }
    }

    /// The error for a token that follows a whole statement, and starts nothing.
    fn stray(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let token = self.peek(0);
        if precedence(token).is_some() && self.at_application() {
            let help = format!(
                "`{0}(` after a space starts a prefix application: for infix, write `{0} (`",
                token.text
            );
            return self.expected(what, &help);
        }
        self.expected(what, help)
    }

    fn statement(&mut self, block: &mut Block<'s>) -> Read<()> {
        if self.eat("goto") {
            block.jump = Some(Jump::Goto(self.label()?));
        } else if self.eat("return") {
            block.jump = Some(Jump::Return(self.expr()?));
        } else if self.eat("if") {
            block.jump = Some(self.conditional()?);
        } else if self.peek(0).is_name() && (self.peek(1).is(":=") || self.peek(1).is("=")) {
            let (name, _) = (self.take(), self.take());
            block.assignments.push((name, self.expr()?));
        } else {
            let error = self.stray(
                "an assignment or a jump",
                "write `NAME := EXPRESSION`, `goto`, `if` or `return`",
            );
            return Err(match nearest(self.peek(0).text, ["goto", "if", "return"]) {
                Some(word) => error.help(format!("did you mean `{word}`?")).into(),
                None => error,
            });
        }
        block.span = block.span.to(self.previous());
        self.eat(";");
        Ok(())
    }

    fn conditional(&mut self) -> Read<Jump<'s>> {
        let word = if self.is_book { "goto" } else { "then" };
        let help = format!("write `if TEST {word} LABEL else LABEL`");
        let test = self.expr()?;
        if !self.eat(word) && !self.eat("then") {
            return Err(self.stray(&format!("`{word}`"), &help));
        }
        let yes = self.label()?;
        self.expect("else", &help)?;
        if self.is_book {
            self.eat("goto");
        }
        Ok(Jump::If(test, yes, self.label()?))
    }

    fn expr(&mut self) -> Read<Expr<'s>> {
        let mut nodes = Vec::new();
        self.infix(0, &mut nodes)?;
        Ok(nodes)
    }

    /// Whether `(` follows the next token directly.
    fn at_application(&self) -> bool {
        self.peek(1).is("(") && self.peek(1).span.start == self.peek(0).span.end
    }

    /// Parses operands joined by operators that bind more tightly than `looser`.
    fn infix(&mut self, looser: u8, nodes: &mut Expr<'s>) -> Read<()> {
        let start = self.peek(0).span;
        self.operand(nodes)?;
        while let Some(level) = precedence(self.peek(0)).filter(|&level| level > looser) {
            let follows_space = self.previous().end < self.peek(0).span.start;
            if follows_space && self.at_application() {
                break;
            }
            let operator = self.take();
            self.infix(level, nodes)?;
            nodes.push(Node::Apply { operator, operands: 2, span: start.to(self.previous()) });
        }
        Ok(())
    }

    fn operand(&mut self, nodes: &mut Expr<'s>) -> Read<()> {
        if self.depth == MAX_DEPTH {
            return Err(nesting::too_deep(self.peek(0).span).into());
        }
        self.depth += 1;
        let outcome = nesting::deeper(|| self.nested_operand(nodes));
        self.depth -= 1;
        outcome
    }

    fn nested_operand(&mut self, nodes: &mut Expr<'s>) -> Read<()> {
        let token = self.peek(0).clone();
        let is_operator = precedence(&token).is_some() || token.is("not") || token.is_name();
        let is_spaced_operator =
            token.is_name() && self.peek(1).is("(") && !self.variables.contains(token.text);
        if is_operator && self.at_application() || is_spaced_operator {
            return self.application(nodes);
        }
        match token.kind {
            Kind::Number(datum) => nodes.push(Node::Constant { datum, quote: None }),
            Kind::Quoted(datum) => nodes.push(Node::Constant { datum, quote: Some(token.span) }),
            Kind::Name if !self.at_label() && !self.peek(1).is(":=") => {
                nodes.push(Node::Variable(Name { text: token.text, span: token.span }));
            }
            _ if self.eat("(") => {
                self.infix(0, nodes)?;
                return self.close(token.span, "an operator or `)`");
            }
            _ if token.is("not") => {
                let operator = self.take();
                self.operand(nodes)?;
                nodes.push(Node::Apply {
                    operator,
                    operands: 1,
                    span: token.span.to(self.previous()),
                });
                return Ok(());
            }
            _ => return Err(self.missing_operand()),
        }
        self.take();
        Ok(())
    }

    fn missing_operand(&self) -> Box<Diagnostic> {
        let token = self.peek(0);
        let help = match precedence(token) {
            Some(_) if self.peek(1).is("(") => {
                format!("for a prefix application, write `{}(` with no space", token.text)
            }
            Some(_) if token.is("-") => {
                "write a negative number as `'-1`, and a negation as `neg(x)`".to_owned()
            }
            _ => "write a number, a variable or an application".to_owned(),
        };
        self.expected("an expression", &help)
    }

    fn close(&mut self, open: Span, what: &str) -> Read<()> {
        if self.eat(")") {
            return Ok(());
        }
        Err(self.stray(what, "close the bracket").at(open, "this bracket is still open").into())
    }

    fn application(&mut self, nodes: &mut Expr<'s>) -> Read<()> {
        let (operator, open) = (self.take(), self.take());
        let mut operands = 0;
        while !self.peek(0).is(")") && !self.ends_statement() {
            self.infix(0, nodes)?;
            operands += 1;
            self.eat(",");
        }
        self.close(open.span, "an operand or `)`")?;
        nodes.push(Node::Apply { operator, operands, span: operator.span.to(self.previous()) });
        Ok(())
    }

    fn ends_statement(&self) -> bool {
        let ends =
            ["goto", "if", "then", "else", "return", ";"].iter().any(|word| self.peek(0).is(word));
        ends || self.at_end() || self.at_label() || self.peek(1).is(":=")
    }
}
