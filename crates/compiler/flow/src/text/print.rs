//! Writes a module as text. Registers are numbered in the order in which they are defined.

use std::fmt;

use index_vec::{Idx, IndexVec};
use quartet_source::listing::{quoted, spelling, word};
use quartet_values::layout::{Header, Kind};
use quartet_values::{Piece, Value};
use rustc_hash::FxHashSet;

use super::mnemonic;
use crate::{
    Constant, Edge, FuncId, Function, Global, Inst, Module, Op, Operand, Reg, Terminator, Type,
};

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer {
            module: self,
            functions: distinct(self.functions.iter().map(|function| &function.name)),
            globals: distinct(self.globals.iter().map(|global| &global.name)),
            registers: IndexVec::new(),
        };
        let mut entries = index_vec::index_vec![String::new(); self.functions.len()];
        for (index, &(id, _)) in self.table.iter().enumerate() {
            entries[id] += &format!(" table.{index}");
        }
        if self.is_prepared {
            writeln!(f, "prepared\n")?;
        }
        for (id, function) in self.functions.iter_enumerated() {
            let gap = if id == 0 { "" } else { "\n" };
            write!(f, "{gap}function {} -> {}", printer.functions[id], spelling(function.result))?;
            let attributes = [
                (function.is_hot, " hot"),
                (function.is_fallback, " fallback"),
                (function.is_baseline, " baseline"),
                (self.updater == Some(id), " updater"),
            ];
            attributes
                .iter()
                .filter(|(holds, _)| *holds)
                .try_for_each(|(_, name)| f.write_str(name))?;
            writeln!(f, "{}", entries[id])?;
            printer.registers = registers(function);
            printer.blocks(f, function)?;
        }
        Ok(())
    }
}

/// The names as words. One that is taken gets its index.
fn distinct<'a, I: Idx>(names: impl Iterator<Item = &'a String>) -> IndexVec<I, String> {
    let mut taken = FxHashSet::default();
    let distinct = names.enumerate().map(|(index, name)| match taken.insert(name) {
        true => word(name),
        false => word(&format!("{name}#{index}")),
    });
    distinct.collect()
}

fn registers(function: &Function) -> IndexVec<Reg, String> {
    let defined = function.blocks.iter().flat_map(|block| {
        block.params.iter().copied().chain(block.insts.iter().map(|inst| inst.dest))
    });
    let mut names = function.per_reg(String::new());
    let mut count = 0;
    for reg in defined {
        let letter = match function.types[reg] {
            _ if !names[reg].is_empty() => continue,
            Type::Unit => continue,
            Type::Value => 'v',
            Type::Word => 'w',
            Type::Float => 'f',
            Type::Vector => 'x',
        };
        names[reg] = format!("{letter}{count}");
        count += 1;
    }
    names
}

struct Printer<'a> {
    module: &'a Module,
    functions: IndexVec<FuncId, String>,
    globals: IndexVec<Global, String>,
    /// Those of the present function. One that holds nothing has no name.
    registers: IndexVec<Reg, String>,
}

impl Printer<'_> {
    fn blocks(&self, f: &mut fmt::Formatter, function: &Function) -> fmt::Result {
        for (block, data) in function.blocks.iter_enumerated() {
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
        let subject = match inst.op {
            Op::Load(global) => format!(" @{}", self.globals[global]),
            Op::Store(global) => format!(" @{},", self.globals[global]),
            Op::Constant(id) => format!(" {}", self.constant(id)),
            Op::Call(callee) => format!(" {}", self.functions[callee]),
            Op::New(header) => format!(" <{}>", self.header(header)),
            _ => String::new(),
        };
        let dest = &self.registers[inst.dest];
        let equals = if dest.is_empty() { "" } else { " = " };
        format!("{dest}{equals}{}{subject} {}", mnemonic(inst.op), self.operands(&inst.args))
    }

    fn constant(&self, id: Constant) -> String {
        let constant = &self.module.constants[id];
        match (constant.as_integer(), constant.pieces.last()) {
            (Some(integer), _) => integer.to_string(),
            (_, Some(&Piece::Fields(header))) if constant.shown.is_empty() => {
                quoted(&format!("<{}>", self.header(header)))
            }
            _ => quoted(&constant.shown),
        }
    }

    fn header(&self, header: Header) -> String {
        let code = || &self.functions[self.module.table[header.info() as usize].0];
        match header {
            Header::FLOAT => "float".into(),
            _ if header.is(Kind::Structure) => header.info().to_string(),
            _ if header.is(Kind::Array) => format!("array.{}", header.info()),
            _ if header.is(Kind::Bytes) => format!("bytes.{}", header.info()),
            _ if header.is(Kind::Suspension) => format!("suspension {}", code()),
            _ if header.is(Kind::Selector) => format!("selector.{} {}", header.count(), code()),
            _ => format!("function.{} {}", header.arity(), code()),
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
                format!("tail_call {} {}", self.functions[*callee], self.operands(args))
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
            Operand::Reg(reg) => self.registers[reg].clone(),
            Operand::Word(word) => word.to_string(),
            Operand::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Operand::Value(value) => format!("'{}", self.immediate(value)),
        }
    }

    fn immediate(&self, value: Value) -> String {
        match (value.as_small(), value.as_symbol(), value.as_nullary()) {
            (Some(number), ..) => number.to_string(),
            _ if let Some(text) = (self.module.notation)(value) => quoted(&text),
            (_, Some(index), _) => quoted(self.module.symbols.name(index)),
            (.., Some((tag, true))) => format!("enum.{tag}"),
            (.., Some((tag @ 1.., false))) => format!("<{tag}>"),
            _ => "()".into(),
        }
    }
}
