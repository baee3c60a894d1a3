//! The driver: parse, validate, optimize, lower. The commands and the language server all come through here.

use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::model::{Algorithm, Flow, Options, Plan};
use crate::optimize::segments::{Layout, Network};
use crate::optimize::{Budget, DEFAULT_STEPS};
use crate::sorting::Arrange;
use crate::syntax::tree::Tree;
use crate::{lower, notes, optimize, syntax, validate};

/// A plan, and what looked wrong on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The result.
    pub plan: Plan,
    /// In the order of the text.
    pub warnings: Vec<Diagnostic>,
    /// Advice, in the order of the text. A note is no reason to fail a build.
    pub notes: Vec<Diagnostic>,
}

/// Parses, validates and plans the text of a `.flow` file. A flow that does not name itself is called `flow`.
pub fn compile(text: &str, options: &Options) -> Result<Compiled, Diagnostics> {
    syntax::check_size(text.len())?;
    let mut budget = Budget::new(options.time_limit);
    let Analysis { tree, flow, diagnostics } = analyze(text, "flow");
    let Some(flow) = flow else { return Err(Diagnostics(diagnostics)) };
    let (plan, advice) = flow.plan_with_notes(&tree, options, &mut budget)?;
    let (mut notes, warnings): (Vec<_>, Vec<_>) = diagnostics.into_iter().chain(advice).partition(Diagnostic::is_note);
    notes.arrange_by_key(|note| note.span().map(|span| span.start));
    Ok(Compiled { plan, warnings, notes })
}

/// What the front end makes of a text.
pub(crate) struct Analysis {
    pub tree: Tree,
    /// `None` when there are errors.
    pub flow: Option<Flow>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) fn analyze(text: &str, default_name: &str) -> Analysis {
    let (tree, mut diagnostics) = syntax::parse_up_to(text, validate::MAX_TASKS);
    let flow = validate::validate(&tree, text, default_name, &mut diagnostics);
    diagnostics.retain(|diagnostic| flow.is_some() || !diagnostic.is_note());
    diagnostics.arrange_by_key(|diagnostic| diagnostic.span().map(|span| span.start));
    Analysis { tree, flow, diagnostics }
}

impl Flow {
    /// Finds an order, and checks it against every constraint.
    pub fn plan(&self, options: &Options) -> Result<Plan, Diagnostics> {
        Ok(self.plan_within(options, &mut Budget::new(options.time_limit))?)
    }

    pub(crate) fn plan_within(&self, options: &Options, budget: &mut Budget) -> Result<Plan, Diagnostic> {
        Ok(plan_network(&Network::new(self), options, budget)?.0)
    }

    /// The plan, and the notes that it gives rise to. `tree` is what the flow was made of.
    fn plan_with_notes(
        &self,
        tree: &Tree,
        options: &Options,
        budget: &mut Budget,
    ) -> Result<(Plan, Vec<Diagnostic>), Diagnostic> {
        let plan = self.plan_within(options, budget)?;
        let notes = self.notes_on(&plan, tree, options, budget);
        Ok((plan, notes))
    }

    /// The same notes for a command that needs no plan. It plans only a flow that might get one, and only briefly.
    pub(crate) fn quick_notes(&self, tree: &Tree) -> Vec<Diagnostic> {
        let mut budget = Budget::of_steps(DEFAULT_STEPS / 20);
        let planned = notes::may_apply(self).then(|| self.plan_with_notes(tree, &Options::default(), &mut budget).ok());
        planned.flatten().map(|(_, notes)| notes).unwrap_or_default()
    }

    /// Their searches take about as long as the plan's did, so that advice never makes a build slow.
    pub(crate) fn notes_on(&self, plan: &Plan, tree: &Tree, options: &Options, spent: &Budget) -> Vec<Diagnostic> {
        let mut budget = spent.apart(spent.spent().clamp(DEFAULT_STEPS / 50, DEFAULT_STEPS / 8));
        notes::on_plan(tree, self, plan, &mut budget, |variant, budget| {
            (options.algorithm == Algorithm::Auto && !budget.is_interrupted())
                .then(|| variant.plan_within(options, budget).ok())?
        })
    }
}

/// The plan, and the layout that it was lowered from.
pub(crate) fn plan_network(
    network: &Network,
    options: &Options,
    budget: &mut Budget,
) -> Result<(Plan, Layout), Diagnostic> {
    if !(options.merge_cost >= 0.0 && options.merge_cost.is_finite()) {
        return Err(Diagnostic::new(Code::Usage, "the merge cost must be 0 or more").help("give a finite cost"));
    }
    let optimized = optimize::segments::optimize(network, options, budget)
        .map_err(|refusal| lower::refused(network.flow, options, refusal))?;
    Ok((lower::lower(network, &optimized, options)?, optimized.layout))
}
