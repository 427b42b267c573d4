//! pLucid as a Unix filter: pipes, files, commands, and what it forgets.

use std::io::{BufRead, BufReader, Read, Write};

use crate::{Ran, quartet, run_with};

const ENGINES: [&str; 2] = ["native", "reference"];

fn plucid(source: &str, args: &[&str], stdin: &[u8]) -> Ran {
    run_with(
        &[("a.lucid", source.as_bytes())],
        &[&["run", "a.lucid", "--timeout", "120"], args].concat(),
        stdin,
    )
}

fn lines(numbers: impl Iterator<Item = i64>) -> String {
    numbers.map(|number| format!("{number}\n").replace('-', "~")).collect()
}

#[test]
fn each_line_of_a_slow_pipe_is_answered_at_once() {
    let programs = [
        "s where s = x fby s + next x; end",
        "s upon true where s = y fby s + next y; y = x whenever x > 0; end",
        "filter(`cat', s, `p') where s = x fby s + next x; end",
    ];
    for (source, engine) in
        programs.into_iter().flat_map(|source| ENGINES.map(|engine| (source, engine)))
    {
        let mut child = quartet(&[
            "run",
            "--lang",
            "lucid",
            "-e",
            source,
            "--engine",
            engine,
            "--timeout",
            "60",
            "--allow-exec",
        ])
        .spawn()
        .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for count in 1..20 {
            writeln!(stdin, "{count}").unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), (count * (count + 1) / 2).to_string());
        }
        drop(stdin);
        assert_eq!((child.wait().unwrap().code(), answers.count()), (Some(0), 0));
    }
}

