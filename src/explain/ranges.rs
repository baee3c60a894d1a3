//! How far each `cost` and `sel` can be off, one at a time, before another plan is cheaper.
//!
//! Every plan's cost is a straight line in any one number. So if the plan is optimal at two values it is optimal
//! between them, and the end of its range is where its line crosses a rival's.

use super::effort::{WORTHWHILE, share_out};
use super::planned::{ChainView, Planned};
use crate::model::{Options, TOLERANCE};
use crate::optimize::segments::solve_chain;
use crate::optimize::{Block, Budget, Problem, Solution};
use crate::sorting::Arrange;

/// A range that reaches this many times the number's scale has no upper end.
const FAR: f64 = 1e12;
/// The error in an estimate whose harm is judged.
pub(super) const ERROR_FACTOR: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Cost,
    Sel,
}

pub(super) struct TaskRanges {
    pub place: usize,
    pub cost: Range,
    pub sel: Range,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub value: f64,
    pub low: f64,
    /// Infinite when there is none.
    pub high: f64,
    /// If not, the true range may be narrower.
    pub proven: bool,
    /// The worst value within [`ERROR_FACTOR`], and the share of the whole cost that keeping the plan would then waste.
    pub risk: Option<(f64, f64)>,
}

impl TaskRanges {
    pub fn is_proven(&self) -> bool {
        self.cost.proven && self.sel.proven
    }
}

impl Range {
    pub fn is_worth_measuring(&self) -> bool {
        self.risk.is_some_and(|(_, loss)| loss >= WORTHWHILE)
    }
}

pub(super) fn ranges(planned: &Planned, chains: &[ChainView], budget: &mut Budget) -> Vec<TaskRanges> {
    if budget.is_interrupted() {
        return Vec::new();
    }
    let tasks = planned.plan.tasks();
    // Numbered as planned, each search starts from the plan, which is the best guess that there is.
    let solutions: Vec<Solution> =
        chains.iter().map(|chain| Solution { order: chain.problem.written(), ..chain.solution.clone() }).collect();
    let as_planned = |(chain, solution): (&ChainView, _)| {
        let order = &chain.solution.order;
        ChainView {
            problem: chain.problem.part(order),
            streams: (0..order.len()).filter(|&place| chain.streams.contains(&order[place])).collect(),
            solution,
            places: order.iter().map(|&task| chain.places[task]).collect(),
            ..*chain
        }
    };
    let chains: Vec<ChainView> = chains.iter().zip(&solutions).map(as_planned).collect();
    let mut jobs: Vec<(&ChainView, usize)> =
        chains.iter().flat_map(|chain| chain.solution.order.iter().map(move |&task| (chain, task))).collect();
    // Where records are many, an error matters most, so those go first in case the budget ends.
    jobs.arrange_by(|a, b| tasks[b.0.places[b.1]].input.total_cmp(&tasks[a.0.places[a.1]].input));
    let examine = |&(chain, task): &(&ChainView, usize), budget: &mut Budget| {
        let mut range = |number: Number, portion: f64| {
            let probe = Probe { chain, options: planned.options, task, number, whole_cost: planned.plan.cost() };
            budget.lend(budget.share(portion), |share| probe.range(share))
        };
        TaskRanges { place: chain.places[task], cost: range(Number::Cost, 0.7), sel: range(Number::Sel, 1.0) }
    };
    let overhead = |(chain, _): &(&ChainView, usize)| 150 * chain.problem.size() + chain.problem.len().pow(2) / 20;
    let found = share_out(&jobs, overhead, budget, examine, TaskRanges::is_proven);
    let mut ranges: Vec<TaskRanges> = found.into_iter().flatten().collect();
    ranges.arrange_by_key(|ranges| ranges.place);
    ranges
}

/// One number of one task.
struct Probe<'a> {
    chain: &'a ChainView<'a>,
    options: &'a Options,
    task: usize,
    number: Number,
    whole_cost: f64,
}

