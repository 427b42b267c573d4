//! Writes a file whole, or not at all.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use quartet_driver::source::Diagnostic;

use crate::console::{self, give_up, refuse};
use crate::exit::Outcome;
use crate::load::folder_of;

/// What a new file's permissions are, before the user's mask.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Text = 0o666,
    Executable = 0o777,
}

/// Held while a temporary file exists.
pub fn lock() -> MutexGuard<'static, ()> {
    static SAVING: Mutex<()> = Mutex::new(());
    SAVING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Refuses to write something else over a file that the program was read from.
pub fn spare(path: Option<&Path>, sources: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Outcome {
    let identity = |path: &Path| {
        fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|data| (data.dev(), data.ino()))
    };
    let Some((path, own)) = path.zip(path.and_then(identity)) else { return Ok(()) };
    if sources.into_iter().any(|source| identity(Path::new(&source)) == Some(own)) {
        let error = Diagnostic::error(format!("`{}` is the program itself", path.display()));
        return Err(refuse(error.help("give `-o` another name")));
    }
    Ok(())
}

/// To standard output if there is no path, or it is `-`.
pub fn text(path: Option<&Path>, text: &str) -> Outcome {
    path.filter(|&path| path != "-")
        .map_or_else(|| console::print(text), |path| file(path, text.as_bytes(), Mode::Text))
}

pub fn file(path: &Path, bytes: &[u8], mode: Mode) -> Outcome {
    replace(path, bytes, mode).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split(" at path ").next().unwrap_or_default();
        give_up(Diagnostic::error(format!("cannot write `{}`: {cause}", path.display())))
    })
}

/// A link is followed, and a device is written to as it is.
fn replace(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or(path.to_owned());
    let _saving = lock();
    let mut file = tempfile::Builder::new()
        .prefix(".quartet")
        .permissions(Permissions::from_mode(mode as u32))
        .tempfile_in(folder_of(&path))?;
    file.write_all(bytes)?;
    if let Some(old) = old.filter(|_| mode == Mode::Text) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
