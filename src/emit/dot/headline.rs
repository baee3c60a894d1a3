//! The saving and the key moves, as the label of a whole graph.

use super::quoting::in_table;
use crate::emit::headline::{Headline, KEY_COLOURS, Mark};
use crate::emit::picture::LINE;
use crate::emit::svg::canvas::wrap;

pub(super) fn table(headline: &Headline) -> String {
    let row = |contents: String| format!(r#"<tr><td align="left">{contents}</td></tr>"#);
    let [(_, written, _), (_, planned, _)] = &headline.totals;
    let verdict = in_table(&format!("{}: {written} → {planned}", headline.verdict));
    let mut rows: Vec<String> = wrap(headline.title, 12.0, 700.0).into_iter().map(in_table).collect();
    rows.extend([format!(r#"<font point-size="18"><b>{verdict}</b></font>"#), in_table(&headline.remarks)]);
    for line in &headline.moves {
        let words = format!("{}: {}", line.saving, line.sentence);
        let coloured = |part: &str| format!(r#"<font color="{}">{}</font>"#, colour(line.mark), in_table(part));
        rows.extend(wrap(&words, 12.0, 700.0).into_iter().map(coloured));
    }
    format!(r#"<<table border="0" cellspacing="0">{}</table>>"#, rows.into_iter().map(row).collect::<String>())
}

pub(super) fn colour(mark: Mark) -> &'static str {
    if let Mark::Key(key) = mark { KEY_COLOURS[key].0 } else { LINE }
}
