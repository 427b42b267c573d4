//! A picture as SVG. The `layout` crate places the boxes and routes the arrows, and this draws them.

use std::fmt::Write;

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use quartet_source::Diagnostic;
use quartet_source::picture::Picture;

use crate::{arrows, escaped, rows};

/// The layout's time grows with the cube of these.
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
.picture text.label{fill:#8a3b00;text-anchor:middle;paint-order:stroke;stroke:#fff;stroke-width:5}\
</style><defs><marker id=\"head\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"7\" markerHeight=\"7\" \
orient=\"auto-start-reverse\"><path d=\"M0 0L10 5L0 10z\" fill=\"#44546e\"/></marker></defs>";

struct Canvas {
    rows: Vec<Vec<String>>,
    /// From the back to the front.
    arrows: String,
    boxes: String,
    labels: String,
    bounds: Option<(Point, Point)>,
}

/// The group of node `i` has the id `node-i`.
pub fn svg(picture: &Picture) -> Result<String, Box<Diagnostic>> {
    let (count, arrows) = (picture.nodes.len(), arrows(picture));
    if count > MOST_NODES || arrows.len() > MOST_ARROWS {
        let error = Diagnostic::error(format!(
            "the {} is too large to draw, with {count} nodes and {} edges",
            picture.title,
            arrows.len()
        ));
        let error =
            error.note(format!("the limits are {MOST_NODES} nodes and {MOST_ARROWS} edges"));
        return Err(error.help("`quartet graph` writes DOT of any size").into());
    }
    let (rows, mut graph): (Vec<_>, _) =
        (picture.nodes.iter().map(rows).collect(), VisualGraph::new(Orientation::TopToBottom));
    graph.dag.set_validate(false);
    let boxes = rows.iter().enumerate().map(|(number, rows)| {
        let size = size(rows).add(Point::new(2.0 * PADDING, PADDING));
        let mut element = Element::create(
            ShapeKind::new_box(""),
            StyleAttr::simple(),
            Orientation::LeftToRight,
            size,
        );
        element.properties = Some(number.to_string());
        element.pos = layout::core::geometry::Position::new(
            Point::zero(),
            size,
            Point::zero(),
            Point::new(50.0, 36.0),
        );
        graph.add_node(element)
    });
    let boxes: Vec<_> = boxes.collect();
    for arrow in arrows {
        // It takes each character to be a square, so each line is doubled to make room.
        let mut own = Arrow::simple(
            &arrow.labels.iter().flat_map(|label| [label, "\n \n"]).collect::<String>(),
        );
        own.look.font_size = (HEIGHT / 2.0) as usize;
        own.line_style =
            if arrow.is_dashed { LineStyleKind::Dashed } else { LineStyleKind::Normal };
        graph.add_edge(own, boxes[arrow.from], boxes[arrow.to]);
    }
    let mut canvas = Canvas {
        rows,
        arrows: String::new(),
        boxes: String::new(),
        labels: String::new(),
        bounds: None,
    };
    if count > 0 {
        graph.do_it(false, false, false, &mut canvas);
    }
    let (low, high) = canvas.bounds.unwrap_or((Point::zero(), Point::zero()));
    let (low, size) =
        (low.sub(Point::splat(PADDING)), high.sub(low).add(Point::splat(2.0 * PADDING)));
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" role=\"img\" viewBox=\"{:.0} {:.0} {width:.0} {height:.0}\" \
         width=\"{width:.0}\" height=\"{height:.0}\" style=\"background:#fff\">\n<title>{}</title>{STYLE}\n{}{}{}</svg>\n",
        low.x,
        low.y,
        picture.title,
        canvas.arrows,
        canvas.boxes,
        canvas.labels,
        width = size.x,
        height = size.y
    ))
}

fn size(rows: &[impl AsRef<str>]) -> Point {
    let longest = rows.iter().map(|row| row.as_ref().chars().count()).max().unwrap_or(0);
    Point::new(longest as f64 * WIDTH, rows.len() as f64 * HEIGHT)
}

impl Canvas {
    fn cover(&mut self, corner: Point, size: Point) {
        let (far, (low, high)) = (corner.add(size), self.bounds.unwrap_or((corner, corner)));
        self.bounds = Some((
            Point::new(low.x.min(corner.x), low.y.min(corner.y)),
            Point::new(high.x.max(far.x), high.y.max(far.y)),
        ));
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        _: &StyleAttr,
        number: Option<String>,
        _: Option<ClipHandle>,
    ) {
        let Some(number) = number.and_then(|number| number.parse::<usize>().ok()) else { return };
        self.cover(corner, size);
        let Point { x, y } = corner;
        _ = write!(
            self.boxes,
            "<g id=\"node-{number}\"><rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{:.0}\" height=\"{:.0}\" rx=\"6\"/>",
            size.x, size.y
        );
        for (line, row) in self.rows[number].iter().enumerate() {
            let (class, y) =
                (if line == 0 { " class=\"name\"" } else { "" }, y + (line + 1) as f64 * HEIGHT);
            _ = write!(
                self.boxes,
                "<text{class} x=\"{:.0}\" y=\"{y:.0}\">{}</text>",
                x + PADDING,
                escaped(row)
            );
        }
        self.boxes += "</g>\n";
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let rows: Vec<&str> = text.lines().step_by(2).collect();
        let corner = centre.sub(size(&rows).scale(0.5));
        for (line, row) in rows.iter().enumerate() {
            self.cover(corner, size(&rows));
            let y = corner.y + (line as f64 + 0.75) * HEIGHT;
            _ = writeln!(
                self.labels,
                "<text class=\"label\" x=\"{:.0}\" y=\"{y:.0}\">{}</text>",
                centre.x,
                escaped(row)
            );
        }
    }

    /// The first piece of the path is its start and a control point. Each other is a control point and a point to pass.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        is_dashed: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let own_loop;
        let path = match *path {
            // The crate's loop from a node to itself leaves and enters at one point.
            [(start, _), (_, turn), (_, end)] if start.distance_to(end) < 1.0 => {
                let at = |x: f64, y: f64| start.add(Point::new(x * (turn.x - start.x).signum(), y));
                own_loop = [(at(0.0, -7.0), at(40.0, -22.0)), (at(40.0, 22.0), at(0.0, 7.0))];
                self.cover(at(32.0, 0.0), Point::zero());
                &own_loop
            }
            _ => path,
        };
        self.arrows += "<path class=\"arrow\" d=\"";
        for (piece, &(a, b)) in path.iter().enumerate() {
            let (before, between) = [("M", "C"), (" ", " ")].get(piece).unwrap_or(&("S", " "));
            _ = write!(self.arrows, "{before}{:.0} {:.0}{between}{:.0} {:.0}", a.x, a.y, b.x, b.y);
            self.cover(if piece == 0 { a } else { b }, Point::zero());
        }
        let attributes = [
            (is_dashed, " stroke-dasharray=\"6 4\""),
            (heads.0, " marker-start=\"url(#head)\""),
            (heads.1, " marker-end=\"url(#head)\""),
        ];
        self.arrows.extend(
            ["\""]
                .into_iter()
                .chain(attributes.into_iter().filter_map(|(has, text)| has.then_some(text)))
                .chain(["/>\n"]),
        );
    }

    // Only boxes and arrows are asked for.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
