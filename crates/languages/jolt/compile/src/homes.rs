//! Decides which variables live in memory: those whose address is taken, and in a very large
//! program the least used. They are the elements of the *environment*, an array that each lambda
//! and component copies. The others keep their slots, and so end up in registers.
//!
//! ```text
//! p = &x, y = *p + 1      p = address.0, y = *p + 1        x is element 0; p and y are slots
//! ```

use index_vec::IndexVec;

use crate::ir::{self, Code, Inst, Op, Procedure, Slot, Way};
use crate::tuning::{FEWEST_SLOTS, HOMES_BUDGET, LOOP_WEIGHT};

#[derive(Clone, Copy)]
enum Home {
    Slot(Slot),
    Memory(usize),
}

pub fn assign(code: &mut Code) {
    let (homes, in_memory, has_pointers) = choose(code);
    let temps = &mut code.temps;
    for block in code.procedures.iter_mut().flat_map(|procedure| &mut procedure.blocks) {
        for mut inst in std::mem::take(&mut block.insts) {
            let mut environment = || {
                let get = Inst::new(Op::Get(Code::ENVIRONMENT), &[], ir::fresh(temps), 0);
                block.insts.push_mut(get).result()
            };
            match &mut inst.op {
                Op::Get(slot) | Op::Set(slot) => match homes[*slot] {
                    Home::Slot(home) => *slot = home,
                    Home::Memory(index) => {
                        inst.op =
                            if inst.args.is_empty() { Op::Load(index) } else { Op::Store(index) };
                        inst.args.insert(0, environment());
                    }
                },
                Op::AddressOf(slot) if let Home::Memory(index) = homes[*slot] => *slot = index,
                Op::Read | Op::Write if has_pointers => inst.environment = Some(environment()),
                _ => {}
            }
            block.insts.push(inst);
        }
    }
    if in_memory > 0 {
        let made = Inst::new(Op::Environment(in_memory), &[], ir::fresh(temps), 0);
        let kept = Inst::new(Op::Set(Code::ENVIRONMENT), &made.results, ir::fresh(temps), 0);
        code.procedures[Code::MAIN].blocks[Procedure::ENTRY].insts.splice(0..0, [made, kept]);
    }
    code.slots -= in_memory;
}

/// Also returns how many variables are in memory, and whether any has its address taken.
fn choose(code: &Code) -> (IndexVec<Slot, Home>, usize, bool) {
    let mut weights: IndexVec<Slot, usize> = index_vec::index_vec![0; code.slots];
    let mut is_in_memory = vec![false; code.slots];
    let mut points = 0;
    for procedure in &code.procedures {
        for (block, is_in_loop) in procedure.blocks.iter().zip(procedure.loops()) {
            points += if block.end.way == Way::Choose { 5 } else { 1 };
            for inst in &block.insts {
                match inst.op {
                    Op::Get(slot) | Op::Set(slot) => {
                        weights[slot] += if is_in_loop { LOOP_WEIGHT } else { 1 }
                    }
                    Op::AddressOf(slot) => is_in_memory[slot] = true,
                    Op::Call(_) | Op::Lambda { .. } | Op::HandOver(_) => points += 4,
                    _ => {}
                }
            }
        }
    }
    let has_pointers = is_in_memory.contains(&true);
    let mut others: Vec<usize> =
        (code.first_variable.index()..code.slots).filter(|&slot| !is_in_memory[slot]).collect();
    others.sort_by_key(|&slot| std::cmp::Reverse(weights[slot]));
    let kept = (HOMES_BUDGET / points).max(FEWEST_SLOTS);
    others.iter().skip(kept).for_each(|&slot| is_in_memory[slot] = true);

    let mut in_memory = 0;
    let mut homes = IndexVec::new();
    for (slot, is_in_memory) in is_in_memory.into_iter().enumerate() {
        let own = Slot::new(slot - in_memory);
        homes.push(if is_in_memory { Home::Memory(in_memory) } else { Home::Slot(own) });
        in_memory += usize::from(is_in_memory);
    }
    (homes, in_memory, has_pointers)
}
