//! `graph`, `explain`, `translate`, `build` and `fmt`, and the files that they write.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::{finish, folder, quartet, run_with};

const ODD: &str = r#"</script><script>alert("x")</script> */ \ ' & ]]> -->"#;

fn odd_programs() -> [(&'static str, String); 5] {
    let quoted = ODD.replace('\\', "\\\\").replace('"', "\\\"");
    [
        (
            "a.fcl",
            format!(
                "((<script> a*/b) (l\\\"x) ((l\\\"x () (return (list <script> '\"{quoted}\")))))"
            ),
        ),
        ("a.lucid", format!("// {ODD}\ncompute output where result = 1 end")),
        ("b.lucid", "s fby eod where s = `</script><script> */ \" \\\\'; end".to_owned()),
        ("a.flic", format!("<script> \"{}\" MAIN <script>", ODD.replace('"', "#\""))),
        ("a.jolt", format!("q: n++ < 2 ? (s = \"{quoted}\", q) : s")),
    ]
}

#[test]
fn what_users_write_stays_text_in_pages_and_pictures() {
    for (name, text) in odd_programs() {
        let folder = folder(&[(name, text.as_bytes())]);
        let made = |words: &[&str], out: &str| {
            finish(quartet(words).args([name, "-o", out]).current_dir(&folder), b"").prints("");
            std::fs::read_to_string(folder.path().join(out)).unwrap()
        };
        let [page, svg, dot] =
            [made(&["explain"], "a.html"), made(&["graph"], "a.svg"), made(&["graph"], "a.dot")];
        assert!(
            page.contains("&lt;script&gt;")
                && page.matches("<script").count() == 1
                && page.matches("</script").count() == 1,
            "{name}"
        );
        assert!(
            !svg.contains("<script") && !svg.contains("]]>") && svg.ends_with("</svg>\n"),
            "{svg}"
        );
        for line in dot.lines().filter(|line| line.contains("label")) {
            assert_eq!(
                line.replace("\\\\", "").replace("\\\"", "").matches('"').count(),
                2,
                "{line}"
            );
        }
    }
}

#[test]
fn odd_names_and_symbols_survive_translation() {
    let translated = |text: &str, target| {
        run_with(&[("a.fcl", text.as_bytes())], &["translate", "a.fcl", "--to", target], b"").stdout
    };
    let run = |name, text: &str, words: &[&str]| {
        run_with(&[(name, text.as_bytes())], &[&["run", name], words].concat(), b"")
    };
    let data = &odd_programs()[0].1;
    run("a.flic", &translated(data, "flic"), &["1", "2"])
        .prints(&run("a.fcl", data, &["1", "2"]).stdout);

    let integers = r#"((int */\) (IF) ((IF ((EOF := (- int 1)) (add := (+ EOF */\)) (new := add) (monus := 1)) (goto int))
        (int () (return (* new monus)))))"#;
    run("a.flic", &translated(integers, "flic"), &["3", "40"]).prints("42\n");
    run("a.jolt", &translated(integers, "jolt"), &["int=3", "___=40"]).prints("42\n");
    let folder = folder(&[("a.c", translated(integers, "c").as_bytes())]);
    let ran = Command::new("sh")
        .args([
            "-c",
            "cc -std=c99 -Wall -Werror a.c && ./a.out 3 40 && ./a.out 9223372036854775807 2",
        ])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert_eq!(
        (&ran.stdout[..], &ran.stderr[..]),
        (&b"42\n"[..], &b"error: a number outgrows 64 bits\n"[..])
    );
}

#[test]
fn a_page_is_made_however_the_run_goes() {
    for (language, text, last) in [
        ("fcl", "(x) (a) a: return x", "no value was given for: x"),
        ("fcl", "() (a) a: x := x * x + 2 goto a", "The run goes on"),
        ("lucid", "compute output where result = 1 asa false end", "The run goes on"),
        (
            "lucid",
            "compute output where result = first input end",
            "element 0 of the input is missing",
        ),
        ("lucid", "x whenever false", "The run goes on"),
        ("flic", "MAIN (INT/ 1 0)", "division by zero"),
        ("jolt", "q: q", "--take N"),
    ] {
        let ran = run_with(&[], &["explain", "--lang", language, "-e", text], b"");
        assert!(
            ran.exit == Some(0) && ran.stdout.rsplit("<li ").next().unwrap().contains(last),
            "{text}: {}",
            ran.stderr
        );
    }
}

