//! Output that one thread stores without taking a lock, and that any thread may let out.
//!
//! After the stored text comes the *lane*: values that native code has put there itself, one word each, from the
//! start. [`VACANT`] ends it, so it needs no count. The language says how its values are [spelt](Spell).

use std::cell::{Cell, UnsafeCell};
use std::io::{self, Write};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize, fence};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use quartet_values::Value;

pub const CAPACITY: usize = 64 << 10;
pub const LANE: usize = 256;
/// The bytes that a [`Spell`] may use for each value.
pub const ROOM: usize = 32;
pub const VACANT: u64 = Value::EMPTY.bits();

/// Writes the values at the start of a part of the lane. Returns how many bytes and how many values that was.
pub type Spell = fn(&[AtomicU64], &mut [u8]) -> (usize, usize);

pub struct Outbox {
    bytes: UnsafeCell<[u8; CAPACITY]>,
    /// How many bytes have been stored. Only the [`Writer`] changes it, and lowers it only under the lock.
    stored: AtomicUsize,
    lane: [AtomicU64; LANE],
    sent: Mutex<Sent>,
}

/// How much has been let out.
#[derive(Default)]
struct Sent {
    bytes: usize,
    values: usize,
    spell: Option<Spell>,
    /// A write that fails may have sent a part. So nothing is sent after it, and each later try fails alike.
    failure: Option<io::Error>,
}

// SAFETY: the one writer touches only bytes from `stored` on, and the others read only those before it,
// under the lock.
unsafe impl Sync for Outbox {}

/// The only one of its outbox. Threads cannot share it.
pub struct Writer {
    outbox: Arc<Outbox>,
    is_not_sync: PhantomData<Cell<()>>,
}

impl Outbox {
    /// Lets out what has been stored.
    pub fn send(&self, out: impl Write) -> io::Result<()> {
        self.send_locked(out, &mut self.lock())
    }

    /// Lets out what has been stored, for the last time. A thread that tries again waits for ever.
    pub fn close(&self, out: impl Write) {
        let mut sent = self.lock();
        _ = self.send_locked(out, &mut sent);
        std::mem::forget(sent);
    }

    fn lock(&self) -> MutexGuard<'_, Sent> {
        self.sent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn send_locked(&self, out: impl Write, sent: &mut Sent) -> io::Result<()> {
        if sent.failure.is_none() {
            sent.failure = self.write_unsent(out, sent).err();
        }
        match &sent.failure {
            Some(failure) => Err(io::Error::new(failure.kind(), failure.to_string())),
            None => Ok(()),
        }
    }

    fn write_unsent(&self, mut out: impl Write, sent: &mut Sent) -> io::Result<()> {
        // The lane is read first, so that the text before its values is all there.
        let mut lines = [0; LANE * ROOM];
        let (length, count) = self.spell(sent, &mut lines);
        fence(Acquire);
        let stored = self.stored.load(Acquire);
        // SAFETY: these bytes are stored, and stay as they are while the lock is held.
        out.write_all(unsafe {
            std::slice::from_raw_parts(
                self.bytes.get().cast::<u8>().add(sent.bytes),
                stored - sent.bytes,
            )
        })?;
        sent.bytes = stored;
        out.write_all(&lines[..length])?;
        sent.values = count;
        out.flush()
    }

    /// Writes the lane's values that have not been sent. Returns their length, and where they end.
    fn spell(&self, sent: &Sent, lines: &mut [u8]) -> (usize, usize) {
        let (length, count) =
            sent.spell.map_or((0, 0), |spell| spell(&self.lane[sent.values..], lines));
        (length, sent.values + count)
    }
}

impl Writer {
    pub fn new() -> (Writer, Arc<Outbox>) {
        let lane = [const { AtomicU64::new(VACANT) }; LANE];
        let outbox = Arc::new(Outbox {
            bytes: UnsafeCell::new([0; CAPACITY]),
            stored: AtomicUsize::new(0),
            lane,
            sent: Mutex::default(),
        });
        (Writer { outbox: Arc::clone(&outbox), is_not_sync: PhantomData }, outbox)
    }

