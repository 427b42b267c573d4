//! The conformance cases in `cases/`, in the format that `tools/check` describes.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{finish, folder, quartet, repository};

#[derive(Deserialize)]
pub struct Suite {
    pub extension: String,
    pub case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    name: String,
    /// In place of the suite's.
    pub extension: Option<String>,
    pub source: String,
    command: Option<String>,
    pub args: Vec<String>,
    pub stdin: String,
    pub files: BTreeMap<String, String>,
    stdout: Option<String>,
    exit: i32,
    stderr: Vec<String>,
    lacks: Vec<String>,
    pub heavy: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Native,
    Reference,
    CollectingAlways,
}

pub fn suite(name: &str) -> Suite {
    let path = repository().join("cases").join(name).with_extension("toml");
    toml::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn fault(case: &Case, extension: &str, way: Way) -> Option<String> {
    let program = format!("case.{}", case.extension.as_deref().unwrap_or(extension));
    let files = std::iter::once((&program, &case.source)).chain(&case.files);
    let folder =
        folder(&files.map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>());
    let verb = case.command.as_deref().unwrap_or("run");
    let mut command = quartet(&[verb, &program]);
    command.args(&case.args).current_dir(folder.path());
    if !case.args.iter().any(|arg| arg == "--timeout") {
        command.args(["--timeout", "120"]);
    }
    match way {
        Way::Reference if verb == "run" => _ = command.args(["--engine", "reference"]),
        Way::CollectingAlways => _ = command.env("QUARTET_GC_STRESS", "1"),
        _ => {}
    }
    let ran = finish(&mut command, case.stdin.as_bytes());
    let message = ran.stderr.to_lowercase();
    let is_right = ran.exit == Some(case.exit)
        && case.stdout.as_ref().is_none_or(|stdout| *stdout == ran.stdout)
        && !case.lacks.iter().any(|word| ran.stdout.contains(word) || ran.stderr.contains(word))
        && (case.exit == 0 || !message.is_empty())
        && (case.stderr.is_empty()
            || case.stderr.iter().any(|word| message.contains(&word.to_lowercase())));
    (!is_right).then(|| {
        format!("{}: exit {:?}, printed {:?}\n{}", case.name, ran.exit, ran.stdout, ran.stderr)
    })
}

fn run_all(way: Way) {
    let mut faults = Vec::new();
    let mut count = 0;
    for entry in repository().join("cases").read_dir().unwrap() {
        let suite = suite(entry.unwrap().file_name().to_str().unwrap());
        for case in suite.case.iter().filter(|case| !case.heavy || way == Way::Native) {
            faults.extend(fault(case, &suite.extension, way));
            count += 1;
        }
    }
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn on_native_code() {
    run_all(Way::Native);
}

#[test]
fn on_the_reference_engines() {
    run_all(Way::Reference);
}

#[test]
fn with_a_collection_at_every_allocation() {
    run_all(Way::CollectingAlways);
}
