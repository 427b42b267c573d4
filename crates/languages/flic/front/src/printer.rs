//! Prints a lazy value as far as it has been evaluated, and says what to evaluate next.
//!
//! It keeps only what it has still to print, so an endless list takes no room, and it does not
//! recurse.

use std::borrow::Cow;

use quartet_values::graph::{Graph, View};
use quartet_values::{Host, Problem, Stop, float};

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Whether to print a list of characters as bare text. `None` decides by its first element.
    pub as_text: Option<bool>,
    /// How many elements of the outermost list to print.
    pub take: Option<usize>,
}

/// What to do with a node, once it is evaluated. A count is of the elements that may still come.
#[derive(Clone, Copy)]
enum Task {
    Whole,
    /// The first element of the outermost list decides its form.
    First,
    Value,
    /// The tail of a list that is written as a value.
    Rest(usize),
    Text(usize),
    Character,
}

enum Step<N> {
    Node(Task, N),
    Write(&'static str),
}

pub struct Printer<N> {
    style: Style,
    /// The last is the next.
    steps: Vec<Step<N>>,
    /// A value that is its own first field would need steps without end.
    most_steps: usize,
    /// Whether the caller writes a text that has no limit. It is given the first cell, evaluated.
    pub hands_over_text: bool,
}

const ALL: usize = usize::MAX;

impl<N: Clone> Printer<N> {
    pub fn new(style: Style, max_memory: usize) -> Printer<N> {
        let most_steps = max_memory / size_of::<Step<N>>();
        Printer { style, steps: Vec::new(), most_steps, hands_over_text: false }
    }

    pub fn start(&mut self, node: N) {
        self.steps.push(Step::Node(Task::Whole, node));
    }

    /// What it keeps alive.
    pub fn nodes_mut(&mut self) -> impl Iterator<Item = &mut N> {
        self.steps
            .iter_mut()
            .filter_map(|step| if let Step::Node(_, node) = step { Some(node) } else { None })
    }

    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    /// Prints until it needs a node evaluated, and returns that. A failure is at `place`.
    #[inline]
    pub fn resume(
        &mut self,
        graph: &impl Graph<Node = N>,
        host: &mut dyn Host,
        place: u64,
    ) -> Result<Option<N>, Stop> {
        while let Some(step) = self.steps.pop() {
            let (task, mut node) = match step {
                Step::Node(task, node) => (task, node),
                Step::Write(_) if self.steps.len() > self.most_steps => {
                    return Err(Stop::OutOfMemory);
                }
                Step::Write(text) => {
                    host.write(text)?;
                    continue;
                }
            };
            let view = graph.view(&mut node);
            let field = |index| graph.field(&node, index);
            match (task, &view) {
                (_, View::Suspended) => {
                    self.steps.push(Step::Node(task, node.clone()));
                    return Ok(Some(node));
                }
                (Task::Character, _) => {
                    let character = view.character().ok_or_else(|| Problem::NotText.at(place))?;
                    host.write(character.encode_utf8(&mut [0; 4]))?;
                }
                (Task::Text(ALL), _) if view.is_cons() && self.hands_over_text => {
                    return Ok(Some(node));
                }
                (Task::Text(left), _) if view.is_cons() => {
                    let rest = (left > 1).then(|| Step::Node(Task::Text(left - 1), field(1)));
                    self.steps.extend(rest);
                    self.steps.push(Step::Node(Task::Character, field(0)));
                }
                (Task::Text(_), _) if view.is_nil() => {}
                (Task::Text(_), _) => return Err(Problem::NotText.at(place)),
                (Task::Whole, _) => self.whole(&view, node.clone(), field),
                (Task::First, _) => self.first(&view),
                (Task::Rest(left), _) if view.is_cons() => self.element(", ", left, field),
                (Task::Rest(_), View::Structure { tag: 0, is_enum: false, fields: 0 }) => {
                    host.write("]")?
                }
                (Task::Rest(_), _) => {
                    let tail = Step::Node(Task::Value, node);
                    self.steps.extend([Step::Write("]"), tail, Step::Write(" | ")])
                }
                (Task::Value, _) if view.is_cons() => self.element("[", ALL, field),
                (Task::Value, _) => host.write(&self.value(view, field))?,
            }
        }
        Ok(None)
    }

