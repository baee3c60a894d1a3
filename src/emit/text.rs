//! The plan as a table for a person.

use super::changes::{Change, changes};
use super::saving::Saving;
use super::table::Align::{Left, Right};
use super::table::Table;
use crate::model::{Algorithm, Graph, Kind, Plan, PlanSegment, Shape};
use crate::number::{self, BRIEF, FULL, count, percent, significant};

pub(super) fn emit(plan: &Plan) -> String {
    let changes = changes(plan);
    let cost = |value: f64| number::cost(value, plan.unit, FULL);
    format!(
        "{}\n\n{}\nwritten  {}\nplanned  {}  ({})\n{}\n",
        title(plan, &changes),
        table(plan, &changes),
        cost(plan.written_cost()),
        cost(plan.cost()),
        Saving::of(plan),
        proof(plan),
    )
}

fn title(plan: &Plan, changes: &[Change]) -> String {
    let mut parts = vec![count(plan.written.tasks.len(), "task")];
    if !plan.planned.segments.is_empty() {
        parts.push(count(plan.planned.segments.len(), "segment"));
    }
    let moved = changes.iter().filter(|change| change.is_move()).count();
    parts.push(if moved == 0 { "none moved".to_owned() } else { format!("{moved} moved") });
    if plan.shape == Shape::Parallel {
        parts.push(format!("parallel with a merge cost of {}", number::cost(plan.merge_cost, plan.unit, BRIEF)));
    }
    if plan.algorithm != Algorithm::Auto {
        parts.push(format!("by {}", plan.algorithm));
    }
    format!("{}: {}", plan.flow, parts.join(", "))
}

fn table(plan: &Plan, changes: &[Change]) -> String {
    let graph = &plan.planned;
    let mut table = Table::new([
        ("#", Right),
        ("task", Left),
        ("from", Left),
        ("in", Right),
        ("out", Right),
        ("cost each", Right),
        ("share", Right),
        ("", Left),
        ("moved", Left),
    ]);
    let inputs = graph.inputs();
    let branches = (1..inputs.len()).any(|index| inputs[index] != [index - 1]);
    let mut segments = graph.segments.iter().peekable();
    for (index, task) in graph.tasks.iter().enumerate() {
        while let Some(segment) = segments.next_if(|segment| segment.tasks.start <= index) {
            table.line(segment_heading(graph, segment));
        }
        let from = inputs[index].iter().map(|input| (input + 1).to_string()).collect::<Vec<_>>();
        let from = match from.len() {
            _ if !branches => String::new(),
            2.. if !task.kind.merges_segments() => format!("merge {}", from.join(", ")),
            2.. if task.kind == Kind::Join => format!("{} (first), {}", from[0], from[1..].join(", ")),
            _ => from.join(", "),
        };
        let name = if task.kind == Kind::Task || task.origins.is_empty() {
            task.name.clone()
        } else {
            format!("{} ({})", task.name, task.keywords())
        };
        table.row([
            (index + 1).to_string(),
            name,
            from,
            significant(task.input, BRIEF),
            significant(task.output, BRIEF),
            number::cost(task.cost, plan.unit, BRIEF),
            percent(graph.share(task)),
            bar(graph.share(task)),
            changes[index].describe(),
        ]);
    }
    table.render()
}

fn segment_heading(graph: &Graph, segment: &PlanSegment) -> String {
    let inputs: Vec<&str> = segment.inputs.iter().map(|&input| graph.segments[input].name.as_str()).collect();
    let from = if inputs.is_empty() { String::new() } else { format!(" from {}", inputs.join(", ")) };
    format!("segment {}{from}", segment.name)
}

fn bar(share: f64) -> String {
    let eighths = (share * 80.0).round() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

fn proof(plan: &Plan) -> String {
    let segments = &plan.planned.segments;
    let what = if plan.shape == Shape::Linear && segments.is_empty() { "order" } else { "plan" };
    if plan.optimal {
        return format!("Proven optimal: no legal {what} costs less.");
    }
    let bound = number::cost(plan.lower_bound, plan.unit, FULL);
    let room = percent(1.0 - plan.lower_bound / plan.cost());
    let mut lines = vec![format!(
        "Not proven optimal: no legal {what} costs less than {bound}, so at most {room} more can be saved."
    )];
    let open: Vec<&str> =
        segments.iter().filter(|segment| !segment.proven).map(|segment| segment.name.as_str()).collect();
    if !segments.is_empty() && open.is_empty() {
        lines.push(
            "The order inside each segment is proven; which segment each rowwise task runs in is not.".to_owned(),
        );
    } else if open.len() < segments.len() {
        lines.push(format!("The order inside each segment is proven, except in {}.", open.join(", ")));
    }
    lines.push(match plan.algorithm {
        Algorithm::Auto => "A longer search, with `--time-limit`, may narrow the gap.".to_owned(),
        _ => "`--algo auto` searches for the optimum.".to_owned(),
    });
    lines.join("\n")
}
