//! Translates to `lazy`. Each primitive is written out where it is applied, and the variables of
//! the new program start with one for each binder, at the same index.

use quartet_flic::primitive::{Action, Operation, Primitive};
use quartet_flic::printer::enumeration;
use quartet_flic::program::{Binder, Expr, Node, Program};
use quartet_lazy::{
    self as lazy, Atom, Body, Call, Lambda, MOST_PARAMS, Place, Prim, Stmt, Tail, Unpack, Var,
};
use quartet_source::nesting::deeper;
use quartet_values::{Arith, Problem, Value};

use crate::intrinsics;

/// The program that applies `MAIN` to so many arguments, or else to those in a list, and prints the result.
pub fn desugar(program: &Program, arguments: Option<usize>) -> lazy::Program {
    let mut lazy = definitions(program);
    let main = Atom::Var(variable(program.top[program.main].0));
    let place = program.main_span().pack();
    lazy.params = (0..arguments.unwrap_or(1)).map(|_| lazy.var(place)).collect();
    let params: Vec<Atom> = lazy.params.iter().map(|&param| Atom::Var(param)).collect();
    let result = lazy.var(place);
    let value = match arguments {
        Some(_) => call(main, params, place),
        None => call(applier(&mut lazy, place), vec![main, params[0]], place),
    };
    lazy.body.stmts.push(Stmt::Eval(result, value.into()));
    lazy.body.tail = Tail::Prim(intrinsics::PRINT, vec![Atom::Var(result)], place);
    lazy
}

/// Defines the function that applies another to each item of a list in turn.
fn applier(lazy: &mut lazy::Program, place: Place) -> Atom {
    let [apply, function, list, head, tail, applied] = [(); 6].map(|()| lazy.var(place));
    let fields = vec![(0, head), (1, tail)];
    let onward = Body {
        stmts: vec![
            Stmt::Unpack(Unpack { structure: Atom::Var(list), count: 2, fields, place }),
            Stmt::Eval(applied, call(Atom::Var(function), vec![Atom::Var(head)], place).into()),
        ],
        tail: call(Atom::Var(apply), vec![Atom::Var(applied), Atom::Var(tail)], place),
    };
    let alts = vec![Tail::Atom(Atom::Var(function)).into(), onward];
    let body = Tail::Switch(Atom::Var(list), alts, place).into();
    lazy.body
        .stmts
        .push(Stmt::Rec(vec![(apply, Lambda { params: vec![function, list], body }.into())]));
    Atom::Var(apply)
}

/// The program that has the top-level bindings, and no tail yet.
pub(crate) fn definitions(program: &Program) -> lazy::Program {
    let mut lazy = lazy::Program {
        names: program.symbols.raw.clone(),
        notation: Some(notation),
        ..lazy::Program::default()
    };
    for &(symbol, span) in &program.binders {
        let var = lazy.var(span.pack());
        lazy.vars[var].name = Some(symbol.raw());
    }
    let mut desugarer = Desugarer { program, lazy, out: Vec::new() };
    desugarer.bind(true, &program.top);
    desugarer.lazy.body.stmts = desugarer.out;
    desugarer.lazy
}

pub(crate) fn variable(binder: Binder) -> Var {
    Var::new(binder.index())
}

fn notation(value: Value) -> Option<String> {
    let (tag, is_enumeration) = value.as_nullary()?;
    is_enumeration.then(|| enumeration(tag))
}

fn prim(operation: Operation) -> Prim {
    match operation {
        Operation::Int(arith) => Prim::Int(arith),
        Operation::IntCompare(cond) => Prim::IntCompare(cond),
        Operation::Float(op) => Prim::Float(op),
        Operation::FloatCompare(cond) => Prim::FloatCompare(cond),
        Operation::Math(function) => Prim::Math(function),
        Operation::ToFloat => Prim::ToFloat,
        Operation::Truncate => Prim::Truncate,
        Operation::Order(cond) => Prim::Order(cond),
        Operation::Tag => Prim::Tag,
        Operation::Input => intrinsics::INPUT,
    }
}

fn call(function: Atom, args: Vec<Atom>, place: Place) -> Tail {
    if args.is_empty() {
        Tail::Atom(function)
    } else {
        Tail::Call(Call { function, args, place, depth: 0 })
    }
}

fn function(params: &[Var], body: Body) -> Tail {
    let nest = params
        .chunks(MOST_PARAMS)
        .rfold(body, |body, params| Lambda { params: params.to_vec(), body }.into());
    nest.into_parts().1
}

/// An expression is translated at most once, where it is needed.
#[derive(Clone, Copy)]
enum Operand {
    Expr(Expr),
    Atom(Atom),
}

const FALSE: Operand = Operand::Atom(Atom::truth(false));
const TRUE: Operand = Operand::Atom(Atom::truth(true));

