//! RO-I: drops constraints until they form a tree, runs KBZ, and repairs the order.

use crate::model::places;
use crate::optimize::{Problem, forest};

pub(crate) fn order(problem: &Problem) -> Vec<usize> {
    let reduced = problem.precedence.reduced();
    let best_ranked =
        |task: usize| reduced.predecessors(task).iter().copied().max_by_key(|&earlier| problem.ranked(earlier));
    let parents: Vec<_> = (0..problem.len()).map(best_ranked).collect();
    let (relaxed, _) = forest::merge_by_rank(&problem.tasks, &parents);

    // Each task pulls its missing prerequisites upstream, in the order that KBZ gave them.
    let place = places(&relaxed);
    let mut done = vec![false; problem.len()];
    let mut order = Vec::with_capacity(problem.len());
    let mut waiting: Vec<usize> = relaxed.into_iter().rev().collect();
    while let Some(&task) = waiting.last() {
        let mut missing: Vec<usize> =
            reduced.predecessors(task).iter().copied().filter(|&earlier| !done[earlier]).collect();
        if missing.is_empty() {
            waiting.pop();
            order.extend((!std::mem::replace(&mut done[task], true)).then_some(task));
        }
        missing.sort_by_key(|&earlier| std::cmp::Reverse(place[earlier]));
        waiting.extend(missing);
    }
    order
}
