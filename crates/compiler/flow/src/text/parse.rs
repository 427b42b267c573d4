//! Reads the text of a module. Registers and globals may be used before they are defined.

use index_vec::IndexVec;
use quartet_runtime::{Routine, routines};
use quartet_source::listing::{Scanned, Scanner, spelt};
use quartet_values::layout::{Class, Header, Kind};
use quartet_values::{Arith, Bitwise, Cond, FloatOp, Object, Value, integer};
use rustc_hash::FxHashMap;
use strum::VariantArray;

use super::mnemonic;
use crate::{
    Args, Block, BlockData, Edge, FuncId, Function, Global, Inst, LaneOp, Module, Op, Operand, Reg,
    Stored, Terminator, Type, WordOp,
};

/// `own` are the routines that it may call besides the runtime's.
pub fn parse(text: &str, own: &[Routine]) -> Scanned<Module> {
    let routines = routines::ALL.iter().chain(own).map(|&routine| Op::Runtime(routine));
    let mut parser = Parser {
        scanner: Scanner::new(text),
        module: Module { functions: IndexVec::new(), ..Module::new(0) },
        ops: plain_ops().chain(routines).map(|op| (mnemonic(op), op)).collect(),
        functions: FxHashMap::default(),
        globals: FxHashMap::default(),
        registers: FxHashMap::default(),
        types: IndexVec::new(),
    };
    // A function may be called before it is defined, so all the headings are read first.
    let mut bodies = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if line.starts_with("function ") {
            parser.scanner.skip_to(start);
            bodies.push((parser.heading()?, parser.scanner));
        }
        start += line.len();
    }
    parser.scanner.skip_to(0);
    parser.module.is_prepared = parser.scanner.eat("prepared");
    parser.scanner.expect("function")?;
    for (id, scanner) in bodies {
        parser.scanner = scanner;
        parser.body(id)?;
    }
    Ok(parser.module)
}

/// Those that hold no number, and nothing of a module.
fn plain_ops() -> impl Iterator<Item = Op> {
    use Op::*;
    let alone = [
        Copy,
        Select,
        CallTable,
        ReturnsToUpdater,
        Index,
        Equal,
        ExpectInteger,
        Identical,
        Pair,
        FloatField,
        IsYoung,
        IsOld,
        Pin,
        Interior,
        Rows,
        Row,
        FromUnsigned,
        LowBits,
        Truncate,
        Tag,
        Untag,
        Bits,
        Duplicate,
        Even,
        Overflowed,
        ToFloat,
        FloatBits,
        FloatFromBits,
    ];
    let of_class = |&class| [Is(class), Header(class), SetHeader(class), FromBits(class)];
    let of_cond = |&cond| [Compare(cond), ExactCompare(cond), FloatCompare(cond)];
    (alone.into_iter())
        .chain(Class::VARIANTS.iter().flat_map(of_class))
        .chain(Cond::VARIANTS.iter().flat_map(of_cond))
        .chain(Arith::VARIANTS.iter().flat_map(|&arith| [Exact(arith), Flagged(arith)]))
        .chain(Bitwise::VARIANTS.iter().map(|&op| ExactBits(op)))
        .chain(Stored::VARIANTS.iter().flat_map(|&stored| [Element(stored), SetElement(stored)]))
        .chain(lane_ops().map(Lanes))
        .chain(WordOp::VARIANTS.iter().map(|&op| Word(op)))
        .chain(FloatOp::VARIANTS.iter().map(|&op| Float(op)))
}

fn lane_ops() -> impl Iterator<Item = LaneOp> {
    use LaneOp::*;
    let of_stored = |&stored| [0, 2].map(|places| [Load(stored, places), Store(stored, places)]);
    [Join, Lane(0), Lane(1), ToFloat, Select, Any]
        .into_iter()
        .chain(Stored::VARIANTS.iter().flat_map(of_stored).flatten())
        .chain(Cond::VARIANTS.iter().flat_map(|&cond| [Compare(cond), FloatCompare(cond)]))
        .chain(WordOp::VARIANTS.iter().map(|&op| Word(op)))
        .chain(FloatOp::VARIANTS.iter().map(|&op| Float(op)))
}

/// `field.pair.0` is `field.pair` and 0.
fn numbered(word: &str) -> Option<(&str, u32)> {
    let (name, number) = word.rsplit_once('.')?;
    Some((name, number.parse().ok()?))
}

