//! Parses the article's notation and the book's, which differ in their headers and their `if`s. After an error it
//! goes on at the next statement.

use quartet_source::cursor::{Cursor, Parsed, nested};
use quartet_source::spelling::nearest;
use quartet_source::tokens::Kind;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use rustc_hash::FxHashSet;

use super::lexer::{self, Constant, Token};
use super::tree::{Block, Expr, Jump, Name, Node, Program};
use crate::habits;

type Tokens<'s> = Cursor<'s, Constant>;

/// The precedences of `=` and `<`.
const COMPARISONS: std::ops::RangeInclusive<u8> = 3..=4;

pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'s>> {
    let tokens = Cursor::new(source.text(), lexer::tokens(source, diagnostics), habits::SYNTAX);
    let is_book = tokens.word().text == "read";
    if is_book && strict {
        let standard =
            "start with `(PARAMETERS) (LABEL)`, and write `then` for the `goto` of an `if`";
        diagnostics.push(Diagnostic::extension("the book's notation", tokens.span(), standard));
    }
    let mut parser = Parser { variables: variables(&tokens), tokens, is_book, diagnostics };
    let (parameters, entry) = parser.header().unwrap_or_else(|error| {
        parser.tokens.recover(0, error, parser.diagnostics, |tokens, _| at_label(tokens));
        parser.tokens.doubt_all(0);
        (Vec::new(), None)
    });
    let blocks = parser.blocks();
    let is_usable = !blocks.is_empty() && !parser.tokens.is_abandoned();
    is_usable.then_some(Program { parameters, entry, blocks, doubts: parser.tokens.doubts })
}

/// The names that are used as variables. Such a name is an operator only directly before `(`.
fn variables<'s>(cursor: &Tokens<'s>) -> FxHashSet<&'s str> {
    let tokens = cursor.all();
    let close = tokens.iter().position(|token| token.is(")")).filter(|_| tokens[0].is("("));
    let entry = close.map(|close| close + 2);
    let windows = tokens.windows(3).zip(1..).filter(|(window, index)| {
        let is_label = window[2].is(":") || matches!(window[0].fixed(), "goto" | "then" | "else");
        window[1].is_name() && !is_label && !window[2].is("(") && Some(*index) != entry
    });
    windows.map(|(window, _)| cursor.written(window[1].span)).collect()
}

/// How tightly a token binds as an infix operator.
fn precedence(token: &Token) -> Option<u8> {
    Some(match token.fixed() {
        "or" => 1,
        "and" => 2,
        "=" | "==" | "!=" => 3,
        "<" | "<=" | ">" | ">=" => 4,
        "+" | "-" => 5,
        "*" | "/" | "%" => 6,
        _ => return None,
    })
}

fn at_label(tokens: &Tokens) -> bool {
    tokens.peek().is_name() && tokens.ahead(1).is(":")
}

/// Whether `(` follows the next token directly.
fn at_application(tokens: &Tokens) -> bool {
    tokens.ahead(1).is("(") && tokens.ahead(1).span.start == tokens.span().end
}

/// Whether a statement is likely to start here, after one that was broken.
fn at_statement(tokens: &Tokens, open_brackets: isize) -> bool {
    let next = tokens.peek();
    let last = tokens.last();
    let is_apart = next.starts_line || last.is(";");
    match next.fixed() {
        "goto" | "if" | "return" => is_apart,
        _ if !next.is_name() => false,
        _ if matches!(tokens.ahead(1).fixed(), ":" | ":=") => true,
        _ => is_apart && (open_brackets <= 0 || tokens.ahead(1).is("=")),
    }
}

struct Parser<'s, 'd> {
    tokens: Tokens<'s>,
    is_book: bool,
    variables: FxHashSet<&'s str>,
    diagnostics: &'d mut Diagnostics,
}

impl<'s> AsMut<Tokens<'s>> for Parser<'s, '_> {
    fn as_mut(&mut self) -> &mut Tokens<'s> {
        &mut self.tokens
    }
}

