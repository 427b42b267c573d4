//! Values outside the collected heap. Nothing here recurses, so lists may nest to any depth.

use std::rc::Rc;

use dashu_int::IBig;

#[derive(Clone)]
pub enum Data {
    Integer(IBig),
    /// Always finite.
    Real(f64),
    Word(Rc<str>),
    Text(Rc<str>),
    List(List),
    Eod,
    /// With the place where it arose.
    Error(u64),
}

#[derive(Clone, Default)]
pub struct List(Option<Rc<(Data, List)>>);

impl Data {
    pub fn truth(truth: bool) -> Data {
        thread_local! {
            static WORDS: [Rc<str>; 2] = ["false".into(), "true".into()];
        }
        Data::Word(WORDS.with(|words| words[usize::from(truth)].clone()))
    }

    /// The real, or an error at `place` if it is not finite.
    pub fn real(real: f64, place: u64) -> Data {
        if real.is_finite() { Data::Real(real) } else { Data::Error(place) }
    }

    pub fn as_truth(&self) -> Option<bool> {
        if let Data::Word(word) = self { word.parse().ok() } else { None }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Data::Integer(_) | Data::Real(_))
    }

    /// `eq`, on values that are neither `eod` nor `error`.
    pub fn equals(&self, other: &Data) -> bool {
        let (mut pending, mut pair) = (Vec::new(), Some((self, other)));
        while let Some(next) = pair {
            match next {
                (Data::List(a), Data::List(b)) if a.items().count() == b.items().count() => {
                    pending.extend(a.items().zip(b.items()))
                }
                (Data::Word(a), Data::Word(b)) | (Data::Text(a), Data::Text(b)) if a == b => {}
                (a, b) if super::numbers::compare(a, b).is_some_and(|order| order.is_eq()) => {}
                _ => return false,
            }
            pair = pending.pop();
        }
        true
    }
}

impl List {
    pub fn cons(head: Data, tail: List) -> List {
        List(Some(Rc::new((head, tail))))
    }

    /// The items in front of `end`.
    pub fn chain(items: Vec<Data>, end: List) -> List {
        items.into_iter().rfold(end, |tail, head| List::cons(head, tail))
    }

    pub fn split(&self) -> Option<&(Data, List)> {
        self.0.as_deref()
    }

    pub fn items(&self) -> impl Iterator<Item = &Data> {
        std::iter::successors(self.split(), |(_, tail)| tail.split()).map(|(head, _)| head)
    }
}

impl Drop for List {
    fn drop(&mut self) {
        let (mut inner, mut next) = (Vec::new(), self.0.take());
        while let Some(cell) = next.or_else(|| inner.pop()) {
            next = Rc::into_inner(cell).and_then(|(mut head, mut tail)| {
                if let Data::List(list) = &mut head {
                    inner.extend(list.0.take());
                }
                tail.0.take()
            });
        }
    }
}
