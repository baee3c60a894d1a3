//! Reading flows and writing results.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::descriptor::{self, STDERR, STDIN, STDOUT};
use super::replace::replace;
use super::report::{Failure, Reporter};
use crate::compile::Analysis;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Flow;
use crate::syntax::tree::Tree;
use crate::syntax::{MAX_BYTES, Source};

/// A text file, or standard input.
pub(super) struct Input {
    /// The name that diagnostics show.
    pub name: String,
    /// The default name of its flow.
    pub stem: String,
    pub source: Source,
}

/// Whether the path is `-`, or another name for standard output or standard error.
pub(super) fn is_standard_stream(path: &Path) -> bool {
    is_dash(path) || matches!(descriptor::named_by(path), Some(STDOUT | STDERR))
}

/// Whether the path is `-`, or names any open descriptor, as `/dev/stdin` and the shell's `<(...)` do.
pub(super) fn is_stream(path: &Path) -> bool {
    is_dash(path) || descriptor::named_by(path).is_some()
}

fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

impl Input {
    pub fn read(path: &Path, reporter: &Reporter) -> Result<Self, Failure> {
        let (name, stem) = match path.file_stem().filter(|_| !is_dash(path)) {
            Some(stem) => (path.display().to_string(), stem.to_string_lossy().replace(char::is_control, " ")),
            None if is_dash(path) => ("<stdin>".to_owned(), "stdin".to_owned()),
            None => (path.display().to_string(), "flow".to_owned()),
        };
        let source = read_bytes(path)
            .map_err(|error| access_error("read", path, &error))
            .and_then(|bytes| Source::decode(&bytes))
            .map_err(|error| reporter.fail(&name, "", error))?;
        Ok(Self { name, stem, source })
    }

    /// Parses and validates it, and reports what is wrong.
    pub fn flow(&self, deny_warnings: bool, reporter: &Reporter) -> Result<(Flow, Tree), Failure> {
        let Analysis { flow, mut diagnostics, tree } = crate::compile::analyze(&self.source.text, &self.stem);
        diagnostics.splice(..0, self.source.warning());
        reporter.report(&self.name, &self.source.text, &diagnostics);
        if deny_warnings && flow.is_some() && !diagnostics.iter().all(Diagnostic::is_note) {
            reporter.note("This fails because of `--deny-warnings`.");
            return Err(Failure::Input);
        }
        Ok((flow.ok_or(Failure::Input)?, tree))
    }

    pub fn report(&self, diagnostics: &[Diagnostic], reporter: &Reporter) {
        reporter.report(&self.name, &self.source.text, diagnostics);
    }

    pub fn fail(&self, error: Diagnostic, reporter: &Reporter) -> Failure {
        reporter.fail(&self.name, &self.source.text, error)
    }
}

/// Stops just past the limit, so that an endless stream is reported as too large.
fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let is_stdin = is_dash(path) || descriptor::named_by(path) == Some(STDIN);
    let reader: Box<dyn Read> = if is_stdin { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn access_error(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let (cause, help) = match error.kind() {
        _ if path.is_dir() => ("it is a folder (a directory), not a file".to_owned(), "name a file"),
        ErrorKind::NotFound if descriptor::named_by(path).is_some() => {
            ("that file descriptor is not open".to_owned(), "redirect it in the shell, or name a file")
        }
        ErrorKind::NotFound if verb == "write" => ("no such folder".to_owned(), "create the folder first"),
        ErrorKind::NotFound => ("no such file".to_owned(), "check the path; `-` reads standard input"),
        ErrorKind::PermissionDenied => {
            ("permission denied".to_owned(), "check the permissions of the file and its folder")
        }
        _ => (error.to_string(), "check the path and the disk"),
    };
    Diagnostic::new(Code::FileAccess, format!("cannot {verb} this file: {cause}")).help(help)
}

/// Writes to the file, or to standard output.
pub(super) fn write_result(path: Option<&Path>, bytes: &[u8], reporter: &Reporter) -> Result<(), Failure> {
    let (path, outcome) = match path.filter(|path| !is_dash(path)) {
        Some(path) => (path, write(path, bytes)),
        None => (Path::new("<stdout>"), send(&mut io::stdout(), bytes)),
    };
    match outcome {
        // The reader has closed the pipe on purpose, as with `| head`.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => {
            outcome.map_err(|error| reporter.fail(&path.display().to_string(), "", access_error("write", path, &error)))
        }
    }
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match descriptor::named_by(path) {
        Some(STDOUT) => send(&mut io::stdout(), bytes),
        Some(STDERR) => send(&mut io::stderr(), bytes),
        Some(number) => send(&mut descriptor::open(number, path)?, bytes),
        // A device or a pipe is written to, not replaced.
        None if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) => fs::write(path, bytes),
        None => replace(&behind_links(path), bytes),
    }
}

fn send(stream: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes)?;
    stream.flush()
}

/// The file that a symbolic link points to, even if it does not exist yet.
pub(super) fn behind_links(path: &Path) -> PathBuf {
    descriptor::link_chain(path).last().unwrap_or_default()
}

/// Fails if the path is a folder, or lies in one that does not exist.
pub(super) fn require_place(path: &Path, reporter: &Reporter) -> Result<(), Failure> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    if path.is_dir() || folder.is_some_and(|folder| !folder.is_dir()) {
        let error = access_error("write", path, &ErrorKind::NotFound.into());
        return Err(reporter.fail(&path.display().to_string(), "", error));
    }
    Ok(())
}

pub(super) fn refuse_to_overwrite(input: &Path, output: Option<&Path>, reporter: &Reporter) -> Result<(), Failure> {
    if output.is_some_and(|output| is_same_file(input, output)) {
        return Err(
            reporter.usage("`-o` names the input itself, which the result would overwrite", "choose another file")
        );
    }
    Ok(())
}

/// Whether both paths lead to one regular file, through symbolic or hard links.
#[cfg(unix)]
pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((fs::metadata(a), fs::metadata(b)), (Ok(a), Ok(b)) if a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

#[cfg(not(unix))]
pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b && a.is_file())
}

/// The path's extension, in lower case.
pub(super) fn extension(path: Option<&Path>) -> Option<String> {
    Some(path?.extension()?.to_str()?.to_lowercase())
}
