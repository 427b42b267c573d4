//! The steps of Hoffmann's compiler, as text in the report's notation.

mod algol;
mod lists;
mod source;

pub use algol::object_code;
pub use lists::{operand_lists, schedules, sorted_lists};
pub use source::{dependency_graphs, goal_graphs, simplified};

/// Rows with their columns lined up on the left, and indented.
fn aligned(rows: &[Vec<String>]) -> String {
    /// A longer cell does not push the others' columns along.
    const WIDEST: usize = 48;
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let length = |cell: &String| cell.chars().count();
    let width = |column| {
        let lengths = rows.iter().filter_map(|row| row.get(column)).map(length);
        lengths.filter(|&length| length <= WIDEST).max()
    };
    let widths: Vec<usize> = (0..columns).map(|column| width(column).unwrap_or(0)).collect();
    let lines = rows.iter().map(|row| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("  {}\n", cells.trim_end())
    });
    lines.collect()
}
