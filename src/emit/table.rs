//! Columns of text that line up, also with names in wide scripts.

use unicode_width::UnicodeWidthStr;

use super::markup::Prose;

/// A longer cell overruns its column and does not widen it.
const WIDEST_COLUMN: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Right,
}

pub(crate) struct Table {
    aligns: Vec<Align>,
    rows: Vec<Row>,
}

enum Row {
    Cells(Vec<String>),
    /// Stands outside the columns.
    Line(String),
}

impl Table {
    pub fn new<'a>(columns: impl IntoIterator<Item = (&'a str, Align)>) -> Self {
        let (headings, aligns): (Vec<&str>, Vec<Align>) = columns.into_iter().unzip();
        Self { aligns, rows: vec![Row::Cells(headings.into_iter().map(str::to_owned).collect())] }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(Row::Cells(cells.into_iter().map(|cell| cell.replace('\t', " ")).collect()));
    }

    pub fn line(&mut self, text: String) {
        self.rows.push(Row::Line(text));
    }

    /// Whether it has only its headings.
    pub fn is_empty(&self) -> bool {
        self.rows.len() == 1
    }

    /// A column that is empty below its heading has none, and is left out.
    fn widths(&self) -> Vec<Option<usize>> {
        let cells = || self.rows.iter().filter_map(|row| if let Row::Cells(cells) = row { Some(cells) } else { None });
        let width = |column: usize| {
            let widths =
                || cells().map(move |cells| cells.get(column).map_or(0, |cell| cell.width().min(WIDEST_COLUMN)));
            if widths().skip(1).any(|width| width > 0) { widths().max() } else { None }
        };
        (0..self.aligns.len()).map(width).collect()
    }

    /// Indented by two spaces.
    pub fn render(&self) -> String {
        let widths = self.widths();
        let mut out = String::new();
        for row in &self.rows {
            let line = match row {
                Row::Line(text) => text.clone(),
                Row::Cells(cells) => {
                    let columns = cells.iter().zip(&widths).zip(&self.aligns);
                    columns
                        .filter_map(|((cell, width), align)| width.map(|width| padded(cell, width, *align)))
                        .collect()
                }
            };
            out.push_str(line.trim_end());
            out.push('\n');
        }
        out
    }

    pub fn html(&self, prose: Prose) -> String {
        let widths = self.widths();
        let mut out = "<table>\n".to_owned();
        for (number, row) in self.rows.iter().enumerate() {
            let tag = if number == 0 { "th" } else { "td" };
            let cell = |((text, _), align): ((&String, _), &Align)| {
                let class = if *align == Align::Right { r#" class="figure""# } else { "" };
                format!("<{tag}{class}>{}</{tag}>", prose.html(text))
            };
            let cells: String = match row {
                Row::Line(text) => format!(r#"<th colspan="{}">{}</th>"#, widths.len(), prose.html(text)),
                Row::Cells(cells) => {
                    let columns = cells.iter().zip(&widths).zip(&self.aligns);
                    columns.filter(|((_, width), _)| width.is_some()).map(cell).collect()
                }
            };
            out += &format!("<tr>{cells}</tr>\n");
        }
        out + "</table>"
    }
}

fn padded(cell: &str, width: usize, align: Align) -> String {
    let padding = " ".repeat(width.saturating_sub(cell.width()));
    match align {
        Align::Left => format!("  {cell}{padding}"),
        Align::Right => format!("  {padding}{cell}"),
    }
}
