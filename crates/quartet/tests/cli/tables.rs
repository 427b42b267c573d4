//! pLucid on everyday data, and the state machines that run it.

use crate::{Ran, repository, run_with};

const ENGINES: [&str; 2] = ["native", "reference"];

fn run(source: &str, args: &[&str], stdin: &[u8]) -> Ran {
    run_with(
        &[("a.lucid", source.as_bytes())],
        &[&["run", "a.lucid", "--timeout", "120"], args].concat(),
        stdin,
    )
}

fn on_both(source: &str, args: &[&str], stdin: &str) -> [Ran; 2] {
    ENGINES.map(|engine| run(source, &[args, &["--engine", engine]].concat(), stdin.as_bytes()))
}

/// What `check` says of it.
fn notes(source: &str) -> String {
    run_with(&[("a.lucid", source.as_bytes())], &["check", "a.lucid"], b"").stderr
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let tables = [
        "name,size\nab,1.5\nc,-2\n",
        "name,size\rab,1.5\rc,-2",
        "\u{FEFF}sep=;\r\nName;Size\r\nab;1,5\r\nc;−2\r\n;\r\n",
        "Sizes in May,,\n,,\n\"name\", \"size\",\n\"ab\", \"1.5\",\n c , -2 ,\n",
        "id|SIZE|name\n1|1.5e0|ab\n2|-2|c\n",
        "name\tsize\nab\t+1.50\n\nc\t-02\n",
    ];
    for table in tables {
        on_both("[% name, 2 * size %]", &["--read", "csv"], table)
            .iter()
            .for_each(|ran| ran.prints("ab 3\nc -4\n"));
    }
}

#[test]
fn a_cell_that_is_to_blame_is_named() {
    let table = "a,b\n1,2\n\n3,soon\n";
    for source in [
        "a + b",
        "if b eq 2 then 3 elseif b then 0 else 1 fi",
        "3 whenever b > 0",
        "hd [% b %] * 1.5",
    ] {
        for ran in on_both(source, &["--read", "csv"], table) {
            ran.stops(1, "line 4 of standard input, column 2 (`b`), holds the string `soon`");
        }
    }
}

#[test]
fn options_choose_the_columns() {
    let args = [
        "--read",
        "csv",
        "--no-header",
        "--column",
        "zip=2",
        "--text",
        "zip",
        "--decimal",
        "comma",
    ];
    on_both("[% zip, c1 + 1 %]", &args, "1,500;007\n")
        .iter()
        .for_each(|ran| ran.prints("007 2.5\n"));
    run("a + b", &["--read", "csv"], b"a;b\n0,5;1.200\n").stops(1, "--decimal");
    run("x", &["--text", "x"], b"").stops(2, "--read csv");
    run("x", &["--read", "csv", "--column", "y=1"], b"").stops(2, "not an input");
}

#[test]
fn a_bad_row_that_is_not_demanded_is_not_seen() {
    on_both("a + b", &["--read", "csv", "--take", "1"], "a,b\n1,2\n1,2,3\n")
        .iter()
        .for_each(|ran| ran.prints("3\n"));
}

#[test]
fn only_errors_that_would_never_end_fail_the_run() {
    for source in [
        "2 * big(x) where big(s) = s whenever s > 5; end",
        "s where s = 0 fby s + (x asa x > 5); end",
    ] {
        on_both(source, &[], "size 7").iter().for_each(|ran| ran.stops(1, "for ever"));
    }
    for source in ["(x asa x > 5) fby eod", "(x whenever x > 5) + next x"] {
        on_both(source, &[], "size 7").iter().for_each(|ran| assert_eq!(ran.stdout, "?\n"));
    }
}

#[test]
fn what_is_computed_ahead_is_never_seen() {
    let programs = [
        "(index whenever true) + if index < 3 then 0 else spin(index) fi",
        "(index upon true) + if index < 3 then 0 else big fi",
        "(index upon true) + if index < 3 then 0 else index asa false fi",
        "pick(index < 3, index whenever true, spin(index), 2)",
    ];
    let definitions = "where
        spin(n) = if n < 0 then 0 else spin(n + 1) fi;
        big = 3 fby big * big;
        pick(p, a, b, n) = if n > 0 then pick(p, a, b, n - 1) elseif p then a else b fi;
    end";
    for program in programs.map(|subject| format!("{subject} {definitions}")) {
        assert!(notes(&program).contains("compiled to state machines"), "{program}");
        run(&program, &["--take", "3", "--max-memory", "64M"], b"").prints("0\n1\n2\n");
    }
}

#[test]
fn what_is_needed_only_at_the_end_runs_in_flat_memory() {
    let numbers: String = (0..400_000).map(|number| format!("{}\n", number % 10)).collect();
    let programs = [
        ("last(n) where n = if x > 4 then (0 fby n) + 1 else 0 fby n fi; end", "200000"),
        (
            "last(hd bins) where bins = bump([0 0 0] fby bins, x mod 3);
            bump(l, i) = if i eq 0 then hd l + 1 :: tl l else hd l :: bump(tl l, i - 1) fi; end",
            "160000",
        ),
        (
            "last(x - ago(64, x)) where ago(n, s) = if n eq 0 then s else 0 fby ago(n - 1, s) fi; end",
            "4",
        ),
        ("last(x + (x attime max(index - 5003, 0)))", "15"),
        ("last(get(m, 7, 0)) where m = put(nil fby m, x, get(nil fby m, x, 0) + 1); end", "40000"),
        (
            "last(if odd(x) < 0 then odd(x) else 1 fi) where odd(s) = s whenever index mod 2 eq 1; end",
            "1",
        ),
        ("last(length s) where s = (`' fby s) ^ chr(97 + x); end", "400000"),
    ];
    for (source, last) in programs {
        assert!(notes(source).contains("the whole program is compiled"), "{source}");
        run(source, &["--max-memory", "8M"], numbers.as_bytes()).prints(&format!("{last}\n"));
    }
}

#[test]
fn far_versions_of_a_map_stay_as_they_were() {
    let source = "[% get(old, 3, 0), length old, get(m, 3, 0), entries(put(old, 0, 0)) %] whenever index mod 9000 eq 8999
        where m = nil fby put(m, index mod 5, index); old = m asa index eq 4; end";
    let line = |latest| format!("[3 4 {latest} [[0 0] [1 1] [2 2] [3 3]]]\n");
    on_both(source, &["--take", "2"], "")
        .iter()
        .for_each(|ran| ran.prints(&(line(8998) + &line(17998))));
}

#[test]
fn the_jobs_print_what_they_should() {
    let readings = "time,station,temp,humidity\n1,a,20,50\n2,b,31.5,30\n3,a,32,60\n";
    let jobs: [(&str, &[&str], &str, &str); 5] = [
        ("mean", &["--read", "csv"], readings, "20.0000\n25.7500\n27.8333\n"),
        ("rows", &["--read", "csv", "--write", "csv"], readings, "time,station,temp\n2,b,31.5\n"),
        ("counts", &["--read", "csv"], readings, "a 2\nb 1\n"),
        ("words", &["--read", "fields", "--text", "word"], "The 7\nthe END", "the 2\n7 1\nend 1\n"),
        ("small", &["--read", "fields"], "1.5e-03\n-3.664514e-07\n", "-3.664514e-7\n"),
    ];
    for (name, args, input, output) in jobs {
        let source =
            std::fs::read_to_string(repository().join(format!("examples/jobs/{name}.lucid")))
                .unwrap();
        on_both(&source, args, input).iter().for_each(|ran| ran.prints(output));
    }
}
