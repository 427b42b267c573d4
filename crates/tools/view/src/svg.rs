//! A picture as SVG.

use std::fmt::Write;

use quartet_source::Diagnostic;
use quartet_source::picture::Picture;

use crate::layout::{Edge, Line, Point, Size, lay_out};
use crate::{arrows, escaped, rows};

/// A larger graph is tens of screens wide and high, and no one could follow an edge.
const MOST_NODES: usize = 200;
const MOST_ARROWS: usize = 400;

/// Of the font, in pixels.
const WIDTH: f64 = 8.5;
const HEIGHT: f64 = 18.0;
const PADDING: f64 = 10.0;

const STYLE: &str = "<style>\
.picture text{font:14px ui-monospace,'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1c2330;white-space:pre}\
.picture rect{fill:#f3f6fb;stroke:#44546e;stroke-width:1.5}.picture .name{font-weight:700}\
.picture .arrow{fill:none;stroke:#44546e;stroke-width:1.5}\
.picture text.label{fill:#8a3b00}\
</style><defs><marker id=\"head\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"7\" markerHeight=\"7\" \
orient=\"auto-start-reverse\"><path d=\"M0 0L10 5L0 10z\" fill=\"#44546e\"/></marker></defs>";

/// The group of node `i` has the id `node-i`.
pub fn svg(picture: &Picture) -> Result<String, Box<Diagnostic>> {
    let count = picture.nodes.len();
    let arrows = arrows(picture);
    if count > MOST_NODES || arrows.len() > MOST_ARROWS {
        let size = format!("{count} nodes and {} edges", arrows.len());
        let message = format!("the {} is too large to draw, with {size}", picture.title);
        let note = format!("the limits are {MOST_NODES} nodes and {MOST_ARROWS} edges");
        let help = "`quartet graph` writes DOT of any size";
        return Err(Diagnostic::error(message).note(note).help(help).into());
    }
    let texts: Vec<Vec<String>> = picture.nodes.iter().map(rows).collect();
    let boxes: Vec<Size> = texts.iter().map(|rows| padded(size_of_text(rows))).collect();
    let edges = arrows.iter().map(|arrow| Edge {
        from: arrow.from,
        to: arrow.to,
        label: size_of_text(&arrow.labels),
    });
    let layout = lay_out(&boxes, &edges.collect::<Vec<_>>());

    let width = layout.size.width + 2.0 * PADDING;
    let height = layout.size.height + 2.0 * PADDING;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" role=\"img\" \
         viewBox=\"-{PADDING} -{PADDING} {width:.0} {height:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" \
         style=\"background:#fff\">\n<title>{}</title>{STYLE}\n",
        picture.title,
    );
    for (arrow, route) in arrows.iter().zip(&layout.routes) {
        let dashes = if arrow.is_dashed { " stroke-dasharray=\"6 4\"" } else { "" };
        let path = path(&route.line);
        _ = write!(svg, "<path class=\"arrow\" d=\"{path}\"{dashes} marker-end=\"url(#head)\"/>");
        write_rows(&mut svg, route.label, &arrow.labels, |_| " class=\"label\"");
        svg += "\n";
    }
    for (number, &Point { x, y }) in layout.corners.iter().enumerate() {
        let Size { width, height } = boxes[number];
        _ = write!(
            svg,
            "<g id=\"node-{number}\">\
             <rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" rx=\"6\"/>"
        );
        let corner = Point { x: x + PADDING, y: y + PADDING / 2.0 };
        let class = |row| if row == 0 { " class=\"name\"" } else { "" };
        write_rows(&mut svg, corner, &texts[number], class);
        svg += "</g>\n";
    }
    Ok(svg + "</svg>\n")
}

fn size_of_text(rows: &[String]) -> Size {
    let longest = rows.iter().map(|row| row.chars().count()).max().unwrap_or(0);
    Size { width: longest as f64 * WIDTH, height: rows.len() as f64 * HEIGHT }
}

fn padded(text: Size) -> Size {
    Size { width: text.width + 2.0 * PADDING, height: text.height + PADDING }
}

fn write_rows(svg: &mut String, corner: Point, rows: &[String], class: fn(usize) -> &'static str) {
    for (index, row) in rows.iter().enumerate() {
        let y = corner.y + (index as f64 + 0.75) * HEIGHT;
        let place = format!("x=\"{:.0}\" y=\"{y:.0}\"", corner.x);
        _ = write!(svg, "<text{} {place}>{}</text>", class(index), escaped(row));
    }
}

/// The line in SVG's language of paths.
fn path(line: &Line) -> String {
    let points = match line {
        Line::Through(points) => points,
        &Line::Loop(Point { x, y }, turn) => {
            // A cubic curve goes three quarters of the way to its control points.
            let control = x + (turn - x) / 0.75;
            let [above, start, end, below] = [-18.0, -6.0, 6.0, 18.0].map(|offset| y + offset);
            return format!(
                "M{x:.0} {start:.0}C{control:.0} {above:.0} {control:.0} {below:.0} {x:.0} {end:.0}"
            );
        }
    };
    let mut path = format!("M{:.0} {:.0}", points[0].x, points[0].y);
    let bends = points.windows(2).filter(|pair| pair[0].x.round() != pair[1].x.round());
    let mut reached = points[0].y;
    for pair in bends {
        let [from, to] = [pair[0], pair[1]];
        if from.y != reached {
            _ = write!(path, "V{:.0}", from.y);
        }
        let middle = (from.y + to.y) / 2.0;
        let Point { x, y } = to;
        _ = write!(path, "C{:.0} {middle:.0} {x:.0} {middle:.0} {x:.0} {y:.0}", from.x);
        reached = to.y;
    }
    path + &format!("V{:.0}", points[points.len() - 1].y)
}
