//! What a picture of a plan's graph shows, whichever format draws it.

use super::changes::{Change, changes};
use super::headline::{Headline, Mark, Move};
use super::saving::Saving;
use crate::model::{Edge, Graph, Kind, Plan, PlanTask, TaskId};
use crate::number::{self, BRIEF, FULL, percent, significant};

pub(crate) struct Picture<'a> {
    pub headline: Headline<'a>,
    /// The saving and the proof in one line, for a format that cannot draw the headline.
    pub(super) caption: String,
    /// The plan is the last.
    pub panels: Vec<Panel<'a>>,
}

/// One graph: the plan, or the flow as written.
pub(crate) struct Panel<'a> {
    pub heading: &'static str,
    pub(super) graph: &'a Graph,
    /// One for each task of the graph.
    pub(super) nodes: Vec<Node<'a>>,
    /// One for each edge of the graph.
    pub(super) arrows: Vec<Arrow>,
    has_key_moves: bool,
}

pub(super) struct Node<'a> {
    pub name: &'a str,
    pub kind: Kind,
    /// Its kind and its move, where there is something to say.
    pub role: Vec<String>,
    /// Those that say something.
    pub figures: Vec<String>,
    /// An index into [`HEAT`].
    pub heat: usize,
    pub mark: Mark,
}

pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// From 1 to 5, by the records that it carries.
    pub width: f64,
}

/// The cost that shares are taken of, and its name.
type Whole = (f64, &'static str);
/// How a task is marked, and the words for its move.
type Fate = (Mark, Option<String>);

/// A constraint between two tasks of the flow.
pub(crate) struct Tie {
    pub earlier: TaskId,
    pub later: TaskId,
    /// With names in backticks.
    pub reason: String,
    /// What the user wrote beside a `before`.
    pub comment: Option<String>,
}

/// From which share of the cost on a task gets which fill. Dark text is readable on all of them.
pub(super) const HEAT: [(f64, &str); 4] = [(0.0, "#f4f6f8"), (0.05, "#ffedc2"), (0.15, "#ffc684"), (0.35, "#ff9770")];
pub(super) const INK: &str = "#1f2328";
pub(super) const LINE: &str = "#7d8590";
pub(super) const MOVED: &str = "#2f81f7";
pub(super) const COST: &str = "#f0883e";

impl<'a> Picture<'a> {
    pub fn of(plan: &'a Plan) -> Self {
        Self::with_moves(plan, &[], (plan.cost(), "total"))
    }

    pub fn comparing(plan: &'a Plan, moves: &[Move]) -> Self {
        // On one scale, so that a task which has become cheaper looks so.
        let whole = (plan.written_cost(), "written");
        let mut picture = Self::with_moves(plan, moves, whole);
        let copies = plan.planned.copies();
        let change = |(written, task): (usize, &PlanTask)| {
            let places = &copies[task.origins[0]];
            let mark = places.iter().map(|&place| picture.headline.marks[place]).max().unwrap_or(Mark::Stayed);
            let numbers: Vec<String> = places.iter().map(|place| (place + 1).to_string()).collect();
            (
                mark,
                (mark != Mark::Stayed && places[..] != [written]).then(|| format!("goes to {}", numbers.join(" and "))),
            )
        };
        let written = Panel::new(
            plan,
            &plan.written,
            "As written",
            whole,
            plan.written.tasks.iter().enumerate().map(change).collect(),
        );
        picture.panels.insert(0, written);
        picture
    }

    fn with_moves(plan: &'a Plan, moves: &[Move], whole: Whole) -> Self {
        let headline = Headline::new(plan, moves);
        let cost = |value: f64| number::cost(value, plan.unit, FULL);
        let caption = format!(
            "written {}, planned {} ({}), {}proven optimal",
            cost(plan.written_cost()),
            cost(plan.cost()),
            Saving::of(plan),
            if plan.optimal { "" } else { "not " }
        );
        let words = changes(plan).into_iter().map(|change| (change != Change::Stayed).then(|| change.describe()));
        let planned =
            Panel::new(plan, &plan.planned, "Planned", whole, headline.marks.iter().copied().zip(words).collect());
        Self { headline, caption, panels: vec![planned] }
    }
}

impl<'a> Panel<'a> {
    fn new(plan: &Plan, graph: &'a Graph, heading: &'static str, (whole, name): Whole, fates: Vec<Fate>) -> Self {
        let price = (plan.merge_cost > 0.0).then(|| format!(" at {}", number::cost(plan.merge_cost, plan.unit, BRIEF)));
        let price = price.unwrap_or_default();
        let node = |((task, inputs), (mark, change)): ((&'a PlanTask, Vec<usize>), Fate)| {
            let share = if whole > 0.0 { task.total / whole } else { 0.0 };
            let merges = inputs.len() > 1 && !task.kind.merges_segments();
            let role = [
                (task.kind != Kind::Task).then(|| task.keywords()),
                merges.then(|| format!("merges {} branches{price}", inputs.len())),
                change,
            ];
            let figures = [
                (task.cost > 0.0).then(|| format!("cost {}", number::cost(task.cost, plan.unit, BRIEF))),
                // What a join puts out depends on all its inputs, which the arrows show.
                (task.sel != 1.0 && task.kind != Kind::Join).then(|| format!("sel {}", significant(task.sel, BRIEF))),
                (share > 0.0).then(|| format!("{} of {name}", percent(share))),
            ];
            let [role, figures] = [role, figures].map(|parts| parts.into_iter().flatten().collect());
            let heat = HEAT.iter().rposition(|&(from, _)| share >= from).unwrap_or(0);
            Node { name: &task.name, kind: task.kind, role, figures, heat, mark }
        };
        // Both panels of a comparison use one scale.
        let outputs = plan.planned.tasks.iter().chain(&plan.written.tasks).map(|task| task.output);
        let most = outputs.fold(f64::MIN_POSITIVE, f64::max);
        let arrow = |&Edge { from, to }: &Edge| {
            let records = graph.tasks[from].output;
            Arrow { from, to, label: significant(records, BRIEF), width: 1.0 + 4.0 * (records / most).sqrt() }
        };
        Self {
            heading,
            graph,
            has_key_moves: fates.iter().any(|&(mark, _)| mark > Mark::Moved),
            nodes: graph.tasks.iter().zip(graph.inputs()).zip(fates).map(node).collect(),
            arrows: graph.edges.iter().map(arrow).collect(),
        }
    }

    /// The colour for a moved task where there are no key moves, which otherwise have the bright colours to themselves.
    pub(super) fn border(&self, mark: Mark) -> Option<&'static str> {
        (mark == Mark::Moved && !self.has_key_moves).then_some(MOVED)
    }

    /// The lines of a task's box, for a format that has no other place for its number.
    pub(super) fn lines(&self, task: usize) -> Vec<String> {
        let node = &self.nodes[task];
        let role = [&[format!("step {}", task + 1)], &node.role[..]].concat();
        let lines = [node.name.to_owned(), role.join(" · "), node.figures.join(" · ")];
        lines.into_iter().filter(|line| !line.is_empty()).collect()
    }
}
