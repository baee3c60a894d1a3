//! What each constraint costs: the flow is planned again without it.

use super::effort::share_out;
use super::planned::Planned;
use crate::model::{FieldId, Flow, Kind, Stream, TOLERANCE, TaskId};
use crate::number::listed;
use crate::optimize::Budget;
use crate::sorting::Arrange;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Constraint {
    Before(TaskId, TaskId),
    Fields(TaskId, TaskId, Vec<FieldId>),
    Barrier(TaskId),
    /// One of the two is a stream task that the other may not pass.
    Rule(TaskId, TaskId, Stream),
}

pub(super) struct Cost {
    pub constraint: Constraint,
    pub saving: f64,
    pub proven: bool,
}

pub(super) struct Costs {
    /// The largest saving first.
    pub examined: Vec<Cost>,
    /// How many the budget did not reach.
    pub unexamined: usize,
}

pub(super) fn costs(planned: &Planned, budget: &mut Budget) -> Costs {
    let (flow, plan) = (planned.network.flow, &planned.plan);
    let mut constraints = all_constraints(flow);
    if budget.is_interrupted() {
        return Costs { examined: Vec::new(), unexamined: constraints.len() };
    }
    // Where records are many, a constraint can cost most, so those go first in case the budget ends.
    let mut records = vec![0.0; flow.tasks.len()];
    plan.tasks().iter().for_each(|task| task.origins.iter().for_each(|&origin| records[origin] += task.input));
    constraints.arrange_by(|a, b| records[b.first_task()].total_cmp(&records[a.first_task()]));

    let reduced = flow.precedence.reduced();
    let has_join = flow.tasks.iter().any(|task| task.kind == Kind::Join);
    // A link that others imply costs nothing, except at a join, where only direct ties count.
    let (free, binding): (Vec<_>, Vec<_>) = constraints.into_iter().partition(|constraint| match *constraint {
        Constraint::Before(a, b) | Constraint::Fields(a, b, _) | Constraint::Rule(a, b, _) => {
            !has_join && !reduced.is_linked(a, b)
        }
        Constraint::Barrier(_) => false,
    });
    let replan = |constraint: &Constraint, budget: &mut Budget| {
        let freer = without(planned, constraint).plan_within(planned.options, budget).ok();
        let saving = freer.as_ref().map_or(0.0, |freer| plan.cost() - freer.cost());
        // A join still sees the fields themselves, so there the saving may be larger.
        let exact = !(has_join && matches!(constraint, Constraint::Fields(..)));
        (
            if saving > TOLERANCE * plan.cost() { saving } else { 0.0 },
            freer.is_some_and(|freer| freer.is_optimal()),
            exact,
        )
    };
    let overhead = 100 * flow.tasks.len() + flow.tasks.len().pow(2) / 100 + 20 * flow.precedence.link_count();
    let outcomes = share_out(&binding, |_| overhead, budget, replan, |&(_, optimal, _)| optimal);
    let unexamined = outcomes.iter().filter(|outcome| outcome.is_none()).count();
    let cost = |(constraint, outcome): (Constraint, Option<(f64, bool, bool)>)| {
        outcome.map(|(saving, optimal, exact)| Cost {
            constraint,
            saving,
            proven: optimal && exact && plan.is_optimal(),
        })
    };
    let mut examined: Vec<Cost> = binding.into_iter().zip(outcomes).filter_map(cost).collect();
    examined.extend(free.into_iter().map(|constraint| Cost { constraint, saving: 0.0, proven: true }));
    examined.arrange_by(|a, b| b.saving.total_cmp(&a.saving));
    Costs { examined, unexamined }
}

impl Constraint {
    fn first_task(&self) -> TaskId {
        let (Self::Before(task, _) | Self::Fields(task, ..) | Self::Rule(task, ..) | Self::Barrier(task)) = self;
        *task
    }

    /// What ties two tasks that are linked directly.
    pub fn between(flow: &Flow, earlier: TaskId, later: TaskId) -> Self {
        let is_stated = flow.stated.iter().any(|pair| (pair.earlier, pair.later) == (earlier, later));
        if is_stated { Self::Before(earlier, later) } else { Self::inferred(flow, earlier, later) }
    }

