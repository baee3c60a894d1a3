//! Each picture format, read back by a real parser, with names that could be taken for its syntax.

use serde_json::{Value, json};

use crate::common::{Outcome, Sandbox, example, released, repository};

const NAMES: [&str; 24] = [
    "node",
    "Graph",
    "end",
    "my-task",
    "say \"hi\"",
    "back\\slash\\",
    "\\N \\l",
    "a & b &lt; c",
    "<b>x</b> <br>",
    "</text><script>",
    "]]> -->",
    "%%{init: {}}%%",
    "#35; #quot;",
    "`code` *em* _u_",
    "[a](b) {c} |d|",
    "direction TB",
    "style a fill:#f00;",
    "fa:fa-car $$x$$",
    "1. item",
    "ﬂ°°60¶ß",
    "two  spaces",
    "数据清洗",
    "проверка",
    "مرشح 🧹",
];

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

fn awkward() -> Sandbox {
    let tasks: String = NAMES.iter().map(|name| format!("task {} {{ cost: 1 }}\n", quoted(name))).collect();
    let (flow, first, second) = (quoted(NAMES[11]), quoted(NAMES[5]), quoted(NAMES[9]));
    Sandbox::with_flow(format!(
        "flow {flow}\nsegment {first} {{ source in\n{tasks} }}\nsegment {second} from {first} {{ sink one }}\nsegment end from {first} {{ sink two }}"
    ))
}

/// Each task is cheaper than the last, so all but one move.
fn awkward_chain() -> (String, Vec<&'static str>) {
    let task = |(place, name): (usize, &&str)| format!("task {} {{ cost: {}, sel: 90% }}\n", quoted(name), 99 - place);
    (NAMES.iter().enumerate().map(task).collect(), NAMES.to_vec())
}

fn drawn_names() -> Vec<&'static str> {
    ["in"].into_iter().chain(NAMES).chain(["one", "two"]).collect()
}

/// The lines of text in each group of an SVG that has this class.
fn texts(svg: &str, class: &str) -> Vec<Vec<String>> {
    let document = roxmltree::Document::parse_with_options(
        svg,
        roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
    )
    .unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script")));
    let groups = document.descendants().filter(|node| node.attribute("class") == Some(class));
    groups
        .map(|group| {
            group
                .descendants()
                .filter(|node| node.has_tag_name("text"))
                .map(|text| text.text().unwrap().replace('\u{a0}', " "))
                .collect()
        })
        .collect()
}

fn first_lines(svg: &str, class: &str) -> Vec<String> {
    texts(svg, class).into_iter().map(|lines| lines[0].clone()).collect()
}

fn pipe(input: String, program: &str, arguments: &[&str]) -> String {
    let outcome =
        Outcome::of(assert_cmd::Command::new(program).current_dir(repository()).args(arguments).write_stdin(input));
    assert_eq!(outcome.stderr, "");
    outcome.success()
}

#[test]
fn names_stay_text_in_svg() {
    assert_eq!(first_lines(&awkward().run("build test.flow --emit svg").success(), "task"), drawn_names());
}

#[test]
fn a_long_name_is_wrapped_and_not_cut() {
    let name = "a_very_long_name ".repeat(9) + &"字".repeat(40);
    let svg = Sandbox::with_flow(format!("task \"{name}\" {{ cost: 1 }}")).run("build test.flow --emit svg").success();
    let lines = texts(&svg, "task").remove(0);
    assert!(lines.len() > 4 && lines.concat().starts_with(&name));
}

fn build(flow: &str, flags: &str) -> String {
    Sandbox::with_flow(flow).run(&format!("build test.flow {flags}")).success()
}

fn generated(flags: &str) -> String {
    Sandbox::new().run(&format!("gen {flags}")).success()
}

#[test]
fn a_comparison_shows_the_written_flow_and_then_the_plan() {
    let names = first_lines(&build(&released("reviews.flow"), "--emit svg --compare"), "task");
    assert_eq!(
        names.join(" "),
        "reviews sentiment language english low_stars report reviews low_stars language english sentiment report"
    );
}

