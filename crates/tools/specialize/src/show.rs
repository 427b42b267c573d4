//! A program with its binding times marked. The marks are comments, so the text still runs.

use std::fmt::Write;

use quartet_fcl::Jump;
use quartet_fcl::article::{Article, columns};
use quartet_fcl::chart::Chart;
use rustc_hash::FxHashSet;

use crate::division::{Division, Reason};

/// A longer line does not push the marks of the others along.
const WIDEST: usize = 48;

pub fn division(chart: &Chart, division: &Division) -> String {
    let program = chart.program;
    let article = Article::new(chart.program);
    let lines: Vec<Vec<String>> =
        program.blocks.indices().map(|label| article.lines(label)).collect();
    let lengths = lines.iter().flatten().map(|line| line.chars().count());
    let width = lengths.filter(|&length| length <= WIDEST).max().unwrap_or(0);
    let reached: FxHashSet<_> = chart.order.iter().collect();
    let blocks = program.blocks.iter_enumerated().zip(lines).map(|((label, block), lines)| {
        let statics = division.statics_at(chart, label);
        let steps = &division.dependence.steps[label];
        let names = |is_static: bool| {
            let own = chart.live[label].iter().filter(|live| statics.contains(live) == is_static);
            own.map(|&live| format!(" {}", article.variables[live])).collect::<String>()
        };
        let entry = if reached.contains(&label) {
            format!("// static:{}; dynamic:{}", names(true), names(false)).replace(":;", ": none;")
        } else {
            "// never reached".into()
        };
        let returns = matches!(block.jump, Jump::Return(_)) && reached.contains(&label);
        let marked = lines.into_iter().enumerate().map(|(index, line)| {
            match steps.get(index).map(|&site| division.is_dynamic(site)) {
                Some(false) => format!("{line:width$}  // S"),
                None if !returns => line,
                _ => format!("{line:width$}  // D"),
            }
        });
        let entry = if entry.ends_with(':') { entry + " none" } else { entry };
        (article.labels[label].as_str(), std::iter::once(entry).chain(marked).collect())
    });
    let mut text = format!("{}\n{}\n", article.heading(), columns(&blocks.collect::<Vec<_>>()));
    text += "// S is done while specialising, and D is left in the residual program.\n";
    for (name, first) in article.variables.iter().zip(&division.first_reasons) {
        let Some((reason, label)) = *first else { continue };
        let block = &article.labels[label];
        let why = match reason {
            Reason::Parameter => "it is a parameter that is not static".to_owned(),
            Reason::Forced => "`--dynamic` says so".to_owned(),
            Reason::Fails => format!("in {block} it is computed from `fail`"),
            Reason::From(source) => {
                format!("in {block} it is computed from {}", article.variables[source])
            }
            Reason::Grows(test) => {
                format!("it grows in {block}, under the dynamic test of {}", article.labels[test])
            }
        };
        _ = writeln!(text, "// {name} is dynamic: {why}.");
    }
    text
}
