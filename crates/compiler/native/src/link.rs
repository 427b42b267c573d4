//! Lays compiled functions out one after another.

use std::ops::Range;

use cranelift_codegen::control::ControlPlane;
use quartet_runtime::StackMaps;

use crate::Error;
use crate::abi::Unit;
use crate::generate::Compiled;
use crate::tuning::ALIGNMENT;

/// What the constants inside a function need.
const LEAST_ALIGNMENT: usize = 16;
const LINE: usize = 64;

/// How far into a cache line a function should start. A short loop that lies across two lines can
/// take half as long again, and Cranelift does not align loops.
fn lead(loops: &[Range<usize>]) -> usize {
    let cost = |lead: &usize| {
        loops
            .iter()
            .map(|code| {
                ((lead + code.end - 1) / LINE - (lead + code.start) / LINE) * 1024
                    / code.len().max(1)
            })
            .sum::<usize>()
    };
    (0..LINE).step_by(LEAST_ALIGNMENT).min_by_key(cost).unwrap_or(0)
}

/// The code starts with the first piece.
pub struct Linked {
    pub code: Vec<u8>,
    pub stack_maps: StackMaps,
    /// Where each piece lies.
    pub pieces: Vec<Range<usize>>,
}

pub fn link(unit: &Unit, pieces: Vec<Compiled>) -> Result<Linked, Error> {
    let mut text = unit.target.isa.text_section_builder(pieces.len());
    let mut stack_maps = StackMaps::default();
    let mut places = Vec::new();
    for Compiled { code, relocs, maps, loops, .. } in pieces {
        let alignment = if loops.is_empty() {
            ALIGNMENT
        } else {
            text.append(false, &vec![0; lead(&loops)], LINE as u32, &mut ControlPlane::default());
            LEAST_ALIGNMENT as u32
        };
        let start = text.append(true, &code, alignment, &mut ControlPlane::default());
        places.push(start as usize..start as usize + code.len());
        for (reloc, target) in relocs {
            if !text.resolve_reloc(
                start + u64::from(reloc.offset),
                reloc.kind,
                reloc.addend,
                target,
            ) {
                return Err(Error::new(format!("cannot link a call of kind {}", reloc.kind)));
            }
        }
        maps.into_iter()
            .for_each(|(offset, distances)| stack_maps.insert(start as u32 + offset, distances));
    }
    let code = text.finish(&mut ControlPlane::default());
    Ok(Linked { code, stack_maps, pieces: places })
}
