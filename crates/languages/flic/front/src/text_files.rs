//! Files that a program reads as characters, a piece at a time.

use std::rc::Rc;

use quartet_source::decoding::TextReader;
use quartet_values::{Fault, Host, Outside, Stop};

/// The open files, by number.
pub struct TextFiles {
    outside: Rc<dyn Outside>,
    files: Vec<Option<File>>,
    /// The numbers of the files that have ended.
    unused: Vec<usize>,
}

struct File {
    name: String,
    place: u64,
    characters: TextReader<'static>,
    /// Decoded, and given out up to `given`.
    text: String,
    given: usize,
}

fn unreadable(name: &str, error: &std::io::Error, place: u64) -> Stop {
    Fault::FileUnreadable { name: name.to_owned(), cause: error.to_string() }.at(place)
}

impl TextFiles {
    pub fn new(outside: Rc<dyn Outside>) -> TextFiles {
        TextFiles { outside, files: Vec::new(), unused: Vec::new() }
    }

    /// Returns the file's number. Failures, now or later, are at `place`.
    pub fn open(&mut self, name: String, place: u64) -> Result<usize, Stop> {
        let characters = TextReader::new(match &*name {
            "stdin" | "-" => self.outside.stdin(),
            path => self.outside.open(path).map_err(|error| unreadable(path, &error, place))?,
        });
        let number = self.unused.pop().unwrap_or(self.files.len());
        self.files.resize_with(self.files.len().max(number + 1), || None);
        self.files[number] = Some(File { name, place, characters, text: String::new(), given: 0 });
        Ok(number)
    }

    /// The next characters, about `most` at most. They are none at the end, which closes the file.
    pub fn read(&mut self, number: usize, most: usize, host: &mut dyn Host) -> Result<&str, Stop> {
        let Some(file) = &mut self.files[number] else { return Ok("") };
        if !file.fill(host)? {
            self.files[number] = None;
            self.unused.push(number);
        }
        Ok(self.files[number].as_mut().map_or("", |file| {
            let start = file.given;
            file.given = file.text.ceil_char_boundary(start + most);
            &file.text[start..file.given]
        }))
    }
}

impl File {
    /// Returns whether there is more to give.
    fn fill(&mut self, host: &mut dyn Host) -> Result<bool, Stop> {
        while self.given == self.text.len() {
            host.flush()?;
            self.text.clear();
            self.given = 0;
            let read = self.characters.read_into(&mut self.text);
            if !read.map_err(|error| unreadable(&self.name, &error, self.place))? {
                return Ok(!self.text.is_empty());
            }
        }
        Ok(true)
    }
}
