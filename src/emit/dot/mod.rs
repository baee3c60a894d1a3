//! The plan for Graphviz.

mod columns;
pub(crate) mod comparison;
pub(crate) mod graph;
mod headline;
mod quoting;
