//! Parses tokens by recursive descent. After an error in a body it goes on at the next definition.

use quartet_runtime::streams::{Data, List, Primitive};
use quartet_source::nesting::{self, MAX_DEPTH};
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Span};

use super::lexer::{Kind as TokenKind, Token};
use super::operators::{self, Level, RELATION_NAMES, RESERVED};
use super::tree::{Def, Definition, Kind, Node, Operator, Term, Tree};

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The tree and its root. `None` means that there were errors after which it cannot be trusted.
pub fn parse(
    text: &str,
    tokens: &[Token],
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<(Tree, Term)> {
    let mut parser = Parser {
        text,
        tokens,
        at: 0,
        depth: 0,
        strict,
        is_whole: true,
        tree: Tree::default(),
        diagnostics,
    };
    match parser.program() {
        Ok(root) => parser.is_whole.then_some((parser.tree, root)),
        Err(error) => {
            diagnostics.push(*error);
            None
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    strict: bool,
    is_whole: bool,
    tree: Tree,
    diagnostics: &'a mut Diagnostics,
}

/// A test and the value for it, with the place of the choice.
type Arm = (Term, Term, Span);

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> &'a Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn written(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// The next token if it is a reserved word or a mark, and else nothing.
    fn fixed(&self) -> &'static str {
        if let TokenKind::Fixed(fixed) = self.peek(0).kind { fixed } else { "" }
    }

    fn has_ended(&self) -> bool {
        matches!(self.peek(0).kind, TokenKind::End)
    }

    fn take(&mut self) -> Span {
        let span = self.peek(0).span;
        self.at += usize::from(!self.has_ended());
        span
    }

    fn eat(&mut self, fixed: &str) -> Option<Span> {
        (self.fixed() == fixed).then(|| self.take())
    }

    fn expected(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let Token { kind, span } = self.peek(0);
        let text = self.written(*span);
        let found = if self.has_ended() {
            "the end of the program".to_owned()
        } else {
            format!("`{}`", excerpt(text))
        };
        let follows_number = self.text[..span.range().start]
            .ends_with(|last: char| last.is_ascii_digit() || last == '.');
        let error = Diagnostic::error(format!("expected {what}, found {found}"))
            .at(*span, format!("expected {what}"));
        match kind {
            TokenKind::Name if follows_number && text.starts_with(['e', 'E']) => {
                error.help("a number has no exponent: multiply by a power, as in `3 * 10 ** 8`")
            }
            TokenKind::Name if text == "rem" => error.help("write `mod` instead"),
            TokenKind::Name if text == "output" => {
                error.help("a program in the Lucid of 1976 begins with `compute output where`")
            }
            TokenKind::Name if text.len() > 2 => error.suggest(nearest(text, RESERVED), help),
            TokenKind::Fixed("=") => error.help(format!("{help}; to compare, write `eq`")),
            _ => error.help(help),
        }
        .into()
    }

    fn expect(&mut self, fixed: &str, help: &str) -> Parsed<Span> {
        self.eat(fixed).ok_or_else(|| self.expected(&format!("`{fixed}`"), help))
    }

    fn name(&mut self, help: &str) -> Parsed<Span> {
        match self.peek(0).kind {
            TokenKind::Name => Ok(self.take()),
            TokenKind::Fixed(word) if RESERVED.contains(&word) => {
                Err(self.expected("a name", &format!("`{word}` is reserved: choose another name")))
            }
            _ => Err(self.expected("a name", help)),
        }
    }

    fn term(&mut self, node: Node, span: Span) -> Term {
        self.tree.spans.push(span);
        self.tree.terms.push(node)
    }

    fn operation(&mut self, operator: Operator, operands: &[Term], span: Span) -> Term {
        self.term(Node::Operation(operator, operands.to_vec()), span)
    }

    fn def(&mut self, span: Span, kind: Kind) -> Def {
        self.tree.defs.push(Definition { name: self.written(span).to_owned(), span, kind })
    }

    fn program(&mut self) -> Parsed<Term> {
        let root = self.expression()?;
        self.eat(";");
        if !self.has_ended() {
            return Err(self.expected(
                "the end of the program",
                "a program is one expression: put definitions after it, between `where` and `end`",
            ));
        }
        Ok(root)
    }

    fn expression(&mut self) -> Parsed<Term> {
        self.above(None)
    }

    /// An expression whose operators all bind tighter than `floor`.
    fn above(&mut self, floor: Option<Level>) -> Parsed<Term> {
        if self.depth == MAX_DEPTH {
            let error = nesting::too_deep(self.peek(0).span);
            self.at = self.tokens.len() - 1;
            return Err(error.into());
        }
        self.depth += 1;
        let parsed = nesting::deeper(|| {
            let mut left = self.operand()?;
            loop {
                left = match self.infix() {
                    Some((_, level)) if Some(level) > floor => self.chain(left, level)?,
                    _ if Some(Level::Where) > floor && self.fixed() == "where" => {
                        self.clause(left)?
                    }
                    _ => return Ok(left),
                }
            }
        });
        self.depth -= 1;
        parsed
    }

    /// The mark that the next token means, if it is one of the names for a relation.
    fn relation_name(&self) -> Option<&'static str> {
        let text = Some(self.written(self.peek(0).span))
            .filter(|_| matches!(self.peek(0).kind, TokenKind::Name))?;
        RELATION_NAMES.iter().find(|(name, _)| *name == text).map(|(_, mark)| *mark)
    }

    fn infix(&self) -> Option<(Operator, Level)> {
        operators::infix(self.relation_name().unwrap_or(self.fixed()))
    }

    /// All the operators of one level that follow `first`. A long chain takes no recursion.
    fn chain(&mut self, first: Term, level: Level) -> Parsed<Term> {
        let (mut last, mut waiting) = (first, Vec::new());
        while let Some((operator, _)) = self.infix().filter(|&(_, own)| own == level) {
            if let Some(mark) = self.relation_name().filter(|_| self.strict) {
                let span = self.peek(0).span;
                self.diagnostics.push(Diagnostic::extension(
                    &format!("`{}`", self.written(span)),
                    span,
                    &format!("write `{mark}`"),
                ));
            }
            let span = self.take();
            if level == Level::Relation && last != first {
                let error =
                    Diagnostic::error("comparisons do not chain").at(span, "this follows another");
                return Err(error.help("join two comparisons with `and`, or use brackets").into());
            }
            // The levels of operators are few, so they do not count as nesting.
            self.depth -= 1;
            let right = self.above(Some(level));
            self.depth += 1;
            let right = right?;
            if level.groups_to_the_right() {
                waiting.push((operator, std::mem::replace(&mut last, right), span));
            } else {
                last = self.operation(operator, &[last, right], span);
            }
        }
        Ok(waiting.into_iter().rfold(last, |right, (operator, left, span)| {
            self.operation(operator, &[left, right], span)
        }))
    }

    fn operand(&mut self) -> Parsed<Term> {
        if let Some((operator, level)) = operators::prefix(self.fixed()) {
            let (span, operand) = (self.take(), self.above(Some(level))?);
            return Ok(self.operation(operator, &[operand], span));
        }
        let span = self.peek(0).span;
        let constant = match &self.peek(0).kind {
            TokenKind::Constant(constant) => constant.clone(),
            TokenKind::Fixed("true") => Data::truth(true),
            TokenKind::Fixed("false") => Data::truth(false),
            TokenKind::Fixed("nil") => Data::List(List::default()),
            TokenKind::Fixed("eod") => Data::Eod,
            TokenKind::Fixed("error") => Data::Error(span.pack()),
            TokenKind::Name => {
                self.take();
                let node =
                    if self.eat("(").is_some() { Node::Call(self.items(")")?) } else { Node::Name };
                return Ok(self.term(node, span));
            }
            _ => return self.compound(),
        };
        self.take();
        Ok(self.term(Node::Constant(constant), span))
    }

    /// An operand that starts with a reserved word or a mark, and is no constant.
    fn compound(&mut self) -> Parsed<Term> {
        let (word, span) = (self.fixed(), self.peek(0).span);
        let parse: fn(&mut Self, Span) -> Parsed<Term> = match word {
            "index" => |this, span| Ok(this.operation(Operator::Index, &[], span)),
            "(" => |this, _| {
                this.expression()
                    .and_then(|inner| this.expect(")", "close the bracket").and(Ok(inner)))
            },
            "[%" => Self::list,
            "if" => Self::conditional,
            "cond" => |this, _| this.arms(None),
            "case" => Self::case,
            "substr" => |this, span| this.built_in(Operator::Data(Primitive::Substr), 3, span),
            "cons" => |this, span| this.built_in(Operator::Data(Primitive::Cons), 2, span),
            "filter" => |this, span| this.built_in(Operator::Filter, 3, span),
            _ => {
                return Err(
                    self.expected("an expression", "write a constant, a name or a bracket here")
                );
            }
        };
        self.take();
        parse(self, span)
    }

    /// Expressions between commas, up to `close`.
    fn items(&mut self, close: &str) -> Parsed<Vec<Term>> {
        let mut items = Vec::new();
        while self.eat(close).is_none() {
            if !items.is_empty() && self.eat(",").is_none() {
                return Err(
                    self.expected(&format!("`,` or `{close}`"), "separate the items with commas")
                );
            }
            items.push(self.expression()?);
        }
        Ok(items)
    }

    fn built_in(&mut self, operator: Operator, arity: usize, span: Span) -> Parsed<Term> {
        self.expect("(", "put the arguments in brackets")?;
        let operands = self.items(")")?;
        if operands.len() != arity {
            return Err(super::resolve::wrong_count(
                self.written(span),
                arity,
                operands.len(),
                span,
            )
            .into());
        }
        Ok(self.operation(operator, &operands, span))
    }

    fn list(&mut self, span: Span) -> Parsed<Term> {
        let items = self.items("%]")?;
        let nil = self.term(Node::Constant(Data::List(List::default())), span);
        Ok(items.into_iter().rfold(nil, |tail, head| {
            self.operation(Operator::Data(Primitive::Cons), &[head, tail], span)
        }))
    }

    fn choice(&mut self, arms: Vec<Arm>, otherwise: Term) -> Term {
        arms.into_iter().rfold(otherwise, |no, (test, yes, span)| {
            self.operation(Operator::If, &[test, yes, no], span)
        })
    }

    fn conditional(&mut self, start: Span) -> Parsed<Term> {
        const FORM: &str = "write `if P then A else B fi`";
        let (mut arms, mut next) = (Vec::new(), Some(start));
        while let Some(span) = next {
            let test = self.expression()?;
            self.expect("then", FORM)?;
            arms.push((test, self.expression()?, span));
            next = self.eat("elseif");
        }
        self.expect("else", FORM)?;
        let otherwise = self.expression()?;
        self.expect("fi", "end each `if` with `fi`, or write `elseif` for `else if`")?;
        Ok(self.choice(arms, otherwise))
    }

    /// The subject becomes a variable named `case`, which no other name can hide.
    fn case(&mut self, span: Span) -> Parsed<Term> {
        let subject = self.expression()?;
        self.expect("of", "write `case E of K: A; default: B; end`")?;
        let (choice, def) = (self.arms(Some(span))?, self.def(span, Kind::Variable(subject)));
        Ok(self.term(Node::Where(choice, vec![def]), span))
    }

    /// The arms of a `cond`, or of the `case` whose word is given.
    fn arms(&mut self, case: Option<Span>) -> Parsed<Term> {
        const FORM: &str = "write each arm as `K: A;`";
        let mut arms = Vec::new();
        while self.eat("default").is_none() {
            if self.fixed() == "end" || self.has_ended() {
                return Err(self.expected("`default`", "end the arms with `default: E;`"));
            }
            let (mut test, span) = (self.expression()?, self.expect(":", FORM)?);
            if let Some(case) = case {
                let subject = self.term(Node::Name, case);
                test = self.operation(Operator::Data(Primitive::Eq), &[subject, test], span);
            }
            arms.push((test, self.expression()?, span));
            self.expect(";", FORM)?;
        }
        self.expect(":", FORM)?;
        let otherwise = self.expression()?;
        self.expect(";", FORM)?;
        self.expect("end", "the `default` comes last")?;
        Ok(self.choice(arms, otherwise))
    }

    fn clause(&mut self, subject: Term) -> Parsed<Term> {
        let (span, mut body, mut has_definition) = (self.take(), Vec::new(), false);
        while !self.closes_body() {
            if self.has_ended() {
                return Err(self
                    .expected("`end`", "close each `where` with `end`")
                    .at(span, "this is still open")
                    .into());
            }
            let start = self.at;
            match self.definition(&mut has_definition) {
                Ok(def) => body.push(def),
                Err(error) if self.has_ended() => return Err(error),
                Err(error) => {
                    self.diagnostics.push(*error);
                    self.skip_definition(start);
                }
            }
        }
        Ok(self.term(Node::Where(subject, body), span))
    }

    fn closes_body(&mut self) -> bool {
        let is_defined = matches!(self.peek(1).kind, TokenKind::Fixed("="));
        !is_defined && self.eat("end").is_some()
    }

    /// Goes past the error to the end of the definition that starts at `start`.
    fn skip_definition(&mut self, start: usize) {
        let (error, mut open) = (std::mem::replace(&mut self.at, start + 1), 0);
        self.is_whole = false;
        while !self.has_ended() {
            match self.fixed() {
                "where" | "case" | "cond" => open += 1,
                "end" if open == 0 && self.at >= error => return,
                "end" => open = 0.max(open - 1),
                ";" if open == 0 && self.at >= error => {
                    self.take();
                    return;
                }
                _ => {}
            }
            self.take();
        }
    }

    fn definition(&mut self, has_definition: &mut bool) -> Parsed<Def> {
        const FORM: &str = "write `x = E;`, `f(a, b) = E;` or `X is current E;`";
        let name = self.name(FORM)?;
        let kind = if self.eat("is").is_some() {
            self.expect("current", FORM)?;
            if *has_definition {
                let error = Diagnostic::error("a declaration comes after a definition")
                    .at(name, "this is declared too late");
                self.diagnostics
                    .push(error.help("move each `is current` to the start of the body"));
            }
            Kind::Current(self.expression()?)
        } else {
            *has_definition = true;
            let parameters = self.eat("(").map(|_| self.parameters()).transpose()?;
            self.expect("=", FORM)?;
            let body = self.expression()?;
            parameters
                .map_or(Kind::Variable(body), |parameters| Kind::Function { parameters, body })
        };
        self.expect(";", "end each definition with `;`, the last one too")?;
        Ok(self.def(name, kind))
    }

    fn parameters(&mut self) -> Parsed<Vec<Def>> {
        let mut parameters = Vec::new();
        loop {
            let name = self.name(
                "give a function at least one parameter, or define a variable without brackets",
            )?;
            parameters.push(self.def(name, Kind::Parameter(parameters.len())));
            if self.eat(",").is_none() {
                return self.expect(")", "separate the parameters with commas").and(Ok(parameters));
            }
        }
    }
}
