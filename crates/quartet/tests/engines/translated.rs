//! Runs the text that `translate` has written.

use std::io::Write;
use std::process::{Command, Stdio};

use quartet::{Language, Program, Run};

/// What it prints, or `None` if it fails.
pub type Runner = Box<dyn FnMut(&[String], &str) -> Option<String>>;

pub fn by_quartet(language: Language, text: &str) -> Runner {
    let mut program =
        Program::new(language, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    Box::new(move |arguments, input| {
        let run = Run::new().arguments(arguments).input(std::io::Cursor::new(input.to_owned()));
        program.run(run.max_memory(256 << 20)).ok().map(|outcome| outcome.output().to_owned())
    })
}

/// What a C program is taken to print where a number outgrows 64 bits.
pub const OUTGROWN: &str = "outgrown";

/// Rust links with `cc`, so there is one.
pub fn by_cc(text: &str) -> Runner {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.c"), text).unwrap();
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Werror", "-ftrapv", "a.c", "-o", "a"];
    let compiled = Command::new("cc").args(flags).current_dir(&folder).output().unwrap();
    assert!(compiled.status.success(), "{}\n{text}", String::from_utf8_lossy(&compiled.stderr));
    Box::new(move |arguments, input| {
        let mut command = Command::new(folder.path().join("a"));
        let mut child = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let ran = child.wait_with_output().unwrap();
        let [printed, message] =
            [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        match ran.status.code() {
            Some(0) => Some(printed),
            Some(1) => message.contains("64 bits").then(|| OUTGROWN.to_owned()),
            other => panic!("{other:?} {message}"),
        }
    })
}
