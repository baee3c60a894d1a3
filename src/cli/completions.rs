//! `flowc completions`

use clap_complete::Shell;

use super::files;
use super::report::{Failure, Reporter};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shell to write a script for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(super) fn run(arguments: &Arguments, mut flowc: clap::Command, reporter: &Reporter) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut flowc, "flowc", &mut script);
    files::write_result(None, &script, reporter)
}
