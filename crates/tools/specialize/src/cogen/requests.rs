//! The code with which an extension asks for a residual block, and later takes that request up.
//!
//! A request is a list: the number of a [`Side`], the total size of its values, and the values, with those
//! that can swell last. So most requests are told apart by their *outline*, which is all before those.

use quartet_fcl::{Label, Variable};

use super::{Own, Piece, Writer, fuel, quoted};
use crate::Variables;

/// Where a dynamic test leads, with the static variables that come there.
#[derive(PartialEq)]
pub struct Side {
    target: Label,
    bounded: Vec<Variable>,
    swelling: Vec<Variable>,
}

impl Side {
    fn statics(&self) -> impl Iterator<Item = Variable> {
        self.bounded.iter().chain(&self.swelling).copied()
    }
}

impl Writer<'_> {
    pub(super) fn branch(&mut self, test: &Piece, targets: [Label; 2], statics: &Variables) {
        self.spend(&fuel::BRANCH.to_string());
        self.line(format!("{} := '()", self.own.sides));
        let mut counted = Vec::new();
        for target in targets.into_iter().rev() {
            let live = self.chart.live[target].iter().filter(|live| statics.contains(live));
            let (swelling, bounded): (Vec<Variable>, _) =
                live.partition(|live| self.swelling.values.contains(live));
            if !swelling.is_empty() && swelling != counted {
                self.count(&self.names(&swelling).join(", "));
                counted.clone_from(&swelling);
            }
            self.request(Side { target, bounded, swelling });
        }
        let test = self.lift(test);
        self.add_block(&format!("cons('if, cons({test}, {}))", self.own.sides));
        self.line(format!("goto {}", self.own.next));
    }

    fn names(&self, variables: &[Variable]) -> Vec<String> {
        variables.iter().map(|&variable| self.article.variables[variable].clone()).collect()
    }

    fn number(&mut self, side: Side) -> usize {
        self.sides.iter().position(|known| *known == side).unwrap_or_else(|| {
            self.sides.push(side);
            self.sides.len() - 1
        })
    }

    /// Adds the label for the side to `sides`. Its values that can swell have been counted.
    fn request(&mut self, wanted: Side) {
        let Own { pending, seen, request, side, sides, outline, alike, tallies, size, .. } =
            self.own.clone();
        let target = wanted.target;
        let bounded = self.names(&wanted.bounded);
        let swelling = self.names(&wanted.swelling);
        let mut sizes: Vec<String> = bounded.iter().map(|name| format!("length({name})")).collect();
        sizes.extend((!swelling.is_empty()).then_some(size));
        let mut items = vec![self.number(wanted).to_string()];
        items.extend((!sizes.is_empty()).then(|| sizes.join(" + ")));
        let items = [items, bounded].concat().join(", ");
        if swelling.is_empty() {
            self.line(format!("{request} := list({items})"));
        } else {
            self.line(format!("{outline} := list({items})"));
            self.line(format!("{alike} := lookup({outline}, {tallies}, 0)"));
            self.pay_for_comparing(&alike);
            self.line(format!("{request} := append({outline}, list({}))", swelling.join(", ")));
        }
        let [new, known] = ["new", "has"]
            .map(|word| self.labels.fresh(&format!("{word}_{}", self.article.labels[target])));
        let stem = quoted(&format!("{}_", self.chart.program.blocks[target].name));
        self.line(format!("{side} := lookup({request}, {seen}, 0)"));
        self.line(format!("if {side} then {known} else {new}"));
        self.open(&new);
        self.line(format!("{side} := symbol({stem}, length({seen}) + 1)"));
        self.line(format!("{seen} := cons(cons({request}, {side}), {seen})"));
        self.line(format!("{pending} := cons(hd({seen}), {pending})"));
        if !swelling.is_empty() {
            self.line(format!("{tallies} := cons(cons({outline}, {alike} + 1), {tallies})"));
        }
        self.open(&known);
        self.line(format!("{sides} := cons({side}, {sides})"));
    }

    /// Takes up each request in turn.
    pub(super) fn dispatch(&mut self) {
        let Own { code, label, pending, request, next, finish, .. } = self.own.clone();
        self.open(&next);
        if self.sides.is_empty() {
            return self.line(format!("goto {finish}"));
        }
        self.require(&format!("pair?({pending})"), &finish);
        self.line(format!("{request} := hd(hd({pending}))"));
        self.line(format!("{label} := tl(hd({pending}))"));
        self.line(format!("{pending} := tl({pending})"));
        self.line(format!("{code} := '()"));
        let sides = std::mem::take(&mut self.sides);
        for (number, side) in sides.iter().enumerate() {
            let other = (number + 1 < sides.len()).then(|| self.labels.fresh(&next));
            if let Some(other) = &other {
                self.require(&format!("hd({request}) = {number}"), other);
            }
            for (place, variable) in side.statics().enumerate() {
                let rest = if place == 0 { format!("tl({request})") } else { request.clone() };
                self.line(format!("{request} := tl({rest})"));
                self.line(format!("{} := hd({request})", self.article.variables[variable]));
            }
            self.enter(side.target, &side.statics().collect());
            other.iter().for_each(|other| self.open(other));
        }
    }
}
