//! Operands: what the prefix and postfix operators make, and what they apply to.

use quartet_source::cursor::{Parsed, Word};
use quartet_source::habits::hint_for_name;
use quartet_source::spelling::nearest;
use quartet_source::tokens::Kind;
use quartet_source::{Diagnostic, Span};

use super::parser::{Marks, Parser};
use crate::arguments::Literal;
use crate::program::{Expr, Node, Unary};
use crate::{Function, Operator, habits};

/// The most that one pair of brackets may separate, and the most parameters of a lambda.
const MOST_COMPONENTS: usize = 1_000_000;
const MOST_ARGUMENTS: usize = 1000;

fn step(symbol: &str, target: Expr, is_prefix: bool) -> Node {
    let operator = if symbol == "++" { Operator::Add } else { Operator::Sub };
    Node::Step { operator, target, is_prefix }
}

fn too_many(what: &str, most: usize, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error(format!("there are more than {most} {what}"))
        .at(span, "the limit is reached here");
    error.help("keep some of them in an array").into()
}

impl Parser<'_, '_> {
    pub fn prefixed(&mut self) -> Parsed<Expr> {
        let symbol = self.tokens.peek().fixed();
        if !["+", "-", "~", "!", "*", "&", "++", "--"].iter().any(|mark| self.tokens.is(mark)) {
            return self.postfixed();
        }
        let start = self.tokens.take().span;
        let operand = self.nested(self.marks, Self::prefixed)?;
        let node = match symbol {
            "+" => Node::Unary(Unary::Plus, operand),
            "-" => Node::Unary(Unary::Minus, operand),
            "~" => Node::Unary(Unary::Complement, operand),
            "!" => Node::Not(operand),
            "*" => Node::Follow(operand),
            "&" => Node::Address(operand),
            _ => step(symbol, operand, true),
        };
        Ok(self.node(start, node))
    }

    fn postfixed(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let mut expr = self.primary()?;
        loop {
            let symbol = self.tokens.peek().fixed();
            let node = if self.tokens.eat("[") {
                Node::Index(expr, self.separated(",", "]")?)
            } else if self.tokens.eat("++") || self.tokens.eat("--") {
                step(symbol, expr, false)
            } else if self.tokens.is("(") && self.is_label(1) {
                self.group()?;
                continue;
            } else {
                return Ok(expr);
            };
            expr = self.node(start, node);
        }
    }

    /// After an opening bracket: at least one expression, and the closing bracket.
    fn separated(&mut self, separator: &str, close: &str) -> Parsed<Box<[Expr]>> {
        let open = self.tokens.at - 1;
        let is_comma = separator == ",";
        let marks =
            Marks { comma_separates: is_comma, semicolon_separates: !is_comma, ..Marks::default() };
        let (what, most) =
            if is_comma { ("arguments", MOST_ARGUMENTS) } else { ("components", MOST_COMPONENTS) };
        let mut all = vec![self.nested(marks, Self::expression)?];
        while self.tokens.eat(separator) {
            if all.len() == most {
                return Err(too_many(what, most, self.tokens.span()));
            }
            all.push(self.nested(marks, Self::expression)?);
        }
        self.close(close, open);
        Ok(all.into())
    }

    fn group(&mut self) -> Parsed<Expr> {
        let open = self.tokens.at;
        self.tokens.take();
        let inner = self.nested(Marks::default(), Self::expression)?;
        self.close(")", open);
        Ok(inner)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let node = match self.tokens.peek().kind.clone() {
            Kind::Constant(Literal::Number(number)) => Node::Number(number),
            Kind::Constant(Literal::Text(codes)) => Node::Text(codes),
            Kind::Broken => {
                self.tokens.take();
                return Ok(self.unknown(start));
            }
            Kind::Fixed("new") => Node::New,
            Kind::Name => return self.named(),
            Kind::Fixed("\\") => return self.lambda(),
            Kind::Fixed("{") => return self.braces(),
            Kind::Fixed("(") if self.tokens.ahead(1).is(")") && self.tokens.ahead(2).is("*") => {
                self.tokens.at += 2;
                Node::Path(Box::new([]))
            }
            Kind::Fixed("(") => {
                let inner = self.group()?;
                let expr = self.maybe_path(start, inner);
                self.bracketed.grow_and_insert(expr.index());
                return Ok(expr);
            }
            _ => return Err(self.expected("an expression")),
        };
        self.tokens.take();
        Ok(self.node(start, node))
    }

    fn named(&mut self) -> Parsed<Expr> {
        let Word { text: name, span: start } = self.tokens.word();
        if self.is_label(0) && !self.marks.colon_closes {
            let label = self.label()?;
            return Ok(self.node(start, Node::Labelled(label)));
        }
        if self.is_macro(name) {
            return self.call();
        }
        // After a space, a bracket may start the main expression on a definition's line.
        let has_space = self.tokens.ahead(1).span.start > start.end;
        let is_apart = self.body.owner.is_some() && has_space;
        if self.tokens.ahead(1).is("(") && !self.is_label(2) && !is_apart {
            if let Some(function) = Function::named(name) {
                return self.function(function);
            }
            let predefined = Function::ALL.iter().map(|function| function.name());
            let near =
                nearest(name, self.macros.keys().copied().chain(["put", "get"]).chain(predefined));
            let error = Diagnostic::error(format!("there is no macro `{name}`"))
                .at(start, "it is called here");
            let help = if has_space {
                "put `,` or an operator before the bracket".into()
            } else {
                format!("define it with `define` or `proc`, or apply a lambda as `{name}[…]`")
            };
            return Err(match hint_for_name(habits::MACROS, name) {
                Some(hint) => error.help(hint).into(),
                None => error.suggest(near, help).into(),
            });
        }
        self.tokens.take();
        let expr = self.node(start, Node::New);
        self.body.names.push((expr, name));
        Ok(expr)
    }

