use super::effort::{EFFORT, WORTHWHILE};
use super::planned::Planned;
use super::{constraints, moves, ranges, why};
use crate::diagnostic::Diagnostic;
use crate::emit::headline::Move;
use crate::model::{Flow, Options, Plan, TaskId};
use crate::optimize::Budget;

pub(crate) struct Explanation<'a> {
    pub(super) flow: &'a Flow,
    pub(super) plan: Plan,
    pub(super) moves: Vec<moves::Move>,
    pub(super) detail: Detail,
}

/// What to work out, besides the plan and the moves that lead to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Moves,
    /// What each constraint costs, and how far each number may be off.
    Whole,
    /// Why this task stands where it does.
    OneTask(TaskId),
}

pub(super) enum Detail {
    None,
    Whole {
        constraints: constraints::Costs,
        ranges: Vec<ranges::TaskRanges>,
    },
    /// One entry for each copy of the task.
    OneTask(Vec<why::Why>),
}

impl<'a> Explanation<'a> {
    pub fn new(flow: &'a Flow, options: &'a Options, scope: Scope, budget: &mut Budget) -> Result<Self, Diagnostic> {
        let mut for_plan = budget.share(if budget.has_deadline() && scope == Scope::Whole { 0.3 } else { 1.0 });
        let planned = Planned::new(flow, options, &mut for_plan)?;
        let chains = planned.chains();
        let moves = moves::moves(&planned, &chains, budget);
        let detail = match scope {
            Scope::Moves => Detail::None,
            Scope::OneTask(task) => Detail::OneTask(why::why(&planned, &chains, task)),
            Scope::Whole => {
                let mut budget = budget.share(EFFORT).observed_by(None);
                let constraints = budget.lend(budget.share(0.3), |share| constraints::costs(&planned, share));
                Detail::Whole { constraints, ranges: ranges::ranges(&planned, &chains, &mut budget) }
            }
        };
        Ok(Self { flow, plan: planned.plan, moves, detail })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// As a picture shows them.
    pub fn moves(&self) -> Vec<Move> {
        let shown = |step: &moves::Move| Move {
            sentence: self.describe_briefly(step),
            tasks: step.tasks.clone(),
            saving: step.saving,
            crosses: step.action == moves::Action::Cross,
        };
        self.moves.iter().map(shown).collect()
    }

    pub(super) fn saving(&self) -> f64 {
        self.plan.written_cost() - self.plan.cost()
    }

    pub(super) fn is_worth_changing(&self) -> bool {
        self.saving() > 0.0 && self.saving() >= WORTHWHILE * self.plan.written_cost()
    }

    /// The id of the task at a place of the plan.
    pub(super) fn id(&self, place: usize) -> &str {
        &self.plan.tasks()[place].id
    }
}
