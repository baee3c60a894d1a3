//! Ways to cut a problem into parts that can be ordered by themselves. Each part lists its tasks in rising order.

use petgraph::unionfind::UnionFind;

use crate::optimize::block::QUANTUM;
use crate::optimize::cut::Cut;
use crate::optimize::{Budget, Exhausted, Problem};

/// Products that cancel in decimals, as 10 × 0.1 does, may miss 1 by this much for each task in their logarithm.
pub(super) const CANCELLING: f64 = 2.0 * QUANTUM;

/// **Series.** Cuts wherever every task on one side must precede every task on the other.
pub(super) fn series(problem: &Problem) -> Vec<Vec<usize>> {
    let (len, precedence) = (problem.len(), &problem.precedence);
    // At each gap, how many tasks end the part before it, how many start the part after it, and how many links join
    // those. Each is counted over a range of gaps, by its changes.
    let mut changes = vec![[0i64; 3]; len + 2];
    let mut count = |what: usize, first: usize, last: usize| {
        if first <= last {
            changes[first][what] += 1;
            changes[last + 1][what] -= 1;
        }
    };
    let last_gap = |task: usize| precedence.successors(task).first().copied().unwrap_or(len);
    let first_gap = |task: usize| precedence.predecessors(task).last().map_or(0, |earlier| earlier + 1);
    for task in 0..len {
        count(0, task + 1, last_gap(task));
        count(1, first_gap(task), task);
    }
    precedence.links().for_each(|(earlier, later)| count(2, first_gap(later), last_gap(earlier)));

    let mut parts: Vec<Vec<usize>> = Vec::new();
    let mut counts = [0; 3];
    for (task, change) in changes.iter().enumerate().take(len) {
        counts = std::array::from_fn(|what| counts[what] + change[what]);
        match parts.last_mut() {
            Some(part) if counts[0] * counts[1] != counts[2] => part.push(task),
            _ => parts.push(vec![task]),
        }
    }
    parts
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
    Cut::new(&problem.precedence).lightest_ideal(weight, budget)
}

/// The tasks that are not in `part`.
pub(super) fn complement(len: usize, part: &[usize]) -> Vec<usize> {
    let mut outside = vec![true; len];
    part.iter().for_each(|&task| outside[task] = false);
    (0..len).filter(|&task| outside[task]).collect()
}
