//! A front end for Mini, a small lazy language with data types and pattern matching.
//!
//! ```sh
//! cargo run -q --example mini examples/frontend/sort.mini | quartet run --lang flic -
//! ```
//!
//! ```text
//! program = { "data" Upper "=" variant { "|" variant } ";" | lower { atomic } "=" expr ";" }
//! variant = Upper { lower }
//! pattern = Upper { atomic } | atomic
//! atomic  = lower | "_" | number | Upper | "(" pattern ")"
//! expr    = "\" lower "->" expr | "let" lower "=" expr "in" expr
//!         | "if" expr "then" expr "else" expr
//!         | "case" expr "of" pattern "->" expr { "|" pattern "->" expr } "end"
//!         | applications, joined by the operators below
//! ```
//!
//! It translates as it parses, so a type is declared before it is used. Names that it makes up start
//! with `_`, and FLIC's primitives are in capitals, so neither meets a name of the program. FLIC's own
//! check reports the names that are not bound.

use std::collections::HashMap;
use std::process::ExitCode;

type Outcome<T> = Result<T, String>;

/// From the loosest to the tightest, each with its primitive.
const OPERATORS: [&[(&str, &str)]; 5] = [
    &[("||", "OR")],
    &[("&&", "AND")],
    &[("==", "POLY="), ("/=", "POLY!="), ("<=", "POLY<="), ("<", "POLY<")],
    &[("+", "INT+"), ("-", "INT-")],
    &[("*", "INT*"), ("/", "INT/"), ("%", "INT%")],
];
const KEYWORDS: [&str; 9] = ["data", "let", "in", "if", "then", "else", "case", "of", "end"];

#[derive(Clone, Copy)]
struct Constructor {
    tag: usize,
    fields: usize,
    /// How many constructors its type has.
    width: usize,
}

enum Pattern<'a> {
    Any,
    Variable(&'a str),
    Number(&'a str),
    Constructed(Constructor, Vec<Pattern<'a>>),
}

/// Patterns, and the FLIC for what follows if they all match.
type Clause<'a> = (Vec<Pattern<'a>>, String);

/// The tokens with their line numbers, the first one last. `--` starts a comment.
fn tokens(source: &str) -> Vec<(&str, usize)> {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let is_in_operator = |character: char| "+-*/%<>=|&".contains(character);
    let mut tokens = Vec::new();
    for (line, number) in source.lines().zip(1..) {
        let mut rest = line.split("--").next().unwrap_or(line).trim();
        while let Some(first) = rest.chars().next() {
            let after = match first {
                _ if is_in_word(first) => rest.trim_start_matches(is_in_word),
                _ if is_in_operator(first) => rest.trim_start_matches(is_in_operator),
                _ => &rest[first.len_utf8()..],
            };
            tokens.push((&rest[..rest.len() - after.len()], number));
            rest = after.trim_start();
        }
    }
    tokens.reverse();
    tokens
}

fn is_lower(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_lowercase()) && !KEYWORDS.contains(&token)
}

fn is_upper(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_uppercase())
}

fn is_number(token: &str) -> bool {
    !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_digit())
}

fn starts_atom(token: &str) -> bool {
    token == "(" || is_lower(token) || is_upper(token) || is_number(token)
}

struct Compiler<'a> {
    tokens: Vec<(&'a str, usize)>,
    line: usize,
    constructors: HashMap<&'a str, Constructor>,
    made_up: usize,
}

