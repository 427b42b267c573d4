//! The operand lists, the sorted lists and the schedule of each loop, as in Examples 4.2 to 4.4.

use super::aligned;
use crate::Loops;
use crate::loops::{Item, Mode, Plan, Purpose};
use crate::program::Program;

/// A heading for each plan, followed by what `body` gives. That is told how to write names.
fn per_plan(loops: &Loops, body: impl Fn(&Plan, &dyn Fn(Item) -> String) -> String) -> String {
    let program = &loops.program;
    let parts = loops.plans.iter().map(|plan| {
        let name = |item: Item| item.text(program, plan.block);
        format!("{}\n{}", heading(program, plan), body(plan, &name))
    });
    parts.collect::<Vec<_>>().join("\n")
}

fn heading(program: &Program, plan: &Plan) -> String {
    let stream = plan.purpose.stream();
    let definition = program.expr_of(stream).map(|expr| format!(" = {}", program.text(expr)));
    let kind = match plan.purpose {
        Purpose::Result(_) => "",
        Purpose::Goal(_) => "goal ",
        Purpose::Lagging(..) => "lagging ",
    };
    let block = program.block_name(plan.block);
    format!("{kind}{}{}, in block {block}", program.name(stream), definition.unwrap_or_default())
}

pub fn operand_lists(loops: &Loops) -> String {
    per_plan(loops, |plan, name| {
        let mut rows = vec![["", "items", "dependencies"].map(str::to_owned).to_vec()];
        for (index, list) in plan.lists.iter().enumerate() {
            for (place, entry) in list.entries.iter().enumerate() {
                let operands: Vec<String> =
                    entry.operands.iter().map(|&operand| name(operand)).collect();
                let mode = match entry.mode {
                    Mode::Postponed if plan.choices.lags(entry.item) => "(lagging)",
                    Mode::Postponed => "(postponed)",
                    Mode::Ahead => "(ahead of need)",
                    Mode::Needed => "",
                };
                let title = if place == 0 { format!("L{index}:") } else { String::new() };
                let operands =
                    if operands.is_empty() { "--".to_owned() } else { operands.join(", ") };
                rows.push(vec![title, name(entry.item), operands, mode.to_owned()]);
            }
        }
        aligned(&rows)
    })
}

pub fn sorted_lists(loops: &Loops) -> String {
    per_plan(loops, |plan, name| {
        let lines = plan.lists.iter().enumerate().map(|(index, list)| {
            let names: Vec<String> = list.sorted().map(|entry| name(entry.item)).collect();
            format!("  S{index} = <{}>\n", names.join(", "))
        });
        lines.collect()
    })
}

/// `#i` is the test that ends iteration `i`, and `%` is the start of the loop.
pub fn schedules(loops: &Loops) -> String {
    per_plan(loops, |plan, name| {
        let mut symbols = Vec::new();
        for (index, list) in plan.lists.iter().enumerate() {
            let start = symbols.len();
            symbols.extend(list.sorted().map(|entry| name(entry.item)));
            if !matches!(plan.purpose, Purpose::Result(_)) {
                symbols.push(format!("#{index}"));
                if index + 1 == plan.lists.len() {
                    symbols.insert(start + plan.schedule.before_loop, "%".to_owned());
                }
            }
        }
        format!("  S = <{}>\n", symbols.join(", "))
    })
}
