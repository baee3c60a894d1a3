//! An explanation for programs. `docs/explain.md` lists the keys.

use serde_json::{Value, json};

use super::constraints::Constraint;
use super::explanation::{Detail, Explanation};
use super::moves::{Action, Move};
use super::ranges::Range;
use super::why::Side;

impl Explanation<'_> {
    pub fn json(&self) -> String {
        let plan = &self.plan;
        let mut document = json!({
            "format": 1,
            "flow": plan.flow,
            "shape": plan.shape,
            "unit": plan.unit,
            "cost": plan.cost(),
            "written_cost": plan.written_cost(),
            "lower_bound": plan.lower_bound,
            "optimal": plan.optimal,
            "saving": self.saving(),
            "worth_changing": self.is_worth_changing(),
            "order": plan.tasks().iter().map(|task| &task.id).collect::<Vec<_>>(),
        });
        match &self.detail {
            Detail::None => {}
            Detail::Whole { constraints, ranges } => {
                document["moves"] = self.moves.iter().map(|step| self.move_json(step)).collect();
                let cost = |cost: &super::constraints::Cost| {
                    let mut entry = self.constraint_json(&cost.constraint);
                    (entry["saving"], entry["proven"]) = (cost.saving.into(), cost.proven.into());
                    entry
                };
                document["constraints"] = constraints.examined.iter().map(cost).collect();
                document["ranges"] = ranges.iter().map(|task| json!({ "task": self.id(task.place), "cost": range_json(task.cost), "sel": range_json(task.sel) })).collect();
                document["unexamined"] =
                    json!({ "constraints": constraints.unexamined, "ranges": self.steps() - ranges.len() });
            }
            Detail::OneTask(copies) => {
                let copy = |why: &super::why::Why| json!({ "task": self.id(why.place), "earlier": self.side_json(&why.earlier, true), "later": self.side_json(&why.later, false) });
                document["why"] = copies.iter().map(copy).collect();
            }
        }
        crate::emit::pretty_json(&document)
    }

    fn move_json(&self, step: &Move) -> Value {
        let (action, anchor) = match step.action {
            Action::Before(place) => ("before", Some(self.id(place))),
            Action::After(place) => ("after", Some(self.id(place))),
            Action::Reorder => ("reorder", None),
            Action::Cross => ("cross", None),
            Action::Branch => ("branch", None),
        };
        let tasks: Vec<&str> = step.tasks.iter().map(|&place| self.id(place)).collect();
        json!({ "action": action, "tasks": tasks, "anchor": anchor, "saving": step.saving, "text": self.describe(step) })
    }

    fn constraint_json(&self, constraint: &Constraint) -> Value {
        let name = |task: &usize| &self.flow.tasks[*task].name;
        match constraint {
            Constraint::Before(a, b) => json!({ "kind": "before", "tasks": [name(a), name(b)] }),
            Constraint::Rule(a, b, stream) => {
                json!({ "kind": "rule", "tasks": [name(a), name(b)], "rule": stream.rule() })
            }
            Constraint::Barrier(task) => json!({ "kind": "barrier", "tasks": [name(task)] }),
            Constraint::Fields(a, b, fields) => {
                json!({ "kind": "field", "tasks": [name(a), name(b)], "fields": fields.iter().map(|&field| &self.flow.fields[field]).collect::<Vec<_>>() })
            }
        }
    }

    fn side_json(&self, side: &Side, earlier: bool) -> Value {
        let held_by = side.held_by.iter().map(|(task, constraint)| json!({ "task": self.flow.tasks[*task].name, "constraint": self.constraint_json(constraint) }));
        let alternatives =
            side.alternatives.iter().map(|&(past, extra)| json!({ "past": self.id(past), "extra_cost": extra }));
        let border = side.border.as_ref().map(|border| self.border(border, earlier));
        json!({ "held_by": held_by.collect::<Value>(), "alternatives": alternatives.collect::<Value>(), "border": border })
    }
}

fn range_json(range: Range) -> Value {
    json!({
        "value": range.value,
        "low": range.low,
        "high": range.high.is_finite().then_some(range.high),
        "proven": range.proven,
        "worth_measuring": range.is_worth_measuring(),
        "risk": range.risk.map(|(value, loss)| json!({ "value": value, "loss": loss })),
    })
}
