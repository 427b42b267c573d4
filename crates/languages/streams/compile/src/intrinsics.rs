//! The [operators] on pLucid's data, as `lazy` knows them.

use quartet_flow::Held;
use quartet_lazy::Prim;
use quartet_lazy::intrinsic::{Family, Intrinsic, Speed};
use quartet_streams::expr::Likely;
use quartet_streams_data::Primitive;

use crate::operators::{self, Site};

/// In the order of their numbers.
const LIKELY: [Likely; 3] = [Likely::OnlyIntegers, Likely::Integers, Likely::Reals];

pub fn apply(primitive: Primitive, likely: Likely) -> Prim {
    member(&APPLY, primitive, likely as u8)
}

/// Whether the operand at this position settles the operator's result.
pub fn decides(primitive: Primitive, position: u8) -> Prim {
    member(&DECIDES, primitive, position)
}

fn member(family: &'static Family, primitive: Primitive, detail: u8) -> Prim {
    Prim::Intrinsic(Intrinsic { family, code: (primitive as u32) << u8::BITS | u32::from(detail) })
}

fn primitive(code: u32) -> Primitive {
    Primitive::ALL[code as usize >> u8::BITS]
}

fn detail(code: u32) -> usize {
    usize::from(code as u8)
}

static APPLY: Family = Family {
    name: |code| format!("data.{:?}", primitive(code)),
    is_total: true,
    is_test: false,
    speed: |code| if primitive(code).has_quick_case() { Speed::InPlace } else { Speed::Bounded },
    lower: |code, at, operands| {
        let operands: Vec<Held> = operands.iter().copied().map(Held::from).collect();
        let site = Site {
            place: at.place,
            likely: LIKELY[detail(code)],
            is_hot: at.builder.function.is_hot,
            speculation: at.speculation,
            has_fuel: false,
        };
        operators::apply(at.builder, primitive(code), &operands, site).boxed(at.builder)
    },
};

static DECIDES: Family = Family {
    name: |code| format!("decides.{:?}.{}", primitive(code), detail(code)),
    is_total: true,
    is_test: true,
    speed: |_| Speed::InPlace,
    lower: |code, at, operands| {
        operators::decides(at.builder, primitive(code), detail(code), operands[0])
    },
};
