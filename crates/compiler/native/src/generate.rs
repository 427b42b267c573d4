//! Has Cranelift compile each piece of a module, on several threads if there is enough to do.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget, ir};

use crate::abi::{Callee, Unit};
use crate::tuning::{HUGE_FUNCTION, LARGE_MODULE, MOST_THREADS, WORK_FOR_A_THREAD};
use crate::{Error, arrays, glue, lower};

pub struct Compiled {
    pub code: Vec<u8>,
    /// Each with the number of the piece that it refers to.
    pub relocs: Vec<(FinalizedMachReloc, usize)>,
    /// By return offset, the distances of values below the frame pointer.
    pub maps: Vec<(u32, Box<[u32]>)>,
    /// From the target of each backward jump to the end of the block that jumps.
    pub loops: Vec<Range<usize>>,
    /// Empty unless it was asked for.
    pub assembly: String,
}

/// The code of each of the unit's callees, in their order.
pub fn all(unit: &Unit, wants_assembly: bool) -> Result<Vec<Compiled>, Error> {
    let size = |callee: &Callee| {
        if let Callee::Function(id) = callee { unit.functions[*id].size() } else { 0 }
    };
    let sizes: Vec<usize> = unit.callees.iter().map(size).collect();
    let mut queue: Vec<usize> = (0..sizes.len()).collect();
    queue.sort_by_key(|&index| Reverse(sizes[index]));
    let total: usize = sizes.iter().sum();
    // Whether a piece would take longer to compile well than it is likely to run.
    let is_hasty = |index: usize| match unit.callees[index] {
        Callee::Function(id) => {
            unit.functions[id].is_fallback
                || sizes[index] > HUGE_FUNCTION
                || total > LARGE_MODULE && !unit.functions[id].may_repeat()
        }
        _ => false,
    };
    let taken = AtomicUsize::new(0);
    let work = || {
        let mut context = Context::new();
        let jobs = std::iter::from_fn(|| queue.get(taken.fetch_add(1, Ordering::Relaxed)));
        jobs.map(|&index| {
            (index, one(unit, unit.callees[index], &mut context, is_hasty(index), wants_assembly))
        })
        .collect::<Vec<_>>()
    };
    let wanted = (total / WORK_FOR_A_THREAD).min(MOST_THREADS);
    let threads = if wanted > 1 {
        thread::available_parallelism().map_or(1, |cores| wanted.min(cores.get()))
    } else {
        1
    };
    let mut done = thread::scope(|scope| {
        // If no thread can be had, this one does it all.
        let helpers: Vec<_> = (1..threads)
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
            .collect();
        let mut done = work();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, compiled)| compiled).collect()
}

fn one(
    unit: &Unit,
    callee: Callee,
    context: &mut Context,
    is_hasty: bool,
    wants_assembly: bool,
) -> Result<Compiled, Error> {
    context.clear();
    context.set_disasm(wants_assembly);
    context.func = match callee {
        Callee::Function(id) => lower::function(unit, id),
        Callee::Shield(routine) if arrays::SEARCHES.contains(&routine) => {
            arrays::search(unit, routine)
        }
        Callee::Gate(routine) | Callee::Shield(routine) => glue::gate(unit, callee, routine),
        Callee::Start => glue::start(unit),
    };
    let isa = if is_hasty { &unit.target.hasty_isa } else { &unit.target.isa };
    let outcome = context.compile(&**isa, &mut ControlPlane::default());
    outcome.map_err(|error| Error::new(format!("{:?}", error.inner)))?;
    let mut code = context.take_compiled_code().ok_or(Error::new("no code was made"))?;

    let names = context.func.params.user_named_funcs();
    let relocs = code.buffer.relocs().iter().map(|reloc| match reloc.target {
        FinalizedRelocTarget::ExternalName(ir::ExternalName::User(name)) => {
            Ok((reloc.clone(), names[name].index as usize))
        }
        ref other => Err(Error::new(format!("the code needs {other:?}"))),
    });
    // A map gives offsets up from the stack pointer, which is `span` below the frame pointer.
    let maps = code.buffer.user_stack_maps().iter().map(|(return_offset, span, map)| {
        (*return_offset, map.entries().map(|(_, offset)| span - offset).collect())
    });
    let end_of = |block: u32| {
        code.bb_starts
            .iter()
            .find(|&&start| start > block)
            .map_or(code.code_buffer().len(), |&start| start as usize)
    };
    let is_near = |&&(from, to): &&(u32, u32)| to <= from && from - to < 128;
    Ok(Compiled {
        loops: code
            .bb_edges
            .iter()
            .filter(is_near)
            .map(|&(from, to)| to as usize..end_of(from))
            .collect(),
        relocs: relocs.collect::<Result<_, _>>()?,
        maps: maps.collect(),
        code: code.code_buffer().to_vec(),
        assembly: code.vcode.take().unwrap_or_default(),
    })
}
