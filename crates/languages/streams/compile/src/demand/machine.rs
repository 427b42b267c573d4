//! A *machine* computes streams that move in step. It is a function of its state, which holds a
//! *cursor* on each list that it reads, the present element of each `fby`, and the time:
//!
//! ```text
//! sum whenever sum < x               go(xs, sum) = if sum < head xs then cons(sum, STEP) else STEP
//! where sum = 0 fby sum + x; end        where STEP is go(tail xs, sum + head xs)
//! ```
//!
//! All of the state but the time is suspended, unless it is quick to compute. An `upon` has a cursor that
//! moves only on a true test, and a *status*: `true`, or what the last test that was no boolean gave.

use quartet_lazy::{Atom, Body, Prim, Stmt, Var};
use quartet_streams::net::{Dialect, Id, Kind, Operator};
use quartet_streams::program::Type;
use quartet_streams_data::layout::TRUE;
use quartet_streams_support as support;
use quartet_values::{Arith, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, HEAD, TAIL, ZERO, after, function, value};
use super::layout::{paced, stepped_operands};
use super::streams::Writer;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Time,
    Cursor(Id),
    Delay(Id),
    Status(Id),
    Paced(Id),
}

struct Machine {
    function: Var,
    /// The list that it makes, if its elements are those of that node.
    own: Option<Id>,
    /// A stream of which, whenever the machine takes a step, a later element is sure to be demanded.
    awaited: Option<Id>,
    slots: Vec<Slot>,
    params: FxHashMap<Slot, Var>,
}

/// The variables for the present elements of a machine's streams, at one point of its code.
type Elements = FxHashMap<Id, Var>;

impl Machine {
    fn slot(&self, slot: Slot) -> Atom {
        self.params.get(&slot).map_or(ZERO, |&var| Atom::Var(var))
    }
}