/// Reading.
impl<'a> Compiler<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.last().map_or("", |&(token, _)| token)
    }

    fn take_if(&mut self, fits: impl Fn(&str) -> bool) -> Option<&'a str> {
        let (token, line) = self.tokens.pop_if(|(token, _)| fits(token))?;
        self.line = line;
        Some(token)
    }

    fn take(&mut self, wanted: &str) -> bool {
        self.take_if(|token| token == wanted).is_some()
    }

    fn need(&mut self, what: &str, fits: impl Fn(&str) -> bool) -> Outcome<&'a str> {
        self.take_if(fits).ok_or_else(|| match self.tokens.last() {
            Some((token, line)) => format!("line {line}: expected {what}, found `{token}`"),
            None => format!("line {}: expected {what}, found the end", self.line),
        })
    }

    fn expect(&mut self, wanted: &str) -> Outcome<()> {
        self.need(&format!("`{wanted}`"), |token| token == wanted).map(drop)
    }

    fn expr_after(&mut self, token: &str) -> Outcome<String> {
        self.expect(token).and_then(|()| self.expr())
    }

    fn data(&mut self) -> Outcome<()> {
        self.need("a type's name", is_upper)?;
        self.expect("=")?;
        let mut variants = Vec::new();
        while variants.is_empty() || self.take("|") {
            let name = self.need("a constructor", is_upper)?;
            variants.push((name, std::iter::from_fn(|| self.take_if(is_lower)).count()));
        }
        for (tag, &(name, fields)) in variants.iter().enumerate() {
            self.constructors.insert(name, Constructor { tag, fields, width: variants.len() });
        }
        self.expect(";")
    }

    fn constructor(&mut self) -> Outcome<Constructor> {
        let name = self.need("a name, a number or `(`", is_upper)?;
        self.constructors
            .get(name)
            .copied()
            .ok_or_else(|| format!("line {}: `{name}` is not declared", self.line))
    }

    fn atomic_patterns(&mut self) -> Outcome<Vec<Pattern<'a>>> {
        let mut patterns = Vec::new();
        while self.peek() == "_" || starts_atom(self.peek()) {
            patterns.push(self.pattern(false)?);
        }
        Ok(patterns)
    }

    fn pattern(&mut self, may_have_fields: bool) -> Outcome<Pattern<'a>> {
        if self.take("_") {
            return Ok(Pattern::Any);
        } else if let Some(name) = self.take_if(is_lower) {
            return Ok(Pattern::Variable(name));
        } else if let Some(digits) = self.take_if(is_number) {
            return Ok(Pattern::Number(digits));
        } else if self.take("(") {
            let pattern = self.pattern(true)?;
            return self.expect(")").map(|()| pattern);
        }
        let constructor = self.constructor()?;
        let fields = if may_have_fields { self.atomic_patterns()? } else { Vec::new() };
        if fields.len() != constructor.fields {
            return Err(format!(
                "line {}: this constructor has {} fields",
                self.line, constructor.fields
            ));
        }
        Ok(Pattern::Constructed(constructor, fields))
    }
}

/// Translating. Each expression becomes a *simple* one of FLIC: a word, or something in brackets.
impl<'a> Compiler<'a> {
    fn program(&mut self) -> Outcome<String> {
        let mut flic = String::from("MAIN main\n");
        while !self.tokens.is_empty() {
            if self.take("data") {
                self.data()?;
            } else {
                flic += &self.function()?;
            }
        }
        Ok(flic)
    }

    /// The equations in a row that define one name.
    fn function(&mut self) -> Outcome<String> {
        let name = self.need("a definition", is_lower)?;
        let mut clauses: Vec<Clause> = Vec::new();
        while clauses.is_empty() || self.take(name) {
            clauses.push((self.atomic_patterns()?, self.expr_after("=")?));
            self.expect(";")?;
        }
        let params = self.make_up(clauses[0].0.len());
        if clauses.iter().any(|(patterns, _)| patterns.len() != params.len()) {
            return Err(format!("line {}: the equations of `{name}` differ in length", self.line));
        }
        let body = self.first_match(&params, clauses);
        Ok(format!("{name} {}\n", abstraction(&params, body)))
    }

    fn expr(&mut self) -> Outcome<String> {
        if self.take("\\") {
            let name = self.need("a variable", is_lower)?;
            Ok(format!("(\\{name} {})", self.expr_after("->")?))
        } else if self.take("let") {
            let name = self.need("a variable", is_lower)?;
            Ok(format!("(& ({name}) ({}) {})", self.expr_after("=")?, self.expr_after("in")?))
        } else if self.take("if") {
            Ok(format!(
                "(IF {} {} {})",
                self.expr()?,
                self.expr_after("then")?,
                self.expr_after("else")?
            ))
        } else if self.take("case") {
            let value = self.expr()?;
            let subject = self.make_up(1);
            let mut clauses = Vec::new();
            self.expect("of")?;
            while clauses.is_empty() || self.take("|") {
                clauses.push((vec![self.pattern(true)?], self.expr_after("->")?));
            }
            self.expect("end")?;
            Ok(format!("(= ({}) ({value}) {})", subject[0], self.first_match(&subject, clauses)))
        } else {
            self.operation(0)
        }
    }