#[test]
fn an_executable_needs_nothing_else() {
    let files = [
        ("a.fcl", "(x y) (a) a: return sub(x, y)"),
        ("a.lucid", "twice(x) where include \"twice\"; end"),
        ("twice", "twice(n) = n + n;"),
        ("a.flic", "MAIN (from 1)"),
        ("from.flic", "from (\\n CONS n (from (INT+ n 1)))"),
        ("a.jolt", "1 / n"),
    ];
    let sources = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    let elsewhere = folder(&[]);
    for words in [
        &["a.fcl"][..],
        &["a.lucid"],
        &["a.flic", "--with", "from.flic", "--take", "2"],
        &["a.jolt"],
    ] {
        let mut build = quartet(&[&["build"], words].concat());
        finish(
            build
                .arg("-o")
                .arg(elsewhere.path().join(&words[0][2..]))
                .current_dir(&sources)
                .env_clear(),
            b"",
        )
        .prints("");
    }
    finish(quartet(&["build", "a.fcl", "-o", "./a.fcl"]).current_dir(&sources), b"")
        .stops(2, "the program itself");
    drop(sources);
    let run = |name: &str, words: &[&str]| {
        let mut command = Command::new(elsewhere.path().join(name));
        finish(
            command
                .args(words)
                .env_clear()
                .current_dir(&elsewhere)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped()),
            b"4 5",
        )
    };
    run("fcl", &["y=1", "-4"]).prints("-5\n");
    run("lucid", &[]).prints("8\n10\n");
    run("flic", &[]).prints("[1, 2]\n");
    run("flic", &["--take", "3"]).prints("[1, 2, 3]\n");
    run("jolt", &["n=0"]).stops(1, "a.jolt:1:1");
}

#[test]
fn fmt_replaces_only_what_parses() {
    let folder = folder(&[
        ("good.jolt", b"a=1,\r\n  a+ 2"),
        ("bad.jolt", b"a=1,  +"),
        ("undefined.flic", b"MAIN  x"),
    ]);
    let path = |name: &str| folder.path().join(name);
    std::fs::set_permissions(path("good.jolt"), PermissionsExt::from_mode(0o750)).unwrap();
    std::os::unix::fs::symlink("good.jolt", path("link.jolt")).unwrap();
    let fmt =
        |words: &[&str]| finish(quartet(&[&["fmt"], words].concat()).current_dir(&folder), b"1+1");
    let checked = fmt(&["--check", "good.jolt"]);
    assert_eq!((checked.exit, checked.stdout.as_str()), (Some(1), "good.jolt\n"));
    fmt(&["bad.jolt", "link.jolt", "undefined.flic"]).stops(2, "bad.jolt:1:8");
    let texts = ["good.jolt", "bad.jolt", "undefined.flic"]
        .map(|name| std::fs::read_to_string(path(name)).unwrap());
    assert_eq!(texts, ["a = 1,\r\na + 2\r\n", "a=1,  +", "MAIN x\n"]);
    assert!(
        path("link.jolt").is_symlink()
            && path("good.jolt").metadata().unwrap().permissions().mode() & 0o777 == 0o750
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 4);
    fmt(&["--check", "good.jolt"]).prints("");
    fmt(&["--lang", "jolt", "-"]).prints("1 + 1\n");
}

#[test]
fn fmt_keeps_the_bytes_of_a_file_whose_encoding_it_cannot_know() {
    let after_fmt = |bytes: &[u8]| {
        let folder = folder(&[("a.jolt", bytes)]);
        let ran = finish(quartet(&["fmt", "a.jolt"]).current_dir(&folder), b"");
        (ran.exit, std::fs::read(folder.path().join("a.jolt")).unwrap())
    };
    assert_eq!(
        after_fmt(b"1+1 // \x95\x5C\x81\x40"),
        (Some(0), b"1 + 1 // \x95\x5C\x81\x40\n".into())
    );
    assert_eq!(after_fmt(b"\xFF\xFE1\0+\x001\0"), (Some(0), b"1 + 1\n".into()));
    // The last byte reads as a space, and the other file has half a character.
    for unclear in [&b"1+1 // \x82\xA0"[..], b"\xEF\xBB\xBF1+1 // \xE9"] {
        assert_eq!(after_fmt(unclear), (Some(2), unclear.into()));
    }
}

#[test]
fn fmt_indents_what_continues_a_line() {
    let layouts = [
        ("flic", "f (\\n\n  = (a b) (\n    1\n    2)\n  IF n\n    a\n    (g\n      b))\n"),
        ("jolt", "a\n    ? 1\n    : 2\n"),
    ];
    for (language, expected) in layouts {
        let flat = expected.replace("  ", "");
        run_with(&[], &["fmt", "--lang", language, "-"], flat.as_bytes()).prints(expected);
    }
}

#[test]
fn a_file_that_cannot_be_written_is_an_error() {
    let graph = |out| run_with(&[], &["graph", "--lang", "jolt", "-e", "1", "-o", out], b"");
    graph("missing/a.svg").stops(1, "cannot write `missing/a.svg`");
    graph("a.png").stops(2, "SVG or DOT");
}

#[test]
fn every_command_has_examples_and_is_completed() {
    let help = run_with(&[], &["--help"], b"").stdout;
    let script = run_with(&[], &["completions", "bash"], b"").stdout;
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|&command| command != "help") {
        assert!(
            run_with(&[], &[command, "--help"], b"")
                .stdout
                .contains(&format!("Examples:\n  quartet {command} ")),
            "{command}"
        );
        assert!(script.contains(command));
    }
}
