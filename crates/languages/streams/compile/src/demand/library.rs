//! The functions that any program may call. The optimiser drops those that it does not.

use quartet_lazy::{Atom, Body, Prim, Stmt, Tail, Var};
use quartet_streams_data::layout::EOD;
use quartet_streams_support as support;
use quartet_values::{Arith, Value};

use super::code::{Code, HEAD, TAIL, ZERO, after, cons, function, value};

#[derive(Clone, Copy)]
pub struct Library {
    /// Given a reader: the list of its values.
    pub read: Var,
    /// Given an index: the input of 1976 from there on. An element that is missing is a list of its index.
    pub read_integers: Var,
    /// Given a command's reader and a list to feed it from: the list of its answers.
    pub converse: Var,
    /// Given a count and a list: the list without so many cells.
    pub drop: Var,
    /// Given a function of a number, and 0: an endless tree of its results. Node `i` holds the result
    /// for `i`, and then nodes `2i + 1` and `2i + 2`.
    pub grow: Var,
    /// Given such a tree and a number: the result for that.
    pub look_up: Var,
}

impl Library {
    /// `is_ordered` is whether the order of reads can be seen.
    pub fn new(code: &mut Code, bindings: &mut Vec<(Var, Body)>, is_ordered: bool) -> Library {
        let [read, read_integers, converse, drop, grow, look_up, find] =
            ["read", "read_integers", "converse", "drop", "grow", "look_up", "find"]
                .map(|name| code.named(name));
        let library = Library { read, read_integers, converse, drop, grow, look_up };
        bindings.extend([
            (read, library.read(code, is_ordered)),
            (read_integers, library.read_integers(code)),
            (converse, library.converse(code)),
            (drop, library.drop(code)),
            (grow, library.grow(code)),
            (look_up, Library::look_up(code, find)),
            (find, Library::find(code, find)),
        ]);
        library
    }

    /// What has arrived is taken at once if it can be, so that steps which need it are quick.
    fn read(self, code: &mut Code, is_ordered: bool) -> Body {
        let param = code.strict("reader");
        let reader = Atom::Var(param);
        let rest = code.call(self.read, &[Atom::Var(param)]);
        let body = next_value(code, reader, |code, element| {
            let cell = code.cell(element, rest);
            if is_ordered {
                return cell;
            }
            code.then(cell, |code, cell| code.routine(support::READ_ON, &[reader, cell]))
        });
        function(&[param], body)
    }

    fn read_integers(self, code: &mut Code) -> Body {
        let index = code.strict("index");
        let at = Atom::Var(index);
        let body = code.then(code.routine(support::ADVANCE, &[ZERO, at]), |code, _| {
            let element = code.then(code.routine(support::READ, &[at]), |code, read| {
                code.if_is(read, Value::EMPTY, cons(at, Atom::Immediate(Value::EMPTY)), value(read))
            });
            let rest = code.then(code.count(at, Arith::Add, 1), |code, next| {
                code.call(self.read_integers, &[next])
            });
            code.then(element, |code, element| code.cell(element, rest))
        });
        function(&[index], body)
    }

    fn converse(self, code: &mut Code) -> Body {
        let params = [code.strict("reader"), code.named("unsent")];
        let [reader, unsent] = params.map(Atom::Var);
        let rest = code.call(self.converse, &[reader, unsent]);
        let answer = next_value(code, reader, |code, element| code.cell(element, rest));
        let head = code.part(unsent, HEAD);
        let tail = code.part(unsent, TAIL);
        let go_on = code.call_later(self.converse, vec![value(reader), tail]);
        let feed = code.then(head, |code, head| {
            code.then(code.routine(support::FEED, &[reader, head]), |_, _| go_on)
        });
        let body = code.then(code.routine(support::IS_HUNGRY, &[reader]), |code, is_hungry| {
            code.if_is(is_hungry, Value::ZERO, answer, feed)
        });
        function(&params, body)
    }

    fn drop(self, code: &mut Code) -> Body {
        let params = [code.strict("count"), code.strict("list")];
        let [count, list] = params.map(Atom::Var);
        let tail = code.part(list, TAIL);
        let step = code.then(tail, |code, tail| {
            let go_on =
                code.call_later(self.drop, vec![code.count(count, Arith::Sub, 1), value(tail)]);
            code.branch(code.prim(Prim::Identical, &[tail, list]), value(list), go_on)
        });
        function(&params, code.if_is(count, Value::ZERO, value(list), step))
    }

    fn grow(self, code: &mut Code) -> Body {
        let params = [code.named("function"), code.strict("number")];
        let [own, number] = params.map(Atom::Var);
        let [left, right] = [1, 2].map(|offset| {
            code.then(code.count(number, Arith::Mul, 2), |code, twice| {
                code.call_later(self.grow, vec![value(own), code.count(twice, Arith::Add, offset)])
            })
        });
        let stmts = [code.call(params[0], &[number]), left, right]
            .map(|field| Stmt::Let(code.var(), field));
        let fields = stmts.iter().flat_map(Stmt::binders).map(Atom::Var).collect();
        function(&params, after(stmts, Tail::Structure(0, fields).into()))
    }

    fn look_up(code: &mut Code, find: Var) -> Body {
        let params = [code.named("tree"), code.strict("number")];
        let node = code.call(find, &params.map(Atom::Var));
        function(&params, code.then(node, |code, node| code.select(node, 3, 0)))
    }

    /// The node for a number.
    fn find(code: &mut Code, find: Var) -> Body {
        let params = [code.strict("tree"), code.strict("number")];
        let [tree, number] = params.map(Atom::Var);
        let below = code.then(code.count(number, Arith::Sub, 1), |code, before| {
            let parent =
                code.call_later(find, vec![value(tree), code.count(before, Arith::Quot, 2)]);
            code.then(parent, |code, parent| {
                let [left, right] = [1, 2].map(|side| code.select(parent, 3, side));
                code.then(code.count(before, Arith::Rem, 2), |code, side| {
                    code.if_is(side, Value::ZERO, left, right)
                })
            })
        });
        function(&params, code.if_is(number, Value::ZERO, value(tree), below))
    }
}

/// The list that `go_on` makes from the reader's next value, unless that is `eod`.
fn next_value(code: &mut Code, reader: Atom, go_on: impl FnOnce(&mut Code, Atom) -> Body) -> Body {
    code.then(code.routine(support::NEXT_VALUE, &[reader]), |code, element| {
        let ended = code.forever(Atom::Immediate(EOD));
        let more = go_on(code, element);
        code.if_is(element, EOD, ended, more)
    })
}
