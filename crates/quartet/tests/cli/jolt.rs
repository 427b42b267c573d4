//! What JOLT programs take in space, and programs that are deep or large.

use std::io::{BufRead, BufReader, Write};

use crate::{Ran, finish, quartet, run_with};

fn jolt(source: &str, args: &[&str]) -> Ran {
    run_with(&[("a.jolt", source.as_bytes())], &[&["run", "a.jolt"], args].concat(), b"")
}

fn within(memory: &str, source: &str) -> Ran {
    jolt(source, &["--max-memory", memory])
}

#[test]
fn far_indices_take_no_room_and_dense_ones_a_word_each() {
    within(
        "1M",
        "a[1000000000000] = 1, (k < 200 ? a[1 << k++] = 2)*, a[1000000000000] + a[1 << 40]",
    )
    .prints("3\n");
    for index in ["i", "999999 - i", "-i", "i * 7919 % 1000000", "i / 1000, i % 1000"] {
        let source = format!("(i < 1000000 ? a[{index}] = i++)*, (i-- ? s += a[{index}])*, s");
        within("24M", &source).prints("499999500000\n");
    }
}

#[test]
fn arrays_that_are_garbage_are_freed() {
    within(
        "32M",
        "(i++ < 20000 ? t = new, j = 0, (j < 1000 ? t[j] = t, t[-j * j] = j++)*)*, t[-4]",
    )
    .prints("2\n");
}

#[test]
fn old_arrays_keep_young_values_alive() {
    let source = "(i < 300000 ? a[i % 997] = {i; 1 << 70}, a[-i % 13 * 1000, 1] = \"x\", a[0.5] = &a[i], i++)*,
        (k < 997 ? s += a[k][0] + a[k++][1] % 1000)*, {s; a[-3000, 1]; a[0.5] - a}";
    jolt(source, &[]).prints("{299025225; x; 299999}\n");
}

#[test]
fn tail_uses_take_no_space() {
    for source in [
        "define go(n, e) n ? (e, go(n - 1, e)) : s\ngo(3000000, s++)",
        "proc go() ++s < 3000000 && go()\ngo(); s",
        "(f: \\n, s. n ? f[n - 1, s + 1] : s)[3000000, 0]",
        "f = (\\g, n. n < 3000000 ? g[g, n + 1] : n), f[f, 0]",
        "define on(n) n < 3000000 ? (n & 1 ? on(n + 1) : (\\k. on(n + 1))[0]) : n\non(0)",
        "{a; 0}[0] a: ++s < 3000000 ? b : s b: t++, a",
        "#pragma choice\n(s < 3000000 ? s += {{}; 1})*, s",
    ] {
        within("4M", source).prints("3000000\n");
    }
}

#[test]
fn the_machine_forgets_expansions_that_no_argument_needs() {
    jolt(
        "define go(k) n < k ? (n++, go(500000)) : n\ngo(1)",
        &["--max-memory", "4M", "--engine", "reference"],
    )
    .prints("500000\n");
}

#[test]
fn recursion_is_bounded_only_by_memory() {
    const SUM: &str = "50000005000000\n";
    jolt("define sum(n) n ? n + sum(n - 1) : 0\nsum(10000000)", &[]).prints(SUM);
    jolt("{n = 10000000, sum; 0}[0] sum: n ? n-- + sum : 0", &[]).prints(SUM);
    jolt("#pragma choice\nn = 10000000, sum: n ? n-- + sum : {{}; 0}", &[]).prints(SUM);
}

#[test]
fn endless_growth_reaches_the_memory_limit() {
    let sources = [
        "(a[i++] = 1)*",
        "(a[i += 99999] = 1)*",
        "(put(1, 1))*",
        "(put(i++, 1), get(i - 1))*",
        "f: 1 + f",
        "f: {f; 0}",
        "1 << 99999999999",
        "#pragma choice\n({0; 1})*",
    ];
    for source in sources {
        for engine in ["native", "reference"] {
            jolt(source, &["--max-memory", "8M", "--engine", engine]).stops(3, "8M");
        }
    }
}

#[test]
fn assignments_under_an_open_choice_are_kept_once() {
    within("8M", "#pragma choice\n{0; 1}, (i < 1000000 ? a[i++ & 7]++)*, a[5]")
        .prints("125000\n125000\n");
}

#[test]
fn a_slow_reader_holds_an_endless_writer_back() {
    let source =
        "{(put(1, ++i))*; (v = get(1), j = 0, (j++ < 5000 ?)*, v < 20000 || put(\"stdout\", v))*}";
    jolt(source, &["--max-memory", "2M", "--take", "1"]).prints("20000\n");
    jolt("{(i < 5000 ? put(1, i++))*, done[0] = 1; (!done[0] ?)*, get(1) + get(1)}", &[])
        .prints("{1; 1}\n");
}

