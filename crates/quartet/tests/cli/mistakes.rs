//! What students bring from other languages gets the hint that mends it, and no mistake hides another.

use serde_json::Value;

use crate::run_with;

/// The errors and warnings of `check`.
fn complaints(language: &str, text: &str) -> Vec<Value> {
    let words = ["check", "--format", "json", "--lang", language, "-"];
    let ran = run_with(&[], &words, text.as_bytes());
    let all: Vec<Value> = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    all.into_iter().filter(|complaint| complaint["severity"] != "note").collect()
}

/// Each line of `habits.txt` is a language and a program, with `¶` for its line ends.
#[test]
fn each_habit_has_its_hint() {
    let mut seen = String::new();
    for line in include_str!("habits.txt").lines() {
        let (language, text) = line.split_once(' ').unwrap();
        seen += &format!("{line}\n");
        for complaint in complaints(language, &text.replace(" ¶ ", "\n")) {
            let [severity, message, help] =
                ["severity", "message", "help"].map(|field| complaint[field].as_str().unwrap());
            seen += &format!("    {severity}: {message}\n        {help}\n");
        }
    }
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!("habits", seen);
    });
}

/// A line that ends in `←` has one mistake, and the others have none.
#[track_caller]
fn each_is_reported_once(language: &str, text: &str) {
    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with('←'));
    let complaints = complaints(language, &text.replace('←', ""));
    let lines: Vec<u64> = complaints.iter().map(|own| own["line"].as_u64().unwrap()).collect();
    let messages: Vec<&Value> = complaints.iter().map(|own| &own["message"]).collect();
    assert_eq!(lines, marked.map(|(number, _)| number).collect::<Vec<_>>(), "{messages:#?}");
}

#[test]
fn fcl_goes_on_after_each_mistake() {
    each_is_reported_once(
        "fcl",
        "(n 1) (a) ←
         a: x := 1 + * ←
            y := (2 3) ←
            z := 1.5 ←
            w := '(1 . 2 3) ←
            v := foo(x y z w n) ←
            if x then 1 else b ←
         b: u := v $ 2 ←
            goto nowhere ←
         c  t := 1 ←
            if t then c else d
         d: return u + never ←",
    );
    each_is_reported_once(
        "fcl",
        "((n) (a)
          ((a ((x 1) ←
               (y := ()) ←
               (z := '(1 2]) ←
               (w := (foo x y z))) ←
              (goto)) ←
           (b () (goto nowhere)))) ←",
    );
}

#[test]
fn lucid_goes_on_after_each_mistake() {
    each_is_reported_once(
        "lucid",
        "compute output where
           a = 1 + ; ←
           b = (2 3); ←
           c = 1.5; ←
           d 4; ←
           e = a < b; ←
           compute r using where ←
             s = * 2; ←
             result = s + absent ←
           end;
           f = a + b + c + d + r + unknown; ←
           result = first f
         end",
    );
}

#[test]
fn plucid_goes_on_after_each_mistake() {
    each_is_reported_once(
        "lucid",
        "a + * g(1) where ←
           a = 1 + ; ←
           b = (2 3) where ←
             c = if a then 1 fi; ←
             d = absent(c); ←
           end;
           g(x y) = 1; ←
           e = a == 1; ←
           h = case a of 1: ; default: 2; end; ←
           i = `open; ←
           j = g(1, 2) + unknown(a); ←
         end",
    );
}

#[test]
fn flic_goes_on_after_each_mistake() {
    each_is_reported_once(
        "flic",
        "f (\\x INT+ x 1 ←\n\
         g (\\y y)) ←\n\
         h (\\ 3) ←\n\
         i (CONS (\\) ←\n  (CONS 1e5 ←\n  (CONS (= (a b) (1) b) ←\n  (CONS absent NIL)))) ←\n\
         j \"open ←\n\
         MAIN (f (g (h (i (j unknown))))) ←",
    );
}

#[test]
fn jolt_goes_on_after_each_mistake() {
    each_is_reported_once(
        "jolt",
        "define f(x y) x ←\n\
         define g(x) x + ←\n\
         a = 1 +, ←
         b = * , ←
         c = (2 3), ←
         d = 09, ←
         (a < 3 ? a++, e = / 2)*, ←
         h = absent(1), ←
         i = g(1, 2), ←
         j = a[1 2], ←
         f(1, 2) + b + c + d + e + h + i + j + never ←",
    );
}

#[test]
fn a_file_of_nothing_but_mistakes_is_refused() {
    let pieces = [
        ")", "(", "( 1 x", "(x y) z)", "'(", "\"", "`", "[", "= ", "end ", "x where ", "f (\n",
        "a: ", "$",
    ];
    for (language, start) in [
        ("fcl", "(x) (a) a: return "),
        ("lucid", ""),
        ("lucid", "compute output where x = "),
        ("flic", ""),
        ("jolt", ""),
    ] {
        for piece in pieces {
            let text = format!("{start}{}]", piece.repeat(20_000));
            let words = ["check", "--timeout", "60", "--lang", language, "-"];
            run_with(&[], &words, text.as_bytes()).stops(2, "error");
        }
    }
}

#[test]
fn a_search_after_fby_is_blamed_when_the_cycle_shows_only_in_the_run() {
    let text = "p where n = 3 fby n + 1; p = 2 fby n wvr over(n, p); over(a, b) = a > first b; end";
    for engine in ["native", "reference"] {
        let words = ["run", "--lang", "lucid", "-e", text, "--take", "3", "--engine", engine];
        run_with(&[], &words, b"").stops(1, "a fby (b wvr c)");
    }
}

#[test]
fn the_family_of_cadr_reads_from_the_right() {
    let text = "(x) (a) a: return list(cadr(x) cdar(x) caddr(x) cddddr(x) caadr(x))";
    let words = ["run", "--lang", "fcl", "-e", text, "((1 2) (3) 4 5 6)"];
    run_with(&[], &words, b"").prints("((3) (2) 4 (6) 3)\n");
    run_with(&[], &[&words[..], &["--strict"]].concat(), b"").stops(2, "`cadr` is an extension");
}
