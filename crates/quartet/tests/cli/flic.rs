//! What only FLIC has: streamed output, merged files, lazy space behaviour, and the example front end.

use std::io::{Read, Write};

use crate::{Ran, finish, folder, quartet, repository, run_with};

#[path = "../../../../examples/frontend/mini.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod mini;

const LISTS: &str = r"
map (\f \l CASE 2 NIL (UNPACK! 2 (\x \xs CONS (f x) (map f xs)) l) l)
upto (\a \b IF (INT> a b) NIL (CONS a (upto (INT+ a 1) b)))
sum (\n \l CASE 2 n (UNPACK! 2 (\x \xs STRICT sum (INT+ n x) xs) l) l)
spin (\n spin n)
";

fn flic(source: &str, args: &[&str], stdin: &[u8]) -> Ran {
    let files = [("a.flic", source.as_bytes()), ("lists.flic", LISTS.as_bytes())];
    run_with(&files, &[&["run", "a.flic", "--with", "lists.flic"], args].concat(), stdin)
}

#[test]
fn the_example_front_end_gives_flic_that_runs() {
    let source = std::fs::read_to_string(repository().join("examples/frontend/sort.mini")).unwrap();
    let (_, expected) = source.lines().next().unwrap().split_once(": ").unwrap();
    run_with(&[], &["run", "--lang", "flic", "-"], mini::compile(&source).unwrap().as_bytes())
        .prints(&format!("{expected}\n"));
    assert_eq!(
        mini::compile("\nf (Cons x) = x;"),
        Err("line 2: this constructor has 2 fields".into())
    );
}

#[test]
fn a_place_names_its_own_file() {
    flic("#!quartet\nMAIN (sum 0 \"a\")", &[], b"").stops(1, "lists.flic:4:");
    let twice = flic("map 1 MAIN 2", &[], b"");
    twice.stops(2, "lists.flic:2:1");
    twice.stops(2, "a.flic:1:1");
    flic("MAIN 2 { open", &[], b"").stops(2, "never ends");
}

