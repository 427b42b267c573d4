//! The operators on terms, as far as what is known decides them.
//!
//! ```text
//! hd(cons(1, ?))      1
//! ```

use quartet_fcl::{Application, Operator, reference};
use quartet_source::nesting::deeper;
use quartet_values::{Datum, Stop};

use crate::terms::{Shape, Term, Terms};
use crate::tuning::MEMORY;

pub enum Folded {
    To(Term),
    /// The result depends on what is unknown, or is too large.
    Not,
    Fails,
}

impl Terms {
    pub fn fold(&mut self, application: &Application, operands: &[Term]) -> Folded {
        if application.operator == Operator::Fail {
            return Folded::Fails;
        } else if let Some(term) = self.by_structure(application.operator, operands) {
            return Folded::To(term);
        }
        let known: Option<Vec<Datum>> =
            operands.iter().map(|&operand| self[operand].datum.clone()).collect();
        match known.map(|known| reference::apply(application, &known, MEMORY)) {
            Some(Ok(result)) => Folded::To(self.known(&result, false)),
            Some(Err(Stop::Failed { .. })) => Folded::Fails,
            _ => Folded::Not,
        }
    }

    pub fn truth(&self, term: Term) -> Option<bool> {
        (!self.is_unknown(term))
            .then(|| !matches!(&self[term].shape, Shape::Integer(number) if number.is_zero()))
    }

    fn are_equal(&self, a: Term, b: Term) -> Option<bool> {
        match self.pair(a).zip(self.pair(b)) {
            _ if a == b => Some(true),
            _ if self.is_unknown(a) || self.is_unknown(b) => None,
            Some((a_parts, b_parts)) if self[a].open_parts.max(self[b].open_parts) > 0 => {
                let head = deeper(|| self.are_equal(a_parts.0, b_parts.0));
                let tail = deeper(|| self.are_equal(a_parts.1, b_parts.1));
                if [head, tail].contains(&Some(false)) { Some(false) } else { head.and(tail) }
            }
            _ => Some(false),
        }
    }

    /// All the items of a list whose length is known.
    fn all_items(&self, list: Term) -> Option<Vec<Term>> {
        let (items, end) = self.items(list);
        (!self.is_unknown(end)).then_some(items)
    }

    /// The items before the first that is wanted, and the list from there on, which is no pair if none is.
    fn search(
        &self,
        mut list: Term,
        is_wanted: impl Fn(Term) -> Option<bool>,
    ) -> Option<(Vec<Term>, Term)> {
        let mut passed = Vec::new();
        while let Some((item, rest)) = self.pair(list)
            && !is_wanted(item)?
        {
            passed.push(item);
            list = rest;
        }
        (!self.is_unknown(list)).then_some((passed, list))
    }

    /// A [`search`](Self::search) for the key's entry.
    fn entry(&self, key: Term, table: Term) -> Option<(Vec<Term>, Term)> {
        self.search(table, |item| match self.pair(item) {
            Some((own, _)) => self.are_equal(own, key),
            None => (!self.is_unknown(item)).then_some(false),
        })
    }

    /// The head or the tail.
    fn part(&self, term: Term, is_head: bool) -> Option<Term> {
        let (head, tail) =
            self.pair(term).or((!self.is_unknown(term)).then_some((Terms::EMPTY, Terms::EMPTY)))?;
        Some(if is_head { head } else { tail })
    }

    fn by_structure(&mut self, operator: Operator, operands: &[Term]) -> Option<Term> {
        use Operator::*;
        let truth = match (operator, operands) {
            (List, _) => return Some(self.chain(operands, Terms::EMPTY)),
            (Cons, &[head, tail]) => return Some(self.chain(&[head], tail)),
            (Tail, &[list]) => return self.part(list, false),
            (Item(index), &[list]) => {
                let rest = (0..index).try_fold(list, |list, _| self.part(list, false))?;
                return self.part(rest, true);
            }
            (Append, &[front, back]) => return Some(self.chain(&self.all_items(front)?, back)),
            (Reverse, &[list]) => {
                let items = self.all_items(list)?.into_iter();
                return Some(items.fold(Terms::EMPTY, |tail, head| self.chain(&[head], tail)));
            }
            (Length, &[list]) => return Some(self.integer(self.all_items(list)?.len())),
            (Lookup, &[key, table, otherwise]) => {
                let found = self.pair(self.entry(key, table)?.1);
                return found.map_or(Some(otherwise), |(entry, _)| self.part(entry, false));
            }
            (Update, &[key, value, table]) => {
                let (mut items, found) = self.entry(key, table)?;
                items.push(self.chain(&[key], value));
                let rest = self.pair(found).map_or(Terms::EMPTY, |(_, rest)| rest);
                return Some(self.chain(&items, rest));
            }
            (IsMember, &[wanted, list]) => {
                self.pair(self.search(list, |item| self.are_equal(item, wanted))?.1).is_some()
            }
            (Equal | Unequal, &[a, b]) => self.are_equal(a, b)? == (operator == Equal),
            (And, _) if operands.iter().any(|&own| self.truth(own) == Some(false)) => false,
            (Or, _) if operands.iter().any(|&own| self.truth(own) == Some(true)) => true,
            (IsPair | IsNull | IsNumber | IsSymbol | Not, &[term]) if self.pair(term).is_some() => {
                operator == IsPair
            }
            _ => return None,
        };
        Some(self.integer(u8::from(truth)))
    }
}
