//! One attempt at a residual program. The sides of dynamic tests are taken depth first, so that a
//! state that grows is soon seen to.

use index_vec::IndexVec;
use quartet_fcl::chart::Chart;
use quartet_fcl::{Application, Expr, Jump, Label, Node, Operator, Variable};
use quartet_source::nesting::deeper;

use super::points::{Point, Points, fits};
use super::{Blur, Lessons, Setback, blame};
use crate::fold::Folded;
use crate::graph::{Block, Exit, Graph, Operand, Rule, Value};
use crate::terms::{Shape, Term, Terms};
use crate::tuning::{LARGEST_STATIC, MOST_COPIES, MOST_OPEN_PARTS, RESIDUAL, STEPS};

/// Where the work goes on.
struct Thread {
    label: Label,
    block: Block,
    /// The point that it last passed.
    point: Option<Point>,
}

struct Run<'a> {
    chart: &'a Chart<'a>,
    lessons: &'a mut Lessons,
    graph: Graph,
    points: Points,
    store: IndexVec<Variable, Term>,
    /// The residual block that is being written.
    block: Block,
    /// Each with its live variables' values.
    waiting: Vec<(Thread, Vec<Term>)>,
    largest: usize,
    used: usize,
    /// The steps of earlier runs.
    steps_before: usize,
}

/// The residual program's path has ended in a failure.
struct Failed;

/// With the outcome comes the fuel that was used.
pub fn run(
    chart: &Chart,
    lessons: &mut Lessons,
    given: &[(Variable, Term)],
    fuel: usize,
) -> (Result<Graph, Setback>, usize) {
    let program = chart.program;
    let mut graph = Graph::default();
    let block = graph.block(program.entry);
    let store = index_vec::index_vec![lessons.terms.integer(0); program.variables.len()];
    let largest =
        LARGEST_STATIC + 2 * given.iter().map(|&(_, term)| lessons.terms[term].size).sum::<usize>();
    let mut run = Run {
        steps_before: lessons.terms.steps(),
        chart,
        lessons,
        graph,
        points: Points::default(),
        store,
        block,
        waiting: Vec::new(),
        largest,
        used: 0,
    };
    for variable in program.variables.indices().take(program.parameters) {
        run.store[variable] = match given.iter().find(|&&(own, _)| own == variable) {
            Some(&(_, term)) => term,
            None => run.lessons.terms.add(Shape::Unknown(run.graph.parameter(block, variable))),
        };
    }
    for &variable in &chart.live[program.entry] {
        run.assign(variable, run.store[variable]);
    }
    run.wait(Thread { label: program.entry, block, point: None });
    let outcome = run.follow_all(fuel);
    let used = run.fuel_used();
    (outcome.map(|()| run.graph), used)
}

fn name_by_key(graph: &mut Graph, terms: &Terms, (key, value): (Term, Term)) {
    if let (Shape::Symbol(key), &Shape::Unknown(value)) = (&terms[key].shape, &terms[value].shape) {
        graph.keys.entry(value).or_insert_with(|| key.clone());
    }
}

