//! Suspensions that do nothing but take one field of a structure.
//!
//! ```text
//! let p = cut(l)
//! let run = (unpack p {0: x}; x)
//! let rest = (unpack p {1: y}; y)
//! ```
//!
//! While `run` is consumed, `rest` holds `p`, and `p` holds the whole of `run`. The collector ends that leak by
//! doing the selection itself once `p` is evaluated. So a *selector* must stay an object of its own: no pass moves
//! it to its use, makes it a label or evaluates it early.
//!
//! One that is sure to be needed can do better, and [take its field at once](unpack_early).
//!
//! The simplifier brings each selector to the one form that is read here.

use quartet_source::nesting::deeper;
use quartet_values::layout::Selector;
use rustc_hash::FxHashSet;

use crate::tuning::LARGEST_SPELLING;
use crate::{Atom, Body, Stmt, Tail, Var};

pub(crate) struct Selection {
    pub structure: Var,
    /// Of its fields.
    pub count: u32,
    pub index: u32,
    /// If it fails on every tag but one, as `HEAD` does: that tag.
    pub tag: Option<u32>,
}

impl Selection {
    /// What the collector needs to know, if a header can hold that.
    pub fn selector(&self) -> Option<Selector> {
        Selector::new(self.index, self.tag)
    }
}

impl Body {
    /// What it takes, if it is a selector.
    pub(crate) fn selection(&self) -> Option<Selection> {
        let (structure, stmts) = match &self.stmts[..] {
            [Stmt::Eval(value, source), rest @ ..]
                if let Some(&Tail::Atom(Atom::Var(structure))) = source.simple() =>
            {
                (Some((structure, *value)), rest)
            }
            all => (None, all),
        };
        let (tested, stmts, tail) = match (stmts, &self.tail) {
            ([], Tail::Switch(subject, alts, _)) => {
                let (tag, alt) = only_survivor(alts)?;
                (Some((*subject, tag)), &alt.stmts[..], &alt.tail)
            }
            (stmts, tail) => (None, stmts, tail),
        };
        let ([Stmt::Unpack(unpack)], &Tail::Atom(result)) = (stmts, tail) else { return None };
        let &[(index, field)] = &unpack.fields[..] else { return None };
        let unpacked = unpack.structure.var()?;
        let (structure, value) = structure.unwrap_or((unpacked, unpacked));
        let is_selector = result == Atom::Var(field)
            && unpacked == value
            && tested.is_none_or(|(subject, _)| subject == unpack.structure);
        is_selector.then(|| Selection {
            structure,
            count: unpack.count,
            index,
            tag: tested.map(|(_, tag)| tag),
        })
    }

    /// Whether the simplifier may yet find it to be a selector, as it would `snd(p)`.
    pub(crate) fn looks_like_selector(&self) -> bool {
        let mut only_selects = true;
        let size = self.survey(LARGEST_SPELLING, |part| {
            only_selects &= match &part.tail {
                Tail::Atom(_) | Tail::Fail(..) => true,
                Tail::Call(call) => call.args.len() == 1,
                Tail::Switch(_, alts, _) => only_survivor(alts).is_some(),
                _ => false,
            };
        });
        only_selects && size <= LARGEST_SPELLING && !self.fails()
    }

    pub(crate) fn fails(&self) -> bool {
        matches!(self.simple(), Some(Tail::Fail(..)))
    }
}

/// Makes a selector that is sure to be needed take its field where it is bound. The field is still not evaluated.
///
/// That evaluates the structure early, which is the leak itself if the structure is some other's field. Such a
/// selector is taken only if it is the very next thing to be evaluated.
pub(crate) fn unpack_early(body: &mut Body, is_needed: impl Fn(Var) -> bool) {
    fn visit(body: &mut Body, is_needed: &impl Fn(Var) -> bool, fields: &mut FxHashSet<Var>) {
        for stmt in &body.stmts {
            match stmt {
                Stmt::Unpack(_) => fields.extend(stmt.binders()),
                _ => fields.extend(
                    stmt.definitions()
                        .filter(|(_, it)| it.selection().is_some())
                        .map(|(var, _)| var),
                ),
            }
        }
        deeper(|| body.children_mut().for_each(|child| visit(child, is_needed, fields)));
        let mut next = match &body.tail {
            Tail::Prim(..) | Tail::Switch(..) | Tail::Atom(_) => body.tail.atoms().next(),
            _ => None,
        };
        let mut reversed = Vec::with_capacity(body.stmts.len());
        while let Some(mut stmt) = body.stmts.pop() {
            let mut moved = Vec::new();
            match &mut stmt {
                Stmt::Let(var, selector)
                    if let Some(Selection { structure, tag: None, .. }) = selector.selection()
                        && is_needed(*var)
                        && (next == Some(Atom::Var(*var)) || !fields.contains(&structure)) =>
                {
                    moved = std::mem::take(&mut selector.stmts);
                }
                Stmt::Eval(_, source) => {
                    next = source.simple().and_then(|tail| tail.atoms().next())
                }
                Stmt::Unpack(unpack) => next = Some(unpack.structure),
                _ => {}
            }
            body.stmts.append(&mut moved);
            reversed.push(stmt);
        }
        body.stmts.extend(reversed.into_iter().rev());
    }
    visit(body, &is_needed, &mut FxHashSet::default());
}

/// The alternative that does not fail at once, with its tag, if there is just one.
pub(crate) fn only_survivor(alts: &[Body]) -> Option<(u32, &Body)> {
    let mut survivors = (0..).zip(alts).filter(|(_, alt)| !alt.fails());
    survivors.next().filter(|_| survivors.next().is_none())
}
