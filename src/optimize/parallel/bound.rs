//! Lower bounds for parallel plans. They leave out the merge cost, so they hold for any.

use crate::model::Records;
use crate::optimize::cut::lightest_ideal;
use crate::optimize::{Block, Budget, Problem, forest};

const QUICK_STEPS: u64 = 2_000_000;

pub(crate) fn quick_bound(problem: &Problem, budget: &Budget) -> f64 {
    let least: f64 = least_costs(problem, &mut budget.for_tidying(QUICK_STEPS)).iter().sum();
    if budget.is_interrupted() { least } else { least.max(forest::lower_bound(&without_growth(problem))) }
}

/// For each task, its cost on the fewest records that any plan can give it. The cuts for two tasks may conflict.
pub(super) fn least_costs(problem: &Problem, budget: &mut Budget) -> Vec<f64> {
    if budget.spend(problem.size()).is_err() {
        return vec![0.0; problem.len()];
    }
    let mut least_cost = |task: usize| {
        let weight = |other: usize| match other {
            _ if other == task => f64::INFINITY,
            _ if problem.precedence.is_linked(other, task) => f64::NEG_INFINITY,
            _ => problem.tasks[other].log,
        };
        if budget.is_exhausted() {
            return 0.0;
        }
        lightest_ideal(&problem.precedence, weight, budget)
            .map_or(0.0, |upstream| problem.records_after(upstream).cost(problem.tasks[task].cost))
    };
    (0..problem.len()).map(&mut least_cost).collect()
}

/// A linear problem that costs no more: a task pays for the growth of its own ancestors, and dodges all other growth.
/// With no `sel` above 1 this is the problem itself, which is why a chain is then the best plan.
pub(super) fn without_growth(problem: &Problem) -> Problem {
    let growing: Vec<usize> = (0..problem.len()).filter(|&task| problem.tasks[task].sel > 1.0).take(1000).collect();
    let relax = |(task, block): (usize, &Block)| {
        let row = problem.precedence.ancestors(task);
        let ancestors = growing.iter().filter(|&&other| row.contains(other));
        let growth = ancestors.fold(Records::ONE, |records, &other| records.times(problem.tasks[other].sel));
        Block::new(growth.cost(block.cost).min(1e290), block.sel.min(1.0))
    };
    Problem { tasks: problem.tasks.iter().enumerate().map(relax).collect(), precedence: problem.precedence.clone() }
}
