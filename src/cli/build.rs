//! `flowc build`

use std::path::{Path, PathBuf};

use super::files::{self, Input};
use super::flags::{Planning, one_of};
use super::report::{Failure, Reporter};
use super::{program, progress};
use crate::emit::{Format, python};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The flow, or - for standard input
    file: PathBuf,

    /// The form of the plan [default: text, or what the extension of OUT says]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = one_of(Format::ALL.iter().map(|&(format, name, _)| (format, name.into()))))]
    emit: Option<Format>,

    /// Write the plan to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    planning: Planning,

    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let output = arguments.output.as_deref();
    if output.is_some_and(|output| files::is_same_file(output, &arguments.file)) {
        return Err(reporter.usage("`-o` names the flow itself, which the plan would overwrite", "choose another file"));
    }
    let format = arguments.emit.or_else(|| format_by_extension(output?)).unwrap_or_default();
    let input = Input::read(&arguments.file, reporter)?;
    let flow = input.flow(arguments.deny_warnings, reporter)?;
    let options = arguments.planning.options(&flow, reporter)?;
    let plan = progress::watched(&flow, &options, reporter, |budget| flow.plan_within(&options, budget))
        .map_err(|error| input.fail(error, reporter))?;
    let document = match format {
        Format::Python => python::emit(&plan, &program::folder_for(&plan, &arguments.file, output, reporter)?),
        _ => plan.emit(format),
    };
    let document = document.map_err(|errors| {
        reporter.report(&input.name, &input.source.text, &errors.0);
        Failure::Input
    })?;
    files::write_result(output, document.as_bytes(), reporter)
}

fn format_by_extension(path: &Path) -> Option<Format> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    Format::ALL.iter().find(|(.., extensions)| extensions.contains(&extension.as_str())).map(|&(format, ..)| format)
}
