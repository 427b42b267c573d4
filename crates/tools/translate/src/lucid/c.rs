//! An object program as C: a function for each procedure, and static variables.

use std::collections::BTreeSet;
use std::fmt::Write;

use index_vec::IndexVec;
use quartet_lucid::Checked;
use quartet_source::nesting::deeper;
use quartet_streams::expr::{Binary, Expr, Node, Unary};
use quartet_streams::object::{
    Access, Condition, Cursor, Index, Object, Procedure, Statement, Variable,
};
use quartet_streams::program::Type;
use quartet_values::Arith;

use super::plain;
use crate::Translated;
use crate::c::{self, Code, Identifiers};

struct Writer<'a> {
    object: &'a Object,
    /// Each with the name of the failure that it may carry.
    variables: IndexVec<Variable, [String; 2]>,
    /// Each with the name of its flag.
    procedures: IndexVec<Procedure, [String; 2]>,
    declarations: BTreeSet<String>,
    /// The procedures that have been met, and so are to be written.
    called: Vec<Procedure>,
    is_called: IndexVec<Procedure, bool>,
    text: String,
    depth: usize,
    has_left: bool,
}

pub fn to_c(checked: &Checked) -> Translated {
    let object = &super::loops(checked, "C")?.object;
    let mut names = Identifiers::new();
    let mut both = |name: &str, [before, after]: [&str; 2]| {
        [format!("{before}{}", plain(name)), format!("{}{after}", plain(name))]
            .map(|name| names.fresh(&name))
    };
    let variables =
        object.variables.iter().map(|data| both(&data.name, ["", "_failure"])).collect();
    let procedures = object.procedures.iter().map(|data| both(&data.name, ["compute_", "_done"]));
    let mut writer = Writer {
        object,
        variables,
        procedures: procedures.collect(),
        declarations: BTreeSet::new(),
        called: Vec::new(),
        is_called: object.procedures.iter().map(|_| false).collect(),
        text: String::new(),
        depth: 0,
        has_left: false,
    };
    let start = writer.call(Object::MAIN);
    let output = object.procedures[Object::MAIN].value;
    let mut next = 0;
    while let Some(&procedure) = writer.called.get(next) {
        let opening = format!("static void {}(void) {{", writer.procedures[procedure][0]);
        writer.compound(&opening, &object.procedures[procedure].body);
        writer.text += "}\n\n";
        next += 1;
    }
    let print = match (object.variables[output].ty, writer.variable(output)) {
        (Some(Type::Boolean), name) => format!("print_line({name} ? \"true\" : \"false\")"),
        (_, name) => format!("print_number({name})"),
    };
    let declarations: String =
        writer.declarations.iter().map(|line| format!("static {line};\n")).collect();
    let main = format!("int main(void) {{\n    {start};\n    return {print};\n}}\n");
    let program = format!("{declarations}\n{}{main}", writer.text);
    let readers = object.input.readers;
    let pinned = object.input.pinned;
    let constants = if readers + pinned > 0 {
        format!("enum {{ READERS = {}, PINNED = {} }};\n\n", readers.max(1), pinned.max(1))
    } else {
        String::new()
    };
    Ok(c::file("From Lucid. It reads integers from standard input.", &constants, &program))
}

