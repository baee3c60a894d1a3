//! GreedyI: from the source on, appends the task of highest rank that may run.

use crate::optimize::Problem;

pub(crate) fn order(problem: &Problem) -> Vec<usize> {
    problem.precedence.forward_by(|task| problem.ranked(task))
}
