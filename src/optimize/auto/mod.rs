//! The default search.

use super::moves::{Directions, improve};
use super::published::{dp, greedy1};
use super::{Budget, Problem, Solution, forest};

pub(super) fn solve(problem: &Problem, budget: &mut Budget) -> Solution {
    let written = problem.written();
    if let Ok(order) = dp::order(problem, &mut budget.share(0.1)) {
        let order = if problem.cost(&written) <= problem.cost(&order) * (1.0 + 1e-12) { written } else { order };
        return Solution::linear(problem, order, f64::INFINITY);
    }
    let greedy = greedy1::order(problem);
    let mut order = if problem.cost(&greedy) < problem.cost(&written) { greedy } else { written };
    let _ = improve(problem, &mut order, 5, Directions::Both, budget);
    Solution::linear(problem, order, forest::lower_bound(problem))
}
