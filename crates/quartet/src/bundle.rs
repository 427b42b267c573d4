//! An executable that `quartet build` has made: a copy of this one, followed by the program's files, the
//! words of a `run` command, their length, and a mark. It compiles the program each time that it starts.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

const MARK: [u8; 8] = *b"\0QUARTET";

#[derive(Serialize, Deserialize)]
pub struct Bundle {
    /// The text for each path.
    pub files: BTreeMap<String, String>,
    /// The options, and the program's file.
    pub words: Vec<String>,
}

/// The one that this process was started from.
pub static OWN: LazyLock<Option<Bundle>> = LazyLock::new(|| {
    let file = own_file().ok()?;
    let end = file.metadata().ok()?.len().checked_sub(16)?;
    let mut last = [0; 16];
    file.read_exact_at(&mut last, end).ok().filter(|()| last.ends_with(&MARK))?;
    let start = end.checked_sub(word(&last, 0, 8)? as u64)?;
    let mut bytes = vec![0; (end - start) as usize];
    file.read_exact_at(&mut bytes, start).ok()?;
    serde_json::from_slice(&bytes).ok()
});

fn own_file() -> io::Result<File> {
    File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))
}

impl Bundle {
    pub fn to_executable(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let own = serde_json::to_vec(self)?;
        io::Read::read_to_end(&mut own_file()?, &mut bytes)?;
        strip(&mut bytes);
        bytes.extend([&own[..], &(own.len() as u64).to_le_bytes(), &MARK].concat());
        Ok(bytes)
    }
}

/// A little-endian number.
fn word(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    Some(bytes.get(at..at + length)?.iter().rfold(0, |word, &byte| word << 8 | usize::from(byte)))
}

/// Cuts a 64-bit ELF file off after its last segment. What follows is only for debuggers.
fn strip(bytes: &mut Vec<u8>) -> Option<()> {
    bytes.starts_with(b"\x7FELF\x02\x01").then_some(())?;
    let table = word(bytes, 0x20, 8)?;
    let size = word(bytes, 0x36, 2)?;
    let count = word(bytes, 0x38, 2)?;
    let mut end = table + count * size;
    for header in (0..count).map(|segment| table + segment * size) {
        end = end.max(word(bytes, header + 0x08, 8)? + word(bytes, header + 0x20, 8)?);
    }
    bytes.truncate(end);
    // The place, the number and the names of the sections.
    [0x28..0x30, 0x3C..0x40].into_iter().for_each(|field| bytes[field].fill(0));
    Some(())
}
