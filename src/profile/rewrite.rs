//! Edits a flow's text in place. What is not changed stays byte for byte.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::{Change, Finding};
use crate::syntax::tree::{Annotation, Declaration, Name, Tree, Value};
use crate::syntax::{Key, is_space, line_end, spell};

const ADDED: &str = "// Found by `flowc profile`: in another order these gave other records on the sample, or failed.";

pub(super) type Edit = (Range<usize>, String);

pub(super) fn annotate(text: &str, tree: &Tree, findings: &[Finding]) -> String {
    let declarations: FxHashMap<&str, &Declaration> =
        tree.declarations().map(|it| (it.name.text.as_str(), it)).collect();
    let changed: FxHashSet<(&str, &str)> = findings
        .iter()
        .flat_map(|finding| finding.changes.iter().map(move |(key, change)| (finding.task, key.name(), change)))
        .filter_map(|(task, key, change)| (!matches!(change, Change::Keep(_))).then_some((task, key)))
        .collect();
    let mut edits = Vec::new();
    for finding in findings {
        let declaration = declarations[finding.task];
        let models = || {
            std::iter::successors(Some(declaration), |declaration| match value_of(declaration, Key::Like)? {
                Value::Name(model) => declarations.get(model.text.as_str()).copied(),
                _ => None,
            })
        };
        let said = |key: Key| models().find_map(|declaration| value_of(declaration, key));
        let model_changes =
            |key: Key| models().skip(1).any(|model| changed.contains(&(model.name.text.as_str(), key.name())));
        let with_inherited = |key: Key, fields: &BTreeSet<String>| {
            let inherited = if let Some(Value::List(names, _)) = said(key) { names.as_slice() } else { &[] };
            let all: BTreeSet<&String> = fields.iter().chain(inherited.iter().map(|name| &name.text)).collect();
            format!("[{}]", all.into_iter().map(|field| spell(field)).collect::<Vec<_>>().join(", "))
        };
        let mut new = Vec::new();
        for (key, change) in &finding.changes {
            let value = match (change, value_of(declaration, *key)) {
                (Change::Include(fields), Some(Value::List(listed, span))) => {
                    edits.extend(extend_list(text, listed, span.range(), fields));
                    continue;
                }
                (Change::Include(fields), _) => with_inherited(*key, fields),
                (Change::Keep(_), own) if own.is_some() || !model_changes(*key) => continue,
                (Change::Keep(_), _) if matches!(said(*key), Some(Value::List(..))) => {
                    with_inherited(*key, &BTreeSet::new())
                }
                (Change::Reset(_), None) if said(Key::Like).is_none() => continue,
                (Change::Set(value) | Change::Reset(value) | Change::Keep(value), _) => value.clone(),
                (Change::Hold, _) if said(Key::Barrier).or(said(Key::Rowwise)).is_some() => continue,
                (Change::Hold, _) => "true".to_owned(),
            };
            match value_of(declaration, *key) {
                Some(old) => edits.push((old.span().range(), value)),
                None => new.push(format!("{}: {value}", key.name())),
            }
        }
        edits.extend(add_annotations(text, declaration, &new));
    }
    apply(text, edits)
}

/// Adds `earlier before later` at the end. The first one that is added gets a comment.
pub(super) fn constrain(text: &str, earlier: &str, later: &str, first: bool) -> String {
    let end = line_end(text);
    let close = if text.ends_with(['\n', '\r']) { "" } else { end };
    let gap = if text.ends_with(&end.repeat(2)) { "" } else { end };
    let heading = if first { format!("{gap}{ADDED}{end}") } else { String::new() };
    format!("{text}{close}{heading}{} before {}{end}", spell(earlier), spell(later))
}

/// The edits must not overlap. Those at one place are made in the order given.
pub(super) fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| range.start);
    let (mut out, mut done) = (String::new(), 0);
    for (range, replacement) in edits {
        out.extend([&text[done..range.start], &replacement]);
        done = range.end;
    }
    out + &text[done..]
}

/// The line that holds this offset, without its end.
pub(super) fn line_at(text: &str, at: usize) -> Range<usize> {
    let start = text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    start..text[at..].find(['\n', '\r']).map_or(text.len(), |end| at + end)
}

