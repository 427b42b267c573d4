//! The routines that native code calls, with what a compiler must know about each.

/// What a machine word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A plain 64-bit integer.
    Word,
    /// A tagged [`Value`](crate::Value), which the collector must be able to find.
    Value,
    Float,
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
    pub name: &'static str,
    pub params: &'static [Type],
    pub result: Type,
    pub effect: Effect,
    /// Whether objects may move during the call.
    pub collects: bool,
}

macro_rules! word {
    (Word) => {
        u64
    };
    (Value) => {
        crate::Value
    };
}

/// Declares [`Routine`] and its table in one place.
macro_rules! routines {
    ($($(#[$doc:meta])* $variant:ident = $name:ident($($arg:ident: $param:ident),*) -> $result:ident,
        $effect:ident, collects: $collects:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine {
            $($(#[$doc])* $variant,)*
        }

        impl Routine {
            pub(crate) const COUNT: usize = [$(Routine::$variant),*].len();


            pub fn signature(self) -> Signature {
                match self {
                    $(Routine::$variant => Signature {
                        name: stringify!($name),
                        params: &[$(Type::$param),*],
                        result: Type::$result,
                        effect: Effect::$effect,
                        collects: $collects,
                    },)*
                }
            }

            /// The address of each routine. It is a C function of the machine and its parameters.
            pub(crate) fn addresses() -> [usize; Routine::COUNT] {
                [$({
                    unsafe extern "C" fn entry(machine: *mut crate::Machine, $($arg: word!($param)),*) -> u64 {
                        // SAFETY: only native code that runs on `machine` calls this, with
                        // arguments of the routine's signature.
                        unsafe {
                            let outcome = crate::calls::$name(&mut *machine, $($arg),*);
                            outcome.unwrap_or_else(|stop| crate::machine::abandon(machine, stop))
                        }
                    }
                    entry as *const () as usize
                }),*]
            }
        }
    };
}

routines! {
    /// Collects, so that the nursery has room for so many words.
    MakeRoom = make_room(words: Word) -> Unit, Acts, collects: true;
    /// Lowers the stack limit to below the given stack pointer.
    GrowStack = grow_stack(pointer: Word) -> Unit, Acts, collects: false;
    /// Notes that a value was stored at this address, which is not in the nursery.
    Remember = remember(address: Word) -> Unit, Acts, collects: false;

    /// The exact integer that a word holds.
    Integer = integer(word: Word) -> Value, Pure, collects: true;
    /// The arithmetic routines fail at the place if an operand is no integer.
    Add = add(a: Value, b: Value, place: Word) -> Value, Pure, collects: true;
    Sub = sub(a: Value, b: Value, place: Word) -> Value, Pure, collects: true;
    Mul = mul(a: Value, b: Value, place: Word) -> Value, Pure, collects: true;
    Quot = quot(a: Value, b: Value, place: Word) -> Value, Pure, collects: true;
    Rem = rem(a: Value, b: Value, place: Word) -> Value, Pure, collects: true;
    Mod = modulo(a: Value, b: Value, place: Word) -> Value, Pure, collects: true;
    /// The remainder of `a * b + c`, with the dividend's sign, or if floored with the divisor's.
    WideRem = wide_rem(a: Word, b: Word, c: Word, divisor: Word, is_floored: Word) -> Word, Pure, collects: false;
    /// Given the number of a [`Bitwise`](crate::integer::Bitwise) operation and two integers.
    Bitwise = bitwise(op: Word, a: Value, b: Value) -> Value, Pure, collects: true;
    /// -1, 0 or 1, as the first integer is below, at or above the second.
    Compare = compare(a: Value, b: Value, place: Word) -> Word, Pure, collects: false;
    /// Whether two values have the same structure.
    Equal = equal(a: Value, b: Value) -> Word, Pure, collects: false;

    /// How many pairs are met by following tails.
    Length = length(list: Value) -> Word, Pure, collects: false;
    /// A copy of the pairs along the tails of the first value, which ends in the second.
    Append = append(a: Value, b: Value) -> Value, Pure, collects: true;
    Reverse = reverse(list: Value) -> Value, Pure, collects: true;
    IsMember = is_member(wanted: Value, list: Value) -> Word, Pure, collects: false;
    /// On a list of pairs, each a key and its value.
    Lookup = lookup(key: Value, table: Value, otherwise: Value) -> Value, Pure, collects: false;
    Update = update(key: Value, value: Value, table: Value) -> Value, Pure, collects: true;
    /// The symbol with the [joined name](crate::Datum::joined_name) of a list's items.
    Symbol = symbol(parts: Value) -> Value, Pure, collects: false;

    /// Given an index, a reader and its new cursor: that element of the input if it is at hand and
    /// small, and else the empty list.
    Peek = peek(index: Word, reader: Word, cursor: Word) -> Value, Acts, collects: false;
    /// The element of the input at an index, or the empty list if it is missing or no integer.
    Read = read(index: Word) -> Value, Acts, collects: true;
    /// Given a reader and an index: moves the reader's cursor there.
    Advance = advance(reader: Word, cursor: Word) -> Unit, Acts, collects: false;

    /// Given a place and a value: fails unless the value is an integer.
    ExpectInteger = expect_integer(place: Word, value: Value) -> Unit, Acts, collects: false;
    /// Given a place and a value: fails with it, at the program's request.
    Fail = fail(place: Word, value: Value) -> Unit, Stops, collects: false;
    /// Given a place and the index of an element of the input: fails for want of it. An index of -1
    /// means a division by zero instead.
    Undefined = undefined(place: Word, index: Word) -> Unit, Stops, collects: false;
    /// Given a place and the number of a [`Problem`](crate::Problem): fails with it.
    Raise = raise(place: Word, problem: Word) -> Unit, Stops, collects: false;
    /// Fails because the suspension with this code was entered while it was under way.
    Circular = circular(code: Word) -> Unit, Stops, collects: false;

    /// Given the number of a [`Math`](crate::float::Math) function and the bits of floats: the bits
    /// of its result.
    Math = math(function: Word, a: Word, b: Word) -> Word, Pure, collects: false;
    /// The bits of the float nearest to an integer.
    ToFloat = to_float(integer: Value, place: Word) -> Word, Pure, collects: false;
    /// The integer part of the float with these bits.
    Truncate = truncate(bits: Word, place: Word) -> Value, Acts, collects: true;

    /// Puts a value on the machine's stack of work, and returns the height that it had before.
    ///
    /// The next three routines work on what lies above such a height. Each returns a suspension if
    /// it needs that evaluated, and is then called again.
    Push = push(value: Value) -> Word, Acts, collects: false;
    /// Compares two lazy values: -1, 0 or 1 for their order, or 2 if they have none.
    Order = order(height: Word, place: Word) -> Value, Acts, collects: false;
    /// Opens the file that a lazy text names, and returns its number.
    Open = open(height: Word, place: Word) -> Value, Acts, collects: false;
    /// Prints a lazy value as the program's output.
    /// A pair is the start of a text for the caller to write, whose end is then printed as a value.
    Print = print(height: Word, place: Word) -> Value, Acts, collects: false;
    PutCharacter = put_character(value: Value, place: Word) -> Unit, Acts, collects: false;
    /// The next characters of an open file, as a list. It ends in a suspension with the given
    /// header, which holds the file's number.
    ReadText = read_text(file: Value, header: Word) -> Value, Acts, collects: true;

    /// Given the number of an [`Operator`](crate::dynamic::Operator): its result on any two values.
    /// This and the rest take values as [`dynamic::layout`](crate::dynamic::layout) has them.
    Operate = operate(operator: Word, a: Value, b: Value, place: Word) -> Value, Acts, collects: true;
    /// An array of zeros, which is dense up to the length.
    NewArray = new_array(flavour: Word, length: Word) -> Value, Acts, collects: true;
    /// A string with the codes that a structure holds.
    NewString = new_string(codes: Value) -> Value, Acts, collects: true;
    /// A plain array with the dense elements of another.
    CopyArray = copy_array(array: Value) -> Value, Acts, collects: true;
    /// `&base[index]`.
    Locate = locate(base: Value, index: Value, place: Word) -> Value, Acts, collects: true;
    /// `base[index]`, or a pair of a lambda and the index to which the caller must apply it.
    Fetch = fetch(base: Value, index: Value, environment: Value, place: Word) -> Value, Acts, collects: true;
    /// `base[index] = value`, which is undone on the way back to any open choice.
    Assign = assign(base: Value, index: Value, value: Value, environment: Value, place: Word) -> Unit, Acts, collects: true;
    /// Notes that a pointer was stored in the dense part of an array that is not in the nursery.
    Stored = stored(array: Value, index: Word, value: Value) -> Unit, Acts, collects: true;
    /// Puts the value in so many elements from an index on, given the address of element 0. It does not tell the collector.
    Fill = fill_elements(data: Word, start: Word, count: Word, value: Value) -> Unit, Acts, collects: false;
    /// The number of the channel that a value names.
    Channel = channel(name: Value, place: Word) -> Word, Acts, collects: false;
    /// Returns whether the writer must now be held.
    Send = send(channel: Word, value: Value, place: Word) -> Word, Acts, collects: true;
    CanReceive = can_receive(channel: Word) -> Word, Acts, collects: false;
    Receive = receive(channel: Word, place: Word) -> Value, Acts, collects: true;
    /// Whether no component is under way.
    IsAlone = is_alone() -> Word, Acts, collects: false;
    /// Given the number of a [`Reason`](crate::dynamic::Reason): takes a frame, and returns the one
    /// to go on with, or 0 if the run is over.
    HandOver = hand_over(reason: Word, channel: Word, place: Word, frame: Value) -> Value, Acts, collects: true;

    /// Given the number of a [`Primitive`](crate::streams::Primitive): its result. This and the rest
    /// take values as [`streams::layout`](crate::streams::layout) has them.
    Primitive = primitive(primitive: Word, a: Value, b: Value, c: Value, place: Word) -> Value, Pure, collects: true;
    /// The same if that takes little time and room, and else [`UNBOXED`](crate::streams::layout::UNBOXED).
    Quickly = quickly(primitive: Word, a: Value, b: Value, c: Value, place: Word) -> Value, Pure, collects: true;
    /// Whether the operand at this position settles the primitive's result.
    Decides = decides(primitive: Word, position: Word, value: Value) -> Word, Pure, collects: false;
    /// The next value of an input, or of a command's output.
    NextValue = next_value(reader: Word) -> Value, Acts, collects: true;
    /// Given a reader, and the cell of its latest value: that list, with the short integers and characters
    /// that have arrived since put in after the first.
    ReadOn = read_on(reader: Word, cell: Value) -> Value, Acts, collects: true;
    /// Given an index of the only input, a loop's reader and its new cursor: fills that reader's lane with
    /// the elements from there on, and returns how many. One that is an object stands there as
    /// [`UNBOXED`](crate::streams::layout::UNBOXED).
    FillLane = fill_lane(index: Word, reader: Word, cursor: Word) -> Word, Acts, collects: false;
    /// The address of a reader's lane, or for -1 that of the [output](crate::outbox).
    Lane = lane(reader: Word) -> Word, Pure, collects: false;
    /// An element of the only input.
    ReadValue = read_value(index: Word) -> Value, Acts, collects: true;
    /// Writes the output's lane, and then an element. Returns 0 if no more are wanted, and else 2n + 1, where
    /// the lane has room for n integers, or for -n characters.
    Emit = emit(value: Value) -> Word, Acts, collects: false;
    /// The number of the reader of a new command's output, or else `eod` or `error`.
    StartCommand = start_command(command: Value, options: Value, place: Word) -> Value, Acts, collects: false;
    /// Whether the command must be fed before its output is read.
    IsHungry = is_hungry(reader: Word) -> Word, Acts, collects: false;
    Feed = feed(reader: Word, value: Value) -> Unit, Acts, collects: false;
}

impl Routine {
    /// Whether it does the rare part of something that hot loops are full of. Where it is called
    /// rarely, it is worth saving every register for it.
    pub fn backs_hot_code(self) -> bool {
        matches!(
            self,
            Routine::Operate
                | Routine::Locate
                | Routine::Fetch
                | Routine::Assign
                | Routine::Stored
                | Routine::Primitive
                | Routine::Decides
                | Routine::ReadValue
        )
    }
}
