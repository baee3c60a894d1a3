//! What every SVG of flowc shares: the page, its colours, and text that stays text.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use crate::emit::markup::escape;

/// The picture brings its own background, so it is readable on any page, and it follows a dark system theme.
const STYLE: &str = "text{font-family:Helvetica,Arial,'Liberation Sans',sans-serif;white-space:pre}\
.page{fill:#fff}.free{fill:#1f2328}.faint{fill:#59636e}.rule{stroke:#d1d9e0}\
@media(prefers-color-scheme:dark){.page{fill:#151b23}.free{fill:#f0f6fc}.faint{fill:#b7bdc8}.rule{stroke:#3d444d}}";

#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
}

impl Canvas {
    /// Adds markup. Users' text must go through [`Canvas::text`].
    pub fn add(&mut self, markup: std::fmt::Arguments) {
        let _ = writeln!(self.body, "{markup}");
    }

    pub fn text(&mut self, x: f64, y: f64, size: f64, attributes: &str, text: &str) {
        self.marked_text(x, y, size, attributes, &escape(text));
    }

    /// For text that is escaped already.
    pub(super) fn marked_text(&mut self, x: f64, y: f64, size: f64, attributes: &str, markup: &str) {
        self.add(format_args!(r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" {attributes}>{markup}</text>"#));
    }

    pub(super) fn rectangle(&mut self, [x, y, width, height]: [f64; 4], radius: f64, attributes: &str) {
        self.add(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" {attributes}/>"#
        ));
    }

    pub fn finish(self, title: &str, width: f64, height: f64) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
             <title>{}</title>\n<style>{STYLE}</style>\n<rect class=\"page\" width=\"{width}\" height=\"{height}\" rx=\"8\"/>\n{}</svg>\n",
            escape(title),
            self.body
        )
    }
}

/// A generous guess, as the reader's font is not known.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    let em = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' | '.' | ',' | '·' | ':' => 0.34,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.94,
        'A'..='Z' | '&' => 0.74,
        _ if c.is_ascii() => 0.58,
        _ => [0.0, 0.72, 1.1][c.width().unwrap_or(0).min(2)],
    };
    size * text.chars().map(em).sum::<f64>()
}

/// Breaks a long text into lines that, put together, are the text again.
pub(crate) fn wrap(text: &str, size: f64, widest: f64) -> Vec<&str> {
    let mut lines = Vec::new();
    let (mut start, mut width, mut after_space) = (0, 0.0, None);
    for (at, c) in text.char_indices() {
        let advance = text_width(c.encode_utf8(&mut [0; 4]), size);
        if width + advance > widest && advance > 0.0 && at > start {
            let end = after_space.take().unwrap_or(at);
            lines.push(&text[start..end]);
            (start, width) = (end, text_width(&text[end..at], size));
        }
        width += advance;
        if c == ' ' || (matches!(c, '_' | '-') && after_space.is_none_or(|end| !text[..end].ends_with(' '))) {
            after_space = Some(at + 1);
        }
    }
    lines.push(&text[start..]);
    lines
}

/// The text, with its middle left out if it is too wide.
pub(crate) fn shortened(text: &str, size: f64, widest: f64) -> String {
    if text_width(text, size) <= widest {
        return text.to_owned();
    }
    let fitting = |chars: &mut dyn Iterator<Item = char>| {
        let mut room = (widest - size) / 2.0;
        let fits = |c: &char| {
            room -= text_width(c.encode_utf8(&mut [0; 4]), size);
            room >= 0.0
        };
        chars.take_while(fits).map(char::len_utf8).sum::<usize>()
    };
    format!("{}…{}", &text[..fitting(&mut text.chars())], &text[text.len() - fitting(&mut text.chars().rev())..])
}
