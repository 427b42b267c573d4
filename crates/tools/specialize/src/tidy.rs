//! Makes a residual program one that a person might have written.

use index_vec::{IndexVec, index_vec};
use quartet_fcl::article::{Article, Names};
use quartet_fcl::chart::{Chart, reverse_postorder};
use quartet_fcl::{Jump, Label, Node, Program, Variable};
use rustc_hash::FxHashMap;

use crate::tuning::{MERGING_BUDGET, TIDYING_ROUNDS};

pub fn tidy(mut program: Program) -> Program {
    let size = |program: &Program| {
        program.blocks.iter().map(|block| 1 + block.exprs().count()).sum::<usize>()
    };
    for _ in 0..TIDYING_ROUNDS {
        let before = size(&program);
        for pass in [skip_empty_blocks, merge_equal_blocks, join_chains, drop_dead_code] {
            pass(&mut program);
            put_in_order(&mut program);
        }
        if size(&program) == before {
            break;
        }
    }
    let mut names = Names::default();
    program.blocks.iter_mut().for_each(|block| block.name = names.fresh(&block.name));
    drop_unused_variables(&mut program);
    program
}

fn redirect(program: &mut Program, to: impl Fn(Label) -> Label) {
    for jump in program.blocks.iter_mut().map(|block| &mut block.jump) {
        match jump {
            Jump::Goto(next) => *next = to(*next),
            Jump::If(_, yes, no) if to(*yes) == to(*no) => *jump = Jump::Goto(to(*yes)),
            Jump::If(_, yes, no) => (*yes, *no) = (to(*yes), to(*no)),
            Jump::Return(_) => {}
        }
    }
    program.entry = to(program.entry);
}

/// Drops the blocks that cannot be reached too.
fn put_in_order(program: &mut Program) {
    let order = reverse_postorder(program);
    let mut places = index_vec![program.entry; program.blocks.len()];
    order.iter().enumerate().for_each(|(place, &label)| places[label] = Label::new(place));
    let mut old: IndexVec<Label, _> =
        std::mem::take(&mut program.blocks).into_iter().map(Some).collect();
    program.blocks = order.into_iter().filter_map(|label| old[label].take()).collect();
    redirect(program, |label| places[label]);
}

fn skip_empty_blocks(program: &mut Program) {
    let mut ends: IndexVec<Label, Option<Label>> = index_vec![None; program.blocks.len()];
    for mut label in program.blocks.indices() {
        let mut path = Vec::new();
        while ends[label].is_none() {
            ends[label] = Some(*path.push_mut(label));
            let block = &program.blocks[label];
            if let ([], &Jump::Goto(next)) = (&block.assignments[..], &block.jump) {
                label = next;
            }
        }
        let end = ends[label];
        path.into_iter().for_each(|passed| ends[passed] = end);
    }
    redirect(program, |label| ends[label].unwrap_or(label));
}

/// Two blocks are equal if they read the same and lead to equal blocks, so equal loops are found too.
fn merge_equal_blocks(program: &mut Program) {
    fn classify<K: Eq + std::hash::Hash>(keys: impl Iterator<Item = K>) -> IndexVec<Label, Label> {
        let mut firsts = FxHashMap::default();
        let first = |(index, key)| *firsts.entry(key).or_insert(Label::new(index));
        keys.enumerate().map(first).collect()
    }
    let article = Article::new(program);
    let readings = classify(program.blocks.iter().map(|block| {
        let assigned: Vec<_> = block.assignments.iter().map(|(variable, _)| *variable).collect();
        let texts: Vec<_> = block.exprs().map(|expr| article.expr(expr)).collect();
        (assigned, texts, block.jump.targets().count())
    }));
    let refine = |classes: &IndexVec<Label, Label>| {
        classify(program.blocks.iter().zip(&readings).map(|(block, reading)| {
            (reading, block.jump.targets().map(|target| classes[target]).collect::<Vec<_>>())
        }))
    };
    let mut classes = readings.clone();
    let has_settled = (0..=MERGING_BUDGET / program.blocks.len()).any(|_| {
        let finer = refine(&classes);
        std::mem::replace(&mut classes, finer) == classes
    });
    if !has_settled {
        classes = refine(&program.blocks.indices().collect());
    }
    redirect(program, |label| classes[label]);
}

fn join_chains(program: &mut Program) {
    let mut entries = index_vec![0; program.blocks.len()];
    let targets = program.blocks.iter().flat_map(|block| block.jump.targets());
    targets.chain([program.entry]).for_each(|target| entries[target] += 1);
    for label in program.blocks.indices() {
        while let Jump::Goto(next) = program.blocks[label].jump
            && next != label
            && entries[next] == 1
        {
            let taken = &mut program.blocks[next];
            let assignments = std::mem::take(&mut taken.assignments);
            let jump = std::mem::replace(&mut taken.jump, Jump::Goto(next));
            program.blocks[label].assignments.extend(assignments);
            program.blocks[label].jump = jump;
        }
    }
}

fn drop_dead_code(program: &mut Program) {
    let chart = Chart::new(program);
    let lives: Vec<_> = program.blocks.indices().map(|label| chart.live_at_jump(label)).collect();
    for (block, mut live) in program.blocks.iter_mut().zip(lives) {
        block.assignments.reverse();
        block.assignments.retain(|(variable, expr)| {
            let is_needed = !matches!(expr.0[..], [Node::Variable(same)] if same == *variable)
                && live.remove(variable);
            live.extend(expr.variables().filter(|_| is_needed));
            is_needed
        });
        block.assignments.reverse();
    }
}

/// The rest are numbered in order of first appearance.
fn drop_unused_variables(program: &mut Program) {
    let old = std::mem::take(&mut program.variables);
    let mut numbers = FxHashMap::default();
    let mut number = |variable: Variable| {
        *numbers.entry(variable).or_insert_with(|| program.variables.push(old[variable].clone()))
    };
    old.indices().take(program.parameters).for_each(|parameter| _ = number(parameter));
    program.blocks.iter_mut().for_each(|block| block.rename(&mut number));
}
