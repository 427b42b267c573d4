//! The names of symbols, which values refer to by index.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::Value;

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    names: Vec<Rc<str>>,
    indices: FxHashMap<Rc<str>, u32>,
    bytes: usize,
}

impl Symbols {
    pub fn intern(&mut self, name: &Rc<str>) -> Value {
        Value::symbol(*self.indices.entry(Rc::clone(name)).or_insert_with(|| {
            self.names.push(Rc::clone(name));
            self.bytes += name.len() + 4 * size_of::<Rc<str>>();
            self.names.len() as u32 - 1
        }))
    }

    /// About how much memory they take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn name(&self, index: u32) -> &Rc<str> {
        &self.names[index as usize]
    }
}
