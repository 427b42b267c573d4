//! Standard streams that are slow, full or non-blocking, signals, and limits on files.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::{Pid, Signal, kill_process};

use crate::{Ran, finish, folder, quartet, run_with};

/// Long enough for a program to fill a pipe, or to find one empty.
const A_WHILE: Duration = Duration::from_millis(300);
const ENGINES: [&str; 2] = ["native", "reference"];

/// A shell's line, in which `$0` is the command.
fn shell(line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_quartet")]);
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

/// A pipe that blocks, and has no room for another byte.
fn full_pipe() -> (PipeReader, PipeWriter) {
    let (reader, mut writer) = io::pipe().unwrap();
    fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
    while writer.write(b"x").is_ok() {}
    fcntl_setfl(&writer, OFlags::empty()).unwrap();
    (reader, writer)
}

fn busy_after_one_line(command: &mut Command) -> Child {
    // A shell's background job ignores Ctrl-C, and so would its children. A handler is not inherited.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    let mut child = command.spawn().unwrap();
    let mut first = [0; 2];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    assert_eq!(&first, b"1\n");
    child
}

const BUSY: [&str; 5] = ["run", "--lang", "jolt", "-e", "put(\"stdout\", 1); ()*"];

#[test]
fn a_slow_reader_of_a_non_blocking_pipe_gets_each_byte_once() {
    let long_list = "() (a) a: n := n + 1 xs := cons(n xs) if n < 30000 then a else b b: return xs";
    let commands: [&[&str]; 6] = [
        &["run", "--lang", "lucid", "-e", "index", "--take", "30000"],
        &["run", "--lang", "lucid", "-e", "index / 4", "--take", "30000", "--engine", "reference"],
        &[
            "run",
            "--lang",
            "flic",
            "-e",
            "f (\\n CONS n (f (INT+ n 1))) MAIN (f 0)",
            "--take",
            "30000",
        ],
        &["run", "--lang", "jolt", "-e", "(put(\"stdout\", i++))*", "--take", "30000"],
        &["run", "--lang", "fcl", "-e", long_list],
        &["trace", "--lang", "fcl", "-e", "() (a) a: n := n + 1 goto a", "--take", "9000"],
    ];
    for words in commands {
        let (mut reader, writer) = io::pipe().unwrap();
        fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
        let child = quartet(words).stdout(writer).spawn().unwrap();
        std::thread::sleep(A_WHILE);
        let mut seen = Vec::new();
        while reader.by_ref().take(5000).read_to_end(&mut seen).unwrap() > 0 {
            std::thread::sleep(Duration::from_millis(2));
        }
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0), "{words:?}");
        assert!(seen.len() > 100_000 && seen == run_with(&[], words, b"").stdout.as_bytes());
    }
}

#[test]
fn non_blocking_input_is_waited_for() {
    let runs: [(&[&str], &str, &str); 5] = [
        (&["lucid", "-e", "x + 1"], "41", "42\n"),
        (&["lucid", "-e", "compute output where result = first input end"], "42", "42\n"),
        (&["jolt", "-e", "get(\"stdin\")"], "42", "42\n"),
        (&["flic", "-e", "MAIN (INPUT \"stdin\")"], "42", "42"),
        (&["jolt", "-"], "6 * 7", "42\n"),
    ];
    for (words, input, expected) in runs {
        let (reader, mut writer) = io::pipe().unwrap();
        fcntl_setfl(&reader, OFlags::NONBLOCK).unwrap();
        let child = quartet(&["run", "--lang"]).args(words).stdin(reader).spawn().unwrap();
        std::thread::sleep(A_WHILE);
        writer.write_all(input.as_bytes()).unwrap();
        drop(writer);
        assert_eq!(child.wait_with_output().unwrap().stdout, expected.as_bytes(), "{words:?}");
    }
}

#[test]
fn a_message_waits_for_room_in_a_non_blocking_pipe() {
    let (mut reader, writer) = full_pipe();
    fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
    let mut child =
        quartet(&["run", "--lang", "jolt", "-e", "1 / 0"]).stderr(writer).spawn().unwrap();
    std::thread::sleep(A_WHILE);
    let mut message = String::new();
    reader.read_to_string(&mut message).unwrap();
    assert!(child.wait().unwrap().code() == Some(1) && message.contains("division by zero"));
}

#[test]
fn full_pipes_hold_up_neither_the_time_limit_nor_ctrl_c() {
    let (_unread, writer) = full_pipe();
    // The second waits to give a warning, and the others to print.
    for program in ["(put(\"stdout\", 1))*", "(never)*"] {
        let mut command = quartet(&["run", "--lang", "jolt", "-e", program, "--timeout", "0.2"]);
        command.stdout(writer.try_clone().unwrap()).stderr(writer.try_clone().unwrap());
        assert_eq!(command.status().unwrap().code(), Some(3));
    }
    let mut command = quartet(&["run", "--lang", "lucid", "-e", "1 fby error"]);
    let mut child = busy_after_one_line(command.stderr(writer));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
}

