//! Memory limits, and programs that are deep or large.

use std::process::{Command, Stdio};

use crate::run_with;

const DEPTH: usize = 10_000;

fn lucid(body: &str, args: &[&str], stdin: &[u8]) -> crate::Ran {
    let source = format!("compute output where {body} end");
    run_with(&[("a.lucid", source.as_bytes())], &[&["run", "a.lucid"], args].concat(), stdin)
}

fn fcl(source: &str, args: &[&str]) -> crate::Ran {
    run_with(&[("a.fcl", source.as_bytes())], &[&["run", "a.fcl"], args].concat(), b"")
}

#[test]
fn endless_growth_reaches_the_memory_limit() {
    for engine in ["native", "reference"] {
        let args = ["--max-memory", "2M", "--engine", engine];
        fcl("() (a) a: x := cons(1 x) if x then a else b b: return x", &args)
            .stops(3, "--max-memory");
        lucid("x = 3 fby x * x; result = x asa x lt 0", &args, b"").stops(3, "2M");
        lucid("x = next x + 1; result = first x", &args, b"").stops(3, "2M");
    }
}

#[test]
fn input_is_kept_only_for_a_goal_that_will_read_it_again() {
    let input = "1\n".repeat(2_000_000) + "0";
    let limited = |body: &str| lucid(body, &["--max-memory", "4M"], input.as_bytes());
    let sum = "sum = 0 fby sum + input; total = sum asa input eq 0;";
    limited(&format!("{sum} result = total + first input")).prints("2000001\n");
    limited(&format!("{sum} result = total + (sum asa input eq 0)")).stops(3, "memory");
    // Here `sum` is not sure to be needed, so it catches up at the end.
    let late = "sum = 0 fby sum + input; c = 0 fby c + 1; done = c eq 2000000;";
    limited(&format!("{late} result = (if done then sum else 0) asa done")).prints("2000000\n");
}

#[test]
fn deep_nesting_works() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(DEPTH) + inner + &close.repeat(DEPTH);
    for engine in ["native", "reference"] {
        let args = ["3", "--engine", engine];
        fcl(&format!("(x) (a) a: return {}", nested("(x * 2 + ", "1", ")")), &args)
            .prints("60001\n");
        fcl(&format!("((x) (a) ((a () (return {}))))", nested("(+ 1 ", "x", ")")), &args)
            .prints("10003\n");
        let list = nested("(", "", ")");
        fcl(&format!("(x) (a) a: return '{list}"), &args).prints(&format!("{list}\n"));
        lucid(&format!("result = {}", nested("(", "first input", " + 1)")), &args, b"")
            .prints("10003\n");
        lucid(&format!("c = 0 fby c + 1; result = first {}", nested("next ", "c", "")), &args, b"")
            .prints("10000\n");
        let blocks = nested("compute r where ", "result = n", " end; result = r + 1");
        lucid(&format!("n = first input; {blocks}"), &args, b"").prints("10003\n");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    let deep = "(".repeat(200_000) + "1" + &")".repeat(200_000);
    fcl(&format!("() (a) a: return {deep}"), &[]).stops(2, "100000 levels");
    lucid(&format!("result = {deep}"), &[], b"").stops(2, "100000 levels");
}

/// Large enough to be cut into pieces, or to share checkpoints, with a loop around it all.
#[test]
fn large_programs_agree_with_the_reference_engine() {
    for blocks in [150, 2500] {
        let block = |i: usize| {
            let to = i % 40;
            let from = i * 7 % 40;
            format!(
                "l{i}: v{to} := v{from} * 3 + x / (v{to} % 5) if v{to} % 3 = 1 then l{} else l{}\n",
                i + 1,
                i + 2
            )
        };
        let body: String = (0..blocks).map(block).collect();
        let end = format!(
            "l{blocks}: l{}: n := n + 1 if n < 50 then l0 else done done: return v7 % 1000003",
            blocks + 1
        );
        let source = format!("(x) (l0)\n{body}{end}");
        fcl(&source, &["1000"]).prints(&fcl(&source, &["1000", "--engine", "reference"]).stdout);
    }
}

fn under_ulimit(kibibytes: usize, language: &str, text: &str) -> crate::Ran {
    let folder = crate::folder(&[("a", text.as_bytes())]);
    let line = format!("ulimit -v {kibibytes} && exec \"$0\" run --lang {language} a");
    let mut shell = Command::new("sh");
    shell.args(["-c", &line, env!("CARGO_BIN_EXE_quartet")]).current_dir(&folder);
    crate::finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
}

#[test]
fn a_limit_on_addresses_is_kept_to_and_named() {
    for limit in [100_000, 150_000, 200_000, 1_200_000] {
        under_ulimit(limit, "jolt", "1 + 1").prints("2\n");
    }
    let deep = "(".repeat(99_000) + "1" + &")".repeat(99_000);
    for (language, text) in [
        ("jolt", &deep[..]),
        ("jolt", "f: 1 + f"),
        ("jolt", "(a[i++] = 1)*"),
        ("fcl", "() (a) a: x := cons(1 x) if x then a else b b: return x"),
        ("flic", "f (\\n INT+ 1 (f n)) MAIN (f 0)"),
        ("lucid", "first x where x = next x + 1; end"),
    ] {
        under_ulimit(100_000, language, text).stops(3, "the system has no more memory");
    }
}

#[test]
fn the_heap_and_the_stack_may_each_have_the_memory_in_turn() {
    let array = "a = new, i = 0, (i < 3000000 ? a[i] = i++)*, x = a[k], a = 0";
    let recursion = "y = (f: \\n. n < 1 ? 0 : 1 + f[n - 1])[m]";
    for text in [format!("{array}, {recursion}, y"), format!("{recursion}, {array}, y")] {
        let words =
            ["run", "--lang", "jolt", "-e", &text, "k=0", "m=3000000", "--max-memory", "110M"];
        run_with(&[], &words, b"").prints("3000000\n");
    }
}

#[test]
fn an_argument_that_doubles_is_not_copied_for_ever() {
    let macros: String =
        (1..40).map(|level| format!("define m{level}(x) m{}(x + x)\n", level - 1)).collect();
    let text = format!("define m0(x) x\n{macros}a ? m39(a) : m15(b++) + m15(1)");
    run_with(&[("a.jolt", text.as_bytes())], &["run", "a.jolt", "a=0"], b"").prints("536887296\n");
}

#[test]
fn too_many_parameters_are_refused() {
    let names: Vec<String> = (0..8200).map(|number| format!("x{number}")).collect();
    fcl(&format!("({}) (a) a: return x0", names.join(" ")), &["1"; 8200])
        .stops(2, "more than 8000");
}

#[test]
fn operators_do_not_count_as_nesting() {
    let text = "1+(".repeat(60_000) + "1" + &")".repeat(60_000);
    run_with(
        &[("a.lucid", text.as_bytes())],
        &["run", "a.lucid", "--take", "1", "--engine", "reference"],
        b"",
    )
    .prints("60001\n");
}
