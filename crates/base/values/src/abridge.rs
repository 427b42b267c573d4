//! Text that is cut to fit, without the rest of it being written.

use std::fmt::{self, Display, Write};

/// The text, cut off with `…` after about `most` bytes.
pub fn abridged(text: &dyn Display, most: usize) -> String {
    let mut cut = Cut { text: String::new(), most };
    if write!(cut, "{text}").is_ok() { cut.text } else { cut.text + "…" }
}

struct Cut {
    text: String,
    most: usize,
}

impl Write for Cut {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = text.floor_char_boundary(self.most - self.text.len());
        self.text.push_str(&text[..room]);
        if room < text.len() { Err(fmt::Error) } else { Ok(()) }
    }
}
