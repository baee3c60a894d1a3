//! The plan as a Mermaid flowchart, for pull requests and wikis.

use super::headline::Mark;
use super::picture::{HEAT, INK, LINE, MOVED, Panel, Picture};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Kind, Plan};
use crate::number::count;

/// Mermaid's defaults for `maxEdges` and `maxTextSize`, which a chart cannot raise by itself.
const MOST_EDGES: usize = 500;
const MOST_CHARACTERS: usize = 50_000;

pub(super) fn emit(picture: &Picture) -> String {
    let panel = &picture.panels[picture.panels.len() - 1];
    // The title is a node, since Mermaid reads directives even inside a title of its own.
    let mut lines = vec![format!("title[{}]", label([picture.headline.title, &picture.caption]))];
    let nodes = |tasks: std::ops::Range<usize>| tasks.map(|task| node(panel, task));
    if panel.graph.segments.is_empty() {
        lines.extend(nodes(0..panel.nodes.len()));
    }
    for (number, segment) in panel.graph.segments.iter().enumerate() {
        lines.push(format!("subgraph s{number}[{}]", label([segment.name.as_str()])));
        lines.extend(nodes(segment.tasks.clone()).map(|line| format!("  {line}")));
        lines.push("end".to_owned());
        lines.push(format!("style s{number} fill:none,stroke:{LINE},stroke-dasharray:5 4"));
    }
    lines.push("title ~~~ n0".to_owned());
    lines.extend(
        panel
            .arrows
            .iter()
            .map(|arrow| format!("n{} -->|{}| n{}", arrow.from, label([arrow.label.as_str()]), arrow.to)),
    );
    lines.push("style title fill:none,stroke:none".to_owned());
    lines.extend(
        HEAT.iter()
            .enumerate()
            .map(|(heat, (_, fill))| format!("classDef heat{heat} fill:{fill},color:{INK},stroke:{LINE}")),
    );
    let moved = panel.nodes.iter().enumerate().filter(|(_, node)| node.mark != Mark::Stayed);
    lines.extend(moved.map(|(task, _)| format!("style n{task} stroke:{MOVED},stroke-width:3px")));
    lines.iter().fold("flowchart TD\n".to_owned(), |chart, line| chart + "  " + line + "\n")
}

/// A note for a chart that Mermaid would refuse to draw.
pub(crate) fn oversize(plan: &Plan, chart: &str) -> Option<Diagnostic> {
    // One edge holds the title in place, and JavaScript counts text in UTF-16.
    let sizes =
        [(plan.edges().len() + 1, MOST_EDGES, "edge"), (chart.encode_utf16().count(), MOST_CHARACTERS, "character")];
    let (size, most, noun) = sizes.into_iter().find(|(size, most, _)| size > most)?;
    let message =
        format!("this chart has {}, and by default Mermaid draws at most {}", count(size, noun), count(most, noun));
    Some(Diagnostic::new(Code::LargeChart, message).help("`--emit svg`, `dot` and `html` have no such limit"))
}

fn node(panel: &Panel, number: usize) -> String {
    let node = &panel.nodes[number];
    let (open, close) = match node.kind {
        Kind::Task | Kind::Map | Kind::Filter => ("(", ")"),
        Kind::Sort | Kind::Dedupe | Kind::Limit | Kind::Aggregate => ("[", "]"),
        Kind::Source | Kind::Sink => ("([", "])"),
        Kind::Union | Kind::Join | Kind::Merge => ("{{", "}}"),
    };
    let text = label(panel.lines(number).iter().map(String::as_str));
    format!("n{number}{open}{text}{close}:::heat{}", node.heat)
}

fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("<br>"))
}

/// Mermaid reads HTML, Markdown, icons and formulas inside quotes, so punctuation is written as character codes
/// unless it stands where it can mean nothing.
fn escape(line: &str) -> String {
    let chars: Vec<char> = line.chars().collect();
    let is_between = |at: usize, wanted: fn(&char) -> bool| {
        at > 0 && wanted(&chars[at - 1]) && chars.get(at + 1).is_some_and(wanted)
    };
    let is_plain = |at: usize| match chars[at] {
        c if c.is_ascii_alphanumeric() => true,
        '_' | '-' => is_between(at, char::is_ascii_alphanumeric),
        '.' => is_between(at, char::is_ascii_digit),
        ' ' => is_between(at, |c| *c != ' '),
        '%' => at > 0 && chars[at - 1].is_ascii_digit(),
        ',' => true,
        // Mermaid uses these three to stand for character codes while it parses.
        c => !c.is_ascii() && !c.is_whitespace() && !matches!(c, 'ﬂ' | '°' | '¶'),
    };
    let escaped: String = (0..chars.len())
        .map(|at| if is_plain(at) { chars[at].to_string() } else { format!("#{};", u32::from(chars[at])) })
        .collect();
    // Its lexer takes any line that holds `direction TB` for a statement. It looks for `$$` formulas after the codes are
    // read, so an invisible word joiner keeps dollar signs apart.
    escaped.replace("direction ", "direction#32;").replace("#36;", "#36;#8288;")
}
