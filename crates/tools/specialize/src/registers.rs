//! Makes a program of a residual graph: expressions of its steps, and variables of its values.
//!
//! ```text
//! v1 = x + 1         x := (x + 1) * 2;
//! v2 = v1 * 2        goto loop;
//! goto loop(v2)
//! ```
//!
//! A step that is used once, later in its own block, becomes a part of the expression that uses it. Values that
//! a `goto` passes to one another share a variable if they are never live together, and so do those that the
//! same variable held in the source.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use quartet_fcl::article::Names;
use quartet_fcl::{Block as Output, Expr, Jump, Label, Node, Program, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Block, Exit, Graph, Operand, Rule, Step, Value};
use crate::tuning::LARGEST_MOVED;
use crate::units;

/// Until they are renamed, the variables of expressions are values, by their numbers.
fn as_variable(value: Value) -> Variable {
    Variable::new(value.index())
}

fn read(variable: Variable) -> Expr {
    Expr(vec![Node::Variable(variable)])
}

pub fn allocate(source: &Program, graph: Graph) -> Program {
    let mut uses = index_vec![0; graph.names.len()];
    for block in &graph.blocks {
        let in_steps = block.steps.iter().flat_map(|step| &step.operands);
        in_steps.filter_map(Operand::value).for_each(|value| uses[value] += 1);
        // An argument is assigned in its turn, since a `goto` sets all its parameters at once.
        let weight = if matches!(block.exit, Exit::Goto(..)) { 2 } else { 1 };
        let in_exit = block.exit.operands().iter();
        in_exit.filter_map(Operand::value).for_each(|value| uses[value] += weight);
    }
    let blocks =
        graph.blocks.indices().map(|block| expressions(source, &graph, block, &uses)).collect();
    let mut classes = Classes::new(&graph, &blocks);
    for (parameter, argument) in graph.bindings() {
        if let Some(argument) = argument.value() {
            classes.unite([parameter, argument].map(as_variable));
        }
    }
    rename(source, &graph, blocks, classes)
}

fn expressions(
    source: &Program,
    graph: &Graph,
    block: Block,
    uses: &IndexVec<Value, usize>,
) -> Output {
    let data = &graph.blocks[block];
    let mut assignments: Vec<Option<(Variable, Expr)>> = Vec::new();
    let mut movable: FxHashMap<Value, usize> = FxHashMap::default();
    let expr = |operand: &Operand,
                assignments: &mut Vec<Option<(Variable, Expr)>>,
                movable: &FxHashMap<Value, usize>| match operand {
        Operand::Constant(datum) => Expr::constant(datum.clone()),
        Operand::Value(value) => {
            let moved = movable.get(value).and_then(|&place| assignments[place].take());
            moved.map_or_else(|| read(as_variable(*value)), |(_, expr)| expr)
        }
    };
    for Step { value, rule, operands } in &data.steps {
        let mut parts: Vec<Expr> =
            operands.iter().map(|operand| expr(operand, &mut assignments, &movable)).collect();
        let whole = match rule {
            Rule::Copy => parts.remove(0),
            Rule::Apply(application) => units::apply(application, parts),
        };
        if uses[*value] == 1 && (graph.names[*value].is_none() || whole.0.len() <= LARGEST_MOVED) {
            movable.insert(*value, assignments.len());
        }
        assignments.push(Some((as_variable(*value), whole)));
    }
    let label = |block: &Block| Label::new(block.index());
    let jump = match &data.exit {
        Exit::Gone => Jump::Goto(label(&block)),
        Exit::Goto(target, _) => Jump::Goto(label(target)),
        Exit::If(test, [yes, no]) => {
            Jump::If(expr(test, &mut assignments, &movable), label(yes), label(no))
        }
        Exit::Return(result) => Jump::Return(expr(result, &mut assignments, &movable)),
    };
    let Output { name, span, .. } = &source.blocks[data.origin];
    let assignments = assignments.into_iter().flatten().collect();
    Output { name: name.clone(), span: *span, assignments, jump }
}

/// Sets of values that can share a variable.
struct Classes {
    leaders: IndexVec<Variable, Variable>,
    /// For a leader, those of the classes with a value that is live where one of its own is defined, or the reverse.
    rivals: IndexVec<Variable, FxHashSet<Variable>>,
}

