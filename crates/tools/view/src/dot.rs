//! A picture in Graphviz's language.

use std::fmt::Write;

use quartet_source::picture::Picture;

use crate::{Arrow, arrows, rows};

pub fn dot(picture: &Picture) -> String {
    let mut text = format!(
        "digraph \"{}\" {{\n  node [shape=box, fontname=monospace];\n  edge [fontname=monospace];\n",
        picture.title
    );
    for (number, node) in picture.nodes.iter().enumerate() {
        let rows: Vec<String> = rows(node).iter().map(|row| quoted(row)).collect();
        let lines: String = rows[1..].iter().flat_map(|row| [row, "\\l"]).collect();
        _ = writeln!(text, "  n{number} [label=\"{}\\n{lines}\"];", rows[0]);
    }
    for Arrow { from, to, labels, is_dashed } in arrows(picture) {
        let labels: Vec<String> = labels.iter().map(|label| quoted(label)).collect();
        let style = if is_dashed { ", style=dashed" } else { "" };
        _ = writeln!(text, "  n{from} -> n{to} [label=\"{}\"{style}];", labels.join("\\n"));
    }
    text + "}\n"
}

/// Graphviz reads entities in a string, as well as escapes.
fn quoted(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
