//! Plan to text, in a file for each format. Emitters see only the [`Plan`].

mod changes;
pub(crate) mod comparison;
pub(crate) mod dot;
pub(crate) mod headline;
mod json;
pub(crate) mod markup;
pub(crate) mod mermaid;
pub(crate) mod picture;
pub(crate) mod python;
mod saving;
pub(crate) mod section;
pub(crate) mod svg;
pub(crate) mod table;
mod text;

use crate::diagnostic::Diagnostics;
use crate::model::Plan;
pub(crate) use changes::longest_rising;
use comparison::Comparison;
use headline::Move;
pub(crate) use json::pretty_json;
use picture::{Picture, Tie};
pub(crate) use saving::Saving;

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
    /// A picture.
    Svg,
    /// A flowchart for pull requests and wikis.
    Mermaid,
    /// A program that runs the tasks' Python functions. It looks for their modules in its own folder.
    Python,
}

impl Format {
    /// Each format, its name for `--emit`, and the file extensions that choose it.
    pub(crate) const ALL: &[(Self, &'static str, &'static [&'static str])] = &[
        (Self::Text, "text", &["txt"]),
        (Self::Dot, "dot", &["dot", "gv"]),
        (Self::Json, "json", &["json"]),
        (Self::Svg, "svg", &["svg"]),
        (Self::Mermaid, "mermaid", &["mmd", "mermaid"]),
        (Self::Python, "python", &["py"]),
    ];
}

impl Plan {
    /// The plan as a document. This fails only when the format cannot express the plan.
    pub fn emit(&self, format: Format) -> Result<String, Diagnostics> {
        Ok(match format {
            Format::Text => text::emit(self),
            Format::Dot => dot::graph::emit(&Picture::of(self), &[]),
            Format::Svg => svg::graph::emit(&Picture::of(self)),
            Format::Mermaid => mermaid::emit(&Picture::of(self)),
            Format::Json => json::emit(self),
            Format::Python => python::emit(self, ".")?,
        })
    }

    /// The written flow beside the plan.
    pub(crate) fn svg_comparison(&self, moves: &[Move]) -> String {
        match Comparison::new(self, moves) {
            Some(chains) => svg::comparison::emit(&chains),
            None => svg::graph::emit(&Picture::comparing(self, moves)),
        }
    }

    /// With `moves`, the written flow stands beside the plan.
    pub(crate) fn dot(&self, moves: Option<&[Move]>, ties: &[Tie]) -> String {
        let Some(moves) = moves else { return dot::graph::emit(&Picture::of(self), ties) };
        match Comparison::new(self, moves).filter(|_| ties.is_empty()) {
            Some(chains) => dot::comparison::emit(&chains),
            None => dot::graph::emit(&Picture::comparing(self, moves), ties),
        }
    }
}
