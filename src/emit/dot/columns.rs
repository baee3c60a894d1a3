//! Where to fold a long run of tasks into columns, so that it fits a page.

use std::ops::Range;

use crate::model::Graph;

/// A column of up to this many tasks is legible on a page.
const TALLEST: usize = 14;
/// A box with its arrow is about this many times as wide as it is tall.
const BOX_SHAPE: f64 = 2.2;

/// The first task of each column but the first. Only the edge from the task before it crosses that fold.
pub(super) fn folds(graph: &Graph, tasks: Range<usize>) -> Vec<usize> {
    if tasks.len() <= TALLEST {
        return Vec::new();
    }
    let columns = (tasks.len() as f64 / BOX_SHAPE).sqrt().floor() as usize;
    let height = tasks.len().div_ceil(columns);
    let mut furthest = vec![0; tasks.len()];
    let inside = graph.edges.iter().filter(|edge| tasks.contains(&edge.from) && tasks.contains(&edge.to));
    inside.for_each(|edge| furthest[edge.from - tasks.start] = furthest[edge.from - tasks.start].max(edge.to));

    let (mut folds, mut reached) = (Vec::new(), 0);
    for task in tasks.start + 1..tasks.end {
        let own = furthest[task - 1 - tasks.start];
        if reached < task && own == task && task >= folds.last().unwrap_or(&tasks.start) + height {
            folds.push(task);
        }
        reached = reached.max(own);
    }
    folds
}