struct Desugarer<'a> {
    program: &'a Program,
    lazy: lazy::Program,
    /// The statements of the present body.
    out: Vec<Stmt>,
}

impl Desugarer<'_> {
    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Tail) -> Body {
        let start = self.out.len();
        let tail = work(self);
        Body { stmts: self.out.split_off(start), tail }
    }

    fn body(&mut self, operand: Operand) -> Body {
        self.nested(|this| this.apply(operand, Vec::new(), 0))
    }

    fn place(&self, operand: Operand) -> Place {
        if let Operand::Expr(expr) = operand { self.program.spans[expr].pack() } else { 0 }
    }

    fn suspend(&mut self, body: Body, place: Place) -> Atom {
        if let Some(&Tail::Atom(atom)) = body.simple() {
            return atom;
        }
        let var = self.lazy.var(place);
        self.out.push(Stmt::Let(var, body));
        Atom::Var(var)
    }

    fn atom(&mut self, operand: Operand) -> Atom {
        let body = self.body(operand);
        self.suspend(body, self.place(operand))
    }

    fn evaluate(&mut self, operand: Operand) -> Atom {
        match self.apply(operand, Vec::new(), 0) {
            Tail::Atom(constant) if constant.var().is_none() => constant,
            tail => {
                let var = self.lazy.var(self.place(operand));
                self.out.push(Stmt::Eval(var, tail.into()));
                Atom::Var(var)
            }
        }
    }

    fn bind(&mut self, is_recursive: bool, bindings: &[(Binder, Expr)]) {
        let group: Vec<(Var, Body)> = bindings
            .iter()
            .map(|&(binder, value)| (variable(binder), self.body(Operand::Expr(value))))
            .collect();
        if is_recursive {
            self.out.push(Stmt::Rec(group));
        } else {
            self.out.extend(group.into_iter().map(|(var, body)| Stmt::Let(var, body)));
        }
    }

    /// Emits the statements for `callee` applied to `later`, which may be none, and returns their tail.
    fn apply(&mut self, callee: Operand, later: Vec<Operand>, place: Place) -> Tail {
        let expr = match callee {
            Operand::Expr(expr) => expr,
            Operand::Atom(atom) => {
                return call(atom, later.into_iter().map(|arg| self.atom(arg)).collect(), place);
            }
        };
        let program = self.program;
        let place = if later.is_empty() { self.place(callee) } else { place };
        let (head, applications) = program.spine(expr);
        let operands: Vec<Operand> = applications
            .iter()
            .map(|&(argument, _)| Operand::Expr(argument))
            .chain(later)
            .collect();
        deeper(|| {
            let atom = match &program.nodes[head] {
                Node::Variable(binder) => Atom::Var(variable(*binder)),
                Node::Integer(number) => self.lazy.integer(number),
                Node::Float(number) => Atom::Float(number.to_bits()),
                Node::Character(character) => {
                    Atom::Immediate(Value::nullary((*character).into(), true))
                }
                Node::Text(text) => self.lazy.text(text),
                Node::Primitive(primitive) => {
                    return self.primitive(*primitive, operands, program.spans[head].pack());
                }
                Node::Lambda(..) => return self.abstraction(head, operands, place),
                Node::Let { is_recursive, bindings, body } => {
                    self.bind(*is_recursive, bindings);
                    return self.apply(Operand::Expr(*body), operands, place);
                }
                Node::Name(_) | Node::Apply(..) => {
                    unreachable!("names are resolved, and a head is no application")
                }
            };
            self.apply(Operand::Atom(atom), operands, place)
        })
    }

    fn abstraction(&mut self, expr: Expr, mut operands: Vec<Operand>, place: Place) -> Tail {
        let (binders, body) = self.program.abstraction(expr);
        let params: Vec<Var> = binders.into_iter().map(variable).collect();
        let (given, missing) = params.split_at(params.len().min(operands.len()));
        for (&param, operand) in given.iter().zip(operands.drain(..given.len())) {
            let value = self.body(operand);
            self.out.push(Stmt::Let(param, value));
        }
        if missing.is_empty() {
            self.apply(Operand::Expr(body), operands, place)
        } else {
            function(missing, self.body(Operand::Expr(body)))
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        mut operands: Vec<Operand>,
        place: Place,
    ) -> Tail {
        let arity = primitive.arity();
        if operands.len() == arity {
            return self.saturated(primitive, operands, place);
        } else if operands.len() > arity {
            let later = operands.split_off(arity);
            let body = self.nested(|this| this.saturated(primitive, operands, place));
            let callee = self.suspend(body, place);
            return self.apply(Operand::Atom(callee), later, place);
        }
        let params: Vec<Var> = (operands.len()..arity).map(|_| self.lazy.var(place)).collect();
        let atoms = operands
            .into_iter()
            .map(|operand| self.atom(operand))
            .chain(params.iter().map(|&param| Atom::Var(param)));
        let operands = atoms.map(Operand::Atom).collect();
        function(&params, self.nested(|this| this.saturated(primitive, operands, place)))
    }

    fn fields(
        &mut self,
        structure: Atom,
        count: u32,
        indices: impl Iterator<Item = u32>,
        place: Place,
    ) -> Vec<Atom> {
        let fields: Vec<(u32, Var)> = indices.map(|index| (index, self.lazy.var(place))).collect();
        let atoms = fields.iter().map(|&(_, var)| Atom::Var(var)).collect();
        self.out.push(Stmt::Unpack(Unpack { structure, count, fields, place }));
        atoms
    }

    fn select(&mut self, structure: Atom, count: u32, index: u32, place: Place) -> Tail {
        Tail::Atom(self.fields(structure, count, index..=index, place)[0])
    }

    fn switch(&mut self, atom: Atom, alts: &[Operand], place: Place) -> Tail {
        if alts.is_empty() {
            return Tail::Fail(Problem::WrongShape, place);
        }
        Tail::Switch(atom, alts.iter().map(|&alt| self.body(alt)).collect(), place)
    }

    /// Evaluates them in order, but for the last variables, where the tail will do that by itself.
    fn strict_operands(&mut self, primitive: Primitive, operands: &[Operand]) -> Vec<Atom> {
        let operands = &operands[primitive.strict_operands()];
        let tail_evaluates =
            matches!(primitive.action(), Action::Plain(_) | Action::If | Action::And | Action::Or);
        let is_atom = |operand: &Operand| {
            let Operand::Expr(expr) = *operand else { return false };
            matches!(self.program.nodes[expr], Node::Variable(_) | Node::Integer(_))
        };
        let later =
            operands.iter().rev().take_while(|operand| tail_evaluates && is_atom(operand)).count();
        let each = operands.iter().enumerate().map(|(index, &operand)| {
            if index + later < operands.len() { self.evaluate(operand) } else { self.atom(operand) }
        });
        each.collect()
    }

    fn saturated(&mut self, primitive: Primitive, operands: Vec<Operand>, place: Place) -> Tail {
        let values = self.strict_operands(primitive, &operands);
        let [count, index] = primitive.numbers;
        let pass_on = |this: &mut Self, atoms: Vec<Atom>| {
            this.apply(operands[0], atoms.into_iter().map(Operand::Atom).collect(), place)
        };
        match primitive.action() {
            Action::K => self.apply(operands[index as usize], Vec::new(), place),
            Action::Enum => Tail::Atom(Atom::Immediate(Value::nullary(count, true))),
            Action::Pack if count == 0 => Tail::Atom(Atom::Immediate(Value::nullary(index, false))),
            Action::Pack => {
                Tail::Structure(index, operands.iter().map(|&operand| self.atom(operand)).collect())
            }
            Action::Sel => self.select(values[0], count, index, place),
            Action::Unpack => {
                let structure = Operand::Atom(self.atom(operands[1]));
                let selections = (0..count).map(|index| {
                    let body = self.nested(|this| {
                        let structure = this.evaluate(structure);
                        this.select(structure, count, index, place)
                    });
                    self.suspend(body, place)
                });
                let selections = selections.collect();
                pass_on(self, selections)
            }
            Action::UnpackNow => {
                let fields = self.fields(values[0], count, 0..count, place);
                pass_on(self, fields)
            }
            Action::Strict => pass_on(self, values),
            Action::Seq => self.apply(operands[1], Vec::new(), place),
            Action::Case => self.switch(values[0], &operands[..count as usize], place),
            Action::If => self.switch(values[0], &[operands[2], operands[1]], place),
            Action::Not | Action::IsNil => self.switch(values[0], &[TRUE, FALSE], place),
            Action::And => self.switch(values[0], &[FALSE, operands[1]], place),
            Action::Or => self.switch(values[0], &[operands[1], TRUE], place),
            Action::Xor => {
                let alts = [[FALSE, TRUE], [TRUE, FALSE]]
                    .map(|alts| self.switch(values[1], &alts, place).into());
                Tail::Switch(values[0], alts.into(), place)
            }
            action @ (Action::Head | Action::Tail) => {
                let (index, problem) = if action == Action::Head {
                    (0, Problem::HeadOfNil)
                } else {
                    (1, Problem::TailOfNil)
                };
                let field = self.nested(|this| this.select(values[0], 2, index, place));
                Tail::Switch(values[0], vec![Tail::Fail(problem, place).into(), field], place)
            }
            Action::Abort => Tail::Fail(Problem::Abort, place),
            Action::Negate => Tail::Prim(
                Prim::Int(Arith::Sub),
                vec![Atom::Immediate(Value::ZERO), values[0]],
                place,
            ),
            Action::Plain(operation) => Tail::Prim(prim(operation), values, place),
        }
    }
}
