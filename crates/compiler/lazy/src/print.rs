//! Writes a program as text. A `!` marks a variable that is evaluated when it is bound.

use std::fmt;

use quartet_source::nesting::deeper;
use quartet_source::render::excerpt;

use crate::{Atom, Body, Demand, Lambda, LiteralData, Prim, Program, Stmt, Tail, Var};

/// Bodies nested deeper than this are not indented further.
const DEEPEST_INDENT: usize = 40;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "program {}", self.binders(&self.params))?;
        self.write_body(f, &self.body, 1)?;
        writeln!(f)
    }
}

fn new_line(f: &mut fmt::Formatter, depth: usize) -> fmt::Result {
    write!(f, "\n{:1$}", "", 2 * depth.min(DEEPEST_INDENT))
}

impl Program {
    pub(crate) fn name(&self, var: Var) -> String {
        format!(
            "{}.{}",
            self.vars[var].name.map_or("", |name| &self.names[name as usize]),
            var.index()
        )
    }

    fn binders(&self, vars: &[Var]) -> String {
        let mark = |var: Var| if self.vars[var].demand == Demand::Lazy { "" } else { "!" };
        format!(
            "({})",
            vars.iter()
                .map(|&var| format!("{}{}", mark(var), self.name(var)))
                .collect::<Vec<_>>()
                .join(", ")
        )
    }

    fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Var(var) => self.name(var),
            Atom::Float(bits) => quartet_values::float::text(f64::from_bits(bits)),
            Atom::Immediate(value) => match value.as_nullary() {
                _ if let Some(text) = self.notation.and_then(|own| own(value)) => text,
                Some((0, true)) => "FALSE".into(),
                Some((1, true)) => "TRUE".into(),
                Some((tag, true)) => format!("enum{tag}"),
                Some((tag, false)) => format!("<{tag}>"),
                None => value.as_small().unwrap_or(0).to_string(),
            },
            Atom::Literal(literal) => match &self.literals[literal] {
                LiteralData::Integer(number) => excerpt(&number.to_string()),
                LiteralData::Object(_, shown) => excerpt(shown),
                LiteralData::Text(text) => format!("{:?}", excerpt(text)),
            },
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| self.atom(atom)).collect::<Vec<_>>().join(", ")
    }

    /// A body without statements goes on on the same line.
    fn write_body(&self, f: &mut fmt::Formatter, body: &Body, depth: usize) -> fmt::Result {
        deeper(|| {
            for stmt in &body.stmts {
                new_line(f, depth)?;
                self.write_stmt(f, stmt, depth)?;
            }
            if body.stmts.is_empty() {
                f.write_str(" ")?
            } else {
                new_line(f, depth)?
            }
            self.write_tail(f, &body.tail, depth + usize::from(!body.stmts.is_empty()))
        })
    }

    fn write_stmt(&self, f: &mut fmt::Formatter, stmt: &Stmt, depth: usize) -> fmt::Result {
        let binding = |f: &mut fmt::Formatter, word: &str, var: Var, body: &Body| {
            write!(f, "{word} {} =", self.name(var))?;
            self.write_body(f, body, depth + 1)
        };
        match stmt {
            Stmt::Let(var, body) => binding(f, "let", *var, body),
            Stmt::Eval(var, body) => binding(f, "eval", *var, body),
            Stmt::Rec(group) => group.iter().enumerate().try_for_each(|(index, (var, body))| {
                if index > 0 {
                    new_line(f, depth)?;
                }
                binding(f, if index == 0 { "rec" } else { "and" }, *var, body)
            }),
            Stmt::Unpack(unpack) => {
                let fields: Vec<String> = unpack
                    .fields
                    .iter()
                    .map(|&(index, var)| format!("{index}: {}", self.name(var)))
                    .collect();
                write!(
                    f,
                    "unpack/{} {{{}}} = {}",
                    unpack.count,
                    fields.join(", "),
                    self.atom(unpack.structure)
                )
            }
            Stmt::Join(label, Lambda { params, body }) => {
                write!(f, "join {} {} =", self.name(*label), self.binders(params))?;
                self.write_body(f, body, depth + 1)
            }
        }
    }

    fn write_tail(&self, f: &mut fmt::Formatter, tail: &Tail, depth: usize) -> fmt::Result {
        match tail {
            Tail::Atom(atom) => f.write_str(&self.atom(*atom)),
            Tail::Lambda(lambda) => {
                write!(f, "λ{}", self.binders(&lambda.params))?;
                self.write_body(f, &lambda.body, depth)
            }
            Tail::Structure(tag, fields) => write!(f, "<{tag} | {}>", self.atoms(fields)),
            Tail::Call(call) => {
                write!(f, "{}({})", self.atom(call.function), self.atoms(&call.args))
            }
            Tail::Prim(prim, args, _) => {
                let name = match prim {
                    Prim::Intrinsic(intrinsic) => format!("{intrinsic:?}"),
                    _ => format!("{prim:?}").replace(['(', ','], ".").replace([')', ' '], ""),
                }
                .to_lowercase();
                write!(f, "{name} {}", self.atoms(args))
            }
            Tail::Switch(atom, alts, _) => {
                write!(f, "switch {}", self.atom(*atom))?;
                alts.iter().enumerate().try_for_each(|(tag, alt)| {
                    new_line(f, depth)?;
                    write!(f, "{tag} →")?;
                    self.write_body(f, alt, depth + 1)
                })
            }
            Tail::Jump(label, args) => {
                write!(f, "jump {}({})", self.name(*label), self.atoms(args))
            }
            Tail::Fail(problem, _) => write!(f, "fail {problem:?}"),
        }
    }
}
