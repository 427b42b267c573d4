//! Generates programs as a front end for Haskell would emit them: dictionaries, monads, and pipelines of lists. Some
//! lists are shared, and some fail in an item, in a tail, or only when they are looked at.

use fastrand::Rng;
use quartet_source::Source;
use quartet_values::{Datum, IBig};

use super::{by_reference, compiled, natively, read};
use crate::{pick, seeds, watched};

/// A number's dictionary has `+`, `-`, `negate` as a default method, and 1. A monad's has `bind` and `return`.
const PRELUDE: &str = r"
ints (PACK 4 0 INT+ INT- (negate ints) 1)
skewed (PACK 4 0 (\a \b INT+ a (INT* 2 b)) (\a \b INT/ 12 (INT- a b)) (\a a) 3)
negate (\d \x SEL 4 1 d 0 x)
doubled (\d PACK 4 0 (\a \b SEL 4 0 d a (SEL 4 0 d b b)) (SEL 4 1 d) (negate (doubled d)) (SEL 4 0 d (SEL 4 3 d) 1))
deepen (\d \n \x IF (INT<= n 0) (SEL 4 0 d x 1) (deepen (doubled d) (INT- n 1) x))
identity (PACK 2 0 (\m \k k m) (\a a))
state (\m PACK 2 0 (\x \k \s SEL 2 0 m (x s) (\p UNPACK! 2 k p)) (\a \s SEL 2 1 m (TUPLE 2 a s)))
lazystate (\m PACK 2 0 (\x \k \s SEL 2 0 m (x s) (\p k (SEL 2 0 p) (SEL 2 1 p))) (\a \s SEL 2 1 m (TUPLE 2 a s)))
each (\m \f \l CASE 2 (SEL 2 1 m 0) (UNPACK! 2 (\x \xs SEL 2 0 m (f x) (\u each m f xs)) l) l)
upto (\a \b IF (INT> a b) NIL (CONS a (upto (INT+ a 1) b)))
from (\d \a CONS a (from d (SEL 4 0 d a (SEL 4 3 d))))
eager (\f \a CONS a (STRICT (eager f) (f a)))
powers (\d CONS (SEL 4 3 d) (zip (SEL 4 0 d) (powers d) (powers d)))
broken (\a IF (INT> a 3) ABORT (CONS a (broken (INT+ a 1))))
map (\f \l CASE 2 NIL (UNPACK! 2 (\x \xs CONS (f x) (map f xs)) l) l)
filter (\p \l CASE 2 NIL (UNPACK! 2 (\x \xs IF (p x) (CONS x (filter p xs)) (filter p xs)) l) l)
take (\n \l IF (INT<= n 0) NIL (CASE 2 NIL (UNPACK! 2 (\x \xs CONS x (take (INT- n 1) xs)) l) l))
drop (\n \l IF (INT<= n 0) l (CASE 2 NIL (UNPACK! 2 (\x \xs drop (INT- n 1) xs) l) l))
while (\p \l CASE 2 NIL (UNPACK! 2 (\x \xs IF (p x) (CONS x (while p xs)) NIL) l) l)
append (\a \b CASE 2 b (UNPACK! 2 (\x \xs CONS x (append xs b)) a) a)
zip (\f \a \b CASE 2 NIL (UNPACK! 2 (\x \xs CASE 2 NIL (UNPACK! 2 (\y \ys CONS (f x y) (zip f xs ys)) b) b) a) a)
scan (\f \z \l CONS z (CASE 2 NIL (UNPACK! 2 (\x \xs scan f (f z x) xs) l) l))
either (\l CASE 2 NIL (UNPACK! 2 (\x \xs IF (INT< x 2) (CONS 0 (either xs)) (CONS x (either xs))) l) l)
lengths (\l CASE 2 NIL (UNPACK! 2 (\x \xs CONS (length 0 xs) (lengths xs)) l) l)
length (\n \l CASE 2 n (UNPACK! 2 (\x \xs length (INT+ n 1) xs) l) l)
foldr (\f \z \l CASE 2 z (UNPACK! 2 (\x \xs f x (foldr f z xs)) l) l)
foldl (\f \z \l CASE 2 z (UNPACK! 2 (\x \xs STRICT (foldl f) (f z x) xs) l) l)
";

struct Generator(Rng);

impl Generator {
    /// Fills each `$` and a letter: a dictionary, a function, an integer, a list, a monad or a predicate.
    fn fill(&mut self, form: &str, depth: u32) -> String {
        let mut parts = form.split('$');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let (leaves, others) = forms(part.as_bytes()[0]);
            let is_leaf = depth == 0 || others.is_empty() || self.0.u8(..5) == 0;
            let form = pick(&mut self.0, if is_leaf { leaves } else { others });
            text += &format!("({}){}", self.fill(form, depth.saturating_sub(1)), &part[1..]);
        }
        text
    }
}

