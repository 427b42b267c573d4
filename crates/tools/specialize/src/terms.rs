//! What the specialiser knows of a value. A term is a datum in which some parts may be unknown, so a
//! list of known length can hold dynamic items. Equal terms have the same number.

use std::cell::Cell;
use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use quartet_source::nesting::deeper;
use quartet_values::{Datum, IBig};
use rustc_hash::FxHashMap;

use crate::graph::Value;
use crate::tuning::{FINDING, MAKING};

define_index_type! { pub struct Term = u32; }

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Integer(IBig),
    Symbol(Rc<str>),
    Empty,
    Pair(Term, Term),
    /// A value of the residual program.
    Unknown(Value),
    /// Any value, in a pattern.
    Hole,
}

pub struct TermData {
    pub shape: Shape,
    /// If all of it is known.
    pub datum: Option<Datum>,
    /// About its length when written out, in words.
    pub size: usize,
    /// How many of its parts are not wholly known.
    pub open_parts: usize,
    /// Whether it is a part of a static parameter or of a constant. There are only so many of those.
    pub is_given: bool,
}

pub struct Terms {
    data: IndexVec<Term, TermData>,
    numbers: FxHashMap<Shape, Term>,
    /// How much has been done to terms, in looks at a pair. Every walk is made of those, and of additions.
    steps: Cell<usize>,
}

impl std::ops::Index<Term> for Terms {
    type Output = TermData;

    fn index(&self, term: Term) -> &TermData {
        &self.data[term]
    }
}

impl Terms {
    pub const HOLE: Term = Term::from_raw_unchecked(0);
    pub const EMPTY: Term = Term::from_raw_unchecked(1);

    pub fn new() -> Terms {
        let mut terms =
            Terms { data: IndexVec::new(), numbers: FxHashMap::default(), steps: Cell::new(0) };
        [Shape::Hole, Shape::Empty].into_iter().for_each(|shape| _ = terms.add(shape));
        terms
    }

    pub fn steps(&self) -> usize {
        self.steps.get()
    }

    pub fn add(&mut self, shape: Shape) -> Term {
        *self.steps.get_mut() += FINDING;
        if let Some(&term) = self.numbers.get(&shape) {
            return term;
        }
        *self.steps.get_mut() += MAKING;
        let (datum, size, open_parts) = match &shape {
            Shape::Integer(number) => {
                (Some(Datum::Integer(number.clone())), number.as_sign_words().1.len().max(1), 0)
            }
            Shape::Symbol(name) => (Some(Datum::Symbol(name.clone())), 1 + name.len() / 8, 0),
            Shape::Empty => (Some(Datum::Empty), 1, 0),
            Shape::Unknown(_) | Shape::Hole => (None, 1, 1),
            Shape::Pair(head, tail) => {
                let head = &self[*head];
                let tail = &self[*tail];
                let open = head.open_parts.saturating_add(tail.open_parts);
                let parts = head.datum.clone().zip(tail.datum.clone());
                let datum = parts.map(|(head, tail)| Datum::pair(head, tail));
                let size = head.size.saturating_add(tail.size);
                (datum, size, open.saturating_add(usize::from(open > 0)))
            }
        };
        let data = TermData { shape: shape.clone(), datum, size, open_parts, is_given: false };
        let term = self.data.push(data);
        *self.numbers.entry(shape).or_insert(term)
    }

    pub fn known(&mut self, datum: &Datum, is_given: bool) -> Term {
        let shape = match datum {
            Datum::Integer(number) => Shape::Integer(number.clone()),
            Datum::Symbol(name) => Shape::Symbol(name.clone()),
            Datum::Empty => Shape::Empty,
            Datum::Pair(pair) => deeper(|| {
                Shape::Pair(self.known(&pair.head, is_given), self.known(&pair.tail, is_given))
            }),
            _ => unreachable!("FCL has no other data"),
        };
        let term = self.add(shape);
        self.data[term].is_given |= is_given;
        term
    }

    pub fn integer(&mut self, number: impl Into<IBig>) -> Term {
        self.add(Shape::Integer(number.into()))
    }

