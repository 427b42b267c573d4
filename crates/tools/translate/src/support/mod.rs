//! The functions that translated programs call. Each program gets just those that it needs.
//!
//! A library is a series of paragraphs, each of which defines one name.

use quartet_fcl::article::Names;
use rustc_hash::FxHashSet;

pub struct Library {
    text: &'static str,
    /// Of the words that a piece of code uses. The first word of a paragraph that is not a keyword is its name.
    words: fn(&str) -> Vec<&str>,
}

pub const C: Library = Library { text: include_str!("integers.c"), words: c_words };
pub const FLIC_DATA: Library = Library { text: include_str!("data.flic"), words: flic_words };
pub const FLIC_STREAMS: Library = Library { text: include_str!("streams.flic"), words: flic_words };

/// The primitives that a FLIC translation may use, and `MAIN`. The libraries' own names start with `$`.
const FLIC_RESERVED: &str =
    "ABORT AND CASE CONS FALSE HEAD IF INPUT INT_ MAIN NIL NOT OR PACK SEL SEQ TAG TAIL TRUE _";

impl Library {
    fn paragraphs(&self) -> impl DoubleEndedIterator<Item = (&'static str, Vec<&'static str>)> {
        let texts: Vec<_> = self.text.trim_end().split("\n\n").collect();
        texts.into_iter().map(|text| (text, (self.words)(text)))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.paragraphs().map(|(_, words)| words[0])
    }

    /// What the program needs, with a blank line after each paragraph. One uses only those before it.
    pub fn for_program(&self, program: &str) -> String {
        let mut used: FxHashSet<&str> = (self.words)(program).into_iter().collect();
        let needed = self.paragraphs().rev().filter_map(|(text, words)| {
            used.contains(words[0]).then(|| used.extend(words)).map(|()| format!("{text}\n\n"))
        });
        needed.collect::<Vec<_>>().into_iter().rev().collect()
    }

    /// A whole file of FLIC: a comment, the program, and what that needs.
    pub fn flic_file(&self, about: &str, program: &str) -> String {
        let text = format!("{{ {about} }}\n\n{program}\n{}", self.for_program(program));
        format!("{}\n", text.trim_end())
    }
}

pub fn flic_names() -> Names {
    Names::besides(FLIC_RESERVED.split(' '))
}

fn flic_words(text: &str) -> Vec<&str> {
    text.split([' ', '\n', '(', ')']).filter(|word| word.starts_with('$')).collect()
}

/// Outside comments and strings. No string that is written here holds a quote.
fn c_words(text: &str) -> Vec<&str> {
    const KEYWORDS: [&str; 8] = ["", "static", "const", "char", "int", "int64_t", "void", "struct"];
    let code = text.split("/*").enumerate().map(|(place, part)| {
        if place == 0 { part } else { part.split_once("*/").map_or("", |(_, code)| code) }
    });
    let words = code
        .flat_map(|code| code.split('"').step_by(2))
        .flat_map(|code| code.split(|next: char| !next.is_ascii_alphanumeric() && next != '_'));
    words.filter(|word| !KEYWORDS.contains(word)).collect()
}
