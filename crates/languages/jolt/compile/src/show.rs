//! The finite code, with what each value can be.

use std::fmt::Write;

use quartet_backend::Variant;
use quartet_jolt::arguments::Literal;
use quartet_jolt::print::quoted;
use quartet_jolt::program::Program;
use quartet_source::listing::spelling;

use crate::ir::{Code, End, Op, Procedure, Temp, Way};
use crate::storage;

const LONGEST_STRING: usize = 40;

pub fn procedures(program: &Program, variant: Variant) -> String {
    let (code, analysis) = crate::analyse(program, variant);
    let storage = storage::choose(&code, &analysis);
    let typed = |temps: &[Temp]| {
        list(temps.iter().map(|&temp| format!("t{}: {}", temp.index(), analysis.temps[temp])))
    };
    let all = code.procedures.iter().zip(&analysis.is_reached);
    let reached = all.filter(|(_, is_reached)| is_reached[Procedure::ENTRY]);
    let texts = reached.map(|(procedure, is_reached)| {
        let mut text = format!("procedure {}\n", procedure.name);
        for block in procedure.order().into_iter().filter(|&block| is_reached[block]) {
            let data = &procedure.blocks[block];
            _ = writeln!(text, "b{}({}):", block.index(), typed(&data.params));
            for inst in &data.insts {
                let has_result = !matches!(
                    inst.op,
                    Op::Store(_) | Op::Check | Op::Write | Op::Send | Op::Print | Op::Tick
                );
                let results = if has_result { typed(&inst.results) + " = " } else { String::new() };
                let tail = if inst.is_tail { "tail " } else { "" };
                let operands = match inst.op {
                    Op::New => spelling(storage.layout(analysis.temps[inst.result()])),
                    _ => names(&inst.args),
                };
                let line = format!("{results}{tail}{} {operands}", op(&code, &inst.op));
                _ = writeln!(text, "    {}", line.trim_end());
            }
            _ = writeln!(text, "    {}", end(&data.end));
        }
        text
    });
    texts.collect::<Vec<_>>().join("\n")
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn names(temps: &[Temp]) -> String {
    list(temps.iter().map(|temp| format!("t{}", temp.index())))
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Number(number) => number.to_string(),
        Literal::Text(codes) => quoted(codes.iter().copied().take(LONGEST_STRING)),
    }
}

fn op(code: &Code, op: &Op) -> String {
    let fixed = match op {
        Op::Literal(value) => return literal(value),
        Op::Argument(index, _) => return format!("argument.{index}"),
        Op::AddressOf(index) => return format!("address.{index}"),
        Op::Load(index) => return format!("load.{index}"),
        Op::Store(index) => return format!("store.{index}"),
        Op::Lambda { code: id, .. } => return format!("closure {}", code.procedures[*id].name),
        Op::Call(id) => return format!("call {}", code.procedures[*id].name),
        Op::Thunk(number) => return format!("thunk.{number}"),
        Op::Captured(_, index) => return format!("captured.{index}"),
        Op::Channel(Some(name)) => return format!("channel {}", literal(name)),
        Op::HandOver(reason) => return format!("{reason:?}").to_lowercase(),
        Op::Given(cond) => return format!("given.{cond:?}").to_lowercase(),
        Op::Binary(operator) => operator.symbol(),
        Op::Function(function) => function.name(),
        Op::Environment(_) => "environment",
        Op::CopyEnvironment => "copy",
        Op::New => "new",
        Op::Braces => "braces",
        Op::Locate => "locate",
        Op::Check => "check",
        Op::Read => "read",
        Op::Write => "write",
        Op::Indexed => "indexed",
        Op::Narrow(_) => "narrow",
        Op::Channel(None) => "channel",
        Op::Send => "send",
        Op::Receive(_) => "receive",
        Op::Print => "print",
        Op::Input => "input",
        Op::Tick => "tick",
        Op::Get(_) | Op::Set(_) | Op::Apply => unreachable!("these have been removed"),
    };
    fixed.into()
}

fn end(end: &End) -> String {
    let way = match &end.way {
        Way::Sort(test) => format!("is_{test:?}"),
        Way::Switch(_) => "switch".into(),
        way => format!("{way:?}"),
    };
    let edges =
        end.edges.iter().map(|edge| format!("b{}({})", edge.target.index(), names(&edge.args)));
    let operands = list(end.args.iter().map(|&arg| names(&[arg])).chain(edges));
    format!("{} {operands}", way.to_lowercase()).trim_end().into()
}
