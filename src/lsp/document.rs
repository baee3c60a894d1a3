//! One version of an open file, and all that is known about it.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::names::{Mention, Names};
use super::planner::{Planned, Planner, Search};
use super::protocol::{Location, Position, TextEdit};
use super::text::Text;
use crate::compile::Analysis;
use crate::diagnostic::Diagnostic;
use crate::model::{Flow, Plan, TaskId};
use crate::rewrite::in_planned_order;
use crate::span::Span;
use crate::syntax::check_size;
use crate::syntax::tree::Tree;

/// Most flows are planned at once, and some editors never ask twice. So for this long after a change, a request that
/// would show the plan is deferred, while others are answered.
const PLAN_TIMEOUT: Duration = Duration::from_millis(150);

/// What the editor has sent.
pub(super) struct Buffer {
    pub text: Text,
    pub version: i32,
    pub planner: Planner,
}

pub(super) struct Document {
    pub uri: String,
    pub text: Text,
    pub version: i32,
    pub tree: Arc<Tree>,
    pub names: Names,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` when there are errors.
    pub flow: Option<Arc<Flow>>,
    /// The best plan found so far.
    pub plan: Option<Plan>,
    /// For each task of the flow, the tasks of the plan that do its work: several when it was copied.
    steps: Vec<Vec<usize>>,
    /// The text in the planned order. Editors ask for actions at every move of the cursor, so it is kept.
    reordered: OnceCell<Option<String>>,
    planner: Planner,
    search: Option<Search>,
    plan_deadline: Instant,
}

impl Document {
    pub fn analyze(uri: String, Buffer { text, version, planner }: Buffer) -> Self {
        let Analysis { tree, flow, diagnostics } = match check_size(text.as_str().len()) {
            Ok(()) => crate::compile::analyze(text.as_str(), "flow"),
            Err(too_large) => Analysis { tree: Tree::default(), flow: None, diagnostics: vec![too_large] },
        };
        let (tree, flow) = (Arc::new(tree), flow.map(Arc::new));
        let search = flow.clone().map(|flow| planner.start(Arc::clone(&tree), flow));
        let (names, plan_deadline) = (Names::of(&tree, text.as_str()), Instant::now() + PLAN_TIMEOUT);
        let (plan, steps, reordered) = (None, Vec::new(), OnceCell::new());
        Self {
            uri,
            text,
            version,
            tree,
            names,
            diagnostics,
            flow,
            plan,
            steps,
            reordered,
            planner,
            search,
            plan_deadline,
        }
    }

    /// Drops the analysis, and cancels the search.
    pub fn into_buffer(self) -> Buffer {
        Buffer { text: self.text, version: self.version, planner: self.planner }
    }

    /// Adopts the newest result of the search. Returns whether there was one.
    pub fn collect_plan(&mut self) -> bool {
        let Some(planned) = self.search.as_ref().and_then(Search::latest) else { return false };
        self.adopt(planned);
        true
    }

    pub fn adopt(&mut self, planned: Planned) {
        if planned.is_final {
            self.search = None;
        }
        self.plan = planned.plan.map_err(|error| self.diagnostics.push(error)).ok();
        self.diagnostics.extend(planned.notes);
        self.steps = self.plan.as_ref().map(|plan| plan.planned.copies()).unwrap_or_default();
    }

    /// The text in the order of the final plan, if that differs from this text.
    pub fn reordered(&self) -> Option<&str> {
        let (flow, plan) = (self.flow.as_ref()?, self.plan.as_ref().filter(|_| !self.is_searching())?);
        let text = self.text.as_str();
        let reorder = || in_planned_order(text, &self.tree, flow, plan).ok().filter(|new| new != text);
        self.reordered.get_or_init(reorder).as_deref()
    }

    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    /// How much longer the plan is worth waiting for.
    pub fn wait_left(&self) -> Option<Duration> {
        self.plan_deadline.checked_duration_since(Instant::now()).filter(|_| self.is_searching())
    }

    pub fn steps_of(&self, task: TaskId) -> &[usize] {
        self.steps.get(task).map_or(&[], Vec::as_slice)
    }

    pub fn mention_at(&self, position: Position) -> Option<&Mention> {
        self.names.at(self.text.offset(position))
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.text.range(span) }
    }

    /// A `WorkspaceEdit` that makes these edits in this file.
    pub fn change(&self, edits: Vec<TextEdit>) -> Value {
        json!({ "changes": { &self.uri: edits } })
    }
}
