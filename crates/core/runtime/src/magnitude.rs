//! Arithmetic on big integers that takes one pass over their words, or less.
//!
//! It is done on the heap's own words, since copying them out and back would take as long again. A
//! magnitude has its least significant word first, and its last word is not 0.

use std::cmp::Ordering;

use dashu_int::UBig;

/// Without the zeros at its end.
#[inline]
pub fn trimmed(words: &[u64]) -> &[u64] {
    &words[..words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1)]
}

#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Fills `out`, which is one word longer than `long`, with a sum or a difference.
#[inline]
pub fn combine(
    out: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) {
    let mut carry = false;
    let (low, high) = long.split_at(short.len());
    let (out_low, out_high) = out.split_at_mut(short.len());
    // Within a group the carry can stay in the processor's flag.
    let (groups, rest) = out_low.as_chunks_mut::<8>();
    let (a_groups, a_rest) = low.as_chunks::<8>();
    let (b_groups, b_rest) = short.as_chunks::<8>();
    for (group, (a, b)) in groups.iter_mut().zip(a_groups.iter().zip(b_groups)) {
        (0..8).for_each(|index| (group[index], carry) = step(a[index], b[index], carry));
    }
    for (word, (&a, &b)) in rest.iter_mut().zip(a_rest.iter().zip(b_rest)) {
        (*word, carry) = step(a, b, carry);
    }
    for (word, &a) in out_high.iter_mut().zip(high) {
        (*word, carry) = step(a, 0, carry);
    }
    out[long.len()] = carry.into();
}

/// Fills `out`, which is one word longer than `long`, with a product.
pub fn scale(out: &mut [u64], long: &[u64], factor: u64) {
    let mut carry = 0;
    for (word, &a) in out.iter_mut().zip(long) {
        (*word, carry) = a.carrying_mul(factor, carry);
    }
    out[long.len()] = carry;
}

/// The quotient, if it is short and the leading words decide it.
pub fn short_quotient(a: &[u64], b: &[u64]) -> Option<UBig> {
    let dropped = b
        .len()
        .checked_sub(3)
        .filter(|&dropped| dropped > 0 && (b.len()..=b.len() + 1).contains(&a.len()))?;
    let a = UBig::from_words(&a[dropped..]);
    let b = UBig::from_words(&b[dropped..]);
    let least = &a / (&b + 1u8);
    (least == (a + 1u8) / b).then_some(least)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(rng: &mut fastrand::Rng) -> UBig {
        let words: Vec<u64> =
            (0..rng.usize(1..20)).map(|_| [0, 1, u64::MAX, rng.u64(..)][rng.usize(..4)]).collect();
        UBig::from_words(&words)
    }

    #[test]
    fn results_are_those_of_the_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut quotients = 0;
        for _ in 0..20_000 {
            let a = number(&mut rng);
            let b = number(&mut rng);
            let factor = rng.u64(..);
            assert_eq!(compare(a.as_words(), b.as_words()), a.cmp(&b));
            let (long, short) = if a > b { (a, b) } else { (b, a) };
            let mut out = vec![0; long.as_words().len() + 1];
            combine(&mut out, long.as_words(), short.as_words(), u64::carrying_add);
            assert_eq!(UBig::from_words(&out), &long + &short);
            combine(&mut out, long.as_words(), short.as_words(), u64::borrowing_sub);
            assert_eq!(UBig::from_words(&out), &long - &short);
            scale(&mut out, long.as_words(), factor);
            assert_eq!(UBig::from_words(&out), &long * factor);
            for dividend in
                [long, &short * factor, &short * factor + &short - u8::from(!short.is_zero())]
            {
                if let Some(quotient) = short_quotient(dividend.as_words(), short.as_words()) {
                    assert_eq!(quotient, dividend / &short);
                    quotients += 1;
                }
            }
        }
        assert!(quotients > 1000);
    }
}
