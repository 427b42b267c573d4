//! Checks that a module is well formed: typed, in SSA form, and made of the operations that its
//! stage allows.

use index_vec::IndexVec;
use quartet_runtime::Type;
use quartet_values::layout::{Header, Kind};

use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::{Block, Function, Inst, Module, Op, Operand, Reg, Terminator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// What a front end gives: exact arithmetic is allowed.
    Exact,
    /// What the code generator takes.
    Machine,
}

/// The first thing wrong with the module, which is a fault in the compiler.
pub fn check(module: &Module, level: Level) -> Result<(), String> {
    for function in &module.functions {
        if function.callees().any(|callee| callee == module.entry) {
            return Err(format!("{} calls the entry function", function.name));
        }
        Checker::new(module, function, level)
            .and_then(|checker| checker.function())
            .map_err(|problem| format!("in {}: {problem}", function.name))?;
    }
    Ok(())
}

/// The types of an index and the values after it.
fn table_call(args: &[Operand]) -> Vec<Type> {
    std::iter::once(Type::Word).chain(args.iter().skip(1).map(|_| Type::Value)).collect()
}

/// A block, and a count of the instructions before a point in it.
type Point = (Block, usize);

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    level: Level,
    cfg: Cfg,
    dominators: Dominators,
    /// The first point at which each register has its value.
    defined: IndexVec<Reg, Option<Point>>,
}

impl<'a> Checker<'a> {
    fn new(module: &'a Module, function: &'a Function, level: Level) -> Result<Self, String> {
        let mut defined = function.per_reg(None);
        for (block, data) in function.blocks.iter_enumerated() {
            let params = data.params.iter().map(|&param| (param, 0));
            for (reg, index) in params.chain(data.insts.iter().map(|inst| inst.dest).zip(1..)) {
                if defined[reg].replace((block, index)).is_some() {
                    return Err(format!("register {reg:?} is defined twice"));
                }
            }
        }
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(function, &cfg);
        Ok(Checker { module, function, level, cfg, dominators, defined })
    }

    fn function(&self) -> Result<(), String> {
        if !self.cfg.predecessors[Function::ENTRY].is_empty() {
            return Err("an edge leads to the entry block".into());
        }
        for &block in &self.cfg.order {
            let data = &self.function.blocks[block];
            for (index, inst) in data.insts.iter().enumerate() {
                self.inst(inst, (block, index))
                    .map_err(|problem| format!("{inst:?} in block {block:?}: {problem}"))?;
            }
            self.terminator(&data.terminator, (block, data.insts.len()))
                .map_err(|problem| format!("the end of block {block:?}: {problem}"))?;
        }
        Ok(())
    }

    fn inst(&self, inst: &Inst, at: Point) -> Result<(), String> {
        let dest = self.function.types[inst.dest];

        let is_speculative = matches!(
            inst.op,
            Op::Checkpoint(_)
                | Op::Guard
                | Op::Checked(_)
                | Op::WideRem(..)
                | Op::Within(..)
                | Op::Assume(..)
        );
        if is_speculative || inst.op.is_exact() && self.level == Level::Machine {
            return Err("the operation is not allowed at this stage".into());
        }
        let (params, result): (Vec<Type>, Type) = match (inst.op, inst.op.signature()) {
            (_, Some((params, result))) => (params.to_vec(), result),
            (Op::CallTable, _) => (table_call(&inst.args), Type::Value),
            (Op::New(header), _) if header.words() != 1 + inst.args.len() => {
                return Err("the header gives another length".into());
            }
            (Op::New(header), _) => {
                let field = match header {
                    Header::FLOAT => Type::Float,
                    _ if header.is(Kind::Bytes) => Type::Word,
                    _ => Type::Value,
                };
                (vec![field; inst.args.len()], Type::Value)
            }
            (Op::Select, _) => (vec![Type::Word, dest, dest], dest),
            (Op::Load(global), _) => (Vec::new(), self.module.globals[global].ty),
            (Op::Store(global), _) => (vec![self.module.globals[global].ty], Type::Unit),
            (Op::Call(callee), _) => {
                let callee = &self.module.functions[callee];
                (callee.param_types().collect(), callee.result)
            }
            _ => (vec![dest], dest),
        };
        if result != dest {
            return Err(format!("the result is a {result:?}, not a {dest:?}"));
        }
        if inst.op == Op::Overflowed {
            let before = self.function.blocks[at.0].insts[..at.1].last();
            let flags = |inst: &Inst| matches!(inst.op, Op::Flagged(_)).then_some(inst.dest.into());
            if before.and_then(flags) != inst.args.first().copied() {
                return Err("it does not follow its flagged operand".into());
            }
        }
        self.operands(&inst.args, params, at)
    }

