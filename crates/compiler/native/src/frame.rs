//! Keeps the values that cross safepoints where the collector can find them.
//!
//! Such a value is in a register, in a slot of the frame, or in both. It is stored before the first
//! safepoint that it crosses, and loaded when it is next used. Where paths meet, the rare ones adapt
//! to the usual ones. So a value that crosses only a rare call never leaves its register on the
//! usual path, and one that crosses several calls is stored once.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};
use quartet_flow::Reg;
use quartet_values::layout::WORD;

#[derive(Clone, Copy)]
struct Held {
    reg: Reg,
    value: Option<ir::Value>,
    slot: Option<u32>,
}

/// Where the values are at one point, in the order of their registers.
#[derive(Clone, Default)]
pub struct State(Vec<Held>);

/// A path that is to join others. Its last block still lacks the jump.
pub struct Path {
    pub block: ir::Block,
    pub state: State,
    pub args: Vec<ir::Value>,
    pub is_cold: bool,
}

/// What a block at which paths meet expects of each. A value in a register is a parameter of the
/// block, unless all paths have the same.
#[derive(Clone)]
pub struct Meeting {
    block: ir::Block,
    pub state: State,
    passed: Vec<Reg>,
}

pub struct Frame {
    area: ir::StackSlot,
    pub state: State,
}

impl State {
    fn find(&self, reg: Reg) -> Result<usize, usize> {
        self.0.binary_search_by_key(&reg, |held| held.reg)
    }

    fn get(&self, reg: Reg) -> Option<Held> {
        self.find(reg).ok().map(|index| self.0[index])
    }

    /// Forgets all but the `live` registers, which are in order.
    pub fn keep(&mut self, live: &[Reg]) {
        self.0.retain(|held| live.binary_search(&held.reg).is_ok());
    }
}

impl Frame {
    pub fn new(function: &mut ir::Function) -> Frame {
        let area = function.create_sized_stack_slot(ir::StackSlotData::new(
            ir::StackSlotKind::ExplicitSlot,
            0,
            3,
        ));
        Frame { area, state: State::default() }
    }

    pub fn define(&mut self, reg: Reg, value: ir::Value) {
        let held = Held { reg, value: Some(value), slot: None };
        match self.state.find(reg) {
            Ok(index) => self.state.0[index] = held,
            Err(index) => self.state.0.insert(index, held),
        }
    }

    pub fn value(&mut self, cursor: &mut FuncCursor, reg: Reg) -> ir::Value {
        let index = self
            .state
            .find(reg)
            .unwrap_or_else(|_| unreachable!("a definition dominates its uses"));
        let Held { value, slot, .. } = &mut self.state.0[index];
        *value.get_or_insert_with(|| {
            cursor.ins().stack_load(I64, I64, self.area, offset(slot.unwrap_or(0)) as i32)
        })
    }

    fn store(&self, cursor: &mut FuncCursor, value: ir::Value, slot: u32) {
        let size = &mut cursor.func.sized_stack_slots[self.area].size;
        *size = offset(slot + 1).max(*size);
        cursor.ins().stack_store(I64, value, self.area, offset(slot) as i32);
    }

    /// Makes a call during which the collector can find, and move, the `live` values.
    pub fn call(
        &mut self,
        cursor: &mut FuncCursor,
        live: &[Reg],
        call: impl FnOnce(&mut FuncCursor) -> ir::Inst,
    ) -> ir::Inst {
        self.state.keep(live);
        let mut taken: Vec<u32> = self.state.0.iter().filter_map(|held| held.slot).collect();
        taken.sort_unstable();
        let mut free = (0..).filter(|slot| taken.binary_search(slot).is_err());
        for index in 0..self.state.0.len() {
            if let (Some(value), None) =
                (self.state.0[index].value.take(), self.state.0[index].slot)
            {
                self.state.0[index].slot =
                    free.next().inspect(|&slot| self.store(cursor, value, slot));
            }
        }
        let call = call(cursor);
        for slot in self.state.0.iter().filter_map(|held| held.slot) {
            let entry = ir::UserStackMapEntry { ty: I64, slot: self.area, offset: offset(slot) };
            cursor.func.dfg.append_user_stack_map_entry(call, entry);
        }
        call
    }

    /// Ends the paths with jumps to `block`, and goes on there. More paths may come by
    /// [`join`](Self::join) only if it `is_header`.
    pub fn meet(
        &mut self,
        cursor: &mut FuncCursor,
        block: ir::Block,
        paths: Vec<Path>,
        live: &[Reg],
        is_header: bool,
    ) -> Meeting {
        let all_cold = paths.iter().all(|path| path.is_cold);
        let mut meeting = Meeting { block, state: State::default(), passed: Vec::new() };
        for &reg in live {
            let each = || {
                paths
                    .iter()
                    .filter_map(|path| Some((path.state.get(reg)?, all_cold || !path.is_cold)))
            };
            let usual = || each().filter(|&(_, is_usual)| is_usual).map(|(held, _)| held);
            let Some(first) = usual().next() else { continue };
            let slot = first.slot.filter(|_| usual().all(|held| held.slot == first.slot));
            let is_shared = !is_header
                && first.value.is_some()
                && each().all(|(held, _)| held.value == first.value);
            let value = if is_shared {
                first.value
            } else if slot.is_none() || usual().all(|held| held.value.is_some()) {
                meeting.passed.push(reg);
                Some(cursor.func.dfg.append_block_param(block, I64))
            } else {
                None
            };
            meeting.state.0.push(Held { reg, value, slot });
        }
        paths.into_iter().for_each(|path| self.join(cursor, &meeting, path));
        self.state = meeting.state.clone();
        cursor.goto_bottom(block);
        meeting
    }

    /// Ends a path by putting its values where the meeting expects them, and jumping there.
    pub fn join(&mut self, cursor: &mut FuncCursor, meeting: &Meeting, path: Path) {
        cursor.goto_bottom(path.block);
        self.state = path.state;
        let passed = meeting.passed.iter().map(|&reg| self.value(cursor, reg));
        let args: Vec<BlockArg> = path.args.into_iter().chain(passed).map(BlockArg::from).collect();
        // All are loaded before any is stored, as one's slot may be another's.
        let mut moves = Vec::new();
        for &Held { reg, slot, .. } in &meeting.state.0 {
            if let Some(slot) =
                slot.filter(|&slot| self.state.get(reg).is_some_and(|held| held.slot != Some(slot)))
            {
                moves.push((self.value(cursor, reg), slot));
            }
        }
        moves.into_iter().for_each(|(value, slot)| self.store(cursor, value, slot));
        cursor.ins().jump(meeting.block, &args);
    }
}

fn offset(slot: u32) -> u32 {
    slot * WORD as u32
}