fn value_of(declaration: &Declaration, key: Key) -> Option<&Value> {
    declaration.annotations.iter().find(|annotation| Key::parse(&annotation.key.text) == Some(key))?.value.as_ref()
}

fn extend_list(text: &str, listed: &[Name], list: Range<usize>, fields: &BTreeSet<String>) -> Option<Edit> {
    let missing = fields.iter().filter(|&field| listed.iter().all(|name| name.text != *field));
    let missing: Vec<String> = missing.map(|field| spell(field).into_owned()).collect();
    match listed.last() {
        _ if missing.is_empty() => None,
        Some(last) => Some(append(text, last.span.range(), list.end, &missing)),
        None => Some((list.start + 1..list.start + 1, missing.join(", "))),
    }
}

fn add_annotations(text: &str, declaration: &Declaration, new: &[String]) -> Option<Edit> {
    let end_of = |annotation: &Annotation| annotation.value.as_ref().map_or(annotation.span, Value::span).end;
    let all = new.join(", ");
    Some(match (declaration.annotations.last(), declaration.body) {
        _ if new.is_empty() => return None,
        (Some(last), Some(body)) => append(text, last.key.span.start..end_of(last), body.end, new),
        (_, Some(body)) if text[body.start + 1..body.end - 1].chars().all(is_space) => {
            (body.range(), format!("{{ {all} }}"))
        }
        (_, Some(body)) => {
            let space = if text[body.start + 1..].starts_with(char::is_whitespace) { "" } else { " " };
            (body.start + 1..body.start + 1, format!(" {all}{space}"))
        }
        (_, None) => (declaration.name.span.after().range(), format!(" {{ {all} }}")),
    })
}

/// Puts `items` after the last one in some brackets: on lines of their own if that has one, else beside it.
fn append(text: &str, last: Range<usize>, brackets_end: usize, items: &[String]) -> Edit {
    let (indent, end) = (&text[line_at(text, last.start).start..last.start], line_at(text, last.end).end);
    if indent.chars().all(is_space) && end < brackets_end {
        let comma = if text[last.end..].trim_start_matches(is_space).starts_with(',') { "," } else { "" };
        (end..end, items.iter().map(|item| format!("{}{indent}{item}{comma}", line_end(text))).collect())
    } else {
        (last.end..last.end, items.iter().map(|item| format!(", {item}")).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn annotated(text: &str) -> String {
        let reads = ["text".to_owned(), "two words".to_owned()].into();
        let changes = vec![
            (Key::Cost, Change::Set("2ms".to_owned())),
            (Key::Sel, Change::Reset("1".to_owned())),
            (Key::Reads, Change::Include(reads)),
        ];
        annotate(text, &crate::syntax::parse(text).0, &[Finding { task: "a", changes }])
    }

    #[test]
    fn each_layout_is_kept() {
        let cases = [
            ("source a // in", "source a { cost: 2ms, reads: [text, \"two words\"] } // in"),
            ("source a {}", "source a { cost: 2ms, reads: [text, \"two words\"] }"),
            ("source a {# in\n}", "source a { cost: 2ms, reads: [text, \"two words\"] # in\n}"),
            ("task a {COST = 5 s, sel: 3%, reads: []}", "task a {COST = 2ms, sel: 1, reads: [text, \"two words\"]}"),
            ("task a { reads: [z, text], }", "task a { reads: [z, text, \"two words\"], cost: 2ms, }"),
            (
                "task a {\r\n\treads: [\r\n\t\ttext // why\r\n\t], # more\r\n}",
                "task a {\r\n\treads: [\r\n\t\ttext // why\r\n\t\t\"two words\"\r\n\t], # more\r\n\tcost: 2ms,\r\n}",
            ),
            (
                "task m { reads: [z] }\ntask a { like: m }",
                "task m { reads: [z] }\ntask a { like: m, cost: 2ms, sel: 1, reads: [text, \"two words\", z] }",
            ),
        ];
        for (before, after) in cases {
            assert_eq!(annotated(before), after);
            assert!(crate::syntax::parse(after).1.is_empty(), "{after}");
        }
    }

    #[test]
    fn a_constraint_does_not_join_a_last_comment() {
        assert_eq!(constrain("x\r\n// end", "a b", "c", false), "x\r\n// end\r\n\"a b\" before c\r\n");
    }
}
