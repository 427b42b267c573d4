//! The loops and recursions that the optimiser treats specially, with ends and operands at the edges.

use fastrand::Rng;

use super::agreed;
use super::storage::one_of;
use crate::{integer, pick, seeds};

/// A number that the compiler knows, or one that it does not: the argument `n` is 3.
fn known_or_not(rng: &mut Rng, number: impl std::fmt::Display) -> String {
    if rng.bool() { format!("({number})") } else { format!("({number} + n - 3)") }
}

/// Near where an array's dense part may end.
fn end(rng: &mut Rng) -> i64 {
    pick(rng, &[0, 0, 8, 32, 50, 64, 64, 128]) + rng.i64(-2..=2)
}

fn index(rng: &mut Rng) -> &'static str {
    let indices = "i; i; i; j; k; u; c * u; i + c; i - c; c - i; i + 1; i - 1; i * m + c; j * 2 - c; (c + k) * m; i + j";
    pick(rng, &indices.split("; ").collect::<Vec<_>>())
}

fn statement(rng: &mut Rng) -> String {
    let [p, q] = [(); 2].map(|()| format!("{}[{}]", pick(rng, &["a", "a", "b", "d"]), index(rng)));
    match rng.u8(..8) {
        0 | 1 => format!("{p} = {}", pick(rng, &["7", "c", "i", "s"])),
        2 => format!("s += {p} * i"),
        3 => format!("{p} = {q} + 1"),
        4 => format!("t = {p}, {p} = {q}, {q} = t"),
        5 => format!("s += {p}, {q} = i, s -= 2 * {p}"),
        6 => format!("({p} & 1) && ({q} += 3)"),
        _ => format!("{p} != 41 ? s++"),
    }
}

fn array_loop(rng: &mut Rng) -> String {
    let low = pick(rng, &[0, 0, 0, 1, -1, 5]);
    let high = end(rng);
    let far = pick(rng, &[1, 2, -1, 3, 1 << 30, 1 << 61, -1 << 62]);
    let [low, high, offset, slope, stride] = [low, high, rng.i64(-1..4), far, rng.i64(1..4)]
        .map(|number: i64| known_or_not(rng, number));
    let (test, step) = pick(
        rng,
        &[
            ("i < j", "i++"),
            ("i <= j", "i++"),
            ("j > i", "i += u"),
            ("j >= i", "i++, k--"),
            ("i < j", "i++, j--"),
            ("i <= j", "j -= u"),
            ("i < j", "j--, k++"),
            ("!(i >= j)", "i += 2, k++"),
        ],
    );
    let body: Vec<String> = (0..pick(rng, &[1, 1, 2, 3])).map(|_| statement(rng)).collect();
    let body = body.join(", ");
    let start = format!("i = {low}, j = {high}, k = {}, c = {offset}, m = {slope}", end(rng));
    let path = match rng.u8(..6) {
        0 => format!("({body}, {step}, {test} ?)*"),
        1 => format!("({test} ? {step}, {body})*"),
        _ => format!("({test} ? {body}, {step})*"),
    };
    format!("{start}, u = {stride},\n{path},\ns = s * 3 + i + j + k,\n")
}

#[test]
fn engines_agree_on_loops_over_arrays() {
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let loops: String = (0..3).map(|_| array_loop(rng)).collect();
        let text = format!(
            "i = 0, (i < {} ? a[i] = i, i++)*, i = 0, (i < {} ? b[i] = 2 * i, i++)*, d = {},\n\
             r = 0, (r < 2 ?\n{loops}r++)*,\n\
             i = -140, (i < 400 ? s = (s * 31 + a[i] + 5 * b[i] + 11 * d[i]) % 1000003, i++)*, s",
            end(rng),
            end(rng),
            pick(rng, &["a", "b", "new"]),
        );
        assert!(matches!(agreed(&text, false), Some((_, None))), "{text}");
    }
}

#[test]
fn engines_agree_on_division() {
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let [dividend, divisor] = [(); 2].map(|()| integer(rng));
        let [dividend, divisor] = [dividend, divisor].map(|number| known_or_not(rng, number));
        let x = pick(rng, &["x + i", "x - i", "d * i - 1", "(x & 0x3fffffffffffffff) - i", "-x"]);
        let d = pick(rng, &["d", "d", "d + r", "d + i", "-d", "2147483647", "(1 << 61) - 1"]);
        let text = format!(
            "x = {dividend}, d = {divisor}, r = 0, (r < 2 ? i = 0, (i < n ? \n\
             y = {x}, put(\"stdout\", y / ({d})); put(\"stdout\", y % ({d})); i++)*, r++)*"
        );
        assert!(agreed(&text, false).is_some(), "{text}");
    }
}

