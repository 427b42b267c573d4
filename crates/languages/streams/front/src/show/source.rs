//! The simplified program (§2.3), its dependency graphs (§2.6) and its goal graphs (§5).

use std::fmt::Write;

use index_vec::{IndexVec, index_vec};
use quartet_source::nesting::deeper;
use rustc_hash::FxHashSet;

use super::aligned;
use crate::graph::{Arc, Graph, nearest_goals};
use crate::program::{Block, Definition, Program, Stream};

/// Blocks nested deeper than this are not indented further.
const DEEPEST_INDENT: usize = 20;

/// It reads back as a program with the same meaning.
pub fn simplified(program: &Program) -> String {
    let mut text = String::new();
    write_block(&mut text, program, Program::OUTERMOST, 0);
    text + "\n"
}

fn write_block(text: &mut String, program: &Program, block: Block, depth: usize) {
    let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
    let data = &program.blocks[block];
    _ = write!(text, "compute {}", program.block_name(block));
    if !data.using.is_empty() {
        _ = write!(text, " using {}", names(program, &data.using));
    }
    text.push_str(" where\n");
    for &stream in &data.streams {
        _ = write!(text, "{indent}  ");
        match program.streams[stream].definition {
            Definition::Expr(expr) => {
                _ = write!(text, "{} = {}", program.name(stream), program.text(expr))
            }
            Definition::Block(inner) => deeper(|| write_block(text, program, inner, depth + 1)),
            Definition::Input => {}
        }
        text.push_str(";\n");
    }
    _ = write!(text, "{indent}end");
}

fn names(program: &Program, streams: &[Stream]) -> String {
    streams.iter().map(|&stream| program.name(stream)).collect::<Vec<_>>().join(", ")
}

fn per_block(program: &Program, mut rows: impl FnMut(Block) -> Vec<Vec<String>>) -> String {
    let table = |block| format!("block {}\n{}", program.block_name(block), aligned(&rows(block)));
    program.blocks.indices().map(table).collect::<Vec<_>>().join("\n")
}

/// Each node with its definition, and its arcs with their labels.
pub fn dependency_graphs(program: &Program) -> String {
    let graph = Graph::new(program);
    let names = graph.names(program);
    let mut nodes_of = index_vec![Vec::new(); program.streams.len()];
    graph.nodes.iter().enumerate().for_each(|(node, data)| nodes_of[data.owner].push(node));
    per_block(program, |block| {
        let nodes = program.blocks[block].streams.iter().flat_map(|&stream| &nodes_of[stream]);
        let rows = nodes.map(|&node| {
            let text = |arc: &Arc| format!("{} ({})", names[arc.to], arc.label);
            let arcs: Vec<String> = graph.arcs[node].iter().map(text).collect();
            let arcs =
                if arcs.is_empty() { String::new() } else { format!("→ {}", arcs.join(", ")) };
            vec![format!("{} = {}", names[node], graph.definition(program, &names, node)), arcs]
        });
        rows.collect()
    })
}

/// Each goal with the goals that it has a path to.
pub fn goal_graphs(program: &Program) -> String {
    let goals_of = |stream: Stream| {
        let is_result = program.blocks[program.streams[stream].block].result == stream;
        (program.is_goal(stream) || is_result).then(|| nearest_goals(program, stream))
    };
    let nearest: IndexVec<Stream, _> = program.streams.indices().map(goals_of).collect();
    let reached_from = |stream: Stream| {
        let mut reached = FxHashSet::default();
        let mut pending = vec![stream];
        while let Some(goal) = pending.pop() {
            pending.extend(nearest[goal].iter().flatten().filter(|&&next| reached.insert(next)));
        }
        reached
    };
    per_block(program, |block| {
        let data = &program.blocks[block];
        let used = reached_from(data.result);
        let mut rows = Vec::new();
        for &stream in data.streams.iter().filter(|&&stream| nearest[stream].is_some()) {
            let mut reached: Vec<Stream> = reached_from(stream).into_iter().collect();
            reached.sort();
            let edges = match reached[..] {
                [] if program.is_goal(stream) => "(a simple goal)".to_owned(),
                [] => "(needs no goal)".to_owned(),
                _ => format!("→ {}", names(program, &reached)),
            };
            let is_unused = stream != data.result && !used.contains(&stream);
            let remark = if is_unused { "(not reached from result)" } else { "" };
            rows.push(vec![program.name(stream).to_owned(), edges, remark.to_owned()]);
        }
        rows
    })
}
