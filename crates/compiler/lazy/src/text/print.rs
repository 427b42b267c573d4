//! Writes a program as text. Variables are numbered in the order in which they are written.

use std::fmt;

use quartet_source::listing::{quoted, spelling, word};
use quartet_source::nesting::deeper;
use quartet_values::IBig;
use rustc_hash::FxHashMap;

use super::mnemonic;
use crate::{Atom, Body, Demand, Lambda, Program, Stmt, Tail, Var};

/// Bodies nested deeper than this are not indented further.
const DEEPEST_INDENT: usize = 40;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer { program: self, numbers: FxHashMap::default() };
        let ordered = if self.is_ordered { "ordered " } else { "" };
        write!(f, "{ordered}program {}", printer.binders(&self.params))?;
        printer.body(f, &self.body, 1)?;
        writeln!(f)
    }
}

fn new_line(f: &mut fmt::Formatter, depth: usize) -> fmt::Result {
    write!(f, "\n{:1$}", "", 2 * depth.min(DEEPEST_INDENT))
}

struct Printer<'a> {
    program: &'a Program,
    numbers: FxHashMap<Var, usize>,
}

impl Printer<'_> {
    fn var(&mut self, var: Var) -> String {
        let next = self.numbers.len();
        let number = self.numbers.entry(var).or_insert(next);
        let name =
            self.program.vars[var].name.map_or("", |name| &self.program.names[name as usize]);
        word(&format!("{name}.{number}"))
    }

    fn binder(&mut self, var: Var) -> String {
        let mark = match self.program.vars[var].demand {
            Demand::Lazy => "",
            Demand::Strict => "!",
            Demand::Float => "!!",
        };
        format!("{mark}{}", self.var(var))
    }

    fn binders(&mut self, vars: &[Var]) -> String {
        format!("({})", vars.iter().map(|&var| self.binder(var)).collect::<Vec<_>>().join(", "))
    }

    fn atom(&mut self, atom: Atom) -> String {
        let notation = self.program.notation;
        match atom {
            Atom::Var(var) => self.var(var),
            Atom::Float(bits) => quartet_values::float::text(f64::from_bits(bits)),
            Atom::Immediate(value) => match value.as_nullary() {
                _ if let Some(text) = notation.and_then(|own| own(value)) => {
                    format!("'{}", quoted(&text))
                }
                Some((0, true)) => "FALSE".into(),
                Some((1, true)) => "TRUE".into(),
                Some((tag, true)) => format!("<enum {tag}>"),
                Some((tag, false)) => format!("<{tag}>"),
                None => value.as_small().unwrap_or(0).to_string(),
            },
            Atom::Literal(literal) => {
                let object = &self.program.literals[literal];
                object
                    .as_integer()
                    .map_or_else(|| format!("'{}", quoted(&object.shown)), IBig::to_string)
            }
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| self.atom(atom)).collect::<Vec<_>>().join(", ")
    }

    /// A body without statements goes on on the same line.
    fn body(&mut self, f: &mut fmt::Formatter, body: &Body, depth: usize) -> fmt::Result {
        deeper(|| {
            for stmt in &body.stmts {
                self.stmt(f, stmt, depth)?;
            }
            if body.stmts.is_empty() {
                f.write_str(" ")?
            } else {
                new_line(f, depth)?
            }
            self.tail(f, &body.tail, depth + usize::from(!body.stmts.is_empty()))
        })
    }

    fn stmt(&mut self, f: &mut fmt::Formatter, stmt: &Stmt, depth: usize) -> fmt::Result {
        let mut binding = |word: &str, var: Var, body: &Body| {
            new_line(f, depth)?;
            write!(f, "{word} {} =", self.binder(var))?;
            self.body(f, body, depth + 1)
        };
        match stmt {
            Stmt::Let(var, body) => binding("let", *var, body),
            Stmt::Eval(var, body) => binding("eval", *var, body),
            Stmt::Rec(group) => group.iter().enumerate().try_for_each(|(index, (var, body))| {
                binding(if index == 0 { "rec" } else { "and" }, *var, body)
            }),
            Stmt::Unpack(unpack) => {
                let fields = unpack.fields.iter();
                let fields: Vec<String> =
                    fields.map(|&(index, var)| format!("{index}: {}", self.binder(var))).collect();
                let structure = self.atom(unpack.structure);
                new_line(f, depth)?;
                write!(f, "unpack/{} {{{}}} = {structure}", unpack.count, fields.join(", "))
            }
            Stmt::Join(label, Lambda { params, body }) => {
                new_line(f, depth)?;
                write!(f, "join {} {} =", self.var(*label), self.binders(params))?;
                self.body(f, body, depth + 1)
            }
        }
    }

    fn tail(&mut self, f: &mut fmt::Formatter, tail: &Tail, depth: usize) -> fmt::Result {
        match tail {
            Tail::Atom(atom) => f.write_str(&self.atom(*atom)),
            Tail::Lambda(lambda) => {
                write!(f, "λ{}", self.binders(&lambda.params))?;
                self.body(f, &lambda.body, depth)
            }
            Tail::Structure(tag, fields) => write!(f, "<{tag} | {}>", self.atoms(fields)),
            Tail::Call(call) => {
                write!(f, "{}({})", self.atom(call.function), self.atoms(&call.args))
            }
            Tail::Prim(prim, args, _) if args.is_empty() => f.write_str(&mnemonic(*prim)),
            Tail::Prim(prim, args, _) => write!(f, "{} {}", mnemonic(*prim), self.atoms(args)),
            Tail::Switch(atom, alts, _) => {
                write!(f, "switch/{} {}", alts.len(), self.atom(*atom))?;
                alts.iter().enumerate().try_for_each(|(tag, alt)| {
                    new_line(f, depth)?;
                    write!(f, "{tag} →")?;
                    self.body(f, alt, depth + 1)
                })
            }
            Tail::Jump(label, args) => write!(f, "jump {}({})", self.var(*label), self.atoms(args)),
            Tail::Fail(problem, _) => write!(f, "fail {}", spelling(problem)),
        }
    }
}
