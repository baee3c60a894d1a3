//! `--max-waste`: fails a flow whose written order costs too much more than its plan.

use super::explanation::{Detail, Explanation};
use super::moves;
use super::moves::{Action, Move};
use super::planned::Planned;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Flow, Options, TOLERANCE};
use crate::number::{self, BRIEF, percent, significant};
use crate::optimize::Budget;

/// `allowed` is a share of the plan's cost. Returns whether it is proven that the flow is within it.
pub(crate) fn check_waste(flow: &Flow, allowed: f64, budget: &mut Budget) -> Result<bool, Diagnostic> {
    let options = Options::default();
    let planned = Planned::new(flow, &options, budget)?;
    let is_within = |cost: f64| planned.plan.written_cost() <= cost * (1.0 + allowed) * (1.0 + TOLERANCE);
    if is_within(planned.plan.cost()) {
        return Ok(is_within(planned.plan.lower_bound()));
    }
    let moves = moves::moves(&planned, &planned.chains(), budget);
    let explanation = Explanation { flow, plan: planned.plan, moves, detail: Detail::None };
    let plan = &explanation.plan;
    let (written, cost) =
        (number::cost(plan.written_cost(), plan.unit, BRIEF), number::cost(plan.cost(), plan.unit, BRIEF));
    let waste =
        if plan.cost() > 0.0 { percent(plan.written_cost() / plan.cost() - 1.0) } else { "infinitely".to_owned() };
    let message = format!(
        "the written order costs {waste} more than the plan ({written} against {cost}), and `--max-waste` allows {}%",
        significant(100.0 * allowed, BRIEF)
    );
    let error = Diagnostic::new(Code::Waste, message);
    let Some(step) = explanation.key_move() else { return Err(error) };
    let task = &flow.tasks[plan.tasks()[explanation.key_task(step)].origins[0]];
    let help = format!("{}; `flowc explain` lists every move", explanation.describe(step));
    Err(error.label(task.span, "the task most worth moving").help(help))
}

impl Explanation<'_> {
    /// The move that saves most. A move across a merge saves little until its chains are reordered, yet enables that.
    fn key_move(&self) -> Option<&Move> {
        let best = self.moves.iter().max_by(|a, b| a.saving.total_cmp(&b.saving))?;
        let crossing = self
            .moves
            .first()
            .filter(|first| first.action == Action::Cross && best.tasks.iter().any(|task| first.tasks.contains(task)));
        crossing.or(Some(best))
    }

    /// The filter that the others of a move come along for, or the task that costs most to run early.
    fn key_task(&self, step: &Move) -> usize {
        let tasks = self.plan.tasks();
        let weight = |&place: &usize| {
            if matches!(step.action, Action::After(_)) {
                tasks[place].cost * tasks[place].sel
            } else {
                -tasks[place].sel
            }
        };
        step.tasks.iter().copied().max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or_default()
    }
}
