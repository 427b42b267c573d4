//! Lets the commonest values go straight to the buffer for output. In its *lane*, which loops write to themselves, a
//! small integer stands for its line, and a character for itself.

use std::rc::Rc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use quartet_runtime::outbox::{self, LANE, Writer};
use quartet_streams_data::layout::{CHARACTER_TAG, as_character};
use quartet_streams_data::print::{HYPHEN, TILDE};
use quartet_streams_data::{Ports, digits};
use quartet_values::layout::PAYLOAD_SHIFT;
use quartet_values::{Host, Stop, Value};

const _: () = assert!(digits::ROOM <= outbox::ROOM);

pub struct Output {
    /// The one that the host writes to.
    writer: Rc<Writer>,
    pub lane: u64,
    minus: u8,
    /// For [`digits::write_like`].
    last_length: usize,
}

impl Output {
    pub fn new(writer: Rc<Writer>, ports: &Ports) -> Output {
        let minus = ports.printer.minus();
        let lane = writer.open_lane(if minus == TILDE { spell::<TILDE> } else { spell::<HYPHEN> });
        Output { lane, writer, minus, last_length: 0 }
    }

    /// That of the lane: for integers, or if it is negative, for characters. The last value that is wanted does not
    /// go there.
    pub fn room(ports: &Ports) -> i64 {
        let room = LANE.min(ports.room - 1) as i64;
        if ports.printer.is_unbroken() { -room } else { room }
    }

    /// Sees to it that the buffer has room for a call of [`write`](Self::write).
    pub fn make_room(&self, host: &mut dyn Host) -> Result<(), Stop> {
        if self.writer.store(LANE * digits::ROOM, |_| 0) { Ok(()) } else { host.flush() }
    }

    #[inline]
    pub fn empty_lane(&mut self, ports: &mut Ports, host: &mut dyn Host) -> Result<(), Stop> {
        loop {
            match self.writer.clear_lane() {
                Some(count) => break ports.room -= count,
                None => host.flush()?,
            }
        }
        Ok(())
    }

    /// Writes those of the first few values that can be written at once, and returns how many.
    #[inline]
    pub fn write(
        &mut self,
        values: impl ExactSizeIterator<Item = Value>,
        ports: &mut Ports,
    ) -> usize {
        let most = if ports.is_unbegun() { 0 } else { values.len().min(LANE).min(ports.room) };
        let is_unbroken = ports.printer.is_unbroken();
        let mut count = 0;
        self.writer.store(most * digits::ROOM, |room| {
            let mut length = 0;
            let mut last_length = self.last_length;
            for value in values.take(most) {
                length += match value.as_small() {
                    Some(small) => {
                        digits::write_like(&mut room[length..], small, self.minus, &mut last_length)
                            + usize::from(!is_unbroken)
                    }
                    None if is_unbroken
                        && let Some(size) = character(value, &mut room[length..]) =>
                    {
                        size
                    }
                    None => break,
                };
                count += 1;
            }
            self.last_length = last_length;
            length
        });
        ports.room -= count;
        count
    }
}

/// Writes a character, and returns its length.
#[inline(always)]
fn character(value: Value, room: &mut [u8]) -> Option<usize> {
    if value.bits() & !(0x7F << PAYLOAD_SHIFT) == CHARACTER_TAG {
        room[0] = (value.bits() >> PAYLOAD_SHIFT) as u8;
        return Some(1);
    }
    Some(as_character(value)?.encode_utf8(room).len())
}

fn spell<const MINUS: u8>(lane: &[AtomicU64], lines: &mut [u8]) -> (usize, usize) {
    let mut length = 0;
    let mut last_length = 0;
    for (count, word) in lane.iter().enumerate() {
        let value = Value::from_bits(word.load(Relaxed));
        length += match value.as_small() {
            Some(integer) => {
                digits::write_like(&mut lines[length..], integer, MINUS, &mut last_length) + 1
            }
            None if let Some(size) = character(value, &mut lines[length..]) => size,
            None => return (length, count),
        };
    }
    (length, lane.len())
}
