//! Numbers that are far apart. The rules of the search multiply those of whole blocks, which may leave the range of a
//! float. The plain DP only adds up what each task costs, so it is exact for any numbers, where it can finish.

use crate::optimize::published::dp;
use crate::optimize::{Budget, Problem};

/// The DP can go through all sets of this many tasks in half of the default budget.
const FEW_TASKS: usize = 18;
/// A longer problem gets this many steps, which is enough where its constraints leave few sets.
const STEPS_FOR_MORE: u64 = 1_000_000;
/// Numbers whose logarithms add up to more than this may overflow in a product of two blocks.
const WIDE_RANGE: f64 = 300.0;
/// A few selectivities with a logarithm this large, about that of 1e60, cross the whole range of a float.
const ABSURD_SEL: f64 = 138.0;
/// The logarithm of about 1e180, which leaves room for two such selectivities in another order.
const FAR_APART: f64 = 414.0;
/// A share of the cost that no proof depends on.
const UNSEEN: f64 = 1e-12;

fn size(number: f64) -> f64 {
    if number == 0.0 { 0.0 } else { number.ln().abs() }
}

/// Whether the bounds of the search cannot be trusted.
pub(super) fn may_mislead(problem: &Problem) -> bool {
    problem.tasks.iter().any(|task| task.sel > 0.0 && task.log.abs() > ABSURD_SEL)
}

/// Whether the records along `order` get so far from its cost, while that is still being paid, that a block of a better
/// order might have overflowed or lost all its records. The search would then have dropped that one.
pub(super) fn may_overflow(part: &Problem, order: &[usize]) -> bool {
    let (log_cost, mut log_records) = (part.cost(order).ln().max(0.0), 0.0_f64);
    order[..part.costly_start(order, UNSEEN)].iter().any(|&task| {
        let is_far = log_records.max(log_cost - log_records) > FAR_APART;
        log_records += part.tasks[task].log;
        is_far
    })
}

/// The best order, if the numbers call for the DP and it finishes.
pub(super) fn order(problem: &Problem, budget: &mut Budget) -> Option<Vec<usize>> {
    let range = || {
        let sels: f64 = problem.tasks.iter().filter(|task| task.sel > 0.0).map(|task| task.log.abs()).sum();
        sels + problem.tasks.iter().map(|task| size(task.cost)).fold(0.0, f64::max)
    };
    let is_small = problem.len() <= FEW_TASKS;
    if !(may_mislead(problem) || (is_small && range() > WIDE_RANGE)) {
        return None;
    }
    let share = if is_small { budget.share(0.5) } else { budget.at_most(STEPS_FOR_MORE) };
    budget.lend(share, |share| dp::order(problem, share)).ok()
}
