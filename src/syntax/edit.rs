//! Small edits to the text of a flow, in its author's layout. What is not changed stays byte for byte.

use std::ops::Range;

use super::lines::{is_space, line_end};
use super::tree::{Annotation, Declaration, Tree, Value};
use super::vocabulary::Key;
use crate::sorting::Arrange;
use crate::span::Span;

/// What to put in place of a span.
pub(crate) type Edit = (Span, String);

/// The edits must not overlap. Those at one place are made in the order given, insertions first.
pub(crate) fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.arrange_by_key(|&(span, _)| span);
    let (mut out, mut done) = (String::new(), 0);
    for (span, replacement) in edits {
        out.extend([&text[done..span.start.max(done)], &replacement]);
        done = span.end.max(done);
    }
    out + &text[done..]
}

pub(crate) fn insert(at: usize, text: String) -> Edit {
    (Span::new(at, at), text)
}

/// The line that holds this offset, without its end.
pub(crate) fn line_at(text: &str, at: usize) -> Range<usize> {
    let start = text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    start..text[at..].find(['\n', '\r']).map_or(text.len(), |end| at + end)
}

/// The indent of the line that holds this offset.
pub(crate) fn indent_at(text: &str, at: usize) -> &str {
    let line = &text[line_at(text, at)];
    &line[..line.len() - line.trim_start_matches(is_space).len()]
}

/// The lines of a statement, with a comment at their end, unless it shares one with another statement.
pub(crate) fn own_lines(text: &str, statement: Span) -> Option<Span> {
    let (start, end) = (line_at(text, statement.start).start, line_at(text, statement.end).end);
    let rest = text[statement.end..end].trim_start_matches(|c| is_space(c) || c == ';');
    let is_alone =
        text[start..statement.start].chars().all(is_space) && (rest.is_empty() || rest.starts_with(['#', '/']));
    is_alone.then_some(Span::new(start, end))
}

/// The same, with the comment lines just above it.
pub(crate) fn with_comments(text: &str, tree: &Tree, statement: Span) -> Option<Span> {
    let lines = own_lines(text, statement)?;
    let mut start = lines.start;
    for comment in
        tree.comments[..tree.comments.partition_point(|comment| comment.start < statement.start)].iter().rev()
    {
        let line = line_at(text, comment.start).start;
        if !["\n", "\r\n", "\r"].contains(&&text[comment.end..start])
            || !text[line..comment.start].chars().all(is_space)
        {
            break;
        }
        start = line;
    }
    // A comment that opens the file is about the file.
    Some(if start == 0 { lines } else { Span::new(start, lines.end) })
}

/// What the comments above and beside a statement say, as one line.
pub(crate) fn remark(text: &str, tree: &Tree, statement: Span) -> Option<String> {
    let from = |at: usize| tree.comments.partition_point(|comment| comment.start < at);
    let (above, beside) = (&tree.comments[..from(statement.start)], &tree.comments[from(statement.end)..]);
    // Looking at the neighbours first keeps a file of one long line from being searched once for each statement.
    let is_gap = |c: char| c.is_whitespace() || is_space(c) || c == ';';
    let is_near = above.last().is_some_and(|comment| text[comment.end..statement.start].chars().rev().all(is_gap))
        || beside.first().is_some_and(|comment| text[statement.end..comment.start].chars().all(is_gap));
    let lines = is_near.then(|| with_comments(text, tree, statement))??;
    let own = above[from(lines.start)..].iter().chain(beside.first().filter(|comment| comment.start < lines.end));
    let words: Vec<&str> = own.map(|comment| text[comment.range()].trim_start_matches(['/', '#']).trim()).collect();
    Some(words.join(" ").trim().replace(char::is_control, " ")).filter(|remark| !remark.is_empty())
}

/// What to delete to be rid of a span: its whole lines with their end, if it has them to itself.
pub(crate) fn removal(text: &str, span: Span) -> Span {
    let Some(lines) = own_lines(text, span) else {
        return Span::new(
            span.start,
            text.len() - text[span.end..].trim_start_matches(|c| is_space(c) || c == ';').len(),
        );
    };
    let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text[lines.end..].starts_with(end));
    Span::new(lines.start, lines.end + line_end.map_or(0, str::len))
}

/// Adds fields, as a flow spells them, to a list that a declaration gives itself or does not have at all.
pub(crate) fn add_fields(text: &str, declaration: &Declaration, key: Key, fields: &[String]) -> Option<Edit> {
    let Some(Value::List(listed, list)) = declaration.value(key) else {
        let new = format!("{}: [{}]", key.name(), fields.join(", "));
        return add_annotations(text, declaration, &[new]).filter(|_| declaration.annotation(Key::Like).is_none());
    };
    let is_missing = |field: &&String| listed.iter().all(|own| own.spelling() != **field);
    let missing: Vec<String> = fields.iter().filter(is_missing).cloned().collect();
    match listed.last() {
        _ if missing.is_empty() => None,
        Some(last) => Some(append(text, last.span().range(), list.end, &missing)),
        None => Some(insert(list.start + 1, missing.join(", "))),
    }
}

/// Gives a step or a join this `sel` or these `rows`, in place of whichever of the two it has.
pub(crate) fn set_output(text: &str, declaration: &Declaration, key: Key, value: &str) -> Option<Edit> {
    let new = format!("{}: {value}", key.name());
    match (declaration.value(key), [Key::Sel, Key::Rows].into_iter().find_map(|key| declaration.annotation(key))) {
        (Some(old), _) => Some((old.span(), value.to_owned())),
        (None, Some(other)) => Some((other.key.span.to(other.value.as_ref()?.span()), new)),
        (None, None) => add_annotations(text, declaration, &[new]),
    }
}

pub(crate) fn add_annotations(text: &str, declaration: &Declaration, new: &[String]) -> Option<Edit> {
    let end_of = |annotation: &Annotation| annotation.value.as_ref().map_or(annotation.span, Value::span).end;
    let all = new.join(", ");
    Some(match (declaration.annotations.last(), declaration.body) {
        _ if new.is_empty() => return None,
        (Some(last), Some(body)) => append(text, last.key.span.start..end_of(last), body.end, new),
        (_, Some(body)) if text[body.start + 1..body.end - 1].chars().all(is_space) => (body, format!("{{ {all} }}")),
        (_, Some(body)) => {
            let space = if text[body.start + 1..].starts_with(char::is_whitespace) { "" } else { " " };
            insert(body.start + 1, format!(" {all}{space}"))
        }
        (_, None) => insert(declaration.name.span.end, format!(" {{ {all} }}")),
    })
}

/// Puts `items` after the last one in some brackets: on lines of their own if that has one, else beside it.
fn append(text: &str, last: Range<usize>, brackets_end: usize, items: &[String]) -> Edit {
    let (indent, end) = (&text[line_at(text, last.start).start..last.start], line_at(text, last.end).end);
    if indent.chars().all(is_space) && end < brackets_end {
        let comma = if text[last.end..].trim_start_matches(is_space).starts_with(',') { "," } else { "" };
        insert(end, items.iter().map(|item| format!("{}{indent}{item}{comma}", line_end(text))).collect())
    } else {
        insert(last.end, items.iter().map(|item| format!(", {item}")).collect())
    }
}