/// Those that end the nesting soon, and the others.
fn forms(sort: u8) -> (&'static [&'static str], &'static [&'static str]) {
    match sort {
        b'D' => (&["ints", "ints", "skewed"], &["ints", "doubled $D", "IF (INT< n 3) ints $D"]),
        b'M' => (&["state identity", "lazystate identity"], &[]),
        b'F' => (
            &["INT+ n", "\\x INT/ 30 x", "\\x x", "\\x 7"],
            &["SEL 4 2 $D", "SEL 4 0 $D $I", "deepen $D 6", "\\x $F ($F x)"],
        ),
        b'P' => (&["INT< 2", "INT> 9", "\\x INT= 0 (INT% x 2)", "\\x INT> (INT/ 8 x) 1"], &[]),
        b'L' => (
            &[
                "upto 1 n",
                "upto 0 6",
                "take n (from $D 1)",
                "take 6 (powers $D)",
                "broken 1",
                "take 5 (broken n)",
                "take n (eager $F 1)",
                "take 2 (eager (\\x INT/ 4 (INT- x 4)) 5)",
            ],
            &[
                "map $F $L",
                "filter $P $L",
                "take $I $L",
                "drop 2 $L",
                "while $P $L",
                "append $L $L",
                "either $L",
                "zip (SEL 4 0 $D) $L $L",
                "scan (SEL 4 1 $D) $I $L",
                "lengths $L",
                "CONS $I $L",
                "take 0 ABORT",
                "= (l) ($L) zip INT+ l (map $F l)",
                "= (l) ($L) append (take 2 l) l",
                "foldr (\\x \\r append (upto 1 (INT% x 3)) r) NIL $L",
            ],
        ),
        _ => (
            &["n", "0", "3", "SEL 4 3 $D"],
            &[
                "foldl (SEL 4 0 $D) $I $L",
                "foldr (SEL 4 0 $D) 0 $L",
                "length 0 $L",
                "foldr (\\x \\r x) 0 $L",
                "$F $I",
                "SEL 2 0 (foldl (\\p \\x UNPACK! 2 (\\a \\b TUPLE 2 (INT+ b x) a) p) (TUPLE 2 0 $I) $L)",
                "SEL 2 1 (foldl (\\p \\x TUPLE 2 ($F x) (INT+ (SEL 2 1 p) 1)) (TUPLE 2 ABORT 0) $L)",
                "SEL 2 1 (each $M (\\x \\s TUPLE 2 0 (INT+ s ($F x))) $L 0)",
                "= (m) (each $M (\\x \\s TUPLE 2 0 (INT+ s x)) $L) SEQ m (INT+ (SEL 2 1 (m 1)) (SEL 2 1 (m n)))",
                "SEQ (each $M (\\x ABORT) $L) 1",
            ],
        ),
    }
}

#[test]
fn engines_agree_on_dictionaries_monads_and_pipelines() {
    let mut endings = [0; 2];
    for seed in seeds(400) {
        let mut generator = Generator(Rng::with_seed(seed));
        let main = generator.fill("MAIN (\\n \\unused TUPLE 3 $I $L $I)", 2 + seed as u32 % 3);
        watched(&format!("seed {seed}:\n{main}"), || {
            let source = Source::new("generated", format!("{PRELUDE}{main}"));
            let program = quartet_flic_compile::Compiler(read(&source));
            let executable = compiled(&program, &mut generator.0);
            for n in [0, 2, 5] {
                let arguments = [n, 0].map(Datum::integer);
                let Some(expected) = by_reference(&program.0, &arguments) else { continue };
                endings[usize::from(expected.1)] += 1;
                assert_eq!(
                    natively(&program, &executable, &arguments, n == 2),
                    Some(expected),
                    "on {n}"
                );
            }
        });
    }
    let [failed, ended] = endings;
    assert!(ended * 4 > failed && failed * 10 > ended, "{ended} runs ended, and {failed} failed");
}

#[test]
fn engines_agree_on_big_integers_of_every_length() {
    let text = "MAIN (\\a \\b TUPLE 5 (INT* a b) (INT/ a b) (INT% a b) (INT+ a b) (INT- a b))";
    let program = quartet_flic_compile::Compiler(read(&Source::new("arithmetic", text)));
    let mut rng = Rng::with_seed(0);
    let executable = compiled(&program, &mut rng);
    for _ in 0..3000 {
        let arguments = [(); 2].map(|()| {
            let length = pick(&mut rng, &[0, 1, 1, 2, 2, 3, 4, 5, 8, 31, 32, 33, 40]);
            let words = (0..length).map(|_| [0, 1, 1 << 63, u64::MAX, rng.u64(..)][rng.usize(..5)]);
            let size = words.fold(IBig::ZERO, |high, low| (high << 64) + low);
            Datum::Integer(if rng.bool() { -size } else { size })
        });
        let expected = by_reference(&program.0, &arguments);
        assert_eq!(
            natively(&program, &executable, &arguments, false),
            expected,
            "on {arguments:?}"
        );
    }
}
