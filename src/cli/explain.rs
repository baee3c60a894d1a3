//! `flowc explain`

use std::path::PathBuf;

use super::files::{self, Input};
use super::flags::Planning;
use super::progress;
use super::report::{Failure, Reporter};
use crate::diagnostic::closest;
use crate::explain::{Explanation, Scope};
use crate::model::{Algorithm, Flow, TaskId};
use crate::syntax::normalize;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The flow, or - for standard input
    file: PathBuf,

    /// Explain only why this task stands where it does
    #[arg(long, value_name = "TASK", allow_hyphen_values = true)]
    why: Option<String>,

    /// The form of the explanation [default: text, or what the extension of OUT says]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    emit: Option<Form>,

    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    planning: Planning,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    Text,
    Json,
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let (output, budget) = (arguments.output.as_deref(), arguments.planning.budget());
    files::refuse_to_overwrite(&arguments.file, output, reporter)?;
    let input = Input::read(&arguments.file, reporter)?;
    let (flow, tree) = input.flow(false, reporter)?;
    let options = arguments.planning.options(Algorithm::Auto, &flow, reporter)?;
    let only = arguments.why.as_deref().map(|name| find_task(&flow, name, reporter)).transpose()?;
    let (explanation, notes) = progress::watched(&flow, budget, reporter, |budget| {
        let explanation = Explanation::new(&flow, &options, only.map_or(Scope::Whole, Scope::OneTask), budget)?;
        let notes = flow.notes_on(explanation.plan(), &tree, &options, budget);
        Ok((explanation, notes))
    })
    .map_err(|error| input.fail(error, reporter))?;
    input.report(&notes, reporter);
    let as_json = arguments.emit.map_or(files::extension(output).as_deref() == Some("json"), |form| form == Form::Json);
    files::write_result(output, if as_json { explanation.json() } else { explanation.text() }.as_bytes(), reporter)
}

fn find_task(flow: &Flow, name: &str, reporter: &Reporter) -> Result<TaskId, Failure> {
    let name = normalize(name);
    flow.tasks.iter().position(|task| task.name == name).ok_or_else(|| {
        let help = match closest(&name, flow.tasks.iter().map(|task| task.name.as_str())) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`flowc build` lists the tasks".to_owned(),
        };
        reporter.usage(format!("there is no task named `{name}`"), help)
    })
}
