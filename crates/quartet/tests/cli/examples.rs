//! Each example has a comment of the form `COMMAND   prints OUTPUT`, which must be true. So must the
//! commands that the docs show.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::{finish, folder, repository};

#[track_caller]
fn shell_prints(line: &str, folder: &Path, output: &str) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_quartet")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", line]).current_dir(folder).env("PATH", &path);
    let ran =
        finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"");
    ran.prints(output);
    assert_eq!(ran.stderr, "");
}

#[test]
fn examples_print_what_they_say() {
    let languages = ["fcl", "flic", "jolt", "lucid", "plucid"]
        .map(|name| repository().join("examples").join(name));
    for entry in languages.iter().flat_map(|language| language.read_dir().unwrap()) {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let (line, output) = text
            .lines()
            .find_map(|line| line.split_once("   prints "))
            .expect("an example says what it prints");
        shell_prints(line.trim_start_matches(['/', ';']), &repository(), &format!("{output}\n"));
    }
}

/// The commands that take long, never end, or build Quartet itself.
const NOT_RUN: [&str; 5] = ["cargo test", "cargo build", "cargo install", "tools/", "tail -f"];

/// Runs the page's commands in order, in a copy of the examples. In a plain block, each follows `$ ` and must print
/// the lines after it. In a block of `sh`, each must succeed.
fn page_holds(page: &str) -> usize {
    let parts: Vec<&str> = page.split("```").collect();
    let copy = folder(&[]);
    let mut commands = 0;
    shell_prints(&format!("cp -R examples docs '{}'", copy.path().display()), &repository(), "");
    let within =
        page.split_once("Work in a copy of `").and_then(|(_, rest)| rest.split('`').next());
    let folder = copy.path().join(within.unwrap_or(""));
    for [prose, block] in parts.as_chunks().0 {
        if let Some((_, name)) = prose.split_once("Save this as `") {
            std::fs::write(folder.join(name.split('`').next().unwrap()), block).unwrap();
        } else if let Some(lines) = block.strip_prefix("sh\n") {
            for line in
                lines.lines().filter(|line| !NOT_RUN.iter().any(|start| line.starts_with(start)))
            {
                let line = line.replace("cargo run --release --", "quartet").replace(
                    "cargo run -q",
                    &format!(
                        "cargo run -q --manifest-path '{}'",
                        repository().join("Cargo.toml").display()
                    ),
                );
                shell_prints(&format!("({line}\n) > /dev/null"), &folder, "");
            }
        }
        for example in block.strip_suffix('\n').unwrap_or(block).split("\n$ ").skip(1) {
            let (line, output) = example
                .split_once('\n')
                .map_or((example, String::new()), |(line, output)| (line, format!("{output}\n")));
            shell_prints(line, &folder, &output);
            commands += 1;
        }
    }
    assert_eq!(commands, page.matches("\n$ ").count());
    commands
}

/// Among them are the three projections, which must agree.
#[test]
fn the_commands_in_the_docs_work() {
    let pages = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .chain([repository().join("README.md")])
        .filter(|path| path.extension().unwrap() == "md");
    let commands: usize =
        pages.map(|path| page_holds(&std::fs::read_to_string(path).unwrap())).sum();
    assert!(commands > 30, "only {commands} commands were found");
}
