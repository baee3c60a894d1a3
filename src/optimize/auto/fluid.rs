//! **Fluid bound.** A task is the same as a stretch of work along which the records fall at a steady rate, its rank.
//! If tasks could be done a little at a time, the best plan would take the ideal of the steepest fall, then the next,
//! and so on. Minimum cuts find those **slopes**, and no order has fewer records than they do.
//!
//! **Tolls.** Every order of a slope climbs above it, since the filters wait for their prerequisites. One more cut for
//! each task finds how high the records stand at the least when it runs. So a problem costs no less than one whose
//! tasks all follow their slope, and pay for that height in their cost. The forest bound of that one is close where
//! selectivities are near 1, and the forest bound of the problem itself is not.

use super::split::complement;
use super::tolls::Tolls;
use crate::model::Records;
use crate::optimize::cut::Cut;
use crate::optimize::problem::chain_cost;
use crate::optimize::{Block, Budget, Exhausted, Problem, forest};

/// A part with less than this share of the cost is not split into slopes.
const NOT_WORTH_A_CUT: f64 = 1e-5;
/// The most of the budget that the tolls of one slope may take.
const MOST_FOR_TOLLS: f64 = 0.8;
/// The cuts work on rounded weights, so the bound is kept too low ever to prove a plan.
const ROUNDING: f64 = 1e-7;

pub(super) struct Fluid {
    /// Tasks that cost no more, in their best order.
    pub relaxed: Vec<Block>,
    /// A legal order that follows the slopes.
    pub order: Vec<usize>,
}

/// The length of a task's stretch.
fn length(task: Block) -> f64 {
    if task.log == 0.0 { task.cost } else { -task.log / task.removed() * task.cost }
}

/// The task on a slope of this `rate`, when the records stand at least `height` above it. Both are logarithms.
fn on_slope(task: Block, rate: f64, height: f64) -> Block {
    let log = rate * length(task);
    // The records are not below the slope after the task either.
    Block::new(task.cost * height.max(log - task.log).exp() * (1.0 - ROUNDING), log.exp())
}

/// `None` when a task drops every record, or the budget ends before the first slope is found.
pub(super) fn relax(problem: &Problem, budget: &mut Budget) -> Option<Fluid> {
    let (tolled, order) = with_tolls(problem, budget)?;
    let mut relaxed: Vec<Block> = forest::relaxed_order(&tolled)?.into_iter().map(|task| tolled.tasks[task]).collect();
    // Free tasks at the end give back the records that whatever follows would miss.
    relaxed
        .extend(problem.tasks.iter().zip(&tolled.tasks).map(|(task, tolled)| Block::new(0.0, task.sel / tolled.sel)));
    let fits = relaxed.iter().all(|task| task.is_finite()) && chain_cost(relaxed.iter().copied()).is_finite();
    fits.then_some(Fluid { relaxed, order })
}

/// The problem whose tasks follow their slopes, and an order that does.
fn with_tolls(problem: &Problem, budget: &mut Budget) -> Option<(Problem, Vec<usize>)> {
    if !problem.tasks.iter().map(|&task| length(task)).sum::<f64>().is_finite() {
        return None;
    }
    let (mut tolled, mut order) = (problem.clone(), Vec::new());
    let (whole, mut records) = (problem.cost(&problem.written()), Records::ONE);
    // Each part with a rate that none of its ideals falls below.
    let mut pending = vec![(problem.written(), None)];
    while let Some((members, steepest)) = pending.pop() {
        let share = records.cost(problem.cost(&members)) / whole;
        let is_worth_it = (share > NOT_WORTH_A_CUT || steepest.is_none()) && !budget.is_exhausted();
        let found = if members.len() == 1 {
            Ok(Found::Slope(vec![problem.tasks[members[0]]]))
        } else if is_worth_it {
            split_or_toll(&problem.part(&members), share, budget)
        } else {
            Err(Exhausted)
        };
        let tasks = match found {
            Ok(Found::Steeper(steeper, rate)) => {
                let pick = |tasks: &[usize]| tasks.iter().map(|&task| members[task]).collect();
                pending.extend([(pick(&complement(members.len(), &steeper)), Some(rate)), (pick(&steeper), steepest)]);
                continue;
            }
            Ok(Found::Slope(tasks)) => tasks,
            Err(Exhausted) => {
                let rate = steepest?;
                members.iter().map(|&task| on_slope(problem.tasks[task], rate, 0.0)).collect()
            }
        };
        if tasks.iter().all(|task| task.is_finite() && task.sel.is_normal()) {
            members.iter().zip(tasks).for_each(|(&member, task)| tolled.tasks[member] = task);
        }
        records = records.scale(problem.records_after(members.iter().copied()));
        order.extend(members);
    }
    Some((tolled, order))
}

enum Found {
    /// The ideal that lies farthest below the mean rate, and that rate.
    Steeper(Vec<usize>, f64),
    /// There is none, and these tasks cost no more in any legal order.
    Slope(Vec<Block>),
}

/// The tolls may take the `share` of the budget that the part has of the cost.
fn split_or_toll(part: &Problem, share: f64, budget: &mut Budget) -> Result<Found, Exhausted> {
    budget.spend(2 * part.size())?;
    let total: f64 = part.tasks.iter().map(|&task| length(task)).sum();
    // Free tasks have no rate: among them, the narrowest ideal goes first.
    let rate = if total > 0.0 { part.tasks.iter().map(|task| task.log).sum::<f64>() / total } else { 0.0 };
    let cut = Cut::new(&part.precedence, &|task| part.tasks[task].log - rate * length(part.tasks[task]), budget)?;
    let steeper = cut.ideal();
    if !steeper.is_empty() && steeper.len() < part.len() {
        return Ok(Found::Steeper(steeper, rate));
    }
    if total == 0.0 {
        return Ok(Found::Slope(part.tasks.clone()));
    }
    let mut tolls = Tolls::new(&part.precedence, &cut);
    let tasks = budget.lend(budget.share(share.min(MOST_FOR_TOLLS)), |budget| {
        let tolled = |task: usize| {
            // Most tasks need less than an even share, so each may take two.
            let steps = budget.share((2.0 / (part.len() - task) as f64).min(1.0));
            on_slope(part.tasks[task], rate, budget.lend(steps, |budget| tolls.least_weight_before(task, budget)))
        };
        (0..part.len()).map(tolled).collect()
    });
    Ok(Found::Slope(tasks))
}