    /// The same, where no `before` names the two.
    pub fn inferred(flow: &Flow, earlier: TaskId, later: TaskId) -> Self {
        let barrier = Self::Barrier(if flow.tasks[earlier].work.barrier { earlier } else { later });
        Self::rule(flow, earlier, later).or_else(|| Self::fields(flow, earlier, later)).unwrap_or(barrier)
    }

    /// Such as "the field `date`".
    pub fn reason(&self, flow: &Flow) -> String {
        match self {
            Self::Before(..) => "stated".to_owned(),
            Self::Rule(_, _, stream) => stream.rule(),
            Self::Barrier(task) => format!("the barrier `{}`", flow.tasks[*task].name),
            Self::Fields(_, _, fields) => {
                let names = listed(fields.iter().map(|&field| flow.fields[field].as_str()));
                format!("the field{} {names}", if fields.len() > 1 { "s" } else { "" })
            }
        }
    }

    /// Where a field ties the two as well, that is the plainer reason.
    fn rule(flow: &Flow, earlier: TaskId, later: TaskId) -> Option<Self> {
        let (a, b) = (&flow.tasks[earlier], &flow.tasks[later]);
        a.rule_against(b).filter(|_| !a.work.conflicts_with(&b.work)).map(|stream| Self::Rule(earlier, later, stream))
    }

    fn fields(flow: &Flow, earlier: TaskId, later: TaskId) -> Option<Self> {
        let mut fields: Vec<FieldId> = flow.tasks[earlier].work.contested_fields(&flow.tasks[later].work).collect();
        fields.sort_unstable();
        fields.dedup();
        (!fields.is_empty()).then_some(Self::Fields(earlier, later, fields))
    }
}

/// Not if it only says what the place of a source or a sink says anyway.
pub(super) fn can_matter(flow: &Flow, (earlier, later): (TaskId, TaskId)) -> bool {
    flow.tasks[earlier].kind != Kind::Source && flow.tasks[later].kind != Kind::Sink
}

fn all_constraints(flow: &Flow) -> Vec<Constraint> {
    let can_matter = |&pair: &(TaskId, TaskId)| can_matter(flow, pair);
    let stated = flow
        .stated
        .iter()
        .map(|pair| (pair.earlier, pair.later))
        .filter(can_matter)
        .map(|(a, b)| Constraint::Before(a, b));
    let inferred = |(a, b)| Constraint::fields(flow, a, b).or_else(|| Constraint::rule(flow, a, b));
    let inferred = flow.precedence.links().filter(can_matter).filter_map(inferred);
    let barriers = (0..flow.tasks.len()).filter(|&task| flow.tasks[task].work.barrier).map(Constraint::Barrier);
    stated.chain(inferred).chain(barriers).collect()
}

fn without(planned: &Planned, constraint: &Constraint) -> Flow {
    let network = &planned.network;
    let (mut tasks, mut stated) = (network.flow.tasks.clone(), network.flow.stated.clone());
    match *constraint {
        Constraint::Before(a, b) => stated.retain(|pair| (pair.earlier, pair.later) != (a, b)),
        Constraint::Barrier(task) => tasks[task].work.barrier = false,
        Constraint::Fields(..) | Constraint::Rule(..) => {}
    }
    network.flow.varied(tasks, stated, |tasks, links| {
        let (Constraint::Fields(a, b, _) | Constraint::Rule(a, b, _)) = *constraint else { return };
        // Other dependencies were implied by way of this one, and must now stand by themselves.
        let pairs = (0..b).map(|other| (other, b)).chain((a + 1..tasks.len()).map(|other| (a, other)));
        links.extend(pairs.filter(|&(x, y)| {
            network.on_one_path(network.homes[x], network.homes[y]) && tasks[x].is_tied_to(&tasks[y])
        }));
        let is_held_anyway = tasks[a].work.barrier
            || tasks[b].work.barrier
            || (matches!(constraint, Constraint::Fields(..)) && tasks[a].rule_against(&tasks[b]).is_some());
        links.retain(|&link| link != (a, b) || is_held_anyway);
    })
}
