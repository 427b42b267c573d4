//! The state that a language's own routines keep during a run.

use std::any::Any;

use quartet_values::{Host, Value};

use crate::arrays::Owners;

pub trait Support: Any {
    /// Shows the collector each value that it holds.
    fn each(&mut self, _visit: &mut dyn FnMut(&mut Value)) {}

    /// About how many words [`each`](Self::each) has to look at.
    fn size(&self) -> usize {
        0
    }

    /// What it takes of the memory limit.
    fn bytes(&self) -> usize {
        0
    }
}

/// For a language whose routines keep nothing.
impl Support for () {}

/// What a routine can borrow of a machine all at once.
pub struct Parts<'m, S> {
    pub state: &'m mut S,
    pub host: &'m mut dyn Host,
    pub owners: &'m mut Owners,
    pub work: &'m mut Vec<Value>,
}

/// Declares `Machine`: the runtime's machine, known to have this type of [`Support`]. Only a routine is given one.
#[macro_export]
macro_rules! machine {
    ($state:ty) => {
        #[repr(transparent)]
        pub(crate) struct Machine<'a>($crate::Machine<'a>);

        impl Machine<'_> {
            #[inline]
            pub(crate) fn parts(&mut self) -> $crate::Parts<'_, $state> {
                // SAFETY: a language runs its code with its own support.
                unsafe { self.0.parts() }
            }

            #[inline]
            pub(crate) fn state(&mut self) -> &mut $state {
                self.parts().state
            }
        }

        impl<'a> std::ops::Deref for Machine<'a> {
            type Target = $crate::Machine<'a>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl std::ops::DerefMut for Machine<'_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }
    };
}
