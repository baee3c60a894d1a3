//! A part of a report, for a terminal or for the page.

use super::markup::{Prose, escape};
use super::table::Table;

#[derive(Default)]
pub(crate) struct Section {
    pub heading: String,
    pub tables: Vec<Table>,
    /// Sentences, with names in backticks.
    pub notes: Vec<String>,
    /// Paragraphs that quote users' data, in which a backtick is no mark.
    pub quotes: Vec<String>,
}

impl Section {
    pub fn new(heading: impl Into<String>, table: Table, notes: Vec<String>) -> Self {
        let tables = if table.is_empty() { Vec::new() } else { vec![table] };
        Self { heading: heading.into(), tables, notes, quotes: Vec::new() }
    }

    pub fn text(&self) -> String {
        let tables: String = self.tables.iter().map(Table::render).collect();
        let notes: String = self.notes.iter().chain(&self.quotes).map(|note| format!("  {note}\n")).collect();
        format!("{}\n{tables}{notes}", self.heading)
    }

    pub fn html(&self, prose: Prose) -> String {
        let table = |table: &Table| format!("<div class=\"scroll\" tabindex=\"0\">{}</div>\n", table.html(prose));
        let quotes = self.quotes.iter().map(|quote| quote.lines().map(escape).collect::<Vec<_>>().join("<br>"));
        let notes = self.notes.iter().map(|note| prose.html(note)).chain(quotes);
        format!(
            "<section>\n<h2>{}</h2>\n{}{}</section>\n",
            escape(&self.heading),
            self.tables.iter().map(table).collect::<String>(),
            notes.map(|note| format!("<p>{note}</p>\n")).collect::<String>()
        )
    }
}
