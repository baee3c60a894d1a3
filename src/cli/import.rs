//! `flowc import`

use std::path::PathBuf;

use super::files::{self, Input};
use super::report::{Failure, Reporter};
use crate::import::{Decimal, import};

const WORKBOOKS: [&str; 5] = ["xlsx", "xlsm", "xls", "ods", "numbers"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A table of tasks (CSV or TSV), datatrove's stats.json, or - for standard input
    file: PathBuf,

    /// Write the flow to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The mark before the decimals, for a number such as 1,234 [default: what the other numbers show]
    #[arg(long, value_name = "MARK", ignore_case = true)]
    decimal: Option<Decimal>,
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let output = arguments.output.as_deref();
    files::refuse_to_overwrite(&arguments.file, output, reporter)?;
    let Input { name, stem, source } = Input::read(&arguments.file, reporter).inspect_err(|&failure| {
        let extension = arguments.file.extension().unwrap_or_default();
        if failure == Failure::Input && WORKBOOKS.iter().any(|workbook| extension.eq_ignore_ascii_case(workbook)) {
            reporter.note("flowc does not read workbooks. Save the sheet as CSV, and import that.");
        }
    })?;
    let mut diagnostics = Vec::from_iter(source.warning());
    let flow = import(&source.text, &stem, arguments.decimal, &mut diagnostics);
    reporter.report(&name, &source.text, &diagnostics);
    files::write_result(output, flow.ok_or(Failure::Input)?.as_bytes(), reporter)
}