    fn terminator(&self, terminator: &Terminator, at: Point) -> Result<(), String> {
        let result = self.function.result;
        let own = match terminator {
            Terminator::Branch(..) => vec![Type::Word],
            Terminator::TailCallTable(_) if result != Type::Value => {
                return Err("the result is no value".into());
            }
            Terminator::TailCallTable(args) => table_call(args),
            Terminator::Return(_) if result != Type::Unit => vec![result],
            Terminator::TailCall(callee, _) if self.module.functions[*callee].result != result => {
                return Err("the callee has another type of result".into());
            }
            Terminator::TailCall(callee, _) => {
                self.module.functions[*callee].param_types().collect()
            }
            _ => Vec::new(),
        };
        self.operands(terminator.own_operands(), own, at)?;
        terminator.edges().iter().try_for_each(|edge| {
            let params = &self.function.blocks[edge.target].params;
            let types = params.iter().map(|&param| self.function.types[param]).collect();
            self.operands(&edge.args, types, at)
        })
    }

    fn operands(&self, operands: &[Operand], wanted: Vec<Type>, at: Point) -> Result<(), String> {
        let found: Vec<Type> = operands.iter().map(|&arg| self.function.type_of(arg)).collect();
        if found != wanted {
            return Err(format!("the operands are {found:?}, not {wanted:?}"));
        }
        operands.iter().try_for_each(|&operand| match operand {
            Operand::Value(value) if value.is_pointer() => Err("a constant is a pointer".into()),
            Operand::Reg(reg) if !self.is_defined(reg, at) => {
                Err(format!("register {reg:?} is not defined on every path to here"))
            }
            _ => Ok(()),
        })
    }

    fn is_defined(&self, reg: Reg, at: Point) -> bool {
        match self.defined[reg] {
            Some((block, index)) if block == at.0 => index <= at.1,
            Some((block, _)) => self.dominators.dominates(block, at.0),
            None => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use quartet_values::Arith;

    use crate::Builder;

    fn checked(level: Level, build: impl FnOnce(&mut Builder, Operand) -> Operand) -> String {
        let mut module = Module::new(1);
        let mut builder = Builder::new(&mut module.functions[module.entry]);
        let param = builder.function.params()[0].into();
        let result = build(&mut builder, param);
        builder.terminate(Terminator::Return([result][..].into()));
        check(&module, level).err().unwrap_or_default()
    }

    #[test]
    fn exact_arithmetic_is_only_for_front_ends() {
        let double = |builder: &mut Builder, x| builder.op(Op::Exact(Arith::Add), &[x, x]);
        assert_eq!(checked(Level::Exact, double), "");
        assert!(checked(Level::Machine, double).contains("not allowed"));
    }

    #[test]
    fn a_word_is_not_a_value() {
        let problem = checked(Level::Exact, |builder, x| builder.op(Op::Untag, &[x]));
        assert!(problem.contains("[Word], not [Value]"), "{problem}");
    }

    #[test]
    fn a_definition_must_dominate_its_uses() {
        let problem = checked(Level::Exact, |builder, x| {
            let join = builder.block();
            let condition = builder.op(Op::Bits, &[x]);
            builder.leave_if(condition, join);
            let pair = builder.op(Op::Pair, &[x, x]);
            builder.enter(join, &[]);
            pair
        });
        assert!(problem.contains("not defined on every path"), "{problem}");
    }
}
