//! One element *needs* another if it is ⊥ whenever that is.

use quartet_source::nesting::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::{Element, Equations, Rule, Time};
use crate::expr::{Expr, Node, Unary};
use crate::program::Block;

/// The time of a node's operands.
pub fn time_under<L>(node: &Node<L>, time: Time) -> Time {
    match node {
        Node::Unary(Unary::First, _) => Time::ZERO,
        Node::Unary(Unary::Next, _) => time.plus(1),
        _ => time,
    }
}

impl Equations<'_> {
    /// Adds the roots, and what they need outside the branches of any `if`. This settles most questions at once.
    pub fn add_plain_needs(self, block: Block, roots: &[Element], needed: &mut FxHashSet<Element>) {
        let mut pending = roots.to_vec();
        while let Some(element) = pending.pop() {
            if !needed.insert(element) {
                continue;
            }
            let Rule::Formula(formula, time) = self.rule(block, element) else { continue };
            let mut parts = vec![(formula, time)];
            while let Some((part, time)) = parts.pop() {
                match &self.0.exprs[part] {
                    Node::Leaf(leaf) => pending.push(self.element(block, leaf.stream, time)),
                    Node::If(test, ..) => parts.push((*test, time)),
                    node => parts
                        .extend(node.operands().map(|operand| (operand, time_under(node, time)))),
                }
            }
        }
    }

    pub fn needs(self, block: Block, roots: &[Element], wanted: Element) -> bool {
        let mut search = Search { equations: self, block, wanted, answers: FxHashMap::default() };
        roots.iter().any(|&root| search.element(root))
    }
}

struct Search<'a> {
    equations: Equations<'a>,
    block: Block,
    wanted: Element,
    answers: FxHashMap<Element, bool>,
}

impl Search<'_> {
    fn element(&mut self, element: Element) -> bool {
        if element == self.wanted {
            return true;
        } else if let Some(&answer) = self.answers.get(&element) {
            return answer;
        }
        self.answers.insert(element, false);
        let equations = self.equations;
        let block = self.block;
        let answer = deeper(|| match equations.rule(block, element) {
            Rule::Formula(formula, time) => self.formula(formula, time),
            Rule::Goal(sides) => {
                sides.iter().any(|&side| self.element(equations.element(block, side, Time::ZERO)))
            }
            Rule::Block(inner) => {
                let data = &equations.0.blocks[inner];
                let result = [equations.element(inner, data.result, Time::ZERO)];
                let takes =
                    |stream| equations.needs(inner, &result, Element { stream, time: Time::ZERO });
                let is_global = equations.0.streams[self.wanted.stream].block != block;
                is_global && takes(self.wanted.stream)
                    || data.using.iter().any(|&used| {
                        self.element(equations.element(block, used, element.time)) && takes(used)
                    })
            }
            Rule::Input | Rule::Unknown => false,
        });
        self.answers.insert(element, answer);
        answer
    }

    fn formula(&mut self, formula: Expr, time: Time) -> bool {
        deeper(|| match &self.equations.0.exprs[formula] {
            Node::Leaf(leaf) => self.element(self.equations.element(self.block, leaf.stream, time)),
            &Node::If(test, yes, no) => {
                self.formula(test, time) || self.formula(yes, time) && self.formula(no, time)
            }
            node => node.operands().any(|operand| self.formula(operand, time_under(node, time))),
        })
    }
}