impl<'s> Parser<'s, '_> {
    fn label(&mut self) -> Parsed<Name<'s>> {
        if self.tokens.peek().is_name() && !at_label(&self.tokens) {
            return Ok(self.tokens.take());
        }
        Err(self.tokens.expected("a label", "write the label of a block"))
    }

    /// The parameters, and the entry label unless that is the first block's.
    fn header(&mut self) -> Parsed<(Vec<Name<'s>>, Option<Name<'s>>)> {
        const HELP: &str = "start with the parameters and the entry label, as in `(x y) (start)`";
        if self.is_book {
            self.tokens.take();
        }
        let is_bracketed = !self.is_book || self.tokens.is("(");
        if is_bracketed {
            self.tokens.expect("(", HELP)?;
        }
        let mut parameters = Vec::new();
        while self.tokens.peek().is_name() && !at_label(&self.tokens) {
            parameters.push(self.tokens.take());
            self.tokens.eat(",");
        }
        if is_bracketed {
            self.tokens.expect(")", "list only names as parameters, and close the list")?;
        }
        if self.is_book {
            self.tokens.eat(";");
            return Ok((parameters, None));
        }
        self.tokens.expect("(", HELP)?;
        let entry = self.label()?;
        self.tokens.expect(")", HELP)?;
        Ok((parameters, Some(entry)))
    }

    fn blocks(&mut self) -> Vec<Block<'s>> {
        let mut blocks: Vec<Block> = Vec::new();
        while !self.tokens.has_ended() || blocks.is_empty() && !self.diagnostics.has_errors() {
            let start = self.tokens.at;
            let error = match blocks.last_mut() {
                _ if at_label(&self.tokens) => {
                    blocks.push(Block::new(self.tokens.take()));
                    self.tokens.take();
                    continue;
                }
                Some(block) if block.jump.is_none() => match self.statement(block) {
                    Ok(()) => continue,
                    Err(error) => error,
                },
                last => {
                    let help = match last {
                        Some(_) => "a block ends with its jump: start the next one with `LABEL:`",
                        None => "start each block with `LABEL:`",
                    };
                    blocks.push(Block::new(Name { text: "", span: self.tokens.span() }));
                    self.stray("a label", help)
                }
            };
            self.tokens.recover(start, error, self.diagnostics, |tokens, open| {
                tokens.at > start && at_statement(tokens, open)
            });
            // What seemed to end the statement before, as `hd` does in `x := hd xs`, may belong to this one.
            let is_apart = self.tokens.all()[start].starts_line;
            self.tokens.doubt_targets(if is_apart { start } else { start - 1 });
            self.tokens.doubts.add(self.tokens.written(self.tokens.all()[start].span));
            blocks.last_mut().into_iter().for_each(|block| block.is_broken = true);
        }
        blocks
    }

    /// The error for a token that follows a whole statement, and starts nothing.
    fn stray(&self, what: &str, help: &str) -> Box<Diagnostic> {
        if precedence(self.tokens.peek()).is_some() && at_application(&self.tokens) {
            let help = format!(
                "`{0}(` after a space starts a prefix application: for infix, write `{0} (`",
                self.tokens.peek().fixed()
            );
            return self.tokens.expected(what, &help);
        }
        self.tokens.expected(what, help)
    }

    fn statement(&mut self, block: &mut Block<'s>) -> Parsed<()> {
        if self.tokens.eat("goto") {
            block.jump = Some(Jump::Goto(self.label()?));
        } else if self.tokens.eat("return") {
            block.jump = Some(Jump::Return(self.expr()?));
        } else if self.tokens.eat("if") {
            block.jump = Some(self.conditional()?);
        } else if self.tokens.peek().is_name() && matches!(self.tokens.ahead(1).fixed(), ":=" | "=")
        {
            let name = self.tokens.take();
            self.tokens.take();
            block.assignments.push((name, self.expr()?));
        } else {
            let help = match nearest(self.tokens.word().text, ["goto", "if", "return"]) {
                Some(word) => &format!("did you mean `{word}`?"),
                None => "write `NAME := EXPRESSION`, `goto`, `if` or `return`",
            };
            return Err(self.stray("an assignment or a jump", help));
        }
        block.span = self.tokens.since(block.span);
        self.tokens.eat(";");
        Ok(())
    }

    fn conditional(&mut self) -> Parsed<Jump<'s>> {
        let word = if self.is_book { "goto" } else { "then" };
        let help = format!("write `if TEST {word} LABEL else LABEL`");
        let test = self.expr()?;
        if !self.tokens.eat(word) && !self.tokens.eat("then") {
            return Err(self.stray(&format!("`{word}`"), &help));
        }
        let yes = self.label()?;
        self.tokens.expect("else", &help)?;
        if self.is_book {
            self.tokens.eat("goto");
        }
        Ok(Jump::If(test, yes, self.label()?))
    }

    fn expr(&mut self) -> Parsed<Expr<'s>> {
        let mut nodes = Vec::new();
        self.infix(0, &mut nodes)?;
        Ok(nodes)
    }

    /// Parses operands joined by operators that bind more tightly than `looser`.
    fn infix(&mut self, looser: u8, nodes: &mut Expr<'s>) -> Parsed<()> {
        let start = self.tokens.span();
        let mut is_negated = self.tokens.is("not") && !at_application(&self.tokens);
        nested(self, |this| this.operand(nodes))?;
        while let Some(level) = precedence(self.tokens.peek()).filter(|&level| level > looser) {
            let follows_space = self.tokens.last().span.end < self.tokens.span().start;
            if follows_space && at_application(&self.tokens) {
                break;
            }
            if is_negated && COMPARISONS.contains(&level) {
                self.warn_of_negated_operand(start);
            }
            is_negated &= level > *COMPARISONS.end();
            let operator = self.operator();
            self.infix(level, nodes)?;
            nodes.push(Node::Apply { operator, operands: 2, span: self.tokens.since(start) });
        }
        Ok(())
    }

    /// For `not n > 5`, at its comparison.
    fn warn_of_negated_operand(&mut self, not: Span) {
        let warning = Diagnostic::warning("`not` takes only the operand after it")
            .at(not, "this binds as tightly as C's `!`")
            .at(self.tokens.span(), "so this compares its result, which is 0 or 1")
            .help("put the comparison in brackets, as in `not (n > 5)`");
        self.diagnostics.push(warning);
    }

    fn operand(&mut self, nodes: &mut Expr<'s>) -> Parsed<()> {
        let token = self.tokens.peek();
        let word = self.tokens.word();
        let is_operator = precedence(token).is_some() || token.is("not") || token.is_name();
        let is_spaced_operator =
            token.is_name() && self.tokens.ahead(1).is("(") && !self.variables.contains(word.text);
        if is_operator && at_application(&self.tokens) || is_spaced_operator {
            return self.application(nodes);
        }
        match token.kind.clone() {
            Kind::Constant(Constant { datum, is_quoted }) => {
                nodes.push(Node::Constant { datum, quote: is_quoted.then_some(word.span) })
            }
            Kind::Name if !matches!(self.tokens.ahead(1).fixed(), ":" | ":=") => {
                nodes.push(Node::Variable(word))
            }
            _ if self.tokens.eat("(") => {
                self.infix(0, nodes)?;
                return self.close(word.span, "an operator or `)`");
            }
            _ if self.tokens.eat("not") => {
                nested(self, |this| this.operand(nodes))?;
                let operator = Name { text: "not", ..word };
                let span = self.tokens.since(word.span);
                nodes.push(Node::Apply { operator, operands: 1, span });
                return Ok(());
            }
            _ => return Err(self.missing_operand()),
        }
        self.tokens.take();
        Ok(())
    }

    fn missing_operand(&self) -> Box<Diagnostic> {
        let token = self.tokens.peek();
        let help = match precedence(token) {
            Some(_) if self.tokens.ahead(1).is("(") => {
                &format!("for a prefix application, write `{}(` with no space", token.fixed())
            }
            Some(_) if token.is("-") => {
                "write a negative number as `'-1`, and a negation as `neg(x)`"
            }
            _ => "write a number, a variable or an application",
        };
        self.tokens.expected("an expression", help)
    }

    fn close(&mut self, open: Span, what: &str) -> Parsed<()> {
        if self.tokens.eat(")") {
            return Ok(());
        }
        Err(self.stray(what, "close the bracket").at(open, "this bracket is still open").into())
    }

    fn application(&mut self, nodes: &mut Expr<'s>) -> Parsed<()> {
        let operator = self.operator();
        let open = self.tokens.take();
        let mut operands = 0;
        while !self.tokens.is(")") && !self.ends_statement() {
            self.infix(0, nodes)?;
            operands += 1;
            self.tokens.eat(",");
        }
        self.close(open.span, "an operand or `)`")?;
        nodes.push(Node::Apply { operator, operands, span: self.tokens.since(operator.span) });
        Ok(())
    }

    /// Takes an operator. A mark has its own spelling, however it is written.
    fn operator(&mut self) -> Name<'s> {
        let fixed = self.tokens.peek().fixed();
        let word = self.tokens.take();
        if fixed.is_empty() { word } else { Name { text: fixed, ..word } }
    }

    fn ends_statement(&self) -> bool {
        matches!(self.tokens.peek().fixed(), "goto" | "if" | "then" | "else" | "return" | ";")
            || self.tokens.has_ended()
            || at_label(&self.tokens)
            || self.tokens.ahead(1).is(":=")
    }
}
