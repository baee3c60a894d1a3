//! KBZ: the exact order when the constraints form a tree.

use crate::optimize::{Problem, Refusal, forest};

pub(crate) fn order(problem: &Problem) -> Result<Vec<usize>, Refusal> {
    let reduced = problem.precedence.reduced();
    let parent = |task: usize| match *reduced.predecessors(task) {
        [first, second, ..] => Err(Refusal::NotTree { task, prerequisites: [first, second] }),
        ref only => Ok(only.first().copied()),
    };
    let parents = (0..problem.len()).map(parent).collect::<Result<Vec<_>, _>>()?;
    Ok(forest::merge_by_rank(&problem.tasks, &parents).0)
}
