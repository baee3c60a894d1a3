use std::path::Path;
use std::process::Command;

use super::colours::{AS_NAME, AWKWARD, Colour, Palette, check};
use crate::common::{Sandbox, files_in, repository};
use crate::programs::output_of;

const NEOVIM: &Palette = &[
    ("keyword", Colour::Keyword),
    ("property", Colour::Annotation),
    ("function", Colour::Task),
    ("variable", Colour::Field),
    ("module", Colour::Segment),
    ("string", Colour::Text),
    ("number", Colour::Number),
    ("boolean", Colour::Boolean),
    ("comment", Colour::Comment),
];

const HELIX: &Palette = &[
    ("keyword", Colour::Keyword),
    ("variable.other.member", Colour::Annotation),
    ("function", Colour::Task),
    ("variable", Colour::Field),
    ("namespace", Colour::Segment),
    ("string", Colour::Text),
    ("constant.numeric", Colour::Number),
    ("constant.builtin.boolean", Colour::Boolean),
    ("comment", Colour::Comment),
];

/// The `tree-sitter` command, with a folder of its own for the parser that it compiles.
struct Engine(Sandbox);

impl Engine {
    fn command(&self, verb: &str) -> Command {
        let mut command = Command::new("tree-sitter");
        command
            .arg(verb)
            .current_dir(repository().join("editors/tree-sitter"))
            .env("TREE_SITTER_LIBDIR", self.0.path(""));
        command
    }

    fn captures(&self, query: &str, flow: &Path) -> String {
        let printed = output_of(self.command("query").arg("--captures").arg(repository().join(query)).arg(flow));
        // Such as "pattern: 0, capture: 3 - keyword, start: (2, 0), end: (2, 4), text: `task`".
        let capture = |line: &str| {
            let (name, place) = line.split_once(" - ")?.1.split_once(", ")?;
            let numbers: Vec<&str> = place.split(|c: char| !c.is_ascii_digit()).filter(|n| !n.is_empty()).collect();
            Some(format!("{} {} {} {name}\n", numbers[0], numbers[1], numbers[3]))
        };
        printed.lines().filter(|line| line.trim_start().starts_with("pattern:")).filter_map(capture).collect()
    }
}

#[test]
#[ignore = "needs tree-sitter and a C compiler"]
fn every_valid_flow_parses_without_an_error() {
    let awkward = AWKWARD.replace(AS_NAME, "");
    let pasted = format!("\u{FEFF}{}", awkward.replace('\n', "\r\n").replace(' ', "\u{A0}"));
    let engine = Engine(Sandbox::with_flow(awkward).file("pasted.flow", pasted));
    let flows =
        files_in("examples", "flow").into_iter().chain(["test.flow", "pasted.flow"].map(|name| engine.0.path(name)));
    let trees = output_of(engine.command("parse").args(flows));
    assert!(trees.contains("(declaration") && !trees.contains("ERROR") && !trees.contains("MISSING"), "{trees}");
}

#[test]
#[ignore = "needs tree-sitter and a C compiler"]
fn the_queries_of_neovim_and_helix_colour_every_word() {
    let engine = Engine(Sandbox::new());
    check(NEOVIM, |flow| engine.captures("editors/tree-sitter/queries/flowc/highlights.scm", flow));
    check(HELIX, |flow| engine.captures("editors/helix/queries/highlights.scm", flow));
}

#[test]
#[ignore = "needs tree-sitter and a C compiler"]
fn the_other_queries_find_their_nodes() {
    let engine = Engine(Sandbox::with_flow("segment s { sink a { reads: [x] } }"));
    for (query, expected) in [
        ("editors/tree-sitter/queries/flowc/folds.scm", &["0 35 fold", "12 33 fold"][..]),
        ("editors/helix/queries/indents.scm", &["10 35 indent", "28 31 indent", "30 31 outdent"]),
        ("editors/helix/queries/textobjects.scm", &["12 33 function.around", "10 35 class.inside", "29 30 parameter"]),
    ] {
        let captures = engine.captures(query, &engine.0.path("test.flow"));
        assert!(expected.iter().all(|capture| captures.contains(capture)), "{query}\n{captures}");
    }
}
