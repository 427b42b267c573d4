//! Writes a net, or one search in it, as a program for Hoffmann's compiler, if it has only what that
//! knows: streams that move in step, and clauses that come to one value.
//!
//! The output of a pLucid program becomes a goal that prints each element it finds, and goes on. So the
//! program may be one `whenever`.

use quartet_source::nesting::deeper;
use quartet_source::{Label, Span};
use quartet_streams_data::{Data, Primitive};
use quartet_values::{Arith, Datum};
use rustc_hash::{FxHashMap, FxHashSet};

use super::from_1976::STANDARD;
use super::{Dialect, Ending, Facts, Id, Kind, Net, Operator, Scope};
use crate::expr::{Application, Binary, Expr, Node, Unary};
use crate::program::{
    Block, BlockData, Definition, FreshNames, Program, Reference, Role, Stream, StreamData, Type,
};
use crate::tuning::MOST_ARGUMENTS;

pub struct Unit {
    pub program: Program,
    /// For a search, the quiescent streams whose values it is given.
    pub arguments: Vec<Id>,
}

/// What a stream of the new program is made from.
enum Origin {
    Node(Id),
    /// The node may have a stream of its own.
    Use(Id),
    Index,
    Output,
}

struct Converter<'a> {
    net: &'a Net,
    facts: &'a Facts,

    program: Program,
    arguments: Vec<Id>,
    fresh: FreshNames,
    blocks: FxHashMap<Scope, Block>,
    streams: FxHashMap<Id, Stream>,
    indices: FxHashMap<Block, Stream>,
    using: FxHashSet<(Block, Stream)>,
    pending: Vec<(Stream, Origin)>,
    obstacles: Vec<Label>,
}

/// The whole program, or else the search `part`. The error says what stands in the way. With it comes
/// the number of expressions that were written.
pub fn convert(net: &Net, facts: &Facts, part: Option<Id>) -> (Result<Unit, Vec<Label>>, usize) {
    let role = if part.is_some() { Role::Part } else { Role::Elements };
    let mut converter = Converter {
        net,
        facts,
        program: Program { dialect: net.dialect, role, ..Program::default() },
        arguments: Vec::new(),
        fresh: FreshNames::default(),
        blocks: FxHashMap::default(),
        streams: FxHashMap::default(),
        indices: FxHashMap::default(),
        using: FxHashSet::default(),
        pending: Vec::new(),
        obstacles: Vec::new(),
    };
    let root = part.unwrap_or(net.root());
    let live = if part.is_none() { &facts.live[..] } else { &[] };
    let input = live.iter().map(|&id| &net[id]).find(|node| matches!(node.kind, Kind::Input(0)));
    let name = input.and_then(|node| node.name.as_deref()).unwrap_or("input");
    let span = input.map_or(Span::default(), |node| node.span);
    converter.declare(name, span, Program::OUTERMOST, Type::Data);
    converter.block(net[root].scope, None, root, part.map_or(Origin::Output, Origin::Node));
    while let Some((stream, origin)) = converter.pending.pop() {
        converter.program.streams[stream].definition = converter.define(stream, origin);
    }
    let Converter { program, arguments, mut obstacles, .. } = converter;
    obstacles.sort_by_key(|label| label.span);
    obstacles.dedup_by_key(|label| label.span);
    let size = program.exprs.nodes.len();
    (if obstacles.is_empty() { Ok(Unit { program, arguments }) } else { Err(obstacles) }, size)
}

