//! The rules (3), for the states `A`, `B` and `C`. Those from (3.10) on are not in the post.

use std::rc::Rc;

use quartet_values::{Key, Stop};

use super::state::{Code, Frame, Need, Term};
use super::values::{Array, Flavour, Value};
use super::{Machine, Rule};
use crate::program::Node;
use crate::{Channel, Mistake, Operator};

impl Machine<'_> {
    /// Gives a value to a frame that was made in the state `need`.
    pub(super) fn finish(&mut self, value: Value, need: Need, frame: Frame) -> Result<Rule, Stop> {
        let rule = frame.rule();
        self.state.need = need;
        match frame {
            Frame::Then(code) => self.go(need, code),
            Frame::Target(term) => match &self.program.nodes[term.expr] {
                Node::Assign(_, right) => {
                    self.evaluate(term.with(*right), Frame::Store(term, value, None))
                }
                _ => match self.stored(&value, &term)? {
                    Some(old) => self.update(term, value, old)?,
                    None => {
                        self.state.dump.push(need, Frame::Old(term, value.clone()));
                        self.apply(Need::Both, &value)?;
                    }
                },
            },
            Frame::Old(term, address) => self.update(term, address, value)?,
            Frame::Store(term, address, old) => {
                let value = match old {
                    Some((operator, old)) => self.operate_at(&term, operator, old, value)?,
                    None => value,
                };
                self.store(&address, value.clone(), &term)?;
                self.give(need, value);
            }
            Frame::Read(term) => match self.stored(&value, &term)? {
                Some(value) => self.give(need, value),
                None => self.apply(need, &value)?,
            },
            Frame::Choose(yes, no) => self.go(need, if value.is_true() { yes } else { no }),
            Frame::Or(_) if value.is_true() => self.give(need, true.into()),
            Frame::And(_) if !value.is_true() => self.give(need, false.into()),
            Frame::Or(right) | Frame::And(right) if need == Need::Effect => {
                self.go(need, Code::Whole(right))
            }
            Frame::Or(right) | Frame::And(right) => {
                self.first(need, Code::Whole(right), Frame::Truth)
            }
            Frame::Truth => self.give(need, value.is_true().into()),
            Frame::Right(term, operator, right) => {
                self.first(need, right, Frame::Apply(term, operator, value))
            }
            Frame::Apply(term, operator, left) => {
                let result = match self.program.nodes[term.expr] {
                    Node::Index(..) => self.failing_at(&term, self.locate(left, vec![value]))?,
                    _ => self.operate_at(&term, operator, left, value)?,
                };
                self.give(need, result);
            }
            Frame::Unary(term) => {
                let Node::Unary(unary, _) = self.program.nodes[term.expr] else {
                    unreachable!("the frame is made for one")
                };
                let (operator, right) = unary.as_binary();
                let result = self.operate_at(&term, operator, value, right.into())?;
                self.give(need, result);
            }
            Frame::Gather(term, mut values) => {
                values.push(value);
                self.gather(term, values)?;
            }
            Frame::Restore(environment) => {
                self.state.environment = environment;
                self.give(need, value);
            }
            Frame::Component(term, address) => {
                self.store(&address, value, &term)?;
                self.scheduler.finish();
                self.switch()?;
            }
            Frame::Receive(channel) => {
                let value = self.scheduler.get(channel).unwrap_or(Value::ZERO);
                self.give(need, value);
            }
        }
        Ok(rule)
    }

    /// The rest of (3.1) for `L op= B` and the steps, once the old value is known.
    fn update(&mut self, term: Term, address: Value, old: Value) -> Result<(), Stop> {
        match self.program.nodes[term.expr] {
            Node::Update(operator, _, right) => {
                self.evaluate(term.with(right), Frame::Store(term, address, Some((operator, old))))
            }
            Node::Step { operator, is_prefix, .. } => {
                let new = self.operate_at(&term, operator, old.clone(), true.into())?;
                self.store(&address, new.clone(), &term)?;
                self.give(self.state.need, if is_prefix { new } else { old });
            }
            _ => unreachable!("no other node reads what it assigns"),
        }
        Ok(())
    }

    fn operate_at(&mut self, term: &Term, op: Operator, a: Value, b: Value) -> Result<Value, Stop> {
        self.failing_at(term, self.operate(op, a, b))
    }

    /// The array and the key of an element. That of a lambda needs an index for each parameter.
    fn element<'v>(&self, address: &'v Value) -> Result<(&'v Rc<Array>, Key), Stop> {
        let (array, key, indices) = address.element().ok_or_else(|| Mistake::NotAPointer.at(0))?;
        if let Flavour::Lambda(lambda, _) = &array.flavour
            && let Node::Lambda(parameters, _) = &self.program.nodes[lambda.expr]
            && parameters.len() != indices.len()
        {
            let mistake = Mistake::IndexCount { wanted: parameters.len(), given: indices.len() };
            return Err(mistake.at(0));
        }
        Ok((array, key))
    }

    /// The value at an address, unless a lambda must compute it.
    fn stored(&mut self, address: &Value, term: &Term) -> Result<Option<Value>, Stop> {
        if let Value::Variable(variable) = address {
            return Ok(self.state.environment[*variable].clone().or(Some(Value::ZERO)));
        }
        let (array, key) = self.failing_at(term, self.element(address))?;
        let is_lambda = matches!(array.flavour, Flavour::Lambda(..));
        Ok(array.get(&key).or((!is_lambda).then_some(Value::ZERO)))
    }

    fn store(&mut self, address: &Value, value: Value, term: &Term) -> Result<(), Stop> {
        if let Value::Variable(variable) = address {
            Rc::make_mut(&mut self.state.environment)[*variable] = Some(value);
            return Ok(());
        }
        let (array, key) = self.failing_at(term, self.element(address))?;
        let old = array.replace(key.clone(), Some(value));
        if !self.choices.is_empty() {
            self.trail.push((array.clone(), key, old));
        }
        Ok(())
    }

    /// Computes an element of a lambda, in the environment that it captured. That one is not needed
    /// afterwards, so the state is `b`. Nor is the present one, if the state is `b` already.
    fn apply(&mut self, need: Need, address: &Value) -> Result<(), Stop> {
        if let Some((array, _, indices)) = address.element()
            && let Flavour::Lambda(lambda, captured) = &array.flavour
            && let Node::Lambda(parameters, body) = &self.program.nodes[lambda.expr]
        {
            let mut environment = (**captured).clone();
            for (&parameter, index) in parameters.iter().zip(indices) {
                environment[parameter] = Some(index);
            }
            let outer = std::mem::replace(&mut self.state.environment, Rc::new(environment));
            if need != Need::Value {
                self.state.dump.push(need, Frame::Restore(outer));
            }
            self.go(Need::Value, Code::Whole(lambda.with(*body)));
        }
        self.tick()
    }

    /// (3.10): evaluates the next operand, or else does what they were gathered for.
    fn gather(&mut self, term: Term, mut values: Vec<Value>) -> Result<(), Stop> {
        let need = self.state.need;
        let node = &self.program.nodes[term.expr];
        if let Some(&next) = node.children().get(values.len()) {
            self.evaluate(term.with(next), Frame::Gather(term, values));
            return Ok(());
        }
        if let Node::Function(function, _) = node {
            let result = match (values.first(), values.last()) {
                (Some(Value::Number(a)), Some(Value::Number(b))) => function.apply(a, b),
                _ => Err(Mistake::NotANumber.at(0)),
            };
            let result = self.failing_at(&term, result)?;
            self.give(need, Value::Number(result));
            return Ok(());
        }
        let first = values.remove(0);
        if let Node::Index(..) = node {
            let address = self.failing_at(&term, self.locate(first, values))?;
            self.give(need, address);
            return Ok(());
        }
        let channel = self.channel(&first, &term)?;
        match values.pop() {
            Some(value) => self.put(channel, value, &term),
            None => self.get(channel, term),
        }
    }

    fn put(&mut self, channel: Channel, value: Value, term: &Term) -> Result<(), Stop> {
        self.give(self.state.need, Value::ZERO);
        if channel == Channel::STDOUT {
            let written = self.ports.write(value, Value::look, self.host);
            self.failing_at(term, written)
        } else if self.scheduler.put(channel, value) {
            self.scheduler.hold(channel, (self.state.clone(), None));
            self.switch()
        } else {
            Ok(())
        }
    }

    fn get(&mut self, channel: Channel, term: Term) -> Result<(), Stop> {
        let value = if channel == Channel::STDIN {
            let number = self.ports.read(&mut self.input, self.host);
            Some(Value::Number(self.failing_at(&term, number)?))
        } else {
            self.scheduler.get(channel)
        };
        if let Some(value) = value {
            self.give(self.state.need, value);
            return Ok(());
        }
        self.state.dump.push(self.state.need, Frame::Receive(channel));
        self.give(Need::Effect, Value::ZERO);
        self.scheduler.wait(channel, (self.state.clone(), Some(term)));
        self.switch()
    }
}

impl Frame {
    /// The rule that takes it off the dump.
    pub fn rule(&self) -> Rule {
        match self {
            Frame::Then(_) => "3.0",
            Frame::Target(_) | Frame::Old(..) => "3.1",
            Frame::Store(..) => "3.2",
            Frame::Read(_) => "3.3",
            Frame::Choose(..) => "3.4",
            Frame::Or(_) => "3.5",
            Frame::And(_) => "3.6",
            Frame::Truth => "3.7",
            Frame::Right(..) => "3.8",
            Frame::Apply(..) | Frame::Unary(_) => "3.9",
            Frame::Gather(..) => "3.10",
            Frame::Restore(_) => "3.11",
            Frame::Component(..) => "3.12",
            Frame::Receive(_) => "3.13",
        }
    }
}
