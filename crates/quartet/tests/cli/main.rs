//! Tests of the `quartet` command, as a user runs it.
#![allow(clippy::expect_used, clippy::unwrap_used, reason = "a test may panic")]

mod cases;
mod commands;
mod examples;
mod flic;
mod jolt;
mod limits;
mod mistakes;
mod mutants;
mod plucid;
#[path = "../engines/seeds.rs"]
mod seeds;
mod selectors;
mod show;
mod snapshots;
mod specialize;
mod streams;
mod tables;
mod toolchain;
mod verify;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

struct Ran {
    /// `None` if a signal ended it.
    exit: Option<i32>,
    stdout: String,
    stderr: String,
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The command, with all three streams piped.
fn quartet(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quartet"));
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, stdin: &[u8]) -> Ran {
    let mut child = command.spawn().expect("the command starts");
    let mut pipe = child.stdin.take().expect("standard input is piped");
    let output = std::thread::scope(|scope| {
        // The program may end without reading it all.
        scope.spawn(move || _ = pipe.write_all(stdin));
        child.wait_with_output().expect("the command ends")
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { exit: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// A new folder that holds the files.
fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a folder can be made");
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).expect("a file can be written");
    }
    folder
}

/// Runs the command beside the files.
fn run_with(files: &[(&str, &[u8])], args: &[&str], stdin: &[u8]) -> Ran {
    finish(quartet(args).current_dir(folder(files).path()), stdin)
}

impl Ran {
    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!((self.exit, self.stdout.as_str()), (Some(0), stdout), "{}", self.stderr);
    }

    #[track_caller]
    fn stops(&self, exit: i32, words: &str) {
        assert!(
            self.exit == Some(exit) && self.stderr.contains(words),
            "{:?} {}",
            self.exit,
            self.stderr
        );
    }
}
