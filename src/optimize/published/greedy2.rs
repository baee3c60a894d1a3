//! GreedyII: from the sink back, puts in front the task of lowest rank whose successors are placed.

use std::cmp::Reverse;

use crate::optimize::Problem;

pub(crate) fn order(problem: &Problem) -> Vec<usize> {
    problem.precedence.backward_by(|task| Reverse(problem.ranked(task)))
}
