//! An object program in the report's ALGOL, as in Example 4.5.

use crate::Loops;
use crate::expr::{Binary, Expr, Node};
use crate::object::{Access, Condition, Index, Object, Procedure, Statement, Variable};
use crate::program::Role;

/// A procedure is written before those that call it.
pub fn object_code(loops: &Loops) -> String {
    let object = &loops.object;
    let mut printer = Printer { object, text: String::new(), depth: 0 };
    for procedure in callees_first(object) {
        let data = &object.procedures[procedure];
        match (procedure == Object::MAIN).then_some(loops.program.role) {
            None => {
                printer.compound(&format!("procedure {} begin", data.name), &data.body, "end;\n")
            }
            Some(Role::Part) => printer.compound("procedure search begin", &data.body, "end;"),
            Some(Role::Elements) => printer.compound("begin", &data.body, "end"),
            Some(Role::Value) => {
                printer.compound("begin", &data.body, "");
                printer.depth += 1;
                printer.line(&format!("output[0] ← {};", printer.name(data.value)));
                printer.line("print(output[0]);");
                printer.depth -= 1;
                printer.line("end");
            }
        }
    }
    printer.text
}

fn callees_first(object: &Object) -> Vec<Procedure> {
    let calls = object.procedures.iter().enumerate().flat_map(|(caller, data)| {
        let mut callees = Vec::new();
        collect_callees(object, &data.body, &mut callees);
        callees.into_iter().map(move |callee| (caller, callee.index()))
    });
    let components = quartet_graphs::Components::new(object.procedures.len(), calls);
    let mut order: Vec<Procedure> =
        components.members.concat().into_iter().map(Procedure::new).collect();
    order.sort_by_key(|&procedure| procedure == Object::MAIN);
    order
}

fn collect_callees(object: &Object, statements: &[Statement], callees: &mut Vec<Procedure>) {
    for statement in statements {
        match statement {
            Statement::Call(procedure) | Statement::Test(procedure) => callees.push(*procedure),
            Statement::Assign(_, term) | Statement::Print(term) => {
                callees.extend(object.terms.leaves(*term).filter_map(|access| match access {
                    Access::Need(procedure) => Some(*procedure),
                    _ => None,
                }))
            }
            Statement::If(_, yes, no) => {
                [yes, no].into_iter().for_each(|inner| collect_callees(object, inner, callees))
            }
            Statement::RepeatForever(inner) | Statement::Labelled(inner) => {
                collect_callees(object, inner, callees)
            }
            _ => {}
        }
    }
}

struct Printer<'a> {
    object: &'a Object,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.text.extend([&"  ".repeat(self.depth), line, "\n"]);
    }

    fn compound(&mut self, open: &str, statements: &[Statement], close: &str) {
        self.line(open);
        self.depth += 1;
        statements.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
        if !close.is_empty() {
            self.line(close);
        }
    }

    fn name(&self, variable: Variable) -> &str {
        &self.object.variables[variable].name
    }

    fn index(&self, index: Index) -> String {
        match (index.count.map(|count| self.name(count)), index.offset) {
            (None, offset) => offset.to_string(),
            (Some(count), 0) => count.to_owned(),
            (Some(count), offset) => format!("{count}{offset:+}"),
        }
    }

    fn term(&self, term: Expr) -> String {
        self.object.terms.text(term, &|part| match self.object.terms[part] {
            Node::Leaf(Access::Variable(variable)) => Some(self.name(variable).to_owned()),
            Node::Leaf(Access::Need(procedure)) => {
                Some(format!("need({})", self.object.procedures[procedure].name))
            }
            Node::Leaf(Access::Read(index, _)) => Some(format!("read({})", self.index(index))),
            _ => None,
        })
    }

    fn condition(&self, condition: Condition) -> String {
        match condition {
            Condition::Holds(variable) => self.name(variable).to_owned(),
            Condition::Is(variable, truth) => format!("{} is {truth}", self.name(variable)),
            Condition::Order(a, cond, b) => {
                format!("{} {} {}", self.index(a), Binary::Relation(cond).spelling(), self.index(b))
            }
        }
    }

    /// The text of a statement that takes one line.
    fn simple(&self, statement: &Statement) -> Option<String> {
        let procedure = |procedure: &Procedure| &self.object.procedures[*procedure].name;
        let assign = |target: &Variable, value: &str| format!("{} ← {value};", self.name(*target));
        Some(match statement {
            Statement::Assign(target, term) => assign(target, &self.term(*term)),
            Statement::AssignAhead(target, term) => {
                assign(target, &format!("try({})", self.term(*term)))
            }
            Statement::Copy(target, source) => assign(target, self.name(*source)),
            Statement::Count(count, index) => assign(count, &self.index(*index)),
            Statement::Reset(reset) => format!("INIT_{};", procedure(reset)),
            Statement::Set(set) => format!("SET_{};", procedure(set)),
            Statement::Test(tested) => format!("TEST_{};", procedure(tested)),
            Statement::Call(called) => format!("{};", procedure(called)),
            Statement::Print(term) => format!("print({});", self.term(*term)),
            Statement::Leave => "goto L;".to_owned(),
            Statement::Advance(cursor) => match cursor.index {
                Some(index) => format!("forget(before {});", self.index(index)),
                None => "forget(all);".to_owned(),
            },
            Statement::If(condition, yes, no) if no.is_empty() && yes.len() <= 2 => {
                let inner: Option<Vec<String>> =
                    yes.iter().map(|statement| self.simple(statement)).collect();
                format!("if {} then begin {} end;", self.condition(*condition), inner?.join(" "))
            }
            _ => return None,
        })
    }

    fn statement(&mut self, statement: &Statement) {
        if let Some(line) = self.simple(statement) {
            return self.line(&line);
        }
        match statement {
            Statement::If(condition @ Condition::Is(..), yes, no) if yes.is_empty() => {
                let open = format!("if not {} then begin", self.condition(*condition));
                self.compound(&open, no, "end;")
            }
            Statement::If(condition, yes, no) => {
                let close = if no.is_empty() { "end;" } else { "" };
                self.compound(&format!("if {} then begin", self.condition(*condition)), yes, close);
                if !no.is_empty() {
                    self.compound("end else begin", no, "end;");
                }
            }
            Statement::RepeatForever(body) => self.compound("repeat forever begin", body, "end;"),
            Statement::Labelled(body) => {
                body.iter().for_each(|statement| self.statement(statement));
                self.text.push_str("L:\n");
            }
            _ => {}
        }
    }
}
