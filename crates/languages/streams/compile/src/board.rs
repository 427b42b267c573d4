//! Code that reads and writes the [board and the rings](quartet_streams_data::network) of stations.

use quartet_flow::{Builder, Edge, Held, Op, Operand, Stored, WordOp};
use quartet_streams_data::network::{Mark, Member, Network};
use quartet_values::Cond;
use quartet_values::layout::WORD;

/// Its address.
#[derive(Clone, Copy)]
pub struct Board(pub Operand);

/// The address of a row of a ring. It lasts until the next call.
#[derive(Clone, Copy)]
pub struct Row(Operand);

pub fn word(number: usize) -> Operand {
    Operand::Word(number as i64)
}

impl Board {
    pub fn load(self, builder: &mut Builder, index: usize) -> Operand {
        builder.op(Op::Element(Stored::Word), &[self.0, word(index)])
    }

    pub fn store(self, builder: &mut Builder, index: usize, value: Operand) {
        builder.op(Op::SetElement(Stored::Word), &[self.0, word(index), value]);
    }

    pub fn row(
        self,
        builder: &mut Builder,
        network: &Network,
        station: usize,
        row: Operand,
    ) -> Row {
        let ring = self.load(builder, Mark::Ring.of(station));
        let slot = match row {
            Operand::Word(first @ (0 | 1)) => Operand::Word(first),
            _ => {
                let mask = self.load(builder, Mark::Mask.of(station));
                builder.word(WordOp::And, row, mask)
            }
        };
        let offset = builder.word(WordOp::Mul, slot, word(network.stations[station].width * WORD));
        Row(builder.word(WordOp::Add, ring, offset))
    }

    /// The element of a member in a row that is solid. For any other row it leaves for `otherwise`.
    pub fn read(
        self,
        builder: &mut Builder,
        network: &Network,
        member: usize,
        row: Operand,
        otherwise: impl Into<Edge>,
    ) -> Held {
        let member = network.members[member];
        let solid = self.load(builder, Mark::Solid.of(member.station));
        let is_solid = builder.compare(Cond::Lt, row, solid);
        builder.leave_unless(is_solid, otherwise);
        self.row(builder, network, member.station, row).load(builder, member)
    }
}

impl Row {
    pub fn load(self, builder: &mut Builder, member: Member) -> Held {
        let tag = builder.op(Op::Element(Stored::Value), &[self.0, word(member.offset)]);
        if !member.has_real {
            return tag.into();
        }
        let bits = builder.op(Op::Element(Stored::Word), &[self.0, word(member.offset + 1)]);
        Held::Mixed { tag, float: builder.op(Op::FloatFromBits, &[bits]) }
    }

    /// A real must be boxed, unless the member has room for one.
    pub fn store(self, builder: &mut Builder, member: Member, element: Held) {
        builder.op(Op::SetElement(Stored::Value), &[self.0, word(member.offset), element.tag()]);
        if let Some(real) = element.float() {
            let bits = builder.op(Op::FloatBits, &[real]);
            builder.op(Op::SetElement(Stored::Word), &[self.0, word(member.offset + 1), bits]);
        }
    }
}
