use std::process::Command;

use super::colours::{Colour, Palette, check};
use crate::common::repository;
use crate::programs::output_of;

const PALETTE: &Palette = &[
    ("storage.type", Colour::Keyword),
    ("keyword.control", Colour::Keyword),
    ("support.type.property-name", Colour::Annotation),
    ("entity.name.function", Colour::Task),
    ("variable.other", Colour::Field),
    ("entity.name.namespace", Colour::Segment),
    ("string", Colour::Text),
    ("constant.character.escape", Colour::Text),
    ("constant.numeric", Colour::Number),
    ("keyword.other.unit", Colour::Number),
    ("constant.language", Colour::Boolean),
    ("comment", Colour::Comment),
];

#[test]
#[ignore = "needs Node.js, and `npm ci` in editors/vscode"]
fn vs_code_colours_every_word() {
    let extension = repository().join("editors/vscode");
    check(PALETTE, |flow| {
        output_of(Command::new("npm").args(["run", "--silent", "scopes", "--"]).arg(flow).current_dir(&extension))
    });
}