impl Writer<'_> {
    fn variable(&mut self, variable: Variable) -> String {
        self.declarations.insert(format!("int64_t {}", self.variables[variable][0]));
        self.variables[variable][0].clone()
    }

    fn failure(&mut self, variable: Variable) -> Option<String> {
        let name = Some(self.variables[variable][1].clone())
            .filter(|_| self.object.variables[variable].carries)?;
        self.declarations.insert(format!("const char *{name}"));
        Some(name)
    }

    fn flag(&mut self, procedure: Procedure) -> String {
        self.declarations.insert(format!("int {}", self.procedures[procedure][1]));
        self.procedures[procedure][1].clone()
    }

    fn call(&mut self, procedure: Procedure) -> String {
        if !std::mem::replace(&mut self.is_called[procedure], true) {
            self.called.push(procedure);
            self.declarations.insert(format!("void {}(void)", self.procedures[procedure][0]));
        }
        format!("{}()", self.procedures[procedure][0])
    }

    fn line(&mut self, line: impl std::fmt::Display) {
        _ = writeln!(self.text, "{}{line}", "    ".repeat(self.depth));
    }

    /// All but the closing brace.
    fn compound(&mut self, opening: &str, statements: &[Statement]) {
        self.line(opening);
        self.depth += 1;
        statements.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn index(&mut self, Index { count, offset }: Index) -> String {
        match count.map(|count| self.variable(count)) {
            None => offset.to_string(),
            Some(count) if offset == 0 => count,
            Some(count) => format!("{count} + {offset}"),
        }
    }

    fn assign(&mut self, target: Variable, value: impl std::fmt::Display, failure: &str) {
        let name = self.variable(target);
        self.line(format!("{name} = {value};"));
        self.failure(target).inspect(|own| self.line(format!("{own} = {failure};")));
    }

    fn statement(&mut self, statement: &Statement) {
        let line = match *statement {
            Statement::Assign(target, term) | Statement::AssignAhead(target, term) => {
                if let Node::Leaf(Access::Read(_, Some(cursor))) = self.object.terms[term] {
                    self.statement(&Statement::Advance(cursor));
                }
                let value = self.term(term);
                let is_ahead = matches!(statement, Statement::AssignAhead(..));
                is_ahead.then(|| self.line("begin_ahead();"));
                return self.assign(target, value, if is_ahead { "end_ahead()" } else { "NULL" });
            }
            Statement::Copy(target, source) => {
                let failure =
                    self.object.variables[target].carries.then(|| self.failure(source)).flatten();
                let value = self.variable(source);
                return self.assign(target, value, failure.as_deref().unwrap_or("NULL"));
            }
            Statement::Count(count, index) => {
                format!("{} = {};", self.variable(count), self.index(index))
            }
            Statement::Reset(procedure) => format!("{} = 0;", self.flag(procedure)),
            Statement::Set(procedure) => format!("{} = 1;", self.flag(procedure)),
            Statement::Test(procedure) => {
                format!("if (!{}) {};", self.flag(procedure), self.call(procedure))
            }
            Statement::Call(procedure) => format!("{};", self.call(procedure)),
            Statement::Advance(Cursor { reader, index }) => {
                let index = index.map_or("INT64_MAX".into(), |index| self.index(index));
                format!("cursors[{reader}] = {index};")
            }
            Statement::If(condition, ref yes, ref no) => {
                let test = match condition {
                    Condition::Order(a, cond, b) => {
                        let [a, b] = [a, b].map(|index| Code::atom(self.index(index)));
                        Code::comparison(cond, &a, &b).to_string()
                    }
                    Condition::Holds(tested) | Condition::Is(tested, _) => self.variable(tested),
                };
                self.compound(&format!("if ({test}) {{"), yes);
                (!no.is_empty()).then(|| self.compound("} else {", no));
                "}".into()
            }
            Statement::RepeatForever(ref body) => {
                self.compound("for (;;) {", body);
                "}".into()
            }
            Statement::Labelled(ref body) => {
                body.iter().for_each(|statement| self.statement(statement));
                return self.text.extend(std::mem::take(&mut self.has_left).then_some("found:;\n"));
            }
            Statement::Leave => {
                self.has_left = true;
                "goto found;".into()
            }
            Statement::Print(_) => unreachable!("only pLucid prints as it goes"),
        };
        self.line(line);
    }

    fn term(&mut self, term: Expr) -> Code {
        deeper(|| match self.object.terms[term] {
            Node::Number(ref number) => Code::integer(number),
            Node::Truth(truth) => Code::atom(u8::from(truth).to_string()),
            Node::Leaf(Access::Variable(variable)) => {
                let value = Code::atom(self.variable(variable));
                let Some(failure) = self.failure(variable) else { return value };
                Code::call("use", &[&value, &Code::atom(failure)])
            }
            Node::Leaf(Access::Need(procedure)) => {
                let value = self.variable(self.object.procedures[procedure].value);
                let flag = self.flag(procedure);
                let need = format!("{flag} ? {value} : ({}, {value})", self.call(procedure));
                Code::call("", &[&Code::atom(need)])
            }
            Node::Leaf(Access::Read(index, _)) => {
                Code::call("element", &[&Code::atom(self.index(index))])
            }
            Node::Unary(Unary::Minus, a) => {
                Code::arithmetic(Arith::Sub, &Code::atom("0"), &self.term(a))
            }
            Node::Unary(Unary::Not, a) => self.term(a).not(),
            Node::Unary(_, a) => self.term(a),
            Node::Binary(Binary::Arith(arith), a, b) => {
                Code::arithmetic(arith, &self.term(a), &self.term(b))
            }
            Node::Binary(Binary::Relation(cond), a, b) => {
                Code::comparison(cond, &self.term(a), &self.term(b))
            }
            Node::Binary(op, a, b) => Code::logic(op == Binary::And, &self.term(a), &self.term(b)),
            Node::If(test, yes, no) => {
                Code::choice(&self.term(test), &self.term(yes), &self.term(no))
            }
            Node::Constant(_) | Node::Apply(..) | Node::Argument(..) => {
                unreachable!("only pLucid has these")
            }
        })
    }
}
