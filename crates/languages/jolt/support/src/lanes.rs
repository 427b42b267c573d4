//! Lets native code put and get most values with no call.
//!
//! A *lane* holds copies of the values that a channel would give next, and room for some that are put on it. It has
//! only as many of each as can pass with no effect on any other component. The scheduler is told of them when the
//! lane is *settled*, which is before it is asked anything else about that channel. So the components take the same
//! turns as they would without lanes.
//!
//! The constants are the indices of the words that native code uses.

use std::mem::offset_of;

use quartet_jolt::{Channel, Scheduler};
use quartet_values::Value;
use quartet_values::layout::WORD;

/// A channel has the lane of its number modulo this, unless another channel is using that.
pub const COUNT: usize = 8;
const LENGTH: usize = 128;

pub const BYTES: i64 = size_of::<Lane>() as i64;
pub const CHANNEL: i64 = (offset_of!(Lane, channel) / WORD) as i64;

/// The words of a count, and of the first of the values that it counts. They are used from the last to the first.
pub const INCOMING: [i64; 2] = Side::words(offset_of!(Lane, incoming));
pub const OUTGOING: [i64; 2] = Side::words(offset_of!(Lane, outgoing));

#[derive(Clone, Copy)]
struct Side {
    /// How many are still to be used, of how many.
    left: usize,
    given: usize,
    values: [Value; LENGTH],
}

impl Side {
    const EMPTY: Side = Side { left: 0, given: 0, values: [Value::ZERO; LENGTH] };

    const fn words(start: usize) -> [i64; 2] {
        let [left, values] = [offset_of!(Side, left), offset_of!(Side, values)];
        [((start + left) / WORD) as i64, ((start + values) / WORD) as i64]
    }

    fn give(&mut self, count: usize) {
        self.left = count;
        self.given = count;
    }
}

#[derive(Clone, Copy)]
struct Lane {
    channel: usize,
    incoming: Side,
    outgoing: Side,
}

pub(super) struct Lanes {
    all: Box<[Lane; COUNT]>,
    /// A bit for each that is in use.
    open: u8,
}

impl Default for Lanes {
    fn default() -> Lanes {
        let lane = Lane { channel: 0, incoming: Side::EMPTY, outgoing: Side::EMPTY };
        Lanes { all: Box::new([lane; COUNT]), open: 0 }
    }
}

impl Lanes {
    pub fn address(&mut self) -> usize {
        self.all.as_mut_ptr() as usize
    }

    /// Gives a channel that is settled its lane, if that is free.
    pub fn open<T>(&mut self, channel: Channel, is_read: bool, scheduler: &Scheduler<T, Value>) {
        let bit = 1 << (channel.0 % COUNT);
        if self.open & bit != 0 {
            return;
        }
        self.open |= bit;
        let lane = &mut self.all[channel.0 % COUNT];
        lane.channel = channel.0;
        lane.outgoing.give(scheduler.quiet_puts(channel).min(LENGTH));
        if is_read {
            let values = scheduler.quiet_gets(channel).take(LENGTH);
            lane.incoming.give(values.len());
            let cells = lane.incoming.values[..values.len()].iter_mut().rev();
            cells.zip(values).for_each(|(cell, &value)| *cell = value);
        }
    }

    pub fn settle<T>(&mut self, channel: Channel, scheduler: &mut Scheduler<T, Value>) {
        if self.all[channel.0 % COUNT].channel == channel.0 {
            self.close(channel.0 % COUNT, scheduler);
        }
    }

    #[inline]
    pub fn settle_all<T>(&mut self, scheduler: &mut Scheduler<T, Value>) {
        while self.open != 0 {
            self.close(self.open.trailing_zeros() as usize, scheduler);
        }
    }

    fn close<T>(&mut self, index: usize, scheduler: &mut Scheduler<T, Value>) {
        self.open &= !(1 << index);
        let Lane { channel, incoming, outgoing } = &mut self.all[index];
        let put = outgoing.values[outgoing.left..outgoing.given].iter().rev().copied();
        scheduler.pass_quietly(Channel(*channel), incoming.given - incoming.left, put);
        incoming.give(0);
        outgoing.give(0);
    }

    pub fn each(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for Lane { incoming, outgoing, .. } in self.all.iter_mut() {
            let put = &mut outgoing.values[outgoing.left..outgoing.given];
            incoming.values[..incoming.left].iter_mut().chain(put).for_each(&mut *visit);
        }
    }
}