impl Probe<'_> {
    fn value(&self) -> f64 {
        let task = self.chain.problem.tasks[self.task];
        if self.number == Number::Cost { task.cost } else { task.sel }
    }

    fn problem_at(&self, value: f64) -> Problem {
        let mut problem = self.chain.problem.clone();
        let task = &mut problem.tasks[self.task];
        *task = if self.number == Number::Cost { Block::new(value, task.sel) } else { Block::new(task.cost, value) };
        problem
    }

    fn cost_of(&self, solution: &Solution, problem: &Problem) -> f64 {
        match &solution.feeds {
            Some(feeds) => {
                Solution::parallel(problem, solution.order.clone(), feeds.clone(), self.options.merge_cost, 0.0).cost
            }
            None => problem.cost(&solution.order),
        }
    }

    /// By how much the plan costs more than `rival`, beyond the tolerance of a proof.
    fn excess(&self, rival: &Solution, problem: &Problem) -> f64 {
        self.cost_of(self.chain.solution, problem) - self.cost_of(rival, problem) * (1.0 + TOLERANCE)
    }

    fn range(&self, budget: &mut Budget) -> Range {
        let value = self.value();
        if self.chain.records == 0.0 {
            return Range { value, low: 0.0, high: f64::INFINITY, proven: true, risk: None };
        }
        let input = self
            .chain
            .problem
            .block(self.chain.solution.order.split(|&task| task == self.task).next().unwrap_or_default())
            .sel;
        let all_costs: f64 = self.chain.problem.tasks.iter().map(|task| task.cost).sum();
        let scale = if self.number == Number::Cost {
            self.chain.solution.cost.max(all_costs) / input.clamp(1e-30, 1.0)
        } else {
            1.0
        };
        let far = (FAR * value.max(if scale > 0.0 { scale } else { 1.0 })).min(1e200).max(value);
        let (low, low_proven) = self.end_towards(0.0, budget);
        let (high, high_proven) = self.end_towards(far, budget);
        let high = if high == far { f64::INFINITY } else { high };
        let proven = low_proven && high_proven && self.chain.solution.is_proven();
        Range { value, low, high, proven, risk: self.risk(low, high, budget) }
    }

    /// The value nearest to `limit` up to which the plan stays optimal, and whether that is proven.
    fn end_towards(&self, limit: f64, budget: &mut Budget) -> (f64, bool) {
        let (value, mut end) = (self.value(), limit);
        // Trading places with a neighbour is the likeliest rival, and costs no search.
        for rival in self.neighbours() {
            end = self.crossing(&rival, end).unwrap_or(end);
        }
        while end != value {
            let problem = self.problem_at(end);
            let solved = budget
                .spend(40 * problem.size())
                .ok()
                .and_then(|()| solve_chain(&problem, &self.chain.streams, self.options, budget).ok());
            let Some(rival) = solved else { return (end, false) };
            match self.crossing(&rival, end) {
                Some(nearer) if (nearer - end).abs() > 1e-12 * end => end = nearer,
                _ => return (end, rival.is_proven()),
            }
        }
        (end, true)
    }

    /// Where between the present value and `end` a rival overtakes the plan, if it is ahead at `end`.
    fn crossing(&self, rival: &Solution, end: f64) -> Option<f64> {
        let (value, here, there) =
            (self.value(), self.excess(rival, &self.chain.problem).min(0.0), self.excess(rival, &self.problem_at(end)));
        (there > 0.0)
            .then(|| {
                (value * (there / (there - here)) + end * (-here / (there - here)))
                    .clamp(value.min(end), value.max(end))
            })
            .filter(|crossing| crossing.is_finite())
    }

    fn neighbours(&self) -> Vec<Solution> {
        let (problem, order) = (&self.chain.problem, &self.chain.solution.order);
        let swappable = |&place: &usize| {
            order[place - 1..=place].contains(&self.task)
                && !problem.precedence.is_linked(order[place - 1], order[place])
        };
        let swapped = |place: usize| {
            let mut order = order.clone();
            order.swap(place - 1, place);
            Solution::linear(problem, order, 0.0)
        };
        (1..order.len()).filter(swappable).map(swapped).collect()
    }

    fn risk(&self, low: f64, high: f64, budget: &mut Budget) -> Option<(f64, f64)> {
        let value = self.value();
        // A `sel` of 1 is a fact about the task and no estimate, and a filter cannot keep more than all.
        let wrong = match self.number {
            Number::Sel if value == 1.0 => return None,
            Number::Sel if value < 1.0 => [value / ERROR_FACTOR, (value * ERROR_FACTOR).min(1.0)],
            _ => [value / ERROR_FACTOR, value * ERROR_FACTOR],
        };
        let elsewhere = self.whole_cost - self.chain.records * self.chain.solution.cost;
        let loss = |wrong: f64| {
            (!budget.is_interrupted()).then_some(())?;
            let problem = self.problem_at(wrong);
            let best = solve_chain(&problem, &self.chain.streams, self.options, budget).ok()?;
            let loss = self.chain.records * (self.cost_of(self.chain.solution, &problem) - best.cost)
                / (elsewhere + self.chain.records * best.cost);
            (loss > 0.0 && loss.is_finite()).then_some((wrong, loss))
        };
        wrong
            .into_iter()
            .filter(|wrong| !(low..=high).contains(wrong))
            .filter_map(loss)
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
