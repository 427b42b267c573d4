//! Finds the search, if there is one, whose bad test would make all the rest of the output `error`.
//!
//! ```text
//! 2 * (x whenever x > 5)          every later element is an `error`
//! (x asa x > 5) fby eod           only the first is
//! (x whenever x > 5) + y          the output still ends when y does
//! ```
//!
//! That is so if the output is made of that search and constants, by operators that pass an `error` on. The test is
//! then put through [`Primitive::Lasting`].

use index_vec::{IndexVec, define_index_type};
use quartet_streams_data::Primitive;
use quartet_values::Datum;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::resolve::{Frame, Program};
use crate::tree::{Kind, Node, Operator, Term};

/// How many terms are looked at. Recursion would never end.
const MOST_TERMS: usize = 1000;

define_index_type! { struct Call = u32; }

pub fn mark(program: &mut Program) {
    let Some(search) = only_search(program) else { return };
    let tree = &mut program.tree;
    let lasting = tree.terms.next_idx();
    let Node::Operation(_, operands) = &mut tree.terms[search] else { return };
    let test = std::mem::replace(&mut operands[1], lasting);
    tree.add(Node::Operation(Operator::Data(Primitive::Lasting), vec![test]), tree.spans[search]);
}

fn only_search(program: &Program) -> Option<Term> {
    use Operator::{Asa, Data, Fby, Index, Next, Whenever};
    use Primitive::{And, IsEod, IsError, Or};
    let Program { tree, meanings, homes, .. } = program;
    // Each call's term, and the call that it lies in.
    let mut calls: IndexVec<Call, (Term, Option<Call>)> = IndexVec::new();
    let mut numbers = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let mut search = None;
    let mut pending = vec![(program.root, None)];
    while let Some((term, within)) = pending.pop() {
        if !seen.insert((term, within)) {
            continue;
        } else if seen.len() > MOST_TERMS {
            return None;
        }
        match &tree.terms[term] {
            Node::Constant(Datum::End) => return None,
            Node::Constant(_) => {}
            Node::Name => {
                let def = meanings[&term];
                let mut outward = std::iter::successors(within, |&call: &Call| calls[call].1);
                let home =
                    outward.find(|&call| homes[def] == Frame::Function(meanings[&calls[call].0]));
                pending.push(match (&tree.defs[def].kind, home.map(|call| calls[call])) {
                    (&Kind::Variable(body), _) => (body, home),
                    (&Kind::Parameter(position), Some((call, caller)))
                        if let Node::Call(arguments) = &tree.terms[call] =>
                    {
                        (arguments[position], caller)
                    }
                    _ => return None,
                });
            }
            Node::Call(_) => {
                let Kind::Function { body, .. } = tree.defs[meanings[&term]].kind else {
                    return None;
                };
                let call =
                    *numbers.entry((term, within)).or_insert_with(|| calls.push((term, within)));
                pending.push((body, Some(call)));
            }
            Node::Where(subject, body) if !tree.nests(body) => pending.push((*subject, within)),
            Node::Operation(Whenever | Asa, _) if search.is_none() => search = Some(term),
            Node::Operation(Fby, operands) => pending.push((operands[1], within)),
            Node::Operation(Data(And | Or | IsEod | IsError), _) => return None,
            Node::Operation(Index | Next | Data(_), operands) => {
                pending.extend(operands.iter().map(|&operand| (operand, within)))
            }
            _ => return None,
        }
    }
    search
}