    /// Returns false, and does nothing, if there is no room. The lane must be empty.
    #[inline]
    pub fn store_text(&self, text: &str) -> bool {
        self.store(text.len(), |room| {
            match *text.as_bytes() {
                [only] => room[0] = only,
                _ => room.copy_from_slice(text.as_bytes()),
            }
            text.len()
        })
    }

    /// `fill` is given so many free bytes, and returns how many it has used. The lane must be empty.
    #[inline]
    pub fn store(&self, room: usize, fill: impl FnOnce(&mut [u8]) -> usize) -> bool {
        let start = self.outbox.stored.load(Relaxed);
        if room > CAPACITY - start {
            return false;
        }
        // SAFETY: these bytes are in the buffer, and no one reads them before the count is raised.
        let length = fill(unsafe {
            std::slice::from_raw_parts_mut(self.outbox.bytes.get().cast::<u8>().add(start), room)
        });
        self.outbox.stored.store(start + length.min(room), Release);
        // Whoever sees a value that goes into the lane later sees this count too.
        fence(Release);
        true
    }

    /// Returns the address of the lane, whose values are spelt so from now on.
    pub fn open_lane(&self, spell: Spell) -> u64 {
        self.outbox.lock().spell = Some(spell);
        self.outbox.lane.as_ptr() as u64
    }

    /// Moves the lane's values to the text, and returns how many it had. `None` means that there is no room.
    #[inline]
    pub fn clear_lane(&self) -> Option<usize> {
        if self.outbox.lane[0].load(Relaxed) == VACANT {
            return Some(0);
        }
        let mut sent = self.outbox.lock();
        let mut count = None;
        self.store(LANE * ROOM, |room| {
            let (length, end) = self.outbox.spell(&sent, room);
            sent.values = 0;
            self.outbox.lane[..*count.insert(end)]
                .iter()
                .for_each(|word| word.store(VACANT, Relaxed));
            length
        });
        count
    }

    /// Lets out what has been stored, and makes all the bytes free. The lane stays as it is.
    pub fn empty(&self, out: impl Write) -> io::Result<()> {
        let mut sent = self.outbox.lock();
        self.outbox.send_locked(out, &mut sent)?;
        sent.bytes = 0;
        self.outbox.stored.store(0, Release);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_is_cut_short_is_not_sent_again() {
        let (writer, outbox) = Writer::new();
        assert!(writer.store_text("abcdef"));
        let mut room = [0; 4];
        assert!(outbox.send(&mut room[..]).is_err());
        let mut later = Vec::new();
        assert!(writer.empty(&mut later).is_err());
        assert_eq!((&room, later), (b"abcd", Vec::new()));
    }

    /// Each value is a byte.
    fn spell(lane: &[AtomicU64], room: &mut [u8]) -> (usize, usize) {
        let values = lane.iter().map_while(|word| Value::from_bits(word.load(Relaxed)).as_small());
        let count = room.iter_mut().zip(values).map(|(slot, byte)| *slot = byte as u8).count();
        (count, count)
    }

    #[test]
    fn text_and_the_lane_come_out_in_order() {
        let (writer, outbox) = Writer::new();
        writer.open_lane(spell);
        let mut sent = Vec::new();
        let mut expected = Vec::new();
        for round in 0..3000 {
            for (word, byte) in outbox.lane.iter().zip(0..round % (LANE as i64 + 1)) {
                word.store(Value::small(byte).unwrap().bits(), Relaxed);
                expected.push(byte as u8);
                assert!((round + byte) % 701 > 0 || outbox.send(&mut sent).is_ok());
            }
            let count = writer
                .clear_lane()
                .or_else(|| writer.empty(&mut sent).ok().and(writer.clear_lane()));
            assert_eq!(count, Some(round as usize % (LANE + 1)));
            assert!(
                writer.store_text("é") || writer.empty(&mut sent).is_ok() && writer.store_text("é")
            );
            expected.extend("é".bytes());
        }
        assert!(writer.empty(&mut sent).is_ok() && sent == expected);
    }
}
