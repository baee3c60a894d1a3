//! One HTML file with the comparison and the explanation. It is whole without its script, which is in `page/src`.

mod chains;
mod facts;

use crate::emit::comparison::Comparison;
use crate::emit::headline::{Headline, mark_styles};
use crate::emit::markup::{Prose, escape};
use crate::emit::picture::Picture;
use crate::emit::section::Section;
use crate::emit::svg::graph::emit_panel;
use crate::explain::{Explanation, Length};
use crate::model::Flow;
use crate::syntax::tree::Tree;

const STYLES: [&str; 5] = [
    include_str!("../../page/src/style/base.css"),
    include_str!("../../page/src/style/chains.css"),
    include_str!("../../page/src/style/graphs.css"),
    include_str!("../../page/src/style/pointing.css"),
    include_str!("../../page/src/style/media.css"),
];
/// Each after those that it imports.
const MODULES: [&str; 8] = [
    include_str!("../../page/src/facts.js"),
    include_str!("../../page/src/numbers.js"),
    include_str!("../../page/src/order.js"),
    include_str!("../../page/src/pointing.js"),
    include_str!("../../page/src/chain.js"),
    include_str!("../../page/src/dragging.js"),
    include_str!("../../page/src/moving.js"),
    include_str!("../../page/src/main.js"),
];
/// Even if some text were taken for markup, it could fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(crate) struct Page<'a> {
    pub flow: &'a Flow,
    /// What the flow was made of, for its comments.
    pub tree: &'a Tree,
    pub text: &'a str,
    pub explanation: &'a Explanation<'a>,
    pub measured: Option<Measured>,
}

/// What `flowc profile` adds.
pub(crate) struct Measured {
    /// It takes the place of the saving, which rests on the flow's numbers holding in any order.
    pub verdict: String,
    pub report: Section,
}

impl Page<'_> {
    pub fn html(&self) -> String {
        let (plan, moves) = (self.explanation.plan(), self.explanation.moves());
        let prose = self.prose();
        let comparison = Comparison::new(plan, &moves);
        let (header, figure) = match &comparison {
            Some(comparison) => (self.header(&comparison.headline), chains::html(comparison)),
            None => {
                let picture = Picture::comparing(plan, &moves);
                (self.header(&picture.headline), graphs(&picture))
            }
        };
        let explained = self.explanation.sections(Length::Full);
        let sections = self.measured.iter().map(|measured| &measured.report).chain(&explained);
        format!(
            include_str!("../../page/src/page.html"),
            policy = POLICY,
            title = escape(&plan.flow),
            style = STYLES.concat() + &mark_styles(),
            header = header,
            figure = figure,
            sections = sections.map(|section| section.html(prose)).collect::<String>(),
            facts = facts::json(self, comparison.as_ref(), prose),
            script = script(),
        )
    }

    fn prose(&self) -> Prose {
        let flow = self.flow;
        let segments = flow.segments.iter().filter_map(|segment| segment.name.as_deref());
        let fields = flow.tasks.iter().flat_map(|task| task.work.read().iter().chain(task.work.written()));
        let fields = fields.map(|&field| flow.fields[field].as_str());
        Prose::about(flow.tasks.iter().map(|task| task.name.as_str()).chain(segments).chain(fields))
    }

    fn header(&self, headline: &Headline) -> String {
        let (verdict, remarks) = match &self.measured {
            Some(it) => (&it.verdict, format!("By the flow's numbers: {} · {}", headline.verdict, headline.remarks)),
            None => (&headline.verdict, headline.remarks.clone()),
        };
        let [title, verdict, remarks] = [headline.title, verdict, &remarks].map(escape);
        let mut html =
            format!("<p class=\"flow\">{title}</p>\n<h1>{verdict}</h1>\n<p class=\"remarks\">{remarks}</p>\n");
        html += "<dl class=\"totals\">\n";
        for (label, figure, share) in &headline.totals {
            html += &format!("<dt>{label}</dt><dd><i style=\"--share:{share:.4}\"></i>{}</dd>\n", escape(figure));
        }
        html += "</dl>\n<dl class=\"moves\">\n";
        for line in &headline.moves {
            let (class, saving, sentence) =
                (line.mark.class(), escape(&line.saving), headline.prose.html(&line.sentence));
            html += &format!("<dt class=\"{class}\">{saving}</dt><dd>{sentence}</dd>\n");
        }
        html + "</dl>"
    }
}

fn graphs(picture: &Picture) -> String {
    let figures = picture.panels.iter().map(|panel| {
        format!("<figure><figcaption>{}</figcaption>\n<div>{}</div></figure>\n", panel.heading, emit_panel(panel))
    });
    format!("<div class=\"graphs\">\n{}</div>", figures.collect::<String>())
}

/// The modules as one. No two declare the same name, so their imports can simply go.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line, "\n"]).collect()
}
