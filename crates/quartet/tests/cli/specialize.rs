//! What residual programs look like, and that specialisation ends.

use crate::{repository, run_with};

fn example(name: &str) -> String {
    std::fs::read_to_string(repository().join(name)).unwrap()
}

fn printed(command: &str, source: &str, words: &[&str]) -> String {
    let ran =
        run_with(&[("a.fcl", source.as_bytes())], &[&[command, "a.fcl"], words].concat(), b"");
    assert_eq!(ran.exit, Some(0), "{}", ran.stderr);
    ran.stdout
}

/// By each of the three methods.
fn residuals(source: &str, values: &[&str]) -> [String; 3] {
    let names: Vec<&str> = values.iter().map(|value| value.split('=').next().unwrap()).collect();
    let extension = printed("cogen", source, &["--static", &names.join(",")]);
    [
        printed("specialize", source, values),
        printed("specialize", source, &[values, &["--offline"]].concat()),
        printed("run", &extension, values),
    ]
}

fn blocks(text: &str) -> usize {
    text.lines().filter(|line| line.split(' ').next().unwrap().ends_with(':')).count()
}

#[test]
fn power_loses_its_test_or_keeps_its_loop() {
    let power = example("examples/fcl/power.fcl");
    for residual in residuals(&power, &["exponent=3"]) {
        assert!(!residual.contains("if"), "{residual}");
        assert_eq!(printed("run", &residual, &["5"]), "125\n");
    }
    for residual in residuals(&power, &["base=2"]) {
        assert!(residual.len() < 400, "{residual}");
        assert_eq!(printed("run", &residual, &["10"]), "1024\n");
    }
}

#[test]
fn a_turing_machine_is_compiled() {
    let machine = "machine=((if 0 goto 3) (right) (goto 0) (write 1) (goto 5))";
    for residual in residuals(&example("examples/fcl/turing.fcl"), &[machine]) {
        let tidy = printed("specialize", &residual, &[]);
        let count = if residual.contains("\n\n") { blocks(&residual) } else { blocks(&tidy) };
        assert!((1..=6).contains(&count), "{residual}");
        assert!(!["operator", "instruction", "write"].iter().any(|word| residual.contains(word)));
        assert_eq!(printed("run", &residual, &["(1 1 0 0)"]), "(1 0)\n");
    }
}

#[test]
fn a_program_counter_that_is_a_number_stays_static() {
    let interpreter = "(code x) (loop)
        loop:  if pc < length(code) then fetch else done
        fetch: rest := code  k := pc  pc := pc + 1
        walk:  if k = 0 then got else more
        more:  rest := tl(rest)  k := k - 1  goto walk
        got:   if hd(rest) = 'halve then halve else test
        halve: x := x / 2  steps := steps + 1  goto loop
        test:  if x % 2 = 0 and x > 0 then take else loop
        take:  pc := hd(rest)  goto loop
        done:  return list(x, steps)";
    let code =
        format!("code=({})", (0..150).map(|n| format!("halve {} ", 2 * n)).collect::<String>());
    let x = "x=123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123";
    let expected = printed("run", interpreter, &[&code, x]);
    for residual in residuals(interpreter, &[&code]) {
        assert!(!residual.contains("pc") && !residual.contains("rest"), "{residual}");
        assert_eq!(printed("run", &residual, &[x]), expected);
    }
}

#[test]
fn counters_of_nested_loops_are_generalised_though_static_tests_see_them() {
    let source = example("bench/fcl/gcds.fcl");
    let interpreter = example("examples/fcl/self.fcl");
    let data = run_with(&[("a.fcl", source.as_bytes())], &["show", "data", "a.fcl"], b"").stdout;
    let direct = printed("specialize", &source, &[]);
    let interpreted = printed("specialize", &interpreter, &[&format!("program={data}")]);
    for (residual, argument) in [(direct, "20"), (interpreted, "(20)")] {
        assert!(blocks(&residual) <= blocks(&source) && !residual.contains("store"), "{residual}");
        assert_eq!(printed("run", &residual, &[argument]), printed("run", &source, &["20"]));
    }
}

#[test]
fn static_loops_that_never_end_become_residual_loops() {
    for step in ["s", "s + 1", "s * s", "cons(s, s)", "append(list(s), s)"] {
        let source = format!(
            "(s d) (a) a: if d then b else c  b: s := {step} if s then b else c  c: return s"
        );
        for residual in residuals(&source, &["s=2"]) {
            assert_eq!(printed("run", &residual, &["0"]), "2\n");
            let limits = ["run", "--timeout", "0.3", "--max-memory", "16M", "a.fcl", "1"];
            run_with(&[("a.fcl", residual.as_bytes())], &limits, b"").stops(3, "");
        }
    }
}

#[test]
fn a_static_failure_waits_for_the_run() {
    for failure in ["s + 1", "fail(s)"] {
        let source = format!("(s d) (a) a: if d then b else c  b: return {failure}  c: return 7");
        for residual in residuals(&source, &["s=k"]) {
            assert_eq!(printed("run", &residual, &["0"]), "7\n");
            run_with(&[("a.fcl", residual.as_bytes())], &["run", "a.fcl", "1"], b"").stops(1, "");
        }
    }
}

