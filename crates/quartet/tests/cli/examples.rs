//! Each example has a comment of the form `COMMAND   prints OUTPUT`, which must be true.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::{finish, repository};

#[test]
fn examples_print_what_they_say() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_quartet")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let languages =
        ["fcl", "flic", "jolt", "lucid"].map(|name| repository().join("examples").join(name));
    for entry in languages.iter().flat_map(|language| language.read_dir().unwrap()) {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let (line, output) = text
            .lines()
            .find_map(|line| line.split_once("   prints "))
            .expect("an example says what it prints");
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line.trim_start_matches(['/', ';'])])
            .current_dir(repository())
            .env("PATH", &path);
        let ran =
            finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"");
        ran.prints(&format!("{output}\n"));
        assert_eq!(ran.stderr, "");
    }
}