#[test]
fn a_comparison_joins_the_two_places_of_each_task_and_has_one_scale() {
    let flow = "source in { rows: 100 }\ntask model { cost: 8s }\ntask keep { cost: 2s, sel: 25% }";
    let svg = build(flow, "--emit svg --compare");
    let rows: Vec<String> = texts(&svg, "task").iter().map(|row| row.join("|")).collect();
    let written = ["in|1|100", "model|2|13.3 min", "keep|3|3.33 min"];
    assert_eq!(rows, [written, ["in|1|100", "keep|2|3.33 min", "model|3|25|3.33 min"]].concat());
    assert!(svg.contains(">The plan saves 60.0%<") && svg.contains(">saves 60.0%<"));

    let document = roxmltree::Document::parse(&svg).unwrap();
    let number = |text: &str| text.parse::<f64>().unwrap();
    let bars = document.descendants().filter(|node| node.has_tag_name("rect"));
    let bars = bars.filter(|bar| bar.parent().unwrap().attribute("class") == Some("task"));
    let widths: Vec<f64> = bars.map(|bar| number(bar.attribute("width").unwrap())).collect();
    assert_eq!(widths.iter().map(|width| width / widths[0]).collect::<Vec<_>>(), [1.0, 0.25, 0.25, 0.25]);
    let lines = document.descendants().filter(|node| node.attribute("stroke") == Some("currentColor"));
    let ends = |line: roxmltree::Node| {
        let words: Vec<&str> = line.attribute("d").unwrap().split([' ', 'C']).collect();
        (line.attribute("class").unwrap().to_owned(), number(words[1]), number(words[7]))
    };
    let expected = [("stayed", 12.0, 12.0), ("stayed", 36.0, 60.0), ("key0", 60.0, 36.0)];
    assert_eq!(lines.map(ends).collect::<Vec<_>>(), expected.map(|(class, from, to)| (class.to_owned(), from, to)));
}

#[test]
fn names_stay_text_in_a_comparison() {
    let (flow, names) = awkward_chain();
    assert_eq!(first_lines(&build(&flow, "--emit svg --compare"), "task")[..names.len()], names);
    let long = format!("start_{}_end", "x".repeat(200));
    let svg = build(&format!("task {long} {{ cost: 1 }}"), "--emit svg --compare");
    let shown = first_lines(&svg, "task").remove(0);
    assert!(shown.starts_with("start_x") && shown.contains('…') && shown.ends_with("x_end"));
    assert!(svg.contains(&format!("<title>{long}</title>")));
}

#[test]
fn boxes_are_numbered_and_have_no_figure_that_says_nothing() {
    let boxes = texts(&build(&example("segments.flow"), "--emit svg --compare"), "task");
    assert_eq!(boxes[0], ["web_log", "source", "1"]);
    assert_eq!(boxes[7], ["recent", "cost 1 · sel 0.1 · 1.5% of written", "filter · goes to 2 and 5", "8"]);
    assert_eq!(boxes[14], ["parse_web", "cost 10 · 1.0% of written", "map", "3"]);
    let join = texts(&build(&example("orders.flow"), "--emit svg"), "task").remove(4);
    assert_eq!(join, ["matched", "cost 2 µs · 8.3% of total", "join", "5"]);
}

#[test]
fn an_arrow_agrees_with_the_numbers() {
    let table = build(&generated("--tasks 100 --family etl"), "");
    let mut arrows = 0;
    for words in table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
        let [now, .., arrow, "was", was] = words[..] else { continue };
        let order = now.parse::<usize>().unwrap().cmp(&was.parse().unwrap());
        assert!(order.is_ne() && order.is_lt() == (arrow == "↑"), "{words:?}");
        arrows += 1;
    }
    assert!(arrows > 40);
}

#[test]
fn a_chart_that_mermaid_would_refuse_gets_a_note() {
    let note = |tasks: usize, name: &str| {
        let flow: String = (0..tasks).map(|task| format!("task {name}{task} {{ cost: 0 }}\n")).collect();
        let outcome =
            Sandbox::with_flow(flow).run("build test.flow --emit mermaid --deny-warnings --message-format short");
        assert!(outcome.status == 0 && outcome.stdout.starts_with("flowchart"));
        outcome.stderr
    };
    assert_eq!(note(500, "t"), "");
    assert!(note(501, "t").contains("note[N403]: this chart has 501 edges, and by default Mermaid draws at most 500"));
    assert!(note(100, &"t".repeat(500)).contains("at most 50,000 characters"));
}

#[test]
fn flags_that_draw_need_a_format_that_can() {
    let sandbox = Sandbox::with_flow(example("reviews.flow"));
    sandbox.run("build test.flow --compare").fails(2, "needs DOT or SVG");
    sandbox.run("build test.flow --constraints -o plan.svg").fails(2, "needs DOT or HTML");
}

#[test]
fn a_page_is_written_for_every_kind_of_plan() {
    let page = |flow: &str, flags: &str| {
        let sandbox = Sandbox::with_flow(flow);
        sandbox.run(&format!("build test.flow -o plan.HTML {flags}")).success();
        sandbox.read("plan.HTML")
    };
    let reviews = page(&example("reviews.flow"), "");
    assert!(reviews.starts_with("<!doctype html>") && !reviews.contains("\nimport "));
    assert!(reviews.contains("<td><code>language</code> before <code>english</code>, for the field <code>lang</code>"));
    assert!(page(&example("branches.flow"), "--plan parallel").contains("merges 2 branches"));
    assert!(page("task only { cost: 0 }", "").contains("<h1>Already the cheapest order</h1>"));
    let greedy = page(&example("tweets.flow"), "--algo greedy1");
    let worse = "task a { cost: 2 }\ntask b { cost: 1, sel: 1% }\ntask c { cost: 50, sel: 90% }\na before b";
    assert!(page(worse, "--algo greedy1").contains("The plan costs more than the written order"));
    assert!(
        greedy.contains("by greedy1 · not proven optimal: no plan is below")
            && !greedy.contains("What each constraint costs")
    );
}

