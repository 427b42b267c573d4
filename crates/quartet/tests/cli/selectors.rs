//! A selection from a pair must not keep the other half alive, however it is spelt.

use crate::run_with;

/// Splits a list into runs, and counts each. `BIND` gives `a` and `b` from `p`, which `PAIR` has made.
const PROGRAM: &str = r"
count (\a \b IF (INT> a b) NIL (CONS a (count (INT+ a 1) b)))
size (\n \l IF (IS-NIL l) n (size (INT+ n 1) (TAIL l)))
cut (\l IF (IS-NIL l) (PAIR NIL NIL) (UNPACK! 2 (\h \t IF (INT= h 0) (PAIR NIL t)
  (= (p) ((cut t)) BIND PAIR (CONS h a) b)) l))
runs (\l IF (IS-NIL l) NIL (= (p) ((cut l)) BIND CONS a (runs b)))
sizes (\l IF (IS-NIL l) NIL (UNPACK! 2 (\h \t CONS (size 0 h) (sizes t)) l))
fst (\p UNPACK! 2 (\x \y x) p)
snd (UNTUPLE! 2 (K 2 1))
apply (\f \x f x)
MAIN (\n sizes (runs (count 1 n)))";

#[test]
fn no_spelling_of_a_selector_leaks() {
    let spellings = [
        ("TUPLE 2", "= (a b) ((SEL 2 0 p) (SEL-TUPLE 2 1 p))"),
        ("TUPLE 2", r"= (a b) ((UNPACK! 2 (\x \y x) p) (UNPACK! 2 (\x \y y) p))"),
        ("TUPLE 2", "= (a b) ((UNPACK 2 (K 2 0) p) (UNTUPLE 2 (K 2 1) p))"),
        ("TUPLE 2", "= (a b) ((fst p) (snd p))"),
        ("TUPLE 2", "& (a b) ((apply fst p) (apply snd p))"),
        ("TUPLE 2", "= (a b) ((CASE 1 (SEL 2 0 p) p) (SEQ p (SEL 2 1 p)))"),
        ("TUPLE 2", "= (a b) ((STRICT fst p) (STRICT (SEL 2 1) p))"),
        (
            "TUPLE 2",
            r"= (left right) ((\q fst q) (\q = (y) ((snd q)) y)) = (a b) ((left p) (right p))",
        ),
        ("CONS", "= (a b) ((HEAD p) (TAIL p))"),
        ("PACK 2 2", "= (a b) ((CASE 3 ABORT ABORT (fst p) p) (CASE 3 ABORT ABORT (snd p) p))"),
        (r"(\x \y TUPLE 2 0 (TUPLE 2 x y))", "= (a b) ((fst (snd p)) (SEL 2 1 (SEL 2 1 p)))"),
    ];
    for (pair, bind) in spellings {
        let text = PROGRAM.replace("PAIR", pair).replace("BIND", bind);
        let words = ["run", "a.flic", "3000000", "--max-memory", "32M"];
        let ran = run_with(&[("a.flic", text.as_bytes())], &words, b"");
        assert_eq!(ran.stdout, "[3000000]\n", "{bind}: {}", ran.stderr);
    }
}

#[test]
fn a_selector_that_is_only_returned_does_not_leak() {
    let text = PROGRAM.replace("PAIR", "TUPLE 2").replace("BIND", "= (a b) ((fst p) (snd p))");
    let main = "= (p) ((cut (count 1 n))) = (a b) ((fst p) (snd p)) IF (INT= (size 0 a) n) b ABORT";
    let text = text.replace("sizes (runs (count 1 n))", main);
    let words = ["run", "a.flic", "3000000", "--max-memory", "32M"];
    run_with(&[("a.flic", text.as_bytes())], &words, b"").prints("[]\n");
}

#[test]
fn the_collector_selects_only_from_the_right_constructor() {
    let text = r"
        make (\n IF (INT= n 0) (PACK 2 0 7 8) (make (INT- n 1)))
        burn (\n IF (INT= n 0) NIL (CONS n (burn (INT- n 1))))
        MAIN (\n = (p) ((make n)) = (a) ((CASE 2 ABORT (SEL 2 0 p) p))
          SEQ p (SEQ (POLY= (burn n) (burn n)) (CONS a NIL)))";
    run_with(&[("a.flic", text.as_bytes())], &["run", "a.flic", "1000000"], b"").stops(1, "ABORT");
}