impl Run<'_> {
    fn fuel_used(&self) -> usize {
        self.used.max((self.lessons.terms.steps() - self.steps_before) / STEPS)
    }

    fn wait(&mut self, thread: Thread) {
        let values =
            self.chart.live[thread.label].iter().map(|&variable| self.store[variable]).collect();
        self.waiting.push((thread, values));
    }

    fn follow_all(&mut self, fuel: usize) -> Result<(), Setback> {
        while let Some((thread, values)) = self.waiting.pop() {
            for (&variable, value) in self.chart.live[thread.label].iter().zip(values) {
                self.store[variable] = value;
            }
            self.follow(thread, fuel)?;
        }
        Ok(())
    }

    /// Goes on until a return, a dynamic test, or a point that has been met before.
    fn follow(&mut self, thread: Thread, fuel: usize) -> Result<(), Setback> {
        let Thread { mut label, block, mut point } = thread;
        self.block = block;
        loop {
            self.used += 1;
            if self.fuel_used() > fuel {
                let blamed = blame::for_fuel(self.chart, self.lessons, &self.points);
                return Err(Setback::Exhausted(blamed, Blur::Numbers));
            } else if self.chart.is_join(label) {
                let Some(new) = self.join(label, point) else { return Ok(()) };
                point = Some(new);
            }
            let source = &self.chart.program.blocks[label];
            for (variable, expr) in &source.assignments {
                let Ok(term) = self.evaluate(expr) else { return Ok(()) };
                self.assign(*variable, term);
                let size = self.lessons.terms[self.store[*variable]].size;
                if size > self.largest && fuel < usize::MAX {
                    return Err(self.too_large(*variable, point));
                }
            }
            let last = source.jump.expr().map_or(Ok(Terms::EMPTY), |expr| self.evaluate(expr));
            let Ok(term) = last else { return Ok(()) };
            label = match (&source.jump, self.lessons.terms.truth(term)) {
                (&Jump::Goto(next), _) => next,
                (&Jump::If(_, yes, no), Some(holds)) => {
                    self.lessons.growth.note_test(&self.lessons.terms, &[term]);
                    if holds { yes } else { no }
                }
                (&Jump::If(_, yes, no), None) => return self.branch(term, [yes, no], point),
                (Jump::Return(_), _) => {
                    self.graph.blocks[self.block].exit = Exit::Return(self.lift(term));
                    return Ok(());
                }
            };
        }
    }

    fn too_large(&mut self, variable: Variable, point: Option<Point>) -> Setback {
        let terms = &mut self.lessons.terms;
        let value = self.store[variable];
        let least = self.largest / MOST_COPIES;
        let carriers =
            point.and_then(|point| blame::for_size(self.chart, terms, &self.points, point, least));
        let shape = terms.without_numbers(value);
        let blur =
            if terms[shape].size > terms[value].size / 2 { Blur::Items } else { Blur::Numbers };
        Setback::Exhausted(carriers.unwrap_or_else(|| vec![variable]), blur)
    }

    fn branch(&mut self, test: Term, to: [Label; 2], point: Option<Point>) -> Result<(), Setback> {
        self.used += RESIDUAL
            + point.map_or(Ok(0), |point| self.points.watch(self.chart, self.lessons, point))?;
        let sides = to.map(|label| self.graph.block(label));
        self.graph.blocks[self.block].exit = Exit::If(self.lift(test), sides);
        for (label, block) in to.into_iter().zip(sides).rev() {
            self.wait(Thread { label, block, point });
        }
        Ok(())
    }

    /// Jumps to the point for the present state. Returns that if it is new, and goes on in its block.
    fn join(&mut self, label: Label, parent: Option<Point>) -> Option<Point> {
        let live = &self.chart.live[label];
        let Lessons { terms, patterns, statics, blurred, .. } = &mut *self.lessons;
        let pattern_of = |variable: &Variable| {
            if statics.as_ref().is_some_and(|statics| !statics[label].contains(variable)) {
                return Terms::HOLE;
            }
            let pattern = terms.replace(self.store[*variable], &mut |_| Terms::HOLE);
            match blurred.get(variable) {
                None => pattern,
                Some(Blur::Numbers) => {
                    self.used += terms[pattern].size;
                    terms.without_numbers(pattern)
                }
                Some(Blur::Items) => terms.without_items(pattern),
            }
        };
        let mut state: Vec<Term> = live.iter().map(pattern_of).collect();
        let patterns = patterns.get(&label).map_or(&[][..], |patterns| patterns);
        while let Some(wider) =
            patterns.iter().find(|&own| *own != state && fits(terms, own, &state))
        {
            state.clone_from(wider);
        }
        let mut parts = Vec::new();
        for (&variable, &pattern) in live.iter().zip(&state) {
            terms.fits(pattern, self.store[variable], &mut parts);
        }
        self.used += 4 + (live.len() + patterns.len()) / 4 + parts.len();

        let arguments = parts.into_iter().map(|part| self.lift(part)).collect();
        let key = (label, state);
        let old = self.points.find(&key);
        let block = old.unwrap_or_else(|| self.graph.block(label));
        self.graph.blocks[std::mem::replace(&mut self.block, block)].exit =
            Exit::Goto(block, arguments);
        for (&variable, &pattern) in live.iter().zip(&key.1).filter(|_| old.is_none()) {
            let graph = &mut self.graph;
            self.store[variable] = self.lessons.terms.replace(pattern, &mut |terms| {
                terms.add(Shape::Unknown(graph.parameter(block, variable)))
            });
            let terms = &self.lessons.terms;
            let value = self.store[variable];
            if terms[value].open_parts > 1 {
                let entries = terms.items(value).0.into_iter().filter_map(|item| terms.pair(item));
                entries.for_each(|entry| name_by_key(graph, terms, entry));
            }
        }
        old.is_none().then(|| self.points.add(key, block, parent))
    }

    fn assign(&mut self, variable: Variable, mut term: Term) {
        let terms = &self.lessons.terms;
        let is_forced = self.lessons.forced.contains(&variable);
        if is_forced && !terms.is_unknown(term) || terms[term].open_parts > MOST_OPEN_PARTS {
            let operand = self.lift(term);
            term = self.emit(Rule::Copy, vec![operand]);
        }
        if let Shape::Unknown(value) = self.lessons.terms[term].shape {
            self.graph.names[value].get_or_insert(variable);
        }
        self.store[variable] = term;
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<Term, Failed> {
        self.used += expr.0.len() / 2;
        expr.fold(&mut Vec::new(), |node, operands| match node {
            Node::Constant(datum, _) => Ok(self.lessons.constant(datum)),
            Node::Variable(variable) => Ok(self.store[*variable]),
            Node::Apply(application) => self.apply(application, operands),
        })
    }

    fn apply(&mut self, application: &Application, operands: &[Term]) -> Result<Term, Failed> {
        use Operator::*;
        let operator = application.operator;
        let Lessons { terms, growth, statics, .. } = &mut *self.lessons;
        let is_known = operands.iter().all(|&operand| terms[operand].datum.is_some());
        let size = operands.iter().map(|&own| terms[own].size).fold(0, usize::saturating_add);
        let is_slow =
            operator.is_numeric() || matches!(operator, Append | Reverse | Length | Symbol);
        let is_too_slow = is_slow && size > 2 * self.largest;
        let may_fold = (is_known || statics.is_none() || operator == Fail) && !is_too_slow;
        self.used += if is_slow && may_fold { size / 4 } else { 0 };
        if is_known && matches!(operator, Equal | Unequal | Order(_) | Not | Lookup | IsMember) {
            growth.note_test(terms, operands);
        }
        if let (Update, &[key, value, _]) = (operator, operands) {
            name_by_key(&mut self.graph, terms, (key, value));
        }
        let folded = if may_fold { terms.fold(application, operands) } else { Folded::Not };
        if let Folded::To(term) = folded {
            return Ok(term);
        }
        let operands = operands.iter().map(|&operand| self.lift(operand)).collect();
        let result = self.emit(Rule::Apply(application.clone()), operands);
        if let Folded::Fails = folded {
            self.graph.blocks[self.block].exit = Exit::Return(self.lift(result));
            return Err(Failed);
        }
        Ok(result)
    }

    fn emit(&mut self, rule: Rule, operands: Vec<Operand>) -> Term {
        let value = self.step(rule, operands);
        self.lessons.terms.add(Shape::Unknown(value))
    }

    fn step(&mut self, rule: Rule, operands: Vec<Operand>) -> Value {
        self.used += RESIDUAL;
        self.graph.step(self.block, rule, operands)
    }

    /// The term as an operand of residual code, which builds whatever is known in part.
    fn lift(&mut self, term: Term) -> Operand {
        let terms = &self.lessons.terms;
        match (&terms[term].datum, &terms[term].shape) {
            (Some(datum), _) => {
                self.used = self.used.saturating_add(terms[term].size);
                return Operand::Constant(datum.clone());
            }
            (None, &Shape::Unknown(value)) => return Operand::Value(value),
            _ => {}
        }
        let (items, end) = terms.items(term);
        let (operator, parts) = match terms.pair(term) {
            Some((head, tail))
                if end != Terms::EMPTY || items.len() > 1 && terms[tail].datum.is_some() =>
            {
                (Operator::Cons, vec![head, tail])
            }
            _ => (Operator::List, items),
        };
        let operands: Vec<_> = parts.into_iter().map(|part| deeper(|| self.lift(part))).collect();
        Operand::Value(self.step(Rule::Apply(Application::new(operator, operands.len())), operands))
    }
}
