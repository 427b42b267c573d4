//! Writes diagnostics for people and for editors.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use crate::{Diagnostic, Label, Severity, Source, Span};

/// Lines longer than this, which only generators write, are shown as an excerpt.
const LONGEST_LINE: usize = 2000;
/// A span is shown up to this many bytes.
const LONGEST_SPAN: usize = 400;

/// The diagnostic in the style of rustc, without a final newline.
pub fn text(diagnostic: &Diagnostic, source: Option<&Source>, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    if let Some(source) = source {
        group = with_labels(group, &diagnostic.labels, source);
    }
    for note in &diagnostic.notes {
        group = group.element(Level::NOTE.message(note));
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(help));
    }
    if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}

fn with_labels<'a>(mut group: Group<'a>, labels: &'a [Label], source: &'a Source) -> Group<'a> {
    let text = source.text();
    let shown = |label: &Label| {
        let range = label.span.range();
        range.start..text.floor_char_boundary(range.end.min(range.start + LONGEST_SPAN))
    };
    let kind = |index| if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
    let hull = labels.iter().map(shown).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
    let Some(hull) = hull else { return group };
    let start = source.line_start(hull.start);
    let end = source.line_end(hull.end);
    if std::ptr::eq(source.name(start), source.name(end))
        && text[start..end].split('\n').all(|line| line.len() <= LONGEST_LINE)
    {
        let annotations = labels.iter().enumerate().map(|(index, label)| {
            let range = shown(label);
            kind(index).span(range.start - start..range.end - start).label(&label.text)
        });
        let snippet = Snippet::source(&text[start..end]).path(source.name(start));
        return group
            .element(snippet.line_start(source.position(start).line).annotations(annotations));
    }
    for (index, label) in labels.iter().enumerate() {
        let range = shown(label);
        let position = source.position(range.start);
        let start = text.floor_char_boundary(range.start.saturating_sub(30));
        let start = start.max(source.line_start(range.start));
        let end = text.floor_char_boundary(range.start + 70).min(source.line_end(range.start));
        let span = range.start - start..range.end.min(end) - start;
        let origin = annotate_snippets::Origin::path(source.name(start));
        let origin = origin.line(position.line).char_column(position.column);
        let snippet = Snippet::source(&text[start..end]).line_start(position.line);
        let annotation = kind(index).span(span).label(&label.text);
        group = group.element(origin).element(snippet.annotation(annotation));
    }
    group
}

/// The diagnostics of several files as one JSON array on one line.
pub fn json<'a>(diagnostics: impl Iterator<Item = (&'a Diagnostic, &'a Source)>) -> String {
    Value::Array(diagnostics.map(|(diagnostic, source)| object(diagnostic, source)).collect())
        .to_string()
}

fn object(diagnostic: &Diagnostic, source: &Source) -> Value {
    let labels = diagnostic.labels.iter().map(|label| {
        let mut object = place(Some(label.span), source);
        object["message"] = json!(label.text);
        object
    });
    let mut object = place(diagnostic.span(), source);

    object["severity"] = json!(match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    });
    object["message"] = json!(diagnostic.message);
    object["labels"] = labels.collect();
    object["notes"] = json!(diagnostic.notes);
    object["help"] = json!(diagnostic.help);
    object
}

fn place(span: Option<Span>, source: &Source) -> Value {
    let start = span.map(|span| source.position(span.range().start));
    let end = span.map(|span| source.position(span.range().end));
    json!({
        "file": source.name(span.map_or(0, |span| span.range().start)),
        "line": start.map(|position| position.line),
        "column": start.map(|position| position.column),
        "end_line": end.map(|position| position.line),
        "end_column": end.map(|position| position.column),
    })
}

/// Users' text, cut to a length that suits a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}
