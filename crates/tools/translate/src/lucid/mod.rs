//! From the Lucid of 1976. FCL and C come from the object program, and FLIC from the equations.

mod c;
mod fcl;
mod flic;

pub use c::to_c;
pub use fcl::to_fcl;
pub use flic::to_flic;
use quartet_language::InputKind;
use quartet_lucid::Checked;
use quartet_source::{Diagnostic, Severity};
use quartet_streams::Loops;
use quartet_streams::object::Statement;

/// Those that never read ahead, if there are such.
fn loops(checked: &Checked, target: &str) -> Result<Loops, Box<Diagnostic>> {
    let loops =
        checked.to_loops(InputKind::MayWait).or_else(|_| checked.to_loops(InputKind::AtHand));
    loops.map_err(|obstacle| {
        let error = Diagnostic { severity: Severity::Error, ..*obstacle };
        let note = format!("only loops go to {target}");
        error.note(note).help("`--to flic` covers every program").into()
    })
}

/// A name of the object program in letters, digits and `_`: `X[1]` is `X_1`, `X.0` is `X_at_0`, and `*n` is `n_outer`.
fn plain(name: &str) -> String {
    match (name.strip_prefix('*'), name.split_once('.')) {
        (Some(global), _) => format!("{global}_outer"),
        (_, Some((stream, index))) if index.starts_with(char::is_numeric) => {
            format!("{stream}_at_{}", plain(index))
        }
        _ => name.replace(']', "").replace(['[', '.', '#'], "_"),
    }
}

/// With those inside them.
fn all_statements(statements: &[Statement]) -> Vec<&Statement> {
    let mut all: Vec<&Statement> = statements.iter().collect();
    let mut next = 0;
    while let Some(statement) = all.get(next) {
        match statement {
            Statement::If(_, yes, no) => all.extend(yes.iter().chain(no)),
            Statement::RepeatForever(inner) | Statement::Labelled(inner) => all.extend(inner),
            _ => {}
        }
        next += 1;
    }
    all
}
