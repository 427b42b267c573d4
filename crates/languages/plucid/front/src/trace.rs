//! A run as tables of streams over time: first the program's, then one for each call and for each time
//! that a clause was started.
//!
//! A table shows what the reference engine demanded. `·` is an element that nothing needed, and `⊥`
//! one that was being computed when the run failed.

use std::collections::BTreeMap;

use quartet_language::{Sink, Trace};
use quartet_source::{Diagnostic, Severity, Source};
use quartet_streams::table::Table;
use quartet_streams::tuning::MOST_IDLE_STEPS;
use quartet_streams_data::{Data, Ports};
use quartet_values::{Datum, Host, IBig, Stop};
use rustc_hash::FxHashMap;

use crate::reference::{Context, Engine, Origin};
use crate::resolve::{Frame, Program};
use crate::tree::{Def, Kind, Term};

/// The most tables, and the most rows in each, unless more elements than that are asked for.
const MOST_TABLES: usize = 20;
const MOST_ROWS: usize = 50;

/// The elements that were demanded of a stream. `None` is one that was not finished.
type Column<'a> = BTreeMap<IBig, Option<&'a Datum>>;

/// Traces a run, up to `most` elements of its output.
pub fn trace(
    program: &Program,
    source: &Source,
    ports: &mut Ports,
    host: &mut dyn Host,
    max_memory: usize,
    most: usize,
) -> Trace {
    let mut engine = Engine::new(program, ports, host, max_memory);
    engine.kept = most.max(MOST_TABLES);
    let mut output = Vec::new();
    let outcome = run(&mut engine, &mut output, most);
    let mut is_cut = outcome == Ok(false) || engine.activations.len() > engine.kept;
    let mut trace = Trace { text: String::new(), cut: None, stop: outcome.err() };
    let underway = if trace.stop.is_some() { "⊥" } else { "·" };
    let most_rows = most.max(MOST_ROWS);
    let shown = &engine.activations[..engine.activations.len().min(engine.kept)];
    let mut demanded: FxHashMap<(usize, Term), Column> = FxHashMap::default();
    for (number, activation) in shown.iter().enumerate() {
        for ((term, time), element) in &activation.elements {
            demanded.entry((number, *term)).or_default().insert(time.clone(), element.as_ref());
        }
    }
    for number in 0..shown.len() {
        let mut columns = columns(program, &engine, &demanded, number);
        if number == 0 {
            columns.push(("output".to_owned(), in_order(&output)));
        }
        let table = table(title(program, source, &engine, number), &columns, most_rows, underway);
        is_cut |= table.times > most_rows;
        table.write(&mut trace.text, most_rows);
    }
    let note = || Diagnostic::new(Severity::Note, "the trace shows only the first part of the run");
    trace.cut = is_cut.then(|| note().help("`--take N` follows N elements of the output"));
    trace
}

/// A run as the elements of its variables, its inputs and its output, in the order in which they become known.
/// One that is stuck ends as if out of memory.
pub fn steps(
    program: &Program,
    ports: &mut Ports,
    host: &mut dyn Host,
    max_memory: usize,
    observer: Sink,
) -> Result<(), Stop> {
    let defs = &program.tree.defs;
    let named = defs.iter().filter_map(|def| match def.kind {
        Kind::Variable(term) | Kind::Current(term) => Some((term, def)),
        _ => None,
    });
    let named: FxHashMap<_, _> = named.collect();
    let mut shown = vec![0; program.inputs.len()];
    let mut engine = Engine::new(program, ports, host, max_memory);
    let mut time = 0;
    let mut left = MOST_IDLE_STEPS;
    engine.start(time);
    while left > 0 {
        left -= 1;
        if let Some((term, time, element)) = engine.newest()
            && let Some(def) = named.get(&term)
        {
            observer(&format!("{}({time}) = {}", def.name, element.brief()), def.span)?;
            left = MOST_IDLE_STEPS;
        }
        let output = engine.step()?;
        for ((elements, shown), &def) in engine.inputs.iter().zip(&mut shown).zip(&program.inputs) {
            let def = &defs[def];
            for (time, element) in elements.iter().enumerate().skip(*shown) {
                observer(&format!("{}({time}) = {}", def.name, element.brief()), def.span)?;
            }
            *shown = elements.len();
        }
        if let Some(element) = output {
            observer(&format!("output({time}) = {}", element.brief()), Default::default())?;
            if matches!(element, Datum::End) {
                return Ok(());
            }
            time += 1;
            engine.start(time);
        }
    }
    Err(Stop::OutOfMemory)
}

