//! Warnings about what is legal but probably a slip.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::tasks::Declared;
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::model::Kind;
use crate::syntax::tree::{Declaration, Item, Name, Tree, Value};
use crate::syntax::{Key, spell};

pub(super) fn lint(tree: &Tree, declared: &Declared, draft: &Draft, diagnostics: &mut Vec<Diagnostic>) {
    zero_selectivity(declared, diagnostics);
    // What could not be read may be the very thing that these would miss.
    if draft.connected && !tree.walk().any(|item| matches!(item, Item::Invalid(_))) {
        unanchored(tree, declared, draft, diagnostics);
        if !declared.said.iter().any(|said| said.incomplete) {
            let reported = diagnostics.len();
            unwritten_fields(declared, draft, diagnostics);
            if diagnostics.len() == reported {
                super::related_fields::lint(declared, diagnostics);
            }
        }
    }
}

fn zero_selectivity(declared: &Declared, diagnostics: &mut Vec<Diagnostic>) {
    for (declaration, said) in declared.declarations.iter().zip(&declared.said) {
        let is_own = |span| {
            declaration.annotations.iter().any(|annotation| annotation.value.as_ref().map(Value::span) == Some(span))
        };
        if let Some((0.0, span)) = said.sel
            && declaration.kind != Kind::Sink
            && is_own(span)
        {
            diagnostics.push(
                Diagnostic::new(Code::ZeroSelectivity, format!("`{}` drops every record", declaration.name.text))
                    .label(span, "nothing gets past this task")
                    .help(
                        "`sel` is the share of records that is kept: `1` keeps all, and a rare match is like `0.001`",
                    ),
            );
        }
    }
}

fn unanchored(tree: &Tree, declared: &Declared, draft: &Draft, diagnostics: &mut Vec<Diagnostic>) {
    if !declared.said.iter().any(|said| !said.incomplete && (said.reads.is_some() || said.writes.is_some())) {
        return;
    }
    let named: FxHashSet<&str> = tree
        .constraints()
        .flat_map(|constraint| constraint.groups.iter().flatten())
        .map(|name| name.text.as_str())
        .collect();
    // A misspelt name has its own error, and was meant to hold some task.
    if named.iter().any(|name| declared.names.get(name).is_none()) {
        return;
    }
    for (said, &id) in declared.said.iter().zip(&draft.id_of) {
        let task = &draft.tasks[id];
        let held = task.kind != Kind::Task
            || task.work.declares_fields()
            || task.work.barrier
            || named.contains(task.name.as_str());
        if !held && !said.incomplete {
            diagnostics.push(
                Diagnostic::new(Code::Unanchored, format!("nothing holds `{}` in place", task.name))
                    .label(task.span, "declares no fields, and no `before` names it")
                    .help("list what it `reads` and `writes`, or add `reads: []` if it may run anywhere"),
            );
        }
    }
}

/// What reaches some point of the flow.
#[derive(Clone)]
struct Known {
    written: FixedBitSet,
    /// Every source upstream lists its fields.
    complete: bool,
}

fn unwritten_fields(declared: &Declared, draft: &Draft, diagnostics: &mut Vec<Diagnostic>) {
    let declaration_of = crate::model::places(&draft.id_of);
    let mut at_end: Vec<Known> = Vec::new();
    for segment in &draft.segments {
        let first = draft.tasks[segment.tasks.clone()].first();
        let listed = first.is_some_and(|first| first.kind == Kind::Source && first.work.writes.is_some());
        let mut known = Known { written: FixedBitSet::new(), complete: listed || !segment.inputs.is_empty() };
        for &input in &segment.inputs {
            known.written.union_with(&at_end[input].written);
            known.complete &= at_end[input].complete;
        }
        for id in segment.tasks.clone() {
            let task = &draft.tasks[id];
            for &field in task.work.read().iter().filter(|_| known.complete && task.kind != Kind::Source) {
                if !known.written.contains(field) {
                    let candidates = known.written.ones().take(1000).map(|other| draft.fields[other]);
                    diagnostics.push(unwritten(
                        declared.declarations[declaration_of[id]],
                        draft.fields[field],
                        candidates,
                    ));
                }
            }
            task.work.written().iter().for_each(|&field| known.written.grow_and_insert(field));
        }
        at_end.push(known);
    }
}

fn unwritten<'a>(reader: &Declaration, field: &str, written: impl Iterator<Item = &'a str>) -> Diagnostic {
    let listed =
        reader.annotations.iter().filter(|annotation| Key::parse(&annotation.key.text) == Some(Key::Reads)).find_map(
            |annotation| match &annotation.value {
                Some(Value::List(names, _)) => names.iter().find(|name| name.text == field),
                _ => None,
            },
        );
    let Name { text: task, span } = &reader.name;
    let warning = Diagnostic::new(Code::UnwrittenField, format!("`{task}` reads `{field}` before anything writes it"))
        .label(listed.map_or(*span, |name| name.span), "no earlier task writes this field");
    match listed.zip(closest(field, written)) {
        Some((name, meant)) => warning.suggest(name.span, &spell(meant)),
        None => warning.help("add it to the source's `writes`, or declare the task that writes it first"),
    }
}
