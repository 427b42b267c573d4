//! Lets the commonest values go straight to the buffer for output. In its lane, a small integer stands for its
//! line, and a character for itself.

use std::rc::Rc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use quartet_runtime::outbox::{self, LANE, Writer};
use quartet_streams_data::layout::as_character;
use quartet_streams_data::{Ports, digits};
use quartet_values::{Host, Stop, Value};

const _: () = assert!(digits::ROOM <= outbox::ROOM);

pub struct Lane {
    /// The one that the host writes to.
    writer: Rc<Writer>,
    pub address: u64,
    /// For [`digits::write_like`].
    last_length: usize,
}

impl Lane {
    pub fn new(writer: Rc<Writer>) -> Lane {
        Lane { address: writer.open_lane(spell), writer, last_length: 0 }
    }

    /// For integers, or if it is negative, for characters. The last value that is wanted does not go there.
    pub fn room(ports: &Ports) -> i64 {
        let room = LANE.min(ports.room - 1) as i64;
        if ports.is_raw { -room } else { room }
    }

    /// Empties the lane, and then writes the value if that can be done at once. If so, returns whether more is wanted.
    #[inline]
    pub fn write(
        &mut self,
        value: Value,
        ports: &mut Ports,
        host: &mut dyn Host,
    ) -> Result<Option<bool>, Stop> {
        loop {
            match self.writer.clear_lane() {
                Some(count) => break ports.room -= count,
                None => host.flush()?,
            }
        }
        let is_stored = match (value.as_small(), as_character(value)) {
            (Some(small), _) => self.writer.store(digits::ROOM, |room| {
                digits::write_like(room, small, &mut self.last_length) + usize::from(!ports.is_raw)
            }),
            (_, Some(only)) => {
                ports.is_raw && self.writer.store_text(only.encode_utf8(&mut [0; 4]))
            }
            _ => false,
        };
        Ok(is_stored.then(|| ports.count_out()))
    }
}

fn spell(lane: &[AtomicU64], lines: &mut [u8]) -> (usize, usize) {
    let mut length = 0;
    let mut last_length = 0;
    for (count, word) in lane.iter().enumerate() {
        let value = Value::from_bits(word.load(Relaxed));
        length += match value.as_small() {
            Some(integer) => {
                digits::write_like(&mut lines[length..], integer, &mut last_length) + 1
            }
            None if let Some(only) = as_character(value) => {
                only.encode_utf8(&mut lines[length..]).len()
            }
            None => return (length, count),
        };
    }
    (length, lane.len())
}