#[test]
fn engines_agree_on_products_that_outgrow_a_word() {
    let steps = [
        "(x * a + c) % m",
        "(c + a * x) % m",
        "(x * x - c) % m",
        "(x * a + c * 3 + i + (x & 7)) % m",
        "(x * a + c + i * x) % ((1 << 61) - 1)",
        "x * a % m",
        "(c - x * a) % m",
        "(x * a + c) & k",
        "k & (x ^ i) * a",
        "(x ^ x << 13 + i) & k",
        "(x * a | c) - (x << 62) & k",
        "t = x * a, s += t >> 70, t & k",
        "t = x * a + c, put(\"stdout\", i); t & k",
        "t = x * a, b[i] = a * c, t + b[i] & k",
        "x * 0x9E3779B97F4A7C15 + (1 << 70) & k",
        "x * a & c",
        "(x * a + c) / 3 & k",
    ];
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let [x, a, c, m] = [(); 4].map(|()| integer(rng)).map(|number| known_or_not(rng, number));
        let mask = pick(rng, &[0, 255, 0xFFFF_FFFF, (1 << 62) - 1, i64::MAX, -2]);
        let step = pick(rng, &steps);
        let text = format!(
            "x = {x}, a = {a}, c = {c}, m = {m}, k = {mask}, s = 0, i = 0,\n\
             (i < n * 14 ? x = ({step}), put(\"stdout\", x); i++)*, s"
        );
        assert!(agreed(&text, seed % 2 == 0).is_some(), "{text}");
    }
}

/// An operand or an operation on numbers that fill a word.
fn full_word(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        let leaves =
            "x x x y y z i 1 7 63 64 255 -1 -5 M M 0x8000000000000000 0x9E3779B97F4A7C15 b[i&3]";
        return pick(rng, &leaves.split(' ').collect::<Vec<_>>())
            .replace('M', "0xFFFFFFFFFFFFFFFF");
    }
    let [a, b] = [(); 2].map(|()| {
        let depth = rng.u32(..depth);
        full_word(rng, depth)
    });
    let places = pick(rng, &["0", "1", "13", "63", "64", "i * 3"]);
    match rng.u8(..8) {
        0..=2 => {
            format!("(({a} {} {b}) & 0xFFFFFFFFFFFFFFFF)", pick(rng, &["+", "-", "*", "^", "|"]))
        }
        3 => format!("({a} {} {b})", pick(rng, &["&", "|", "^", "+", "-", "<", ">=", "==", "!="])),
        4 => format!("({a} >> {places})"),
        5 => format!("(({a} << {places}) & 0xFFFFFFFFFFFFFFFF)"),
        6 => format!("({a} {} ({b} | 1))", pick(rng, &["/", "%"])),
        _ => format!("({a} {} {b} ? {a} : {b})", pick(rng, &["<", "<=", ">", "&"])),
    }
}

#[test]
fn engines_agree_on_numbers_that_fill_a_word() {
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let starts =
            [0, 1, -1, 1i128 << 62, (1 << 63) - 1, 1 << 63, (1 << 64) - 1, 1 << 64, -1 << 63];
        let [x, y, z] =
            [(); 3].map(|()| pick(rng, &starts)).map(|number| known_or_not(rng, number));
        let [first, second, third, mixed] = [(); 4].map(|()| full_word(rng, 3));
        let also =
            pick(rng, &["b[i & 3] = x", "put(\"stdout\", y)", "z = f(x, y, i)", "s += x & 7"]);
        let text = format!(
            "define f(x, y, i) i > 9 ? f(y, x, i - 9) : {mixed}\n\
             x = {x}, y = {y}, z = {z}, b[0] = 1, s = 0, i = 0,\n\
             (i < n * 14 ? x = {first}, y = {second}, ({also}), z = {third} & 0xFFFFFFFFFFFFFFFF, i++)*,\n\
             put(\"stdout\", x); put(\"stdout\", y); put(\"stdout\", z); s"
        );
        assert!(agreed(&text, seed % 4 == 0).is_some(), "{text}");
    }
}

#[test]
fn engines_agree_on_calls_that_form_a_tree() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let test = pick(rng, &["k < 2", "k < 1 || x == 5", "c++, k < 2", "a[k]++ > 9 || k < 1"]);
        let base = pick(rng, &["x", "k", "c += k", "a[k] = x", "x / k", "x * x"]);
        let calls = [
            "f(k - 1, x + 1) + f(k - 2, x)",
            "f(k - 2, x * 2) - (c++, f(k - 1, x))",
            "(f(k - 1, x), f(k - 2, x - 1))",
            "f(k - 1, x) ^ f(k - 2, x) ^ f(k - 3, -x)",
        ];
        let calls = pick(rng, &calls);
        let first = integer(rng);
        let text = format!(
            "define f(k, x) ({test}) ? ({base}) : {calls}\n\
             c = 0, a[0] = 0, put(\"stdout\", f(n + 4, {})); c + a[1]",
            known_or_not(rng, first)
        );
        assert!(agreed(&text, seed % 2 == 0).is_some(), "{text}");
    }
}

#[test]
fn a_counter_may_start_anywhere() {
    for (power, offset) in (59..=63).flat_map(|power| [(power, -3), (power, 0)]) {
        for (sign, step) in [(1, 1), (1, 2), (-1, -2)] {
            let first = sign * ((1i128 << power) + offset);
            let text = format!(
                "a[0] = {first}, i = 0, (i < n * 3 ? a[0] {}= {}, i++)*, a[0]",
                if step < 0 { '-' } else { '+' },
                i128::abs(step)
            );
            assert_eq!(agreed(&text, false), Some((format!("{}\n", first + 9 * step), None)));
        }
    }
}

