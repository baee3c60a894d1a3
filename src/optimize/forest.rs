//! The exact order when each task has at most one prerequisite, and the lower bound that this gives for any flow.

use std::collections::BinaryHeap;

use super::block::{Block, Ranked};
use super::problem::{Problem, chain_cost};

/// Takes the group of highest rank again and again: it runs right after its parent's group, so the two become one.
///
/// Returns `None` if a group's numbers left the range of a float, as the order may then not be the best.
pub(crate) fn best_order(tasks: &[Block], parents: &[Option<usize>]) -> Option<Vec<usize>> {
    let (order, exact) = merge_by_rank(tasks, parents);
    exact.then_some(order)
}

/// The order, which is always legal, and whether it is the best.
pub(crate) fn merge_by_rank(tasks: &[Block], parents: &[Option<usize>]) -> (Vec<usize>, bool) {
    let root = tasks.len();
    let mut groups = tasks.to_vec();
    let mut leader: Vec<usize> = (0..=root).collect();
    let mut last = leader.clone();
    let mut next = vec![None; root + 1];
    let mut heap: BinaryHeap<Ranked> =
        tasks.iter().enumerate().map(|(task, block)| Ranked { rank: block.rank(), task }).collect();
    let mut exact = true;
    while let Some(Ranked { rank, task }) = heap.pop() {
        if leader[task] != task || rank != groups[task].rank() {
            continue;
        }
        let mut parent = parents[task].unwrap_or(root);
        while leader[parent] != parent {
            leader[parent] = leader[leader[parent]];
            parent = leader[parent];
        }
        leader[task] = parent;
        next[last[parent]] = Some(task);
        last[parent] = last[task];
        if parent != root {
            groups[parent] = groups[parent].then(groups[task]);
            exact &= groups[parent].is_finite();
            heap.push(Ranked { rank: groups[parent].rank(), task: parent });
        }
    }
    (std::iter::successors(next[root], |&task| next[task]).collect(), exact)
}

/// The best order when each task keeps only its dearest prerequisite. No legal order costs less.
pub(crate) fn relaxed_order(problem: &Problem) -> Option<Vec<usize>> {
    // A prerequisite's depth is what it costs to reach, so the deepest is the one that holds a task back most.
    let mut depths: Vec<(f64, usize)> = Vec::with_capacity(problem.len());
    let mut parents = Vec::with_capacity(problem.len());
    for (task, block) in problem.tasks.iter().enumerate() {
        let deepest = problem
            .precedence
            .predecessors(task)
            .iter()
            .copied()
            .max_by(|&a, &b| depths[a].0.total_cmp(&depths[b].0).then(depths[a].1.cmp(&depths[b].1)));
        let (cost, count) = deepest.map_or((0.0, 0), |parent| depths[parent]);
        depths.push((cost + block.cost, count + 1));
        parents.push(deepest);
    }
    best_order(&problem.tasks, &parents)
}

pub(crate) fn lower_bound(problem: &Problem) -> f64 {
    relaxed_order(problem).map_or(0.0, |order| chain_cost(order.iter().map(|&task| problem.tasks[task])))
}
