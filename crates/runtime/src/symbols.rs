//! The names of symbols, which values refer to by index.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::Value;

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    names: Vec<Rc<str>>,
    indices: FxHashMap<Rc<str>, u32>,
}

impl Symbols {
    pub fn intern(&mut self, name: &Rc<str>) -> Value {
        Value::symbol(*self.indices.entry(Rc::clone(name)).or_insert_with(|| {
            self.names.push(Rc::clone(name));
            self.names.len() as u32 - 1
        }))
    }

    pub fn name(&self, index: u32) -> &Rc<str> {
        &self.names[index as usize]
    }
}
