//! `flowc build`

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::files::{self, Input};
use super::flags::{Planning, algorithms, one_of};
use super::report::{Failure, Reporter};
use super::{program, progress, watch};
use crate::emit::{Format, mermaid, python};
use crate::explain::{Explanation, Scope, ties};
use crate::model::{Algorithm, Plan};
use crate::page::Page;
use crate::rewrite::in_planned_order;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The flow, or - for standard input
    file: PathBuf,

    /// The form of the plan [default: text, or what the extension of OUT says]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = one_of(Output::all().map(|(output, name, _)| (output, name.into()))))]
    emit: Option<Output>,

    /// Write the plan to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Draw the written order beside the plan, with the moves and the saving, in SVG or DOT
    #[arg(long)]
    compare: bool,

    /// Draw the constraints too, each with its reason, in DOT
    #[arg(long)]
    constraints: bool,

    #[command(flatten)]
    planning: Planning,

    /// Build again whenever the file is saved
    #[arg(long)]
    watch: bool,

    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,

    /// The optimizer
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true, value_parser = algorithms())]
    algo: Algorithm,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Output {
    Plan(Format),
    /// The flow's own text in the planned order. A plan alone does not have that.
    Flow,
    /// The comparison and the explanation, as one HTML file.
    Page,
}

impl Output {
    /// Each with its name for `--emit`, and the file extensions that choose it.
    fn all() -> impl Iterator<Item = (Self, &'static str, &'static [&'static str])> {
        let plans = Format::ALL.iter().map(|&(format, name, extensions)| (Self::Plan(format), name, extensions));
        plans.chain([(Self::Page, "html", &["html", "htm"][..]), (Self::Flow, "flow", &["flow"])])
    }
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let (file, output) = (&arguments.file, arguments.output.as_deref());
    files::refuse_to_overwrite(file, output, reporter)?;
    let format = arguments
        .emit
        .or_else(|| format_by_extension(&files::extension(output)?))
        .unwrap_or(Output::Plan(Format::Text));
    if arguments.emit.is_none() && matches!(files::extension(output).as_deref(), Some("png" | "pdf" | "jpg" | "jpeg")) {
        return Err(
            reporter.usage("flowc cannot write that kind of picture", "use `.svg`, or pass `--emit dot` to Graphviz")
        );
    }
    if arguments.compare && !matches!(format, Output::Plan(Format::Dot | Format::Svg) | Output::Page) {
        let help = "add `--emit svg`, `--emit html` or `--emit dot`";
        return Err(reporter.usage("`--compare` draws two orders, so it needs DOT or SVG, or the HTML page", help));
    }
    if arguments.constraints && !matches!(format, Output::Plan(Format::Dot) | Output::Page) {
        let help = "add `--emit dot`, or `--emit html` for a page that shows those of the task that you point at";
        return Err(reporter.usage("`--constraints` needs DOT or HTML", help));
    }
    if !arguments.watch {
        return build(arguments, format, &Arc::default(), reporter);
    }
    if files::is_standard_stream(file) || (file.exists() && !file.is_file()) {
        return Err(reporter.usage("`--watch` needs a file to watch", "name a `.flow` file"));
    }
    if !file.exists() {
        return build(arguments, format, &Arc::default(), reporter);
    }
    watch::forever(file, |outdated| {
        let built = build(arguments, format, outdated, reporter);
        progress::exit_if_interrupted();
        let outcome = match (built, output) {
            (Err(_), _) if outdated.load(Ordering::Relaxed) => return,
            (Ok(()), Some(output)) => format!("Wrote {}.", output.display()),
            (Err(_), Some(output)) => format!("Left {} as it was.", output.display()),
            (_, None) => "Done.".to_owned(),
        };
        reporter.note(&format!("{outcome} Watching {}; Ctrl-C ends this.", file.display()));
    });
    Ok(())
}

/// A comparison needs more than the plan: the moves that lead to it.
enum Found<'a> {
    Plan(Plan),
    Explained(Explanation<'a>),
}

impl Found<'_> {
    fn plan(&self) -> &Plan {
        match self {
            Self::Plan(plan) => plan,
            Self::Explained(explanation) => explanation.plan(),
        }
    }
}

/// Gives up without a word once `outdated` is set.
fn build(
    arguments: &Arguments,
    format: Output,
    outdated: &Arc<AtomicBool>,
    reporter: &Reporter,
) -> Result<(), Failure> {
    let (start, budget) = (Instant::now(), arguments.planning.budget().cancelled_by(Arc::clone(outdated)));
    let output = arguments.output.as_deref();
    let input = Input::read(&arguments.file, reporter)?;
    let (flow, tree) = input.flow(arguments.deny_warnings, reporter)?;
    let options = arguments.planning.options(arguments.algo, &flow, reporter)?;
    let scope = match format {
        // The prices of constraints and the ranges of numbers are those of an optimum.
        Output::Page if options.algorithm == Algorithm::Auto => Some(Scope::Whole),
        _ => (format == Output::Page || arguments.compare).then_some(Scope::Moves),
    };
    let planned = progress::watched(&flow, budget.leaving_time_to_write(start.elapsed()), reporter, |budget| {
        let found = match scope {
            Some(scope) => Found::Explained(Explanation::new(&flow, &options, scope, budget)?),
            None => Found::Plan(flow.plan_within(&options, budget)?),
        };
        let notes = flow.notes_on(found.plan(), &tree, &options, budget);
        Ok((found, notes))
    });
    if outdated.load(Ordering::Relaxed) {
        return Err(Failure::Input);
    }
    let (found, notes) = planned.map_err(|error| input.fail(error, reporter))?;
    input.report(&notes, reporter);
    let (plan, text) = (found.plan(), input.source.text.as_str());
    let ties = || if arguments.constraints { ties(&flow, &tree, text) } else { Vec::new() };
    let document = match (format, &found) {
        (Output::Flow, _) => {
            let text = in_planned_order(text, &tree, &flow, plan).map_err(|error| input.fail(error, reporter))?;
            return files::write_result(output, &input.source.encode(&text), reporter);
        }
        (Output::Page, Found::Explained(explanation)) => {
            Ok(Page { flow: &flow, tree: &tree, text, explanation, measured: None }.html())
        }
        (Output::Page, Found::Plan(_)) => unreachable!("a page has a scope"),
        (Output::Plan(Format::Svg), Found::Explained(explanation)) => Ok(plan.svg_comparison(&explanation.moves())),
        (Output::Plan(Format::Dot), Found::Explained(explanation)) => Ok(plan.dot(Some(&explanation.moves()), &ties())),
        (Output::Plan(Format::Dot), Found::Plan(_)) => Ok(plan.dot(None, &ties())),
        (Output::Plan(Format::Python), _) => {
            python::emit(plan, &program::folder_for(plan, &arguments.file, output, reporter)?)
        }
        (Output::Plan(Format::Mermaid), _) => plan
            .emit(Format::Mermaid)
            .inspect(|chart| input.report(mermaid::oversize(plan, chart).as_slice(), reporter)),
        (Output::Plan(format), _) => plan.emit(format),
    };
    let document = document.map_err(|errors| {
        input.report(&errors.0, reporter);
        Failure::Input
    })?;
    files::write_result(output, document.as_bytes(), reporter)
}

fn format_by_extension(extension: &str) -> Option<Output> {
    Output::all().find(|(.., extensions)| extensions.contains(&extension)).map(|(output, ..)| output)
}
