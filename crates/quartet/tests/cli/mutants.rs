//! Fuzzing. The conformance cases are mutated at random. No parser may panic on the result, and where one
//! accepts it, the engines must agree and every other command must end cleanly.
//!
//! `QUARTET_PROGRAMS=N` tries N texts for each language, and `QUARTET_SEED=S` starts at seed S.

use fastrand::Rng;
use quartet::{Language, Program};

use crate::cases::{Case, suite};
use crate::seeds::seeds;
use crate::{finish, folder, quartet};

const ODD_PIECES: [&str; 24] = [
    "0",
    "1",
    "2",
    "63",
    "64",
    "4611686018427387903",
    "4611686018427387904",
    "9223372036854775808",
    "1.5",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "'",
    "\\",
    "#",
    "\n",
    "\u{A0}",
    "−",
    "é",
    "\0",
];
const COMMANDS: [&str; 12] = [
    "check --format json",
    "check --strict",
    "trace --take 20",
    "show machine",
    "fmt",
    "graph -o a.svg",
    "explain -o a.html",
    "translate --to c",
    "translate --to flic",
    "translate --to fcl",
    "translate --to jolt",
    "specialize",
];
/// The engines need not agree on a FLIC program that meets one of these.
const ILL_TYPED: [&str; 4] =
    ["this needs", "not a function", "cannot be compared", "more arguments than"];

/// Words, numbers, and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|next| !is_in_word(next)).unwrap_or(rest.len());
        let piece;
        (piece, rest) = rest.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
    }
    pieces
}

fn mutate(text: &str, donor: &str, rng: &mut Rng) -> String {
    let mut own = pieces(text);
    let other = pieces(donor);
    let kind = |piece: &str| {
        piece
            .chars()
            .next()
            .map(|first| (first.is_numeric(), first.is_alphabetic(), first.is_whitespace()))
    };
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=own.len());
        let from = rng.usize(..=other.len());
        let span = at..own.len().min(at + rng.usize(1..9));
        let piece = own.get(at).copied().unwrap_or("");
        let pool = [&own[..], &other, &ODD_PIECES][rng.usize(..3)];
        let alike = rng.choice(
            pool.iter().copied().filter(|&new| kind(new) == kind(piece)).collect::<Vec<_>>(),
        );
        let (old, new): (_, Vec<&str>) = match rng.u8(..12) {
            0 => (span, Vec::new()),
            1 => (at..at, own[span].to_vec()),
            2 => (at..at, Vec::from_iter(rng.choice(ODD_PIECES))),
            3 => (span, other[from..other.len().min(from + rng.usize(..12))].to_vec()),
            _ => (at..span.end.min(at + 1), Vec::from_iter(alike)),
        };
        own.splice(old, new);
    }
    own.concat()
}

fn fault(case: &Case, name: &str, text: &str, words: &[&str]) -> Option<String> {
    let mut command =
        quartet(&[words, &[name, "--timeout", "0.5", "--max-memory", "32M"]].concat());
    if ["verify", "trace", "explain"].contains(&words[0]) {
        command.args(&case.args);
    }
    let ran = finish(
        command.current_dir(folder(&[(name, text.as_bytes())]).path()),
        case.stdin.as_bytes(),
    );
    let is_clean = match (ran.exit, words[0]) {
        (Some(1), "verify") => {
            name.ends_with("flic") && ILL_TYPED.iter().any(|words| ran.stderr.contains(words))
        }
        (exit, _) => matches!(exit, Some(0..=3)) && !ran.stderr.contains("fault in Quartet"),
    };
    (!is_clean).then(|| {
        format!(
            "{words:?} {:?} on {:?} ends with {:?}:\n{}",
            case.args, case.stdin, ran.exit, ran.stderr
        )
    })
}

fn fuzz(file: &str, language: Language) {
    let suite = suite(file);
    let is_plain = |case: &&Case| {
        !case.heavy && case.files.is_empty() && !case.args.iter().any(|arg| arg.starts_with("--"))
    };
    let cases: Vec<&Case> = suite.case.iter().filter(is_plain).collect();
    let name = format!("a.{}", suite.extension);
    let all = seeds(200);
    let count = all.end - all.start;
    let mut accepted = 0;
    for seed in all {
        let rng = &mut Rng::with_seed(seed);
        let [case, donor] = [(); 2].map(|()| cases[rng.usize(..cases.len())]);
        let text = mutate(&case.source, &donor.source, rng);
        let is_read = std::panic::catch_unwind(|| Program::new(language, &text).is_ok());
        if !is_read.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")) || text == case.source {
            continue;
        }
        accepted += 1;
        let other: Vec<&str> = COMMANDS[rng.usize(..COMMANDS.len())].split(' ').collect();
        for words in [&["verify", "--take", "20"][..], &other] {
            fault(case, &name, &text, words)
                .inspect(|fault| panic!("seed {seed}:\n{text}\n{fault}"));
        }
    }
    println!("{accepted} of {count} mutants were programs");
    assert!(accepted * 50 > count);
}

#[test]
fn of_fcl() {
    fuzz("fcl", Language::Fcl);
}

#[test]
fn of_lucid() {
    fuzz("lucid", Language::Lucid);
}

#[test]
fn of_plucid() {
    fuzz("plucid", Language::Lucid);
}

#[test]
fn of_flic() {
    fuzz("flic", Language::Flic);
}

#[test]
fn of_jolt() {
    fuzz("jolt", Language::Jolt);
}
