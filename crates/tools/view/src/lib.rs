//! Draws a [`Picture`] as DOT or SVG, and writes the page of `quartet explain`. Whatever a user wrote stays
//! text in all three.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod dot;
mod layout;
mod page;
mod svg;

use std::collections::BTreeMap;

pub use dot::dot;
pub use page::{Page, Step};
use quartet_source::picture::{Edge, Node, Picture};
pub use svg::svg;

/// In characters.
const LONGEST_LINE: usize = 56;
const LONGEST_LABEL: usize = 40;
const MOST_LINES: usize = 12;

/// All the edges from one node to another.
struct Arrow {
    from: usize,
    to: usize,
    labels: Vec<String>,
    is_dashed: bool,
}

fn arrows(picture: &Picture) -> Vec<Arrow> {
    let mut arrows = Vec::<Arrow>::new();
    let mut places = BTreeMap::new();
    for &Edge { from, to, ref label, is_dashed } in &picture.edges {
        let place = *places.entry((from, to)).or_insert(arrows.len());
        if place == arrows.len() {
            arrows.push(Arrow { from, to, labels: Vec::new(), is_dashed });
        }
        let arrow = &mut arrows[place];
        let label = cut(label, LONGEST_LABEL);
        arrow.is_dashed &= is_dashed;
        if !label.is_empty() && arrow.labels.len() <= MOST_LINES && !arrow.labels.contains(&label) {
            arrow.labels.push(if arrow.labels.len() == MOST_LINES { "…".into() } else { label });
        }
    }
    for Arrow { labels, .. } in &mut arrows {
        let joined = labels.join(", ");
        if labels.len() > 1 && joined.len() < LONGEST_LABEL / 2 {
            *labels = vec![joined];
        }
    }
    arrows
}

/// A node's name, and then its lines.
fn rows(node: &Node) -> Vec<String> {
    let mut rows: Vec<String> =
        std::iter::once(&node.name).chain(&node.lines).map(|row| cut(row, LONGEST_LINE)).collect();
    if rows.len() > MOST_LINES {
        rows.splice(MOST_LINES - 2..rows.len() - 1, ["…".into()]);
    }
    rows
}

/// On one line.
fn cut(text: &str, most: usize) -> String {
    let shown = |character: char| if character.is_whitespace() { ' ' } else { visible(character) };
    let mut line: String = text.chars().take(most).map(shown).collect();
    line.extend(text.chars().nth(most).map(|_| '…'));
    line
}

/// XML has no way to write most control characters.
fn visible(character: char) -> char {
    let is_lost = character.is_control() && !matches!(character, '\n' | '\t')
        || matches!(character, '\u{FFFE}' | '\u{FFFF}');
    if is_lost { char::REPLACEMENT_CHARACTER } else { character }
}

/// For HTML and SVG, in an element or an attribute.
fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            other => safe.push(visible(other)),
        }
    }
    safe
}
