//! The net of a program of 1976. A nested block is a clause that freezes its `using` list.

use index_vec::index_vec;
use quartet_streams_data::{Data, Primitive};
use quartet_values::{Arith, Cond, Datum};
use rustc_hash::FxHashMap;

use super::{ALIAS, Dialect, Id, Kind, Net, Operator, Scope};
use crate::expr::{Binary, Expr, Node, Unary};
use crate::program::{Block, Definition, Program, Reference, Stream, Type};

impl Net {
    /// Streams, blocks and expressions keep their numbers, the expressions after the streams.
    pub fn from_1976(program: &Program) -> Net {
        let mut net = Net::new(Dialect::Hoffmann);
        let scope = |block: Block| Scope::new(block.index());
        let named = |stream: Stream| Id::new(stream.index());
        let part = |expr: Expr| Id::new(program.streams.len() + expr.index());
        for (block, data) in program.blocks.iter_enumerated() {
            let outer = data.defines.map(|stream| scope(program.streams[stream].block));
            let own = net.add_scope(program.block_name(block), outer, false);
            net.scopes[own].result = named(data.result);
        }
        let mut scopes = index_vec![Net::PROGRAM; program.exprs.nodes.len()];
        for data in &program.streams {
            let id = net.add(ALIAS, scope(data.block), data.span);
            net.nodes[id].name = Some(data.name.clone());
            net.nodes[id].ty = Some(data.ty);
            match data.definition {
                Definition::Input => net.nodes[id].kind = Kind::Input(0),
                Definition::Block(block) => net.nodes[id].kind = Kind::Clause(scope(block)),
                Definition::Expr(expr) => {
                    net.nodes[id].operands.push(part(expr));
                    program.exprs.parts(expr).for_each(|inner| scopes[inner] = scope(data.block));
                }
            }
        }
        let types = crate::simplify::types(program);
        for (expr, node) in program.exprs.nodes.iter_enumerated() {
            let id = net.add(kind(node), scopes[expr], program.exprs.spans[expr]);
            net.nodes[id].ty = Some(types[expr]);
            net.nodes[id].operands.extend(node.operands().map(part));
        }
        let mut frozen = FxHashMap::default();
        for (expr, node) in program.exprs.nodes.iter_enumerated() {
            let Node::Leaf(Reference { stream, through }) = *node else { continue };
            let span = program.exprs.spans[expr];
            let mention = |net: &mut Net| {
                if stream != Program::INPUT {
                    return named(stream);
                }
                let id = net.add(Kind::Mention, Net::PROGRAM, span);
                net.nodes[id].operands = vec![named(stream)];
                net.nodes[id].ty = Some(Type::Integer);
                id
            };
            let target =
                match through.and_then(|block| Some((block, program.blocks[block].defines?))) {
                    None => mention(&mut net),
                    Some((block, clause)) => *frozen.entry((block, stream)).or_insert_with(|| {
                        let operand = mention(&mut net);
                        let parameter = net.add(Kind::Parameter, scope(block), span);
                        net.nodes[parameter].ty = Some(program.streams[stream].ty);
                        net.nodes[parameter].name = Some(program.name(stream).to_owned());
                        net.nodes[named(clause)].operands.push(operand);
                        net.scopes[scope(block)].parameters.push(parameter);
                        parameter
                    }),
                };
            net.nodes[part(expr)].operands.push(target);
        }
        net.skip_aliases();
        net
    }
}

/// The standard operators of 1976, each with the primitive that does the same on their operands.
pub const STANDARD: [(Binary, Primitive); 13] = [
    (Binary::Arith(Arith::Add), Primitive::Add),
    (Binary::Arith(Arith::Sub), Primitive::Sub),
    (Binary::Arith(Arith::Mul), Primitive::Mul),
    (Binary::Arith(Arith::Quot), Primitive::Div),
    (Binary::Arith(Arith::Rem), Primitive::Mod),
    (Binary::Relation(Cond::Eq), Primitive::Eq),
    (Binary::Relation(Cond::Ne), Primitive::Ne),
    (Binary::Relation(Cond::Lt), Primitive::Lt),
    (Binary::Relation(Cond::Le), Primitive::Le),
    (Binary::Relation(Cond::Gt), Primitive::Gt),
    (Binary::Relation(Cond::Ge), Primitive::Ge),
    (Binary::And, Primitive::And),
    (Binary::Or, Primitive::Or),
];

fn kind(node: &Node<Reference>) -> Kind {
    Kind::Operator(match node {
        Node::Number(number) => return Kind::Constant(Datum::Integer(number.clone())),
        Node::Truth(truth) => return Kind::Constant(Datum::truth(*truth)),
        Node::If(..) => Operator::If,
        Node::Unary(Unary::First, _) => Operator::First,
        Node::Unary(Unary::Next, _) => Operator::Next,
        Node::Unary(Unary::Minus, _) => Operator::Data(Primitive::Minus),
        Node::Unary(Unary::Not, _) => Operator::Data(Primitive::Not),
        Node::Binary(Binary::Asa, ..) => Operator::Asa,
        Node::Binary(Binary::Fby, ..) => Operator::Fby,
        Node::Binary(op, ..)
            if let Some((_, primitive)) = STANDARD.iter().find(|(own, _)| own == op) =>
        {
            Operator::Data(*primitive)
        }
        _ => return ALIAS,
    })
}