#[test]
fn output_comes_before_input_is_awaited_and_while_the_program_is_busy() {
    let source = LISTS.to_owned()
        + r#"MAIN (= (l) ((INPUT "-")) CONS '?' (SEQ l (CONS (HEAD l) (spin 0))))"#;
    let folder = folder(&[("a.flic", source.as_bytes())]);
    for engine in ["native", "reference"] {
        let mut child = quartet(&["run", "a.flic", "--engine", engine, "--timeout", "60"])
            .current_dir(folder.path())
            .spawn()
            .unwrap();
        let mut stdout = child.stdout.take().unwrap();
        let mut seen = [0; 2];
        stdout.read_exact(&mut seen[..1]).unwrap();
        child.stdin.as_mut().unwrap().write_all(b"x").unwrap();
        stdout.read_exact(&mut seen[1..]).unwrap();
        assert_eq!((&seen, child.try_wait().unwrap()), (b"?x", None));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
}

#[test]
fn an_endless_list_stops_when_its_reader_goes() {
    let mut child =
        quartet(&["run", "--lang", "flic", "-e", "MAIN (CONS 1 MAIN)", "--timeout", "60"])
            .spawn()
            .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn what_has_been_consumed_is_not_kept() {
    let input = "é.".repeat(300_000);
    for engine in ["native", "reference"] {
        let args = ["--max-memory", "8M", "--engine", engine];
        flic(r#"MAIN (map (\c IF (POLY= c '.') '!' c) (INPUT "stdin"))"#, &args, input.as_bytes())
            .prints(&input.replace('.', "!"));
        flic("all (upto 1 400000) MAIN (SEQ all (sum 0 all))", &args, b"").prints("80000200000\n");
        // Each suspension ends in the next.
        let chain =
            r"last (\n IF (INT= n 0) 7 (HEAD (map last (upto (INT- n 1) n)))) MAIN (last 400000)";
        flic(chain, &args, b"").prints("7\n");
    }
}

/// The second half of each pair is a suspension that refers to the whole pair.
#[test]
fn a_selection_does_not_keep_the_other_fields() {
    let source = r"
split (\l IF (INT= (HEAD l) 1000000) (TUPLE 2 NIL l) (UNTUPLE 2 (\a \b TUPLE 2 (CONS (HEAD l) a) b) (split (TAIL l))))
MAIN (UNTUPLE 2 (\a \b TUPLE 2 (sum 0 a) b) (split (upto 1 1000001)))";
    for engine in ["native", "reference"] {
        let args = ["--max-memory", "16M", "--engine", engine];
        flic(source, &args, b"").prints("(499999500000, [1000000, 1000001])\n");
        flic(&source.replace("TUPLE 2 (sum 0 a) b", "INT+ (sum 0 a) (sum 0 b)"), &args, b"")
            .prints("500001500001\n");
    }
}

/// So large that it is compiled in haste, and that its top level keeps values outside the stack.
#[test]
fn a_large_program_still_frees_its_lists() {
    let link = |index: usize| {
        format!("c{} (INT% (INT+ c{index} (sum c{} (upto 1 2))) 1000)\n", index + 1, index / 2)
    };
    let source = format!(
        "c0 (HEAD (SEQ all (upto 1 2)))\nall (upto 1 2000000)\n{}MAIN (SEQ c4000 (SEQ c2000 (sum 0 all)))",
        (0..4000).map(link).collect::<String>()
    );
    flic(&source, &["--max-memory", "16M"], b"").prints("2000001000000\n");
}

#[test]
fn deep_and_wide_programs_work() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(10_000) + inner + &close.repeat(10_000);
    let params: String = (0..40).map(|index| format!("\\x{index} ")).collect();
    for engine in ["native", "reference"] {
        let args = ["3", "--engine", engine];
        flic(&format!(r"MAIN (\n {})", nested("(INT+ n ", "1", ")")), &args, b"").prints("30001\n");
        flic(&format!(r"MAIN (\n {})", nested("= (n) ((INT+ n 1)) ", "n", "")), &args, b"")
            .prints("10003\n");
        flic(
            &format!(
                r"MAIN (\n HEAD (map (\f f {}) (fs n))) fs (\n CONS ({params}INT- x39 x0) NIL)",
                "n 5 ".repeat(20)
            ),
            &args,
            b"",
        )
        .prints("2\n");
    }
    flic(&format!("MAIN {}1{}", "(".repeat(200_000), ")".repeat(200_000)), &[], b"")
        .stops(2, "100000 levels");
}

#[test]
fn stats_are_reported_for_every_language() {
    let programs = [
        ("flic", "MAIN 1"),
        ("fcl", "() (a) a: return 1"),
        ("lucid", "compute output where result = 1 end"),
    ];
    for (language, text) in programs {
        let ran = run_with(&[], &["run", "--stats", "--lang", language, "-e", text], b"");
        ran.prints("1\n");
        ["compile time", "run time", "bytes allocated", "collections", "peak heap"]
            .iter()
            .for_each(|line| ran.stops(0, line));
    }
    let ran = flic("MAIN (= (l) ((upto 1 1000000)) sum (HEAD l) l)", &["--stats"], b"");
    assert!(bytes_allocated(&ran) > 16_000_000, "{}", ran.stderr);
}

fn bytes_allocated(ran: &Ran) -> usize {
    let figure = ran.stderr.lines().find_map(|line| line.strip_prefix("bytes allocated"));
    figure.and_then(|figure| figure.trim().parse().ok()).expect("a figure from --stats")
}

#[test]
fn a_list_is_fused_although_inlining_has_spent_all_its_fuel() {
    let steps = (0..8).fold("x".to_string(), |inner, i| format!("(INT% (INT* {inner} x) 1{i})"));
    let calls: String = (0..1000).map(|i| format!(" (mix (INT+ n {i}))")).collect();
    let text = format!(
        "mix (\\x {steps})\nMAIN (\\n IF (INT< n 0) (TUPLE 1000{calls}) (sum 0 (upto 1 n)))"
    );
    let ran = flic(&text, &["--stats", "1000000"], b"");
    ran.prints("500000500000\n");
    assert!(bytes_allocated(&ran) < 100_000, "{}", ran.stderr);
}

#[test]
fn any_negative_number_is_an_argument() {
    let words = ["run", "--lang", "flic", "-e", "MAIN (TUPLE 3)", "-1e-3", "-2.5E+1", "-7"];
    run_with(&[], &words, b"").prints("(-0.001, -25.0, -7)\n");
}

/// With lazy `UNPACK` they are full of selectors, which a collection turns into values at any time.
#[test]
fn the_benchmarks_agree_with_the_reference_engine_under_constant_collection() {
    let runs = [
        "church 4",
        "edigits 12",
        "integrate 3",
        "interpreter 6",
        "msort 40",
        "nfib 9",
        "parser 3 4",
        "pidigits 40",
        "queens 5",
        "redblack 150",
        "sieve 20",
        "tak 7 4 1",
        "trees 6",
        "words 60",
    ];
    for run in runs {
        let words: Vec<&str> = run.split(' ').collect();
        let source =
            std::fs::read_to_string(repository().join(format!("bench/flic/{}.flic", words[0])))
                .unwrap();
        for source in [source.replace("UNPACK!", "UNPACK"), source] {
            let args = [&["run", "--lang", "flic", "-e", &source], &words[1..]].concat();
            let expected = finish(quartet(&args).args(["--engine", "reference"]), b"");
            finish(quartet(&args).env("QUARTET_GC_STRESS", "1"), b"").prints(&expected.stdout);
        }
    }
}