#[test]
fn a_float_is_divided_exactly_by_a_power_of_two() {
    for divisor in ["2", "0.25", "-8.0", "3.0", "8.98846567431158e307", "5e-324"] {
        let text = format!(
            "x = h * 1.7e308, i = 0, (i < 20 ? put(\"stdout\", x / {divisor}); x *= -3e-34, i++)*"
        );
        assert!(matches!(agreed(&text, false), Some((_, None))), "{text}");
    }
}

#[test]
fn engines_agree_on_floats_of_every_size_in_an_array() {
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let elements = ["0.0", "h", "-1e-30", "3e-200", "5e-324", "1e25", "-2e150", "7", "1 << 70"];
        let [first, second, third] = [(); 3].map(|()| pick(rng, &elements));
        let operator = pick(rng, &["+", "-", "*", "<", ">=", "==", "!="]);
        let text = format!(
            "a[0] = {first}, a[1] = {second}, a[3] = {third}, i = 0, (i < 25 ?\n\
             put(\"stdout\", a[i / 5] {operator} a[i % 5]); a[i % 5] *= (i & 1 ? 1e-12 : 1), i++)*"
        );
        assert!(matches!(agreed(&text, seed % 2 == 0), Some((_, None))), "{text}");
    }
}

#[test]
fn engines_agree_on_the_predefined_macros() {
    let numbers = "0; 0.0; -0.0; 2; -7; 2.5; -2.5; -3.0; h; h - 1; n; -n; a[0]; a[1]; -a[1]; 1e18; -2.4e18; 1e30; \
                   1 << 70; -1 << 62; 1 / 0.0; 0.0 / 0.0; 5e-324; a; (i & 1 ? 1.5 : -i); i - 2";
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let [x, y] = [(); 2].map(|()| one_of(rng, numbers));
        let call = one_of(
            rng,
            "sqrt(X); sin(X); cos(X); exp(X); log(X); atan2(X, Y); abs(X); abs(X); floor(X); floor(X); trunc(X)",
        );
        let call = call.replace('X', x).replace('Y', y);
        let text = format!(
            "a[0] = -1.25, put(\"stdout\", ({call}, 1)); i = 0, (i < n ? put(\"stdout\", {call}); i++)*, {call}"
        );
        assert!(agreed(&text, seed % 2 == 0).is_some(), "{text}");
    }
}

#[test]
fn engines_agree_on_remainders_of_two_words() {
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let [m, other] = [(); 2].map(|()| rng.i64(1..1 << 62) >> rng.u32(..31));
        let modulus = pick(rng, &[m, m, m, 1 << 32, (1 << 61) - 1, (1 << 62) - 1, i64::MAX]);
        let [x, c] = [(); 2].map(|()| rng.i64(..modulus) & i64::MAX >> rng.u32(..3));
        let [modulus, other, x, c] =
            [modulus, other + 1, x, c].map(|number| known_or_not(rng, number));
        let m = pick(rng, &["m", "m", "(i & 8 ? m : other)"]);
        let text = format!(
            "m = {modulus}, other = {other}, x = {x}, c = {c} % m, i = 0,\n\
             (i < n * 300 ? d = {m}, x = (x * x + c) % d, s ^= x * (d - 1) % d, i++)*, {{x; s}}"
        );
        assert!(matches!(agreed(&text, false), Some((_, None))), "{text}");
    }
}

#[test]
fn engines_agree_on_arguments_that_read_arrays() {
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let arguments =
            "a[0]; a[k] + 1; a[a[0]]; twice(a[1]) * k; b[0]; z[0]; a[0, k]; x * a[1]; twice(x) - 1";
        let [first, next] = [(); 2].map(|()| one_of(rng, arguments));
        let change = one_of(rng, "0; 0; 0; a[0]++; k++; *p += 1; bump(a[1]); c++; a = b");
        let text = format!(
            "define twice(y) 2 * y\ndefine bump(y) y++\n\
             define f(x, d) d > 0 ? ({change}, x + f({next}, d - 1)) : x\n\
             a[0] = 1, a[1] = n, b[0] = 0.5, z = n > 5 ? a : {}, p = a, k = 0, f({}, 3)",
            one_of(rng, "b; 0"),
            first.replace('x', "n"),
        );
        assert!(agreed(&text, seed % 2 == 0).is_some(), "{text}");
    }
}

#[test]
fn far_elements_outlast_their_table() {
    for value in ["i", "{i}", "i + 0.5"] {
        let text = format!(
            "i = 0, (i < n * 200 ? a[i * 7919 - 900000] = {value}, a[599 - i] = {value}, i++)*,\n\
             {{a[599 * 7919 - 900000]; a[-900000 + 7919]; a[0]; a[300]; a[7919]}}"
        );
        assert!(matches!(agreed(&text, true), Some((_, None))), "{text}");
    }
}
