//! A residual program while it is being made. Each value is defined once, by a step or as a parameter of a
//! block, and a `goto` gives its target's parameters their values.

use std::collections::BTreeMap;
use std::rc::Rc;

use index_vec::{IndexVec, define_index_type, index_vec};
use quartet_fcl::{Application, Label, Variable};
use quartet_values::Datum;

define_index_type! { pub struct Value = u32; }
define_index_type! { pub struct Block = u32; }

#[derive(Clone, PartialEq)]
pub enum Operand {
    Constant(Datum),
    Value(Value),
}

pub enum Rule {
    Copy,
    Apply(Application),
}

pub struct Step {
    pub value: Value,
    pub rule: Rule,
    pub operands: Vec<Operand>,
}

#[derive(Default)]
pub enum Exit {
    /// That of a block that has been joined to another.
    #[default]
    Gone,
    Goto(Block, Vec<Operand>),
    /// Each side is a block of its own, without parameters.
    If(Operand, [Block; 2]),
    Return(Operand),
}

pub struct BlockData {
    /// The block of the source in which its code starts.
    pub origin: Label,
    pub parameters: Vec<Value>,
    pub steps: Vec<Step>,
    pub exit: Exit,
}

#[derive(Default)]
pub struct Graph {
    /// The parameters of the first are the program's. Nothing leads there.
    pub blocks: IndexVec<Block, BlockData>,
    /// The variable of the source that first held each value.
    pub names: IndexVec<Value, Option<Variable>>,
    /// The symbol under which a value was first put in a table. In an interpreter, that is a better name.
    pub keys: BTreeMap<Value, Rc<str>>,
}

impl Operand {
    pub fn value(&self) -> Option<Value> {
        if let Operand::Value(value) = self { Some(*value) } else { None }
    }
}

impl Exit {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Exit::Gone => &[],
            Exit::Goto(_, arguments) => arguments,
            Exit::If(operand, _) | Exit::Return(operand) => std::slice::from_ref(operand),
        }
    }

    pub fn targets(&self) -> &[Block] {
        match self {
            Exit::Goto(target, _) => std::slice::from_ref(target),
            Exit::If(_, sides) => sides,
            Exit::Gone | Exit::Return(_) => &[],
        }
    }
}

impl BlockData {
    fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let last = match &mut self.exit {
            Exit::Gone => &mut [],
            Exit::Goto(_, arguments) => &mut arguments[..],
            Exit::If(operand, _) | Exit::Return(operand) => std::slice::from_mut(operand),
        };
        self.steps.iter_mut().flat_map(|step| &mut step.operands).chain(last)
    }
}

impl Graph {
    pub const ENTRY: Block = Block::from_raw_unchecked(0);

    pub fn block(&mut self, origin: Label) -> Block {
        let data = BlockData { origin, parameters: vec![], steps: vec![], exit: Exit::Gone };
        self.blocks.push(data)
    }

    pub fn parameter(&mut self, block: Block, name: Variable) -> Value {
        *self.blocks[block].parameters.push_mut(self.names.push(Some(name)))
    }

    pub fn step(&mut self, block: Block, rule: Rule, operands: Vec<Operand>) -> Value {
        let value = self.names.push(None);
        self.blocks[block].steps.push(Step { value, rule, operands });
        value
    }

    pub fn simplify(&mut self) {
        self.forward(&self.sources());
        self.drop_unused();
        self.compress();
    }

    /// Each parameter with each argument that a `goto` gives it.
    pub fn bindings(&self) -> impl Iterator<Item = (Value, &Operand)> {
        self.blocks.iter().flat_map(|block| {
            let targets = block.exit.targets().iter();
            let parameters = targets.flat_map(|&target| &self.blocks[target].parameters);
            parameters.copied().zip(block.exit.operands())
        })
    }

    /// For each parameter, the arguments that it is given.
    fn sources(&self) -> IndexVec<Value, Vec<Operand>> {
        let mut sources = index_vec![Vec::new(); self.names.len()];
        self.bindings().for_each(|(parameter, given)| sources[parameter].push(given.clone()));
        sources
    }

    /// Replaces each parameter that is only ever given one other value by that value.
    fn forward(&mut self, sources: &IndexVec<Value, Vec<Operand>>) {
        let mut same: IndexVec<Value, Value> = self.names.indices().collect();
        let resolve = |same: &mut IndexVec<Value, Value>, mut value: Value| {
            while same[value] != value {
                let parent = same[value];
                same[value] = same[parent];
                value = parent;
            }
            value
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (parameter, arguments) in sources.iter_enumerated() {
                let mut others: Vec<Option<Value>> = arguments
                    .iter()
                    .map(|argument| argument.value().map(|value| resolve(&mut same, value)))
                    .filter(|&other| other != Some(parameter))
                    .collect();
                others.dedup();
                if let ([Some(only)], true) = (&others[..], same[parameter] == parameter) {
                    same[parameter] = *only;
                    has_changed = true;
                    self.names[*only] = self.names[*only].or(self.names[parameter]);
                    if let Some(key) = self.keys.remove(&parameter) {
                        self.keys.entry(*only).or_insert(key);
                    }
                }
            }
        }
        for operand in self.blocks.iter_mut().flat_map(BlockData::operands_mut) {
            if let Operand::Value(value) = operand {
                *value = resolve(&mut same, *value);
            }
        }
    }

    /// Keeps what a test or a result depends on.
    fn drop_unused(&mut self) {
        let mut needs = self.sources();
        let mut pending = self.blocks[Graph::ENTRY].parameters.clone();
        for block in &self.blocks {
            block.steps.iter().for_each(|step| needs[step.value].clone_from(&step.operands));
            if !matches!(block.exit, Exit::Goto(..)) {
                pending.extend(block.exit.operands().iter().filter_map(Operand::value));
            }
        }
        let mut is_used = index_vec![false; self.names.len()];
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut is_used[value], true) {
                pending.extend(needs[value].iter().filter_map(Operand::value));
            }
        }
        let used = |block: &BlockData| block.parameters.iter().map(|&own| is_used[own]).collect();
        let kept: IndexVec<Block, Vec<bool>> = self.blocks.iter().map(used).collect();
        for block in &mut self.blocks {
            block.parameters.retain(|&parameter| is_used[parameter]);
            block.steps.retain(|step| is_used[step.value]);
            if let Exit::Goto(target, arguments) = &mut block.exit {
                let mut is_kept = kept[*target].iter();
                arguments.retain(|_| is_kept.next() == Some(&true));
            }
        }
    }

    /// Transition compression: a block takes in one that only it leads to.
    fn compress(&mut self) {
        let mut entries = index_vec![0; self.blocks.len()];
        for &target in self.blocks.iter().flat_map(|block| block.exit.targets()) {
            entries[target] += 1;
        }
        for block in self.blocks.indices() {
            while let Exit::Goto(next, arguments) = &mut self.blocks[block].exit
                && entries[*next] == 1
            {
                let next = *next;
                let arguments = std::mem::take(arguments);
                let taken = &mut self.blocks[next];
                let parameters = std::mem::take(&mut taken.parameters);
                let steps = std::mem::take(&mut taken.steps);
                let exit = std::mem::take(&mut taken.exit);
                for (value, argument) in parameters.into_iter().zip(arguments) {
                    let copy = Step { value, rule: Rule::Copy, operands: vec![argument] };
                    self.blocks[block].steps.push(copy);
                }
                self.blocks[block].steps.extend(steps);
                self.blocks[block].exit = exit;
            }
        }
    }
}
