//! The operators that a language brings with it.
//!
//! `lazy` knows of an *intrinsic* only what its [`Family`] says. The operands are evaluated before it, from the left.

use std::fmt;

use quartet_flow::{Block, Builder, FuncId, Function, Module, Operand};

use crate::Place;
use crate::lower::Support;
pub use crate::lower::{drive, evaluated, finish, function, table_index};

#[derive(Clone, Copy)]
pub struct Intrinsic {
    pub family: &'static Family,
    /// Which member it is. Only the family can read this.
    pub code: u32,
}

pub struct Family {
    pub name: fn(u32) -> String,
    /// Whether it can do nothing but give a value.
    pub is_total: bool,
    /// Whether it gives a truth, as a word that is 0 or 1. Otherwise it gives a value.
    pub is_test: bool,
    pub speed: fn(u32) -> Speed,
    pub lower: fn(u32, Site, &[Operand]) -> Operand,
}

/// Whether it may be run before it is known to be needed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Speed {
    /// Yes, and its usual cases take a few instructions.
    InPlace,
    /// Yes, by a routine that gives up on what would take long.
    Bounded,
    Unbounded,
}

/// Where an intrinsic is lowered.
pub struct Site<'a, 'f> {
    pub builder: &'a mut Builder<'f>,
    pub place: Place,
    pub speculation: Option<Speculation>,
    pub(crate) module: &'a mut Module,
    pub(crate) support: &'a mut Support,
}

/// For an operator whose result may not be needed, and so is wanted only if it is quick.
#[derive(Clone, Copy)]
pub struct Speculation {
    pub give_up: Block,
    /// Whether to ask a routine about the operands that cannot be dealt with in place.
    pub may_call: bool,
}

impl Site<'_, '_> {
    /// The function that all sites know by this name. `make` is given the one that evaluates a suspension.
    pub fn shared(
        &mut self,
        name: &'static str,
        make: fn(&mut Module, FuncId) -> Function,
    ) -> FuncId {
        self.support.named(self.module, name, make)
    }
}

impl PartialEq for Intrinsic {
    fn eq(&self, other: &Intrinsic) -> bool {
        std::ptr::eq(self.family, other.family) && self.code == other.code
    }
}

impl Eq for Intrinsic {}

impl fmt::Debug for Intrinsic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&(self.family.name)(self.code))
    }
}
