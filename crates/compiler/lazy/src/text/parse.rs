//! Reads the text of a program. A variable needs no number, but each must have a name of its own.

use quartet_source::listing::{Scanned, Scanner, spelt};
use quartet_source::nesting::deeper;
use quartet_values::float::Math;
use quartet_values::{Arith, Cond, FloatOp, Object, Problem, Value, integer};
use rustc_hash::FxHashMap;
use strum::VariantArray;

use super::mnemonic;
use crate::{Atom, Body, Call, Demand, Lambda, Prim, Program, Stmt, Tail, Unpack, Var, check};

/// `own` are the intrinsics, routines and foreign functions that it may use.
pub fn parse(text: &str, own: &[Prim]) -> Scanned<Program> {
    let of_cond = |&cond| [Prim::IntCompare(cond), Prim::FloatCompare(cond), Prim::Order(cond)];
    let prims = [Prim::ToFloat, Prim::Truncate, Prim::Tag, Prim::Identical, Prim::IsReady]
        .into_iter()
        .chain(Arith::VARIANTS.iter().map(|&arith| Prim::Int(arith)))
        .chain(FloatOp::VARIANTS.iter().map(|&op| Prim::Float(op)))
        .chain(Math::VARIANTS.iter().map(|&function| Prim::Math(function)))
        .chain(Cond::VARIANTS.iter().flat_map(of_cond))
        .chain(own.iter().copied());
    let mut parser = Parser {
        scanner: Scanner::new(text),
        program: Program::default(),
        prims: prims
            .map(|prim| Ok((Scanner::new(&mnemonic(prim)).word()?, prim)))
            .collect::<Scanned<_>>()?,
        vars: FxHashMap::default(),
    };
    parser.program.is_ordered = parser.scanner.eat("ordered");
    parser.scanner.expect("program")?;
    let Lambda { params, body } = parser.lambda("")?;
    if !parser.scanner.peek().is_empty() {
        return parser.scanner.expected("the end");
    }
    let program = Program { params, body, ..parser.program };
    check(&program).map(|()| program)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    program: Program,
    prims: FxHashMap<String, Prim>,
    vars: FxHashMap<String, Var>,
}

