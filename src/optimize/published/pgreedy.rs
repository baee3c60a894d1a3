//! PGreedyI and PGreedyII: add one task at a time, each below the cut of the plan so far that passes fewest records.

use crate::model::{Precedence, Records};
use crate::optimize::cut::lightest_ideal;
use crate::optimize::{Budget, Exhausted, Problem, Refusal};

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
    // A task's best cut stays the best until a filter is added.
    let mut cuts: Vec<Option<(Vec<usize>, Records)>> = vec![None; len];
    while order.len() < len {
        let so_far = Precedence::new(order.len(), links.iter().copied());
        budget.spend(len / 4 + 4 * order.len() + links.len())?;
        let mut best: Option<(f64, usize)> = None;
        for task in (0..len).filter(|&task| place[task].is_none()) {
            let prerequisites = problem.precedence.predecessors(task).iter().map(|&earlier| place[earlier]);
            if prerequisites.clone().rev().any(|place| place.is_none()) {
                continue;
            }
            let input = match &cuts[task] {
                Some((_, input)) => *input,
                None => {
                    let needed: Vec<usize> = prerequisites.flatten().collect();
                    let upstream = best_cut(problem, &order, &needed, &so_far, budget)?;
                    let input = problem.records_after(upstream.iter().map(|&at| order[at]));
                    cuts[task].insert((upstream, input)).1
                }
            };
            let block = problem.tasks[task];
            let merit = match choice {
                Choice::Cheapest => -input.cost(block.cost),
                Choice::HighestRank if block.removed() == 0.0 => 0.0,
                Choice::HighestRank => block.removed() / input.cost(block.cost),
            };
            if best.as_ref().is_none_or(|(best, ..)| merit > *best) {
                best = Some((merit, task));
            }
        }
        let Some((task, (upstream, _))) = best.and_then(|(_, task)| Some((task, cuts[task].take()?))) else { break };
        if problem.tasks[task].log < 0.0 {
            cuts.fill(None);
        }
        links.extend(so_far.last_of(&upstream).map(|at| (at, order.len())));
        place[task] = Some(order.len());
        order.push(task);
    }
    Ok((order, Precedence::new(len, links)))
}

/// The places upstream of a new task that leave it fewest records. They must include the places that are `needed`.
pub(crate) fn best_cut(
    problem: &Problem,
    order: &[usize],
    needed: &[usize],
    so_far: &Precedence,
    budget: &mut Budget,
) -> Result<Vec<usize>, Exhausted> {
    let mut weights: Vec<f64> = order.iter().map(|&task| problem.tasks[task].log).collect();
    needed.iter().for_each(|&place| weights[place] = f64::NEG_INFINITY);
    lightest_ideal(so_far, |place| weights[place], budget)
}
