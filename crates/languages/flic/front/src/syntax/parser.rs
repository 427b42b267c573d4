//! Tokens to a tree.
//!
//! Layout means nothing in FLIC, but it says where a bracket is missing. So a file that has an error is read once
//! more, with each binding kept to its lines. An error then gives up only the brackets around it.

use quartet_source::cursor::{Cursor, Doubts, Parsed, nested};
use quartet_source::tokens::Kind;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use rustc_hash::FxHashMap;

use super::lexer;
use crate::habits;
use crate::program::{Annotation, Binder, Expr, Node, Program, Symbol};

type Tokens<'s> = Cursor<'s, Node>;

/// After an error the program has what could be parsed. `None` means that nothing could.
pub fn parse(
    source: &Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<(Program, Doubts)> {
    let mut program = Program::default();
    let mut symbols = FxHashMap::default();
    let mut doubts = Doubts::default();
    for file in source.files() {
        let tokens = lexer::tokens(source.text(), file, diagnostics);
        let mut tokens = Cursor::new(source.text(), tokens, habits::SYNTAX);
        tokens.doubts = doubts;
        let mut parser = Parser {
            tokens,
            program: &mut program,
            symbols: &mut symbols,
            follows_layout: false,
            strict,
            diagnostics: &mut Diagnostics::default(),
        };
        let earlier = parser.program.top.len();
        if parser.bindings_to_limit().is_err() || parser.diagnostics.has_errors() {
            parser.program.top.truncate(earlier);
            parser.diagnostics = diagnostics;
            parser.file_by_layout();
        }
        if parser.tokens.is_abandoned() {
            return None;
        }
        doubts = parser.tokens.doubts;
    }
    doubts.add("");
    Some((program, doubts))
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    program: &'a mut Program,
    symbols: &'a mut FxHashMap<String, Symbol>,
    /// Whether this is the second reading, which goes on after errors.
    follows_layout: bool,
    strict: bool,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> AsMut<Tokens<'a>> for Parser<'a> {
    fn as_mut(&mut self) -> &mut Tokens<'a> {
        &mut self.tokens
    }
}

impl Parser<'_> {
    fn bindings_to_limit(&mut self) -> Parsed<()> {
        while !self.tokens.has_ended() {
            let help = if self.tokens.is(")") {
                "remove the bracket that closes nothing"
            } else {
                "a program is pairs of a name and a value, and an application needs brackets: `MAIN (INT+ 3 4)`"
            };
            let binder = self.binder(help)?;
            let value = self.simple()?;
            self.program.top.push((binder, value));
        }
        Ok(())
    }

    fn file_by_layout(&mut self) {
        self.follows_layout = true;
        self.tokens.at = 0;
        let end = self.tokens.limit;
        while self.tokens.at < end {
            self.tokens.limit = self.end_of_lines(end);
            while !self.tokens.has_ended() {
                let start = self.tokens.at;
                let earlier = self.program.top.len();
                if let Err(error) = self.bindings_to_limit() {
                    self.give_up_bindings(start, earlier, error);
                }
            }
        }
    }

    /// The first token after the lines of the binding that starts here.
    fn end_of_lines(&self, end: usize) -> usize {
        let start = self.tokens.at;
        let all = self.tokens.all();
        let indent = self.tokens.indent(start);
        let starts_another = |&index: &usize| {
            let is_binding = all[index].is_name()
                && (all[index + 1].is("(") || self.tokens.written(all[index].span) == "MAIN");
            let is_closed = self.tokens.opened(start..index) <= 0 && index > start + 1;
            let may_start = all[index].starts_line && (is_binding || is_closed);
            may_start && self.tokens.indent(index) <= indent
        };
        (start + 1..end).find(starts_another).unwrap_or(end)
    }

    /// For an error outside all brackets. The bindings since `start` may be parts of one mistake, as `add x` is of
    /// `add x y = …`, so only those with a value in brackets are kept.
    fn give_up_bindings(&mut self, start: usize, earlier: usize, error: Box<Diagnostic>) {
        let stop = self.tokens.at;
        self.tokens.recover(start, error, self.diagnostics, |tokens, open| {
            let is_binding = tokens.peek().is_name() && tokens.ahead(1).is("(");
            tokens.at > stop && open <= 0 && tokens.last().is(")") && is_binding
        });
        let is_atom = |&mut (_, value): &mut (Binder, Expr)| {
            matches!(self.program.nodes[value], Node::Name(_))
        };
        let dropped = self.program.top.extract_if(earlier.., is_atom).count();
        let has_kept_all = dropped == 0 && self.program.top.len() > earlier;
        self.tokens.doubt_all(if has_kept_all { stop - 1 } else { start });
    }

    fn starts_simple(&self) -> bool {
        let kind = &self.tokens.peek().kind;
        matches!(kind, Kind::Name | Kind::Constant(_) | Kind::Broken | Kind::Fixed("(" | "["))
    }

    /// The error for something that is not simple, where only that or a closing bracket may stand.
    fn not_simple(&self, what: &str, otherwise: &str) -> Box<Diagnostic> {
        let help = match self.tokens.peek().fixed() {
            "\\" => "put the abstraction in brackets of its own: `(\\x …)`",
            "=" if !self.tokens.ahead(1).is("(") => {
                "`=` starts a let. To compare, write `INT= a b`"
            }
            "=" | "&" => {
                "put the let in brackets of its own, `(= (x) (1) …)`; a binding is just `NAME VALUE`"
            }
            _ => otherwise,
        };
        self.tokens.expected(what, help)
    }

    fn close(&mut self, mark: &str, opening: Span) -> Parsed<()> {
        if self.tokens.eat(mark) {
            return Ok(());
        }
        let error = self.not_simple(&format!("`{mark}`"), "close each bracket that is opened");
        Err(error.at(opening, "to match this").into())
    }

    fn node(&mut self, node: Node, span: Span) -> Expr {
        self.program.spans.push(span);
        self.program.nodes.push(node)
    }

    fn intern(&mut self, name: &str) -> Symbol {
        self.symbols.get(name).copied().unwrap_or_else(|| {
            let symbol = self.program.symbols.push(name.to_owned());
            self.symbols.insert(name.to_owned(), symbol);
            symbol
        })
    }

    /// What stands for a part that could not be parsed.
    fn broken(&mut self, span: Span) -> Expr {
        let symbol = self.intern("");
        self.node(Node::Name(symbol), span)
    }

    fn symbol(&mut self, help: &str) -> Parsed<Symbol> {
        let written = self.tokens.name("a name", help)?.text;
        Ok(self.intern(&lexer::unescaped(written)))
    }

    fn binder(&mut self, help: &str) -> Parsed<Binder> {
        let symbol = self.symbol(help)?;
        Ok(self.program.binders.push((symbol, self.tokens.last().span)))
    }

    fn simple(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let node = match &self.tokens.peek().kind {
            Kind::Name => Node::Name(self.intern(&lexer::unescaped(self.tokens.word().text))),
            Kind::Broken => Node::Name(self.intern("")),
            Kind::Constant(node) => node.clone(),
            Kind::Fixed("(") => return self.bracketed(Self::group),
            Kind::Fixed("[") => return self.bracketed(Self::annotated),
            _ => {
                let help = "write a name, a constant, or an expression in brackets";
                return Err(self.not_simple("a value", help));
            }
        };
        self.tokens.take();
        Ok(self.node(node, start))
    }

    /// Takes an opening bracket, and has `parse` read the rest.
    fn bracketed(&mut self, parse: fn(&mut Self, Span) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.tokens.at;
        let opening = self.tokens.take().span;
        match nested(self, |this| parse(this, opening)) {
            Err(error) if self.follows_layout => {
                self.tokens.recover(start, error, self.diagnostics, |_, open| open <= 0);
                Ok(self.broken(opening))
            }
            parsed => parsed,
        }
    }

    fn group(&mut self, opening: Span) -> Parsed<Expr> {
        let expr = self.abstraction()?;
        match self.close(")", opening) {
            // What stands before a missing bracket is whole.
            Err(error) if self.follows_layout && self.tokens.has_ended() => {
                self.tokens.recover(self.tokens.at - 1, error, self.diagnostics, |_, _| true);
            }
            closed => closed?,
        }
        Ok(expr)
    }

    fn annotated(&mut self, opening: Span) -> Parsed<Expr> {
        let name = self.symbol("an annotation is `[NAME]` or `[NAME VALUE]`")?;
        let value = self.starts_simple().then(|| self.simple()).transpose()?;
        if self.starts_simple() {
            let help = "an annotation holds one value at most: put several in brackets";
            return Err(self.tokens.expected("`]`", help));
        }
        self.close("]", opening)?;
        let annotation = Annotation { span: self.tokens.since(opening), name, value };
        let expr = self.simple()?;
        self.program.annotations.entry(expr).or_default().push(annotation);
        Ok(expr)
    }

    /// Any number of `\ NAME`, and an expression.
    fn abstraction(&mut self) -> Parsed<Expr> {
        let mut binders = Vec::new();
        while self.tokens.eat("\\") {
            let start = self.tokens.last().span;
            binders.push((start, self.binder("an abstraction is `(\\NAME BODY)`")?));
        }
        let body = self.expr()?;
        Ok(binders.into_iter().rfold(body, |body, (start, binder)| {
            self.node(Node::Lambda(binder, body), self.tokens.since(start))
        }))
    }

    fn expr(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let is_recursive = self.tokens.is("&");
        if self.tokens.eat("=") || self.tokens.eat("&") {
            let bindings = self.bindings()?;
            let body = nested(self, Self::expr)?;
            let node = Node::Let { is_recursive, bindings, body };
            return Ok(self.node(node, self.tokens.since(start)));
        }
        let mut expr = self.simple()?;
        while self.starts_simple() {
            let argument = self.simple()?;
            expr = self.node(Node::Apply(expr, argument), self.tokens.since(start));
        }
        Ok(expr)
    }

    /// One or more items in brackets, and the place of the list.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, Span)> {
        let opening = self.tokens.expect("(", habits::LET)?;
        let mut items = vec![item(self)?];
        while self.starts_simple() {
            items.push(item(self)?);
        }
        self.close(")", opening).map(|()| (items, self.tokens.since(opening)))
    }

    fn bindings(&mut self) -> Parsed<Box<[(Binder, Expr)]>> {
        let (binders, names) = self.list(|this| this.binder(habits::LET))?;
        let (mut values, span) = self.list(Self::simple)?;
        if binders.len() == 1 && values.len() > 1 {
            if self.strict {
                let what = "an application as a whole list of values";
                let standard = "put it in brackets of its own";
                self.diagnostics.push(Diagnostic::extension(what, span, standard));
            }
            let apply = |function, argument| self.node(Node::Apply(function, argument), span);
            values = Vec::from_iter(values.into_iter().reduce(apply));
        } else if binders.len() != values.len() {
            let error = Diagnostic::error("the numbers of names and of values differ")
                .at(span, format!("the values: {}", values.len()))
                .at(names, format!("the names: {}", binders.len()))
                .help("give each name one value, with each application in brackets");
            self.diagnostics.push(error);
            values = binders.iter().map(|_| self.broken(span)).collect();
        }
        Ok(binders.into_iter().zip(values).collect())
    }
}
