//! PGreedyI and PGreedyII: add one task at a time, each below the cut of the plan so far that passes fewest records.

use crate::model::Precedence;
use crate::optimize::cut::Cut;
use crate::optimize::{Budget, Problem, Refusal};

/// Which of the tasks that may run is added next.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    /// PGreedyI: the least input × cost.
    Cheapest,
    /// PGreedyII: the greatest (1 - sel) / (input × cost).
    HighestRank,
}

/// The order in which the tasks were added, and which place of it feeds which.
pub(crate) fn plan(
    problem: &Problem,
    choice: Choice,
    budget: &mut Budget,
) -> Result<(Vec<usize>, Precedence), Refusal> {
    let len = problem.len();
    let mut order: Vec<usize> = Vec::with_capacity(len);
    let mut place: Vec<Option<usize>> = vec![None; len];
    let mut links = Vec::new();
    while order.len() < len {
        let so_far = Precedence::new(order.len(), links.iter().copied());
        budget.spend(len + 8 * order.len() + 2 * links.len())?;
        let mut cut = Cut::new(&so_far);
        let mut best: Option<(f64, usize, Vec<usize>)> = None;
        for task in (0..len).filter(|&task| place[task].is_none()) {
            let Some(needed) =
                problem.precedence.predecessors(task).iter().map(|&earlier| place[earlier]).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let weight =
                |at: usize| if needed.contains(&at) { f64::NEG_INFINITY } else { problem.tasks[order[at]].log };
            let upstream = cut.lightest_ideal(weight, budget)?;
            let input = problem.records_after(upstream.iter().map(|&at| order[at]));
            let block = problem.tasks[task];
            let merit = match choice {
                Choice::Cheapest => -input.cost(block.cost),
                Choice::HighestRank if block.removed() == 0.0 => 0.0,
                Choice::HighestRank => block.removed() / input.cost(block.cost),
            };
            if best.as_ref().is_none_or(|(best, ..)| merit > *best) {
                best = Some((merit, task, upstream));
            }
        }
        let Some((_, task, upstream)) = best else { break };
        links.extend(so_far.last_of(&upstream).map(|at| (at, order.len())));
        place[task] = Some(order.len());
        order.push(task);
    }
    Ok((order, Precedence::new(len, links)))
}
