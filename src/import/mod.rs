//! `flowc import`: measurements in other forms, to the text of a flow.

mod datatrove;
mod outline;
mod table;

pub(crate) use table::Decimal;

use crate::diagnostic::{Code, Diagnostic};

/// Adds its errors and warnings to `diagnostics`, with spans in `text`. There is a flow only when none is an error.
pub(crate) fn import(
    text: &str,
    name: &str,
    decimal: Option<Decimal>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let outline = if text.trim().is_empty() {
        Err(Diagnostic::new(Code::UnknownForm, "this file is empty").help("give a table of tasks, or a stats.json"))
    } else if is_json(text) {
        datatrove::read(text, diagnostics)
    } else {
        table::read(text, decimal, diagnostics)
    };
    let outline = outline.map_err(|error| diagnostics.push(error)).ok();
    let flow = outline.and_then(|outline| outline.into_flow(name, diagnostics));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| span.start));
    flow
}

/// A table's title may start with a bracket too, as in `[Draft] Steps`.
fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('[' | '{'), None | Some('{' | '[' | '"' | ']' | '}')))
}
