//! Branch and bound over all parallel plans of a few tasks, merge cost included.

use crate::model::{Precedence, places};
use crate::optimize::small::core::Core;
use crate::optimize::small::set::Set;
use crate::optimize::{Budget, Exhausted, Problem};

pub(super) const MOST_TASKS: usize = 12;

pub(super) struct Enumeration<'a> {
    problem: &'a Problem,
    core: Core<1>,
    merge_cost: f64,
    /// What each task costs at the least.
    least: &'a [f64],
    to_beat: f64,
    order: Vec<usize>,
    /// For each task in `order`, all that is upstream of it.
    upstream: Vec<Set<1>>,
    /// The order, and which place of it feeds which.
    pub best: Option<(Vec<usize>, Precedence)>,
}

impl<'a> Enumeration<'a> {
    pub fn new(problem: &'a Problem, merge_cost: f64, least: &'a [f64], to_beat: f64) -> Self {
        let upstream = vec![Set::EMPTY; problem.len()];
        Self { problem, core: Core::new(problem), merge_cost, least, to_beat, order: Vec::new(), upstream, best: None }
    }

    /// When this finishes, no plan is cheaper than `best`, or than `to_beat` if there is none.
    pub fn run(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        self.extend(&[Set::EMPTY], 0.0, budget)
    }

    /// What a task pays when `upstream` is above it.
    fn price(&self, cost: f64, upstream: Set<1>) -> f64 {
        let inputs = upstream.into_iter().fold(upstream, |last, task| last - self.upstream[task]);
        self.problem.records_after(upstream).cost(cost + if inputs.len() > 1 { self.merge_cost } else { 0.0 })
    }

    /// `cuts` are the ideals of the plan so far, the whole plan last.
    fn extend(&mut self, cuts: &[Set<1>], cost: f64, budget: &mut Budget) -> Result<(), Exhausted> {
        let done = cuts[cuts.len() - 1];
        let rest = self.core.all - done;
        if rest.is_empty() {
            self.offer(cost + self.price(0.0, done));
        }
        for task in rest {
            let afterwards: f64 = rest.without(task).into_iter().map(|other| self.least[other]).sum();
            // A plan is built in one order only: of two tasks that could be added, the lower goes first.
            let last_higher = self.order.iter().rposition(|&other| other > task);
            let follows: Set<1> = last_higher.map_or(Set::EMPTY, |place| self.order[place..].iter().copied().collect());
            budget.spend(2 + cuts.len() / 4)?;
            for &cut in cuts {
                if !self.core.ancestors[task].is_within(cut) || (last_higher.is_some() && !cut.meets(follows)) {
                    continue;
                }
                budget.spend(2)?;
                let cost = cost + self.price(self.core.tasks[task].cost, cut);
                if cost + afterwards < self.to_beat {
                    let with_task = cuts.iter().filter(|other| cut.is_within(**other)).map(|other| other.with(task));
                    let cuts: Vec<Set<1>> = cuts.iter().copied().chain(with_task).collect();
                    self.upstream[task] = cut;
                    self.order.push(task);
                    self.extend(&cuts, cost, budget)?;
                    self.order.pop();
                }
            }
        }
        Ok(())
    }

    fn offer(&mut self, cost: f64) {
        if cost < self.to_beat {
            let (place, upstream) = (&places(&self.order), &self.upstream);
            let links = (0..place.len())
                .flat_map(|task| upstream[task].into_iter().map(move |earlier| (place[earlier], place[task])));
            self.best = Some((self.order.clone(), Precedence::new(place.len(), links).reduced()));
            self.to_beat = cost * (1.0 - 1e-12);
        }
    }
}
