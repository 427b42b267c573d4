//! The routines that compiled FLIC calls, for printing its result and reading files.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "routines work on the heap of native code")]

mod calls;

use quartet_flic::TextFiles;
use quartet_flic::printer::Printer;
use quartet_runtime::Support;
use quartet_values::Value;
use quartet_values::layout::WORD;

pub struct State {
    pub printer: Printer<Value>,
    pub files: TextFiles,
}

impl Support for State {
    fn each(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.printer.nodes_mut().for_each(visit);
    }

    fn size(&self) -> usize {
        2 * self.printer.depth()
    }

    fn bytes(&self) -> usize {
        4 * WORD * self.printer.depth()
    }
}

quartet_runtime::machine!(State);

quartet_runtime::routines! {
    in crate::calls;

    /// Opens the file that a lazy text names, and returns its number.
    OPEN = open(height: Word, place: Word) -> Value, Acts;
    /// Prints a lazy value as the program's output.
    /// A pair is the start of a text for the caller to write, whose end is then printed as a value.
    PRINT = print(height: Word, place: Word) -> Value, Acts;
    PUT_CHARACTER = put_character(value: Value, place: Word) -> Unit, Acts;
    /// The next characters of an open file, as a list. It ends in a suspension with the given
    /// header, which holds the file's number.
    READ_TEXT = read_text(file: Value, header: Word) -> Value, Acts, collects;
}
