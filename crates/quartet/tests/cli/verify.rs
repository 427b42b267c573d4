//! `quartet verify`.

use crate::cases::suite;
use crate::{repository, run_with};

#[test]
fn every_case_and_benchmark_that_is_loops_is_proved() {
    let folders = ["bench/lucid", "bench/held-out", "examples/lucid"]
        .map(|folder| repository().join(folder).read_dir().unwrap());
    let files = folders
        .into_iter()
        .flatten()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let texts = suite("lucid").case.into_iter().map(|case| case.source).chain(files);
    let mut proved = 0;
    for text in texts.filter(|text| text.contains("compute output")) {
        let files = [("a.lucid", text.as_bytes())];
        let stages = run_with(&files, &["show", "a.lucid"], b"").stdout;
        if stages.contains("object") && !stages.contains("lazy") {
            let ran = run_with(&files, &["verify", "a.lucid"], b"");
            assert!(
                ran.exit == Some(0)
                    && ran.stdout.starts_with("proved")
                    && !ran.stdout.contains("tested"),
                "{text}\n{}",
                ran.stderr
            );
            proved += 1;
        }
    }
    assert!(proved > 30, "{proved}");
}

#[test]
fn a_run_is_tested_and_never_proved() {
    let verify = |language, text, words: &[&str], stdin| {
        run_with(&[], &[&["verify", "--lang", language, "-e", text], words].concat(), stdin)
    };
    for (language, text, ending) in [
        ("fcl", "() (a) a: return 6 * 7", "print `42`"),
        ("lucid", "x * 2", "the same 2 lines"),
        ("flic", "MAIN (INPUT \"stdin\")", "print `3 4`"),
        ("jolt", "get(\"stdin\") / 0", "print nothing, and fail: division by zero"),
        (
            "lucid",
            "compute output where x = if input eq 4 then 1 else next x; result = first x end",
            "print `1`",
        ),
    ] {
        let ran = verify(language, text, &[], b"3 4");
        assert!(
            ran.exit == Some(0) && ran.stdout.starts_with("tested") && ran.stdout.contains(ending),
            "{} {}",
            ran.stdout,
            ran.stderr
        );
        assert!(!ran.stdout.contains("prove"));
    }
    let both = verify("lucid", "compute output where result = first input end", &[], b"3").stdout;
    assert!(both.starts_with("proved") && both.contains("\ntested"), "{both}");
    verify("flic", "ones (CONS 1 ones) MAIN ones", &["--max-memory", "1M"], b"")
        .stops(3, "nothing is tested");
}

#[test]
fn a_difference_says_why_an_engine_stopped_in_the_middle_of_a_line() {
    let ill_typed = "MAIN (TUPLE 2 1 (IF (PACK 1 1) 5 6))";
    run_with(&[], &["verify", "--lang", "flic", "-e", ill_typed], b"")
        .stops(1, "prints `(1, `, and stops later: this needs a structure of another shape");
}
