//! The optimizer's answer in the text: a hint on each task, and a lens above the flow.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::lsp::document::Document;
use crate::lsp::protocol::{InlayHint, Range};
use crate::model::{Flow, Plan, TaskId};
use crate::number::{self, BRIEF, count, percent};
use crate::syntax::tree::{Declaration, Item};

/// A task that is copied or merged in more places than this has them counted and not listed.
const MOST_NAMED: usize = 4;

pub fn hints(document: &Document, range: Range) -> Vec<InlayHint> {
    let (Some(flow), Some(plan)) = (&document.flow, &document.plan) else { return Vec::new() };
    let ids: FxHashMap<_, _> = flow.tasks.iter().enumerate().map(|(id, task)| (task.span, id)).collect();
    let shown = document.text.span(range);
    let hint = |declaration: &Declaration| {
        let offset = Some(hint_offset(document, declaration)).filter(|at| (shown.start..=shown.end).contains(at))?;
        let task = *ids.get(&declaration.name.span)?;
        let steps = document.steps_of(task);
        let places = match steps.len() {
            ..=MOST_NAMED => steps.iter().map(|&step| place(flow, plan, task, step)).collect::<Vec<_>>().join(", "),
            copies => format!("{copies} copies"),
        };
        let share = steps.iter().map(|&step| plan.planned.share(&plan.tasks()[step])).sum();
        let label = format!("{places} · {}", percent(share));
        Some(InlayHint { position: document.text.position(offset), label, padding_left: true })
    };
    document.tree.declarations().filter_map(hint).collect()
}

/// The end of the declaration's first line, where a hint that comes and goes pushes nothing aside.
fn hint_offset(document: &Document, declaration: &Declaration) -> usize {
    let line = document.text.line(document.text.line_of(declaration.span.start));
    declaration.span.end.min(line.end)
}

/// `step 3`, numbered as by `flowc build`, with where the task went and what it was merged with.
pub fn place(flow: &Flow, plan: &Plan, task: TaskId, step: usize) -> String {
    let segment = plan.planned.segment_name(step).map(|name| format!(" in {name}")).unwrap_or_default();
    let origins = &plan.tasks()[step].origins;
    let merged = match origins.len() {
        ..=1 => String::new(),
        2..=MOST_NAMED => {
            let others = origins.iter().filter(|&&other| other != task).map(|&other| flow.tasks[other].name.as_str());
            format!(" (merged with {})", others.collect::<Vec<_>>().join(", "))
        }
        all => format!(" (merged with {} others)", all - 1),
    };
    format!("step {}{segment}{merged}", step + 1)
}

/// The lens is shown even without a plan, so that the lines below do not jump at every keystroke.
pub fn lens(document: &Document) -> Vec<Value> {
    let items = &document.tree.items;
    let anchor = items.iter().find(|item| matches!(item, Item::FlowName(_))).or(items.first());
    let lens = anchor.map(|item| {
        let line = document.text.line(document.text.line_of(item.span().start));
        // Editors show a lens without a command as plain text.
        json!({ "range": document.text.range(line), "command": { "title": summary(document), "command": "" } })
    });
    lens.into_iter().collect()
}

/// The cost as written and as planned, or why there is none.
pub fn summary(document: &Document) -> String {
    let Some(plan) = &document.plan else {
        return match document.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() {
            0 => "planning…".to_owned(),
            errors => format!("no plan: {}", count(errors, "error")),
        };
    };
    let cost = |value: f64| number::cost(value, plan.unit(), BRIEF);
    let proof = match (plan.is_optimal(), document.is_searching()) {
        (_, true) => "still searching…".to_owned(),
        (true, false) => "proven optimal".to_owned(),
        (false, false) => format!("at most {} more to save", percent(1.0 - plan.lower_bound() / plan.cost())),
    };
    let saving = crate::emit::Saving::of(plan);
    format!("written {} → planned {} ({saving}) · {proof}", cost(plan.written_cost()), cost(plan.cost()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lsp::document::Buffer;
    use crate::lsp::planner::{Planned, Planner};
    use crate::lsp::text::{Columns, Text};

    #[test]
    fn a_copied_task_shows_each_step_and_merged_tasks_name_each_other() {
        let flow = "task copied { cost: 1 }\ntask left { cost: 1 }\ntask right { cost: 2 }\n";
        let (text, planner) = (Text::new(flow.to_owned(), Columns::Utf8), Planner::new(|| {}).unwrap());
        let mut document = Document::analyze("flow".into(), Buffer { text, version: 0, planner });
        let mut plan = crate::compile(flow, &Default::default()).unwrap().plan;
        for (task, origins) in plan.planned.tasks.iter_mut().zip([vec![0], vec![1, 2], vec![0]]) {
            task.origins = origins;
        }
        document.adopt(Planned { plan: Ok(plan), notes: Vec::new(), is_final: true });
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 3, "character": 0 } });
        let range = serde_json::from_value(range).unwrap();
        let labels: Vec<_> = hints(&document, range).into_iter().map(|hint| json!(hint.label)).collect();
        let expected =
            ["step 1, step 3 · 75.0%", "step 2 (merged with right) · 25.0%", "step 2 (merged with left) · 25.0%"];
        assert_eq!(labels, expected);
    }
}