impl Parser<'_> {
    fn body(&mut self) -> Scanned<Body> {
        deeper(|| {
            let mut stmts = Vec::new();
            while let Some(stmt) = self.stmt()? {
                stmts.push(stmt);
            }
            Ok(Body { stmts, tail: self.tail()? })
        })
    }

    fn stmt(&mut self) -> Scanned<Option<Stmt>> {
        Ok(Some(if self.scanner.eat("let") {
            self.binding().map(|(var, body)| Stmt::Let(var, body))?
        } else if self.scanner.eat("eval") {
            self.binding().map(|(var, body)| Stmt::Eval(var, body))?
        } else if self.scanner.eat("rec") {
            let mut group = vec![self.binding()?];
            while self.scanner.eat("and") {
                group.push(self.binding()?);
            }
            Stmt::Rec(group)
        } else if self.scanner.eat("join") {
            Stmt::Join(self.binder()?, self.lambda("=")?)
        } else if let Some(count) = self.counted("unpack/")? {
            self.scanner.expect("{")?;
            let fields = self.list("}", |parser| {
                let index = parser.number()?;
                parser.scanner.expect(":")?;
                Ok((index, parser.binder()?))
            })?;
            self.scanner.expect("=")?;
            Stmt::Unpack(Unpack { structure: self.atom()?, count, fields, place: 0 })
        } else {
            return Ok(None);
        }))
    }

    fn binding(&mut self) -> Scanned<(Var, Body)> {
        let var = self.binder()?;
        self.scanner.expect("=")?;
        Ok((var, self.body()?))
    }

    fn lambda(&mut self, separator: &str) -> Scanned<Lambda> {
        self.scanner.expect("(")?;
        let params = self.list(")", Self::binder)?;
        self.scanner.expect(separator)?;
        Ok(Lambda { params, body: self.body()? })
    }

    fn tail(&mut self) -> Scanned<Tail> {
        let mut ahead = self.scanner;
        if self.scanner.eat("λ") {
            Ok(Tail::Lambda(self.lambda("")?.into()))
        } else if self.scanner.eat("jump") {
            let label = self.binder()?;
            self.scanner.expect("(")?;
            Ok(Tail::Jump(label, self.list(")", Self::atom)?))
        } else if self.scanner.eat("fail") {
            Ok(Tail::Fail(
                self.scanner.read("a problem", |word| spelt(Problem::VARIANTS, word))?,
                0,
            ))
        } else if let Some(count) = self.counted("switch/")? {
            let atom = self.atom()?;
            let alts = (0..count).map(|tag| {
                self.scanner.expect(&format!("{tag} →"))?;
                self.body()
            });
            Ok(Tail::Switch(atom, alts.collect::<Scanned<_>>()?, 0))
        } else if ahead.eat("<") {
            match ahead.word()?.parse() {
                Ok(tag) if ahead.eat("|") => {
                    self.scanner = ahead;
                    Ok(Tail::Structure(tag, self.list(">", Self::atom)?))
                }
                _ => self.atom_or_call(),
            }
        } else if let Some(&prim) = ahead.word().ok().and_then(|word| self.prims.get(&word))
            && !self.is_var_next()
        {
            self.scanner = ahead;
            let mut args = Vec::new();
            while if args.is_empty() {
                !self.scanner.is_at_line_end()
            } else {
                self.scanner.eat(",")
            } {
                args.push(self.atom()?);
            }
            Ok(Tail::Prim(prim, args, 0))
        } else {
            self.atom_or_call()
        }
    }

    /// A variable may be spelt like a primitive, as `foreign.1` is.
    fn is_var_next(&self) -> bool {
        { self.scanner }.word().is_ok_and(|word| self.vars.contains_key(&word))
    }

    fn atom_or_call(&mut self) -> Scanned<Tail> {
        let function = self.atom()?;
        if !self.scanner.eat("(") {
            return Ok(Tail::Atom(function));
        }
        Ok(Tail::Call(Call { function, args: self.list(")", Self::atom)?, place: 0, depth: 0 }))
    }

    fn atom(&mut self) -> Scanned<Atom> {
        if self.scanner.eat("<") {
            let is_enum = self.scanner.eat("enum");
            let tag = self.number()?;
            return self
                .scanner
                .expect(">")
                .map(|()| Atom::Immediate(Value::nullary(tag, is_enum)));
        }
        if self.scanner.eat("'") {
            return Object::listed(&mut self.scanner).map(|object| self.program.literal(object));
        }
        let word = self.scanner.word()?;
        Ok(match word.parse::<f64>() {
            _ if word == "TRUE" || word == "FALSE" => Atom::truth(word == "TRUE"),
            _ if let Some(number) = integer::parse(&word) => self.program.integer(&number),
            Ok(float) if !word.starts_with('.') => Atom::Float(float.to_bits()),
            _ => Atom::Var(self.var(word)),
        })
    }

    fn binder(&mut self) -> Scanned<Var> {
        let marks = std::iter::from_fn(|| self.scanner.eat("!").then_some(())).count();
        let word = self.scanner.word()?;
        let var = self.var(word);
        self.program.vars[var].demand = [Demand::Lazy, Demand::Strict, Demand::Float][marks.min(2)];
        Ok(var)
    }

    fn var(&mut self, word: String) -> Var {
        *self.vars.entry(word).or_insert_with_key(|word| {
            let var = self.program.var(0);
            self.program.vars[var].name = Some(self.program.names.len() as u32);
            self.program.names.push(word.rsplit_once('.').map_or(&**word, |(name, _)| name).into());
            var
        })
    }

    fn number(&mut self) -> Scanned<u32> {
        self.scanner.read("a number", |word| word.parse().ok())
    }

    /// The number in a word such as `switch/2`, if that is next.
    fn counted(&mut self, start: &str) -> Scanned<Option<u32>> {
        let is_next = self.scanner.peek().starts_with(start);
        is_next
            .then(|| self.scanner.read("a number", |word| word[start.len()..].parse().ok()))
            .transpose()
    }

    fn list<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> Scanned<T>) -> Scanned<Vec<T>> {
        let mut items = Vec::new();
        while !self.scanner.eat(end) {
            if !items.is_empty() {
                self.scanner.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
