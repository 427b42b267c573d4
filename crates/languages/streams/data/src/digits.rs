//! Writes decimal digits eight at a time, in one word whose lowest byte is the first.

use quartet_values::scanning::POWERS;

const ZEROS: u32 = u32::from_ne_bytes(*b"0000");
const EIGHT_DIGITS: u64 = 100_000_000;

/// Room for any word, with a sign and a line feed.
pub const ROOM: usize = 32;

/// The four digits of each number that has no more.
static FOURS: [u32; 10_000] = {
    let mut fours = [0; 10_000];
    let mut number = 0;
    while number < 10_000 {
        let digits = [number / 1000, number / 100 % 10, number / 10 % 10, number % 10];
        fours[number as usize] =
            ZEROS | digits[0] | digits[1] << 8 | digits[2] << 16 | digits[3] << 24;
        number += 1;
    }
    fours
};

/// The eight digits of a number that has no more.
#[inline]
fn spread(number: u64) -> u64 {
    let [high, low] = [number as u32 / 10_000, number as u32 % 10_000]
        .map(|four| u64::from(FOURS[four as usize]));
    high | low << 32
}

/// Writes an integer as pLucid does, at the start of [`ROOM`] bytes, and a line feed. Returns the length
/// without that.
pub fn write(room: &mut [u8], integer: i64) -> usize {
    write_like(room, integer, b'~', &mut 0)
}

/// The same, given the sign and the number of digits in the last integer. Outputs are mostly of a length, and
/// then the processor need not wait for one to know where the next goes.
#[inline(always)]
pub fn write_like(room: &mut [u8], integer: i64, minus: u8, digits: &mut usize) -> usize {
    let room = &mut room[..ROOM];
    room[0] = minus;
    let mut start = 0;
    let number = integer.unsigned_abs();
    if integer < 0 {
        std::hint::cold_path();
        start = 1;
    }
    let ends = POWERS.get(digits.wrapping_sub(1)..=*digits);
    if !matches!(ends, Some(&[low, high]) if (low..high).contains(&number)) {
        *digits = number.checked_ilog10().unwrap_or(0) as usize + 1;
    }
    let length = *digits;
    let high = number / EIGHT_DIGITS;
    let skipped = length.wrapping_neg() % 8;
    let mut put = |at: usize, part: u64, skipped: usize| {
        room[at..at + 8].copy_from_slice(&(spread(part) >> (8 * skipped)).to_le_bytes())
    };
    let end = start + length;
    match length {
        0..=8 => put(start, number, skipped),
        9..=16 => put(start, high, skipped),
        _ => {
            put(start, high / EIGHT_DIGITS, skipped);
            put(end - 16, high % EIGHT_DIGITS, 0);
        }
    }
    if length > 8 {
        put(end - 8, number % EIGHT_DIGITS, 0);
    }
    room[end] = b'\n';
    end
}

#[cfg(test)]
mod tests {
    #[test]
    fn digits_are_those_of_the_standard_library() {
        let near_powers =
            (0..19).flat_map(|power| (-2..=2).map(move |offset| 10i64.pow(power) + offset));
        let scattered = (1..200_000i64).map(|n| n.wrapping_mul(0x1E37_79B9_7F4A_7C15) >> (n % 64));
        for integer in near_powers.chain(scattered).chain(0..10_000).chain([i64::MIN, i64::MAX]) {
            let mut room = [0; super::ROOM];
            let text = integer.to_string().replace('-', "~");
            let length = super::write(&mut room, integer);
            assert_eq!(room[..=length], *format!("{text}\n").as_bytes());
        }
    }
}
