//! Names in Markdown.

/// A list longer than this would fill the screen.
const MOST_LISTED: usize = 12;

/// A code span, fenced by more backticks than the text has in a row.
pub fn code(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// `- Heading: a, b and 3 more`, or nothing when there are no items.
pub fn bullet(heading: &str, items: impl IntoIterator<Item = String>) -> Option<String> {
    let mut items = items.into_iter();
    let listed: Vec<String> = items.by_ref().take(MOST_LISTED).collect();
    let more = match items.count() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    (!listed.is_empty()).then(|| format!("- {heading}: {}{more}", listed.join(", ")))
}