    fn whole(&mut self, view: &View, node: N, field: impl Fn(usize) -> N) {
        let left = self.style.take.unwrap_or(ALL);
        match (self.style.as_text, left) {
            (Some(true), 0) => {}
            (Some(true), _) => self.steps.push(Step::Node(Task::Text(left), node)),
            (_, 0) => {
                self.steps.extend((view.is_cons() || view.is_nil()).then_some(Step::Write("[]\n")))
            }
            (None, _) if view.is_cons() => {
                self.steps.push(Step::Node(Task::Whole, node));
                self.steps.push(Step::Node(Task::First, field(0)));
            }
            _ if view.is_cons() => {
                self.steps.push(Step::Write("\n"));
                self.element("[", left, field)
            }
            _ => self.steps.extend([Step::Write("\n"), Step::Node(Task::Value, node)]),
        }
    }

    fn first(&mut self, view: &View) {
        self.style.as_text = Some(matches!(view, View::Structure { tag: 9.., is_enum: true, .. }));
    }

    fn element(&mut self, before: &'static str, left: usize, field: impl Fn(usize) -> N) {
        let rest =
            if left > 1 { Step::Node(Task::Rest(left - 1), field(1)) } else { Step::Write("]") };
        self.steps.extend([rest, Step::Node(Task::Value, field(0)), Step::Write(before)]);
    }

    /// The start of a value that is not a list. Its fields follow as steps.
    fn value(&mut self, view: View, field: impl Fn(usize) -> N) -> Cow<'static, str> {
        match view {
            View::Integer(number) => number.to_string().into(),
            View::Float(number) => float::text(number).into(),
            View::Structure { tag, is_enum: true, .. } => enumeration(tag).into(),
            View::Structure { tag: 0, fields: 0, .. } => "[]".into(),
            View::Structure { tag, fields: 0, .. } => format!("<{tag}>").into(),
            View::Structure { tag, fields, .. } => {
                let is_tuple = tag == 0 && fields > 1;
                self.steps.push(Step::Write(if is_tuple { ")" } else { ">" }));
                for index in (0..fields).rev() {
                    self.steps.push(Step::Node(Task::Value, field(index)));
                    self.steps.extend((index > 0).then_some(Step::Write(", ")));
                }
                if is_tuple { "(".into() } else { format!("<{tag} | ").into() }
            }
            View::Function | View::Suspended => "<function>".into(),
        }
    }
}

/// A truth value, a character, or else the bare tag.
pub fn enumeration(tag: u32) -> String {
    match (tag, char::from_u32(tag)) {
        (0, _) => "FALSE".into(),
        (1, _) => "TRUE".into(),
        (_, Some(character @ '\'')) => format!("'#{character}'"),
        (_, Some(character)) => format!("'{}'", escaped(character)),
        (_, None) => format!("<{tag}>"),
    }
}

/// A text as a string of FLIC.
pub fn string_literal(text: &str) -> String {
    let each = text.chars().map(|character| match character {
        ' ' => " ".into(),
        '"' => "#\"".into(),
        _ => escaped(character),
    });
    format!("\"{}\"", each.collect::<String>())
}

/// A character as FLIC writes it, where it is not a quote.
pub fn escaped(character: char) -> String {
    match character {
        '\n' => "#n".into(),
        '\t' => "#t".into(),
        '\u{C}' => "#f".into(),
        '\u{7F}' => "#d".into(),
        ' ' => "#s".into(),
        '#' => "##".into(),
        _ if character.is_control() => format!("#x{:02X}", u32::from(character)),
        _ => character.into(),
    }
}
