//! Tokens to a tree. After an error it goes on at the next name that starts a line.

use quartet_source::nesting::{MAX_DEPTH, deeper, too_deep};
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use rustc_hash::FxHashMap;

use super::lexer::{Kind, Lexer, Token};
use crate::program::{Annotation, Binder, Expr, Node, Program, Symbol};

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub fn parse(source: &Source, strict: bool, diagnostics: &mut Diagnostics) -> Program {
    let mut parser = Parser {
        lexer: Lexer::new("", 0..0),
        next: Token { kind: Kind::End, span: Span::default() },
        last: Span::default(),
        program: Program::default(),
        symbols: FxHashMap::default(),
        depth: 0,
        strict,
        diagnostics,
    };
    for file in source.files() {
        parser.lexer = Lexer::new(source.text(), file);
        parser.advance();
        parser.file();
    }
    parser.program
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    next: Token,
    /// The place of the token before `next`.
    last: Span,
    program: Program,
    symbols: FxHashMap<String, Symbol>,
    depth: usize,
    strict: bool,
    diagnostics: &'a mut Diagnostics,
}

impl Parser<'_> {
    fn advance(&mut self) -> Kind {
        let token = std::mem::replace(&mut self.next, self.lexer.token(self.diagnostics));
        self.last = token.span;
        token.kind
    }

    fn is_at(&self, mark: char) -> bool {
        matches!(self.next.kind, Kind::Mark(found) if found == mark)
    }

    fn take(&mut self, mark: char) -> bool {
        let is_there = self.is_at(mark);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn starts_simple(&self) -> bool {
        matches!(self.next.kind, Kind::Name(_) | Kind::Literal(_) | Kind::Mark('(' | '['))
    }

    fn expected(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let found = match self.next.kind {
            Kind::Mark(mark) => format!("`{mark}`"),
            Kind::Name(_) => "a name".into(),
            Kind::Literal(_) => "a constant".into(),
            Kind::End => "the end of the file".into(),
        };
        Diagnostic::error(format!("expected {what}, found {found}"))
            .at(self.next.span, format!("expected {what}"))
            .help(help)
            .into()
    }

    /// The error for something that is not simple, where only that or a closing bracket may stand.
    fn not_simple(&self, what: &str, otherwise: &str) -> Box<Diagnostic> {
        self.expected(
            what,
            match self.next.kind {
                Kind::Mark('\\') => "put the abstraction in brackets of its own: `(\\x …)`",
                Kind::Mark('=' | '&') => {
                    "put the let in brackets of its own, `(= (x) (1) …)`; \
                     a binding is just `NAME VALUE`"
                }
                _ => otherwise,
            },
        )
    }

    fn close(&mut self, mark: char, opening: Span) -> Parsed<()> {
        if self.take(mark) {
            return Ok(());
        }
        Err(self
            .not_simple(&format!("`{mark}`"), "close each bracket that is opened")
            .at(opening, "to match this")
            .into())
    }

    fn node(&mut self, node: Node, span: Span) -> Expr {
        self.program.spans.push(span);
        self.program.nodes.push(node)
    }

    fn symbol(&mut self, help: &str) -> Parsed<Symbol> {
        let Kind::Name(name) = &mut self.next.kind else {
            return Err(self.expected("a name", help));
        };
        let symbol = *self
            .symbols
            .entry(std::mem::take(name))
            .or_insert_with_key(|name| self.program.symbols.push(name.clone()));
        self.advance();
        Ok(symbol)
    }

    fn binder(&mut self, help: &str) -> Parsed<Binder> {
        let symbol = self.symbol(help)?;
        Ok(self.program.binders.push((symbol, self.last)))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.next.span).into());
        }
        self.depth += 1;
        let parsed = deeper(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn file(&mut self) {
        while !matches!(self.next.kind, Kind::End) {
            let errors = self.diagnostics.errors();
            let Err(error) = self.binding() else { continue };
            // What follows from a token that could not be read is no news.
            if self.diagnostics.errors() == errors {
                self.diagnostics.push(*error);
            }
            while !self.may_start_again() {
                self.advance();
            }
        }
    }

    fn may_start_again(&self) -> bool {
        match self.next.kind {
            Kind::End => true,
            Kind::Name(_) => self.lexer.starts_line(&self.next),
            _ => false,
        }
    }

    fn binding(&mut self) -> Parsed<()> {
        let help = if self.is_at(')') {
            "remove the bracket that closes nothing"
        } else {
            "a program is pairs of a name and a value, and an application needs brackets: `MAIN (INT+ 3 4)`"
        };
        let binder = self.binder(help)?;
        let value = self.simple()?;
        self.program.top.push((binder, value));
        Ok(())
    }

    fn simple(&mut self) -> Parsed<Expr> {
        let start = self.next.span;
        if !self.starts_simple() {
            return Err(self
                .not_simple("a value", "write a name, a constant, or an expression in brackets"));
        } else if let Kind::Name(_) = self.next.kind {
            let symbol = self.symbol("")?;
            return Ok(self.node(Node::Name(symbol), start));
        }
        match self.advance() {
            Kind::Literal(node) => Ok(self.node(node, start)),
            Kind::Mark('[') => self.nested(|this| this.annotated(start)),
            _ => {
                let expr = self.nested(Self::abstraction)?;
                self.close(')', start).map(|()| expr)
            }
        }
    }

    fn annotated(&mut self, opening: Span) -> Parsed<Expr> {
        let name = self.symbol("an annotation is `[NAME]` or `[NAME VALUE]`")?;
        let value = self.starts_simple().then(|| self.simple()).transpose()?;
        if self.starts_simple() {
            return Err(self.expected(
                "`]`",
                "an annotation holds one value at most: put several in brackets",
            ));
        }
        self.close(']', opening)?;
        let annotation = Annotation { span: opening.to(self.last), name, value };
        let expr = self.simple()?;
        self.program.annotations.entry(expr).or_default().push(annotation);
        Ok(expr)
    }

    /// Any number of `\ NAME`, and an expression.
    fn abstraction(&mut self) -> Parsed<Expr> {
        let mut binders = Vec::new();
        while self.take('\\') {
            binders.push((self.last, self.binder("an abstraction is `(\\NAME BODY)`")?));
        }
        let body = self.expr()?;
        Ok(binders.into_iter().rfold(body, |body, (start, binder)| {
            self.node(Node::Lambda(binder, body), start.to(self.last))
        }))
    }

    fn expr(&mut self) -> Parsed<Expr> {
        let (start, is_recursive) = (self.next.span, self.is_at('&'));
        if self.take('=') || self.take('&') {
            let bindings = self.bindings()?;
            let body = self.nested(Self::expr)?;
            return Ok(self.node(Node::Let { is_recursive, bindings, body }, start.to(self.last)));
        }
        let mut expr = self.simple()?;
        while self.starts_simple() {
            let argument = self.simple()?;
            expr = self.node(Node::Apply(expr, argument), start.to(self.last));
        }
        Ok(expr)
    }

    /// One or more items in brackets, and the place of the list.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, Span)> {
        let opening = self.next.span;
        if !self.take('(') {
            return Err(self.expected("`(`", LET_FORM));
        }
        let mut items = vec![item(self)?];
        while self.starts_simple() {
            items.push(item(self)?);
        }
        self.close(')', opening).map(|()| (items, opening.to(self.last)))
    }

    fn bindings(&mut self) -> Parsed<Box<[(Binder, Expr)]>> {
        let (binders, names) = self.list(|this| this.binder(LET_FORM))?;
        let (mut values, span) = self.list(Self::simple)?;
        if binders.len() == 1 && values.len() > 1 {
            if self.strict {
                self.diagnostics.push(Diagnostic::extension(
                    "an application as a whole list of values",
                    span,
                    "put it in brackets of its own",
                ));
            }
            let application = values
                .drain(..)
                .reduce(|function, argument| self.node(Node::Apply(function, argument), span));
            values.extend(application);
        } else if binders.len() != values.len() {
            let error = Diagnostic::error("the numbers of names and of values differ")
                .at(span, format!("the values: {}", values.len()));
            self.diagnostics.push(
                error
                    .at(names, format!("the names: {}", binders.len()))
                    .help("give each name one value, with each application in brackets"),
            );
        }
        Ok(binders.into_iter().zip(values).collect())
    }
}

const LET_FORM: &str = "a let is `= (NAME…) (VALUE…) BODY`, and a letrec has `&` for `=`";
