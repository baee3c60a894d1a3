//! The constraints that hold tasks in place, each with its reason.

use rustc_hash::FxHashMap;

use super::constraints::{Constraint, can_matter};
use crate::emit::picture::Tie;
use crate::model::Flow;
use crate::span::Span;
use crate::syntax::edit::remark;
use crate::syntax::tree::Tree;

/// Without those that others imply. `tree` and `text` are what the flow was made of.
pub(crate) fn ties(flow: &Flow, tree: &Tree, text: &str) -> Vec<Tie> {
    let reduced = flow.precedence.reduced();
    let needed = flow.stated.iter().filter(|pair| reduced.is_linked(pair.earlier, pair.later));
    let stated: FxHashMap<(usize, usize), Span> = needed.map(|pair| ((pair.earlier, pair.later), pair.span)).collect();
    let statements: Vec<(Span, Option<String>)> =
        tree.constraints().map(|statement| (statement.span, remark(text, tree, statement.span))).collect();
    let comment = |pair: &Span| statements.get(statements.partition_point(|(span, _)| span.end < pair.end))?.1.clone();
    let tie = |(earlier, later)| {
        let span = stated.get(&(earlier, later));
        let constraint = if span.is_some() {
            Constraint::Before(earlier, later)
        } else {
            Constraint::inferred(flow, earlier, later)
        };
        Tie { earlier, later, reason: constraint.reason(flow), comment: span.and_then(comment) }
    };
    reduced.links().filter(|&pair| can_matter(flow, pair)).map(tie).collect()
}
