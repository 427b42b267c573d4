//! Parses tokens by recursive descent. After an error it goes on at the next `where` or definition.

use quartet_source::cursor::{Cursor, Parsed, Word, nested};
use quartet_source::spelling::nearest;
use quartet_source::tokens::{Kind as TokenKind, Token};
use quartet_source::{Diagnostic, Diagnostics, Span};
use quartet_streams_data::{Data, Primitive};
use quartet_values::Datum;

use crate::habits;
use crate::operators::{self, Level, RELATION_NAMES, RESERVED};
use crate::resolve::wrong_count;
use crate::tree::{Def, Definition, Kind, Node, Operator, Term, Tree};

type Tokens<'a> = Cursor<'a, Datum>;

/// The tree and its root. After an error it has what could be parsed, and `None` means that nothing could.
pub fn parse(
    text: &str,
    tokens: Vec<Token<Datum>>,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<(Tree, Term)> {
    let mut parser = Parser {
        tokens: Cursor::new(text, tokens, habits::SYNTAX),
        strict,
        tree: Tree::default(),
        bracketed: None,
        open_cases: 0,
        diagnostics,
    };
    let root = parser.program();
    let is_usable = !parser.tokens.is_abandoned();
    is_usable.then_some((Tree { doubts: parser.tokens.doubts, ..parser.tree }, root))
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    strict: bool,
    tree: Tree,
    /// The latest term that stood in brackets.
    bracketed: Option<Term>,
    /// How many `case`s and `cond`s of the present definition still lack their `end`.
    open_cases: usize,
    diagnostics: &'a mut Diagnostics,
}

/// A test and the value for it, with the place of the choice.
type Arm = (Term, Term, Span);

/// What a definition says before its expression.
enum Head {
    Current,
    Variable,
    Function(Vec<Def>),
}

impl<'a> AsMut<Tokens<'a>> for Parser<'a> {
    fn as_mut(&mut self) -> &mut Tokens<'a> {
        &mut self.tokens
    }
}

/// Whether a definition is likely to start here, on a line of its own.
fn at_definition(tokens: &Tokens) -> bool {
    let follows_operand = matches!(tokens.last().fixed(), "" | ")" | ";" | "fi" | "end");
    let is_head = match tokens.ahead(1).fixed() {
        "=" | "is" => true,
        next => next == "(" && follows_operand,
    };
    tokens.peek().starts_line && tokens.peek().is_name() && is_head
}

fn closes_body(tokens: &Tokens) -> bool {
    tokens.is("end") && !tokens.ahead(1).is("=")
}