#[test]
fn a_pipeline_of_ten_thousand_components_runs() {
    let source = "{(i < 10 ? put(0, ++i))*, put(0, 0); stages; (v = get(10000), v ? s += v)*, s}[2]
        stages: k < 10000 && {(v = get(k), put(k + 1, v ? v + 1 : 0), v ?)*; k++, stages}";
    for engine in ["native", "reference"] {
        jolt(source, &["--engine", engine]).prints("100055\n");
    }
}

#[test]
fn each_line_of_a_slow_pipe_is_answered_at_once() {
    let mut child =
        quartet(&["run", "--lang", "jolt", "-e", "(put(\"stdout\", 2 * get(\"stdin\")))*"])
            .spawn()
            .unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (line, answer) in [("21", "42"), ("0.25", "0.5"), ("010", "20")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), answer);
    }
    writeln!(input, "1,5").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn deep_nesting_works() {
    const DEPTH: usize = 10_000;
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(DEPTH) + inner + &close.repeat(DEPTH);
    for engine in ["native", "reference"] {
        let run = |source: &str| jolt(source, &["x=1", "--engine", engine]);
        run(&nested("x + (", "1", ")")).prints("10001\n");
        run(&nested("(\\x. ", "x", ")[x + 1]")).prints("10001\n");
        run(&format!("define f(e) e + x\n{}", nested("f(", "1", ")"))).prints("10001\n");
        run(&format!("(i++ < {DEPTH} ? x = {{x}})*, x")).prints(&(nested("{", "1", "}") + "\n"));
    }
    jolt(&("(".repeat(200_000) + "1" + &")".repeat(200_000)), &[]).stops(2, "100000 levels");
}

#[test]
fn thousands_of_nested_paths_lambdas_and_assigned_variables_work() {
    let each = |piece: fn(usize) -> String| (0..3000).map(piece).collect::<String>();
    let opened = each(|n| format!("(i{n}++ < 1 ? "));
    let closed = each(|_| ")*".into());
    jolt(&format!("{opened} s += 7 {closed}, s"), &[]).prints("7\n");
    let lambdas = each(|n| format!("f{n} = (\\x. x + {n}), s += f{n}[1],\n"));
    jolt(&format!("{lambdas} s"), &[]).prints("4501500\n");
    let steps = each(|n| format!("v{n} += k, "));
    let sum = each(|n| format!("v{n} + "));
    let source = format!("proc r(k) k > 0 ? ({steps} r(k - 1); t++) : 0\nr(3); {sum} t");
    jolt(&source, &[]).prints("18003\n");
}

/// Past the budget for copies, macros are shared, also where they are assigned to.
#[test]
fn macros_that_double_are_compiled_once() {
    let mut source = "define m0(l, e) l += e\ndefine at(m, i) m[i]\n".to_owned();
    source
        .extend((0..80).map(|i| {
            format!("define m{}(l, e) n ? m{i}(l, e) : m{i}(l, e) + m{i}(l, 1)\n", i + 1)
        }));
    source += "n = 1, m80(x, 2), at(a, x) = m80(at(a, 1), x++), &at(a, x++), {x; a[1]; a[2]}";
    for engine in ["native", "reference"] {
        jolt(&source, &["--engine", engine]).prints("{4; 2; 2}\n");
    }
}

/// Large enough for some variables to live in memory, and for some code to be compiled roughly.
#[test]
fn large_programs_agree_with_the_reference_engine() {
    let part = |i: usize| {
        format!(
            "v{} = (\\k. v{} + k * {i}.5)[v{}] > 9 ? (l{i}: ++w % 3 ? 1 + l{i} : v7) : {i},\n",
            i % 300,
            i * 7 % 300,
            i % 11
        )
    };
    let source =
        format!("(n++ < 3 ?\n{}0)*, {{v7; v299; w}}", (0..1200).map(part).collect::<String>());
    let expected = jolt(&source, &["--engine", "reference"]).stdout;
    assert!(expected.starts_with('{'));
    jolt(&source, &[]).prints(&expected);
}

#[test]
fn benchmarks_survive_a_collection_at_every_allocation() {
    for suite in ["jolt", "jolt-wider"] {
        let folder = crate::repository().join("bench").join(suite);
        let suite: toml::Table =
            std::fs::read_to_string(folder.join("suite.toml")).unwrap().parse().unwrap();
        for bench in suite["bench"].as_array().unwrap() {
            let path = folder.join(bench["program"].as_str().unwrap());
            let small = bench["args"].as_array().unwrap().iter().map(|argument| {
                let (name, _) = argument.as_str().unwrap().split_once('=').unwrap();
                let value = match name {
                    "n" => 6,
                    "length" => 18,
                    "widest" => 31,
                    _ => 2,
                };
                format!("{name}={value}")
            });
            let run = |engine| {
                let mut command = quartet(&["run", path.to_str().unwrap(), "--engine", engine]);
                finish(command.args(small.clone()).env("QUARTET_GC_STRESS", "1"), b"")
            };
            run("native").prints(&run("reference").stdout);
        }
    }
}