    fn call(&mut self) -> Parsed<Expr> {
        let is_part = self.tokens.at == self.part_start;
        let (name, start) = self.name("a macro")?;
        if !self.tokens.eat("(") {
            let error = Diagnostic::error(format!("`{name}` is a macro, and names nothing else"))
                .at(start, "no `(` follows")
                .help(format!("call it as `{name}(…)`, or choose another name"));
            return Err(error.into());
        }
        let arguments = if self.tokens.eat(")") { Box::new([]) } else { self.separated(",", ")")? };
        let call = match self.macros.get(name) {
            Some(&id) => {
                let call = self.node(start, Node::Call(id, arguments));
                self.program.macros[id].calls.push((call, self.body.owner));
                call
            }
            None => self.built_in(name, start, &arguments),
        };
        if !is_part && self.has_hole(call) && self.tokens.eat(";") {
            let rest = self.nested(self.marks, Self::sequence)?;
            return Ok(self.node(start, Node::Sequence(Box::new([call, rest]))));
        }
        Ok(self.maybe_path(start, call))
    }

    fn function(&mut self, function: Function) -> Parsed<Expr> {
        let start = self.tokens.take().span;
        self.tokens.take();
        let arguments = if self.tokens.eat(")") { Box::new([]) } else { self.separated(",", ")")? };
        if arguments.len() != function.arity() {
            let name = function.name();
            let (wanted, form) =
                if function.arity() == 1 { ("1 argument", "x") } else { ("2 arguments", "y, x") };
            let error = Diagnostic::error(format!("`{name}` takes {wanted}"))
                .at(start, format!("this gives {}", arguments.len()));
            self.diagnostics.push(error.help(format!("write `{name}({form})`")));
            return Ok(self.unknown(start));
        }
        let call = self.node(start, Node::Function(function, arguments));
        Ok(self.maybe_path(start, call))
    }

    fn built_in(&mut self, name: &str, start: Span, arguments: &[Expr]) -> Expr {
        let node = match (name, arguments) {
            ("get", &[channel]) => Some(Node::Get(channel)),
            ("put", &[channel, value]) => Some(Node::Put(channel, value)),
            _ => None,
        };
        if self.program.has_choice {
            let error =
                Diagnostic::error(format!("`{name}` cannot be used under `#pragma choice`"))
                    .at(start, "backtracking could not undo this")
                    .help("make it the program's value: every solution is printed");
            self.diagnostics.push(error);
        } else if node.is_none() {
            let (wanted, form) = match name {
                "get" => ("1 argument", "get(channel)"),
                _ => ("2 arguments", "put(channel, value)"),
            };
            let error = Diagnostic::error(format!("`{name}` takes {wanted}"))
                .at(start, format!("this gives {}", arguments.len()));
            self.diagnostics.push(error.help(format!("write `{form}`")));
        }
        self.node(start, node.unwrap_or(Node::Put(Expr::new(0), Expr::new(0))))
    }

    fn lambda(&mut self) -> Parsed<Expr> {
        let start = self.tokens.take().span;
        let mut parameters = Vec::new();
        self.program.has_lambda = true;
        while parameters.is_empty() || self.tokens.eat(",") {
            let (name, span) = self.name("a lambda's parameter")?;
            let variable = self.variable(name);
            if let Some(error) = self.clash_with_macro(name, span, "a lambda's parameter") {
                self.diagnostics.push(error);
            } else if parameters.contains(&variable) {
                let error = Diagnostic::error(format!("the lambda has two parameters `{name}`"))
                    .at(span, "this is the second");
                self.diagnostics.push(error.help("give one of them another name"));
            } else if parameters.len() >= MOST_ARGUMENTS {
                return Err(too_many("parameters", MOST_ARGUMENTS, span));
            }
            parameters.push(variable);
            self.body.lambda_parameters.push((name, span));
        }
        self.tokens.eat(".");
        let body = self.nested(self.marks, Self::sequence)?;
        Ok(self.node(start, Node::Lambda(parameters.into(), body)))
    }

    fn braces(&mut self) -> Parsed<Expr> {
        let open = self.tokens.take().span;
        let parts = if self.tokens.eat("}") { Box::new([]) } else { self.separated(";", "}")? };
        if self.program.has_choice {
            return Ok(self.node(open, Node::Choice(parts)));
        }
        if parts.is_empty() {
            let error = Diagnostic::error("these braces have no component")
                .at(open, "nothing is inside")
                .help("for `{}` to mean failure, start the program with `#pragma choice`");
            self.diagnostics.push(error);
        }
        self.program.has_components = true;
        Ok(self.node(open, Node::Concurrent(parts)))
    }
}