impl Parser<'_> {
    fn expected(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let word = self.tokens.word();
        let last = self.tokens.last();
        let may_follow = RESERVED.into_iter().filter(|&own| {
            operators::infix(own).is_some()
                || ["where", "end", "elseif", what.trim_matches('`')].contains(&own)
        });
        let next = self.tokens.peek();
        let hint = match &next.kind {
            TokenKind::Name
                if word.text.len() > 2
                    && let Some(near) = nearest(word.text, may_follow) =>
            {
                &format!("did you mean `{near}`?")
            }
            TokenKind::Constant(Datum::Empty | Datum::Pair(_)) if last.is_name() => {
                "a stream has no subscripts: write `x attime n`, or `next x`"
            }
            TokenKind::Name | TokenKind::Constant(_) if last.is_name() && !next.starts_line => {
                let name = self.tokens.written(last.span);
                &format!("put an operator before it, or for a call write `{name}(…)`")
            }
            TokenKind::Fixed("=") => &format!("{help}; to compare, write `eq`"),
            TokenKind::Fixed(":") => "to put an item before a list, write `::`",
            _ => help,
        };
        self.tokens.expected(what, hint)
    }

    fn expect(&mut self, fixed: &str, help: &str) -> Parsed<Span> {
        self.eat(fixed).ok_or_else(|| self.expected(&format!("`{fixed}`"), help))
    }

    fn eat(&mut self, fixed: &str) -> Option<Span> {
        self.tokens.is(fixed).then(|| self.tokens.take().span)
    }

    fn term(&mut self, node: Node, span: Span) -> Term {
        self.tree.add(node, span)
    }

    fn operation(&mut self, operator: Operator, operands: &[Term], span: Span) -> Term {
        self.term(Node::Operation(operator, operands.to_vec()), span)
    }

    fn def(&mut self, span: Span, kind: Kind) -> Def {
        self.tree.defs.push(Definition { name: self.tokens.written(span).to_owned(), span, kind })
    }

    fn program(&mut self) -> Term {
        let mut root = self.expression().unwrap_or_else(|error| self.give_up(0, error));
        self.eat(";");
        while !self.tokens.has_ended() {
            let start = self.tokens.at;
            let follows_clause = matches!(self.tree.terms[root], Node::Where(..));
            let help =
                "a program is one expression: put definitions after it, between `where` and `end`";
            let error = self.expected("the end of the program", help);
            let rest = self.give_up(if follows_clause { start } else { 0 }, error);
            root = if follows_clause { self.both(root, rest) } else { rest };
            self.tokens.doubt_all(start);
            let (body, _) = self.body();
            root = self.term(Node::Where(root, body), self.tree.spans[root]);
            self.eat(";");
        }
        root
    }

    /// Goes on after the definition that began at `start`, and returns a term for what is given up. The clauses in
    /// that are parsed all the same, and are parts of the term.
    fn give_up(&mut self, start: usize, error: Box<Diagnostic>) -> Term {
        let span = self.tokens.span();
        let mut cases = std::mem::take(&mut self.open_cases);
        let mut resumes = |tokens: &Tokens, _| {
            let is_next = tokens.last().is(";") || at_definition(tokens) || closes_body(tokens);
            if tokens.is("where") || cases == 0 && tokens.at > start && is_next {
                return true;
            }
            cases += usize::from(tokens.is("case") || tokens.is("cond"));
            cases = cases.saturating_sub(tokens.is("end").into());
            false
        };
        self.tokens.recover(start, error, self.diagnostics, &mut resumes);
        self.tokens.doubt_targets(start);
        let mut term = self.term(Node::Constant(Datum::End), span);
        while self.tokens.is("where") {
            match nested(self, |this| Ok(this.clause(term))) {
                Ok(clause) => term = clause,
                Err(error) => self.tokens.recover(start, error, self.diagnostics, |_, _| true),
            }
            self.tokens.skip_until(start, &mut resumes);
        }
        term
    }

    /// A term that has the two as parts, in a program that will not run.
    fn both(&mut self, first: Term, second: Term) -> Term {
        self.operation(Operator::Data(Primitive::And), &[second, first], self.tree.spans[first])
    }

    fn expression(&mut self) -> Parsed<Term> {
        self.above(None)
    }

    /// An expression whose operators all bind tighter than `floor`.
    fn above(&mut self, floor: Option<Level>) -> Parsed<Term> {
        nested(self, |this| {
            let mut left = this.operand()?;
            loop {
                left = match this.infix() {
                    Some((_, level)) if Some(level) > floor => this.chain(left, level)?,
                    _ if Some(Level::Where) > floor && this.tokens.is("where") => this.clause(left),
                    _ => return Ok(left),
                }
            }
        })
    }

    /// The mark that the next token means, if it is one of the names for a relation.
    fn relation_name(&self) -> Option<&'static str> {
        let text = self.tokens.peek().is_name().then(|| self.tokens.word().text)?;
        RELATION_NAMES.iter().find(|(name, _)| *name == text).map(|(_, mark)| *mark)
    }

    fn infix(&self) -> Option<(Operator, Level)> {
        operators::infix(self.relation_name().unwrap_or(self.tokens.peek().fixed()))
    }

    /// All the operators of one level that follow `first`. A long chain takes no recursion.
    fn chain(&mut self, first: Term, level: Level) -> Parsed<Term> {
        let follows_fby = matches!(self.tree.terms[first], Node::Operation(Operator::Fby, _))
            && self.bracketed != Some(first);
        let mut last = first;
        let mut waiting = Vec::new();
        while let Some((operator, _)) = self.infix().filter(|&(_, own)| own == level) {
            if let Some(mark) = self.relation_name().filter(|_| self.strict) {
                let Word { text, span } = self.tokens.word();
                let standard = format!("write `{mark}`");
                self.diagnostics.push(Diagnostic::extension(&format!("`{text}`"), span, &standard));
            }
            let span = self.tokens.take().span;
            if level == Level::Relation && last != first {
                let error =
                    Diagnostic::error("comparisons do not chain").at(span, "this follows another");
                return Err(error.help("join two comparisons with `and`, or use brackets").into());
            }
            // The levels of operators are few, so they do not count as nesting.
            self.tokens.depth -= 1;
            let right = self.above(Some(level));
            self.tokens.depth += 1;
            let right = right?;
            if level.groups_to_the_right() {
                waiting.push((operator, std::mem::replace(&mut last, right), span));
            } else {
                let is_loose = follows_fby && last == first;
                last = self.operation(operator, &[last, right], span);
                self.tree.searches_after_fby.extend(is_loose.then_some(last));
            }
        }
        Ok(waiting.into_iter().rfold(last, |right, (operator, left, span)| {
            self.operation(operator, &[left, right], span)
        }))
    }

    fn operand(&mut self) -> Parsed<Term> {
        if let Some((operator, level)) = operators::prefix(self.tokens.peek().fixed()) {
            let span = self.tokens.take().span;
            let operand = self.above(Some(level))?;
            return Ok(self.operation(operator, &[operand], span));
        }
        let span = self.tokens.span();
        let constant = match &self.tokens.peek().kind {
            TokenKind::Constant(constant) => constant.clone(),
            TokenKind::Fixed("true") => Datum::truth(true),
            TokenKind::Fixed("false") => Datum::truth(false),
            TokenKind::Fixed("nil") => Datum::Empty,
            TokenKind::Fixed("eod") => Datum::End,
            TokenKind::Fixed("error") => Datum::Error(span.pack()),
            TokenKind::Name => {
                self.tokens.take();
                let node =
                    if self.eat("(").is_some() { Node::Call(self.items(")")?) } else { Node::Name };
                return Ok(self.term(node, span));
            }
            _ => return self.compound(),
        };
        if self.strict && constant.is_number() && self.tokens.written(span).contains(['e', 'E']) {
            let standard = "multiply by a power, as in `3 * 10 ** 8`";
            self.diagnostics.push(Diagnostic::extension("an exponent", span, standard));
        }
        self.tokens.take();
        Ok(self.term(Node::Constant(constant), span))
    }

    /// An operand that starts with a reserved word or a mark, and is no constant.
    fn compound(&mut self) -> Parsed<Term> {
        let word = self.tokens.peek().fixed();
        let span = self.tokens.span();
        let parse: fn(&mut Self, Span) -> Parsed<Term> = match word {
            "index" => |this, span| Ok(this.operation(Operator::Index, &[], span)),
            "(" => |this, open| {
                let inner = this.expression()?;
                let unclosed =
                    |error: Box<Diagnostic>| error.at(open, "this bracket is still open");
                this.expect(")", "close the bracket").map_err(unclosed)?;
                this.bracketed = Some(inner);
                Ok(inner)
            },
            "[%" => Self::list,
            "if" => Self::conditional,
            "cond" => |this, _| {
                this.open_cases += 1;
                this.arms(None)
            },
            "case" => Self::case,
            "substr" => |this, span| this.built_in(Operator::Data(Primitive::Substr), 3, span),
            "cons" => |this, span| this.built_in(Operator::Data(Primitive::Cons), 2, span),
            "filter" => |this, span| this.built_in(Operator::Filter, 3, span),
            _ => {
                let help = "write a constant, a name or a bracket here";
                return Err(self.expected("an expression", help));
            }
        };
        self.tokens.take();
        parse(self, span)
    }

    /// Expressions between commas, up to `close`.
    fn items(&mut self, close: &str) -> Parsed<Vec<Term>> {
        let mut items = Vec::new();
        while self.eat(close).is_none() {
            if !items.is_empty() && self.eat(",").is_none() {
                let help = "separate the items with commas";
                return Err(self.expected(&format!("`,` or `{close}`"), help));
            }
            items.push(self.expression()?);
        }
        Ok(items)
    }

    fn built_in(&mut self, operator: Operator, arity: usize, span: Span) -> Parsed<Term> {
        self.expect("(", "put the arguments in brackets")?;
        let operands = self.items(")")?;
        if operands.len() != arity {
            return Err(wrong_count(self.tokens.written(span), arity, operands.len(), span).into());
        }
        Ok(self.operation(operator, &operands, span))
    }

    fn list(&mut self, span: Span) -> Parsed<Term> {
        let items = self.items("%]")?;
        let nil = self.term(Node::Constant(Datum::Empty), span);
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
        let mut arms = Vec::new();
        let mut next = Some(start);
        while let Some(span) = next {
            let test = self.expression()?;
            self.expect("then", FORM)?;
            arms.push((test, self.expression()?, span));
            next = self.eat("elseif");
        }
        self.expect("else", FORM)?;
        let otherwise = self.expression()?;
        let help = "end each `if` with `fi`, or write `elseif` for `else if`";
        if let Err(error) = self.expect("fi", help) {
            let closes_if = self.tokens.is("end")
                && self.tokens.ahead(1).is(";")
                && self.tokens.at + 2 < self.tokens.limit;
            if !closes_if {
                return Err(error);
            }
            self.diagnostics.push(error.help("an `if` ends with `fi`"));
            self.tokens.take();
        }
        Ok(self.choice(arms, otherwise))
    }

    /// The subject becomes a variable named `case`, which no other name can hide.
    fn case(&mut self, span: Span) -> Parsed<Term> {
        self.open_cases += 1;
        let subject = self.expression()?;
        self.expect("of", "write `case E of K: A; default: B; end`")?;
        let choice = self.arms(Some(span))?;
        let def = self.def(span, Kind::Variable(subject));
        Ok(self.term(Node::Where(choice, vec![def]), span))
    }

    /// The arms of a `cond`, or of the `case` whose word is given.
    fn arms(&mut self, case: Option<Span>) -> Parsed<Term> {
        const FORM: &str = "write each arm as `K: A;`";
        let mut arms = Vec::new();
        while self.eat("default").is_none() {
            if self.tokens.peek().fixed() == "end" || self.tokens.has_ended() {
                return Err(self.expected("`default`", "end the arms with `default: E;`"));
            }
            let mut test = self.expression()?;
            let span = self.expect(":", FORM)?;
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
        self.open_cases -= 1;
        Ok(self.choice(arms, otherwise))
    }

    fn clause(&mut self, subject: Term) -> Term {
        let span = self.tokens.take().span;
        let (body, is_closed) = self.body();
        if !is_closed {
            let error = self.expected("`end`", "close each `where` with `end`");
            let error = error.at(span, "this is still open").into();
            self.tokens.recover(self.tokens.at - 1, error, self.diagnostics, |_, _| true);
        }
        self.term(Node::Where(subject, body), span)
    }

    /// The definitions up to an `end`, and whether there is one.
    fn body(&mut self) -> (Vec<Def>, bool) {
        let outer_cases = std::mem::take(&mut self.open_cases);
        let mut body = Vec::new();
        let mut has_definition = false;
        while !closes_body(&self.tokens) && !self.tokens.has_ended() {
            body.push(self.definition(&mut has_definition));
        }
        self.open_cases = outer_cases;
        (body, self.tokens.eat("end"))
    }

    fn definition(&mut self, has_definition: &mut bool) -> Def {
        let start = self.tokens.at;
        let name = self.tokens.span();
        let head = match self.head(has_definition) {
            Ok(head) => head,
            Err(error) => {
                let rest = self.give_up(start, error);
                return self.def(Span { end: name.start, ..name }, Kind::Variable(rest));
            }
        };
        let parsed = self.expression().and_then(|body| self.end_of_definition().map(|()| body));
        let body = parsed.unwrap_or_else(|error| self.give_up(start, error));
        let kind = match head {
            Head::Current => Kind::Current(body),
            Head::Variable => Kind::Variable(body),
            Head::Function(parameters) => Kind::Function { parameters, body },
        };
        self.def(name, kind)
    }

    fn end_of_definition(&mut self) -> Parsed<()> {
        if let Err(error) = self.expect(";", "end each definition with `;`, the last one too") {
            if !closes_body(&self.tokens) && !at_definition(&self.tokens) {
                return Err(error);
            }
            self.tokens.recover(self.tokens.at - 1, error, self.diagnostics, |_, _| true);
        }
        Ok(())
    }

    fn head(&mut self, has_definition: &mut bool) -> Parsed<Head> {
        const FORM: &str = "write `x = E;`, `f(a, b) = E;` or `X is current E;`";
        let name = self.tokens.name("a name", FORM)?;
        if self.tokens.eat("is") {
            self.tokens.expect("current", FORM)?;
            if *has_definition {
                let error = Diagnostic::error("a declaration comes after a definition")
                    .at(name.span, "this is declared too late");
                self.diagnostics
                    .push(error.help("move each `is current` to the start of the body"));
            }
            return Ok(Head::Current);
        }
        let parameters = self.eat("(").map(|_| self.parameters()).transpose()?;
        self.tokens.expect("=", FORM)?;
        *has_definition = true;
        Ok(parameters.map_or(Head::Variable, Head::Function))
    }

    fn parameters(&mut self) -> Parsed<Vec<Def>> {
        let mut parameters = Vec::new();
        loop {
            let help =
                "give a function at least one parameter, or define a variable without brackets";
            let name = self.tokens.name("a name", help)?;
            parameters.push(self.def(name.span, Kind::Parameter(parameters.len())));
            if self.eat(",").is_none() {
                return self.expect(")", "separate the parameters with commas").and(Ok(parameters));
            }
        }
    }
}
