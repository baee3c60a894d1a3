//! A graph of boxes and arrows, or two side by side.

use std::ops::Range;

use super::columns::folds;
use super::headline::{self, colour};
use super::quoting::{id, label};
use crate::emit::headline::Mark;
use crate::emit::picture::{Arrow, HEAT, INK, LINE, Panel, Picture, Tie};
use crate::emit::svg::canvas::wrap;
use crate::model::Kind;

const TIE: &str = "#8250df";
/// Beside a longer chain, no reader can follow the constraints.
const LONGEST_WITH_TIES: usize = 20;

/// The `ties` are drawn into the plan.
pub(crate) fn emit(picture: &Picture, ties: &[Tie]) -> String {
    let title = match picture.panels.len() {
        1 => label([picture.headline.title, &picture.caption]),
        _ => headline::table(&picture.headline),
    };
    let mut lines = vec![
        format!("graph [label={title}, labelloc=t, fontname=\"Helvetica\", fontsize=14, ranksep=0.25, newrank=true]"),
        format!(
            "node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\", fontsize=11, fontcolor=\"{INK}\", color=\"{LINE}\"]"
        ),
        format!("edge [fontname=\"Helvetica\", fontsize=10, color=\"{LINE}\", arrowsize=0.6]"),
    ];
    for (number, panel) in picture.panels.iter().enumerate() {
        let ties = if number + 1 == picture.panels.len() { ties } else { &[] };
        let layout = Layout::of(panel, ties);
        if picture.panels.len() == 1 {
            lines.extend(Writer { panel, layout, prefix: String::new() }.statements(ties));
        } else {
            let statements = Writer { panel, layout, prefix: format!("{number}:") }.statements(ties);
            lines.extend(cluster(&number.to_string(), panel.heading, "peripheries=0, margin=24", statements));
        }
    }
    format!("digraph {} {{\n{}\n}}\n", id(picture.headline.title), indented(lines).join("\n"))
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// Along the way of the records, with long runs folded into columns.
    Folded,
    /// The same without folds, which the constraints would cross.
    Straight,
    /// Each task below those that it needs. Numbers tell the order, in place of the arrows between steps.
    ByTies,
}

impl Layout {
    fn of(panel: &Panel, ties: &[Tie]) -> Self {
        match panel.graph {
            _ if ties.is_empty() => Self::Folded,
            graph if graph.is_chain() && graph.tasks.len() > LONGEST_WITH_TIES => Self::ByTies,
            _ => Self::Straight,
        }
    }
}

struct Writer<'a> {
    panel: &'a Panel<'a>,
    layout: Layout,
    /// Keeps the ids of two panels apart.
    prefix: String,
}

impl Writer<'_> {
    fn id(&self, task: usize) -> String {
        id(&format!("{}{}", self.prefix, self.panel.graph.tasks[task].id))
    }

    fn statements(&self, ties: &[Tie]) -> Vec<String> {
        let graph = self.panel.graph;
        let mut starts_column = vec![false; graph.tasks.len()];
        let mut nodes = |tasks: Range<usize>| {
            let folds = if self.layout == Layout::Folded { folds(graph, tasks.clone()) } else { Vec::new() };
            folds.iter().for_each(|&task| starts_column[task] = true);
            let heads: Vec<String> =
                [tasks.start].iter().chain(&folds).take(tasks.len()).map(|&it| self.id(it)).collect();
            let top_row = (heads.len() > 1).then(|| format!("{{ rank=same; {} [style=invis] }}", heads.join(" -> ")));
            tasks.map(|task| self.node(task)).chain(top_row).collect::<Vec<_>>()
        };
        let mut lines = if graph.segments.is_empty() { nodes(0..graph.tasks.len()) } else { Vec::new() };
        let frame = format!("peripheries=1, style=\"rounded,dashed\", color=\"{LINE}\", labeljust=l");
        for (number, segment) in graph.segments.iter().enumerate() {
            let name = format!("{}segment {number}", self.prefix);
            lines.extend(cluster(&name, &segment.name, &frame, nodes(segment.tasks.clone())));
        }
        let is_drawn = |arrow: &&Arrow| {
            self.layout != Layout::ByTies || [arrow.from, arrow.to].iter().any(|&end| !graph.tasks[end].kind.is_step())
        };
        for Arrow { from, to, label, width } in self.panel.arrows.iter().filter(is_drawn) {
            let (is_fold, from, to) = (starts_column[*to], self.id(*from), self.id(*to));
            if is_fold {
                // Graphviz routes an edge that sets no ranks anywhere, unless it can follow a twin without a label.
                lines.push(format!("{to} -> {from} [style=invis]"));
                lines.push(format!("{from} -> {to} [xlabel=\"{label}\", penwidth={width:.1}, constraint=false]"));
            } else {
                lines.push(format!("{from} -> {to} [label=\"  {label}\", penwidth={width:.1}, weight=100]"));
            }
        }
        lines.extend(self.ties(ties));
        lines
    }

    fn node(&self, task: usize) -> String {
        let (node, lines) = (&self.panel.nodes[task], self.panel.lines(task));
        // Without their figures, the boxes of such a wide graph are half as wide.
        let text = label(lines.iter().map(String::as_str).take(if self.layout == Layout::ByTies { 2 } else { 3 }));
        let shape = match node.kind {
            Kind::Source | Kind::Sink => ", shape=cylinder, style=filled",
            Kind::Union | Kind::Join | Kind::Merge => ", shape=octagon, style=filled",
            Kind::Task | Kind::Map | Kind::Filter => "",
            Kind::Sort | Kind::Dedupe | Kind::Limit | Kind::Aggregate => ", style=filled",
        };
        let border = self.panel.border(node.mark).unwrap_or(colour(node.mark));
        let moved = if node.mark == Mark::Stayed { String::new() } else { format!(", color=\"{border}\", penwidth=2") };
        format!("{} [label={text}, fillcolor=\"{}\"{shape}{moved}]", self.id(task), HEAT[node.heat].1)
    }

    /// Of the copies of two tasks, those on one path are tied.
    fn ties(&self, ties: &[Tie]) -> Vec<String> {
        let graph = self.panel.graph;
        let (copies, paths) = (graph.copies(), graph.paths());
        let places = self.layout == Layout::ByTies;
        let look = format!("style=dashed, color=\"{TIE}\", fontcolor=\"{TIE}\", constraint={places}");
        let mut lines = Vec::new();
        for tie in ties {
            let words = tie.comment.as_ref().map_or(tie.reason.clone(), |comment| format!("“{comment}”"));
            let text = label(wrap(&format!(" {words}"), 10.0, 130.0));
            for &from in &copies[tie.earlier] {
                for &to in copies[tie.later].iter().filter(|&&to| paths.must_precede(from, to)) {
                    lines.push(format!("{} -> {} [label={text}, {look}]", self.id(from), self.id(to)));
                }
            }
        }
        lines
    }
}

fn cluster(name: &str, caption: &str, look: &str, contents: Vec<String>) -> Vec<String> {
    let heading = format!("  graph [label={}, fontsize=12, {look}]", label([caption]));
    [vec![format!("subgraph \"cluster {name}\" {{"), heading], indented(contents), vec!["}".to_owned()]].concat()
}

fn indented(lines: Vec<String>) -> Vec<String> {
    lines.into_iter().map(|line| format!("  {line}")).collect()
}
