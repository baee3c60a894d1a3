//! What the comparison of two chains shows, whichever format draws it: a row for each task, in both orders.

use super::headline::{Headline, Mark, Move};
use super::svg::canvas::text_width;
use crate::model::{Graph, Plan, PlanTask, TaskId};
use crate::number::{percent, significant};

/// A longer chain gets dense rows.
const SHORT: usize = 20;
pub(crate) const DIGITS: usize = 3;
/// A task's cost gets a figure above this share of its order's cost.
pub(crate) const NOTABLE: f64 = 0.005;

pub(crate) struct Comparison<'a> {
    pub headline: Headline<'a>,
    pub written: Vec<Row<'a>>,
    pub planned: Vec<Row<'a>>,
    pub scale: Scale,
}

/// One for both orders.
pub(crate) struct Scale {
    /// What a full bar stands for.
    pub cost: f64,
    pub records: f64,
    /// The flow does not say how many records enter it.
    pub counts_in_percent: bool,
}

pub(crate) struct Row<'a> {
    pub task: TaskId,
    pub name: &'a str,
    pub mark: Mark,
    /// Its place in the other order.
    pub twin: usize,
    /// These three go from 0 to 1.
    pub cost: f64,
    pub input: f64,
    pub output: f64,
    /// Empty where a figure would say nothing: for a tiny cost, or for as many records as in the row above.
    pub cost_figure: String,
    pub records_figure: String,
}

impl<'a> Comparison<'a> {
    /// `None` for a plan with segments or branches.
    pub fn new(plan: &'a Plan, moves: &[Move]) -> Option<Self> {
        if !plan.planned.is_chain() {
            return None;
        }
        let headline = Headline::new(plan, moves);
        let most = |of: fn(&PlanTask) -> f64| {
            plan.written.tasks.iter().chain(&plan.planned.tasks).map(of).fold(f64::MIN_POSITIVE, f64::max)
        };
        let scale = Scale {
            cost: most(|task| task.total),
            records: most(|task| task.input.max(task.output)),
            counts_in_percent: plan.tasks()[0].input == 1.0,
        };
        let planned_place = plan.planned.places_by_origin();
        let rows = |graph: &'a Graph, other: &Graph| {
            let twins = other.places_by_origin();
            let mut above = String::new();
            let row = |task: &'a PlanTask| {
                let records =
                    if scale.counts_in_percent { percent(task.input) } else { significant(task.input, DIGITS) };
                let is_notable = task.total > NOTABLE * graph.cost;
                Row {
                    task: task.origins[0],
                    name: &task.name,
                    mark: headline.marks[planned_place[task.origins[0]]],
                    twin: twins[task.origins[0]],
                    cost: task.total / scale.cost,
                    input: task.input / scale.records,
                    output: task.output / scale.records,
                    cost_figure: if is_notable { headline.ruler.show(task.total, DIGITS) } else { String::new() },
                    records_figure: if std::mem::replace(&mut above, records.clone()) == records {
                        String::new()
                    } else {
                        records
                    },
                }
            };
            graph.tasks.iter().map(row).collect()
        };
        let (written, planned) = (rows(&plan.written, &plan.planned), rows(&plan.planned, &plan.written));
        Some(Self { headline, written, planned, scale })
    }

    pub fn is_long(&self) -> bool {
        self.written.len() > SHORT
    }

    /// The width of a column of text, on either side.
    pub fn widest(&self, size: f64, text: for<'r> fn(&'r Row) -> &'r str) -> f64 {
        self.written.iter().chain(&self.planned).map(|row| text_width(text(row), size)).fold(0.0, f64::max)
    }

    /// The written rows with their places, in the order in which to draw their lines: the key moves on top.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &Row<'a>)> {
        let layer = |mark: Mark| mark.min(Mark::Key(0));
        [Mark::Stayed, Mark::Moved, Mark::Key(0)]
            .into_iter()
            .flat_map(move |wanted| self.written.iter().enumerate().filter(move |(_, row)| layer(row.mark) == wanted))
    }
}
