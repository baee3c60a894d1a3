//! flowc finds the cheapest legal order for the steps of a data pipeline, and proves that it is the cheapest.
//!
//! Compile a text:
//!
//! ```
//! let text = "task model { cost: 100 }  task keep { cost: 1, sel: 5% }";
//! let plan = flowc::compile(text, &flowc::Options::default())?.plan;
//! assert_eq!((plan.written_cost(), plan.cost()), (101.0, 6.0));
//! println!("{}", plan.emit(flowc::Format::Dot)?);
//! # Ok::<(), flowc::Diagnostics>(())
//! ```
//!
//! Or build a flow in code and plan it:
//!
//! ```
//! use flowc::{Flow, Options, TaskSpec};
//!
//! let flow = Flow::builder("reviews")
//!     .task(TaskSpec::new("parse", 2.0))
//!     .task(TaskSpec::new("model", 100.0))
//!     .task(TaskSpec::new("keep", 1.0).sel(0.05))
//!     .before("parse", "keep")
//!     .build()?;
//! let plan = flow.plan(&Options::default())?;
//! let order: Vec<&str> = plan.tasks().iter().map(|task| task.name.as_str()).collect();
//! assert_eq!(order, ["parse", "keep", "model"]);
//! assert!(plan.is_optimal());
//! # Ok::<(), flowc::Diagnostics>(())
//! ```

mod bench;
mod cli;
mod diagnostic;
mod emit;
mod explain;
mod generate;
mod import;
mod lower;
mod lsp;
mod model;
mod optimize;
mod profile;
mod random;
mod syntax;
mod validate;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use diagnostic::{Diagnostic, Diagnostics};
pub use emit::Format;
pub use model::{Algorithm, Edge, Flow, Kind, Options, Plan, PlanTask, Shape, Unit};
pub use validate::{FlowBuilder, TaskSpec};

use diagnostic::Code;
use optimize::Budget;
use optimize::segments::{Layout, Network};

/// A plan, and what looked wrong on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The result.
    pub plan: Plan,
    /// In the order of the text.
    pub warnings: Vec<Diagnostic>,
}

/// Parses, validates and plans the text of a `.flow` file. A flow that does not name itself is called `flow`.
pub fn compile(text: &str, options: &Options) -> Result<Compiled, Diagnostics> {
    syntax::check_size(text.len())?;
    match analyze(text, "flow") {
        Analysis { flow: Some(flow), diagnostics, .. } => {
            Ok(Compiled { plan: flow.plan(options)?, warnings: diagnostics })
        }
        Analysis { diagnostics, .. } => Err(Diagnostics(diagnostics)),
    }
}

/// What the front end makes of a text.
pub(crate) struct Analysis {
    pub tree: syntax::tree::Tree,
    /// `None` when there are errors.
    pub flow: Option<Flow>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) fn analyze(text: &str, default_name: &str) -> Analysis {
    let (tree, mut diagnostics) = syntax::parse(text);
    let flow = validate::validate(&tree, text, default_name, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| span.start));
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
