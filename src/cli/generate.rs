//! `flowc gen`

use std::path::PathBuf;

use super::report::{Failure, Reporter};
use super::{files, flags};
use crate::generate::{Family, Recipe, Topology};
use crate::validate::MAX_TASKS;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// How many tasks, in each segment if there are several
    #[arg(long, value_name = "N", default_value = "20", value_parser = clap::value_parser!(u16).range(1..))]
    tasks: u16,

    /// The share of all pairs of tasks that must stay in order
    #[arg(long, value_name = "SHARE", default_value = "40%", allow_hyphen_values = true, value_parser = flags::share)]
    constraints: f64,

    /// How costs and selectivities are drawn
    #[arg(long, default_value = "uniform", ignore_case = true)]
    family: Family,

    /// The same seed gives the same flow
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,

    /// How the segments are connected
    #[arg(long, default_value = "chain", ignore_case = true)]
    shape: Topology,

    /// How many segments a butterfly or a fork has [default: 10]
    #[arg(long, value_name = "N")]
    segments: Option<u16>,

    /// The share of tasks that may cross a merge
    #[arg(long, value_name = "SHARE", default_value = "0%", allow_hyphen_values = true, value_parser = flags::share)]
    rowwise: f64,

    /// Write the flow to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let &Arguments { constraints, family, seed, shape: topology, rowwise, .. } = arguments;
    let is_chain = topology == Topology::Chain;
    let (tasks, segments) =
        (usize::from(arguments.tasks), arguments.segments.map_or(if is_chain { 1 } else { 10 }, usize::from));
    if is_chain && segments != 1 {
        return Err(reporter.usage("a chain has no segments", "add `--shape butterfly` or `--shape fork`"));
    }
    if segments < topology.fewest_segments() {
        return Err(reporter.usage(
            format!("this shape needs at least {} segments", topology.fewest_segments()),
            "raise `--segments`",
        ));
    }
    if (tasks + 1) * segments + usize::from(is_chain) > MAX_TASKS {
        return Err(reporter
            .usage("with its sources and sinks, this flow would pass the limit of 20,000 tasks", "lower `--tasks`"));
    }
    let recipe = Recipe { tasks, constraints, family, seed, topology, segments, rowwise };
    files::write_result(arguments.output.as_deref(), recipe.text().as_bytes(), reporter)
}
