//! The finite-state control that the labels define.
//!
//! Its states are the start of each body, the labels, and the paths. A transition is one way from
//! a state through tests and effects, to a use of a label in tail position or to a value. Any other
//! use of a label or a macro is a call, which comes back.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::print::ASSIGNMENT;
use crate::program::{Element, Expr, Label, Macro, Node, Program};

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

struct Walker<'a> {
    program: &'a Program,
    states: VecDeque<(String, Rc<Rest>)>,
    paths: FxHashMap<Expr, String>,
    text: String,
}

pub fn control(program: &Program) -> String {
    let mut labels: FxHashMap<Option<Macro>, Vec<Label>> = FxHashMap::default();
    program
        .labels
        .iter_enumerated()
        .for_each(|(label, data)| labels.entry(data.owner).or_default().push(label));
    let bodies = std::iter::once(None).chain(program.macros.indices().map(Some)).map(|owner| {
        let (head, body) = owner.map_or(("main".into(), program.main()), |id| {
            let data = &program.macros[id];
            let parameters: Vec<&str> =
                data.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
            (
                format!(
                    "{} {}({})",
                    if data.is_proc { "proc" } else { "define" },
                    data.name,
                    parameters.join(", ")
                ),
                data.body,
            )
        });
        let mut own = labels.remove(&owner).unwrap_or_default();
        own.sort_by_key(|&label| program.labels[label].span);
        let states = own
            .iter()
            .map(|&label| (program.labels[label].name.clone(), program.labels[label].body));
        let states = std::iter::once(("(start)".into(), body))
            .chain(states)
            .map(|(name, body)| (name, Rc::new(Rest::Value(body))));
        let mut walker = Walker {
            program,
            states: states.collect(),
            paths: FxHashMap::default(),
            text: head + "\n",
        };
        while let Some((name, rest)) = walker.states.pop_front() {
            walker.text += &format!("  {name}\n");
            walker.state(rest);
        }
        walker.text
    });
    bodies.collect::<Vec<_>>().join("\n")
}

impl Drop for Rest {
    fn drop(&mut self) {
        if let Rest::Effect(_, rest) | Rest::Exit(_, rest, _) = self {
            quartet_source::nesting::deeper(|| *rest = Rc::new(Rest::Zero));
        }
    }
}

impl Walker<'_> {
    fn state(&mut self, rest: Rc<Rest>) {
        let mut ways = vec![(Steps::default(), rest)];
        while let Some((mut steps, rest)) = ways.pop() {
            let value = |expr| Rc::new(Rest::Value(expr));
            let mut fork = |walker: &Self, steps: Steps, test, yes, no| {
                ways.push((walker.after(steps.clone(), test, ["[!(", ")]"]), no));
                ways.push((walker.after(steps, test, ["[", "]"]), yes));
            };
            let then = match &*rest {
                Rest::Goto(state) => Err(format!("→ {state}")),
                Rest::Zero => Err("⇒ 0".into()),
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
                        Err(format!("→ {}", self.program.labels[*label].name))
                    }
                    Node::Conditional(test, yes, no) => {
                        fork(self, steps, *test, value(*yes), value(*no));
                        continue;
                    }
                    _ => {
                        steps = self.after(steps, *expr, ["⇒ ", ""]);
                        Err(String::new())
                    }
                },
            };
            match then {
                Ok(rest) => ways.push((steps, rest)),
                Err(end) => self.transition(steps, end),
            }
        }
    }

    fn transition(&mut self, mut steps: Steps, end: String) {
        steps.texts.push(end);
        let calls = if steps.calls.is_empty() {
            String::new()
        } else {
            format!("    (calls {})", steps.calls.join(", "))
        };
        let line = steps.texts.join(" ").replace(", →", " →").replace(", ⇒", " ⇒");
        self.text += &format!("    {}{calls}\n", line.trim_end());
    }

    /// Adds a step, which is the expression between two marks.
    fn after(&self, mut steps: Steps, expr: Expr, [before, after]: [&str; 2]) -> Steps {
        steps
            .texts
            .push(format!("{before}{}{after}", self.program.text(expr, ASSIGNMENT, LONGEST_TEXT)));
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
            steps.calls.extend(
                callee.filter(|callee| {
                    steps.calls.len() < MOST_STEPS && !steps.calls.contains(callee)
                }),
            );
            pending.extend(self.program.nodes[expr].children().into_iter().rev());
        }
        steps
    }

    /// The way into a path, which becomes a state when it is first met.
    fn path(&mut self, path: Expr, elements: &[Element], then: Rc<Rest>) -> Rc<Rest> {
        let (count, is_new) = (self.paths.len(), !self.paths.contains_key(&path));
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
            self.states.push_back((name, round));
        }
        again
    }
}

fn effects(parts: &[Expr], then: Rc<Rest>) -> Rc<Rest> {
    parts.iter().rfold(then, |rest, &part| Rc::new(Rest::Effect(part, rest)))
}
