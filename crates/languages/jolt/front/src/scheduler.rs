//! Decides which component runs next, from nothing but what the program has done.
//!
//! One component runs, and others are *ready*, in a queue. New components, and a parent whose last
//! component has ended, are *fresh*: they run first, the latest first, but only within the present
//! [`SLICE`] of steps. Then they all go to the back of the queue, with the running one.
//!
//! A component that puts onto a long channel is *held* until readers have nearly reached its value.
//! That must never look like waiting, so it is let go when nothing else is ready, or when the
//! readers have been silent for twice as long as ever before.

use std::collections::VecDeque;

use quartet_values::Key;
use rustc_hash::FxHashMap;

/// How many times the components may go round loops and recursions between two switches.
pub const SLICE: i64 = 1000;
/// The length at which a channel holds its writers.
const LONG: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(pub usize);

impl Channel {
    pub const STDOUT: Channel = Channel(0);
    pub const STDIN: Channel = Channel(1);
    /// In the order of their numbers.
    pub const NAMES: [&str; 2] = ["stdout", "stdin"];
}

/// A component that is not running.
struct Task<T, V> {
    state: T,
    /// The index of its parent, unless it is the whole program.
    parent: Option<usize>,
    /// The value that it waited for.
    delivery: Option<V>,
}

struct Queue<T, V> {
    values: VecDeque<V>,
    readers: VecDeque<Task<T, V>>,
    /// Each with the number of values taken at which it is let go.
    held: VecDeque<(Task<T, V>, usize)>,
    /// Whether the channel is in [`Scheduler::holding`].
    is_listed: bool,
    taken: usize,
    /// In slices: when a value was last taken or began to wait, and the longest wait so far.
    active_at: usize,
    longest_silence: usize,
}

impl<T, V> Queue<T, V> {
    fn note_taken(&mut self, count: usize, slices: usize) {
        self.taken += count;
        self.longest_silence = self.longest_silence.max(slices - self.active_at);
        self.active_at = slices;
    }
}

struct Parent<T, V> {
    task: Option<Task<T, V>>,
    children: usize,
}

/// `T` is what it takes to go on with a component, and `V` is a value.
pub struct Scheduler<T, V> {
    ready: VecDeque<Task<T, V>>,
    fresh: Vec<Task<T, V>>,
    /// The parent and the delivery of the running component.
    parent: Option<usize>,
    delivery: Option<V>,
    parents: Vec<Parent<T, V>>,
    free_parents: Vec<usize>,
    names: FxHashMap<Key, Channel>,
    queues: Vec<Queue<T, V>>,
    /// The channels that may be holding writers.
    holding: VecDeque<Channel>,
    slices: usize,
    /// How many values and components are kept.
    kept: usize,
}

impl<T, V> Default for Scheduler<T, V> {
    fn default() -> Self {
        let mut scheduler = Scheduler {
            ready: VecDeque::new(),
            fresh: Vec::new(),
            parent: None,
            delivery: None,
            parents: Vec::new(),
            free_parents: Vec::new(),
            names: FxHashMap::default(),
            queues: Vec::new(),
            holding: VecDeque::new(),
            slices: 0,
            kept: 0,
        };
        Channel::NAMES.iter().for_each(|name| _ = scheduler.channel(Key::text(name)));
        scheduler
    }
}

impl<T, V> Scheduler<T, V> {
    pub fn channel(&mut self, name: Key) -> Channel {
        *self.names.entry(name).or_insert_with(|| {
            self.queues.push(Queue {
                values: VecDeque::new(),
                readers: VecDeque::new(),
                held: VecDeque::new(),
                is_listed: false,
                taken: 0,
                active_at: 0,
                longest_silence: 0,
            });
            Channel(self.queues.len() - 1)
        })
    }

    /// Whether what runs is the whole program, and not a component.
    pub fn is_alone(&self) -> bool {
        self.parent.is_none()
    }

    fn task(&self, state: T) -> Task<T, V> {
        Task { state, parent: self.parent, delivery: None }
    }

