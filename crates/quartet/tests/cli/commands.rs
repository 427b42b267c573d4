//! The command line, files as people save them, and pipes.

use std::io::{BufRead, BufReader, Write};

use crate::{finish, quartet, run_with};

const DOUBLE: &str = "(x) (go)\n// Twice é\ngo: return x\u{A0}+ x\n";
const SPIN: &str = "() (spin) spin: i := i + 1 goto spin";

#[test]
fn a_program_comes_from_a_file_a_pipe_or_the_command_line() {
    let files = [("a.FCL", DOUBLE.as_bytes()), ("a.txt", DOUBLE.as_bytes())];
    run_with(&files, &["run", "a.FCL", "-4"], b"").prints("-8\n");
    run_with(&files, &["run", "--lang", "fcl", "a.txt", "x=-4"], b"").prints("-8\n");
    run_with(&[], &["run", "-", "-4", "--lang=fcl"], DOUBLE.as_bytes()).prints("-8\n");
    run_with(&[], &["run", "--lang", "fcl", "-e", DOUBLE, "-4"], b"").prints("-8\n");
    run_with(&files, &["run", "a.FCL", "1", "--take", "0"], b"").prints("");
}

#[test]
fn a_wrong_command_line_is_refused() {
    let files = [("double.fcl", DOUBLE.as_bytes()), ("a.txt", b"")];
    run_with(&files, &["run", "a.txt"], b"").stops(2, "--lang");
    run_with(&files, &["run", "doubel.fcl"], b"").stops(2, "did you mean `double.fcl`");
    run_with(&files, &["run"], b"").stops(2, "no program");
    run_with(&files, &["run", "double.fcl", "@missing"], b"").stops(2, "cannot read `missing`");
    run_with(&files, &["run", "double.fcl", "1", "--max-memory", "lots"], b"").stops(2, "256M");
    run_with(&files, &["run", "double.fcl", "1", "--timeout", "0"], b"").stops(2, "positive");
    run_with(&files, &["show", "flwo", "double.fcl"], b"").stops(2, "did you mean `flow`");
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect()
    };
    let variants = |text: &str| -> [Vec<u8>; 6] {
        [
            format!("\u{FEFF}{text}").into(),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            text.chars().map(|character| character as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
        ]
    };
    let sum = b"compute output where result = first (input + next input) end";
    for ((program, value), input) in
        variants(DOUBLE).iter().zip(variants("21\n")).zip(variants("40\n\u{A0}2\n"))
    {
        let files = [("a.fcl", &program[..]), ("value", &value), ("a.luc", sum)];
        run_with(&files, &["run", "a.fcl", "@value"], b"").prints("42\n");
        run_with(&files, &["run", "a.luc"], &input).prints("42\n");
    }
}

#[test]
fn check_gives_editors_one_array_for_all_files() {
    let files = [
        ("a.fcl", "(x) (go)\ngo: return \"é\" = y".as_bytes()),
        ("b.l", b"compute output where end"),
    ];
    let ran = run_with(&files, &["check", "--format", "json", "a.fcl", "b.l", "c.l"], b"");
    let found: Vec<serde_json::Value> = serde_json::from_str(&ran.stdout).unwrap();
    let places: Vec<String> = found
        .iter()
        .map(|it| format!("{} {} {}:{}", it["severity"], it["file"], it["line"], it["column"]))
        .collect();
    assert_eq!(
        places,
        [r#""warning" "a.fcl" 2:18"#, r#""error" "b.l" 1:9"#, r#""error" "c.l" null:null"#]
    );
    assert_eq!((ran.exit, ran.stderr.as_str()), (Some(2), ""));
}

#[test]
fn every_stage_that_is_listed_can_be_shown() {
    for (example, count) in [("lucid/roots.lucid", 10), ("fcl/power.fcl", 5)] {
        let path = crate::repository().join("examples").join(example);
        let show = |words: &[&str]| finish(quartet(words).arg(&path), b"");
        let stages = show(&["show"]).stdout;
        assert_eq!(stages.lines().count(), count);
        for stage in stages.lines() {
            let ran = show(&["show", stage]);
            assert!(
                ran.exit == Some(0) && ran.stdout.lines().count() > 1,
                "{stage}: {}",
                ran.stderr
            );
        }
    }
}

#[test]
fn a_program_answers_while_its_input_is_still_open() {
    let source = "compute output where c = 0 fby c + 1; ahead = next input;
        sum = 0 fby sum + (if c lt 1 then ahead else input); result = sum asa c eq 2 end";
    let mut child =
        quartet(&["run", "--timeout", "60", "--lang", "lucid", "-e", source]).spawn().unwrap();
    let mut typing = child.stdin.take().unwrap();
    typing.write_all(b"1 20\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"40\n");
}

#[test]
fn a_closed_pipe_ends_a_trace_quietly() {
    let mut child = quartet(&["trace", "--lang", "fcl", "-e", SPIN]).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (first.as_str(), output.status.code(), output.stderr),
        ("(spin, [i ↦ 0])", Some(0), Vec::new())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    let full = std::fs::File::create("/dev/full").unwrap();
    finish(quartet(&["run", "--lang", "fcl", "-e", DOUBLE, "1"]).stdout(full), b"")
        .stops(1, "cannot write");
}

#[test]
fn a_trace_that_runs_out_of_time_ends_with_a_whole_line() {
    let ran = run_with(&[], &["trace", "--timeout", "0.2", "--lang", "fcl", "-e", SPIN], b"");
    ran.stops(3, "time limit");
    assert!(ran.stdout.is_empty() || ran.stdout.ends_with("])\n"));
}
