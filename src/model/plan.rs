use super::{Algorithm, Call, Join, Kind, Precedence, Shape, TaskId};
use crate::span::Span;
use crate::units::Unit;

/// A plan is optimal when it is proven to be within this share of the least cost.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// A checked order for a flow, with its cost and what is proven about it.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) flow: String,
    pub(crate) algorithm: Algorithm,
    pub(crate) shape: Shape,
    pub(crate) unit: Option<Unit>,
    pub(crate) merge_cost: f64,
    pub(crate) lower_bound: f64,
    pub(crate) optimal: bool,
    pub(crate) planned: Graph,
    pub(crate) written: Graph,
    /// Between tasks of the flow, the earlier first. They are kept only if it has Python tasks, for the program.
    pub(crate) constraints: Vec<(TaskId, TaskId)>,
}

/// Tasks and the records that go between them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    /// In an order in which they can run.
    pub tasks: Vec<PlanTask>,
    pub edges: Vec<Edge>,
    /// None for a flow without segments.
    pub segments: Vec<PlanSegment>,
    pub cost: f64,
}

/// A part of a flow that is ordered as one chain.
#[derive(Clone, Debug)]
pub(crate) struct PlanSegment {
    pub name: String,
    /// The segments of the flow that it is made of. There are none on the way from a fork straight into a merge.
    pub written: Vec<usize>,
    pub inputs: Vec<usize>,
    pub tasks: std::ops::Range<usize>,
    /// No other order of these tasks is cheaper.
    pub proven: bool,
}

/// A task of the written flow, on some of its paths.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub task: TaskId,
    /// Only the paths through all these chains count. In rising order.
    pub via: Vec<usize>,
}

impl Origin {
    pub fn everywhere(task: TaskId) -> Self {
        Self { task, via: Vec::new() }
    }

    pub fn through(&self, chain: usize) -> Self {
        let mut via = self.via.clone();
        if let Err(place) = via.binary_search(&chain) {
            via.insert(place, chain);
        }
        Self { task: self.task, via }
    }
}

/// A task at its place in a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanTask {
    /// Unique in the plan. It is the name, except on the copies of a distributed task.
    pub id: String,
    /// As declared.
    pub name: String,
    /// The part that it plays.
    pub kind: Kind,
    /// For a join, which kind it is.
    pub join: Option<Join>,
    /// The cost of one input record.
    pub cost: f64,
    /// Output records for each input record.
    pub sel: f64,
    /// The records that it receives.
    pub input: f64,
    /// The records that it puts out.
    pub output: f64,
    /// Its part of the plan's cost, with any merge cost.
    pub(crate) total: f64,
    /// The tasks of the written flow that it stands for: several when factorized, none when flowc added it.
    pub(crate) origins: Vec<TaskId>,
    /// The same, each with the paths on which it stands for that task.
    pub(crate) routes: Vec<Origin>,
    pub(crate) call: Option<Call>,
    pub(crate) rowwise: bool,
    pub(crate) stateful: bool,
    /// The fields that it declares to write.
    pub(crate) writes: Vec<String>,
    /// Of the name in its declaration.
    pub(crate) span: Span,
}

/// Records go from one task to another. Both are indices into [`Plan::tasks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The task that puts the records out.
    pub from: usize,
    /// The task that receives them.
    pub to: usize,
}

impl Plan {
    /// The tasks in the order to run them.
    pub fn tasks(&self) -> &[PlanTask] {
        &self.planned.tasks
    }

    /// Where each task's records go.
    pub fn edges(&self) -> &[Edge] {
        &self.planned.edges
    }

    /// The sum over all tasks of input records times cost.
    pub fn cost(&self) -> f64 {
        self.planned.cost
    }

    /// The cost of the order as written.
    pub fn written_cost(&self) -> f64 {
        self.written.cost
    }

    /// No plan of this shape costs less.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// Whether the cost is proven to be within a relative 1e-9 of the least possible.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    /// The unit of every cost, or `None` for the user's own.
    pub fn unit(&self) -> Option<Unit> {
        self.unit
    }
}

impl PlanTask {
    /// Such as `filter`, `stateful map` or `left join`.
    pub(crate) fn keywords(&self) -> String {
        [if self.stateful { "stateful " } else { "" }, &self.kind.keywords(self.join)].concat()
    }
}

impl Graph {
    /// Which task is upstream of which.
    pub fn paths(&self) -> Precedence {
        Precedence::new(self.tasks.len(), self.edges.iter().map(|edge| (edge.from, edge.to)))
    }

    /// Whether some chain parts into parallel branches.
    pub fn has_branches(&self) -> bool {
        let meets = |(task, inputs): (&PlanTask, Vec<usize>)| inputs.len() > 1 && !task.kind.merges_segments();
        self.tasks.iter().zip(self.inputs()).any(meets)
    }

    /// Whether it has neither segments nor branches.
    pub fn is_chain(&self) -> bool {
        self.segments.is_empty() && !self.has_branches()
    }

    /// For each task, the tasks that feed it.
    pub fn inputs(&self) -> Vec<Vec<usize>> {
        let mut inputs = vec![Vec::new(); self.tasks.len()];
        for edge in &self.edges {
            inputs[edge.to].push(edge.from);
        }
        inputs
    }

    pub fn segment_of(&self, task: usize) -> Option<usize> {
        (!self.segments.is_empty()).then(|| self.segments.partition_point(|segment| segment.tasks.end <= task))
    }

    pub fn segment_name(&self, task: usize) -> Option<&str> {
        self.segment_of(task).map(|segment| self.segments[segment].name.as_str())
    }

    /// In the graph of the written flow, where each task of the flow stands.
    pub fn places_by_origin(&self) -> Vec<usize> {
        super::places(&self.tasks.iter().map(|task| task.origins[0]).collect::<Vec<_>>())
    }

    /// For each task of the flow, the tasks that do its work.
    pub fn copies(&self) -> Vec<Vec<usize>> {
        let origins = self.tasks.iter().flat_map(|task| &task.origins);
        let mut copies = vec![Vec::new(); origins.max().map_or(0, |last| last + 1)];
        for (place, task) in self.tasks.iter().enumerate() {
            task.origins.iter().for_each(|&origin| copies[origin].push(place));
        }
        copies
    }

    /// A task's part of the whole cost, from 0 to 1.
    pub fn share(&self, task: &PlanTask) -> f64 {
        if self.cost > 0.0 { task.total / self.cost } else { 0.0 }
    }
}
