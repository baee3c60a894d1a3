//! Moves declarations, with their comments, into the order in which they run.

use std::ops::Range;

use super::rewrite::{apply, line_at};
use crate::model::Kind;
use crate::syntax::tree::{Declaration, Tree};
use crate::syntax::{is_space, parse};

/// `names` holds every `task` of the text.
pub(super) fn declare_in_order(text: &str, names: &[&str]) -> String {
    let (tree, _) = parse(text);
    let declared: Vec<&Declaration> =
        tree.declarations().filter(|declaration| declaration.kind == Kind::Task).collect();
    let moves = |place: &usize| declared[*place].name.text != names[*place];
    let moved: Vec<&Declaration> = (0..declared.len()).filter(moves).map(|place| declared[place]).collect();
    // A comment must not move to where it would swallow the rest of a line.
    let blocks: Option<Vec<_>> = moved.iter().map(|declaration| with_comments(text, &tree, declaration)).collect();
    let blocks = blocks.unwrap_or_else(|| moved.iter().map(|declaration| declaration.span.range()).collect());
    let mut sorted: Vec<_> = moved.iter().zip(&blocks).collect();
    sorted.sort_by_key(|(declaration, _)| names.iter().position(|&name| name == declaration.name.text));
    apply(
        text,
        blocks.iter().zip(sorted).map(|(slot, (_, block))| (slot.clone(), text[block.clone()].to_owned())).collect(),
    )
}

/// The lines of a declaration and the comment lines just above it, unless it shares a line with another statement.
fn with_comments(text: &str, tree: &Tree, declaration: &Declaration) -> Option<Range<usize>> {
    let span = declaration.span;
    let lines = line_at(text, span.start).start..line_at(text, span.end).end;
    let rest = text[span.end..lines.end].trim_start_matches(|c| is_space(c) || c == ';');
    let is_blank = |range: Range<usize>| text[range].chars().all(is_space);
    if !is_blank(lines.start..span.start) || !(rest.is_empty() || rest.starts_with(['#', '/'])) {
        return None;
    }
    let mut start = lines.start;
    for comment in tree.comments.iter().rev().skip_while(|comment| comment.start > span.start) {
        let line = line_at(text, comment.start).start;
        if !["\n", "\r\n", "\r"].contains(&&text[comment.end..start]) || !is_blank(line..comment.start) {
            break;
        }
        start = line;
    }
    // A comment that opens the file is about the file.
    Some(if start == 0 { lines } else { start..lines.end })
}

#[cfg(test)]
mod tests {
    use super::declare_in_order;

    #[test]
    fn comments_move_with_their_tasks() {
        let text = "// File\ntask a {} // A\n\n// About b\n# More\ntask b {\n}\ntask c {}; b before a\n";
        let moved = "// File\n// About b\n# More\ntask b {\n}\n\ntask a {} // A\ntask c {}; b before a\n";
        assert_eq!(declare_in_order(text, &["b", "a", "c"]), moved);
    }

    #[test]
    fn a_comment_never_swallows_a_statement() {
        let text = "task a {} // A\ntask b {}; b before a";
        assert_eq!(declare_in_order(text, &["b", "a"]), "task b {} // A\ntask a {}; b before a");
    }
}