    /// Returns whether the writer is now to be [held](Self::hold).
    #[inline]
    pub fn put(&mut self, channel: Channel, value: V) -> bool {
        let queue = &mut self.queues[channel.0];
        if !queue.readers.is_empty() {
            self.deliver(channel, value);
            return false;
        }
        if queue.values.is_empty() {
            queue.active_at = self.slices;
        }
        queue.values.push_back(value);
        self.kept += 1;
        queue.values.len() > LONG
            && self.parent.is_some()
            && !(self.ready.is_empty() && self.fresh.is_empty() && self.holding.is_empty())
    }

    #[cold]
    fn deliver(&mut self, channel: Channel, value: V) {
        if let Some(reader) = self.queues[channel.0].readers.pop_front() {
            self.ready.push_back(Task { delivery: Some(value), ..reader });
        }
    }

    /// How many values can be put *quietly*: with no effect on any component.
    pub fn quiet_puts(&self, channel: Channel) -> usize {
        let queue = &self.queues[channel.0];
        match () {
            _ if !queue.readers.is_empty() => 0,
            _ if self.is_alone() => usize::MAX,
            _ => LONG.saturating_sub(queue.values.len()),
        }
    }

    /// The values that can be got quietly, once any that was waited for has been.
    pub fn quiet_gets(&self, channel: Channel) -> impl ExactSizeIterator<Item = &V> {
        let queue = &self.queues[channel.0];
        let until = queue.held.front().map_or(usize::MAX, |&(_, until)| until);
        queue.values.iter().take(until.saturating_sub(queue.taken + 1))
    }

    /// Does so many quiet gets, and then quiet puts of these values.
    pub fn pass_quietly(
        &mut self,
        channel: Channel,
        got: usize,
        put: impl ExactSizeIterator<Item = V>,
    ) {
        let queue = &mut self.queues[channel.0];
        if got > 0 {
            queue.values.drain(..got);
            queue.note_taken(got, self.slices);
        }
        if queue.values.is_empty() && put.len() > 0 {
            queue.active_at = self.slices;
        }
        self.kept = self.kept + put.len() - got;
        queue.values.extend(put);
    }

    /// The value that the running component waited for, or else the channel's first.
    #[inline]
    pub fn get(&mut self, channel: Channel) -> Option<V> {
        if let Some(value) = self.delivery.take() {
            return Some(value);
        }
        let queue = &mut self.queues[channel.0];
        let value = queue.values.pop_front()?;
        self.kept -= 1;
        queue.note_taken(1, self.slices);
        if queue.held.front().is_some_and(|&(_, until)| until <= queue.taken) {
            self.release(channel);
        }
        Some(value)
    }

    /// Lets go of the writers whose values the readers have nearly reached.
    #[cold]
    fn release(&mut self, channel: Channel) {
        let queue = &mut self.queues[channel.0];
        while let Some((writer, _)) = queue.held.pop_front_if(|(_, until)| *until <= queue.taken) {
            self.ready.push_back(writer);
        }
    }

    /// The running component waits for a value.
    pub fn wait(&mut self, channel: Channel, state: T) {
        let task = self.task(state);
        self.queues[channel.0].readers.push_back(task);
    }

    /// The running component gives way to the channel's readers.
    pub fn hold(&mut self, channel: Channel, state: T) {
        let task = self.task(state);
        let queue = &mut self.queues[channel.0];
        queue.held.push_back((task, queue.taken + queue.values.len().saturating_sub(LONG / 4)));
        if !std::mem::replace(&mut queue.is_listed, true) {
            self.holding.push_back(channel);
        }
    }

    /// The running component has come to the end of a slice.
    pub fn give_way(&mut self, state: T) {
        if self.is_alone() {
            return self.ready.push_back(self.task(state));
        }
        self.slices += 1;
        if let Some(channel) = self.holding.pop_front() {
            let queue = &self.queues[channel.0];
            if queue.held.is_empty() || self.slices - queue.active_at > 2 * queue.longest_silence {
                self.let_go(channel);
            } else {
                self.holding.push_back(channel);
            }
        }
        // The eldest go first, and siblings in their order.
        self.fresh.chunk_by_mut(|a, b| a.parent == b.parent).for_each(<[_]>::reverse);
        self.ready.extend(self.fresh.drain(..));
        self.ready.push_back(self.task(state));
    }

