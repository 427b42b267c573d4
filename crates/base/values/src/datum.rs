//! Values outside the collected heap: constants, arguments, results, and what reference engines compute with.
//!
//! A language uses those kinds that it has. Nothing here recurses, so data may nest to any depth.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use dashu_int::IBig;

#[derive(Clone, Default)]
pub enum Datum {
    Integer(IBig),
    Float(f64),
    Symbol(Rc<str>),
    Text(Rc<str>),
    #[default]
    Empty,
    Pair(Rc<Pair>),
    /// The end of a stream.
    End,
    /// A failure that travels as a value, with the place where it arose.
    Error(u64),
    /// Of a kind that only one language has, and knows what to do with.
    Own(Rc<dyn Any>),
}

pub struct Pair {
    pub head: Datum,
    pub tail: Datum,
}

impl Datum {
    pub fn integer(number: impl Into<IBig>) -> Datum {
        Datum::Integer(number.into())
    }

    pub fn symbol(name: &str) -> Datum {
        Datum::Symbol(name.into())
    }

    pub fn pair(head: Datum, tail: Datum) -> Datum {
        Datum::Pair(Rc::new(Pair { head, tail }))
    }

    pub fn list(items: impl IntoIterator<Item = Datum, IntoIter: DoubleEndedIterator>) -> Datum {
        Datum::chain(items, Datum::Empty)
    }

    /// The items in front of `end`.
    pub fn chain(
        items: impl IntoIterator<Item = Datum, IntoIter: DoubleEndedIterator>,
        end: Datum,
    ) -> Datum {
        items.into_iter().rev().fold(end, |tail, head| Datum::pair(head, tail))
    }

    pub fn as_pair(&self) -> Option<&Pair> {
        if let Datum::Pair(pair) = self { Some(pair) } else { None }
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Datum::Empty | Datum::Pair(_))
    }

    /// The heads met by following tails as far as there are pairs.
    pub fn items(&self) -> impl Iterator<Item = &Datum> {
        std::iter::successors(self.as_pair(), |pair| pair.tail.as_pair()).map(|pair| &pair.head)
    }

    /// Whether a symbol's name can hold this character without double quotes.
    pub fn is_symbol_character(character: char) -> bool {
        let ends_symbol = "()[]{},;".contains(character);
        character.is_alphanumeric() || character.is_ascii_punctuation() && !ends_symbol
    }

    /// The names of the symbols and the printed forms of the rest, one after another. `None` if that is too
    /// long for a name.
    pub fn joined_name<'a>(parts: impl IntoIterator<Item = &'a Datum>) -> Option<Rc<str>> {
        const LONGEST: usize = 1 << 20;
        let mut name = String::new();
        for part in parts {
            match part {
                Datum::Symbol(own) => name += own,
                _ => name += &part.abridged(LONGEST),
            }
            if name.len() > LONGEST {
                return None;
            }
        }
        Some(name.into())
    }

    /// The datum as it is printed, cut off with `…` after about `most` bytes.
    pub fn abridged(&self, most: usize) -> String {
        crate::abridged(self, most)
    }
}

impl PartialEq for Datum {
    fn eq(&self, other: &Datum) -> bool {
        let mut pending = Vec::new();
        let mut next = Some((self, other));
        while let Some(both) = next {
            match both {
                (Datum::Pair(a), Datum::Pair(b)) if Rc::ptr_eq(a, b) => {}
                (Datum::Pair(a), Datum::Pair(b)) => {
                    pending.extend([(&a.tail, &b.tail), (&a.head, &b.head)]);
                }
                (Datum::Integer(a), Datum::Integer(b)) if a == b => {}
                (Datum::Float(a), Datum::Float(b)) if a.to_bits() == b.to_bits() => {}
                (Datum::Symbol(a), Datum::Symbol(b)) | (Datum::Text(a), Datum::Text(b))
                    if a == b => {}
                (Datum::Error(a), Datum::Error(b)) if a == b => {}
                (Datum::Own(a), Datum::Own(b)) if Rc::ptr_eq(a, b) => {}
                (Datum::Empty, Datum::Empty) | (Datum::End, Datum::End) => {}
                _ => return false,
            }
            next = pending.pop();
        }
        true
    }
}

impl Eq for Datum {}

impl Drop for Pair {
    fn drop(&mut self) {
        /// Takes out the children that would be dropped along with `pair`.
        fn detach(pair: &mut Pair, orphans: &mut Vec<Rc<Pair>>) {
            for field in [&mut pair.tail, &mut pair.head] {
                if let Datum::Pair(child) = std::mem::take(field)
                    && Rc::strong_count(&child) == 1
                {
                    orphans.push(child);
                }
            }
        }
        let mut orphans = Vec::new();
        detach(self, &mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            if let Some(pair) = Rc::get_mut(&mut orphan) {
                detach(pair, &mut orphans);
            }
        }
    }
}

/// As Lisp writes data.
impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // For each list that is open, the part still to write.
        let mut rests: Vec<&Datum> = Vec::new();
        let mut next = self;
        loop {
            match next {
                Datum::Pair(pair) => {
                    f.write_str("(")?;
                    rests.push(&pair.tail);
                    next = &pair.head;
                    continue;
                }
                Datum::Integer(number) => write!(f, "{number}")?,
                Datum::Symbol(name) => write_symbol(f, name)?,
                Datum::Empty => f.write_str("()")?,
                Datum::Float(number) => write!(f, "{number:?}")?,
                Datum::Text(text) => write!(f, "{text:?}")?,
                Datum::End => f.write_str("#end")?,
                Datum::Error(_) => f.write_str("#error")?,
                Datum::Own(_) => f.write_str("#own")?,
            }
            next = loop {
                match rests.pop() {
                    None => return Ok(()),
                    Some(Datum::Empty) => f.write_str(")")?,
                    Some(Datum::Pair(pair)) => {
                        f.write_str(" ")?;
                        rests.push(&pair.tail);
                        break &pair.head;
                    }
                    Some(end) => {
                        f.write_str(" . ")?;
                        rests.push(&Datum::Empty);
                        break end;
                    }
                }
            };
        }
    }
}

impl fmt::Debug for Datum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Writes the name bare if it would read back as this symbol, and else in double quotes. The
/// alternate form reads back where `//` starts a comment, too.
fn write_symbol(f: &mut fmt::Formatter, name: &str) -> fmt::Result {
    let means_more = matches!(name, "" | "." | "#t" | "#f")
        || name.starts_with(['\'', '"'])
        || crate::integer::is_decimal(name)
        || f.alternate() && name.starts_with("//");
    if name.chars().all(Datum::is_symbol_character) && !means_more {
        return f.write_str(name);
    }
    write!(f, "\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_lists_pairs_and_odd_symbols() {
        let inner = Datum::list([Datum::symbol("a b"), Datum::symbol("12"), Datum::Empty]);
        let datum = Datum::chain([Datum::integer(-1), inner], Datum::symbol("z"));
        assert_eq!(datum.to_string(), r#"(-1 ("a b" "12" ()) . z)"#);
        assert_eq!(datum.abridged(3), "(-1…");
    }

    #[test]
    fn depth_needs_no_stack() {
        let nest = || (0..500_000).fold(Datum::Empty, |inner, _| Datum::list([inner]));
        assert!(nest() == nest());
        assert_eq!(nest().to_string().len(), 1_000_002);
        let shared = (0..500_000).fold(Datum::Empty, |inner, _| Datum::pair(inner.clone(), inner));
        assert!(shared == shared.clone());
    }
}
