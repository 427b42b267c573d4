//! The only input of a program that is loops, by index.
//!
//! As in [`Input`](quartet_values::Input), each loop that moves along it has a cursor. What lies below them
//! all is forgotten, apart from the first few elements.

use std::collections::VecDeque;

use quartet_streams_data::layout::{EOD, UNBOXED};
use quartet_streams_data::{Data, Ports};
use quartet_values::layout::{Class, WORD};
use quartet_values::{Datum, Host, InputPlan, Stop, Value};

use crate::heap::outline;
use crate::tuning::{BATCH, LANE};

/// What stands in the window for an element that is no immediate: its number, tagged as a pointer.
fn stand_in(number: u64) -> Value {
    Value::from_bits(number * WORD as u64 + Class::Object.tag())
}

fn object_number(element: Value) -> Option<u64> {
    element.is(Class::Object).then(|| element.bits() / WORD as u64)
}

#[derive(Default)]
pub(crate) struct Window {
    /// The elements from index `base` on.
    kept: Vec<Value>,
    base: u64,
    /// Those of them that are no immediates, and how many such have been forgotten.
    objects: VecDeque<Datum>,
    forgotten: u64,
    pinned: Vec<Datum>,
    to_pin: usize,
    cursors: Vec<u64>,
    /// For each cursor, a copy of the elements that its loop is at.
    lanes: Box<[[Value; LANE]]>,
}

impl Window {
    pub fn new(plan: InputPlan) -> Window {
        Window {
            to_pin: plan.pinned,
            cursors: vec![0; plan.readers],
            lanes: vec![[Value::ZERO; LANE]; plan.readers].into(),
            ..Window::default()
        }
    }

    /// About how much it takes, apart from long strings and lists.
    pub fn bytes_held(&self) -> usize {
        size_of_val(&self.kept[..]) + self.objects.len() * 2 * size_of::<Datum>()
    }

    #[inline]
    pub fn advance(&mut self, reader: usize, index: u64) {
        if let Some(cursor) = self.cursors.get_mut(reader) {
            *cursor = index;
        }
    }

    /// Its address.
    pub fn lane(&self, reader: usize) -> Option<u64> {
        Some(self.lanes.get(reader)?.as_ptr() as u64)
    }

    /// Returns how many elements from `index` on it has copied.
    pub fn fill_lane(&mut self, reader: usize, index: u64) -> usize {
        let lane = &mut self.lanes[reader];
        let kept = &self.kept[(index - self.base) as usize..];
        lane.iter_mut().zip(kept).for_each(|(slot, &element)| {
            *slot = if object_number(element).is_some() { UNBOXED } else { element }
        });
        kept.len().min(LANE)
    }

    fn count(&self) -> u64 {
        self.base + self.kept.len() as u64
    }

    pub fn get(&self, index: u64) -> Datum {
        let found = match self.kept.get(index.wrapping_sub(self.base) as usize) {
            Some(&element) if let Some(number) = object_number(element) => {
                self.objects.get((number - self.forgotten) as usize)
            }
            Some(element) => return outline(*element),
            None => self.pinned.get(index as usize),
        };
        found.cloned().unwrap_or(Datum::End)
    }

    /// Reads up to an element.
    pub fn reach(
        &mut self,
        index: u64,
        ports: &mut Ports,
        host: &mut dyn Host,
        max_memory: usize,
    ) -> Result<(), Stop> {
        while index >= self.count() {
            self.forget();
            let mut is_eod = self.push(ports.read(0, host)?);
            let full = self.kept.len() + if ports.is_prompted(0) { 0 } else { BATCH };
            let mut room = [Value::ZERO; LANE];
            while !is_eod && self.kept.len() < full {
                match ports.immediates(0, &mut room) {
                    0 if ports.is_at_hand(0) => is_eod = self.push(ports.read(0, host)?),
                    0 => break,
                    count => self.kept.extend(&room[..count]),
                }
            }
            if self.bytes_held() > max_memory {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(())
    }

    /// Returns whether the value is `eod`.
    fn push(&mut self, value: Datum) -> bool {
        let immediate = value.immediate();
        self.kept.push(immediate.unwrap_or(stand_in(self.forgotten + self.objects.len() as u64)));
        self.objects.extend(immediate.is_none().then_some(value));
        immediate == Some(EOD)
    }

    fn forget(&mut self) {
        let wanted = self.cursors.iter().copied().fold(self.count(), u64::min).max(self.base);
        // Waiting until half can go keeps the cost of moving the rest constant for each element.
        if ((wanted - self.base) as usize) < self.kept.len() / 2 {
            return;
        }
        while self.pinned.len() < self.to_pin.min(wanted as usize) {
            self.pinned.push(self.get(self.pinned.len() as u64));
        }
        let gone = self.kept.drain(..(wanted - self.base) as usize);
        let objects = if self.objects.is_empty() {
            0
        } else {
            gone.as_slice().iter().filter_map(|&element| object_number(element)).count()
        };
        self.objects.drain(..objects);
        self.forgotten += objects as u64;
        self.base = wanted;
    }
}
