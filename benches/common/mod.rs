//! What the benchmarks share: the release binary, and medians.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// `arguments` are split at spaces.
pub fn flowc(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flowc"));
    command.args(arguments.split_whitespace());
    command
}

pub fn output(command: &mut Command) -> String {
    let output = command.stderr(Stdio::inherit()).output().expect("the command starts");
    assert!(output.status.success(), "{command:?} failed");
    String::from_utf8(output.stdout).expect("the output is text")
}

pub fn generate(family: &str, tasks: usize, percent: usize, seed: usize) -> String {
    output(&mut flowc(&format!("gen --family {family} --tasks {tasks} --constraints {percent}% --seed {seed}")))
}

pub fn plan(path: &Path, flags: &str) -> serde_json::Value {
    serde_json::from_str(&output(flowc(&format!("build --emit json {flags}")).arg(path))).expect("the plan is JSON")
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The median seconds of `job`.
pub fn time<T>(repeats: usize, mut job: impl FnMut() -> T) -> f64 {
    median((0..repeats).map(|_| {
        let start = Instant::now();
        std::hint::black_box(job());
        start.elapsed().as_secs_f64()
    }))
}

/// The median seconds of the whole process.
pub fn time_process(repeats: usize, arguments: &str, path: &Path) -> f64 {
    time(repeats, || output(flowc(arguments).arg(path)))
}