#[test]
fn output_shows_while_the_program_is_busy_and_ends_with_its_reader() {
    let start = |source| {
        quartet(&["run", "--lang", "lucid", "-e", source, "--timeout", "60"]).spawn().unwrap()
    };
    let mut busy = start("index whenever index < 5");
    let mut seen = [0; 10];
    busy.stdout.take().unwrap().read_exact(&mut seen).unwrap();
    assert_eq!((&seen, busy.try_wait().unwrap()), (b"0\n1\n2\n3\n4\n", None));
    busy.kill().and_then(|()| busy.wait()).unwrap();

    let mut endless = start("index");
    endless.stdout.take().unwrap().read_exact(&mut seen).unwrap();
    let ended = endless.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn long_streams_of_mixed_values_come_through_whole() {
    let value = |n: i64| match n % 1009 {
        0 => "[a 1]".to_owned(),
        500 => "2.500000".to_owned(),
        _ => lines([n.wrapping_mul(0x1E37_79B9_7F4A_7C15) >> (n % 64)].into_iter())
            .trim_end()
            .to_owned(),
    };
    let values: Vec<String> = (1..60_000).map(value).collect();
    for (source, separator) in
        [("x", "\n"), ("x", " \r\n"), ("x upon true", "\t"), ("if true then x else next x fi", " ")]
    {
        let input = values.join(separator);
        plucid(source, &[], input.as_bytes()).prints(&(values.join("\n") + "\n"));
        for take in [1, 256, 257, 258, 20_000] {
            plucid(source, &["--take", &take.to_string()], input.as_bytes())
                .prints(&(values[..take].join("\n") + "\n"));
        }
    }
}

#[test]
fn raw_output_keeps_characters_and_other_values_in_order() {
    let text = "naïve → 𝛌 text\n".repeat(3000);
    let source = "if index mod 1000 eq 999 then index elseif index eq 5 then `five' else c fi";
    let pieces: Vec<String> = (0..)
        .zip(text.chars())
        .map(|(index, character)| match index {
            5 => "five".to_owned(),
            _ if index % 1000 == 999 => index.to_string(),
            _ => character.to_string(),
        })
        .collect();
    for engine in ENGINES {
        for take in [1, 256, 257, 1000, pieces.len()] {
            let count = take.to_string();
            let args = ["--char-input", "--raw-output", "--engine", engine, "--take", &count];
            plucid(source, &args, text.as_bytes()).prints(&pieces[..take].concat());
        }
    }
}

#[test]
fn input_that_is_no_value_is_named_once() {
    for engine in ENGINES {
        let ran = plucid("x + 1", &["--engine", engine], "1 § 2 ¶".as_bytes());
        ran.prints("2\n?\n3\n?\n");
        ran.stops(0, "the input holds `\\u{a7}`, which is no value");
        assert_eq!(ran.stderr.matches("warning").count(), 1);
        plucid("x", &["--engine", engine], b"1\x002\x00").stops(0, "UTF-16");
    }
}

#[test]
fn history_that_nothing_can_reach_is_forgotten() {
    const COUNT: i64 = 1_000_000;
    let input = lines(1..=COUNT);
    let total = lines([COUNT * (COUNT + 1) / 2].into_iter());
    let last = |stream: &str| format!("(s asa iseod y) fby eod where {stream} end");
    let root = "root(v) = r asa r * r >= V where V is current v * 0 + 4; r = index; end;";
    let filters = [
        (last("y = x; s = 0 fby s + y;"), total.clone()),
        (last(&format!("y = x; s = 0 fby s + y * root(y) div 2; {root}")), total.clone()),
        (
            last(&format!("y = x whenever x > 0; s = 0 fby s + y * root(y) div 2; {root}")),
            total.clone(),
        ),
        (last("y = (next (0 fby x) upon true) whenever x > 0; s = 0 fby y + s;"), total.clone()),
        (
            last(
                "y = x whenever x > 0; s = 0 fby if next y > 0 or true then y + s else s fi + 0 * sin y;",
            ),
            total,
        ),
        (
            "d whenever index mod 400000 eq 1 where d = next y - y; y = x upon x > 0; end".into(),
            "1\n1\n1\n".into(),
        ),
        (
            "z whenever z mod 500000 eq 0 where z = skip(x); skip(s) = s fby skip(next s); end"
                .into(),
            "500000\n1000000\n".into(),
        ),
        (
            "(y + next y asa index eq 499998) fby eod where y = x whenever x mod 2 eq 0; end"
                .into(),
            "1999998\n".into(),
        ),
        (
            "(z asa index eq 999996) fby eod where z = f(x, 3); \
             f(s, n) = if n eq 0 then s else f(next s, n - 1) fi; end"
                .into(),
            "1000000\n".into(),
        ),
        (
            "z whenever z > 999999 where z = X + s - index where X is current x; \
             s = 0 fby s + 1; end; end"
                .into(),
            "1000000\n".into(),
        ),
        ("(1 + x attime 999998) fby eod".into(), "1000000\n".into()),
    ];
    for (source, expected) in filters {
        let ran = plucid(&source, &["--max-memory", "4M"], input.as_bytes());
        assert_eq!((ran.stdout, ran.stderr), (expected, String::new()), "{source}");
    }
}

#[test]
fn a_far_element_costs_only_what_it_needs() {
    for engine in ENGINES {
        let far = |source, stdin| {
            plucid(source, &["--take", "2", "--max-memory", "8M", "--engine", engine], stdin)
        };
        far("(2 * index) attime (10 ** 30 + index)", b"")
            .prints("2000000000000000000000000000000\n2000000000000000000000000000002\n");
        far("iseod (x attime (10 ** 12 * index))", b"1 2").prints("false\ntrue\n");
        let depth = "s attime 2 ** 70
            where s = if index eq 1 then 0 else 1 + (s attime index div 2) fi; end";
        far(depth, b"").prints("70\n70\n");
    }
}

#[test]
fn includes_are_relative_and_their_places_name_them() {
    let folder = crate::folder(&[("a.lucid", b"twice(3) fby bad where include \"lib/one\"; end")]);
    let write = |name: &str, text: &[u8]| {
        std::fs::write(folder.path().join("lib").join(name), text).unwrap()
    };
    let run = || {
        crate::finish(quartet(&["run", "a.lucid", "--take", "2"]).current_dir(folder.path()), b"")
    };
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    write("one", b"\xEF\xBB\xBFtwice(n) = include <two>; * n;\r\nbad = hd 1;");
    write("two", b"2");
    run().prints("6\n?\n");
    run().stops(0, "lib/one:2:7");
    write("two", b"include \"../lib/one\";");
    run().stops(2, "includes itself");
}

#[test]
fn an_input_may_have_a_file_of_its_own() {
    let files: [(&str, &[u8]); 2] =
        [("a.lucid", b"price * count"), ("prices.txt", b"\xFF\xFE1\x000\0\r\0\n\x002\x000\0")];
    let run = |input| run_with(&files, &["run", "a.lucid", "--input", input], b"2 3 4");
    run("price=prices.txt").prints("20\n60\n");
    run("prize=prices.txt").stops(2, "did you mean `price`");
    run("price=price.txt").stops(2, "did you mean `prices.txt`");
    run("price=.").stops(2, "cannot read");
    run("prices.txt").prints("200\n");
    run("price=").stops(2, "price=prices.txt");
    run_with(&[], &["run", "--lang", "jolt", "-e", "1", "--raw-output"], b"")
        .stops(2, "only a pLucid");
}

#[test]
fn commands_are_fed_and_read_as_their_options_say() {
    for engine in ENGINES {
        let run = |source, stdin| plucid(source, &["--allow-exec", "--engine", engine], stdin);
        run("filter(`sort -n', x, `')", b"3 1 2").prints("1\n2\n3\n");
        run("filter(`seq 2', y, `i') fby y", b"5").prints("1\n5\n");
        run("filter(`tr a-z A-Z', x, `sc')", b"`ab' `c'").prints("`A'\n`B'\n`C'\n");
        run("n whenever (n < 9 or eod) where n = 1 fby 2 * filter(`cat', n, `p'); end", b"")
            .prints("1\n2\n4\n8\n");
        run("filter(`head -n 2', index, `')", b"").prints("0\n1\n");
        run("f(x) + f(y) where f(s) = filter(`cat', s, `p'); end", b"1 10 2 20").prints("11\n22\n");
        run("first filter(1, x, `') fby eod", b"").prints("?\n");
        let many = lines(1..100_000);
        plucid("filter(`cat', x, `')", &["--allow-exec", "--engine", engine], many.as_bytes())
            .prints(&many);
    }
}

#[test]
fn deep_and_wide_programs_work() {
    const SIZE: usize = 10_000;
    let each =
        |part: &dyn Fn(usize) -> String, count: usize| (0..count).map(part).collect::<String>();
    let programs = [
        ("(".repeat(SIZE) + "index" + &" + 1)".repeat(SIZE), "10000\n10001\n"),
        (
            "N".to_owned()
                + &" where N is current N + 1; end".repeat(SIZE / 10)
                + " where N = index; end",
            "1000\n1001\n",
        ),
        (each(&|n| format!("{n} fby "), SIZE) + "eod", "0\n1\n"),
        (
            format!(
                "a0 where {} a60 = index; end",
                each(&|n| format!("a{n} = {n} fby a{n} + a{};", n + 1), 60)
            ),
            "0\n1\n",
        ),
        (
            format!(
                "if false then f0(1) else 1 fi where {} f50(x) = x; end",
                each(&|n| format!("f{n}(x) = f{0}(x) + f{0}(0 fby x);", n + 1), 50)
            ),
            "1\n1\n",
        ),
        (
            format!(
                "f({}0) where f({}p) = p0 + p19 fby f({}p); end",
                "index, ".repeat(20),
                each(&|n| format!("p{n}, "), 20),
                each(&|n| format!("next p{n}, "), 20)
            ),
            "0\n2\n",
        ),
        ("length ".to_owned() + &"[".repeat(SIZE) + &"]".repeat(SIZE), "1\n1\n"),
        (
            "f(1000000) where f(n) = if n eq 0 then 0 else 1 + f(n - 1) fi; end".into(),
            "1000000\n1000000\n",
        ),
    ];
    for (source, expected) in programs {
        ENGINES.into_iter().for_each(|engine| {
            plucid(&source, &["--take", "2", "--engine", engine], b"").prints(expected)
        });
    }
    plucid(&("(".repeat(200_000) + "1"), &[], b"").stops(2, "100000 levels");
}

#[test]
fn endless_growth_reaches_the_memory_limit() {
    for engine in ENGINES {
        let growths = [
            "x = next x + 1",
            "x = t asa length t < 0; t = `a' fby t ^ t",
            "x = 3 ** (10 ** 12)",
            "x = l attime 60; l = [1] fby l :: l",
        ];
        for growth in growths {
            plucid(
                &format!("x where {growth}; end"),
                &["--max-memory", "4M", "--engine", engine],
                b"",
            )
            .stops(3, "4M");
        }
    }
}

#[test]
fn sums_that_start_afresh_are_the_same_from_a_pipe_and_a_file() {
    let source = "s whenever index mod 10 eq 9
        where s = x fby if index mod 10 eq 9 then next x else s + next x fi; end";
    // Every 97th is a real, which is not read as the short integers around it are.
    let input: String =
        (0..5003).map(|n| format!("{n}{}\n", if n % 97 == 0 { ".0" } else { "" })).collect();
    let sums = lines((0..500).map(|block| 100 * block + 45));
    let files = [("a.lucid", source.as_bytes()), ("data", input.as_bytes())];
    run_with(&files, &["run", "a.lucid"], input.as_bytes()).prints(&sums);
    run_with(&files, &["run", "a.lucid", "--input", "x=data"], b"").prints(&sums);
    let folder = crate::folder(&files);
    let stdin = std::fs::File::open(folder.path().join("data")).unwrap();
    let ran = quartet(&["run", "a.lucid"]).current_dir(&folder).stdin(stdin).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&ran.stdout), sums);
}
