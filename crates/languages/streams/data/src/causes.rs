//! What is known of an `error` beside the place where it arose.
//!
//! An error is one word, which is usually that place. No place starts after it ends, so a word that seems to is free
//! to name a *site* and a *cause*: the place, with whether the error will last, and the cell that was at fault.

use std::collections::BTreeMap;

use quartet_source::render::excerpt;

use crate::input::cell::Origin;
use crate::layout::LAST_OFFSET;

/// So many of the earliest causes are kept, and so many of the latest. A program may make an error of every row.
const KEPT: u32 = 4096;
/// The numbers of causes stay below this, and those of sites below a sixteenth of it.
const MOST: u32 = LAST_OFFSET / 2;

#[derive(Clone, Copy, PartialEq)]
pub struct Site {
    pub place: u64,
    /// Whether a search has met it, and so the output will hold nothing else.
    pub is_lasting: bool,
}

pub enum Cause {
    Cell(Origin, String),
    /// With what is wrong.
    Pattern(String),
}

#[derive(Default)]
pub struct Causes {
    sites: Vec<Site>,
    /// By their numbers, which start at 1.
    causes: BTreeMap<u32, Cause>,
    count: u32,
}

impl Cause {
    pub fn cell(origin: Origin, text: &str) -> Cause {
        Cause::Cell(origin, excerpt(text))
    }
}

impl Causes {
    fn word(&mut self, site: Site, cause: u32) -> u64 {
        let known = self.sites.iter().position(|&own| own == site);
        let number = known.unwrap_or_else(|| {
            self.sites.push(site);
            self.sites.len() - 1
        });
        u64::from(LAST_OFFSET - (number as u32).min(MOST / 16)) << 32 | u64::from(cause)
    }

    /// The word for an error that arises at the place, for this cause.
    pub fn add(&mut self, place: u64, cause: Cause) -> u64 {
        if self.count == MOST {
            return place;
        }
        self.count += 1;
        self.causes.insert(self.count, cause);
        if self.count > 2 * KEPT {
            self.causes.remove(&(self.count - KEPT));
        }
        self.word(Site { place, is_lasting: false }, self.count)
    }

    /// The word for the same error, once a search has met it.
    pub fn lasting(&mut self, error: u64) -> u64 {
        let (site, cause) = self.parts(error);
        self.word(Site { is_lasting: true, ..site }, cause)
    }

    fn parts(&self, error: u64) -> (Site, u32) {
        let [start, end] = [(error >> 32) as u32, error as u32];
        match self.sites.get(LAST_OFFSET.wrapping_sub(start) as usize).filter(|_| start > end) {
            Some(&site) => (site, end),
            None => (Site { place: error, is_lasting: false }, 0),
        }
    }

    pub fn look_up(&self, error: u64) -> (Site, Option<&Cause>) {
        let (site, cause) = self.parts(error);
        (site, self.causes.get(&cause))
    }
}
