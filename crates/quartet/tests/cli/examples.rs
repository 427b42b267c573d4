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

/// Runs the page's commands in order, in a copy of the examples. `within` is their folder there.
fn page_prints_what_it_shows(page: &str, within: &str) {
    let page = std::fs::read_to_string(repository().join(page)).unwrap();
    let (parts, copy, mut commands): (Vec<&str>, _, _) =
        (page.split("```").collect(), folder(&[]), 0);
    shell_prints(&format!("cp -R examples '{}'", copy.path().display()), &repository(), "");
    let folder = copy.path().join(within);
    for [prose, block] in parts.as_chunks().0 {
        if let Some((_, name)) = prose.split_once("Save this as `") {
            std::fs::write(folder.join(name.split('`').next().unwrap()), block).unwrap();
        } else if let Some((line, output)) =
            block.strip_prefix("\n$ ").and_then(|rest| rest.split_once('\n'))
        {
            shell_prints(line, &folder, output);
            commands += 1;
        }
    }
    assert_eq!(commands, page.matches("\n$ ").count());
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    page_prints_what_it_shows("docs/plucid-tutorial.md", "");
}

#[test]
fn the_page_on_specialisation_prints_what_it_shows() {
    page_prints_what_it_shows("docs/specialisation.md", "");
}

#[test]
fn the_three_projections_agree() {
    page_prints_what_it_shows("docs/projections.md", "examples/fcl");
}
