//! A graph of boxes and arrows, or two side by side.

use super::canvas::{Canvas, text_width, wrap};
use super::headline::{self, MARGIN};
use super::layers::Point;
use super::scene::{HEADING_SIZE, Scene};
use crate::emit::headline::Mark;
use crate::emit::picture::{Arrow, HEAT, INK, LINE, MOVED, Node, Panel, Picture};
use crate::model::Kind;

const NAME_SIZE: f64 = 13.0;
const DETAIL_SIZE: f64 = 11.0;
const WIDEST_TEXT: f64 = 290.0;
const ARROW_LENGTH: f64 = 8.0;
/// A task's number stands on the corner of its box, and sticks out by this much.
const BADGE: f64 = 9.0;

pub(crate) fn emit(picture: &Picture) -> String {
    let mut canvas = Canvas::default();
    let drawings: Vec<Drawing> = picture.panels.iter().map(Drawing::new).collect();
    let panels_width = drawings.iter().map(|drawing| drawing.width() + 2.0 * MARGIN).sum::<f64>() - 2.0 * MARGIN;
    let width = panels_width.max(headline::least_width(&picture.headline));
    let top = headline::draw(&mut canvas, &picture.headline, width) + if drawings.len() > 1 { 26.0 } else { 0.0 };
    let (mut left, mut bottom) = (MARGIN + (width - panels_width) / 2.0, top);
    for drawing in &drawings {
        if drawings.len() > 1 {
            canvas.text(left, top - 10.0, 14.0, r#"class="free" font-weight="bold""#, drawing.panel.heading);
        }
        drawing.draw(&mut canvas, left, top);
        left += drawing.width() + 2.0 * MARGIN;
        bottom = bottom.max(top + drawing.height());
    }
    draw_legend(&mut canvas, bottom + MARGIN, drawings.len() > 1);
    canvas.finish(picture.headline.title, width + 2.0 * MARGIN, bottom + 2.0 * MARGIN + 28.0)
}

/// One graph with nothing around it, for a page.
pub(crate) fn emit_panel(panel: &Panel) -> String {
    let (mut canvas, drawing) = (Canvas::default(), Drawing::new(panel));
    drawing.draw(&mut canvas, 2.0, 2.0);
    canvas.finish(panel.heading, drawing.width() + 4.0, drawing.height() + 4.0)
}

struct Drawing<'a> {
    panel: &'a Panel<'a>,
    cards: Vec<Card>,
    scene: Scene,
}

/// The lines in a task's box.
struct Card {
    name: Vec<String>,
    details: Vec<String>,
    width: f64,
    height: f64,
}

impl Card {
    fn new(node: &Node) -> Self {
        // Bold letters are wider.
        let bold = NAME_SIZE * 1.08;
        let lines = |text: &str, size: f64| wrap(text, size, WIDEST_TEXT).into_iter().map(str::to_owned).collect();
        let name: Vec<String> = lines(node.name, bold);
        let details = [&node.figures, &node.role].into_iter().filter(|parts| !parts.is_empty());
        let details: Vec<String> = details.flat_map(|parts| lines(&parts.join(" · "), DETAIL_SIZE)).collect();
        let widths = name
            .iter()
            .map(|line| text_width(line, bold) + 2.0 * BADGE)
            .chain(details.iter().map(|line| text_width(line, DETAIL_SIZE)));
        let (width, height) =
            (widths.fold(0.0, f64::max) + 20.0, 12.0 + 16.0 * name.len() as f64 + 14.0 * details.len() as f64);
        Self { name, details, width, height }
    }
}

impl<'a> Drawing<'a> {
    fn new(panel: &'a Panel) -> Self {
        let cards: Vec<Card> = panel.nodes.iter().map(Card::new).collect();
        // Boxes of one width line up, but one long name should not widen them all.
        let usual = cards.iter().map(|card| card.width).filter(|&width| width < 260.0).fold(150.0, f64::max);
        let sizes: Vec<(f64, f64)> = cards.iter().map(|card| (card.width.max(usual), card.height)).collect();
        Self { panel, scene: Scene::new(panel.graph, &sizes), cards }
    }

    fn width(&self) -> f64 {
        self.scene.tasks.width + BADGE
    }

    fn height(&self) -> f64 {
        self.scene.tasks.height + BADGE
    }

