//! An object program as FCL.
//!
//! A procedure is some blocks, and a variable says where to go on after it. A failure that is carried is a
//! symbol in place of the number. Each loop that reads has the rest of the input in a variable beside its count.

use index_vec::{IndexVec, index_vec};
use quartet_fcl::article::Names;
use quartet_fcl::{Application, Block, Expr, Jump, Label, Node, Operator, Program, Variable};
use quartet_lucid::Checked;
use quartet_source::Span;
use quartet_source::nesting::deeper;
use quartet_streams::expr::{self as lucid, Binary, Unary};
use quartet_streams::object::{self, Access, Condition, Index, Object, Procedure, Statement};
use quartet_streams::program::Type;
use quartet_values::{Arith, Cond, Datum};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{all_statements, plain};
use crate::Translated;

const INPUT: Variable = Variable::from_raw_unchecked(0);

struct Routine {
    entry: Label,
    flag: Variable,
    /// Which of the `returns` is next.
    caller: Variable,
    returns: Vec<Label>,
}

struct Writer<'a> {
    object: &'a Object,
    program: Program,
    names: Names,
    variables: IndexVec<object::Variable, Variable>,
    /// The counts that are compared or copied, and for those that index the input, its rest.
    counted: FxHashSet<object::Variable>,
    rests: FxHashMap<object::Variable, Variable>,
    routines: IndexVec<Procedure, Routine>,
    current: Label,
    /// What the labels of the present procedure start with, and where it leaves its loop.
    stem: String,
    found: Label,
    /// While an element is computed ahead: its variable, and where to go on.
    ahead: Option<(Variable, Label)>,
}

pub fn to_fcl(checked: &Checked) -> Translated {
    let object = &super::loops(checked, "FCL")?.object;
    let start = Label::new(0);
    let program =
        Program { variables: index_vec![], parameters: 1, entry: start, blocks: index_vec![] };
    let mut writer = Writer {
        object,
        program,
        names: Names::default(),
        variables: IndexVec::new(),
        counted: FxHashSet::default(),
        rests: FxHashMap::default(),
        routines: IndexVec::new(),
        current: start,
        stem: String::new(),
        found: start,
        ahead: None,
    };
    writer.declare();
    writer.main();
    let ends: Vec<Label> =
        object.procedures.indices().map(|procedure| writer.procedure(procedure)).collect();
    for (procedure, end) in object.procedures.indices().zip(ends) {
        writer.go_back(procedure, end);
    }
    let text = quartet_specialize::tidy(writer.program).to_text();
    Ok(format!("// From Lucid. It takes the input as one list, such as '(3 16 25)'.\n{text}"))
}

fn apply<const N: usize>(operator: Operator, operands: [Expr; N]) -> Expr {
    let mut operands = operands.into_iter().map(|operand| operand.0);
    let mut nodes = operands.next().unwrap_or_default();
    nodes.extend(operands.flatten());
    nodes.push(Node::Apply(Application::new(operator, N)));
    Expr(nodes)
}

fn number(value: i64) -> Expr {
    Expr::constant(Datum::integer(value))
}

fn symbol(name: &str) -> Expr {
    Expr::constant(Datum::symbol(name))
}

fn read(variable: Variable) -> Expr {
    Expr(vec![Node::Variable(variable)])
}

fn relation(cond: Cond) -> Operator {
    match cond {
        Cond::Eq => Operator::Equal,
        Cond::Ne => Operator::Unequal,
        _ => Operator::Order(cond),
    }
}

