//! Users' text as the strings of DOT.

use crate::emit::markup::escape;

pub(super) fn id(text: &str) -> String {
    quoted(text.chars().map(|c| escaped(c).map_or(c.to_string(), str::to_owned)))
}

/// Graphviz reads `\N` and `&lt;` in a label, so a backslash and an ampersand are escaped too.
pub(super) fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST_LINE: usize = 200;
    let mut pieces = Vec::new();
    for (number, line) in lines.into_iter().enumerate() {
        for (column, c) in line.chars().enumerate() {
            pieces.extend((column % LONGEST_LINE == 0 && number + column > 0).then(|| "\\n".to_owned()));
            pieces.push(if c == '&' { "&amp;".to_owned() } else { escaped(c).map_or(c.to_string(), str::to_owned) });
        }
    }
    quoted(pieces)
}

/// Graphviz reads `\N` even in a table, and refuses a text of nothing but spaces between two tags.
pub(super) fn in_table(text: &str) -> String {
    escape(text).replace('\\', "\\\\").replace(' ', "&#160;")
}

fn escaped(c: char) -> Option<&'static str> {
    match c {
        '"' => Some("\\\""),
        '\\' => Some("\\\\"),
        _ => None,
    }
}

/// Graphviz cannot read a string of over 16 KiB, but it joins shorter ones.
fn quoted(pieces: impl IntoIterator<Item = String>) -> String {
    let pieces: Vec<String> = pieces.into_iter().collect();
    format!("\"{}\"", pieces.chunks(2000).map(<[String]>::concat).collect::<Vec<_>>().join("\" + \""))
}
