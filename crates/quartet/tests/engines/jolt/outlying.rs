//! What native code does without the runtime: elements outside the dense part, the trail, and the lanes of channels.

use fastrand::Rng;

use super::{agreed, agreed_within};
use crate::{pick, seeds};

const INDICES: [&str; 10] = [
    "i % 7",
    "-i",
    "5 - i % 11",
    "i % 13 * 1000003",
    "i % 5 * -70001",
    "i * i % 97",
    "i % 3 * 1.0",
    "i % 2 + 0.5",
    "(i % 3 + 1) << 61",
    "200 - i",
];

/// Each for a layout of its own.
const ELEMENTS: [&str; 5] = [
    "i + 1",
    "i * 0.5",
    "(i * 0x9E3779B97F4A7C15) & 0xFFFFFFFFFFFFFFFF",
    "i % 4 ? i : 1 << 70",
    "i % 3 ? i : 1e-40",
];

/// A loop that assigns to elements of `a`, and adds others up.
fn traffic(rng: &mut Rng, indices: usize, element: &str, rounds: u32) -> String {
    let mut at = || Vec::from_iter((0..indices).map(|_| pick(rng, &INDICES))).join(", ");
    let [first, second, third] = [at(), at(), at()];
    format!(
        "i = 0, (i < {rounds} ? s += a[{second}], a[{first}] = ({element}), s += a[{first}] + a[{third}], i++)*"
    )
}

#[test]
fn elements_are_found_at_every_index_and_restored_by_a_choice() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let indices = rng.usize(1..4);
        let element = pick(rng, &ELEMENTS);
        let [before, inside, after] = [40, rng.choice([9, 600]).unwrap(), 30]
            .map(|rounds| traffic(rng, indices, element, rounds));
        let text = match seed % 2 {
            0 => format!("{before}, {inside}, {after}, s"),
            _ => {
                format!("#pragma choice\n{before}, {{{inside}; 0; {after}}}, {{1; 2}}, {after}, s")
            }
        };
        assert_eq!(agreed(&text, seed % 3 == 0).map(|(_, mistake)| mistake), Some(None), "{text}");
    }
}

/// The log of who got what shows the order of the turns.
#[test]
fn lanes_do_not_change_the_turns_of_components() {
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.choice([5, 150, 420]).unwrap();
        // The numbers of the channels between are used up, so that these two may want the same lane.
        let between = rng.choice([0, 7]).unwrap();
        let mut work = || format!("w = 0, (w++ < {} ? 0)*", rng.choice([0, 0, 2, 9]).unwrap());
        let note = "log[0] = (log[0] * 31 + me) % 1000003";
        let text = format!(
            "put(0, {{1}}), get(0), c = 1, (c <= {between} ? put(c++, 0))*,
             r = {{me = 1, i = 0, (i < {count} ? put(0, {{i}}), i++, {note}, {})*;
                  me = 2, i = 0, (i < {count} ? put(0, {{-i}}), i++, {note}, {})*;
                  me = 3, i = 0, (i++ < 2 * {count} ? put(99, get(0)[0]), {note}, {})*;
                  me = 4, i = 0, (i++ < 2 * {count} ? s = (s * 7 + get(99)) % 1000003, {note}, {})*, s}},
             i = 0, (i < {count} ? put(5, i), put(5, i++), s += get(5))*,
             {{r[3]; log[0]; s}}",
            work(),
            work(),
            work(),
            work()
        );
        let outcome = agreed_within(5_000_000, &text, &[], seed % 4 == 0);
        assert_eq!(outcome.map(|(_, mistake)| mistake), Some(None), "{text}");
    }
}