impl Writer<'_> {
    fn variable(&mut self, name: &str) -> Variable {
        self.program.variables.push(self.names.fresh(name))
    }

    fn block(&mut self, role: &str) -> Label {
        let name = format!("{}{role}", self.stem);
        let jump = Jump::Goto(self.program.blocks.next_idx());
        self.program.blocks.push(Block { name, span: Span::default(), assignments: vec![], jump })
    }

    fn assign(&mut self, variable: Variable, value: Expr) {
        self.program.blocks[self.current].assignments.push((variable, value));
    }

    fn end(&mut self, jump: Jump, next: Label) {
        self.program.blocks[std::mem::replace(&mut self.current, next)].jump = jump;
    }

    fn declare(&mut self) {
        let object = self.object;
        self.variable("input");
        self.block("start");
        self.variables =
            object.variables.iter().map(|data| self.variable(&plain(&data.name))).collect();
        for data in &object.procedures {
            let name = plain(&data.name);
            let [flag, caller] =
                ["done", "caller"].map(|role| self.variable(&format!("{name}_{role}")));
            let entry = self.block(&name);
            self.routines.push(Routine { entry, flag, caller, returns: Vec::new() });
        }
        for statement in object.procedures.iter().flat_map(|data| all_statements(&data.body)) {
            match *statement {
                Statement::If(Condition::Order(a, _, b), ..) => {
                    self.counted.extend([a.count, b.count].into_iter().flatten())
                }
                Statement::Count(count, index) => {
                    self.counted.extend(index.count.filter(|&other| other != count))
                }
                _ => {}
            }
        }
        for node in &object.terms.nodes {
            if let lucid::Node::Leaf(Access::Read(Index { count: Some(count), .. }, _)) = node
                && !self.rests.contains_key(count)
            {
                let rest = self.variable("rest");
                self.rests.insert(*count, rest);
            }
        }
    }

    fn main(&mut self) {
        self.call(Object::MAIN);
        let output = self.object.procedures[Object::MAIN].value;
        let value = read(self.variables[output]);
        let end = self.current;
        if self.object.variables[output].ty != Some(Type::Boolean) {
            return self.end(Jump::Return(value), end);
        }
        let [yes, no] = ["yes", "no"].map(|name| self.block(name));
        self.end(Jump::If(value, yes, no), yes);
        self.end(Jump::Return(symbol("true")), no);
        self.end(Jump::Return(symbol("false")), end);
    }

    /// Returns its last block.
    fn procedure(&mut self, procedure: Procedure) -> Label {
        let data = &self.object.procedures[procedure];
        self.current = self.routines[procedure].entry;
        self.stem = plain(&data.name);
        self.statements(&data.body);
        self.current
    }

    fn call(&mut self, procedure: Procedure) {
        let after = self.block(if self.stem.is_empty() { "finish" } else { "" });
        let Routine { entry, caller, ref mut returns, .. } = self.routines[procedure];
        returns.push(after);
        let count = returns.len();
        self.assign(caller, number(count as i64));
        self.end(Jump::Goto(entry), after);
    }

    fn go_back(&mut self, procedure: Procedure, end: Label) {
        self.current = end;
        self.stem = plain(&self.object.procedures[procedure].name);
        let caller = self.routines[procedure].caller;
        let returns = std::mem::take(&mut self.routines[procedure].returns);
        for (after, count) in returns.iter().zip(1..) {
            let other = self.block("_return");
            let test = apply(Operator::Equal, [read(caller), number(count)]);
            let is_last = count as usize == returns.len();
            let jump = if is_last { Jump::Goto(*after) } else { Jump::If(test, *after, other) };
            self.end(jump, other);
        }
    }

    fn conditional(&mut self, test: Expr, mut side: impl FnMut(&mut Self, bool)) {
        let [yes, no, after] = ["_then", "_else", ""].map(|role| self.block(role));
        self.end(Jump::If(test, yes, no), yes);
        side(self, true);
        self.end(Jump::Goto(after), no);
        side(self, false);
        self.end(Jump::Goto(after), after);
    }

    fn index(&self, Index { count, offset }: Index) -> Expr {
        match count.map(|count| read(self.variables[count])) {
            Some(count) if offset != 0 => apply(Operator::Add, [count, number(offset)]),
            count => count.unwrap_or(number(offset)),
        }
    }

    /// The input from this index on.
    fn rest(&self, Index { count, offset }: Index) -> Expr {
        let start = read(count.map_or(INPUT, |count| self.rests[&count]));
        (0..offset).fold(start, |list, _| apply(Operator::Tail, [list]))
    }

    fn test(&mut self, procedure: Procedure) {
        self.conditional(read(self.routines[procedure].flag), |writer, has_run| {
            _ = (!has_run).then(|| writer.call(procedure))
        });
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Assign(target, term) => {
                let value = self.term(term);
                self.assign(self.variables[target], value);
            }
            Statement::AssignAhead(target, term) => {
                let after = self.block("");
                self.ahead = Some((self.variables[target], after));
                self.statement(&Statement::Assign(target, term));
                self.ahead = None;
                self.end(Jump::Goto(after), after);
            }
            Statement::Copy(target, source) => {
                self.assign(self.variables[target], read(self.variables[source]))
            }
            Statement::Count(count, index) => {
                if let Some(&rest) = self.rests.get(&count) {
                    self.assign(rest, self.rest(index));
                }
                if self.counted.contains(&count) {
                    self.assign(self.variables[count], self.index(index));
                }
            }
            Statement::Reset(procedure) => self.assign(self.routines[procedure].flag, number(0)),
            Statement::Set(procedure) => self.assign(self.routines[procedure].flag, number(1)),
            Statement::Test(procedure) => self.test(procedure),
            Statement::Call(procedure) => self.call(procedure),
            Statement::If(condition, ref yes, ref no) => {
                let test = match condition {
                    Condition::Order(a, cond, b) => {
                        apply(relation(cond), [self.index(a), self.index(b)])
                    }
                    Condition::Holds(own) | Condition::Is(own, _) => read(self.variables[own]),
                };
                self.conditional(test, |this, holds| this.statements(if holds { yes } else { no }));
            }
            Statement::RepeatForever(ref body) => {
                let [head, unreached] = ["_loop", ""].map(|role| self.block(role));
                self.end(Jump::Goto(head), head);
                self.statements(body);
                self.end(Jump::Goto(head), unreached);
            }
            Statement::Labelled(ref body) => {
                self.found = self.block("_found");
                self.statements(body);
                self.end(Jump::Goto(self.found), self.found);
            }
            Statement::Leave => {
                let unreached = self.block("");
                self.end(Jump::Goto(self.found), unreached);
            }
            Statement::Advance(_) => {}
            Statement::Print(_) => unreachable!("only pLucid prints as it goes"),
        }
    }

    fn require(&mut self, test: Expr, failure: Expr) {
        let [good, bad] = ["", "_fails"].map(|role| self.block(role));
        self.end(Jump::If(test, good, bad), bad);
        match self.ahead {
            Some((target, after)) => {
                self.assign(target, failure);
                self.end(Jump::Goto(after), good);
            }
            None => self.end(Jump::Return(apply(Operator::Fail, [failure])), good),
        }
    }

    /// The same value, in a form that costs nothing to use twice.
    fn held(&mut self, value: Expr, name: &str) -> Expr {
        if value.0.len() == 1 {
            return value;
        }
        let variable = self.variable(name);
        self.assign(variable, value);
        read(variable)
    }

    /// What cannot be a part of an expression is done first.
    fn term(&mut self, term: lucid::Expr) -> Expr {
        deeper(|| match self.object.terms[term] {
            lucid::Node::Number(ref value) => Expr::constant(Datum::Integer(value.clone())),
            lucid::Node::Truth(truth) => number(truth.into()),
            lucid::Node::Leaf(access) => self.access(access),
            lucid::Node::Unary(Unary::Minus, a) => apply(Operator::Negate, [self.term(a)]),
            lucid::Node::Unary(Unary::Not, a) => apply(Operator::Not, [self.term(a)]),
            lucid::Node::Unary(_, a) => self.term(a),
            lucid::Node::Binary(op, a, b) => {
                let a = self.term(a);
                let mut b = self.term(b);
                let operator = match op {
                    Binary::Arith(Arith::Add) => Operator::Add,
                    Binary::Arith(Arith::Sub) => Operator::Subtract,
                    Binary::Arith(Arith::Mul) => Operator::Multiply,
                    Binary::Arith(Arith::Quot) => Operator::Quotient,
                    Binary::Arith(_) => Operator::Remainder,
                    Binary::Relation(cond) => relation(cond),
                    Binary::And => Operator::And,
                    _ => Operator::Or,
                };
                let zero = Datum::integer(0);
                let is_safe = matches!(&b.0[..], [Node::Constant(divisor, _)] if *divisor != zero);
                if matches!(op, Binary::Arith(arith) if arith.divides() && !is_safe) {
                    b = self.held(b, "divisor");
                    self.require(b.clone(), symbol("division by zero"));
                }
                apply(operator, [a, b])
            }
            lucid::Node::If(test, yes, no) => {
                let test = self.term(test);
                let chosen = self.variable("chosen");
                self.conditional(test, |writer, holds| {
                    let value = writer.term(if holds { yes } else { no });
                    writer.assign(chosen, value);
                });
                read(chosen)
            }
            lucid::Node::Constant(_) | lucid::Node::Apply(..) | lucid::Node::Argument(..) => {
                unreachable!("only pLucid has these")
            }
        })
    }

    fn access(&mut self, access: Access) -> Expr {
        let (value, failure) = match access {
            Access::Variable(variable) => {
                let value = read(self.variables[variable]);
                (value.clone(), self.object.variables[variable].carries.then_some(value))
            }
            Access::Need(procedure) => {
                self.test(procedure);
                (read(self.variables[self.object.procedures[procedure].value]), None)
            }
            Access::Read(index, _) => (
                apply(Operator::Item(0), [self.rest(index)]),
                Some(symbol("an element of the input is missing, or no integer")),
            ),
        };
        if let Some(failure) = failure {
            self.require(apply(Operator::IsNumber, [value.clone()]), failure);
        }
        value
    }
}
