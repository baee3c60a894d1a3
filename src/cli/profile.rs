//! `flowc profile`

use std::fs::File;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish};

use super::files::{self, Input, access_error, is_standard_stream};
use super::flags::duration;
use super::program::flow_folder;
use super::python::host::Host;
use super::python::interpreter::{Interpreter, unusable};
use super::python::process::Processes;
use super::python::scratch::{Scratch, unwritable};
use super::python::{Executor, Python};
use super::report::{Failure, Reporter};
use crate::diagnostic::{Code, Diagnostic};
use crate::diff::LineDiff;
use crate::profile::{Fault, Profile, Stop, Subject, draw, profile};
use crate::quantity::{Quantity, Role};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The flow. Each task needs a `call` or a `call_all`, and none needs a `cost`
    file: PathBuf,

    /// Typical records, as JSON Lines, which may be compressed, or Parquet, or - for standard input
    #[arg(short, long, value_name = "SAMPLE")]
    input: PathBuf,

    /// Update the flow in place, rather than show the changes as a diff
    #[arg(long)]
    write: bool,

    /// Measure this many records, drawn at random from the whole input. The same input gives the same ones
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = records)]
    sample: Option<NonZeroUsize>,

    /// Finish within this time, such as 30s or 5min, with fewer records if need be
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = duration)]
    max_time: Option<Duration>,

    /// The form of the report [default: text, or what the extension of OUT says]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    emit: Option<Report>,

    /// Write the report to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The interpreter that runs the tasks [default: $FLOWC_PYTHON, or the first of python3, python and py -3 that is
    /// 3.10 or later]
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,

    /// For the Python package, which has the sample and does the jobs
    #[arg(long, hide = true)]
    hosted: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Report {
    Text,
    Json,
    Html,
}

fn records(text: &str) -> Result<NonZeroUsize, String> {
    let count = Quantity::parse(text, Role::Count).ok().filter(|count| count.value.fract() == 0.0);
    count
        .and_then(|count| NonZeroUsize::new(count.value as usize))
        .ok_or_else(|| "expected a count such as `500` or `2k`".to_owned())
}

pub(super) fn run(arguments: &Arguments, reporter: &Reporter) -> Result<(), Failure> {
    if is_standard_stream(&arguments.file) && (arguments.write || is_standard_stream(&arguments.input)) {
        let other = if arguments.write { "`--write`" } else { "`--input -`" };
        return Err(reporter.usage(format!("{other} needs the flow in a file, not on standard input"), "name the file"));
    }
    let output = arguments.output.as_deref();
    let form = report_form(arguments, reporter)?;
    let input = Input::read(&arguments.file, reporter)?;
    let (name, old) = (&input.name, &input.source.text);
    reporter.report(name, old, input.source.warning().as_slice());
    let subject = Subject::read(old, &input.stem).map_err(|errors| {
        reporter.report(name, old, &errors);
        Failure::Input
    })?;
    let profile = measure(arguments, &subject, &input, reporter)?;
    if arguments.write && Input::read(&arguments.file, reporter)?.source.text != *old {
        return Err(reporter.usage(format!("{name} was edited meanwhile, so it is left as it is"), "profile it again"));
    }
    let result = match form {
        Report::Text if arguments.write => profile.report(),
        Report::Text => format!("{}\n{}", profile.report(), LineDiff::new(old, &profile.text).unified(name)),
        Report::Json => profile.json(),
        Report::Html => profile.page().map_err(|error| reporter.fail(name, &profile.text, error))?,
    };
    let (shown, flow) = if arguments.write {
        files::write_result(Some(&arguments.file), &input.source.encode(&profile.text), reporter)?;
        (&profile.text, &profile.flow)
    } else {
        (old, &subject.flow)
    };
    files::write_result(output, result.as_bytes(), reporter)?;
    reporter.report(name, shown, &profile.warnings(flow));
    reporter.note(&match arguments.write {
        true => format!("{name} is updated. `flowc build {name} -o run.py` writes the program."),
        false if form == Report::Html => format!("{name} is unchanged. `--write` puts the measurements into it."),
        false => format!("{name} is unchanged. `--write` makes these changes."),
    });
    Ok(())
}

