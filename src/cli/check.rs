//! `flowc check`

use std::path::PathBuf;

use super::files::Input;
use super::report::{Failure, Reporter, for_all};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The flows, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    for_all(&arguments.files, |path| Input::read(path, reporter)?.flow(arguments.deny_warnings, reporter).map(drop))
}
