//! Where an emitted Python program finds the modules of its flow.

use std::fs;
use std::path::{Path, PathBuf};

use super::files;
use super::report::{Failure, Reporter};
use crate::model::Plan;

/// The folder in which a flow's `call`s are looked up. For standard input it is the current one.
pub(super) fn flow_folder(flow: &Path, reporter: &Reporter) -> Result<PathBuf, Failure> {
    let folder = real_folder(flow).filter(|folder| folder.to_str().is_some());
    folder.ok_or_else(|| reporter.usage("the path of the flow's folder is not Unicode", "rename the folder"))
}

/// The flow's folder as the program must name it. That is relative, so that the two can move together, unless
/// nobody knows where the program will be kept.
pub(super) fn folder_for(
    plan: &Plan,
    flow: &Path,
    output: Option<&Path>,
    reporter: &Reporter,
) -> Result<String, Failure> {
    let folder = flow_folder(flow, reporter)?;
    let output = output.filter(|path| !files::is_standard_stream(path) && (path.is_file() || !path.exists()));
    for call in plan.tasks().iter().filter_map(|task| task.call.as_ref()) {
        let module = folder.join(call.module.replace('.', "/") + ".py");
        if output.is_some_and(|output| files::is_same_file(output, &module)) {
            let message = format!("`-o` names the module `{}`, which the program would overwrite", call.module);
            return Err(reporter.usage(message, "choose another file"));
        }
    }
    let home = output.and_then(|output| real_folder(&files::behind_links(output)));
    let path = home.and_then(|home| pathdiff::diff_paths(&folder, home)).unwrap_or(folder);
    Ok(match path.to_string_lossy() {
        same if same.is_empty() => ".".to_owned(),
        other if path.is_relative() => other.replace(std::path::MAIN_SEPARATOR, "/"),
        other => other.into_owned(),
    })
}

fn real_folder(file: &Path) -> Option<PathBuf> {
    fs::canonicalize(file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))).ok()
}
