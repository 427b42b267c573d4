//! Writes a module as text. Registers are numbered in the order in which they are written.

use std::fmt::{self, Write};

use index_vec::IndexVec;
use quartet_runtime::Type;
use quartet_values::layout::{Header, Kind};
use quartet_values::{Datum, Object, Value};

use crate::{Edge, Function, Inst, Module, Op, Operand, Reg, Terminator};

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (id, function) in self.functions.iter_enumerated() {
            if id != 0 {
                writeln!(f)?;
            }
            Printer::new(self, function).function(f)?;
        }
        Ok(())
    }
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    numbers: IndexVec<Reg, usize>,
}

/// The name of a variant, in snake case.
fn spelling(variant: impl fmt::Debug) -> String {
    let mut text = String::new();
    for character in format!("{variant:?}").chars() {
        if character.is_ascii_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(character.to_ascii_lowercase());
    }
    text
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module, function: &'a Function) -> Printer<'a> {
        let defined = function.blocks.iter().flat_map(|block| {
            block.params.iter().copied().chain(block.insts.iter().map(|inst| inst.dest))
        });
        let mut numbers = function.per_reg(0);
        for (number, reg) in defined.filter(|&reg| function.types[reg] != Type::Unit).enumerate() {
            numbers[reg] = number;
        }
        Printer { module, function, numbers }
    }

    fn function(&self, f: &mut impl Write) -> fmt::Result {
        writeln!(f, "function {} -> {}", self.function.name, spelling(self.function.result))?;
        for (block, data) in self.function.blocks.iter_enumerated() {
            let params: Vec<Operand> = data.params.iter().map(|&param| param.into()).collect();
            let cold = if data.cold { " cold" } else { "" };
            writeln!(f, "{}:{cold}", self.edge(&Edge::new(block, &params)))?;
            for inst in &data.insts {
                writeln!(f, "    {}", self.inst(inst).trim_end())?;
            }
            writeln!(f, "    {}", self.terminator(&data.terminator).trim_end())?;
        }
        Ok(())
    }

    fn inst(&self, inst: &Inst) -> String {
        let (op, args) = (self.op(inst.op), self.operands(&inst.args));
        match self.function.types[inst.dest] {
            Type::Unit => format!("{op} {args}"),
            _ => format!("{} = {op} {args}", self.operand(inst.dest.into())),
        }
    }

    fn op(&self, op: Op) -> String {
        match op {
            Op::Load(global) => format!("load @{}", self.module.globals[global].name),
            Op::Store(global) => format!("store @{},", self.module.globals[global].name),
            Op::Constant(id) => match &self.module.constants[id] {
                Object::Datum(datum) => format!("constant '{}", datum.abridged(60)),
                Object::Built(_, shown) => format!("constant {shown}"),
                Object::Float(number) => format!("constant {number:?}"),
                Object::Text(text) => {
                    format!("constant {:?}", text.chars().take(60).collect::<String>())
                }
                Object::Fields(header, _) => format!("constant {}", self.header(*header)),
            },
            Op::New(header) => format!("new {}", self.header(header)),
            Op::Header(_) => "header".into(),
            Op::SetHeader(_) => "set_header".into(),
            Op::SetField(_, index) => format!("set_field.{index}"),
            Op::Float(op) => format!("float.{}", spelling(op)),
            Op::FloatCompare(cond) => format!("float.{}", spelling(cond)),
            Op::Call(callee) => format!("call {}", self.module.functions[callee].name),
            Op::Runtime(routine) => format!("runtime.{}", routine.signature().name),
            Op::Exact(arith) => format!("exact.{}", spelling(arith)),
            Op::ExactCompare(cond) => format!("exact.{}", spelling(cond)),

            Op::ExactBits(op) => format!("exact.{}", spelling(op)),
            Op::RawField(index) => format!("raw_field.{index}"),
            Op::Length(index) => format!("length.{index}"),
            Op::Bounded(bits) => format!("bounded.{bits}"),

            Op::Is(class) => format!("is_{}", spelling(class)),
            Op::Field(_, index) => format!("field.{index}"),
            Op::Word(op) => spelling(op),
            Op::Compare(cond) => spelling(cond),
            Op::Flagged(arith) => format!("flagged.{}", spelling(arith)),
            other => spelling(other),
        }
    }

    fn header(&self, header: Header) -> String {
        match header {
            Header::FLOAT => "float".into(),
            _ if header.is(Kind::Array) => format!("<array {}>", header.info()),
            _ if header.is(Kind::Structure) => format!("<{}>", header.info()),
            _ => format!(
                "<{}>",
                self.module.functions[self.module.table[header.info() as usize].0].name
            ),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch(condition, [yes, no]) => {
                let condition = self.operand(*condition);
                format!("branch {condition}, {}, {}", self.edge(yes), self.edge(no))
            }
            Terminator::Return(args) => format!("return {}", self.operands(args)),
            Terminator::TailCall(callee, args) => {
                format!("tail_call {} {}", self.module.functions[*callee].name, self.operands(args))
            }
            Terminator::TailCallTable(args) => format!("tail_call_table {}", self.operands(args)),
            Terminator::Unreachable => "unreachable".into(),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        match edge.args[..] {
            [] => format!("b{}", edge.target.index()),
            _ => format!("b{}({})", edge.target.index(), self.operands(&edge.args)),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Reg(reg) if self.function.types[reg] == Type::Value => {
                format!("v{}", self.numbers[reg])
            }
            Operand::Reg(reg) if self.function.types[reg] == Type::Float => {
                format!("f{}", self.numbers[reg])
            }
            Operand::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Operand::Reg(reg) => format!("w{}", self.numbers[reg]),
            Operand::Word(word) => word.to_string(),
            Operand::Value(value) => format!("'{}", self.immediate(value)),
        }
    }

    fn immediate(&self, value: Value) -> String {
        match (value.as_small(), value.as_symbol(), value.as_nullary()) {
            (Some(number), ..) => number.to_string(),
            _ if let Some(text) = (self.module.notation)(value) => text,
            (_, Some(index), _) => {
                Datum::Symbol(self.module.symbols.name(index).clone()).to_string()
            }
            (.., Some((tag, true))) => format!("enum{tag}"),
            (.., Some((tag @ 1.., false))) => format!("<{tag}>"),
            _ => "()".into(),
        }
    }
}
