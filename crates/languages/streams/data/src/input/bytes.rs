//! Finds bytes in short texts, eight at a time. A call of `memchr` would take longer to start than this does to finish.

const EACH: u64 = u64::MAX / 0xFF;
const HIGH_BITS: u64 = 0x80 * EACH;

/// Has the high bit of each byte that is less than `bound`, which is at most 128.
#[inline(always)]
pub fn below(word: u64, bound: u8) -> u64 {
    !((word | HIGH_BITS).wrapping_sub(u64::from(bound) * EACH) | word) & HIGH_BITS
}

/// The same for each that is this one.
#[inline(always)]
pub fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (u64::from(byte) * EACH), 1)
}

/// Calls `visit` with the offset of each byte that `marks` gives a high bit, until it returns false. Returns whether it
/// never did.
#[inline(always)]
pub fn each(
    bytes: &[u8],
    marks: impl Fn(u64) -> u64,
    mut visit: impl FnMut(usize) -> bool,
) -> bool {
    let mut start = 0;
    while start < bytes.len() {
        let mut found = match (bytes[start..].first_chunk(), bytes.last_chunk()) {
            (Some(&word), _) => marks(u64::from_le_bytes(word)),
            (None, Some(&last)) => {
                marks(u64::from_le_bytes(last)) >> (8 * (start + 8 - bytes.len()))
            }
            (None, None) => {
                let word = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
                marks(word) & (u64::MAX >> (64 - 8 * bytes.len()))
            }
        };
        while found != 0 {
            if !visit(start + found.trailing_zeros() as usize / 8) {
                return false;
            }
            found &= found - 1;
        }
        start += 8;
    }
    true
}

/// The offset of the first byte that is a space, a control character, or part of a character beyond ASCII.
#[inline(always)]
pub fn first_unusual(bytes: &[u8]) -> Option<usize> {
    let mut first = None;
    each(bytes, |word| below(word, b'!') | word & HIGH_BITS, |at| first.replace(at).is_some());
    first
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_finds_what_a_plain_loop_does() {
        let text = "a,b,,\u{1}é-,\0,-,,x,\u{7F},¬,".as_bytes();
        for bytes in
            (0..text.len()).flat_map(|start| (start..=text.len()).map(move |end| &text[start..end]))
        {
            let mut found = Vec::new();
            assert!(super::each(
                bytes,
                |word| super::equal(word, b','),
                |at| {
                    found.push(at);
                    true
                }
            ));
            assert_eq!(found, Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at] == b',')));
            assert_eq!(
                super::first_unusual(bytes),
                bytes.iter().position(|&byte| !(b'!'..128).contains(&byte))
            );
        }
    }
}
