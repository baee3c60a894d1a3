//! The tables of an explanation, which the terminal and the page both show.

use super::constraints::Costs;
use super::explanation::{Detail, Explanation};
use super::ranges::{Range, TaskRanges};
use crate::emit::section::Section;
use crate::emit::table::Align::{Left, Right};
use crate::emit::table::Table;
use crate::number::{BRIEF, count, percent, significant};
use crate::sorting::Arrange;

const MOST_ROWS: usize = 12;
const MOST_RANGES: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    /// Longer lists are summed up; the JSON has them whole.
    Brief,
    Full,
}

impl Length {
    fn shown(self, rows: usize, most: usize) -> usize {
        if self == Self::Brief { rows.min(most) } else { rows }
    }
}

impl Explanation<'_> {
    pub fn sections(&self, length: Length) -> Vec<Section> {
        let mut sections = vec![self.moves_section(length)];
        if let Detail::Whole { constraints, ranges } = &self.detail {
            sections.extend([
                self.constraints_section(constraints, length),
                self.ranges_section(ranges, length),
                self.risks_section(ranges),
            ]);
        }
        sections
    }

    fn moves_section(&self, length: Length) -> Section {
        let share = |saving: f64| percent(saving / self.plan.written_cost());
        let mut table = Table::new([("#", Right), ("saves", Right), ("of written", Right), ("move", Left)]);
        if self.moves.is_empty() {
            let none = "None: the plan is the written order, so the flow is not worth changing.";
            return Section::new("Moves", table, vec![none.to_owned()]);
        }
        let all = self.moves.len();
        let shown = if all > MOST_ROWS + 1 { length.shown(all, MOST_ROWS) } else { all };
        for (number, step) in self.moves[..shown].iter().enumerate() {
            table.row([
                (number + 1).to_string(),
                self.amount(step.saving, length),
                share(step.saving),
                self.describe(step),
            ]);
        }
        if shown < all {
            let rest: f64 = self.moves[shown..].iter().map(|step| step.saving).sum();
            let words = format!("{} (`--emit json` lists them)", count(all - shown, "more move"));
            table.row([String::new(), self.amount(rest, length), share(rest), words]);
        }
        table.row([String::new(), self.amount(self.saving(), length), share(self.saving()), "in total".to_owned()]);
        let verdict = match self.saving() {
            ..0.0 => Some("The plan costs more than the written order, so the flow is not worth changing."),
            _ => (!self.is_worth_changing()).then_some("The total is under 1%, so the flow is not worth changing."),
        };
        Section::new("Moves, to be made in turn", table, Vec::from_iter(verdict.map(str::to_owned)))
    }

    fn constraints_section(&self, costs: &Costs, length: Length) -> Section {
        let (costly, free) = costs.examined.split_at(costs.examined.iter().take_while(|it| it.saving > 0.0).count());
        let (shown, smaller) = costly.split_at(length.shown(costly.len(), MOST_ROWS));
        let mut table = Table::new([("saves", Right), ("of planned", Right), ("", Left), ("without", Left)]);
        for cost in shown {
            table.row([
                self.amount(cost.saving, length),
                percent(cost.saving / self.plan.cost()),
                mark(cost.proven),
                self.constraint(&cost.constraint),
            ]);
        }
        let certain = free.iter().filter(|cost| cost.proven).count();
        let about = |number: usize, opening: &str, ending: &str| {
            let noun = if shown.is_empty() { "constraint" } else { "other constraint" };
            (number > 0).then(|| format!("{opening}{}{ending}.", count(number, noun)))
        };
        let notes = [
            about(smaller.len(), "A smaller saving was found for ", ""),
            about(certain, "", if certain == 1 { " costs nothing" } else { " cost nothing" }),
            about(free.len() - certain, "No saving was found for ", ", but a longer search might find one"),
            (costs.unexamined > 0).then(|| not_reached(costs.unexamined, "constraint")),
            (costs.examined.len() + costs.unexamined == 0).then(|| "No constraint holds a task.".to_owned()),
            shown.iter().any(|cost| !cost.proven).then(|| "? not proven: the best that the search found.".to_owned()),
        ];
        Section::new("What each constraint costs, if it alone were gone", table, notes.into_iter().flatten().collect())
    }

    fn ranges_section(&self, ranges: &[TaskRanges], length: Length) -> Section {
        let cost = |value: f64| self.cost(value);
        let mut table =
            Table::new([("task", Left), ("cost", Right), ("may be", Left), ("sel", Right), ("may be", Left)]);
        let (shown, rest) = ranges.split_at(length.shown(ranges.len(), MOST_RANGES));
        for task in shown {
            table.row([
                self.id(task.place).to_owned(),
                cost(task.cost.value),
                span(task.cost, &cost),
                sel(task.sel.value),
                span(task.sel, &sel),
            ]);
        }
        let scope = if self.flow.has_segments() {
            "each segment's order stays the best; moves between segments are not judged"
        } else {
            "this plan stays the best"
        };
        let notes = [
            (!rest.is_empty()).then(|| format!("`--emit json` has {}.", count(rest.len(), "more task"))),
            (ranges.len() < self.steps()).then(|| not_reached(self.steps() - ranges.len(), "task")),
            (!shown.iter().all(TaskRanges::is_proven)).then(|| "? not proven: the range may be narrower.".to_owned()),
        ];
        let heading = format!("How sure the order is: with one number off, {scope}");
        Section::new(heading, table, notes.into_iter().flatten().collect())
    }

    fn risks_section(&self, ranges: &[TaskRanges]) -> Section {
        let cost = |value: f64| self.cost(value);
        let mut risks = Vec::new();
        for task in ranges {
            for (range, name, show) in [(task.cost, "cost", &cost as &dyn Fn(f64) -> String), (task.sel, "sel", &sel)] {
                let Some((wrong, loss)) = range.risk.filter(|_| range.is_worth_measuring()) else { continue };
                let (id, wrong, value) = (self.id(task.place), show(wrong), show(range.value));
                let (share, doubt) = (percent(loss), if range.proven { "" } else { " ?" });
                let words = format!(
                    "{name} of `{id}`: at {wrong} and not {value}, this plan would cost {share} too much{doubt}"
                );
                risks.push((loss, words));
            }
        }
        risks.arrange_by(|a, b| b.0.total_cmp(&a.0));
        let mut notes: Vec<String> = risks.into_iter().take(MOST_ROWS).map(|(_, line)| line).collect();
        if notes.is_empty() {
            notes.push(format!(
                "Nothing{}: with any one number halved or doubled, {} is within 1% of the best.",
                if ranges.len() == self.steps() && ranges.iter().all(TaskRanges::is_proven) { "" } else { " found" },
                if self.flow.has_segments() { "each segment's order" } else { "this plan" }
            ));
        }
        Section { heading: "Worth measuring better".to_owned(), notes, ..Section::default() }
    }

    /// A saving. The page gives it in the unit of its picture.
    fn amount(&self, saving: f64, length: Length) -> String {
        match length {
            Length::Brief => self.cost(saving),
            Length::Full => self.plan.ruler().show(saving, BRIEF),
        }
    }

    /// How many tasks of the plan can move.
    pub(super) fn steps(&self) -> usize {
        self.plan.tasks().iter().filter(|task| task.kind.is_step()).count()
    }
}

fn sel(value: f64) -> String {
    significant(value, BRIEF)
}

fn span(range: Range, show: &dyn Fn(f64) -> String) -> String {
    let text = match (range.low, range.high) {
        (low, high) if show(low) == show(high) => format!("only {}", show(low)),
        (0.0, f64::INFINITY) => "anything".to_owned(),
        (0.0, high) => format!("up to {}", show(high)),
        (low, f64::INFINITY) => format!("{} or more", show(low)),
        (low, high) => format!("{} to {}", show(low), show(high)),
    };
    format!("{text} {}", mark(range.proven)).trim_end().to_owned()
}

fn mark(proven: bool) -> String {
    if proven { "" } else { "?" }.to_owned()
}

fn not_reached(number: usize, noun: &str) -> String {
    format!("The budget did not reach {}; `--time-limit` allows more.", count(number, noun))
}
