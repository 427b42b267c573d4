//! What the compiler needs of a language: its programs in an IR, and the routines and state that their code uses.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

use std::rc::Rc;

use quartet_flow::Module;
use quartet_language::{Front, InputKind, World};
use quartet_runtime::outbox::Writer;
use quartet_runtime::{Routine, Support};
use quartet_source::{Diagnostic, Source};
use quartet_values::{Datum, Object};

/// What is known of a run when it starts.
#[derive(Clone, Copy)]
pub struct Shape {
    pub arguments: usize,
    pub input: InputKind,
}

/// One of the few ways in which a program is compiled. Its text alone decides what they are, and every run fits one.
///
/// The first is for the usual run. The others are for unusual arguments or input, at some cost in speed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Variant(pub usize);

/// A program as its language hands it over, before any optimiser has seen it.
pub struct Lowered {
    pub module: Module,
    /// If there is one, it is the whole program. The module then has an idle entry with as many parameters, and
    /// the functions that the program may call.
    pub lazy: Option<quartet_lazy::Program>,
}

impl From<Module> for Lowered {
    fn from(module: Module) -> Lowered {
        Lowered { module, lazy: None }
    }
}

/// Something that `show` can print.
#[derive(Clone, Copy)]
pub struct Stage {
    pub name: &'static str,
    pub about: &'static str,
}

impl Stage {
    /// A language that lowers to `lazy` lists these two last. The driver writes them.
    pub const LAZY: Stage = Stage::new("lazy", "the lambda calculus from the front end");
    pub const SIMPLE: Stage = Stage::new("simple", "the lambda calculus after its optimiser");

    pub const fn new(name: &'static str, about: &'static str) -> Stage {
        Stage { name, about }
    }
}

/// What the text of a stage may depend on.
pub struct Showing<'a> {
    pub source: &'a Source,
    pub variant: Variant,
    /// How far to follow something that has no end.
    pub depth: usize,
}

/// What the state of a language's routines is made from.
pub struct Start<'a, 'w> {
    pub world: &'a mut World<'w>,
    /// What the lowering has left in [`Attachments::support`](quartet_values::Attachments::support).
    pub words: &'a [u64],
    /// The buffer that the host writes to, if it has one.
    pub writer: Option<Rc<Writer>>,
}

/// A program, with the means to compile it.
pub trait Compiler {
    /// The language's own, in the order of a compilation.
    fn stages() -> &'static [Stage]
    where
        Self: Sized;

    fn front(&self) -> &dyn Front;

    fn variants(&self) -> usize {
        1
    }

    /// The first that a run fits.
    fn variant(&self, _shape: Shape) -> Variant {
        Variant(0)
    }

    fn lower(&self, variant: Variant) -> Lowered;

    /// The text of one of its own stages.
    fn show(&self, stage: &str, showing: &Showing) -> String;

    /// The stages that this program does not go through, each with the reason.
    fn missing_stages(&self, _variant: Variant) -> Vec<(&'static str, Diagnostic)> {
        Vec::new()
    }

    /// What `check` says of how it is compiled.
    fn notes(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Those that its code may call, besides the runtime's.
    fn routines(&self) -> &'static [Routine] {
        &[]
    }

    /// The state that those routines expect.
    fn support(&self, _start: Start) -> Box<dyn Support> {
        Box::new(())
    }

    /// What its code takes, given what the front has made of the arguments.
    fn arguments(&self, _variant: Variant, given: &[Datum]) -> Vec<Object> {
        given.iter().map(Object::from).collect()
    }

    /// How many arguments to show the code for, when none is given.
    fn usual_arguments(&self) -> usize {
        0
    }
}
