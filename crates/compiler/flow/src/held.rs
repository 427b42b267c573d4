//! The ways in which a language keeps a value in registers, so that it need not be made an object.
//!
//! `x * 0.5` on a float gives a [`Held::Float`]. Where that meets a path on which the result is an integer, both
//! become a [`Held::Mixed`]. Only when it is stored in the heap is it *boxed*.

use quartet_values::Value;
use quartet_values::layout::Header;

use crate::{Block, Builder, Op, Operand, Type};

#[derive(Clone, Copy)]
pub enum Held {
    /// As it would be in the heap.
    Value(Operand),
    Float(Operand),
    /// The float if the tag [says so](Boxing::is_float), and else the tag itself.
    Mixed {
        tag: Operand,
        float: Operand,
    },
    /// A pointer into an array.
    Cursor {
        array: Operand,
        index: Operand,
    },
}

/// How a parameter is held.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Value,
    Float,
    Mixed,
    Cursor,
}

/// How a language's values lie in the heap. Unless it says otherwise, a float is an object and a cursor is a pair.
pub trait Boxing {
    /// It must hold of [`Held::UNBOXED`].
    fn is_float(&self, builder: &mut Builder, tag: Operand) -> Operand {
        builder.op(Op::Identical, &[tag, Held::UNBOXED])
    }

    fn box_float(&self, builder: &mut Builder, float: Operand) -> Operand {
        builder.op(Op::New(Header::FLOAT), &[float])
    }

    fn box_cursor(&self, builder: &mut Builder, array: Operand, index: Operand) -> Operand {
        builder.op(Op::Pair, &[array, index])
    }
}

struct Plain;

impl Boxing for Plain {}

impl Held {
    pub const UNBOXED: Operand = Operand::Value(Value::RESERVED);

    /// The value itself, or [`UNBOXED`](Self::UNBOXED). So it is a small integer just when the value is.
    pub fn tag(self) -> Operand {
        match self {
            Held::Value(tag) | Held::Mixed { tag, .. } => tag,
            Held::Float(_) | Held::Cursor { .. } => Held::UNBOXED,
        }
    }

    pub fn float(self) -> Option<Operand> {
        if let Held::Float(float) | Held::Mixed { float, .. } = self { Some(float) } else { None }
    }

    /// The operands for a [`Form::Mixed`], of a value that is no cursor.
    pub fn parts(self) -> [Operand; 2] {
        [self.tag(), self.float().unwrap_or(Operand::Float(0))]
    }

    pub fn boxed(self, builder: &mut Builder) -> Operand {
        self.boxed_as(builder, &Plain)
    }

    pub fn boxed_as(self, builder: &mut Builder, boxing: &impl Boxing) -> Operand {
        match self {
            Held::Value(value) => value,
            Held::Float(float) => boxing.box_float(builder, float),
            Held::Mixed { tag, float } => {
                let is_float = boxing.is_float(builder, tag);
                builder.when(is_float, |builder| boxing.box_float(builder, float), tag)
            }
            Held::Cursor { array, index } => boxing.box_cursor(builder, array, index),
        }
    }
}

impl From<Operand> for Held {
    fn from(value: Operand) -> Held {
        Held::Value(value)
    }
}

impl Form {
    pub fn types(self) -> &'static [Type] {
        match self {
            Form::Value => &[Type::Value],
            Form::Float => &[Type::Float],
            Form::Mixed => &[Type::Value, Type::Float],
            Form::Cursor => &[Type::Value, Type::Value],
        }
    }

    pub fn holding(self, operands: &[Operand]) -> Held {
        match self {
            Form::Value => Held::Value(operands[0]),
            Form::Float => Held::Float(operands[0]),
            Form::Mixed => Held::Mixed { tag: operands[0], float: operands[1] },
            Form::Cursor => Held::Cursor { array: operands[0], index: operands[1] },
        }
    }

    /// New parameters of a block.
    pub fn parameter(self, builder: &mut Builder, block: Block) -> Held {
        self.holding(&Vec::from_iter(self.types().iter().map(|&ty| builder.param(block, ty))))
    }
}
