//! Writes each reduction as `REDEX → RESULT`.
//!
//! A function or a suspension that has been bound to a name is written as that name. What is too
//! large for a line, or has no notation, is `…`.

use quartet_source::Span;
use quartet_source::render::excerpt;
use quartet_values::graph::Graph as _;
use quartet_values::{IBig, Stop, float};

use super::graph::{Cell, Id};
use super::{Frame, Machine};
use crate::layout::Doc;
use crate::primitive::{Action, Primitive};
use crate::printer::{enumeration, string_literal};
use crate::show::Writer;

/// Takes a line and its place. It can end the run.
pub type Observer<'a> = &'a mut dyn FnMut(&str, Span) -> Result<(), Stop>;

/// How many nodes one side of a line may have.
const BUDGET: usize = 60;
const DEEPEST_INDENT: usize = 20;

fn integer(number: &IBig) -> String {
    let text = number.to_string();
    text.strip_prefix('-').map_or(excerpt(&text), |digits| format!("{}-", excerpt(digits)))
}

fn real(number: f64) -> String {
    let digits = float::text(number.abs());
    let sign = if number.is_sign_negative() { "-" } else { "" };
    match digits.split_once('e') {
        _ if number.is_nan() => "(FLOAT/ 0.0 0.0)".into(),
        _ if number.is_infinite() => format!("(FLOAT/ 1.0{sign} 0.0)"),
        Some((mantissa, exponent)) => format!("{mantissa}{sign}E{exponent}"),
        None => digits + sign,
    }
}

impl Machine<'_> {
    pub(super) fn trace_unfolding(&mut self, node: Id) -> Result<(), Stop> {
        match (self.graph.names[node], &self.graph.cells[node]) {
            (Some(name), Cell::Apply(..)) if self.observer.is_some() => {
                let value = self.contents(node, &mut { BUDGET });
                self.trace_line(&self.program.spelt(name), value, self.program.binders[name].1)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn trace_call(
        &mut self,
        function: Id,
        arguments: &[Id],
        result: Id,
    ) -> Result<(), Stop> {
        let Cell::Closure(expr, _) = self.graph.cells[function] else { return Ok(()) };
        let call = || self.redex(self.node(function, &mut { BUDGET }), arguments);
        self.trace_step(self.observer.is_some().then(call), result, self.program.spans[expr])
    }

    /// Building a structure is not shown as a step, for it would read the same on both sides.
    pub(super) fn shown_redex(&self, primitive: Primitive, operands: &[Id]) -> Option<String> {
        let is_shown = self.observer.is_some() && primitive.action() != Action::Pack;
        is_shown.then(|| self.redex(Doc::word(primitive.to_string()), operands))
    }

    fn redex(&self, function: Doc, arguments: &[Id]) -> String {
        self.application(function, arguments, &mut { BUDGET }).bare().on_one_line()
    }

    pub(super) fn trace_step(
        &mut self,
        redex: Option<String>,
        result: Id,
        span: Span,
    ) -> Result<(), Stop> {
        let Some(redex) = redex else { return Ok(()) };
        self.trace_line(&redex, self.node(result, &mut { BUDGET }), span)
    }

    /// It is indented by the number of primitives that wait for it.
    fn trace_line(&mut self, redex: &str, result: Doc, span: Span) -> Result<(), Stop> {
        let frames = self.stack.iter().take(3 * DEEPEST_INDENT);
        let depth =
            frames.filter(|frame| matches!(frame, Frame::Primitive(_))).count().min(DEEPEST_INDENT);
        let line = format!("{}{redex} → {}", "  ".repeat(depth), result.bare().on_one_line())
            .replace('\n', "#n");
        self.observer.as_mut().map_or(Ok(()), |(observer, _)| observer(&line, span))
    }

    fn application(&self, function: Doc, arguments: &[Id], budget: &mut usize) -> Doc {
        let arguments =
            arguments.iter().take(BUDGET + 1).map(|&argument| self.node(argument, budget));
        Doc::list(1, std::iter::once(function).chain(arguments).collect())
    }

    fn node(&self, node: Id, budget: &mut usize) -> Doc {
        let node = self.graph.follow(node);
        match (self.graph.names[node], &self.graph.cells[node]) {
            (Some(name), Cell::Apply(..) | Cell::Underway(_) | Cell::Closure(..)) => {
                Doc::word(self.program.spelt(name))
            }
            _ => self.contents(node, budget),
        }
    }

    fn contents(&self, node: Id, budget: &mut usize) -> Doc {
        *budget = budget.saturating_sub(1);
        match &self.graph.cells[node] {
            Cell::Integer(number) => Doc::word(integer(number)),
            Cell::Float(number) => Doc::word(real(*number)),
            Cell::Abort(_) => Doc::word("ABORT"),
            Cell::Structure { tag, is_enum: true, .. } => Doc::word(match tag {
                0 | 1 | 9.. if char::from_u32(*tag).is_some() => enumeration(*tag),
                _ => format!("(ENUM {tag})"),
            }),
            Cell::Structure { tag: 0, fields, .. } if fields.is_empty() => Doc::word("NIL"),
            Cell::Primitive(primitive, _) if primitive.family.mandatory == 0 => {
                Doc::word(primitive.family.name)
            }
            Cell::Primitive(primitive, _) => Doc::list(1, vec![Doc::word(primitive.to_string())]),
            _ if *budget == 0 => Doc::word("…"),
            Cell::Structure { .. } if let Some(text) = self.string(node) => Doc::word(text),
            Cell::Structure { tag, fields, .. } => {
                let constructor = match (tag, fields.len()) {
                    (1, 2) => "CONS".into(),
                    (0, count @ 2..) => format!("TUPLE {count}"),
                    (_, count) => format!("PACK {count} {tag}"),
                };
                self.application(Doc::word(constructor), fields, budget)
            }
            Cell::Apply(function, arguments, _) | Cell::Partial(function, arguments) => {
                let doc = self.node(*function, budget);
                let is_primitive = matches!(self.graph.cell(*function), Cell::Primitive(..));
                self.application(if is_primitive { doc.bare() } else { doc }, arguments, budget)
            }
            Cell::Closure(expr, held) if let Some((_, source)) = self.observer => {
                let mut writer = Writer::new(self.program, source);
                let values =
                    held.iter().take(BUDGET).map(|&value| self.node(value, budget).on_one_line());
                writer.substitutes = self.captures[expr].iter().copied().zip(values).collect();
                writer.budget = *budget;
                let doc = writer.expr(*expr);
                *budget = writer.budget;
                Doc::word(doc.on_one_line())
            }
            _ => Doc::word("…"),
        }
    }

    /// The list as a string, if it is a short one whose characters are all there.
    fn string(&self, mut node: Id) -> Option<String> {
        let mut text = String::new();
        while text.len() + 1 < 2 * BUDGET && self.graph.view(&mut node).is_cons() {
            let head = self.graph.view(&mut self.graph.field(&node, 0)).character();
            text.push(head.filter(|&character| character >= '\t')?);
            node = self.graph.field(&node, 1);
        }
        (!text.is_empty() && self.graph.view(&mut node).is_nil()).then(|| string_literal(&text))
    }
}
