//! What the page's script is told. `page/src/facts.js` has the types.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Page;
use crate::emit::comparison::{Comparison, DIGITS, NOTABLE};
use crate::emit::markup::{Prose, escape};
use crate::explain::ties;
use crate::model::{Kind, Task};
use crate::number::{self, BRIEF, significant};
use crate::syntax::edit::remark;
use crate::units::{Symbol, Unit};

pub(super) fn json(page: &Page, comparison: Option<&Comparison>, prose: Prose) -> String {
    let Page { flow, tree, text, .. } = *page;
    let mut comments: FxHashMap<_, _> =
        tree.declarations().map(|declaration| (declaration.name.span, remark(text, tree, declaration.span))).collect();
    let task = |task: &Task| {
        let cost = number::cost(task.work.cost, flow.unit, BRIEF);
        let about = [
            Some(task.kind.keywords(task.join)),
            (task.work.cost > 0.0).then(|| format!("costs {cost} a record")),
            (task.work.sel != 1.0 && task.kind != Kind::Join)
                .then(|| format!("sel {}", significant(task.work.sel, BRIEF))),
        ];
        json!({
            "name": task.name,
            "about": about.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            "comment": comments.remove(&task.span).flatten(),
            "cost": task.work.cost,
            "sel": task.work.sel,
            "end": matches!(task.kind, Kind::Source | Kind::Sink).then(|| task.kind.keyword()),
        })
    };
    let ties = ties(flow, tree, text).into_iter().map(|tie| {
        let reason = tie.comment.map_or_else(|| prose.html(&tie.reason), |comment| format!("“{}”", escape(&comment)));
        json!([tie.earlier, tie.later, reason])
    });
    let facts = json!({
        "tasks": flow.tasks.iter().map(task).collect::<Value>(),
        "ties": ties.collect::<Value>(),
        "chain": comparison.map(|comparison| chain(page, comparison)),
    });
    // Inside a script element, `</script>` and `<!--` count even within a string.
    facts.to_string().replace('<', "\\u003c")
}

fn chain(page: &Page, comparison: &Comparison) -> Value {
    let (plan, scale) = (page.explanation.plan(), &comparison.scale);
    let shared = comparison.headline.ruler.time;
    let times = Symbol::times().filter(|&symbol| shared.is_none_or(|shared| shared == symbol));
    let times = times.map(|symbol| json!({ "symbol": symbol.printed(), "seconds": symbol.size() }));
    json!({
        "records": plan.tasks()[0].input,
        "times": (plan.unit == Some(Unit::Seconds)).then(|| times.collect::<Value>()),
        "currency": if let Some(Unit::Money(sign)) = plan.unit { Some(sign) } else { None },
        "digits": { "row": DIGITS, "total": BRIEF },
        "fullCost": scale.cost,
        "fullRecords": scale.records,
        "notable": NOTABLE,
        "countsInPercent": scale.counts_in_percent,
    })
}
