//! A run as tables of streams over time: first the outermost block's, then one for each time that
//! a nested block was computed.
//!
//! A table shows what the reference engine demanded. `·` is an element that nothing needed, and `⊥`
//! one that was being computed when the run failed.

use std::fmt::Write;

use quartet_language::{Sink, Trace};
use quartet_source::{Diagnostic, Severity, Span};
use quartet_streams::program::Program;
use quartet_streams::table::Table;
use quartet_streams::tuning::MOST_IDLE_STEPS;
use quartet_values::{Input, Stop};

use crate::reference::{Activation, Context, Element, Engine, Step};

/// Traces a run, up to `most_rows` rows in all.
pub fn trace(program: &Program, input: Input, max_memory: usize, most_rows: usize) -> Trace {
    let mut engine = Engine::new(program, input, max_memory);
    let mut tables = Vec::new();
    let mut nested_rows = 0;
    let outcome = loop {
        match engine.step() {
            Ok(Step::Finished(output)) => break Ok(Some(output)),
            Ok(Step::Iterated(Context { activation: 0, time })) if time >= most_rows => {
                break Ok(None);
            }
            Ok(Step::Left(activation)) if nested_rows <= most_rows => {
                nested_rows += tables.push_mut(table(&engine, &activation, most_rows, "·")).times;
            }
            Ok(_) => {}
            Err(stop) => break Err(stop),
        }
    };
    let underway = if outcome.is_err() { "⊥" } else { "·" };
    let open = engine.activations.iter().take(most_rows.saturating_add(1));
    let mut open = open.map(|activation| table(&engine, activation, most_rows, underway));
    let tables = open.next().into_iter().chain(tables).chain(open);

    let mut trace = Trace { text: String::new(), cut: None, stop: None };
    let mut is_cut = outcome == Ok(None);
    let mut room = most_rows;
    for table in tables {
        is_cut |= table.times > room;
        if room == 0 {
            break;
        }
        table.write(&mut trace.text, room);
        room = room.saturating_sub(table.times);
    }
    match outcome {
        Ok(Some(output)) if !is_cut => _ = writeln!(trace.text, "\noutput = {output}"),
        Ok(_) => {}
        Err(stop) => trace.stop = Some(stop),
    }
    let note =
        || Diagnostic::new(Severity::Note, format!("the trace stops after {most_rows} rows"));
    trace.cut = is_cut.then(|| note().help("`--take N` gives N rows"));
    trace
}

/// A run as its elements, in the order in which they become known. One that is stuck ends as if out of memory.
pub fn steps(
    program: &Program,
    input: Input,
    max_memory: usize,
    observer: Sink,
) -> Result<(), Stop> {
    let mut engine = Engine::new(program, input, max_memory);
    let mut left = MOST_IDLE_STEPS;
    while left > 0 {
        left -= 1;
        if let Some((stream, at, value)) = engine.newest() {
            let inner = &engine.activations[at.activation];
            let mut text = format!("{}({}) = {value}", program.name(stream), at.time);
            if let Some(outer) = inner.outer {
                _ = write!(text, "    in {}({})", program.block_name(inner.block), outer.time);
            }
            observer(&text, program.definition_span(stream))?;
            left = MOST_IDLE_STEPS;
        }
        if let Step::Finished(output) = engine.step()? {
            return observer(&format!("output = {output}"), Span::default());
        }
    }
    Err(Stop::OutOfMemory)
}

fn table(engine: &Engine, activation: &Activation, most_rows: usize, underway: &str) -> Table {
    let program = engine.program;
    let reads = activation.elements.contains_key(&Program::INPUT).then_some(Program::INPUT);
    let streams: Vec<_> =
        reads.into_iter().chain(program.blocks[activation.block].streams.iter().copied()).collect();
    let times = activation.elements.values().map(Vec::len).max().unwrap_or(0);
    let heading = std::iter::once("t").chain(streams.iter().map(|&stream| program.name(stream)));
    let mut rows = vec![heading.map(str::to_owned).collect()];
    for time in 0..times.min(most_rows) {
        let cells = streams.iter().map(|stream| {
            match activation.elements.get(stream).and_then(|all| all.get(time)) {
                Some(Element::Known(value)) => value.to_string(),
                Some(Element::Underway) => underway.to_owned(),
                _ => "·".to_owned(),
            }
        });
        rows.push(std::iter::once(time.to_string()).chain(cells).collect());
    }
    let outward = std::iter::successors(Some(activation), |inner| {
        Some(&engine.activations[inner.outer?.activation])
    });
    let places = outward.filter_map(|inner| {
        Some(format!("{} at t = {}", program.block_name(inner.block), inner.outer?.time))
    });
    let title = activation.outer.map(|_| places.collect::<Vec<_>>().join(", in "));
    Table { title, rows, times }
}
