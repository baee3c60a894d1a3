//! Plans with branches.

mod cost;

pub(crate) use cost::{inputs, quick_bound};

use super::published::fan_out;
use super::{Budget, Problem, Solution, auto};

pub(super) fn solve(problem: &Problem, merge_cost: f64, budget: &mut Budget) -> Solution {
    let order = auto::solve(problem, budget).order;
    let feeds = fan_out::feeds(problem, &order);
    Solution::parallel(problem, order, feeds, merge_cost, quick_bound(problem))
}
