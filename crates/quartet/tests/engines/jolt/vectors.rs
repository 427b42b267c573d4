//! Loops that get a vector form, with arrays that overlap, lanes that fail, and counts around a multiple of four.

use fastrand::Rng;
use quartet_backend::Compiler;
use quartet_jolt::Invoked;

use super::storage::one_of;
use super::{agreed, arguments, read};
use crate::{SHAPE, pick, seeds};

struct Kind {
    /// What the elements start as. `R` is a rare one.
    firsts: &'static str,
    rare: &'static str,
    /// `P` and `Q` are elements.
    values: &'static str,
}

const KINDS: [Kind; 3] = [
    Kind {
        firsts: "i; i * 7 % 13 - 5; i & 1; (i == r ? R : i); (i == r ? R : -i)",
        rare: "1 << 31; -1 << 31; 1 << 32; (1 << 62) - 1; -1 << 62; 1 << 70; 1 << 61",
        values: "P; 7; c; i; P + Q; P - Q; P * Q; P * 3 + c; P ^ Q; P & Q | c; P >> 1; P << 3; P + i; \
                 (P > Q ? P : Q); (P < c ? c : P); P > Q; P == Q; -P; abs(P); (P + Q) & 1023",
    },
    Kind {
        firsts: "i * 0.5; 0.0; (i == r ? R : 1.5 - i)",
        rare: "0; 0.0; -0.0; 1e-310; 1e308; 0.0 / 0.0",
        values: "P; 2.5; 0; i * 0.25; P + Q; P * Q - P; 0.5 * (P + Q); P / 3.0; -P; sqrt(P); abs(P); P * c; P + i * 1.0",
    },
    Kind {
        firsts: "i * 0x9E3779B97F4A7C15 & 0xFFFFFFFFFFFFFFFF; (i == r ? R : i & 63)",
        rare: "1 << 63; 0xFFFFFFFFFFFFFFFF",
        values: "P; P ^ Q; P & Q; P | Q; P >> 3; (P + Q) & 0xFFFFFFFFFFFFFFFF; P * 5 & 0xFFFFFFFFFFFFFFFF",
    },
];

fn element(rng: &mut Rng) -> String {
    format!(
        "{}[{}]",
        one_of(rng, "a; b; d"),
        one_of(rng, "i; i; i; i; i + 1; i - 1; i + c; i - c; k; c + 20")
    )
}

fn statement(rng: &mut Rng, kind: &Kind, has_bits: bool) -> String {
    let value = one_of(rng, kind.values).replace('P', &element(rng)).replace('Q', &element(rng));
    let gatherings = "s += V; s -= V; s += V > c; m = V > m ? V : m; V < m && (m = V); V > 3 && s++; s = s + V + i";
    match rng.u8(..6) {
        0..=2 => format!("{} = ({value})", element(rng)),
        3 if has_bits => one_of(rng, "s ^= V; s |= V; m &= V").replace('V', &format!("({value})")),
        _ => one_of(rng, gatherings).replace('V', &format!("({value})")),
    }
}

fn program(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let kind = &KINDS[seed as usize % 3];
    let [a, b] = [(); 2].map(|()| one_of(rng, kind.firsts).replace('R', one_of(rng, kind.rare)));
    let body =
        Vec::from_iter((0..pick(rng, &[1, 1, 2, 3])).map(|_| statement(rng, kind, seed % 3 != 1)));
    let body = body.join(", ");
    let count = pick(rng, &[11, 12, 13, 15, 16, 31, 32]);
    let path = match rng.u8(..4) {
        0 => format!("i = n + {count}, k = i + 2, (i > n ? {body}, i--, k--)*"),
        1 => format!("i = n + 3, k = 9, j = {count}, (j-- > 0 ? {body}, i++, k++)*"),
        _ => format!("i = n + 3, k = 4, j = i + {count}, (i < j ? {body}, i++, k++)*"),
    };
    let start = one_of(rng, "0; 0; 0; -9; (1 << 61) - 9; (1 << 62) - 9; -1 << 62");
    let shown = "put(\"stdout\", {a[i]; a[i + 1]; b[i]; b[i + 1]; d[i]; d[i + 1]}); i += 2";
    format!(
        "r = n + {}, d = {}, i = 0, (i < n * 20 ? a[i] = {a}, b[i] = {b}, d[i] = d[i], i++)*,\n\
         c = n + {}, s = ({start}) + n - 3, m = n * 5, {path},\n\
         put(\"stdout\", {{s; m; i; k}}); i = 0, (i < 50 ? {shown})*",
        rng.u8(..30),
        one_of(rng, "a; b; new; new"),
        rng.i8(-3..3),
    )
}

#[test]
fn engines_agree_on_loops_with_a_vector_form() {
    for text in seeds(450).map(program) {
        assert!(matches!(agreed(&text, false), Some((_, None))), "{text}");
    }
}

#[test]
fn many_of_those_loops_do_get_one() {
    let has_vectors = |&seed: &u64| {
        let arguments = arguments(&["n=3"]);
        let invoked = Invoked { program: read(&program(seed), &arguments), arguments };
        let compiler = quartet_jolt_compile::Compiler(invoked);
        let mut module = compiler.lower(compiler.variant(SHAPE)).module;
        quartet_flow::optimise(&mut module);
        module.to_string().contains("lanes.load")
    };
    let count = (0..150).filter(has_vectors).count();
    assert!(count >= 40, "{count}");
}
