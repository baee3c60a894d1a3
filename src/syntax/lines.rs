//! Lines and spaces, as the grammar sees them. A line ends with LF, CR LF or CR.

/// The offset at which each line starts. A text that ends with a line end has an empty last line.
pub(crate) fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1))
}

/// The line end that the text uses most.
pub(crate) fn line_end(text: &str) -> &'static str {
    let pairs = text.matches("\r\n").count();
    let counts =
        [("\r", text.matches('\r').count() - pairs), ("\r\n", pairs), ("\n", text.matches('\n').count() - pairs)];
    counts.into_iter().max_by_key(|&(_, count)| count).map_or("\n", |(end, _)| end)
}

/// Space within a line, with the invisible kinds that come from pasting.
pub(crate) fn is_space(c: char) -> bool {
    (c.is_whitespace() && !matches!(c, '\n' | '\r')) || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}