fn numbered_op(word: &str) -> Option<Op> {
    if let Some(bounds) = word.strip_prefix("bounded.") {
        let (low, high) = bounds.split_once('.')?;
        return Some(Op::Bounded(low.parse().ok()?, high.parse().ok()?));
    }
    let (name, number) = numbered(word)?;
    let of_class = |&class| [Op::Field(class, number), Op::SetField(class, number)];
    let ops = Class::VARIANTS.iter().flat_map(of_class);
    ops.chain([Op::RawField(number), Op::Length(number)])
        .find(|&op| numbered(&mnemonic(op)) == Some((name, number)))
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    module: Module,
    ops: FxHashMap<String, Op>,
    functions: FxHashMap<String, FuncId>,
    globals: FxHashMap<String, Global>,
    /// Those of the present function.
    registers: FxHashMap<String, Reg>,
    types: IndexVec<Reg, Type>,
}

impl Parser<'_> {
    fn heading(&mut self) -> Scanned<FuncId> {
        self.scanner.expect("function")?;
        let name = self.scanner.word()?;
        self.scanner.expect("->")?;
        let types = [Type::Value, Type::Word, Type::Float, Type::Unit];
        let result = self.scanner.read("a type", |word| spelt(&types, word))?;
        let id = self.module.functions.next_idx();
        let mut function = Function { is_hot: false, ..Function::new(&name, &[], result) };
        while !self.scanner.is_at_line_end() {
            match self.scanner.word()?.as_str() {
                "hot" => function.is_hot = true,
                "fallback" => function.is_fallback = true,
                "baseline" => function.is_baseline = true,
                "updater" => self.module.updater = Some(id),
                word if let Some(("table", index)) = numbered(word) => {
                    let table = &mut self.module.table;
                    table.resize(table.len().max(index as usize + 1), (id, 0));
                    table[index as usize].0 = id;
                }
                _ => return self.scanner.expected("an attribute"),
            }
        }
        self.functions.insert(name, id);
        Ok(self.module.functions.push(function))
    }

    fn body(&mut self, id: FuncId) -> Scanned<()> {
        let mut blocks = IndexVec::new();
        while !self.scanner.peek().is_empty() && !self.scanner.eat("function") {
            let label = self.edge()?;
            let params: Option<Vec<Reg>> = label.args.iter().map(|arg| arg.reg()).collect();
            let Some(params) = params.filter(|_| label.target == blocks.next_idx()) else {
                return self.scanner.expected(&format!("b{} and its parameters", blocks.len()));
            };
            self.scanner.expect(":")?;
            let cold = self.scanner.eat("cold");
            let mut insts = Vec::new();
            let terminator = loop {
                match self.terminator()? {
                    Some(terminator) => break terminator,
                    None => insts.push(self.inst()?),
                }
            };
            blocks.push(BlockData { params, insts, terminator, cold });
        }
        let last = blocks.iter().flat_map(|block: &BlockData| block.terminator.successors()).max();
        if let Some(missing) = last.filter(|&target| target >= blocks.len()) {
            return self.scanner.expected(&format!("the block b{}", missing.index()));
        }
        self.registers.clear();
        self.module.functions[id].blocks = blocks;
        self.module.functions[id].types = std::mem::take(&mut self.types);
        Ok(())
    }

    fn inst(&mut self) -> Scanned<Inst> {
        let mut word = self.scanner.word()?;
        let dest = match self.register(&word) {
            Some(dest) => {
                self.scanner.expect("=")?;
                word = self.scanner.word()?;
                dest
            }
            None => self.types.push(Type::Unit),
        };
        let mut args = None;
        let op = match word.as_str() {
            "load" | "store" => {
                self.scanner.expect("@")?;
                let name = self.scanner.word()?;
                self.scanner.eat(",");
                let ty = match args.insert(self.operands()?).first() {
                    Some(Operand::Reg(reg)) => self.types[*reg],
                    Some(&constant) => self.module.functions[0].type_of(constant),
                    None => self.types[dest],
                };
                let global = self.globals.entry(name);
                let global = *global.or_insert_with_key(|name| self.module.global(name, ty));
                if word == "load" { Op::Load(global) } else { Op::Store(global) }
            }
            "constant" => {
                let constant = Object::listed(&mut self.scanner)?;
                Op::Constant(self.module.constants.push(constant))
            }
            "call" => Op::Call(self.function()?),
            "new" => {
                let header = self.header()?;
                Op::New(header(args.insert(self.operands()?).len()))
            }
            _ => match self.ops.get(&word).copied().or_else(|| numbered_op(&word)) {
                Some(op) => op,
                None => return self.scanner.expected("an operation"),
            },
        };
        Ok(Inst { dest, op, args: args.map_or_else(|| self.operands(), Ok)?, place: 0 })
    }

    /// The header for any number of fields.
    fn header(&mut self) -> Scanned<Box<dyn Fn(usize) -> Header>> {
        self.scanner.expect("<")?;
        let word = self.scanner.word()?;
        let mut code = 0;
        if !self.scanner.eat(">") {
            let id = self.function()?;
            let index = self.module.table.iter().position(|&(entry, _)| entry == id);
            let Some(index) = index else {
                return self.scanner.expected("a function in the table");
            };
            code = index as u32;
            self.scanner.expect(">")?;
        }
        Ok(match numbered(&word).unwrap_or((&word, 0)) {
            ("float", _) => Box::new(|_| Header::FLOAT),
            ("array", info) => Box::new(move |fields| Header::new(Kind::Array, fields, info)),
            ("bytes", info) => Box::new(move |words| Header::new(Kind::Bytes, words, info)),
            ("suspension", _) => {
                Box::new(move |fields| Header::new(Kind::Suspension, fields, code))
            }
            ("selector", bits) => {
                Box::new(move |_| Header::new(Kind::Selector, bits as usize, code))
            }
            ("function", arity) => {
                Box::new(move |free| Header::function(arity as usize, free, code))
            }
            _ if let Ok(tag) = word.parse() => {
                Box::new(move |fields| Header::structure(tag, fields))
            }
            _ => return self.scanner.expected("a kind of object"),
        })
    }

    fn terminator(&mut self) -> Scanned<Option<Terminator>> {
        let start = self.scanner;
        Ok(Some(match self.scanner.word()?.as_str() {
            "jump" => Terminator::Jump(self.edge()?),
            "branch" => {
                let test = self.operand()?;
                let mut edge = || self.scanner.expect(",").and_then(|()| self.edge());
                Terminator::Branch(test, [edge()?, edge()?])
            }
            "return" => Terminator::Return(self.operands()?),
            "tail_call" => Terminator::TailCall(self.function()?, self.operands()?),
            "tail_call_table" => Terminator::TailCallTable(self.operands()?),
            "unreachable" => Terminator::Unreachable,
            _ => {
                self.scanner = start;
                return Ok(None);
            }
        }))
    }

    fn function(&mut self) -> Scanned<FuncId> {
        self.scanner.read("a function", |name| self.functions.get(name).copied())
    }

    fn edge(&mut self) -> Scanned<Edge> {
        let number: u32 =
            self.scanner.read("a block", |word| word.strip_prefix('b')?.parse().ok())?;
        let mut edge = Edge::from(Block::from_raw(number));
        if self.scanner.eat("(") {
            edge.args = self.operands()?;
            self.scanner.expect(")")?;
        }
        Ok(edge)
    }

    fn operands(&mut self) -> Scanned<Args> {
        let mut args = Args::new();
        while if args.is_empty() { !self.scanner.is_at_line_end() } else { self.scanner.eat(",") } {
            args.push(self.operand()?);
        }
        Ok(args)
    }

    fn operand(&mut self) -> Scanned<Operand> {
        if self.scanner.eat("'") {
            return self.immediate().map(Operand::Value);
        }
        let word = self.scanner.word()?;
        (self.register(&word).map(Operand::Reg))
            .or_else(|| word.parse().ok().map(Operand::Word))
            .or_else(|| word.parse().ok().map(|float: f64| Operand::Float(float.to_bits())))
            .map_or_else(|| self.scanner.expected("an operand"), Ok)
    }

    fn immediate(&mut self) -> Scanned<Value> {
        if self.scanner.eat("()") {
            Ok(Value::EMPTY)
        } else if self.scanner.eat("<") {
            let tag = self.scanner.read("a tag", |word| word.parse().ok())?;
            self.scanner.expect(">").map(|()| Value::nullary(tag, false))
        } else if self.scanner.peek().starts_with('"') {
            Ok(self.module.symbols.intern(&self.scanner.word()?.into()))
        } else {
            self.scanner.read("a value", |word| match numbered(word) {
                Some(("enum", tag)) => Some(Value::nullary(tag, true)),
                _ => Value::small(word.parse().ok()?),
            })
        }
    }

    fn register(&mut self, word: &str) -> Option<Reg> {
        let letters =
            [('v', Type::Value), ('w', Type::Word), ('f', Type::Float), ('x', Type::Vector)];
        let is_its = |letter| word.strip_prefix(letter).is_some_and(integer::is_decimal);
        let (_, ty) = letters.into_iter().find(|&(letter, _)| is_its(letter))?;
        Some(*self.registers.entry(word.to_owned()).or_insert_with(|| self.types.push(ty)))
    }
}
