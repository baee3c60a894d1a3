//! An explanation for a person.

use super::constraints::Constraint;
use super::explanation::{Detail, Explanation};
use super::moves::{Action, Move};
use super::sections::Length;
use crate::emit::section::Section;
use crate::model::TaskId;
use crate::number::{self, BRIEF, FULL, listed, listed_up_to};
use crate::sorting::Arrange;

const MOST_CLAUSES: usize = 8;

impl Explanation<'_> {
    pub fn text(&self) -> String {
        let plan = &self.plan;
        let cost = |value: f64| number::cost(value, plan.unit, FULL);
        let proof = if plan.optimal {
            "proven optimal".to_owned()
        } else {
            format!("not proven optimal (no plan is below {})", cost(plan.lower_bound))
        };
        let mut sections = vec![format!(
            "{}: written {}, planned {}, {proof}\n",
            plan.flow,
            cost(plan.written_cost()),
            cost(plan.cost())
        )];
        match &self.detail {
            Detail::OneTask(copies) => sections.extend(copies.iter().map(|why| self.why(why))),
            _ => sections.extend(self.sections(Length::Brief).iter().map(Section::text)),
        }
        sections.join("\n")
    }

    pub(super) fn cost(&self, value: f64) -> String {
        number::cost(value, self.plan.unit, BRIEF)
    }

    pub(super) fn name(&self, task: TaskId) -> &str {
        &self.flow.tasks[task].name
    }

    pub(super) fn describe(&self, step: &Move) -> String {
        self.sentence(step, &listed(self.names_in(step)))
    }

    /// To be read at a glance.
    pub(super) fn describe_briefly(&self, step: &Move) -> String {
        self.sentence(step, &listed_up_to(if step.tasks.len() > 4 { 2 } else { 4 }, self.names_in(step)))
    }

    fn names_in(&self, step: &Move) -> impl Iterator<Item = &str> {
        step.tasks.iter().map(|&place| self.plan.tasks()[place].name.as_str())
    }

    fn sentence(&self, step: &Move, tasks: &str) -> String {
        let anchor = |place: usize| {
            let segment =
                self.plan.planned.segment_name(place).map_or(String::new(), |segment| format!(" in {segment}"));
            format!("`{}`{segment}", self.plan.tasks()[place].name)
        };
        match step.action {
            Action::Before(place) => format!("move {tasks} before {}", anchor(place)),
            Action::After(place) => format!("move {tasks} after {}", anchor(place)),
            Action::Reorder => format!("put {tasks} in the order of the plan"),
            Action::Branch => format!("connect {tasks} as in the plan, on branches"),
            Action::Cross => self.describe_crossings(&step.tasks),
        }
    }

    fn describe_crossings(&self, places: &[usize]) -> String {
        let graph = &self.plan.planned;
        let mut places = places.to_vec();
        places.arrange_by_key(|&place| &graph.tasks[place].origins);
        let clause = |copies: &[usize]| {
            let tasks = listed(graph.tasks[copies[0]].origins.iter().map(|&origin| self.name(origin)));
            let segments = listed(copies.iter().filter_map(|&place| graph.segment_name(place)));
            match (graph.tasks[copies[0]].origins.len(), copies.len()) {
                (1, 1) => format!("move {tasks} into {segments}"),
                (1, _) => format!("copy {tasks} into {segments}"),
                _ => format!("make one task of {tasks} in {segments}"),
            }
        };
        let mut clauses: Vec<String> =
            places.chunk_by(|&a, &b| graph.tasks[a].origins == graph.tasks[b].origins).map(clause).collect();
        if clauses.len() > MOST_CLAUSES {
            let more = clauses.drain(MOST_CLAUSES..).count();
            clauses.push(format!("and {more} more"));
        }
        clauses.join("; ")
    }

    pub(super) fn constraint(&self, constraint: &Constraint) -> String {
        let reason = constraint.reason(self.flow);
        let before = |a: TaskId, b: TaskId| format!("`{}` before `{}`", self.name(a), self.name(b));
        match *constraint {
            Constraint::Before(a, b) => before(a, b),
            Constraint::Rule(a, b, _) => format!("{}, as {reason}", before(a, b)),
            Constraint::Fields(a, b, _) => format!("{}, for {reason}", before(a, b)),
            Constraint::Barrier(_) => reason,
        }
    }
}