impl Writer<'_> {
    /// Prints the program's elements.
    pub fn output(&mut self) -> Body {
        let root = self.net.root();
        self.machine(None, None, &[root], |this, machine, elements| {
            let element = this.element(machine, elements, root);
            let step = this.step(machine, elements);
            this.code.then(element, |code, element| {
                code.then(code.routine(support::EMIT, &[element]), |code, more| {
                    code.if_is(more, Value::ZERO, value(ZERO), step)
                })
            })
        })
    }

    /// The list of a stream that is in step with its operands.
    pub fn generator(&mut self, id: Id) -> Body {
        let awaited = Some(id).filter(|_| !self.is_dense[id]);
        self.machine(Some(id), awaited, &[id], |this, machine, elements| {
            this.cell(id, id, machine, elements)
        })
    }

    /// The value of an `asa`, or the list of a `whenever`.
    ///
    /// A search that is loops too starts again as those, once it has evaluated all that they must be given.
    pub fn search(&mut self, id: Id) -> Body {
        let operands = &self.net[id].operands;
        let is_asa = self.net[id].is(Operator::Asa);
        let looping = self.searches.iter().position(|search| search.id == id).map(|position| {
            let given = &self.searches[position].arguments;
            let arguments: Vec<Atom> = given.iter().map(|&argument| self.first(argument)).collect();
            (Prim::Foreign(position as u32), arguments)
        });
        if let Some((run, arguments)) = &looping
            && arguments.is_empty()
        {
            return self.code.prim(*run, &[ZERO]);
        }
        let will_find =
            self.facts.types[operands[1]] == Type::Boolean && (is_asa || self.is_dense[id]);
        self.machine(None, will_find.then_some(operands[0]), operands, |this, machine, elements| {
            let found = if is_asa {
                this.element(machine, elements, operands[0])
            } else {
                this.cell(id, operands[0], machine, elements)
            };
            let test = this.element(machine, elements, operands[1]);
            let step = this.step(machine, elements);
            let passed = (this.net.dialect == Dialect::Hoffmann)
                .then(|| this.element(machine, elements, operands[0]));
            this.code.place = this.net[id].span.pack();
            let broken = |code: &mut Code, outcome| {
                if is_asa { value(outcome) } else { code.forever(outcome) }
            };
            let body = this.choice(operands[1], test, [found, step], broken);
            let body = after(passed.map(|passed| Stmt::Eval(this.code.var(), passed)), body);
            let Some((run, arguments)) = looping else { return body };
            let code = &mut this.code;
            let are_ready = arguments.iter().rfold(value(Atom::truth(true)), |rest, &argument| {
                code.branch(code.prim(Prim::IsReady, &[argument]), rest, value(Atom::truth(false)))
            });
            code.branch(are_ready, code.prim(run, &arguments), body)
        })
    }

    /// A cell of the list `list`, with the present element of `head`.
    fn cell(&mut self, list: Id, head: Id, machine: &Machine, elements: &Elements) -> Body {
        let element = self.element(machine, elements, head);
        let step = self.step(machine, elements);
        self.code.place = self.net[list].span.pack();
        let bind = if self.is_dense[list] { Code::then } else { Code::later };
        bind(&mut self.code, element, |code: &mut Code, element| code.cell(element, step))
    }

    /// Makes a machine for the streams `roots`, and starts it. `write` gives what it does with their elements.
    fn machine(
        &mut self,
        own: Option<Id>,
        awaited: Option<Id>,
        roots: &[Id],
        write: impl FnOnce(&mut Self, &Machine, &Elements) -> Body,
    ) -> Body {
        let go = self.code.named("go");
        let mut machine =
            Machine { function: go, own, awaited, slots: Vec::new(), params: FxHashMap::default() };
        self.find_slots(&mut machine, roots);
        let mut elements = Elements::default();
        let bindings = self.bind_elements(&machine, &mut elements, roots.to_vec());
        let body = after([bindings], write(self, &machine, &elements));
        let params: Vec<Var> = machine.slots.iter().map(|slot| machine.params[slot]).collect();
        let start = machine.slots.iter().map(|&slot| match slot {
            Slot::Time => ZERO,
            Slot::Cursor(id) => self.list(id),
            Slot::Delay(id) => self.first(self.net[id].operands[0]),
            Slot::Status(_) => Atom::Immediate(TRUE),
            Slot::Paced(id) => self.list(paced(self.net, self.facts, id).0),
        });
        let start: Vec<Atom> = start.collect();
        after([Stmt::Rec(vec![(go, function(&params, body))])], self.code.call(go, &start))
    }

    /// Whether an `upon` needs one. Its cursor too demands the tests, but the last one first.
    fn has_status(&self, id: Id) -> bool {
        self.facts.is_ordered
            || !self.is_dense[id]
            || self.facts.types[self.net[id].operands[1]] != Type::Boolean
    }

    fn is_read(&self, machine: &Machine, id: Id) -> bool {
        self.layout.is_list[id] && !self.layout.is_light[id] && machine.own != Some(id)
    }

    fn find_slots(&mut self, machine: &mut Machine, roots: &[Id]) {
        let mut pending = roots.to_vec();
        let mut seen = FxHashSet::default();
        let mut slots = Vec::new();
        let mut needs_time = false;
        while let Some(id) = pending.pop() {
            if self.facts.is_quiescent[id] || !seen.insert(id) {
                continue;
            } else if self.is_read(machine, id) {
                slots.push(Slot::Cursor(id));
                continue;
            }
            match self.net[id].kind {
                Kind::Operator(Operator::Index) => needs_time = true,
                Kind::Operator(Operator::Fby) => slots.push(Slot::Delay(id)),
                Kind::Operator(Operator::Upon) => {
                    slots.extend(self.has_status(id).then_some(Slot::Status(id)));
                    slots.push(Slot::Paced(id));
                }
                Kind::Clause(scope) => needs_time |= self.takes_time(scope),
                _ => {}
            }
            pending.extend(stepped_operands(self.net, id));
        }
        // The time comes first, so that it is evaluated before the call however many slots there are.
        if needs_time || slots.is_empty() {
            slots.insert(0, Slot::Time);
        }
        for &slot in &slots {
            let param = match slot {
                Slot::Time => self.code.strict("time"),
                Slot::Status(_) => self.code.named("status"),
                Slot::Cursor(id) | Slot::Delay(id) | Slot::Paced(id) => self.var_for(id),
            };
            machine.params.insert(slot, param);
        }
        machine.slots = slots;
    }

    /// Code for the present element of a stream. Those that are computed must be among `elements`.
    fn element(&mut self, machine: &Machine, elements: &Elements, id: Id) -> Body {
        match self.net[id].kind {
            _ if self.facts.is_quiescent[id] => value(self.first(id)),
            _ if self.is_read(machine, id) => self.code.part(machine.slot(Slot::Cursor(id)), HEAD),
            Kind::Operator(Operator::Index) => value(machine.slot(Slot::Time)),
            Kind::Operator(Operator::Fby) => value(machine.slot(Slot::Delay(id))),
            _ => value(Atom::Var(elements[&id])),
        }
    }

    /// Binds the present elements that those of `pending` are computed from, unless they are bound.
    fn bind_elements(
        &mut self,
        machine: &Machine,
        elements: &mut Elements,
        mut pending: Vec<Id>,
    ) -> Stmt {
        let mut members = Vec::new();
        while let Some(id) = pending.pop() {
            let node = &self.net[id];
            let is_state =
                self.is_read(machine, id) || node.is(Operator::Index) || node.is(Operator::Fby);
            if self.facts.is_quiescent[id] || is_state || elements.contains_key(&id) {
                continue;
            }
            elements.insert(id, self.var_for(id));
            members.push(id);
            if !node.is(Operator::Upon) {
                pending.extend(stepped_operands(self.net, id));
            }
        }
        let binding = |id| (elements[&id], self.compute(machine, elements, id));
        Stmt::Rec(members.into_iter().map(binding).collect())
    }

    fn compute(&mut self, machine: &Machine, elements: &Elements, id: Id) -> Body {
        let node = &self.net[id];
        if node.is(Operator::Upon) {
            let status = machine.slot(Slot::Status(id));
            let mut element = self.code.part(machine.slot(Slot::Paced(id)), HEAD);
            for outer in paced(self.net, self.facts, id).1.into_iter().rev() {
                let operands = self.net[outer].operands.iter().map(|&operand| {
                    if self.facts.is_quiescent[operand] {
                        value(self.first(operand))
                    } else {
                        std::mem::take(&mut element)
                    }
                });
                let operands = operands.collect();
                element = self.in_step(outer, operands, ZERO);
            }
            if self.has_status(id) {
                element = self.code.if_is(status, TRUE, element, value(status));
            }
            return element;
        } else if node.is(Operator::Attime) {
            let time = self.element(machine, elements, node.operands[1]);
            return self.attime(id, time);
        }
        let operands =
            node.operands.iter().map(|&operand| self.element(machine, elements, operand)).collect();
        self.in_step(id, operands, machine.slot(Slot::Time))
    }

    /// Goes on with the next state.
    fn step(&mut self, machine: &Machine, elements: &Elements) -> Body {
        let right = |id: Id| self.net[id].operands[1];
        let taken = machine.slots.iter().filter_map(|&slot| {
            if let Slot::Delay(id) | Slot::Paced(id) = slot { Some(right(id)) } else { None }
        });
        let mut elements = elements.clone();
        let bindings = self.bind_elements(machine, &mut elements, taken.collect());
        let state = machine.slots.iter().map(|&slot| self.next(machine, &elements, slot)).collect();
        let mut stmts = vec![bindings];
        if let Some(awaited) = machine.awaited.filter(|_| !self.facts.is_ordered) {
            for needed in self.needed_later(machine, &elements, awaited) {
                stmts.push(Stmt::Eval(self.code.var(), value(needed)));
            }
        }
        // What had to wait for an element further on may be ready now, and then does not start a chain.
        for &slot in &machine.slots {
            if !matches!(slot, Slot::Time | Slot::Cursor(_)) {
                let retry = self.code.prim(Prim::IsReady, &[machine.slot(slot)]);
                stmts.push(Stmt::Eval(self.code.var(), retry));
            }
        }
        after(stmts, self.code.call_later(machine.function, state))
    }

    /// The parts of the present state that any later element of a stream needs. To evaluate them now keeps
    /// them from piling up, and from holding lists back, while its elements are passed over.
    fn needed_later(&self, machine: &Machine, elements: &Elements, stream: Id) -> Vec<Atom> {
        let net = self.net;
        let facts = self.facts;
        let mut needed = facts.needed_with(net, stream);
        let delays: Vec<Id> =
            needed.iter().copied().filter(|&id| net[id].is(Operator::Fby)).collect();
        needed.extend(delays.iter().flat_map(|&id| facts.needed_with(net, net[id].operands[1])));
        // In `x = next x + 1` each cell would need itself, though no element does.
        needed.retain(|&id| {
            !(net[id].is(Operator::Next) && self.layout.cycles.is_cyclic(id.index()))
        });
        let parts = needed.into_iter().filter_map(|id| {
            let slots = [Slot::Cursor(id), Slot::Status(id), Slot::Paced(id)];
            slots.iter().find_map(|slot| machine.params.get(slot)).or_else(|| {
                let present = elements.get(&id).or(machine.params.get(&Slot::Delay(id)));
                present.filter(|_| facts.needs_previous(net, id))
            })
        });
        parts.copied().map(Atom::Var).collect()
    }

    fn next(&mut self, machine: &Machine, elements: &Elements, slot: Slot) -> Body {
        let present = machine.slot(slot);
        let id = match slot {
            Slot::Time => return self.code.count(present, Arith::Add, 1),
            Slot::Cursor(_) => return self.code.part(present, TAIL),
            Slot::Delay(id) | Slot::Status(id) | Slot::Paced(id) => id,
        };
        let operand = self.net[id].operands[1];
        let right = self.element(machine, elements, operand);
        self.code.place = self.net[id].span.pack();
        match slot {
            Slot::Status(_) => {
                let unchanged = [value(present), value(present)];
                let next = self.choice(operand, right, unchanged, |_, outcome| value(outcome));
                self.code.then(value(present), |_, _| next)
            }
            Slot::Paced(_) => {
                let moved = self.code.part(present, TAIL);
                self.code.then(right, |code, test| code.if_is(test, TRUE, moved, value(present)))
            }
            _ => right,
        }
    }
}
