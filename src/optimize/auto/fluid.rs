//! **Fluid bound.** A task is the same as a stretch of work along which the records fall at a steady rate, its rank.
//! If tasks could be done a little at a time, the best plan would take the ideal of the steepest fall, then the next,
//! and so on; minimum cuts find those. This is close where selectivities are near 1, and the forest bound is not.

use super::split::complement;
use crate::model::Records;
use crate::optimize::cut::Cut;
use crate::optimize::{Block, Budget, Problem};

pub(super) struct Fluid {
    pub lower_bound: f64,
    /// A legal order that follows the fluid plan.
    pub order: Vec<usize>,
}

/// The length of a task's stretch for a cost of 1.
fn stretch(task: Block) -> f64 {
    if task.log == 0.0 { 1.0 } else { -task.log / task.removed() }
}

/// `None` when a task drops every record. When the budget ends, the bound covers only the start of the plan.
pub(super) fn relax(problem: &Problem, budget: &mut Budget) -> Option<Fluid> {
    let lengths: Vec<f64> = problem.tasks.iter().map(|&task| task.cost * stretch(task)).collect();
    if !lengths.iter().sum::<f64>().is_finite() {
        return None;
    }
    let mut fluid = Fluid { lower_bound: 0.0, order: Vec::new() };
    let mut records = Records::ONE;
    let mut pending = vec![problem.written()];
    while let Some(members) = pending.pop() {
        let length: f64 = members.iter().map(|&task| lengths[task]).sum();
        let log: f64 = members.iter().map(|&task| problem.tasks[task].log).sum();
        let part = problem.part(&members);
        // Free tasks have no rate: among them, the narrowest ideal goes first.
        let rate = if length > 0.0 { -log / length } else { 0.0 };
        let steeper = budget.spend(5 * part.size()).and_then(|()| {
            Cut::new(&part.precedence)
                .lightest_ideal(|task| part.tasks[task].log + rate * lengths[members[task]], budget)
        });
        let Ok(steeper) = steeper else {
            fluid.order.extend(members.into_iter().chain(pending.into_iter().rev().flatten()));
            break;
        };
        if !steeper.is_empty() && steeper.len() < members.len() {
            let pick = |tasks: &[usize]| tasks.iter().map(|&task| members[task]).collect();
            pending.extend([pick(&complement(members.len(), &steeper)), pick(&steeper)]);
            continue;
        }
        let mean_records = if log == 0.0 { 1.0 } else { log.min(700.0).exp_m1() / log };
        fluid.lower_bound += records.times(mean_records).cost(length);
        records = records.scale(problem.records_after(members.iter().copied()));
        fluid.order.extend(members);
    }
    // The cuts work on rounded weights, so this bound is kept too low ever to prove a plan.
    fluid.lower_bound *= 1.0 - 1e-7;
    fluid.lower_bound.is_finite().then_some(fluid)
}