    fn draw(&self, canvas: &mut Canvas, left: f64, top: f64) {
        let (panel, scene) = (self.panel, &self.scene);
        canvas.add(format_args!(r#"<g transform="translate({:.1} {:.1})">"#, left + BADGE, top + BADGE));
        for (segment, frame) in panel.graph.segments.iter().zip(&scene.segments) {
            canvas.rectangle(frame.sides(), 10.0, &format!(r#"fill="none" stroke="{LINE}" stroke-dasharray="5 4""#));
            canvas.text(frame.x + 12.0, frame.y + 17.0, HEADING_SIZE, r#"class="faint""#, &segment.name);
        }
        // All the arrows that leave a task carry the same records, so they share one label.
        let mut leaving = vec![Vec::new(); panel.nodes.len()];
        for (arrow, route) in panel.arrows.iter().zip(&scene.tasks.routes) {
            draw_arrow(canvas, arrow, route);
            leaving[arrow.from].push((arrow.label.as_str(), &route[..]));
        }
        leaving.iter().filter(|arrows| !arrows.is_empty()).for_each(|arrows| draw_label(canvas, arrows));
        (0..panel.nodes.len()).for_each(|task| self.draw_task(canvas, task));
        canvas.add(format_args!("</g>"));
    }

    fn draw_task(&self, canvas: &mut Canvas, task: usize) {
        let (node, card, frame) = (&self.panel.nodes[task], &self.cards[task], self.scene.tasks.boxes[task]);
        let radius = match node.kind {
            Kind::Task | Kind::Map | Kind::Filter => 6.0,
            Kind::Sort | Kind::Dedupe | Kind::Limit | Kind::Aggregate => 0.0,
            Kind::Source | Kind::Sink => 20.0,
            Kind::Union | Kind::Join | Kind::Merge => 0.0,
        };
        let border = match (node.mark, self.panel.border(node.mark)) {
            (Mark::Stayed, _) => format!(r#"stroke="{LINE}""#),
            (_, Some(colour)) => format!(r#"stroke="{colour}" stroke-width="2.5""#),
            (mark, None) => format!(r#"class="{}" stroke="currentColor" stroke-width="3""#, mark.class()),
        };
        let origins: Vec<String> = self.panel.graph.tasks[task].origins.iter().map(usize::to_string).collect();
        canvas.add(format_args!(
            r#"<g class="task" data-task="{}" fill="{INK}" text-anchor="middle">"#,
            origins.join(" ")
        ));
        canvas.rectangle(frame.sides(), radius, &format!(r#"fill="{}" {border}"#, HEAT[node.heat].1));
        let mut y = frame.y + 3.0;
        for (lines, size, attributes) in
            [(&card.name, NAME_SIZE, r#"font-weight="bold""#), (&card.details, DETAIL_SIZE, "")]
        {
            for line in lines {
                y += size + 3.0;
                canvas.text(frame.centre(), y, size, attributes, line);
            }
        }
        let number = (task + 1).to_string();
        let width = (text_width(&number, DETAIL_SIZE) + 8.0).max(2.0 * BADGE);
        let (x, y) = (frame.x - BADGE + 3.0, frame.y - BADGE + 4.0);
        canvas.rectangle([x, y, width, 2.0 * BADGE], BADGE, r#"class="faint""#);
        canvas.text(x + width / 2.0, y + BADGE + 4.0, DETAIL_SIZE, r#"class="page" font-weight="bold""#, &number);
        canvas.add(format_args!("</g>"));
    }
}

fn draw_arrow(canvas: &mut Canvas, arrow: &Arrow, route: &[Point]) {
    let tip = route[route.len() - 1];
    let mut path = format!("M{:.1} {:.1}", route[0].x, route[0].y);
    for (index, pair) in route.windows(2).enumerate() {
        let (from, x) = (pair[0], pair[1].x);
        let y = pair[1].y - if index + 2 == route.len() { ARROW_LENGTH - 1.0 } else { 0.0 };
        let middle = (from.y + y) / 2.0;
        path += &if (from.x - x).abs() < 0.1 || from.y == y {
            format!("L{x:.1} {y:.1}")
        } else {
            format!("C{:.1} {middle:.1} {x:.1} {middle:.1} {x:.1} {y:.1}", from.x)
        };
    }
    canvas.add(format_args!(
        r#"<path d="{path}" fill="none" stroke="{LINE}" stroke-width="{:.1}" stroke-linejoin="round"/>"#,
        arrow.width
    ));
    let half = 3.0 + arrow.width * 0.7;
    canvas.add(format_args!(
        r#"<path d="M{:.1} {:.1}l{half:.1} -{ARROW_LENGTH}h-{:.1}z" fill="{LINE}"/>"#,
        tip.x,
        tip.y,
        2.0 * half
    ));
}

/// Just below the box and clear of its arrows: on the side that none of them bends to, or else far out.
fn draw_label(canvas: &mut Canvas, arrows: &[(&str, &[Point])]) {
    let reach = |side: f64| {
        let start = arrows.iter().map(|(_, route)| side * route[0].x).fold(f64::MIN, f64::max);
        let near = arrows.iter().flat_map(|(_, route)| {
            route.windows(2).take_while(|pair| pair[0].y < route[0].y + 20.0).map(|pair| side * pair[1].x)
        });
        (side * start, near.fold(start, f64::max) - start)
    };
    let (right, left) = (reach(1.0), reach(-1.0));
    let (side, anchor, (start, bend)) = if right.1 <= left.1 { (1.0, "start", right) } else { (-1.0, "end", left) };
    let (label, route) = arrows[0];
    let attributes = format!(r#"class="faint" text-anchor="{anchor}""#);
    canvas.text(start + side * (9.0 + (bend / 2.0).min(36.0)), route[0].y + 12.0, DETAIL_SIZE, &attributes, label);
}

/// The headline of a comparison explains the colours of its moves itself.
fn draw_legend(canvas: &mut Canvas, y: f64, is_comparison: bool) {
    let fills = HEAT[1..]
        .iter()
        .map(|(from, fill)| (format!("{}% or more", from * 100.0), format!(r#"fill="{fill}" stroke="{LINE}""#)));
    let moved =
        (!is_comparison).then(|| ("moved".to_owned(), format!(r#"fill="none" stroke="{MOVED}" stroke-width="2""#)));
    let mut x = MARGIN;
    for (label, attributes) in fills.chain(moved) {
        canvas.rectangle([x, y, 14.0, 11.0], 2.0, &attributes);
        canvas.text(x + 19.0, y + 10.0, DETAIL_SIZE, r#"class="faint""#, &label);
        x += 30.0 + text_width(&label, DETAIL_SIZE);
    }
    let cost = if is_comparison { "written cost, on both sides" } else { "cost" };
    let words = format!("The fill is a task's share of the {cost}. Arrows carry records.");
    canvas.text(MARGIN, y + 27.0, DETAIL_SIZE, r#"class="faint""#, &words);
}
