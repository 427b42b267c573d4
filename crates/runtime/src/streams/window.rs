//! The only input of a program that is loops, by index.
//!
//! As in [`Input`](crate::Input), each loop that moves along it has a cursor. What lies below them
//! all is forgotten, apart from the first few elements.

use std::collections::VecDeque;

use super::{Data, Ports};
use crate::{Host, InputPlan, Stop, Value};

/// Stands for an element that is in [`Window::others`].
const OTHER: i64 = i64::MIN;
/// How many elements are taken at once, if they have arrived.
const BATCH: usize = 4096;

#[derive(Default)]
pub(crate) struct Window {
    /// The elements from index `base` on.
    kept: Vec<i64>,
    base: u64,
    others: VecDeque<(u64, Data)>,
    pinned: Vec<Data>,
    to_pin: usize,
    cursors: Vec<u64>,
}

impl Window {
    pub fn new(plan: InputPlan) -> Window {
        Window { to_pin: plan.pinned, cursors: vec![0; plan.readers], ..Window::default() }
    }

    /// About how much it takes, apart from long strings and lists.
    pub fn bytes_held(&self) -> usize {
        size_of_val(&self.kept[..]) + self.others.len() * 2 * size_of::<(u64, Data)>()
    }

    #[inline]
    pub fn advance(&mut self, reader: usize, index: u64) {
        if let Some(cursor) = self.cursors.get_mut(reader) {
            *cursor = index;
        }
    }

    /// The element, if it has arrived and is a small integer.
    #[inline]
    pub fn at_hand(&self, index: u64) -> Option<i64> {
        self.kept
            .get(index.wrapping_sub(self.base) as usize)
            .copied()
            .filter(|&element| element != OTHER)
    }

    fn count(&self) -> u64 {
        self.base + self.kept.len() as u64
    }

    fn get(&self, index: u64) -> Data {
        let other = || {
            self.others
                .get(self.others.partition_point(|&(earlier, _)| earlier < index))
                .map(|(_, value)| value)
        };
        match self.at_hand(index) {
            Some(small) => Data::Integer(small.into()),
            None => self.pinned.get(index as usize).or_else(other).cloned().unwrap_or(Data::Eod),
        }
    }

    pub fn element(
        &mut self,
        index: u64,
        ports: &mut Ports,
        host: &mut dyn Host,
        max_memory: usize,
    ) -> Result<Data, Stop> {
        while index >= self.count() {
            self.forget();
            let mut is_eod = self.push(ports.read(0, host)?);
            for _ in 0..if ports.is_prompted(0) { 0 } else { BATCH } {
                match ports.small(0) {
                    Some(small) => self.kept.push(small),
                    None if !is_eod && ports.is_at_hand(0) => {
                        is_eod = self.push(ports.read(0, host)?)
                    }
                    None => break,
                }
            }
            if self.bytes_held() > max_memory {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(self.get(index))
    }

    /// Returns whether the value is `eod`.
    fn push(&mut self, value: Data) -> bool {
        let small = if let Data::Integer(integer) = &value {
            i64::try_from(integer).ok().filter(|&word| Value::small(word).is_some())
        } else {
            None
        };
        let is_eod = matches!(value, Data::Eod);
        self.others.extend(small.is_none().then(|| (self.base + self.kept.len() as u64, value)));
        self.kept.push(small.unwrap_or(OTHER));
        is_eod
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
        self.kept.drain(..(wanted - self.base) as usize);
        self.others.drain(..self.others.partition_point(|&(index, _)| index < wanted));
        self.base = wanted;
    }
}