#[test]
fn any_names_read_back() {
    let source = r#"((save-n save_n goto code) (if)
        ((if ((hd := (+ save-n save_n)) (then := '("a \" b" quote))) (if (< goto hd) next-one next_one))
         (next-one ((goto := (+ goto 2))) (goto if))
         (next_one () (return (list goto then hd code)))))"#;
    for residual in residuals(source, &["code=(x . 1)"]) {
        assert_eq!(
            printed("run", &residual, &["2", "3", "0"]),
            "(6 (\"a \\\" b\" quote) 5 (x . 1))\n"
        );
    }
}

#[test]
fn an_endless_static_loop_along_a_growing_list_ends_soon() {
    let tests = [
        "member?('k, ys)",
        "lookup('k, ys, 0)",
        "pair?(update('k, 1, ys))",
        "pair?(reverse(ys))",
        "length(ys) > 9",
        "ys = zs",
    ];
    for test in tests {
        let source = format!(
            "(ys n) (start)
            start: zs := ys
            more:  ys := cons(1, ys)
                   zs := cons(1, zs)
                   if {test} then more else other
            other: if number?(ys) then done else more
            done:  return n"
        );
        // Without the fuel's share for lists, it takes all 300,000 passes, and more memory than this.
        let extension = printed("cogen", &source, &["--static", "ys"]);
        let residual = printed("run", &extension, &["()", "--max-memory", "2M"]);
        assert!(residual.contains("(goto start)"), "{residual}");
    }
}

#[test]
fn walks_along_a_static_list_use_fuel() {
    let endless = |item: &str, test: &str| {
        format!(
            "(ys n) (start)
            start: ys := cons(n, ys)
            more:  ys := cons({item}, ys)
                   if {test} then done else more
            done:  return ys"
        )
    };
    for (source, values) in [
        (endless("1", "member?('k, ys)"), &["ys=()", "n=1"][..]),
        (endless("'(1 . 2)", "lookup('k, ys, 0)"), &["ys=()", "n=1", "--offline"]),
        // The list is known but for its last item, so every join walks along it.
        (endless("1", "null?(ys)"), &["ys=()"]),
    ] {
        let residual = printed("specialize", &source, &[values, &["--timeout", "600"]].concat());
        assert!(residual.contains("goto more") && residual.contains("then done"), "{residual}");
    }
}

#[test]
fn an_extension_pays_for_values_that_swell() {
    // Each loop, with its test. Unless they are paid for by size, they take minutes, or all memory.
    let loops = [
        ("ys := list(append(ys, '(z)), 1)  if member?('a, ys) then done else on  on:", "n > 0"),
        ("ys := list(ys)  if null?(ys) then done else on  on: n := n - 1", "n > 0"),
        ("ys := cons(ys, ys)  if null?(ys) then done else on  on: n := n - 1", "n > 0"),
        ("ys := list(ys)  zs := list(zs)", "ys = zs"),
        ("ys := cons(ys, ys)  zs := cons(zs, zs)", "ys = zs"),
        ("ys := cons(ys, ys)  zs := cons(zs, zs)", "member?(ys, list(zs))"),
        ("ys := cons(ys, ys)  zs := cons(zs, zs)", "lookup(ys, list(list(zs)), 0)"),
        ("ys := cons(ys, ys)  zs := cons(zs, zs)", "update(ys, 1, list(list(zs)))"),
        ("ys := cons(ys, ys)  i := i + 1  n := n = ys", "i < 60"),
        ("ys := symbol(ys, 'a)", "symbol?(ys)"),
        ("i := i + i + i + i + 1  j := j + j + 1", "i % (j + 2) >= 0"),
        ("i := i + i + i + i + 1", "i % 7 + i / 3 >= 0"),
    ];
    for (steps, test) in loops {
        let source = format!(
            "(ys n) (start)  start: zs := ys  more: {steps}  if {test} then more else done  done: return n"
        );
        let extension = printed("cogen", &source, &["--static", "ys"]);
        let residual = printed("run", &extension, &["()", "--max-memory", "256M"]);
        assert!(residual.contains("(goto start)"), "{source}\n{residual}");
    }
}

#[test]
fn an_extension_meets_a_built_value_again() {
    let source = "(ys n) (turn)
        turn: ys := append(tl(ys), list(hd(ys)))  n := n - 1
              if hd(ys) = '(stop) then done else test
        test: if n > 0 then turn else done
        done: return hd(ys)";
    let items: String = (0..300).map(|item| format!("({item} a)")).collect();
    let extension = printed("cogen", source, &["--static", "ys"]);
    let residual = printed("run", &extension, &[&format!("({items})")]);
    assert!(!residual.contains("ys"), "{residual}");
    assert_eq!(printed("run", &residual, &["1007"]), "(107 a)\n");
}

#[test]
fn an_interpreter_is_compiled_away_though_its_program_passes_a_limit() {
    let interpreter = example("examples/fcl/self.fcl");
    for step in ["s + 1", "s * s", "cons(1, s)", "cons(s, s)", "list(s, s, s, s)"] {
        let source = format!(
            "(d) (a) a: s := 2  if d then b else c  b: s := {step} if s then b else c  c: return s"
        );
        let data =
            run_with(&[("a.fcl", source.as_bytes())], &["show", "data", "a.fcl"], b"").stdout;
        let words = ["specialize", "a.fcl", &format!("program={data}")];
        let ran = run_with(&[("a.fcl", interpreter.as_bytes())], &words, b"");
        assert!(ran.stderr.contains("`store` is generalised"), "{step}: {}", ran.stderr);
        assert!(!ran.stderr.contains("`stack`"), "{step}: {}", ran.stderr);
        assert!(!["stack", "lookup", "update"].iter().any(|word| ran.stdout.contains(word)));
        assert!(ran.stdout.len() < 400, "{}", ran.stdout);
        assert_eq!(printed("run", &ran.stdout, &["(0)"]), "2\n");
    }
}
