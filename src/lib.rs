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

// Some helpers of the compiler serve only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod builder;
mod compile;
mod diagnostic;
mod emit;
mod lower;
mod model;
mod notes;
mod number;
mod optimize;
mod quantity;
mod sorting;
mod span;
mod syntax;
mod units;
mod validate;

#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod diff;
#[cfg(feature = "cli")]
mod explain;
#[cfg(any(feature = "cli", test))]
mod generate;
#[cfg(feature = "cli")]
mod import;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(test)]
mod oracle;
#[cfg(feature = "cli")]
mod page;
#[cfg(feature = "cli")]
mod profile;
#[cfg(any(feature = "cli", test))]
mod random;
#[cfg(feature = "cli")]
mod rewrite;

pub use builder::{FlowBuilder, TaskSpec};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use compile::{Compiled, compile};
pub use diagnostic::{Diagnostic, Diagnostics};
pub use emit::Format;
pub use model::{Algorithm, Edge, Flow, Join, Kind, Options, Plan, PlanTask, Shape};
pub use units::Unit;
