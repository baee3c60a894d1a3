//! Two orders of a chain as two tables, with an edge between each task's two rows.

use super::headline::{self, colour};
use super::quoting::{id, in_table};
use crate::emit::comparison::{Comparison, Row};
use crate::emit::headline::Mark;
use crate::emit::picture::{COST, INK, LINE};
use crate::emit::svg::canvas::shortened;

const LONGEST_BAR: f64 = 110.0;
const WIDEST_STREAM: f64 = 44.0;

pub(crate) fn emit(comparison: &Comparison) -> String {
    let headline = &comparison.headline;
    let [(written, ..), (planned, ..)] = headline.totals;
    let title = headline::table(headline);
    let gap = (1.2 + comparison.written.len() as f64 / 40.0).min(4.0);
    let mut lines = vec![
        format!(
            "graph [label={title}, labelloc=t, fontname=\"Helvetica\", fontsize=12, rankdir=LR, ranksep={gap:.1}, splines=line]"
        ),
        format!("node [shape=none, fontname=\"Helvetica\", fontsize=10, fontcolor=\"{INK}\"]"),
        "edge [arrowhead=none, weight=0]".to_owned(),
        "written -> planned [style=invis, weight=1]".to_owned(),
        format!("written [label=<{}>]", table(written, &comparison.written, true)),
        format!("planned [label=<{}>]", table(planned, &comparison.planned, false)),
    ];
    for (_, row) in comparison.lines() {
        let pen = match row.mark {
            Mark::Stayed => "color=\"#d1d9e0\"".to_owned(),
            Mark::Moved => format!("color=\"{LINE}\", penwidth=0.6"),
            Mark::Key(_) => format!("color=\"{}\", penwidth=2", colour(row.mark)),
        };
        lines.push(format!("written:t{0}:e -> planned:t{0}:w [{pen}]", row.task));
    }
    format!("digraph {} {{\n  {}\n}}\n", id(headline.title), lines.join("\n  "))
}

/// Cells are listed from the middle of the picture outward.
fn table(heading: &str, rows: &[Row], is_left: bool) -> String {
    let cell = |text: &str| format!(r#"<td align="{}">{text}&#160;</td>"#, if is_left { "right" } else { "left" });
    let line = |mut cells: Vec<String>| {
        if is_left {
            cells.reverse();
        }
        format!("\n    <tr>{}</tr>", cells.concat())
    };
    let mut lines = line(["", &format!("<b>{heading}</b>"), "", "records", "cost", ""].map(cell).into());
    for (place, row) in rows.iter().enumerate() {
        let name = in_table(&shortened(row.name, 10.0, 260.0));
        let name = match row.mark {
            Mark::Key(_) => format!(r#"<font color="{}"><b>{name}</b></font>"#, colour(row.mark)),
            _ => name,
        };
        lines += &line(vec![
            format!(r#"<td port="t{}"><font color="{LINE}">{}</font></td>"#, row.task, place + 1),
            cell(&name),
            cell(&in_table(&row.records_figure)),
            bar(row.input, WIDEST_STREAM, 0.5, "#c4c8cd"),
            cell(&in_table(&row.cost_figure)),
            bar(row.cost, LONGEST_BAR, if is_left { 1.0 } else { 0.0 }, COST),
        ]);
    }
    format!(r#"<table border="0" cellspacing="0" cellpadding="1">{lines}</table>"#)
}

/// A cell with a bar that fills a share of its `width`. The share `lead` of the room that is left comes before the bar.
fn bar(share: f64, width: f64, lead: f64, colour: &str) -> String {
    let length = (share * width).round();
    let before = ((width - length) * lead).floor();
    let parts = [(before + 2.0, "transparent"), (length, colour), (width - length - before + 2.0, "transparent")];
    let part = |(width, colour): (f64, &str)| {
        format!(r#"<td fixedsize="true" width="{width}" height="10" bgcolor="{colour}"></td>"#)
    };
    let cells: String = parts.into_iter().filter(|&(width, _)| width > 0.0).map(part).collect();
    format!(r#"<td><table border="0" cellspacing="0" cellpadding="0"><tr>{cells}</tr></table></td>"#)
}
