//! `flowc bench`

use std::path::PathBuf;

use clap::ValueEnum;
use indicatif::ProgressBar;

use super::report::{Failure, Reporter, for_all};
use super::{files, progress};
use crate::bench::{self, Experiment};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Which experiments to run [default: all]
    #[arg(value_name = "EXPERIMENT", ignore_case = true)]
    experiments: Vec<Experiment>,

    /// Fewer rows and 5 flows a row, for a first look
    #[arg(long)]
    quick: bool,

    /// How many flows each row averages [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    runs: Option<u16>,

    /// The same seed gives the same flows
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,

    /// The form of the results [default: text, or what the extension of OUT says]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    emit: Option<Form>,

    /// Write the results to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Also draw each experiment as an SVG file in this folder
    #[arg(long, value_name = "FOLDER")]
    charts: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    #[value(alias = "table")]
    Text,
    Csv,
    Json,
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let output = arguments.output.as_deref();
    // A path that cannot be written should not cost a whole run.
    if let Some(folder) = &arguments.charts {
        std::fs::create_dir_all(folder).map_err(|error| {
            reporter.fail(&folder.display().to_string(), "", files::access_error("write", folder, &error))
        })?;
    }
    if let Some(path) = output.filter(|path| {
        path.is_dir() || path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
    }) {
        return files::write_result(Some(path), b"", reporter);
    }
    let chosen = Experiment::value_variants()
        .iter()
        .filter(|experiment| arguments.experiments.is_empty() || arguments.experiments.contains(experiment));
    let runs = arguments.runs.map_or(if arguments.quick { 5 } else { 100 }, usize::from);
    let designs: Vec<_> = chosen.map(|experiment| experiment.design(runs, arguments.quick)).collect();

    let flows = designs.iter().map(|design| design.flows() as u64).sum();
    let bar = if reporter.is_human() { ProgressBar::new(flows) } else { ProgressBar::hidden() };
    bar.set_style(progress::style("{elapsed} {wide_bar} {pos}/{len} flows"));
    let tables: Vec<_> = designs.into_iter().map(|design| design.measure(arguments.seed, &|| bar.inc(1))).collect();
    bar.finish_and_clear();

    let report =
        match arguments.emit.or_else(|| Form::from_str(&files::extension(output)?, true).ok()).unwrap_or(Form::Text) {
            Form::Text => bench::text(&tables),
            Form::Csv => bench::csv(&tables),
            Form::Json => bench::json(&tables, arguments.seed),
        };
    files::write_result(output, report.as_bytes(), reporter)?;
    let Some(folder) = &arguments.charts else { return Ok(()) };
    for_all(&tables, |table| {
        files::write_result(Some(&folder.join(table.name() + ".svg")), table.chart().as_bytes(), reporter)
    })
}