#[test]
fn the_pictures_in_the_docs_are_what_flowc_draws() {
    for name in ["crawl", "segments"] {
        let svg = build(&example(&format!("{name}.flow")), "--emit svg --compare");
        let path = repository().join(format!("docs/images/{name}.svg"));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, &svg).unwrap();
        }
        assert!(svg == std::fs::read_to_string(path).unwrap(), "run `UPDATE_DOCS=1 cargo test`");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_fits_long_chains_on_a_page() {
    let cases =
        [("--tasks 100", "", 101), ("--tasks 100", "--compare", 102), ("--tasks 30 --shape fork --segments 3", "", 92)];
    for (flow, flags, arrows) in cases {
        let svg = pipe(build(&generated(flow), &format!("--emit dot {flags}")), "dot", &["-Tsvg"]);
        let sides = svg.split("viewBox=\"").nth(1).unwrap().split([' ', '"']).skip(2).take(2);
        let sides: Vec<f64> = sides.map(|side| side.parse().unwrap()).collect();
        assert!(sides[1] < 1800.0 && (0.5..2.0).contains(&(sides[0] / sides[1])), "{flow} {flags}: {sides:?}");
        assert_eq!(texts(&svg, "edge").len(), arrows);
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_each_constraint_with_its_reason() {
    let reasons = |flow: &str| {
        let labels = texts(&pipe(build(flow, "--emit dot --constraints"), "dot", &["-Tsvg"]), "edge");
        let labels = labels.into_iter().map(|lines| lines.concat().trim().to_owned());
        let mut reasons: Vec<String> = labels.filter(|label| label.contains(char::is_alphabetic)).collect();
        reasons.sort();
        reasons
    };
    let comment = "“both fail on an empty text”";
    assert_eq!(reasons(&example("reviews.flow")), ["the field `lang`", comment, comment]);
    let flow = "task a { cost: 1 }\ntask b { cost: 1 }\n// \\N &lt; \"x\"\na before b\nlimit c { cost: 1, sel: 1% }\n\
                task d { cost: 1, barrier: true }";
    assert_eq!(reasons(flow), ["a limit is passed only by a map", "the barrier `d`", "“\\N &lt; \"x\"”"]);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_every_name_in_a_comparison_of_chains() {
    let (flow, names) = awkward_chain();
    for side in texts(&pipe(build(&flow, "--emit dot --compare"), "dot", &["-Tsvg"]), "node") {
        let missing: Vec<_> = names.iter().filter(|&name| !side.iter().any(|text| text.trim_end() == *name)).collect();
        assert!(missing.is_empty(), "{missing:?} in {side:?}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_every_name() {
    for (flags, panels) in [("", 1), ("--compare", 2)] {
        let svg = pipe(awkward().run(&format!("build test.flow --emit dot {flags}")).success(), "dot", &["-Tsvg"]);
        let (mut drawn, mut expected) = (first_lines(&svg, "node"), drawn_names().repeat(panels));
        drawn.sort();
        expected.sort_unstable();
        assert_eq!(drawn, expected);
        assert_eq!(texts(&svg, "edge").len(), panels * (NAMES.len() + 2));
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_case_study_and_a_name_past_its_own_limit() {
    let svg = pipe(
        Sandbox::with_flow(released("tweets.flow")).run("build test.flow --emit dot").success(),
        "dot",
        &["-Tsvg"],
    );
    assert_eq!(texts(&svg, "node")[2], ["filter_region", "step 3 · ↑ was 12", "cost 2 · sel 0.22 · 8.8% of total"]);
    let name = "é".repeat(9000);
    let svg = pipe(
        Sandbox::with_flow(format!("task {name} {{ cost: 1 }}")).run("build test.flow --emit dot").success(),
        "dot",
        &["-Tsvg"],
    );
    assert!(texts(&svg, "node")[0].concat().starts_with(&name));
}

#[test]
#[ignore = "needs Node.js, and `npm ci` in tests/mermaid"]
fn mermaid_reads_every_name_as_text() {
    let parsed = pipe(awkward().run("build test.flow --emit mermaid").success(), "node", &["tests/mermaid/parse.js"]);
    let expected =
        json!({ "nodes": drawn_names(), "segments": [NAMES[5], NAMES[9], "end"], "arrows": NAMES.len() + 2 });
    assert_eq!(serde_json::from_str::<Value>(&parsed).unwrap(), expected);
}
