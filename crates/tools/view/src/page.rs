//! One web page that needs no other file.

use std::fmt::Write;

use quartet_source::picture::Picture;
use quartet_source::{Source, Span, render};

use crate::{escaped, svg};

/// A stage is shown up to so many lines.
const MOST_LINES: usize = 3000;

pub struct Page<'a> {
    pub source: &'a Source,
    /// The language and the arguments.
    pub subtitle: String,
    pub picture: Picture,
    /// Each with its name.
    pub stages: Vec<(&'a str, String)>,
    /// The last says how the trace ends.
    pub steps: Vec<Step>,
}

pub struct Step {
    pub text: String,
    /// Empty if it has none.
    pub place: Span,
}

impl Page<'_> {
    pub fn html(&self) -> String {
        let drawing = svg(&self.picture).unwrap_or_else(|error| {
            format!("<pre>{}</pre>", escaped(&render::text(&error, None, false)))
        });
        let stages = self.stages.iter().map(|(name, text)| {
            (*name, format!("<pre><code>{}</code></pre>", escaped(&first_lines(text))))
        });
        let mut tabs = String::new();
        let mut panels = String::new();
        for (name, panel) in std::iter::once((self.picture.title, drawing)).chain(stages) {
            _ = write!(tabs, "<button role=\"tab\">{name}</button>");
            _ = writeln!(panels, "<div class=\"panel\" role=\"tabpanel\">{panel}</div>");
        }
        format!(
            include_str!("page.html"),
            title = escaped(self.source.name(0)),
            subtitle = escaped(&self.subtitle),
            style = include_str!("page.css"),
            source = escaped(self.source.text()),
            steps = self.step_items(),
            tabs = tabs,
            panels = panels,
            script = include_str!("page.js"),
        )
    }

    fn step_items(&self) -> String {
        // The script counts in UTF-16.
        let units = |offset: usize| self.source.text()[..offset].encode_utf16().count();
        let items = self.steps.iter().map(|Step { text, place }| {
            let node = self.picture.node_at(*place);
            let node = node.map(|node| format!(" data-node=\"node-{node}\"")).unwrap_or_default();
            let from = units(place.range().start);
            let to = units(place.range().end);
            format!("<li data-from=\"{from}\" data-to=\"{to}\"{node}>{}</li>\n", escaped(text))
        });
        items.collect()
    }
}

fn first_lines(text: &str) -> String {
    match text.match_indices('\n').nth(MOST_LINES) {
        Some((end, _)) => format!("{}\n… `quartet show` prints all of it\n", &text[..end]),
        None => text.to_owned(),
    }
}
