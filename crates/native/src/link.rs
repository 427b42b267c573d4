//! Compiles Cranelift functions, lays them out one after another, and makes them executable.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget, ir};
use memmap2::{Mmap, MmapMut};
use quartet_flow::Module;
use quartet_runtime::StackMaps;

use crate::Error;
use crate::abi::{Callee, Target};

/// A cache line, so that a function's speed does not depend on the size of those before it.
const ALIGNMENT: u32 = 64;

pub struct Image {
    pub code: Mmap,
    /// The offset of [`Callee::Start`].
    pub start: usize,
    pub stack_maps: StackMaps,
}

pub struct Linker {
    target: Target,
    context: Context,
    wants_assembly: bool,
    /// Each function's code, and the index of the target of each of its relocations.
    compiled: Vec<(CompiledCode, Vec<usize>)>,
}

impl Linker {
    pub fn new(target: Target, wants_assembly: bool) -> Linker {
        Linker { target, context: Context::new(), wants_assembly, compiled: Vec::new() }
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Compiles the next [`Callee`]. Returns its assembly text, if that is wanted.
    pub fn add(&mut self, function: ir::Function) -> Result<String, Error> {
        self.context.clear();
        self.context.func = function;
        self.context.set_disasm(self.wants_assembly);
        let outcome = self.context.compile(&*self.target.isa, &mut ControlPlane::default());
        outcome.map_err(|error| Error::new(format!("{:?}", error.inner)))?;
        let mut code = self.context.take_compiled_code().ok_or(Error::new("no code was made"))?;
        let names = self.context.func.params.user_named_funcs();
        let targets = code.buffer.relocs().iter().map(|reloc| match reloc.target {
            FinalizedRelocTarget::ExternalName(ir::ExternalName::User(name)) => {
                Ok(names[name].index as usize)
            }
            ref other => Err(Error::new(format!("the code needs {other:?}"))),
        });
        let targets = targets.collect::<Result<_, _>>()?;
        let assembly = code.vcode.take().unwrap_or_default();
        self.compiled.push((code, targets));
        Ok(assembly)
    }

    pub fn finish(self, module: &Module) -> Result<Image, Error> {
        let mut text = self.target.isa.text_section_builder(self.compiled.len());
        let mut stack_maps = StackMaps::default();
        let mut offsets = Vec::new();
        for (code, targets) in &self.compiled {
            let alignment = code.buffer.alignment.max(ALIGNMENT);
            let start =
                text.append(true, code.code_buffer(), alignment, &mut ControlPlane::default());
            offsets.push(start as usize);
            for (reloc, &target) in code.buffer.relocs().iter().zip(targets) {
                let at = start + u64::from(reloc.offset);
                if !text.resolve_reloc(at, reloc.kind, reloc.addend, target) {
                    return Err(Error::new(format!("cannot link a call of kind {}", reloc.kind)));
                }
            }
            // A map gives offsets up from the stack pointer, which is `span` below the frame pointer.
            for (return_offset, span, map) in code.buffer.user_stack_maps() {
                let distances = map.entries().map(|(_, offset)| span - offset).collect();
                stack_maps.insert(start as u32 + return_offset, distances);
            }
        }
        let code = executable(&text.finish(&mut ControlPlane::default())).map_err(Error::new)?;
        Ok(Image { code, start: offsets[Callee::Start.index(module)], stack_maps })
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