/// Measuring takes long, so what is wrong with `-o` is told before it starts.
fn report_form(arguments: &Arguments, reporter: &Reporter) -> Result<Report, Failure> {
    let output = arguments.output.as_deref();
    files::refuse_to_overwrite(&arguments.file, output, reporter)?;
    files::refuse_to_overwrite(&arguments.input, output, reporter)?;
    output.map_or(Ok(()), |output| files::require_place(output, reporter))?;
    match (arguments.emit, files::extension(output).as_deref()) {
        (Some(form), _) => Ok(form),
        (_, Some("html" | "htm")) => Ok(Report::Html),
        (_, Some("json")) => Ok(Report::Json),
        (_, Some("flow")) => Err(reporter.usage("`-o` is for the report", "`--write` updates the flow")),
        (_, Some("svg" | "dot" | "gv" | "mmd" | "png" | "pdf")) => {
            Err(reporter.usage("a profile's report is text, JSON or HTML", "`-o report.html` has the picture"))
        }
        _ => Ok(Report::Text),
    }
}

/// Why there is no profile.
enum Trouble {
    NoRecords,
    /// While the sample was drawn, before any of the user's code ran.
    Early(Fault),
    Stop(Stop),
}

fn measure(arguments: &Arguments, subject: &Subject, input: &Input, reporter: &Reporter) -> Result<Profile, Failure> {
    let deadline = arguments.max_time.and_then(|time| Instant::now().checked_add(time));
    let study = |executor: &mut dyn Executor| {
        let mut python = Python::new(executor, deadline);
        match draw(&mut python, arguments.sample.map(NonZeroUsize::get)).map_err(Trouble::Early)? {
            sample if sample.records == 0 => Err(Trouble::NoRecords),
            sample => profile(subject, sample, &mut python).map_err(Trouble::Stop),
        }
    };
    let sample_name = match is_standard_stream(&arguments.input) {
        true => "<stdin>".to_owned(),
        false => arguments.input.display().to_string(),
    };
    let (outcome, interpreter) = if arguments.hosted {
        (study(&mut Host), "python".to_owned())
    } else {
        let scratch = Scratch::new().map_err(|error| reporter.fail(&input.name, "", unwritable(&error)))?;
        let mut processes = processes(arguments, &scratch, &sample_name, input, reporter)?;
        (study(&mut processes), processes.interpreter.to_string())
    };
    let bad_sample = |cause: &str| {
        let error = Diagnostic::new(Code::BadSample, cause);
        reporter.fail(&sample_name, "", error.help("a sample has one JSON object on each line"))
    };
    outcome.map_err(|trouble| match trouble {
        Trouble::Stop(Stop { error, trace }) => {
            if !trace.is_empty() {
                reporter.note(trace.trim_end());
            }
            input.fail(error, reporter)
        }
        Trouble::NoRecords => bad_sample("the sample has no records"),
        Trouble::Early(fault) if fault.is_late => {
            reporter.usage("`--max-time` ran out before the sample was read", "allow more time")
        }
        Trouble::Early(fault) if fault.answered => bad_sample(&fault.message),
        Trouble::Early(fault) => {
            let cause = fault.trace.lines().last().unwrap_or(&fault.message);
            no_python(format!("`{interpreter}` did not run as Python: {cause}"), input, reporter)
        }
    })
}

fn processes(
    arguments: &Arguments,
    scratch: &Scratch,
    sample_name: &str,
    input: &Input,
    reporter: &Reporter,
) -> Result<Processes, Failure> {
    let sample = rereadable(&arguments.input, scratch)
        .map_err(|error| reporter.fail(sample_name, "", access_error("read", &arguments.input, &error)))?;
    let bar = if reporter.is_human() { ProgressBar::no_length() } else { ProgressBar::hidden() };
    Ok(Processes {
        interpreter: Interpreter::find(arguments.python.as_deref()).map_err(|it| no_python(it, input, reporter))?,
        script: scratch.profiler(),
        folder: flow_folder(&arguments.file, reporter)?.display().to_string(),
        sample: sample.display().to_string(),
        sample_name: sample_name.to_owned(),
        shelf: scratch.path("").display().to_string(),
        bar: bar.with_finish(ProgressFinish::AndClear),
    })
}

fn no_python(cause: String, input: &Input, reporter: &Reporter) -> Failure {
    reporter.report(&input.name, "", &[unusable(cause)]);
    Failure::Usage
}

/// Python's standard input carries the request, so what comes through a pipe is copied to a file.
fn rereadable(path: &Path, scratch: &Scratch) -> io::Result<PathBuf> {
    let mut source: Box<dyn io::Read> = if is_standard_stream(path) {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        // In another process, /dev/stdin is another file.
        if file.metadata()?.is_file() && path.to_str().is_some() && !path.starts_with("/dev") {
            return Ok(path.to_owned());
        }
        Box::new(file)
    };
    let copy = scratch.path("input");
    io::copy(&mut source, &mut File::create_new(&copy)?)?;
    Ok(copy)
}
