//! Memory limits, and programs that are deep or large.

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
            let (to, from) = (i % 40, i * 7 % 40);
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
