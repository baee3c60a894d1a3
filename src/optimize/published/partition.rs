//! Partition: clusters the tasks by when they become eligible, and orders each cluster by itself.

use std::cmp::Reverse;

use crate::optimize::Problem;

pub(crate) fn order(problem: &Problem) -> Vec<usize> {
    let mut clusters: Vec<usize> = Vec::with_capacity(problem.len());
    for task in 0..problem.len() {
        let after = problem.precedence.predecessors(task).iter().map(|&earlier| clusters[earlier] + 1).max();
        clusters.push(after.unwrap_or(0));
    }
    // Nothing ties the tasks of a cluster together, so its best permutation is the one by rank.
    let mut order = problem.written();
    order.sort_by_key(|&task| (clusters[task], Reverse(problem.ranked(task))));
    order
}
