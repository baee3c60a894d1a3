//! Plan to text, in a file for each format. Emitters see only the [`Plan`].

mod changes;
mod dot;
mod json;
pub(crate) mod number;
mod picture;
pub(crate) mod python;
pub(crate) mod table;
mod text;

use crate::diagnostic::Diagnostics;
use crate::model::Plan;
pub(crate) use text::saving;

/// A way to write a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A table for a person.
    #[default]
    Text,
    /// For Graphviz.
    Dot,
    /// For programs.
    Json,
    /// A program that runs the tasks' Python functions. It looks for their modules in its own folder.
    Python,
}

impl Format {
    /// Each format, its name for `--emit`, and the file extensions that choose it.
    pub(crate) const ALL: &[(Self, &'static str, &'static [&'static str])] = &[
        (Self::Text, "text", &["txt"]),
        (Self::Dot, "dot", &["dot", "gv"]),
        (Self::Json, "json", &["json"]),
        (Self::Python, "python", &["py"]),
    ];
}

impl Plan {
    /// The plan as a document. This fails only when the format cannot express the plan.
    pub fn emit(&self, format: Format) -> Result<String, Diagnostics> {
        Ok(match format {
            Format::Text => text::emit(self),
            Format::Dot => dot::emit(&picture::Picture::of(self)),
            Format::Json => json::emit(self),
            Format::Python => python::emit(self, ".")?,
        })
    }
}

pub(crate) fn pretty_json(document: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(document).expect("documents have string keys and no custom serializer") + "\n"
}
