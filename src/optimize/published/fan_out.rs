//! Algorithm 3: runs the neighbouring tasks of a linear plan that multiply records side by side.

use crate::model::{Precedence, places};
use crate::optimize::Problem;

/// Which place of `order` feeds which.
pub(crate) fn feeds(problem: &Problem, order: &[usize]) -> Precedence {
    let place = places(order);
    let mut links = Vec::new();
    // The run starts after `fork`, or at the source.
    let mut fork: Option<usize> = None;
    for (here, &task) in order.iter().enumerate() {
        let run = fork.map_or(0, |fork| fork + 1)..here;
        links.extend(fork.map(|fork| (fork, here)));
        if problem.tasks[task].sel > 1.0 {
            let prerequisites = problem.precedence.predecessors(task).iter().map(|&earlier| place[earlier]);
            links.extend(prerequisites.filter(|earlier| run.contains(earlier)).map(|earlier| (earlier, here)));
        } else {
            links.extend(run.map(|branch| (branch, here)));
            fork = Some(here);
        }
    }
    Precedence::new(order.len(), links).reduced()
}