#[test]
fn a_signal_ends_the_process_as_that_signal() {
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = busy_after_one_line(&mut quartet(&BUSY));
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
    }
}

#[test]
fn ctrl_c_works_where_no_thread_can_start() {
    let mut command =
        quartet(&["run", "--lang", "jolt", "-e", "put(\"stdout\", 1); get(\"stdin\")"]);
    let mut child = busy_after_one_line(command.env("RUST_MIN_STACK", (1u64 << 60).to_string()));
    let open_input = child.stdin.take();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    std::thread::sleep(A_WHILE);
    drop(open_input);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
}

#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let mut command = shell("trap '' INT HUP; exec \"$0\" \"$@\" --timeout 1");
    let mut child = busy_after_one_line(command.args(BUSY));
    for signal in [Signal::INT, Signal::HUP] {
        kill_process(Pid::from_child(&child), signal).unwrap();
    }
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn the_limit_on_processor_time_is_a_limit() {
    let ran = finish(shell("ulimit -S -t 1; exec \"$0\" \"$@\"").args(BUSY), b"");
    ran.stops(3, "ulimit -t");
    assert_eq!(ran.stdout, "1\n");
}

#[test]
fn a_file_that_grows_past_its_limit_is_an_error_and_leaves_nothing() {
    let folder = folder(&[("a.fcl", b"(n) (a) a: return n * n"), ("old", b"kept")]);
    let limited = |words: &str| -> Ran {
        finish(shell(&format!("ulimit -f 1; exec \"$0\" {words}")).current_dir(&folder), b"")
    };
    for words in ["translate a.fcl --to c -o old", "build a.fcl -o new", "explain a.fcl 2 -o new"] {
        limited(words).stops(1, "File too large");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2, "{words}");
    }
    assert_eq!(std::fs::read(folder.path().join("old")).unwrap(), b"kept");
    limited("run --lang lucid -e index > new").stops(1, "File too large");
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_a_failure() {
    for words in ["--help", "--version", "help run", "completions bash", "run --lang jolt -e 1"] {
        finish(&mut shell(&format!("\"$0\" {words} > /dev/full")), b"").stops(1, "cannot write");
    }
}

fn on_both_engines(language: &str, text: &str, input: &[u8]) -> [Ran; 2] {
    ENGINES.map(|engine| {
        run_with(&[], &["run", "--lang", language, "-e", text, "--engine", engine], input)
    })
}

const SUM_OF_TWO: &str = "compute output where result = first input + first next input end";

#[test]
fn input_that_ends_in_half_a_character_is_noticed() {
    let input = b"\xFF\xFE1\0 \x002\x003";
    let each = |language, text| on_both_engines(language, text, input).into_iter();
    each("lucid", SUM_OF_TWO).for_each(|ran| ran.stops(1, "`2\u{FFFD}`"));
    each("jolt", "get(\"stdin\") + get(\"stdin\")").for_each(|ran| ran.stops(1, "`2\u{FFFD}`"));
    each("lucid", "x").for_each(|ran| ran.prints("1\n2\n?\n"));
    each("flic", "MAIN (INPUT \"stdin\")").for_each(|ran| ran.prints("1 2\u{FFFD}"));
}

#[test]
fn the_same_spaces_separate_the_data_of_every_language() {
    for space in ['\u{A0}', '\u{2003}', '\u{2028}', '\u{3000}'] {
        let input = format!("5{space}-2");
        let each = |language, text| on_both_engines(language, text, input.as_bytes()).into_iter();
        each("lucid", SUM_OF_TWO).for_each(|ran| ran.prints("3\n"));
        each("jolt", "get(\"stdin\") + get(\"stdin\")").for_each(|ran| ran.prints("3\n"));
        each("lucid", "x + y").for_each(|ran| ran.prints("3\n"));
        let words = ["run", "--lang", "fcl", "-e", "(xs) (a) a: return xs", &format!("({input})")];
        run_with(&[], &words, b"").prints("(5 -2)\n");
    }
}

#[test]
fn the_same_bytes_are_the_same_text_as_source_and_as_input() {
    let source = b"MAIN \"\xC3\xA9\xE9\"";
    run_with(&[("a.flic", source)], &["run", "a.flic"], b"").prints("éé");
    for ran in on_both_engines("flic", "MAIN (INPUT \"stdin\")", b"\xC3\xA9\xE9") {
        ran.prints("éé");
    }
}
