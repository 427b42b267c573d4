//! Compiles Cranelift functions, lays them out one after another, and makes them executable.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget, ir};
use memmap2::{Mmap, MmapMut};

use quartet_runtime::StackMaps;

use crate::Error;
use crate::abi::Target;

/// A cache line, so that a function's speed does not depend on the size of those before it.
const ALIGNMENT: u32 = 64;

/// The code starts with the first function that was added.
pub struct Image {
    pub code: Mmap,
    pub stack_maps: StackMaps,
}

/// What is kept of a compiled function.
struct Compiled {
    code: Vec<u8>,
    /// Each with the number of the function that it refers to.
    relocs: Vec<(FinalizedMachReloc, usize)>,
    /// By return offset, the distances of values below the frame pointer.
    maps: Vec<(u32, Box<[u32]>)>,
}

pub struct Linker {
    target: Target,
    context: Context,
    wants_assembly: bool,
    compiled: Vec<Compiled>,
}

impl Linker {
    pub fn new(target: Target, wants_assembly: bool) -> Linker {
        Linker { target, context: Context::new(), wants_assembly, compiled: Vec::new() }
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Compiles the next function. Returns its assembly text, if that is wanted.
    pub fn add(&mut self, function: ir::Function, is_hasty: bool) -> Result<String, Error> {
        self.context.clear();
        self.context.func = function;
        self.context.set_disasm(self.wants_assembly);
        let isa = if is_hasty { &self.target.hasty_isa } else { &self.target.isa };
        let outcome = self.context.compile(&**isa, &mut ControlPlane::default());
        outcome.map_err(|error| Error::new(format!("{:?}", error.inner)))?;
        let mut code = self.context.take_compiled_code().ok_or(Error::new("no code was made"))?;
        let names = self.context.func.params.user_named_funcs();
        let targets = code.buffer.relocs().iter().map(|reloc| match reloc.target {
            FinalizedRelocTarget::ExternalName(ir::ExternalName::User(name)) => {
                Ok((reloc.clone(), names[name].index as usize))
            }
            ref other => Err(Error::new(format!("the code needs {other:?}"))),
        });
        let relocs = targets.collect::<Result<_, _>>()?;
        // A map gives offsets up from the stack pointer, which is `span` below the frame pointer.
        let maps = code.buffer.user_stack_maps().iter().map(|(return_offset, span, map)| {
            (*return_offset, map.entries().map(|(_, offset)| span - offset).collect())
        });
        self.compiled.push(Compiled {
            code: code.code_buffer().to_vec(),
            relocs,
            maps: maps.collect(),
        });
        Ok(code.vcode.take().unwrap_or_default())
    }

    pub fn finish(self) -> Result<Image, Error> {
        let mut text = self.target.isa.text_section_builder(self.compiled.len());
        let mut stack_maps = StackMaps::default();
        for Compiled { code, relocs, maps } in self.compiled {
            let start = text.append(true, &code, ALIGNMENT, &mut ControlPlane::default());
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
            maps.into_iter().for_each(|(offset, distances)| {
                stack_maps.insert(start as u32 + offset, distances)
            });
        }
        let code = executable(&text.finish(&mut ControlPlane::default())).map_err(Error::new)?;
        Ok(Image { code, stack_maps })
    }
}

/// Memory is never writable and executable at once.
fn executable(bytes: &[u8]) -> std::io::Result<Mmap> {
    let mut memory = MmapMut::map_anon(bytes.len())?;
    memory.copy_from_slice(bytes);
    // x86-64 keeps its instruction cache coherent by itself.
    #[cfg(not(target_arch = "x86_64"))]
    {
        unsafe extern "C" {
            fn __clear_cache(start: *mut u8, end: *mut u8);
        }
        let range = memory.as_mut_ptr_range();
        // SAFETY: the range is one live mapping.
        unsafe { __clear_cache(range.start, range.end) };
    }
    memory.make_exec()
}
