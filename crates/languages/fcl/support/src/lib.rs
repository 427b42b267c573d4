//! The routines that compiled FCL calls, for its lists, tables and symbols. They keep no state.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "routines work on the heap of native code")]

mod calls;

quartet_runtime::routines! {
    in crate::calls;

    /// How many pairs are met by following tails.
    LENGTH = length(list: Value) -> Word, Pure;
    /// A copy of the pairs along the tails of the first value, which ends in the second.
    APPEND = append(a: Value, b: Value) -> Value, Pure, collects;
    REVERSE = reverse(list: Value) -> Value, Pure, collects;
    IS_MEMBER = is_member(wanted: Value, list: Value) -> Word, Pure;
    /// On a list of pairs, each a key and its value.
    LOOKUP = lookup(key: Value, table: Value, otherwise: Value) -> Value, Pure;
    UPDATE = update(key: Value, value: Value, table: Value) -> Value, Pure, collects;
    /// The first pair along a table's tails whose item has the key, or else what is no pair.
    FIND = find(key: Value, table: Value) -> Value, Pure;
    /// As `UPDATE`, given what `FIND` gave, for a table whose tails nothing else can reach. So it is of the result.
    REPLACE = replace(cell: Value, key: Value, value: Value, table: Value) -> Value, Acts, collects;
    /// A copy of the pairs along the table's tails, if so many updates have paid for one, and else the table.
    ADOPT = adopt(table: Value, updates: Word) -> Value, Acts, collects;
    /// The symbol with the [joined name](quartet_values::Datum::joined_name) of a list's items.
    SYMBOL = symbol(parts: Value) -> Value, Pure;
    /// Given a place and a value: fails with it, at the program's request.
    FAIL = fail(place: Word, value: Value) -> Unit, Stops;
}