impl Classes {
    fn new(graph: &Graph, blocks: &IndexVec<Label, Output>) -> Classes {
        type Live = BTreeSet<Variable>;
        let mut live: IndexVec<Block, Live> = index_vec![Live::new(); blocks.len()];
        // Shows `define` each definition with what is live after it, and returns what is live on entry.
        let walk = |block: Block,
                    live: &IndexVec<Block, Live>,
                    define: &mut dyn FnMut(Variable, &Live)| {
            let data = &graph.blocks[block];
            let output = &blocks[block.index()];
            let mut now = Live::new();
            data.exit.targets().iter().for_each(|&target| now.extend(&live[target]));
            let passed = data.exit.operands().iter().filter_map(Operand::value);
            match output.jump.expr() {
                Some(expr) => now.extend(expr.variables()),
                None => now.extend(passed.map(as_variable)),
            }
            for (variable, expr) in output.assignments.iter().rev() {
                now.remove(variable);
                define(*variable, &now);
                now.extend(expr.variables());
            }
            now.extend(data.parameters.iter().copied().map(as_variable));
            for parameter in data.parameters.iter().copied().map(as_variable) {
                now.remove(&parameter);
                define(parameter, &now);
            }
            now
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for block in graph.blocks.indices().rev() {
                let now = walk(block, &live, &mut |_, _| {});
                has_changed |= now.len() > live[block].len();
                live[block] = now;
            }
        }
        let mut rivals = index_vec![FxHashSet::default(); graph.names.len()];
        for block in graph.blocks.indices() {
            walk(block, &live, &mut |defined, others| {
                rivals[defined].extend(others);
                others.iter().for_each(|&other| _ = rivals[other].insert(defined));
            });
        }
        Classes { leaders: rivals.indices().collect(), rivals }
    }

    fn leader(&mut self, mut value: Variable) -> Variable {
        while self.leaders[value] != value {
            let parent = self.leaders[value];
            self.leaders[value] = self.leaders[parent];
            value = parent;
        }
        value
    }

    /// Returns whether the two are then one class. The earlier leader stays.
    fn unite(&mut self, values: [Variable; 2]) -> bool {
        let [a, b] = values.map(|value| self.leader(value));
        let kept = a.min(b);
        let gone = a.max(b);
        if kept == gone || self.rivals[kept].contains(&gone) {
            return kept == gone;
        }
        self.leaders[gone] = kept;
        for rival in std::mem::take(&mut self.rivals[gone]) {
            self.rivals[rival].remove(&gone);
            self.rivals[rival].insert(kept);
            self.rivals[kept].insert(rival);
        }
        true
    }
}

fn rename(
    source: &Program,
    graph: &Graph,
    mut blocks: IndexVec<Label, Output>,
    mut classes: Classes,
) -> Program {
    let parameters =
        graph.blocks.iter().flat_map(|block| &block.parameters).copied().map(as_variable);
    let defined: Vec<Variable> = parameters
        .chain(blocks.iter().flat_map(|block| &block.assignments).map(|(variable, _)| *variable))
        .collect();
    let mut keys = FxHashMap::default();
    for (&value, key) in &graph.keys {
        keys.entry(classes.leader(as_variable(value))).or_insert(&**key);
    }
    let given = &graph.blocks[Graph::ENTRY].parameters;
    let name = |value: Variable| {
        let key = keys.get(&classes.leader(value)).copied();
        let own = graph.names[value.index()].map(|name| source.variables[name].as_str());
        (value, key.filter(|_| value.index() >= given.len()).or(own))
    };
    let order: Vec<(Variable, Option<&str>)> = defined.into_iter().map(name).collect();
    let mut namesakes = FxHashMap::<Option<&str>, Vec<Variable>>::default();
    for &(value, name) in &order {
        let leader = classes.leader(value);
        let earlier = namesakes.entry(name).or_default();
        if !earlier.iter().any(|&other| classes.unite([other, leader])) {
            earlier.push(leader);
        }
    }
    // A class is named after its first value, and a name's first class comes before any that needs a number.
    let mut names = Names::default();
    let mut variables = IndexVec::new();
    let mut new = FxHashMap::default();
    for (value, name) in order {
        new.entry(classes.leader(value))
            .or_insert_with(|| variables.push(names.fresh(name.unwrap_or("t"))));
    }
    let mut renamed = |value: Variable| new[&classes.leader(value)];
    let spare = variables.push(names.fresh("t"));
    for (block, data) in blocks.iter_mut().zip(&graph.blocks) {
        block.rename(&mut renamed);
        if let Exit::Goto(target, arguments) = &data.exit {
            let parameters = &graph.blocks[*target].parameters;
            let moves = parameters.iter().zip(arguments).map(|(&parameter, argument)| {
                let source = match argument {
                    Operand::Constant(datum) => Expr::constant(datum.clone()),
                    Operand::Value(value) => read(renamed(as_variable(*value))),
                };
                (renamed(as_variable(parameter)), source)
            });
            block.assignments.extend(in_turn(moves.collect(), spare));
        }
    }
    Program { variables, parameters: given.len(), entry: Label::new(0), blocks }
}

/// Assignments that do one after another what these would do at once.
fn in_turn(mut moves: Vec<(Variable, Expr)>, spare: Variable) -> Vec<(Variable, Expr)> {
    let reads = |expr: &Expr, variable: Variable| expr.variables().any(|read| read == variable);
    moves.retain(|(target, expr)| !reads(expr, *target));
    let mut done = Vec::new();
    while let Some(&(first, _)) = moves.first() {
        let is_read = |variable| moves.iter().any(|(_, expr)| reads(expr, variable));
        match moves.iter().position(|&(target, _)| !is_read(target)) {
            Some(free) => done.push(moves.remove(free)),
            None => {
                done.push((spare, read(first)));
                for (_, expr) in &mut moves {
                    expr.rename(&mut |read| if read == first { spare } else { read });
                }
            }
        }
    }
    done
}
