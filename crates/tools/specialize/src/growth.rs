//! Tells when a state is growing without end, and what it has in common with those before it.
//!
//! ```text
//! stack = (1)      stack = (2 1)      stack = (3 2 1)      and so on, for ever
//! ```
//!
//! One pattern is *embedded* in another if it can be had from that by striking out parts and making numbers
//! smaller. Any endless series of patterns has long chains of those.
//!
//! A program counter must stay static, or the interpreter is not removed. So some values are *inert*, and are embedded
//! only in themselves or in what holds them. A part of a static parameter is inert. So is a number that a static test
//! reads, if it could be an index into a given list or is no larger than a given number that it is compared with.

use quartet_source::nesting::deeper;
use rustc_hash::FxHashSet;

use crate::terms::{Shape, Term, Terms};
use crate::tuning::{COMPARISON_FUEL, LARGEST_BOUND};

pub struct Growth {
    /// The length of the longest list that is given.
    longest: usize,
    tested: FxHashSet<Term>,
}

impl Growth {
    pub fn new(terms: &Terms) -> Growth {
        Growth { longest: terms.longest_given(), tested: FxHashSet::default() }
    }

    pub fn note_test(&mut self, terms: &Terms, operands: &[Term]) {
        let magnitude = |term: Term| match &terms[term].shape {
            Shape::Integer(number) => isize::try_from(number).ok().map(isize::unsigned_abs),
            _ => None,
        };
        let bounds = operands.iter().filter(|&&operand| terms[operand].is_given);
        let bound = bounds
            .filter_map(|&operand| magnitude(operand).filter(|&bound| bound <= LARGEST_BOUND))
            .fold(self.longest, usize::max);
        let is_within = |operand: &&Term| magnitude(**operand).is_some_and(|own| own <= bound + 1);
        self.tested.extend(operands.iter().filter(is_within));
    }

    pub fn is_inert(&self, terms: &Terms, term: Term) -> bool {
        terms[term].is_given || self.tested.contains(&term)
    }

    pub fn is_embedded(&self, terms: &Terms, earlier: &[Term], later: &[Term]) -> bool {
        let fuel = &mut { COMPARISON_FUEL };
        earlier.iter().zip(later).all(|(&a, &b)| self.embeds(terms, a, b, fuel))
    }

    fn embeds(&self, terms: &Terms, a: Term, b: Term, fuel: &mut usize) -> bool {
        *fuel = fuel.saturating_sub(1);
        let is_inert = |term: Term| self.is_inert(terms, term);
        let is_smaller = terms[b].open_parts == 0 && terms[b].size < terms[a].size;
        match (&terms[a].shape, &terms[b].shape) {
            _ if a == b || b == Terms::HOLE => true,
            _ if *fuel == 0 || terms[b].is_given || is_smaller => false,
            (Shape::Integer(small), Shape::Integer(large)) => {
                !is_inert(a) && (small * small.signum() <= large * large.signum())
            }
            (Shape::Symbol(_), Shape::Symbol(_)) => !is_inert(a),
            (_, &Shape::Pair(head, tail)) => deeper(|| {
                let mut embeds = |a, b| self.embeds(terms, a, b, fuel);
                terms.pair(a).is_some_and(|own| embeds(own.0, head) && embeds(own.1, tail))
                    || [tail, head].into_iter().any(|part| part != Terms::HOLE && embeds(a, part))
            }),
            _ => false,
        }
    }
}

/// A pattern that both fit. Sets `is_lossy` if it has a hole where both know something.
pub fn common(terms: &mut Terms, a: Term, b: Term, is_lossy: &mut bool) -> Term {
    if a == b {
        return a;
    }
    let (a_items, a_end) = terms.items(a);
    let (b_items, b_end) = terms.items(b);
    // A list that changes its length, or is put inside another, would soon outgrow any other pattern.
    let is_nested = || b_items.contains(&a) || a_items.contains(&b);
    if a_items.is_empty() || a_items.len() != b_items.len() || is_nested() {
        *is_lossy |= a != Terms::HOLE && b != Terms::HOLE;
        return Terms::HOLE;
    }
    deeper(|| {
        let pairs = a_items.into_iter().zip(b_items);
        let items: Vec<Term> = pairs.map(|(a, b)| common_item(terms, a, b, is_lossy)).collect();
        let end = common(terms, a_end, b_end, is_lossy);
        terms.chain(&items, end)
    })
}

/// An entry of a table keeps its key, whatever becomes of its value.
fn common_item(terms: &mut Terms, a: Term, b: Term, is_lossy: &mut bool) -> Term {
    match terms.pair(a).zip(terms.pair(b)) {
        Some(((key, a), (other, b))) if key == other && terms[key].is_given => {
            let value = common(terms, a, b, is_lossy);
            terms.chain(&[key], value)
        }
        _ => common(terms, a, b, is_lossy),
    }
}