    /// The items in front of `end`.
    pub fn chain(&mut self, items: &[Term], end: Term) -> Term {
        items.iter().rfold(end, |tail, &head| self.add(Shape::Pair(head, tail)))
    }

    pub fn pair(&self, term: Term) -> Option<(Term, Term)> {
        self.steps.update(|steps| steps + 1);
        if let Shape::Pair(head, tail) = self[term].shape { Some((head, tail)) } else { None }
    }

    /// The items, as far as there are known to be pairs, and what follows them.
    pub fn items(&self, mut term: Term) -> (Vec<Term>, Term) {
        let mut items = Vec::new();
        while let Some((head, tail)) = self.pair(term) {
            items.push(head);
            term = tail;
        }
        (items, term)
    }

    pub fn is_unknown(&self, term: Term) -> bool {
        matches!(self[term].shape, Shape::Unknown(_) | Shape::Hole)
    }

    /// The term with each unknown part replaced, from left to right.
    pub fn replace(&mut self, term: Term, part: &mut impl FnMut(&mut Terms) -> Term) -> Term {
        match self.pair(term) {
            _ if self[term].datum.is_some() => term,
            Some((head, tail)) => deeper(|| {
                let shape = Shape::Pair(self.replace(head, part), self.replace(tail, part));
                self.add(shape)
            }),
            None => part(self),
        }
    }

    /// The pattern with a hole for each number that is not in a given list.
    pub fn without_numbers(&mut self, pattern: Term) -> Term {
        match self[pattern].shape {
            Shape::Integer(_) => Terms::HOLE,
            Shape::Pair(head, tail) if !self[pattern].is_given => deeper(|| {
                let shape = Shape::Pair(self.without_numbers(head), self.without_numbers(tail));
                self.add(shape)
            }),
            _ => pattern,
        }
    }

    /// The list with a hole for each item, or for its value if it is an entry with a given key. Symbols and
    /// lists that are given stay.
    pub fn without_items(&mut self, pattern: Term) -> Term {
        let kept = |terms: &Terms, term: Term| match terms[term].shape {
            Shape::Symbol(_) | Shape::Pair(..) | Shape::Empty if terms[term].is_given => Some(term),
            _ => None,
        };
        if let Some(whole) = kept(self, pattern) {
            return whole;
        }
        let (mut items, end) = self.items(pattern);
        for item in &mut items {
            *item = kept(self, *item).unwrap_or_else(|| match self.pair(*item) {
                Some((key, value)) if self[key].is_given => {
                    self.chain(&[key], kept(self, value).unwrap_or(Terms::HOLE))
                }
                _ => Terms::HOLE,
            });
        }
        self.chain(&items, if end == Terms::EMPTY { end } else { Terms::HOLE })
    }

    pub fn longest_given(&self) -> usize {
        let mut lengths: IndexVec<Term, usize> = IndexVec::new();
        for data in &self.data {
            lengths.push(match data.shape {
                Shape::Pair(_, tail) if data.is_given => lengths[tail] + 1,
                _ => 0,
            });
        }
        lengths.into_iter().max().unwrap_or(0)
    }

    /// Whether the term is the pattern with something in each hole. Adds those things to `parts`.
    pub fn fits(&self, pattern: Term, term: Term, parts: &mut Vec<Term>) -> bool {
        match self.pair(pattern).zip(self.pair(term)) {
            _ if self[pattern].datum.is_some() => pattern == term,
            Some((pattern, term)) => deeper(|| {
                self.fits(pattern.0, term.0, parts) && self.fits(pattern.1, term.1, parts)
            }),
            None => {
                parts.push(term);
                pattern == Terms::HOLE
            }
        }
    }

    /// For a message, with `?` for what is unknown.
    pub fn text(&self, term: Term) -> String {
        self.outline(term, &mut 200).abridged(40)
    }

    fn outline(&self, term: Term, fuel: &mut usize) -> Datum {
        *fuel = fuel.saturating_sub(1);
        match (&self[term].datum, self.pair(term).filter(|_| *fuel > 0)) {
            (Some(datum), _) => datum.clone(),
            (None, Some((head, tail))) => {
                Datum::pair(self.outline(head, fuel), self.outline(tail, fuel))
            }
            (None, None) => Datum::symbol("?"),
        }
    }
}
