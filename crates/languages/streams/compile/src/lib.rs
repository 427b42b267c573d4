//! Lowers either Lucid: loops and state machines to `flow`, and what runs on demand to `lazy`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod board;
mod branches;
mod demand;
mod intrinsics;
mod lower;
mod machines;
mod operators;
mod tuning;

use quartet_backend::{Lowered, Stage, Variant};
use quartet_language::InputKind;
use quartet_source::{Diagnostic, Severity};
use quartet_streams::net::Dialect;
use quartet_streams::tuning::MOST_ARGUMENTS;
use quartet_streams::{Compiled, show};
use quartet_streams_data::layout;
use quartet_streams_data::network::Network;
use quartet_values::{InputPlan, Value};

const _: () = assert!(MOST_ARGUMENTS <= quartet_lazy::MOST_PARAMS);

pub const OPERANDS: Stage = Stage::new("operands", "the operand lists");
pub const SORTED: Stage = Stage::new("sorted", "the sorted lists");
pub const SCHEDULE: Stage = Stage::new("schedule", "the schedules");
pub const OBJECT: Stage = Stage::new("object", "the object code, in ALGOL");

pub const MACHINES: Stage = Stage::new("machines", "the state machines");

pub fn lower(compiled: &Compiled) -> Lowered {
    let mut lowered = match compiled {
        Compiled::Loops(loops) => lower::program(loops).into(),
        Compiled::Machines(machines) => machines::lower(machines).into(),
        Compiled::OnDemand(program) => {
            let searches =
                program.searches.iter().map(|search| (&search.loops, search.arguments.len()));
            let mut module = lower::parts(searches);
            module.attachments.support = match program.net.dialect {
                Dialect::Hoffmann => InputPlan { readers: 1, pinned: 0 }.to_words(),
                Dialect::PLucid => {
                    let inputs = program.net.inputs();
                    let mut network = Network::of_inputs(inputs);
                    (0..inputs).for_each(|input| _ = network.add_reader(input));
                    network.to_words()
                }
            };
            let lazy = demand::translate(&program.net, &program.facts, &program.searches);
            Lowered { module, lazy: Some(lazy) }
        }
    };
    lowered.module.notation = notation;
    lowered
}

fn notation(value: Value) -> Option<String> {
    let error = layout::error_place(value).map(|_| "error".to_owned());
    error.or_else(|| layout::as_character(value).map(|only| format!("{only:?}")))
}

/// One of the four stages that loops go through, or that of state machines.
pub fn show(compiled: &Compiled, stage: &str) -> String {
    if let Compiled::Machines(machines) = compiled {
        return machines.text();
    }
    let show = match stage {
        "operands" => show::operand_lists,
        "sorted" => show::sorted_lists,
        "schedule" => show::schedules,
        _ => show::object_code,
    };
    compiled.loops().into_iter().map(show).collect::<Vec<_>>().join("\n")
}

pub fn missing_stages(compiled: &Compiled) -> Vec<(&'static str, Diagnostic)> {
    let no_machines = Diagnostic::error("the program has no stage `machines`")
        .help("`quartet check` says how it runs");
    let mut missing = match compiled {
        Compiled::Machines(_) => {
            let missing = |Stage { name, .. }| {
                let message =
                    format!("the program has no stage `{name}`, as all of it is state machines");
                (name, Diagnostic::error(message).help("`machines` shows those"))
            };
            return [OPERANDS, SORTED, SCHEDULE, OBJECT, Stage::LAZY, Stage::SIMPLE]
                .map(missing)
                .into();
        }
        Compiled::Loops(_) => {
            let missing = |Stage { name, .. }| {
                let message = format!("the program has no stage `{name}`, as all of it is loops");
                (name, Diagnostic::error(message).help("`object` shows those"))
            };
            [Stage::LAZY, Stage::SIMPLE].map(missing).into()
        }
        Compiled::OnDemand(program) if program.searches.is_empty() => {
            let why = Diagnostic { severity: Severity::Error, ..program.obstacle.clone() };
            [OPERANDS, SORTED, SCHEDULE, OBJECT].map(|stage| (stage.name, why.clone())).into()
        }
        Compiled::OnDemand(_) => Vec::new(),
    };
    missing.push((MACHINES.name, no_machines));
    missing
}

/// A loop may read input that is not needed after all, unless that could keep it waiting.
pub const VARIANTS: [InputKind; 3] =
    [InputKind::AtHand, InputKind::MayWait, InputKind::Interleaved];

pub fn variant(input: InputKind) -> Variant {
    Variant(VARIANTS.iter().position(|&own| own == input).unwrap_or(0))
}

pub fn input(variant: Variant) -> InputKind {
    VARIANTS[variant.0]
}
