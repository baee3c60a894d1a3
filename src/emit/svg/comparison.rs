//! Two orders of a chain as mirror images, with a line between each task's two places.

use super::canvas::{Canvas, shortened, text_width};
use super::headline::{self, MARGIN};
use crate::emit::comparison::{Comparison, Row};
use crate::emit::headline::Mark;
use crate::emit::markup::escape;
use crate::emit::picture::{COST, LINE};

const WIDEST_NAME: f64 = 300.0;
const STREAM: f64 = 44.0;
const LONGEST_BAR: f64 = 130.0;
const GAP: f64 = 8.0;
/// Bold text is this much wider.
const BOLD: f64 = 1.05;

/// Where each column starts, as a distance from the middle of the picture.
struct Columns {
    number: f64,
    name: f64,
    records: f64,
    stream: f64,
    bar: f64,
    end: f64,
    row_height: f64,
    size: f64,
}

impl Columns {
    fn new(comparison: &Comparison) -> Self {
        let tasks = comparison.written.len();
        let (row_height, size) = match tasks {
            _ if !comparison.is_long() => (24.0, 13.0),
            ..=50 => (17.0, 12.0),
            _ => (12.5, 10.5),
        };
        let number = (45.0 + 1.2 * tasks as f64).min(150.0);
        let name = number + text_width(&tasks.to_string(), size) + 1.5 * GAP;
        let records = name + (BOLD * comparison.widest(size, |row| row.name)).clamp(44.0, WIDEST_NAME) + GAP;
        let stream = records + comparison.widest(size, |row| &row.records_figure) + GAP / 2.0;
        let bar = stream + STREAM + 1.5 * GAP;
        let end = bar + LONGEST_BAR + comparison.widest(size, |row| &row.cost_figure) + GAP / 2.0;
        Self { number, name, records, stream, bar, end, row_height, size }
    }
}

pub(crate) fn emit(comparison: &Comparison) -> String {
    let (mut canvas, columns) = (Canvas::default(), Columns::new(comparison));
    let width = (2.0 * columns.end).max(headline::least_width(&comparison.headline));
    let top = headline::draw(&mut canvas, &comparison.headline, width) + 26.0;
    canvas.add(format_args!(r#"<g transform="translate({:.1} {top})">"#, MARGIN + width / 2.0));
    for (place, row) in comparison.lines() {
        let [from, to] = [place, row.twin].map(|place| (place as f64 + 0.5) * columns.row_height);
        let (x, class) = (columns.number, row.mark.class());
        let pen = match row.mark {
            Mark::Key(_) => r#"stroke-width="2.5""#,
            Mark::Moved if comparison.is_long() => r#"opacity="0.6""#,
            Mark::Stayed if comparison.is_long() => r#"opacity="0.5""#,
            _ => "",
        };
        canvas.add(format_args!(
            r#"<path class="{class}" d="M-{x} {from}C0 {from} 0 {to} {x} {to}" fill="none" stroke="currentColor" {pen}/>"#
        ));
    }
    let [(written, ..), (planned, ..)] = comparison.headline.totals;
    Side { canvas: &mut canvas, columns: &columns, sign: -1.0 }.draw(written, &comparison.written);
    Side { canvas: &mut canvas, columns: &columns, sign: 1.0 }.draw(planned, &comparison.planned);
    canvas.add(format_args!("</g>"));
    let height = top + comparison.written.len() as f64 * columns.row_height + MARGIN;
    canvas.finish(comparison.headline.title, width + 2.0 * MARGIN, height)
}

struct Side<'a> {
    canvas: &'a mut Canvas,
    columns: &'a Columns,
    /// −1 on the left, and 1 on the right.
    sign: f64,
}

impl Side<'_> {
    fn draw(&mut self, heading: &str, rows: &[Row]) {
        let columns = self.columns;
        self.canvas.add(format_args!(r#"<g text-anchor="{}">"#, if self.sign < 0.0 { "end" } else { "start" }));
        self.text(columns.number + GAP / 2.0, -10.0, 14.0, r#"class="free" font-weight="bold""#, heading);
        self.text(columns.stream + STREAM / 2.0, -10.0, 11.0, r#"class="faint" text-anchor="middle""#, "records");
        self.text(columns.bar, -10.0, 11.0, r#"class="faint""#, "cost");
        self.draw_stream(rows);
        rows.iter().enumerate().for_each(|(place, row)| self.draw_row(place, row));
        self.canvas.add(format_args!("</g>"));
    }

    fn text(&mut self, distance: f64, y: f64, size: f64, attributes: &str, text: &str) {
        if !text.is_empty() {
            self.canvas.text(self.sign * distance, y, size, attributes, text);
        }
    }

    /// A band as wide as the records, which narrows within the row of each task that drops some.
    fn draw_stream(&mut self, rows: &[Row]) {
        let (middle, height) = (self.sign * (self.columns.stream + STREAM / 2.0), self.columns.row_height);
        let levels: Vec<f64> = [rows[0].input].into_iter().chain(rows.iter().map(|row| row.output)).collect();
        let bank = |side: f64| {
            levels.iter().enumerate().map(move |(place, level)| {
                format!("{:.1},{} ", middle + side * (level * STREAM / 2.0).max(0.4), place as f64 * height)
            })
        };
        let points: String = bank(-1.0).chain(bank(1.0).rev()).collect();
        self.canvas.add(format_args!(r#"<polygon points="{}" fill="{LINE}" opacity="0.45"/>"#, points.trim_end()));
    }

    fn draw_row(&mut self, place: usize, row: &Row) {
        let Columns { number, name, records, bar, row_height, size, .. } = *self.columns;
        let middle = (place as f64 + 0.5) * row_height;
        let y = middle + 0.35 * size;
        let look = match row.mark {
            Mark::Stayed => r#"class="faint""#.to_owned(),
            Mark::Moved => r#"class="free""#.to_owned(),
            mark => format!(r#"class="{}" fill="currentColor" font-weight="bold""#, mark.class()),
        };
        let shown = shortened(row.name, BOLD * size, WIDEST_NAME);
        self.canvas.add(format_args!(r#"<g class="task">"#));
        if shown != row.name {
            self.canvas.add(format_args!("<title>{}</title>", escape(row.name)));
        }
        self.text(name, y, size, &look, &shown);
        self.text(number + GAP / 2.0, y, size - 1.0, r#"class="faint""#, &(place + 1).to_string());
        self.text(records, y, size - 1.0, r#"class="faint""#, &row.records_figure);
        let (length, thickness) = (row.cost * LONGEST_BAR, 0.68 * row_height);
        if length >= 0.3 {
            let left = if self.sign < 0.0 { -bar - length } else { bar };
            let sides = [left, middle - thickness / 2.0, length, thickness];
            self.canvas.rectangle(sides, 1.0, &format!(r#"fill="{COST}""#));
        }
        self.text(bar + length + GAP / 2.0, y, size - 1.0, r#"class="free""#, &row.cost_figure);
        self.canvas.add(format_args!("</g>"));
    }
}
