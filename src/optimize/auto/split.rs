//! Ways to cut a problem into parts that can be ordered by themselves. Each part lists its tasks in rising order.

use petgraph::unionfind::UnionFind;

use crate::optimize::block::QUANTUM;
use crate::optimize::cut::lightest_ideal;
use crate::optimize::{Budget, Exhausted, Problem};

/// Products that cancel in decimals, as 10 × 0.1 does, may miss 1 by this much for each task in their logarithm.
pub(super) const CANCELLING: f64 = 2.0 * QUANTUM;

/// **Series.** Cuts wherever every task on one side must precede every task on the other.
pub(super) fn series(problem: &Problem) -> Vec<Vec<usize>> {
    let (len, precedence) = (problem.len(), &problem.precedence);
    // Gap `g` lies just before task `g`. It is a cut when every task that ends the part before it is linked to every
    // task that starts the part after it.
    let last_gap = |task: usize| precedence.successors(task).first().copied().unwrap_or(len);
    let first_gap = |task: usize| precedence.predecessors(task).last().map_or(0, |earlier| earlier + 1);
    let ending = coverage(len, (0..len).map(|task| (task + 1, last_gap(task))));
    let starting = coverage(len, (0..len).map(|task| (first_gap(task), task)));
    let linked = coverage(len, precedence.links().map(|(earlier, later)| (first_gap(later), last_gap(earlier))));

    let mut parts: Vec<Vec<usize>> = Vec::new();
    for task in 0..len {
        match parts.last_mut() {
            Some(part) if ending[task] * starting[task] != linked[task] => part.push(task),
            _ => parts.push(vec![task]),
        }
    }
    parts
}

/// For each gap, how many of the ranges hold it. A range is given by its first and its last gap.
fn coverage(len: usize, ranges: impl Iterator<Item = (usize, usize)>) -> Vec<i64> {
    let mut counts = vec![0; len + 2];
    for (first, last) in ranges.filter(|(first, last)| first <= last) {
        counts[first] += 1;
        counts[last + 1] -= 1;
    }
    (1..len).for_each(|gap| counts[gap] += counts[gap - 1]);
    counts
}

/// **Components.** The best order of unconnected parts is their own best orders, merged by rank. Smallest first.
pub(super) fn components(problem: &Problem) -> Vec<Vec<usize>> {
    let mut connected = UnionFind::new(problem.len());
    problem.precedence.links().for_each(|(earlier, later)| _ = connected.union(earlier, later));
    let mut parts = vec![Vec::new(); problem.len()];
    connected.into_labeling().into_iter().enumerate().for_each(|(task, leader)| parts[leader].push(task));
    parts.retain(|part| !part.is_empty());
    parts.sort_by_key(Vec::len);
    parts
}

/// **Narrowest point.** The smallest ideal with the least product of selectivities, and with `forced` in it. Moving it
/// to the front grows no task's input.
pub(super) fn narrowest(
    problem: &Problem,
    forced: Option<usize>,
    budget: &mut Budget,
) -> Result<Vec<usize>, Exhausted> {
    let weight = |task: usize| match problem.tasks[task].log {
        _ if Some(task) == forced => f64::NEG_INFINITY,
        0.0 => 0.0,
        log => log + CANCELLING,
    };
    lightest_ideal(&problem.precedence, weight, budget)
}

/// The tasks that are not in `part`.
pub(super) fn complement(len: usize, part: &[usize]) -> Vec<usize> {
    let mut outside = vec![true; len];
    part.iter().for_each(|&task| outside[task] = false);
    (0..len).filter(|&task| outside[task]).collect()
}
