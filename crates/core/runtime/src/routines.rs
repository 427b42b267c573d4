//! The routines that the compiler itself calls, for any language.

crate::routines! {
    in crate::calls;

    /// Collects, so that the nursery has room for so many words.
    MAKE_ROOM = make_room(words: Word) -> Unit, Acts, collects;
    /// Lowers the stack limit to below the given stack pointer.
    GROW_STACK = grow_stack(pointer: Word) -> Unit, Acts;
    /// Notes that a value was stored at this address, which is not in the nursery.
    REMEMBER = remember(address: Word) -> Unit, Acts;

    /// The element at a small integer, in an array that is neither a record nor computed. The array may also be 0,
    /// which has no elements.
    ELEMENT = element(array: Value, index: Value) -> Value, Acts, backs_hot_code;
    RAW_ELEMENT = raw_element(array: Value, index: Value) -> Word, Acts, backs_hot_code;
    /// Stores bits there that are no pointer, if the element has a place. Returns 0 just if it has none.
    REPLACE_ELEMENT = replace_element(array: Value, index: Value, bits: Word) -> Word, Acts, backs_hot_code;

    /// The exact integer that a word holds.
    INTEGER = integer(word: Word) -> Value, Pure, collects;
    UNSIGNED_INTEGER = unsigned_integer(word: Word) -> Value, Pure, collects;
    /// Whether any value is an integer from 0 to 2⁶⁴ - 1.
    IS_UNSIGNED = is_unsigned(value: Value) -> Word, Pure;
    /// An integer modulo 2⁶⁴.
    LOW_BITS = low_bits(value: Value) -> Word, Pure;
    /// The arithmetic routines fail at the place if an operand is no integer.
    ADD = add(a: Value, b: Value, place: Word) -> Value, Pure, collects;
    SUB = sub(a: Value, b: Value, place: Word) -> Value, Pure, collects;
    MUL = mul(a: Value, b: Value, place: Word) -> Value, Pure, collects;
    QUOT = quot(a: Value, b: Value, place: Word) -> Value, Pure, collects;
    REM = rem(a: Value, b: Value, place: Word) -> Value, Pure, collects;
    MOD = modulo(a: Value, b: Value, place: Word) -> Value, Pure, collects;
    /// The remainder of `a * b + c`, with the dividend's sign, or if floored with the divisor's.
    WIDE_REM = wide_rem(a: Word, b: Word, c: Word, divisor: Word, is_floored: Word) -> Word, Pure, backs_hot_code;
    LEADING_ZEROS = leading_zeros(word: Word) -> Word, Pure, backs_hot_code;
    /// 2¹²⁸ - 1 over the word, once that is shifted until its highest bit is set, modulo 2⁶⁴.
    RECIPROCAL = reciprocal(word: Word) -> Word, Pure, backs_hot_code;
    /// Given the number of a `Bitwise` operation and two integers.
    BITWISE = bitwise(op: Word, a: Value, b: Value) -> Value, Pure, collects;
    /// -1, 0 or 1, as the first integer is below, at or above the second.
    COMPARE = compare(a: Value, b: Value, place: Word) -> Word, Pure;
    /// Whether two values have the same structure.
    EQUAL = equal(a: Value, b: Value) -> Word, Pure;

    /// Given a place and a value: fails unless the value is an integer.
    EXPECT_INTEGER = expect_integer(place: Word, value: Value) -> Unit, Acts;
    /// Given a place and the number of a `Problem`: fails with it.
    RAISE = raise(place: Word, problem: Word) -> Unit, Stops;
    /// Fails because the suspension with this code was entered while it was under way.
    CIRCULAR = circular(code: Word) -> Unit, Stops;

    /// Given the number of a `Math` function and the bits of floats: the bits
    /// of its result.
    MATH = math(function: Word, a: Word, b: Word) -> Word, Pure;
    /// The bits of the float nearest to an integer.
    TO_FLOAT = to_float(integer: Value, place: Word) -> Word, Pure;
    /// The integer part of the float with these bits.
    TRUNCATE = truncate(bits: Word, place: Word) -> Value, Acts, collects;

    /// Puts a value on the machine's stack of work, and returns the height that it had before.
    ///
    /// A routine for lazy values works on what lies above such a height. It returns a suspension if it needs
    /// that evaluated, and is then called again.
    PUSH = push(value: Value) -> Word, Acts;
    /// Compares two lazy values: -1, 0 or 1 for their order, or 2 if they have none.
    ORDER = order(height: Word, place: Word) -> Value, Acts;
}