/// Returns whether the output has ended.
fn run(engine: &mut Engine, output: &mut Vec<Datum>, most: usize) -> Result<bool, Stop> {
    while output.len() < most {
        engine.start(output.len() as u64);
        let outcome = (0..MOST_IDLE_STEPS).find_map(|_| engine.step().transpose());
        let Some(element) = outcome.transpose()? else { break };
        if matches!(output.push_mut(element), Datum::End) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn in_order(elements: &[Datum]) -> Column<'_> {
    elements.iter().enumerate().map(|(time, element)| (time.into(), Some(element))).collect()
}

/// The inputs and the parameters, then the variables, then the function's result.
fn columns<'a>(
    program: &Program,
    engine: &'a Engine,
    demanded: &FxHashMap<(usize, Term), Column<'a>>,
    activation: usize,
) -> Vec<(String, Column<'a>)> {
    let defs = &program.tree.defs;
    let frame = engine.activations[activation].frame;
    let of_term = |activation: usize, term: Term| {
        demanded.get(&(activation, term)).cloned().unwrap_or_default()
    };
    let mut own: Vec<Def> = defs.indices().filter(|&def| program.homes[def] == frame).collect();
    own.sort_by_key(|&def| (matches!(defs[def].kind, Kind::Variable(_)), defs[def].span));
    let start = Context { activation, time: IBig::ZERO };
    let column = |def: Def| match (&defs[def].kind, engine.meaning(def, &start)) {
        (&Kind::Input(input), _) => Some(in_order(&engine.inputs[input])),
        (Kind::Current(_), Some((term, at))) => {
            let frozen =
                demanded.get(&(at.activation, term)).and_then(|column| column.get(&at.time));
            Some(frozen.map(|element| (IBig::ZERO, *element)).into_iter().collect())
        }
        (_, meaning) => meaning.map(|(term, at)| of_term(at.activation, term)),
    };
    let mut columns: Vec<_> =
        own.into_iter().filter_map(|def| Some((defs[def].name.clone(), column(def)?))).collect();
    if let Frame::Function(function) = frame
        && let Kind::Function { body, .. } = defs[function].kind
    {
        columns.push((defs[function].name.clone(), of_term(activation, body)));
    }
    columns
}

fn table(
    title: Option<String>,
    columns: &[(String, Column)],
    most_rows: usize,
    underway: &str,
) -> Table {
    let mut times: Vec<&IBig> = columns.iter().flat_map(|(_, column)| column.keys()).collect();
    times.sort();
    times.dedup();
    let names = columns.iter().map(|(name, _)| name.clone());
    let heading = std::iter::once("t".to_owned()).chain(names).collect();
    let row = |time: &&IBig| {
        let cells = columns.iter().map(|(_, column)| match column.get(time) {
            Some(Some(element)) => element.brief(),
            Some(None) => underway.to_owned(),
            None => "·".to_owned(),
        });
        std::iter::once(time.to_string()).chain(cells).collect()
    };
    let rows = std::iter::once(heading).chain(times.iter().take(most_rows).map(row)).collect();
    Table { title, rows, times: times.len() }
}

fn title(program: &Program, source: &Source, engine: &Engine, number: usize) -> Option<String> {
    let line = |term: &Term| source.position(program.tree.spans[*term].range().start).line;
    let (what, outer) = match &engine.activations[number].origin {
        Origin::Program => return None,
        Origin::Call(call, caller) => {
            let name = &program.tree.defs[program.meanings[call]].name;
            (format!("{name}, called on line {}", line(call)), *caller)
        }
        Origin::Clause(clause, at) => {
            (format!("the clause on line {}, at t = {}", line(clause), at.time), at.activation)
        }
    };
    let within = if outer == 0 { String::new() } else { format!(" of #{outer}") };
    Some(format!("#{number}: {what}{within}"))
}
