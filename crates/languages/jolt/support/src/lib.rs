//! The routines that compiled JOLT calls: mixed arithmetic, pointers, channels and backtracking. Its values look as
//! [`layout`] says.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "routines work on the heap of native code")]

mod arrays;
mod calls;
pub mod lanes;
pub mod layout;
mod pointers;
mod state;
pub mod trail;

pub use state::{Reason, State};

quartet_runtime::machine!(State);

quartet_runtime::routines! {
    in crate::calls;

    /// Given the number of an `Operator`: its result on any two values.
    OPERATE = operate(operator: Word, a: Value, b: Value, place: Word) -> Value, Acts, collects, backs_hot_code;
    /// Given the number of a `Function`: its result on any two values, of which it may ignore the second.
    FUNCTION = function(function: Word, a: Value, b: Value, place: Word) -> Value, Acts, collects, backs_hot_code;
    /// An array of zeros, which is dense up to the length.
    NEW_ARRAY = new_array(flavour: Word, length: Word) -> Value, Acts, collects;
    /// A string with the codes that a structure holds.
    NEW_STRING = new_string(codes: Value) -> Value, Acts, collects;
    /// A number as it is, a string for its codes, or a new array for one that is omitted.
    ARGUMENT = argument(given: Value) -> Value, Acts, collects;
    /// A plain array with the dense elements of another.
    COPY_ARRAY = copy_array(array: Value) -> Value, Acts, collects;
    /// `&base[index]`.
    LOCATE = locate(base: Value, index: Value, place: Word) -> Value, Acts, collects, backs_hot_code;
    /// `base[index]`, or a pair of a lambda and the index to which the caller must apply it.
    FETCH = fetch(base: Value, index: Value, environment: Value, place: Word) -> Value, Acts, collects, backs_hot_code;
    /// `base[index] = value`, which is undone on the way back to any open choice.
    ASSIGN = assign(base: Value, index: Value, value: Value, environment: Value, place: Word) -> Unit, Acts, collects, backs_hot_code;
    /// Notes that a pointer was stored in the dense part of an array that is not in the nursery.
    STORED = stored(array: Value, index: Word, value: Value) -> Unit, Acts, collects, backs_hot_code;

    /// The address of the [`trail`], which lasts the whole run.
    TRAIL = trail() -> Word, Acts;
    /// Undoes the assignments since the trail had this length.
    UNDO = undo(length: Word) -> Unit, Acts;
    /// Fails unless something has been printed.
    EXPECT_SOLUTION = expect_solution() -> Unit, Acts;

    /// The number of the channel that a value names.
    CHANNEL = channel(name: Value, place: Word) -> Word, Acts;
    /// The address of the [`lanes`], which lasts the whole run.
    LANES = lanes() -> Word, Acts;
    /// Returns whether the writer must now be held.
    SEND = send(channel: Word, value: Value, place: Word) -> Word, Acts, collects, backs_hot_code;
    /// The value that was waited for, or the channel's first, or else what is of the class of pairs, as no value is.
    TAKE = take(channel: Word) -> Value, Acts, backs_hot_code;
    /// The next number of standard input.
    INPUT = input(place: Word) -> Value, Acts, collects;
    /// Whether no component is under way.
    IS_ALONE = is_alone() -> Word, Acts;
    /// Given the number of a `Reason`: takes a frame, and returns the one to go on with.
    HAND_OVER = hand_over(reason: Word, channel: Word, place: Word, frame: Value) -> Value, Acts, collects;
}