impl Converter<'_> {
    fn declare(&mut self, name: &str, span: Span, block: Block, ty: Type) -> Stream {
        self.program.streams.push(StreamData::new(self.fresh.unique(name), span, block, ty))
    }

    /// A new stream that is like the node.
    fn stream(&mut self, name: &str, like: Id, block: Block, origin: Origin) -> Stream {
        let stream = self.declare(name, self.net[like].span, block, self.facts.types[like]);
        self.program.blocks[block].streams.push(stream);
        self.pending.push((stream, origin));
        stream
    }

    /// The stream that stands for a node from now on.
    fn stream_for(&mut self, id: Id, block: Block, origin: Origin) -> Stream {
        let stream = self.stream(self.net[id].name.as_deref().unwrap_or("s"), id, block, origin);
        self.streams.insert(id, stream);
        stream
    }

    fn block(
        &mut self,
        scope: Scope,
        defines: Option<Stream>,
        result: Id,
        origin: Origin,
    ) -> Block {
        let data =
            BlockData { defines, streams: Vec::new(), result: Program::INPUT, using: Vec::new() };
        let block = self.program.blocks.push(data);
        self.blocks.insert(scope, block);
        self.program.blocks[block].result = self.stream("result", result, block, origin);
        block
    }

    fn push(&mut self, node: Node<Reference>, span: Span) -> Expr {
        self.program.exprs.push(node, span)
    }

    fn obstacle(&mut self, id: Id, text: impl Into<String>) -> Expr {
        self.obstacles.push(Label { span: self.net[id].span, text: text.into() });
        self.push(Node::Truth(false), Span::default())
    }

    fn define(&mut self, stream: Stream, origin: Origin) -> Definition {
        let StreamData { block, span, .. } = self.program.streams[stream];
        let root = &self.net[self.net.root()];
        Definition::Expr(match origin {
            Origin::Node(id) if let Kind::Clause(scope) = self.net[id].kind => {
                return self.clause(id, scope, stream);
            }
            Origin::Node(id) => self.operation(id, block),
            Origin::Use(id) => self.operand(id, block),
            Origin::Index => {
                let zero = self.push(Node::Number(0.into()), span);
                let own = self.push(Node::Leaf(Reference { stream, through: None }), span);
                let one = self.push(Node::Number(1.into()), span);
                let next = self.push(Node::Binary(Binary::Arith(Arith::Add), own, one), span);
                self.push(Node::Binary(Binary::Fby, zero, next), span)
            }
            Origin::Output
                if root.is(Operator::Whenever) && self.facts.users[self.net.root()].is_empty() =>
            {
                let [found, test] = [0, 1].map(|side| self.operand(root.operands[side], block));
                self.push(Node::Binary(Binary::Asa, found, test), span)
            }
            Origin::Output => {
                let found = self.operand(self.net.root(), block);
                let test = self.push(Node::Truth(true), span);
                self.push(Node::Binary(Binary::Asa, found, test), span)
            }
        })
    }

    fn clause(&mut self, id: Id, scope: Scope, stream: Stream) -> Definition {
        let data = &self.net.scopes[scope];
        let outer = self.program.streams[stream].block;
        if !self.facts.is_quiescent[data.result] {
            let obstacle = self.obstacle(id, "the subject of this clause changes with time");
            return Definition::Expr(obstacle);
        }
        for (parameter, frozen) in self.net.arguments(id) {
            self.stream_for(parameter, outer, Origin::Use(frozen));
        }
        Definition::Block(self.block(scope, Some(stream), data.result, Origin::Use(data.result)))
    }

    /// An expression for a node, in a block.
    fn operand(&mut self, id: Id, block: Block) -> Expr {
        let node = &self.net[id];
        let is_quiescent = self.facts.is_quiescent[id];
        let home = self.blocks.get(&node.scope).copied();
        let is_part = self.program.role == Role::Part;
        let uses = self.facts.users[id].len() + usize::from(id == self.net.root());
        let needs_no_stream = node.name.is_none() && node.inner().is_none() && uses == 1;
        let stream = match (&node.kind, home) {
            (Kind::Constant(_), _) => return self.operation(id, block),
            (Kind::Operator(Operator::Index), _) => {
                let known = self.indices.get(&block).copied();
                let stream =
                    known.unwrap_or_else(|| self.stream("index", id, block, Origin::Index));
                *self.indices.entry(block).or_insert(stream)
            }
            (_, None | Some(Program::OUTERMOST)) if is_part && is_quiescent => {
                return self.argument(id);
            }
            (_, Some(home)) if home == block || is_quiescent => match self.streams.get(&id) {
                Some(&stream) => stream,
                None if matches!(node.kind, Kind::Input(0)) && !is_part => Program::INPUT,
                None if home == block && needs_no_stream => {
                    return deeper(|| self.operation(id, block));
                }
                None => self.stream_for(id, home, Origin::Node(id)),
            },
            _ => return self.obstacle(id, "a clause sees all of this stream, from outside"),
        };
        let program = &mut self.program;
        let outward = std::iter::successors(Some(block), |&inner| {
            Some(program.streams[program.blocks[inner].defines?].block)
        });
        let through = outward.take_while(|&inner| inner != program.streams[stream].block).last();
        if let Some(through) = through.filter(|&through| self.using.insert((through, stream))) {
            program.blocks[through].using.push(stream);
        }
        self.push(Node::Leaf(Reference { stream, through }), node.span)
    }

    fn argument(&mut self, id: Id) -> Expr {
        let arguments = &mut self.arguments;
        let position = arguments.iter().position(|&known| known == id).unwrap_or(arguments.len());
        arguments.extend((position == arguments.len()).then_some(id));
        if position >= MOST_ARGUMENTS {
            arguments.pop();
            return self.obstacle(id, "a loop takes only so many values from outside");
        }
        self.push(Node::Argument(position, self.facts.types[id]), self.net[id].span)
    }

    /// An expression for what defines a node.
    fn operation(&mut self, id: Id, block: Block) -> Expr {
        let node = &self.net[id];
        let is_typed = self.facts.is_typed(self.net, id);
        let is_strict = self.net.dialect == Dialect::Hoffmann
            || self.facts.sure_operands(self.net, id, Ending::Never) == 2;
        let operands: Vec<Expr> =
            node.operands.iter().map(|&operand| self.operand(operand, block)).collect();
        let operator = match &node.kind {
            Kind::Constant(constant) => {
                let made = match constant {
                    Datum::Integer(integer) if is_typed => Node::Number(integer.clone()),
                    _ if is_typed => Node::Truth(constant.as_truth() == Some(true)),
                    _ => Node::Constant(constant.clone()),
                };
                return self.push(made, node.span);
            }
            Kind::Operator(operator) => *operator,
            Kind::Input(_) | Kind::Mention => {
                return self.obstacle(id, "loops read only one input");
            }
            _ => return self.obstacle(
                id,
                "this call is not expanded, as its function is recursive or the program very large",
            ),
        };
        let made = match (operator, &operands[..]) {
            (Operator::First, &[a]) => Node::Unary(Unary::First, a),
            (Operator::Next, &[a]) => Node::Unary(Unary::Next, a),
            (Operator::Fby, &[a, b]) => Node::Binary(Binary::Fby, a, b),
            (Operator::Asa, &[a, b]) => Node::Binary(Binary::Asa, a, b),
            (Operator::If, &[test, yes, no]) => Node::If(test, yes, no),
            (Operator::Data(Primitive::Plus), &[a]) => Node::Unary(Unary::Plus, a),
            (Operator::Data(Primitive::Not), &[a]) if is_typed => Node::Unary(Unary::Not, a),
            (Operator::Data(Primitive::Minus), &[a]) if is_typed => Node::Unary(Unary::Minus, a),
            (Operator::Data(primitive), &[a, b])
                if is_typed
                    && is_strict
                    && let Some(&(op, _)) = STANDARD.iter().find(|(_, own)| *own == primitive) =>
            {
                Node::Binary(op, a, b)
            }
            (Operator::Data(primitive), _) => {
                let [sure, expected] = [Ending::Never, Ending::WithInput]
                    .map(|ignored| self.facts.sure_operands(self.net, id, ignored) as u8);
                let likely = self.facts.likely(self.net, id);
                let ty = self.facts.types[id];
                let operands = [0, 1, 2].map(|index| operands.get(index).copied());
                Node::Apply(Application { primitive, sure, expected, likely, ty }, operands)
            }
            (Operator::Attime, _) => return self.obstacle(id, "this may look at any element"),
            (Operator::Filter, _) => {
                return self.obstacle(id, "the command answers at its own pace");
            }
            _ => return self.obstacle(id, "this takes its left operand at a pace of its own"),
        };
        self.push(made, node.span)
    }
}
