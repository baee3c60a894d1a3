//! Backtracking: builds every legal order, one place at a time.

use crate::model::Records;
use crate::optimize::{Budget, Problem, Refusal};

pub(crate) fn order(problem: &Problem, budget: &mut Budget) -> Result<Vec<usize>, Refusal> {
    let len = problem.len();
    let mut best = (problem.cost(&problem.written()), problem.written());
    let mut placed = vec![false; len];
    let mut order = Vec::with_capacity(len);
    // The cost so far and the records left, after each prefix of `order`.
    let mut prefixes = vec![(0.0, Records::ONE)];
    let mut from = 0;
    loop {
        budget.spend(1 + (len - from) / 12)?;
        let may_run = |&task: &usize| {
            !placed[task] && problem.precedence.predecessors(task).iter().all(|&earlier| placed[earlier])
        };
        if let Some(task) = (from..len).find(may_run) {
            let (cost, records) = prefixes[order.len()];
            let cost = cost + records.cost(problem.tasks[task].cost);
            prefixes.push((cost, records.times(problem.tasks[task].sel)));
            placed[task] = true;
            order.push(task);
            from = 0;
            if order.len() == len && cost < best.0 {
                best = (cost, order.clone());
            }
        } else if let Some(task) = order.pop() {
            prefixes.pop();
            placed[task] = false;
            from = task + 1;
        } else {
            return Ok(best.1);
        }
    }
}
