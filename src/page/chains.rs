//! The comparison of two chains as HTML. Unlike the SVG, it fits any width, and the script can move its rows.

use crate::emit::comparison::{Comparison, Row};
use crate::emit::markup::escape;

pub(super) fn html(comparison: &Comparison) -> String {
    let tasks = comparison.written.len();
    let line = |(place, row): (usize, &Row)| {
        let (from, to) = (place as f64 + 0.5, row.twin as f64 + 0.5);
        let (class, task) = (row.mark.class(), row.task);
        format!("<path class=\"{class}\" data-line=\"{task}\" d=\"M0 {from}C1 {from} 1 {to} 2 {to}\"/>\n")
    };
    let names = comparison.widest(1.1, |row| row.name).max(3.0);
    let records = comparison.widest(1.1, |row| &row.records_figure).max(3.0);
    let [(written, ..), (planned, ..)] = comparison.headline.totals;
    format!(
        "<p class=\"legend\">A bar is a task's cost. The grey band is as wide as the records.</p>\n\
         <div class=\"chains{}\" style=\"--tasks:{tasks};--name:{names:.1}em;--records:{records:.1}em;--digits:{}\">\n{}\
         <svg class=\"lines\" viewBox=\"0 0 2 {tasks}\" preserveAspectRatio=\"none\" aria-hidden=\"true\">\n{}</svg>\n\
         {}</div>",
        if comparison.is_long() { " long" } else { "" },
        tasks.to_string().len(),
        side("written", written, &comparison.written),
        comparison.lines().map(line).collect::<String>(),
        side("planned", planned, &comparison.planned),
    )
}

fn side(id: &str, heading: &str, rows: &[Row]) -> String {
    let item = |row: &Row| {
        let Row { task, cost, input, output, .. } = row;
        format!(
            "<li class=\"{}\" data-task=\"{task}\" style=\"--cost:{cost:.4};--in:{input:.4};--out:{output:.4}\">\
             <span class=\"name\">{}</span><span class=\"records\">{}</span><span class=\"stream\"></span>\
             <span class=\"cost\">{}</span></li>\n",
            row.mark.class(),
            name(row.name),
            escape(&row.records_figure),
            escape(&row.cost_figure),
        )
    };
    format!(
        "<div id=\"{id}\">\n<div class=\"columns\"><h2>{heading}</h2><span>records</span><span>cost</span></div>\n\
         <ol>\n{}</ol>\n</div>\n",
        rows.iter().map(item).collect::<String>()
    )
}

/// Where room is short, a long name loses its middle. Other scripts are not cut in two, as their letters may join.
fn name(name: &str) -> String {
    const KEPT_END: usize = 6;
    if name.len() < 2 * KEPT_END || !name.is_ascii() {
        return format!("<bdi>{}</bdi>", escape(name));
    }
    let (start, end) = name.split_at(name.len() - KEPT_END);
    format!("<span>{}</span><span>{}</span>", escape(start), escape(end))
}
