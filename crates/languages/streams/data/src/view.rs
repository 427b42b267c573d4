//! One look at a value, wherever it lies. Printing, ordering and hashing are written once, for a [`Datum`] and for a
//! value in the heap alike. None of them recurses.

use std::cmp::Ordering;
use std::hash::Hasher;

use dashu_int::IBig;
use quartet_values::{Datum, float};
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::{Map, numbers};

pub enum View<'a> {
    Small(i64),
    Big(IBig),
    Real(f64),
    Word(&'a str),
    Text(&'a str),
    /// A string of one character may look so too.
    Character(char),
    List,
    Map,
    End,
    Error(u64),
}

pub trait Viewed: Clone {
    fn view(&self) -> View<'_>;

    /// The head and the tail of a list that has them.
    fn split(&self) -> Option<[Self; 2]>;

    /// Those of a map, in their order.
    fn entries(&self) -> Vec<[Self; 2]>;
}

impl Viewed for Datum {
    fn view(&self) -> View<'_> {
        match self {
            Datum::Integer(integer) => {
                integer.try_into().map_or_else(|_| View::Big(integer.clone()), View::Small)
            }
            Datum::Float(real) => View::Real(*real),
            Datum::Symbol(word) => View::Word(word),
            Datum::Text(text) => View::Text(text),
            Datum::Empty | Datum::Pair(_) => View::List,
            Datum::Own(_) => View::Map,
            Datum::End => View::End,
            Datum::Error(place) => View::Error(*place),
        }
    }

    fn split(&self) -> Option<[Datum; 2]> {
        self.as_pair().map(|pair| [pair.head.clone(), pair.tail.clone()])
    }

    fn entries(&self) -> Vec<[Datum; 2]> {
        Map::of(self).map(Map::entries).unwrap_or_default()
    }
}

impl View<'_> {
    /// The characters of a string or a word.
    #[inline]
    pub fn characters<'r>(&'r self, room: &'r mut [u8; 4]) -> Option<&'r str> {
        match self {
            View::Word(text) | View::Text(text) => Some(text),
            View::Character(only) => Some(only.encode_utf8(room)),
            _ => None,
        }
    }

    pub fn number(&self) -> Option<Datum> {
        match self {
            View::Small(small) => Some(Datum::integer(*small)),
            View::Big(big) => Some(Datum::Integer(big.clone())),
            View::Real(real) => Some(Datum::Float(*real)),
            _ => None,
        }
    }
}

pub fn items<V: Viewed>(list: &V) -> impl Iterator<Item = V> {
    std::iter::successors(list.split(), |[_, tail]| tail.split()).map(|[head, _]| head)
}

/// A map is walked as the list of its entries.
pub enum Step<V> {
    Open { is_map: bool },
    Atom(V),
    Close,
}

/// What is left of something that has been opened.
enum Rest<V> {
    List(V),
    Map(std::vec::IntoIter<[V; 2]>),
    Entry(std::array::IntoIter<V, 2>),
}

/// The steps through a value, from the left.
pub struct Walk<V> {
    whole: Option<V>,
    open: SmallVec<[Rest<V>; 2]>,
}

pub fn walk<V: Viewed>(value: &V) -> Walk<V> {
    Walk { whole: Some(value.clone()), open: SmallVec::new() }
}

impl<V: Viewed> Iterator for Walk<V> {
    type Item = Step<V>;

    #[inline]
    fn next(&mut self) -> Option<Step<V>> {
        let value = match self.open.last_mut() {
            None => Some(self.whole.take()?),
            Some(Rest::List(rest)) => rest.split().map(|[head, tail]| {
                *rest = tail;
                head
            }),
            Some(Rest::Entry(parts)) => parts.next(),
            Some(Rest::Map(entries)) => match entries.next() {
                Some(entry) => {
                    self.open.push(Rest::Entry(entry.into_iter()));
                    return Some(Step::Open { is_map: false });
                }
                None => None,
            },
        };
        let Some(value) = value else {
            self.open.pop();
            return Some(Step::Close);
        };
        let is_map = match value.view() {
            View::List => false,
            View::Map => true,
            _ => return Some(Step::Atom(value)),
        };
        self.open.push(if is_map {
            Rest::Map(value.entries().into_iter())
        } else {
            Rest::List(value)
        });
        Some(Step::Open { is_map })
    }
}

/// Numbers come first, then words and strings by their code points, then lists by their items, and then maps. Just
/// the values that are `eq` come out equal.
pub fn compare<V: Viewed>(a: &V, b: &V) -> Ordering {
    let steps = walk(a).zip(walk(b));
    let mut orders = steps.map(|both| match both {
        (Step::Atom(a), Step::Atom(b)) => compare_atoms(&a.view(), &b.view()),
        (a, b) => rank(&a).cmp(&rank(&b)),
    });
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

fn rank<V>(step: &Step<V>) -> u8 {
    match step {
        Step::Close => 0,
        Step::Atom(_) => 1,
        Step::Open { is_map } => 2 + u8::from(*is_map),
    }
}

#[inline]
pub fn compare_atoms(a: &View, b: &View) -> Ordering {
    if let (View::Small(a), View::Small(b)) = (a, b) {
        return a.cmp(b);
    }
    let is_string = |view: &View| !matches!(view, View::Word(_));
    match (a.characters(&mut [0; 4]), b.characters(&mut [0; 4])) {
        (Some(left), Some(right)) => left.cmp(right).then(is_string(a).cmp(&is_string(b))),
        (Some(_), None) => Ordering::Greater,
        (None, Some(_)) => Ordering::Less,
        (None, None) => {
            let both = a.number().zip(b.number());
            both.and_then(|(a, b)| numbers::compare(&a, &b)).unwrap_or(Ordering::Equal)
        }
    }
}

/// The same for values that are `eq`.
#[inline]
pub fn hash<V: Viewed>(value: &V) -> u64 {
    let mut hasher = FxHasher::default();
    match value.view() {
        View::List | View::Map => walk(value).for_each(|step| match step {
            Step::Atom(atom) => hash_atom(&atom.view(), &mut hasher),
            _ => hasher.write_u8(rank(&step)),
        }),
        atom => hash_atom(&atom, &mut hasher),
    }
    hasher.finish()
}

#[inline]
fn hash_atom(atom: &View, hasher: &mut FxHasher) {
    match atom {
        View::Small(small) => hasher.write_i64(*small),
        View::Big(big) => hasher.write(&big.to_le_bytes()),
        View::Real(real) => match float::truncate(*real).filter(|_| real.fract() == 0.0) {
            Some(whole) => hash_atom(&Datum::Integer(whole).view(), hasher),
            None => hasher.write_u64(real.to_bits()),
        },
        _ => hasher.write(atom.characters(&mut [0; 4]).unwrap_or_default().as_bytes()),
    }
}