    fn operation(&mut self, level: usize) -> Outcome<String> {
        let Some(operators) = OPERATORS.get(level) else { return self.application() };
        let mut left = self.operation(level + 1)?;
        while let Some((_, primitive)) = operators.iter().find(|(operator, _)| self.take(operator))
        {
            left = format!("({primitive} {left} {})", self.operation(level + 1)?);
        }
        Ok(left)
    }

    fn application(&mut self) -> Outcome<String> {
        let mut parts = vec![self.atom()?];
        while starts_atom(self.peek()) {
            parts.push(self.atom()?);
        }
        Ok(if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(" ")) })
    }

    fn atom(&mut self) -> Outcome<String> {
        if let Some(word) = self.take_if(|token| is_lower(token) || is_number(token)) {
            return Ok(word.to_owned());
        } else if self.take("(") {
            let inner = self.expr()?;
            return self.expect(")").map(|()| inner);
        }
        let Constructor { tag, fields, .. } = self.constructor()?;
        Ok(format!("(PACK {fields} {tag})"))
    }

    fn make_up(&mut self, count: usize) -> Vec<String> {
        self.made_up += count;
        (self.made_up - count..self.made_up).map(|number| format!("_{number}")).collect()
    }

    /// Tries the clauses in turn. What follows a mismatch is bound to a name, so it is written once.
    /// Being lazy, it is evaluated only if it is reached, and Quartet makes a jump of it.
    fn first_match(&mut self, subjects: &[String], clauses: Vec<Clause>) -> String {
        clauses.into_iter().rfold("ABORT".to_owned(), |later, (patterns, body)| {
            let otherwise = self.make_up(1).concat();
            format!(
                "(= ({otherwise}) ({later})\n  {})",
                self.all_match(subjects, patterns, body, &otherwise)
            )
        })
    }

    fn all_match(
        &mut self,
        subjects: &[String],
        patterns: Vec<Pattern>,
        body: String,
        otherwise: &str,
    ) -> String {
        subjects.iter().zip(patterns).rfold(body, |body, (subject, pattern)| match pattern {
            Pattern::Any => body,
            Pattern::Variable(name) => format!("(= ({name}) ({subject}) {body})"),
            Pattern::Number(digits) => format!("(IF (INT= {subject} {digits}) {body} {otherwise})"),
            Pattern::Constructed(Constructor { tag, fields, width }, parts) => {
                let names = self.make_up(fields);
                let taker = abstraction(&names, self.all_match(&names, parts, body, otherwise));
                let mut alternatives = vec![otherwise.to_owned(); width];
                alternatives[tag] = format!("(UNPACK! {fields} {taker} {subject})");
                format!("(CASE {width} {} {subject})", alternatives.join(" "))
            }
        })
    }
}

fn abstraction(params: &[String], body: String) -> String {
    if params.is_empty() { body } else { format!("(\\{} {body})", params.join(" \\")) }
}

/// `Nil` and `Cons` are declared from the start, with the tags that FLIC prints as a list.
pub fn compile(source: &str) -> Outcome<String> {
    let source = format!("data Bool = False | True; data List = Nil | Cons head tail; {source}");
    Compiler { tokens: tokens(&source), line: 1, constructors: HashMap::new(), made_up: 0 }
        .program()
}

pub fn main() -> ExitCode {
    let path = std::env::args().nth(1).ok_or("usage: mini FILE".to_owned());
    let source = path.and_then(|path| {
        std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))
    });
    match source.and_then(|source| compile(&source)) {
        Ok(flic) => print!("{flic}"),
        Err(message) => {
            eprintln!("{message}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