    fn let_go(&mut self, channel: Channel) {
        let queue = &mut self.queues[channel.0];
        queue.is_listed = false;
        self.ready.extend(queue.held.drain(..).map(|(writer, _)| writer));
    }

    /// The running component starts others, at least one, and waits for them all.
    pub fn fork(&mut self, state: T, children: Vec<T>) {
        let parent = Parent { task: Some(self.task(state)), children: children.len() };
        let index = self.free_parents.pop().unwrap_or(self.parents.len());
        match self.parents.get_mut(index) {
            Some(free) => *free = parent,
            None => self.parents.push(parent),
        }
        self.kept += children.len();
        for state in children.into_iter().rev() {
            self.fresh.push(Task { state, parent: Some(index), delivery: None });
        }
    }

    /// The running component has ended.
    pub fn finish(&mut self) {
        let Some(index) = self.parent else { return };
        let parent = &mut self.parents[index];
        parent.children -= 1;
        self.kept -= 1;
        if let Some(task) = parent.task.take_if(|_| parent.children == 0) {
            self.fresh.push(task);
            self.free_parents.push(index);
        }
    }

    /// The component to run now. `None` is a deadlock.
    pub fn switch(&mut self) -> Option<T> {
        while self.ready.is_empty() && self.fresh.is_empty() {
            let channel = self.holding.pop_front()?;
            self.let_go(channel);
        }
        let task = self.fresh.pop().or_else(|| self.ready.pop_front())?;
        self.parent = task.parent;
        self.delivery = task.delivery;
        Some(task.state)
    }

    /// The components that wait for a value.
    pub fn waiting(&self) -> impl Iterator<Item = &T> {
        self.queues.iter().flat_map(|queue| &queue.readers).map(|task| &task.state)
    }

    /// About how many values, components and channels there are.
    pub fn size(&self) -> usize {
        self.kept + self.queues.len()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.kept * 2 * size_of::<V>()
            + (self.ready.capacity() + self.fresh.capacity() + 2 * self.parents.capacity())
                * size_of::<Task<T, V>>()
            + self.queues.capacity() * 2 * size_of::<Queue<T, V>>()
    }

    /// Visits every value, given the one that a component's state holds.
    pub fn each(&mut self, value_of: fn(&mut T) -> &mut V, visit: &mut impl FnMut(&mut V)) {
        let mut task = |task: &mut Task<T, V>| {
            visit(value_of(&mut task.state));
            task.delivery.iter_mut().for_each(&mut *visit);
        };
        self.ready.iter_mut().chain(&mut self.fresh).for_each(&mut task);
        self.parents.iter_mut().flat_map(|parent| &mut parent.task).for_each(&mut task);
        for queue in &mut self.queues {
            let held = queue.held.iter_mut().map(|(writer, _)| writer);
            queue.readers.iter_mut().chain(held).for_each(&mut task);
        }
        let values = self.queues.iter_mut().flat_map(|queue| &mut queue.values);
        values.chain(&mut self.delivery).for_each(visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_reader_keeps_an_endless_writer_in_bounds() {
        let mut scheduler = Scheduler::<&str, ()>::default();
        let channel = scheduler.channel(Key::text("c"));
        scheduler.fork("program", vec!["writer", "reader"]);
        let mut turns = 0;
        while turns < 200_000 {
            if scheduler.switch() == Some("writer") {
                while !scheduler.put(channel, ()) {}
                scheduler.hold(channel, "writer");
            } else {
                turns += 1;
                assert!(turns % 50 != 0 || scheduler.get(channel).is_some());
                scheduler.give_way("reader");
            }
            assert!(scheduler.kept < 2 * LONG);
        }
    }
}
