//! Standard input and output: numbers come in, and values go out a line each.

use std::fmt::Write;

use quartet_values::{Fault, Host, Input, Key, Stop};
use rustc_hash::FxHashSet;

use crate::{Mistake, Number};

/// What a value is, as far as printing goes.
pub enum Look<V> {
    Number(Number),
    Text(String),
    /// The identity of a brace value, and its components.
    Braces(usize, Vec<V>),
    Pointer,
}

impl<V> Look<V> {
    /// The text that these codes spell before their first 0. `None` stands for a pointer.
    pub fn text(codes: impl Iterator<Item = Option<Number>>) -> Result<Look<V>, Mistake> {
        let characters = codes.take_while(|code| !code.as_ref().is_some_and(Number::is_zero));
        let character = |code| match code {
            Some(Number::Integer(code)) => char::from_u32(u32::try_from(&code).ok()?),
            _ => None,
        };
        let text: Option<String> = characters.map(character).collect();
        text.map(Look::Text).ok_or(Mistake::NotACharacter)
    }

    /// The name of the channel that it stands for.
    pub fn channel(self) -> Result<Key, Mistake> {
        match self {
            Look::Number(number) => Some(number.key()).filter(|key| !key.is_unequal()),
            Look::Text(text) => Some(Key::text(&text)),
            Look::Braces(..) | Look::Pointer => None,
        }
        .ok_or(Mistake::NotAChannel)
    }
}

/// Failures have the place 0.
pub struct Ports {
    numbers_read: u64,
    lines_written: usize,
    take: Option<usize>,
    max_memory: usize,
    line: String,
}

impl Ports {
    /// The run is to stop once it has written `take` lines.
    pub fn new(take: Option<usize>, max_memory: usize) -> Ports {
        Ports { numbers_read: 0, lines_written: 0, take, max_memory, line: String::new() }
    }

    pub fn has_written(&self) -> bool {
        self.lines_written > 0
    }

    pub fn read(&mut self, input: &mut Input, host: &mut dyn Host) -> Result<Number, Stop> {
        let index = self.numbers_read;
        self.numbers_read += 1;
        input.advance(0, index);
        if input.must_wait_for(index) {
            host.flush()?;
        }
        if let Some(integer) = input.element(index)? {
            return Ok(Number::Integer(integer));
        }
        let mistake = match input.fault(index) {
            Fault::InputNotAnInteger { text, .. } => {
                let text = text.unwrap_or_default();
                match Number::signed(&text) {
                    Some(number) => return Ok(number),
                    None => Mistake::InputNotANumber(text),
                }
            }
            Fault::InputUnreadable { cause, .. } => Mistake::InputUnreadable(cause),
            _ => Mistake::InputEnded,
        };
        Err(mistake.at(0))
    }

    /// Writes the whole line, or none of it.
    pub fn write<V>(
        &mut self,
        value: V,
        look: impl Fn(&V) -> Result<Look<V>, Mistake>,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        self.line.clear();
        // The brace values that are open, each with the components that are still to come.
        let mut open: Vec<(usize, std::vec::IntoIter<V>)> = Vec::new();
        let mut enclosing = FxHashSet::default();
        let mut next = Some(value);
        while let Some(value) = next.take() {
            match look(&value).map_err(|mistake| mistake.at(0))? {
                Look::Number(number) => _ = write!(self.line, "{number}"),
                Look::Text(text) => self.line += &text,
                Look::Braces(identity, components) if enclosing.insert(identity) => {
                    self.line.push('{');
                    next = open.push_mut((identity, components.into_iter())).1.next();
                }
                Look::Braces(..) | Look::Pointer => self.line += "<pointer>",
            }
            while let (None, Some((identity, rest))) = (&next, open.last_mut()) {
                next = rest.next();
                self.line += if next.is_some() { "; " } else { "}" };
                if next.is_none() {
                    enclosing.remove(identity);
                    open.pop();
                }
            }
            if self.line.len() > self.max_memory / 4 {
                return Err(Stop::OutOfMemory);
            }
        }
        self.line.push('\n');
        host.write(&self.line)?;
        self.lines_written += 1;
        if self.take == Some(self.lines_written) { Err(Stop::Output(None)) } else { Ok(()) }
    }
}
