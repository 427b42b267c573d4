//! What the elements of arrays can be. Those at small indices that are known are kept apart, as the fields of a
//! record are.
//!
//! ```text
//! node[0] = key, node[1] = left       node[0] is an integer, and node[1] an array or 0
//! ```

use super::{Callee, Kinds, Solver, Store};
use crate::ir::Role;
use crate::tuning::MOST_FIELDS;

impl Solver<'_> {
    /// The value may be at any index.
    pub(super) fn scatter(&mut self, family: usize, value: Kinds) {
        self.add(Store::Scattered(family), value);
        self.add(Store::Elements(family), value);
    }

    pub(super) fn braces(&mut self, family: usize, components: &[Kinds]) -> Kinds {
        for index in 0..MOST_FIELDS {
            let component = components.get(index).copied().unwrap_or(Kinds::ZERO);
            self.add(Store::Field(family, index), component);
        }
        let all = components.iter().fold(Kinds::ZERO, |all, &component| all | component);
        self.add(Store::Elements(family), all);
        Kinds::array(family)
    }

    pub(super) fn write(&mut self, pointer: Kinds, value: Kinds) {
        self.found.assigned |= pointer.families;
        if pointer.may_be(Kinds::VARIABLE) {
            self.add(Store::Assigned, value);
        }
        for family in pointer.each_family() {
            match pointer.indices_below(MOST_FIELDS) {
                Some(indices) => {
                    indices.for_each(|index| self.add(Store::Field(family, index), value));
                    self.add(Store::Elements(family), value);
                }
                None => self.scatter(family, value),
            }
        }
    }

    fn stored(&mut self, family: usize, pointer: Kinds) -> Kinds {
        let Some(indices) = pointer.indices_below(MOST_FIELDS) else {
            return self.get(Store::Elements(family));
        };
        let scattered = self.get(Store::Scattered(family));
        indices.fold(scattered, |all, index| all | self.get(Store::Field(family, index)))
    }

    pub(super) fn read(&mut self, base: Kinds, indices: &[Kinds]) -> Kinds {
        let pointer = base.locate(indices);
        let mut kinds = Kinds::NONE;
        if pointer.may_be(Kinds::VARIABLE) {
            kinds = Kinds::ZERO | self.get(Store::Followed) | self.get(Store::Assigned);
        }
        // A pointer can bring indices of its own.
        let pointers = indices.iter().fold(base, |all, &index| all | index);
        let keys = if pointers.may_be(Kinds::KEYED) { self.get(Store::Keys) } else { Kinds::NONE };
        let is_sum = match indices {
            [index] => {
                base.may_be(Kinds::OFFSET)
                    || base.may_be(Kinds::INTEGER) && index.may_be(Kinds::ELEMENT)
            }
            _ => false,
        };
        let own = if is_sum { keys | Kinds::INTEGER } else { keys };
        for family in pointer.each_family() {
            kinds = kinds | self.stored(family, pointer) | self.apply(family, indices, own);
        }
        kinds
    }

    /// Returns the kinds of what the lambdas of a family give. `own` may stand for any index.
    fn apply(&mut self, family: usize, indices: &[Kinds], own: Kinds) -> Kinds {
        if self.found.lambdas[family].is_empty() {
            return Kinds::NONE;
        }
        self.calls.insert((self.present.0, Callee::Family(family)));
        if self.applications.insert((family, indices.to_vec(), own)) {
            for lambda in self.found.lambdas[family].clone() {
                let procedure = &self.code.procedures[lambda];
                let Role::Lambda(arity) = procedure.role else { continue };
                let given = |position: usize| {
                    if arity == indices.len() { indices[position] | own } else { own }
                };
                self.pass(procedure.params(), &Vec::from_iter((0..arity).map(given)));
            }
        }
        self.get(Store::Applied(family))
    }
}
