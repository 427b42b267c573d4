//! Lays out bracketed text: on one line where it fits, and else with its parts on lines of their own.

use quartet_source::nesting::deeper;

const WIDTH: usize = 100;
const DEEPEST_INDENT: usize = 60;

#[derive(Default)]
pub struct Doc {
    /// Written directly before the parts.
    opening: String,
    parts: Vec<Doc>,
    /// How many parts stay on the first line.
    kept: usize,
    is_bracketed: bool,
    /// Of the whole on one line.
    width: usize,
}

impl Doc {
    pub fn word(text: impl Into<String>) -> Doc {
        let opening: String = text.into();
        let width = opening.chars().count();
        Doc { opening, parts: Vec::new(), kept: 0, is_bracketed: false, width }
    }

    /// Parts with spaces between them, and no brackets.
    pub fn row(kept: usize, parts: Vec<Doc>) -> Doc {
        let width = parts.iter().map(|part| part.width + 1).sum::<usize>().saturating_sub(1);
        Doc { opening: String::new(), parts, kept, is_bracketed: false, width }
    }

    pub fn list(kept: usize, parts: Vec<Doc>) -> Doc {
        let mut doc = Doc::row(kept, parts);
        doc.is_bracketed = true;
        doc.width += 2;
        doc
    }

    /// With an annotation before it.
    pub fn after(mut self, annotation: &str) -> Doc {
        self.opening = format!("{annotation} {}", self.opening);
        self.width += annotation.chars().count() + 1;
        self
    }

    /// Without its outer brackets, where they are not needed.
    pub fn bare(mut self) -> Doc {
        if self.is_bracketed && self.opening.is_empty() {
            self.is_bracketed = false;
            self.width -= 2;
        }
        self
    }

    pub fn on_one_line(&self) -> String {
        let mut out = Lines { text: String::new(), start: 0, width: usize::MAX };
        self.write(&mut out, 0);
        out.text
    }

    pub fn laid_out(&self) -> String {
        let mut out = Lines { text: String::new(), start: 0, width: WIDTH };
        self.write(&mut out, 2);
        out.text
    }

    fn write(&self, out: &mut Lines, indent: usize) {
        let fits = out.text.len() - out.start + self.width <= out.width;
        out.text.push_str(&self.opening);
        out.text.extend(self.is_bracketed.then_some('('));
        for (index, part) in self.parts.iter().enumerate() {
            let is_on_new_line = !fits && index >= self.kept.max(1);
            if is_on_new_line {
                out.text.push('\n');
                out.start = out.text.len();
                out.text.extend(std::iter::repeat_n(' ', indent.min(DEEPEST_INDENT)));
            } else if index > 0 {
                out.text.push(' ');
            }
            let is_last = index + 1 == self.parts.len();
            let inner = if is_on_new_line || !is_last { indent + 2 } else { indent };
            deeper(|| part.write(out, inner));
        }
        out.text.extend(self.is_bracketed.then_some(')'));
    }
}

struct Lines {
    text: String,
    /// Of the last line.
    start: usize,
    width: usize,
}

impl Drop for Doc {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            deeper(|| self.parts.clear());
        }
    }
}
