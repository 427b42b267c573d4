//! A routine is a Rust function that native code calls, with what a compiler must know about it.

use std::fmt;
use std::hash::{Hash, Hasher};

use quartet_values::Stop;

/// What the function of a routine returns: the bits of its result.
pub type Outcome = Result<u64, Stop>;

/// What a machine word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A plain 64-bit integer.
    Word,
    /// A tagged value, which the collector must be able to find.
    Value,
    Float,
    /// Two words or two floats, side by side.
    Vector,
    /// Nothing: the type of an operation that is there for its effect.
    Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The result depends on the arguments alone, so the call may be shared, repeated or dropped.
    Pure,
    /// The call must happen once, in its place.
    Acts,
    /// The call ends the run.
    Stops,
}

pub struct Signature {
    /// No two routines of a program have the same one.
    pub name: &'static str,
    pub params: &'static [Type],
    pub result: Type,
    pub effect: Effect,
    /// Whether objects may move during the call.
    pub collects: bool,
    /// Whether it does the rare part of something that hot loops are full of. Where it is called rarely, it is
    /// worth saving every register for it.
    pub backs_hot_code: bool,
    /// Gives the address of a C function of the machine and the parameters.
    pub address: fn() -> usize,
}

#[derive(Clone, Copy)]
pub struct Routine(pub &'static Signature);

impl Routine {
    pub fn signature(self) -> &'static Signature {
        self.0
    }
}

impl PartialEq for Routine {
    fn eq(&self, other: &Routine) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Routine {}

impl Hash for Routine {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.name.hash(state);
    }
}

impl fmt::Debug for Routine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0.name)
    }
}

/// Declares a constant for each routine, and `ALL`, the table of them.
///
/// ```text
/// routines! {
///     in crate::calls;
///     REVERSE = reverse(list: Value) -> Value, Pure, collects;
/// }
/// ```
///
/// `calls::reverse` takes a [`Machine`](crate::Machine), or what [`machine!`](crate::machine) has made of one, and
/// then the list. It may rely on each argument to have its type, and on each value to be live.
#[macro_export]
macro_rules! routines {
    (@type Word) => { u64 };
    (@type Value) => { quartet_values::Value };
    (in $calls:path; $($(#[$doc:meta])* $constant:ident = $name:ident($($arg:ident: $param:ident),*) -> $result:ident,
        $effect:ident $(, $flag:ident)*;)*) => {
        use $calls as functions;

        pub static ALL: &[$crate::Routine] = &[$($constant),*];

        $($(#[$doc])* pub const $constant: $crate::Routine = {
            unsafe extern "C" fn entry(
                machine: *mut $crate::Machine,
                $($arg: $crate::routines!(@type $param)),*
            ) -> u64 {
                // SAFETY: only native code that runs on `machine` calls this, with arguments of the routine's
                // signature. The machine has the support of the language that named the routine.
                unsafe {
                    let outcome = functions::$name(&mut *machine.cast(), $($arg),*);
                    outcome.unwrap_or_else(|stop| $crate::abandon(machine, stop))
                }
            }
            static SIGNATURE: $crate::Signature = $crate::Signature {
                $($flag: true,)*
                ..$crate::Signature {
                    name: stringify!($name),
                    params: &[$($crate::Type::$param),*],
                    result: $crate::Type::$result,
                    effect: $crate::Effect::$effect,
                    collects: false,
                    backs_hot_code: false,
                    address: || entry as *const () as usize,
                }
            };
            $crate::Routine(&SIGNATURE)
        };)*
    };
}
