//! Compiles an expression for what comes next: everything that branches, and what has a part in
//! tail position.

use quartet_jolt::failure::At;
use quartet_jolt::program::{Element, Expr, Node};
use quartet_source::nesting::deeper;

use super::{Expander, Mode, Next, Work};
use crate::ir::{Block, Way};

/// Whether the node's value comes from more than one block.
pub fn branches(node: &Node) -> bool {
    use Node::*;
    let is_named = matches!(node, Use(_) | Labelled(_) | Call(..) | Parameter(..));
    let is_test = matches!(node, Conditional(..) | Or(..) | And(..) | Not(_) | Guard(..));
    is_named || is_test || matches!(node, Path(_) | Choice(_))
}

impl Expander<'_> {
    /// Ends the present block.
    pub(super) fn go(&mut self, at: At, next: Next) {
        if let Some(argument) = self.shared_argument(at) {
            let procedure = self.procedure(Work::Argument(argument), self.mode(next));
            return self.call(procedure, &[], next);
        }
        deeper(|| self.go_on(self.resolve(at), next));
    }

    fn go_on(&mut self, at: At, next: Next) {
        let node = &self.program.nodes[at.expr];
        let is_effect = matches!(next, Next::Effect(_));
        if branches(node) {
            self.count(at);
        }
        match *node {
            Node::Use(label) | Node::Labelled(label) => self.use_label(label, at.scope, next),
            Node::Call(..) => self.call_macro(at, next),
            Node::Parameter(id, index) => self.force(id, index, self.mode(next), next),
            Node::Sequence(ref parts) => self.sequence(at, parts, next),
            Node::Path(ref elements) => self.path(at, elements, next),
            Node::Conditional(test, yes, no) => {
                let otherwise = self.block();
                self.only_if(at.with(test), otherwise);
                self.go(at.with(yes), next);
                self.open.block = otherwise;
                self.go(at.with(no), next);
            }
            Node::Guard(test, rest) => {
                let otherwise = self.block();
                self.only_if(at.with(test), otherwise);
                self.go(at.with(rest), next);
                self.open.block = otherwise;
                self.end(Way::Fail, &[], &[]);
            }
            Node::Choice(ref alternatives) => self.choice(at, alternatives, next),
            Node::And(..) | Node::Or(..) | Node::Not(_) => self.connective(at, next),
            Node::Binary(..) if is_effect => {
                let (first, rights) = self.chain(at);
                let mut parts = vec![first];
                parts.extend(rights.iter().map(|link| link.right));
                self.sequence(at, &parts, next);
            }
            Node::Unary(_, operand) if is_effect => self.go(at.with(operand), next),
            Node::Function(_, ref arguments) if is_effect => self.sequence(at, arguments, next),
            Node::Follow(_) | Node::Index(..) if is_effect && !self.program.has_lambda => {
                self.sequence(at, &node.children(), next)
            }
            Node::Address(target) if is_effect => self.address_for_effect(at.with(target), next),
            Node::Number(_) | Node::Text(_) | Node::New | Node::Variable(_) | Node::Lambda(..)
                if is_effect =>
            {
                self.count(at);
                self.constant(0, next);
            }
            Node::Concurrent(ref components) if is_effect => {
                let values = self.braces(at, components, Mode::Effect);
                self.deliver(values, next);
            }
            _ => {
                let value = self.value(at);
                let is_last = self.mode(next) == Mode::Last;
                let insts = &mut self.open.procedure.blocks[self.open.block].insts;
                if let (Node::Follow(_) | Node::Index(..), Some(read)) = (node, insts.last_mut()) {
                    read.is_tail = is_last;
                }
                self.deliver(value, next);
            }
        }
    }

    pub(super) fn constant(&mut self, number: i64, next: Next) {
        match next {
            Next::Effect(block) => self.jump(block, &[]),
            Next::Test(yes, no) => self.jump(if number != 0 { yes } else { no }, &[]),
            Next::Value(block) => {
                let value = self.number(number);
                self.jump(block, &[value]);
            }
        }
    }

    pub(super) fn effect(&mut self, at: At) {
        if let Node::Assign(..) | Node::Update(..) | Node::Step { .. } = self.program.nodes[at.expr]
        {
            self.value(at);
        } else {
            let after = self.block();
            self.go(at, Next::Effect(after));
            self.open.block = after;
        }
    }

    /// Goes on in a new block if the test holds.
    fn only_if(&mut self, test: At, otherwise: Block) {
        let onward = self.block();
        self.go(test, Next::Test(onward, otherwise));
        self.open.block = onward;
    }

    fn sequence(&mut self, at: At, parts: &[Expr], next: Next) {
        let Some((&last, others)) = parts.split_last() else { return };
        others.iter().for_each(|&part| self.effect(at.with(part)));
        self.go(at.with(last), next);
    }

    fn path(&mut self, at: At, elements: &[Element], next: Next) {
        let head = self.block();
        let exit = self.block();
        self.jump(head, &[]);
        self.open.block = head;
        for element in elements {
            if element.is_exit {
                self.only_if(at.with(element.expr), exit)
            } else {
                self.effect(at.with(element.expr))
            }
        }
        self.tick(at);
        self.jump(head, &[]);
        self.open.block = exit;
        self.constant(0, next);
    }

    fn connective(&mut self, at: At, next: Next) {
        let (yes, no) = match next {
            Next::Test(yes, no) => (yes, no),
            Next::Effect(block) => (block, block),
            Next::Value(_) => (self.block(), self.block()),
        };
        let last = if matches!(next, Next::Effect(_)) { next } else { Next::Test(yes, no) };
        match self.program.nodes[at.expr] {
            Node::And(left, right) => {
                self.only_if(at.with(left), no);
                self.go(at.with(right), last);
            }
            Node::Or(left, right) => {
                let onward = self.block();
                self.go(at.with(left), Next::Test(yes, onward));
                self.open.block = onward;
                self.go(at.with(right), last);
            }
            ref not => self.go(at.with(not.children()[0]), Next::Test(no, yes)),
        }
        if let Next::Value(_) = next {
            for (block, truth) in [(yes, 1), (no, 0)] {
                self.open.block = block;
                self.constant(truth, next);
            }
        }
    }

    fn choice(&mut self, at: At, alternatives: &[Expr], next: Next) {
        let Some((&last, others)) = alternatives.split_last() else {
            return self.end(Way::Fail, &[], &[]);
        };
        for &alternative in others {
            let now = self.block();
            let later = self.block();
            self.end(Way::Choose, &[], &[now, later]);
            self.open.block = now;
            self.go(at.with(alternative), next);
            self.open.block = later;
        }
        self.go(at.with(last), next);
    }

    /// `&L` for its effect, which is that of the operands of L.
    fn address_for_effect(&mut self, target: At, next: Next) {
        let target = self.resolve_target(target);
        match &self.program.nodes[target.expr] {
            Node::Variable(_) => self.constant(0, next),
            node @ (Node::Follow(_) | Node::Index(..)) => {
                self.sequence(target, &node.children(), next)
            }
            _ => self.shared_address(target, Mode::Operands, next),
        }
    }

    /// The body of a procedure, which is to go to its exit.
    pub(super) fn body(&mut self, at: At) {
        let exit = self.open.exit;
        match self.open.mode {
            Mode::Address => {
                let address = self.address(at);
                self.deliver(address, exit);
            }
            Mode::Operands => self.address_for_effect(at, exit),
            Mode::Effect | Mode::Value | Mode::Last => self.go(at, exit),
        }
    }
}
