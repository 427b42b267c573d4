//! Finds the rows of an array, and the elements outside its dense part.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder, Value};
use quartet_runtime::arrays::layout::{BODY, DATA, IS_SPARSE, LENGTH, ROWS};
use quartet_runtime::arrays::outlying;
use quartet_runtime::{Routine, offset, routines};
use quartet_values::layout::{Class, WORD};

use crate::abi::{self, Callee, Unit};
use crate::glue;
use crate::operations::{MEMORY, element, field_offset};

fn field(cursor: &mut FuncCursor, array: Value, index: u32) -> Value {
    cursor.ins().load(I64, MEMORY, array, field_offset(Class::Object, index) as i32)
}

/// Words that are 0, which read as an array without elements.
fn empty_array(cursor: &mut FuncCursor) -> Value {
    let machine = cursor.ins().get_pinned_reg(I64);
    cursor.ins().iadd_imm_u(machine, offset::EMPTY_ARRAY as i64 + Class::Object.tag() as i64)
}

/// Neither this nor [`row`] has a branch, so that each can move as one instruction.
pub fn rows(cursor: &mut FuncCursor, array: Value) -> Value {
    let rows = field(cursor, array, ROWS);
    let empty = empty_array(cursor);
    cursor.ins().select(rows, rows, empty)
}

pub fn row(cursor: &mut FuncCursor, rows: Value, index: Value) -> Value {
    // Its address also serves as that of a missing element.
    let empty = empty_array(cursor);
    let data = field(cursor, rows, DATA);
    let address = element(cursor, data, index);
    let length = field(cursor, rows, LENGTH);
    let is_dense = cursor.ins().icmp(IntCC::UnsignedLessThan, index, length);
    let address = cursor.ins().select(is_dense, address, empty);
    let row = cursor.ins().load(I64, ir::MemFlagsData::new().with_notrap(), address, 0);
    cursor.ins().select(row, row, empty)
}

/// The routines whose shields do the work by themselves, and so have only the few registers to save that they use.
pub const SEARCHES: [Routine; 3] =
    [routines::ELEMENT, routines::RAW_ELEMENT, routines::REPLACE_ELEMENT];

/// The shield of one of the [`SEARCHES`].
pub fn search(unit: &Unit, routine: Routine) -> ir::Function {
    glue::function(unit, Callee::Shield(routine), |cursor, _| {
        let mut search = Search::new(cursor);
        let [array, bits] =
            [0, 1].map(|at| abi::load_field(&mut search.cursor, offset::mailbox(at)));
        let is_missing = search.cursor.ins().icmp_imm_u(IntCC::Equal, array, 0);
        search.absent_if(is_missing);

        let index = search.cursor.ins().sshr_imm_u(bits, 1);
        let dense = [DATA, LENGTH].map(|index| field(&mut search.cursor, array, index));
        search.within(dense, index);
        let body = field(&mut search.cursor, array, BODY);
        let flag = search.cursor.ins().band_imm_u(body, IS_SPARSE as i64);
        let is_dense = search.cursor.ins().icmp_imm_u(IntCC::Equal, flag, 0);
        search.absent_if(is_dense);

        let below = search.extent(body, outlying::BELOW);
        let position = search.cursor.ins().bnot(index);
        search.within(below, position);
        let far = search.extent(body, outlying::FAR);
        search.probe(far, bits);
        search.finish(routine == routines::REPLACE_ELEMENT);
    })
}

struct Search<'f> {
    cursor: FuncCursor<'f>,
    /// Takes the address of the element.
    found: Block,
    absent: Block,
}

impl<'f> Search<'f> {
    fn new(cursor: FuncCursor<'f>) -> Search<'f> {
        let [found, absent] = [(); 2].map(|()| cursor.func.dfg.make_block());
        Search { cursor, found, absent }
    }

    fn branch(&mut self, condition: Value, target: Block, args: &[ir::BlockArg]) {
        let next = self.cursor.func.dfg.make_block();
        self.cursor.ins().brif(condition, target, args, next, &[]);
        self.cursor.insert_block(next);
    }

    fn found_if(&mut self, condition: Value, address: Value) {
        self.branch(condition, self.found, &[address.into()]);
    }

    fn absent_if(&mut self, condition: Value) {
        self.branch(condition, self.absent, &[]);
    }

    /// The start and the length of some values, which a sparse body holds at these offsets.
    fn extent(&mut self, body: Value, offsets: [usize; 2]) -> [Value; 2] {
        offsets.map(|at| self.cursor.ins().load(I64, MEMORY, body, at as i32 - IS_SPARSE as i32))
    }

    fn within(&mut self, [start, length]: [Value; 2], position: Value) {
        let address = element(&mut self.cursor, start, position);
        let is_inside = self.cursor.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.found_if(is_inside, address);
    }

    /// Looks in the hash table.
    fn probe(&mut self, [start, length]: [Value; 2], bits: Value) {
        let is_empty = self.cursor.ins().icmp_imm_u(IntCC::Equal, length, 0);
        self.absent_if(is_empty);
        let mask = self.cursor.ins().iadd_imm_s(length, -2);
        let mut hash = bits;
        for factor in outlying::HASH_FACTORS {
            let product = self.cursor.ins().imul_imm_u(hash, factor as i64);
            let upper = self.cursor.ins().ushr_imm_u(product, i64::from(outlying::HASH_SHIFT));
            hash = self.cursor.ins().bxor(product, upper);
        }
        let head = self.cursor.func.dfg.make_block();
        self.cursor.ins().jump(head, &[hash.into()]);
        self.cursor.insert_block(head);
        let unmasked = self.cursor.func.dfg.append_block_param(head, I64);
        let at = self.cursor.ins().band(unmasked, mask);
        let entry = element(&mut self.cursor, start, at);
        let own = self.cursor.ins().load(I64, MEMORY, entry, 0);
        let cell = self.cursor.ins().iadd_imm_u(entry, WORD as i64);
        let is_same = self.cursor.ins().icmp(IntCC::Equal, own, bits);
        self.found_if(is_same, cell);
        let next = self.cursor.ins().iadd_imm_u(at, 2);
        let vacant = outlying::VACANT.bits() as i64;
        let is_taken = self.cursor.ins().icmp_imm_u(IntCC::NotEqual, own, vacant);
        self.cursor.ins().brif(is_taken, head, &[next.into()], self.absent, &[]);
    }

    fn finish(mut self, replaces: bool) {
        self.cursor.insert_block(self.found);
        let address = self.cursor.func.dfg.append_block_param(self.found, I64);
        let result = if replaces {
            let bits = abi::load_field(&mut self.cursor, offset::mailbox(2));
            self.cursor.ins().store(MEMORY, bits, address, 0);
            address
        } else {
            self.cursor.ins().load(I64, MEMORY, address, 0)
        };
        self.give(result);
        self.cursor.insert_block(self.absent);
        let zero = self.cursor.ins().iconst(I64, 0);
        self.give(zero);
    }

    fn give(&mut self, result: Value) {
        abi::store_field(&mut self.cursor, offset::mailbox(0), result);
        self.cursor.ins().return_(&[]);
    }
}
