//! The components, the channels and the trail of a run.
//!
//! Native code that may be set aside keeps its frames in the heap, so the scheduler need only hold those.

use quartet_jolt::{Channel, Mistake, Ports, Scheduler};
use quartet_runtime::Support;
use quartet_values::{Input, InputPlan, Stop, Value};

use crate::lanes::Lanes;
use crate::trail::Trail;

/// Why native code hands over a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is a component to start at the next [`Reason::Join`]. The code goes on.
    Spawn,
    Join,
    GiveWay,
    Hold,
    Wait,
    /// A component has ended.
    Finish,
}

impl Reason {
    /// In the order of their numbers.
    pub(super) const ALL: [Reason; 6] = {
        use Reason::*;
        [Spawn, Join, GiveWay, Hold, Wait, Finish]
    };
}

/// A frame, and the place at which it stopped.
type Stopped = (Value, u64);

pub struct State {
    pub(super) input: Input<'static>,
    pub(super) ports: Ports,
    pub(super) scheduler: Scheduler<Stopped, Value>,
    pub(super) lanes: Lanes,
    pub(super) trail: Trail,
    spawned: Vec<Stopped>,
    /// The size at which to see whether the memory limit still holds.
    check_at: usize,
}

impl State {
    pub fn new(mut input: Input<'static>, take: Option<usize>, max_memory: usize) -> State {
        input.plan(InputPlan { readers: 1, pinned: 0 });
        State {
            input,
            ports: Ports::new(take, max_memory),
            scheduler: Scheduler::default(),
            lanes: Lanes::default(),
            trail: Trail::default(),
            spawned: Vec::new(),
            check_at: 0,
        }
    }

    /// Returns the frame to go on with, or 0 if the code goes on.
    #[inline(always)]
    pub(super) fn hand_over(
        &mut self,
        reason: Reason,
        channel: Channel,
        (frame, place): Stopped,
    ) -> Result<Value, Stop> {
        self.lanes.settle_all(&mut self.scheduler);
        match reason {
            Reason::Spawn => self.spawned.push((frame, place)),
            Reason::Join => self.scheduler.fork((frame, place), std::mem::take(&mut self.spawned)),
            Reason::GiveWay => self.scheduler.give_way((frame, place)),
            Reason::Hold => self.scheduler.hold(channel, (frame, place)),
            Reason::Wait => self.scheduler.wait(channel, (frame, place)),
            Reason::Finish => self.scheduler.finish(),
        }
        if reason == Reason::Spawn {
            return Ok(Value::ZERO);
        }
        self.scheduler.switch().map(|(frame, _)| frame).ok_or_else(|| {
            Mistake::Deadlock(self.scheduler.waiting().map(|&(_, place)| place).collect()).at(place)
        })
    }

    /// Returns whether the writer is now to be held.
    pub(super) fn put(&mut self, channel: Channel, value: Value) -> bool {
        self.lanes.settle(channel, &mut self.scheduler);
        let is_held = self.scheduler.put(channel, value);
        self.lanes.open(channel, false, &self.scheduler);
        is_held
    }

    pub(super) fn get(&mut self, channel: Channel) -> Option<Value> {
        self.lanes.settle(channel, &mut self.scheduler);
        let value = self.scheduler.get(channel)?;
        self.lanes.open(channel, true, &self.scheduler);
        Some(value)
    }

    fn own_bytes(&self) -> usize {
        self.scheduler.bytes() + self.trail.bytes()
    }

    /// Whether it has grown much since this last said so.
    #[inline]
    pub(super) fn has_grown(&mut self) -> bool {
        let bytes = self.own_bytes();
        let has_grown = bytes > self.check_at + (1 << 20);
        if has_grown {
            self.check_at = bytes + bytes / 4;
        }
        has_grown
    }
}

impl Support for State {
    fn each(&mut self, mut visit: &mut dyn FnMut(&mut Value)) {
        self.scheduler.each(|(frame, _)| frame, &mut visit);
        self.lanes.each(visit);
        self.trail.each(visit);
        self.spawned.iter_mut().for_each(|(frame, _)| visit(frame));
    }

    fn size(&self) -> usize {
        4 * self.scheduler.size() + self.trail.words_in_use()
    }

    fn bytes(&self) -> usize {
        self.own_bytes() + self.input.bytes_held()
    }
}
