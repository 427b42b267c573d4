//! The finite-state control that the labels define.
//!
//! Its states are the start of each body, the labels, and the paths. A transition is one way from
//! a state through tests and effects, to a use of a label in tail position or to a value. Any other
//! use of a label or a macro is a call, which comes back.

use std::collections::VecDeque;
use std::rc::Rc;

use quartet_source::Span;
use quartet_source::nesting::deeper;
use rustc_hash::FxHashMap;

use crate::print::ASSIGNMENT;
use crate::program::{Element, Expr, LabelData, Macro, Node, Program};

const LONGEST_TEXT: usize = 60;
/// A transition shows its first and last steps, up to so many.
const MOST_STEPS: usize = 12;

/// What is left to do, as a list that several transitions share.
#[derive(Clone)]
enum Rest {
    /// The value of this is that of the state.
    Value(Expr),
    Effect(Expr, Rc<Rest>),
    /// The exit of a path: on with the first if the test holds, and else with the second.
    Exit(Expr, Rc<Rest>, Rc<Rest>),
    Goto(String),
    Zero,
}

/// The tests and the effects of a transition so far.
#[derive(Clone, Default)]
struct Steps {
    texts: Vec<String>,
    calls: Vec<String>,
}

/// The main expression, or a macro.
pub struct Body {
    pub owner: Option<Macro>,
    /// The first is its start.
    pub states: Vec<State>,
}

pub struct State {
    pub name: String,
    pub span: Span,
    pub transitions: Vec<Transition>,
}

pub struct Transition {
    /// Its tests and effects, and its value if it ends in one.
    pub text: String,
    pub target: Option<String>,
    /// Labels, and macros with `()` after their names.
    pub calls: Vec<String>,
}

struct Walker<'a> {
    program: &'a Program,
    states: VecDeque<(String, Expr, Rc<Rest>)>,
    paths: FxHashMap<Expr, String>,
}

pub fn bodies(program: &Program) -> Vec<Body> {
    let mut labels: FxHashMap<Option<Macro>, Vec<&LabelData>> = FxHashMap::default();
    for data in &program.labels {
        labels.entry(data.owner).or_default().push(data);
    }
    let bodies = std::iter::once(None).chain(program.macros.indices().map(Some)).map(|owner| {
        let body = owner.map_or(program.main(), |id| program.macros[id].body);
        let mut own = labels.remove(&owner).unwrap_or_default();
        own.sort_by_key(|label| label.span);
        let named = own.iter().map(|label| (label.name.clone(), label.body));
        let starts = std::iter::once(("(start)".into(), body)).chain(named);
        let starts = starts.map(|(name, body)| (name, body, Rc::new(Rest::Value(body))));
        let mut walker = Walker { program, states: starts.collect(), paths: FxHashMap::default() };
        let mut states = Vec::new();
        while let Some((name, expr, rest)) = walker.states.pop_front() {
            states.push(State { name, span: program.spans[expr], transitions: walker.state(rest) });
        }
        Body { owner, states }
    });
    bodies.collect()
}

impl Drop for Rest {
    fn drop(&mut self) {
        if let Rest::Effect(_, rest) | Rest::Exit(_, rest, _) = self {
            deeper(|| *rest = Rc::new(Rest::Zero));
        }
    }
}

impl Walker<'_> {
    fn state(&mut self, rest: Rc<Rest>) -> Vec<Transition> {
        let mut ways = vec![(Steps::default(), rest)];
        let mut transitions = Vec::new();
        while let Some((mut steps, rest)) = ways.pop() {
            let value = |expr| Rc::new(Rest::Value(expr));
            let mut fork = |walker: &Self, steps: Steps, test, yes, no| {
                ways.push((walker.after(steps.clone(), test, ["[!(", ")]"]), no));
                ways.push((walker.after(steps, test, ["[", "]"]), yes));
            };
            let then = match &*rest {
                Rest::Goto(state) => Err(Some(state.clone())),
                Rest::Zero => {
                    steps.texts.push("⇒ 0".into());
                    Err(None)
                }
                Rest::Exit(test, onward, out) => {
                    fork(self, steps, *test, onward.clone(), out.clone());
                    continue;
                }
                Rest::Effect(expr, then) => match &self.program.nodes[*expr] {
                    Node::Sequence(parts) => Ok(effects(parts, then.clone())),
                    Node::Path(elements) => Ok(self.path(*expr, elements, then.clone())),
                    _ => {
                        steps = self.after(steps, *expr, ["", ","]);
                        Ok(then.clone())
                    }
                },
                Rest::Value(expr) => match &self.program.nodes[*expr] {
                    Node::Sequence(parts) => {
                        Ok(effects(&parts[..parts.len() - 1], value(parts[parts.len() - 1])))
                    }
                    Node::Path(elements) => Ok(self.path(*expr, elements, Rc::new(Rest::Zero))),
                    Node::Use(label) | Node::Labelled(label) => {
                        Err(Some(self.program.labels[*label].name.clone()))
                    }
                    Node::Conditional(test, yes, no) => {
                        fork(self, steps, *test, value(*yes), value(*no));
                        continue;
                    }
                    _ => {
                        steps = self.after(steps, *expr, ["⇒ ", ""]);
                        Err(None)
                    }
                },
            };
            match then {
                Ok(rest) => ways.push((steps, rest)),
                Err(target) => {
                    let text =
                        steps.texts.join(" ").replace(", ⇒", " ⇒").trim_end_matches(',').to_owned();
                    transitions.push(Transition { text, target, calls: steps.calls });
                }
            }
        }
        transitions
    }

    /// Adds a step, which is the expression between two marks.
    fn after(&self, mut steps: Steps, expr: Expr, [before, after]: [&str; 2]) -> Steps {
        let text = self.program.text(expr, ASSIGNMENT, LONGEST_TEXT);
        steps.texts.push(format!("{before}{text}{after}"));
        if steps.texts.len() > MOST_STEPS {
            steps.texts.splice(MOST_STEPS / 2..MOST_STEPS / 2 + 2, ["…".into()]);
        }
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            let callee = match &self.program.nodes[expr] {
                Node::Use(label) | Node::Labelled(label) => {
                    Some(self.program.labels[*label].name.clone())
                }
                Node::Call(id, _) => Some(format!("{}()", self.program.macros[*id].name)),
                _ => None,
            };
            if steps.calls.len() < MOST_STEPS {
                steps.calls.extend(callee.filter(|callee| !steps.calls.contains(callee)));
            }
            pending.extend(self.program.nodes[expr].children().into_iter().rev());
        }
        steps
    }

    /// The way into a path, which becomes a state when it is first met.
    fn path(&mut self, path: Expr, elements: &[Element], then: Rc<Rest>) -> Rc<Rest> {
        let count = self.paths.len();
        let is_new = !self.paths.contains_key(&path);
        let name =
            self.paths.entry(path).or_insert_with(|| format!("(path {})", count + 1)).clone();
        let again = Rc::new(Rest::Goto(name.clone()));
        if is_new {
            let round = elements.iter().rfold(again.clone(), |rest, element| {
                Rc::new(if element.is_exit {
                    Rest::Exit(element.expr, rest, then.clone())
                } else {
                    Rest::Effect(element.expr, rest)
                })
            });
            self.states.push_back((name, path, round));
        }
        again
    }
}

fn effects(parts: &[Expr], then: Rc<Rest>) -> Rc<Rest> {
    parts.iter().rfold(then, |rest, &part| Rc::new(Rest::Effect(part, rest)))
}
