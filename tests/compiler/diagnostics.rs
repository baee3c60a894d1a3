//! Errors and warnings: what they say, and that one mistake makes one of them.

use serde_json::Value;

use crate::common::{Outcome, Sandbox, example};

fn report(flow: &str, flags: &str) -> Outcome {
    Sandbox::with_flow(flow).run(&format!("check test.flow {flags}"))
}

fn snapshot(flow: &str) -> String {
    format!("{flow}\n---\n{}", report(flow, "").stderr)
}

#[test]
fn one_run_reports_syntax_and_meaning_together() {
    insta::assert_snapshot!(snapshot(
        "task a { cost: }\ntask b { cost: 1, sell: 0.5 }\ntask filter { cost: 1, sel: 0,5 }\nb before fliter\na -> b\n"
    ));
}

#[test]
fn a_cycle_shows_what_made_each_link() {
    insta::assert_snapshot!(snapshot(
        "task parse { cost: 1, writes: [date] }\ntask recent { cost: 1, reads: [date] }\ntask limit { cost: 1, reads: [] }\nrecent before limit\nlimit before parse\n"
    ));
}

#[test]
fn a_cycle_is_a_shortest_one() {
    let tasks: String = ('a'..='f').map(|name| format!("task {name} {{ cost: 1, writes: [x] }}\n")).collect();
    report(&(tasks + "f before a"), "--message-format short")
        .fails(1, "cycle: `a` → `f` → `a` (`a` writes the field `x` and `f` writes it)");
    let tasks: String = ('a'..='e').map(|name| format!("task {name} {{ cost: 1 }}\n")).collect();
    report(&(tasks + "a before b before c before d before e before a\ne before d"), "")
        .fails(1, "cycle: `d` → `e` → `d`");
}

#[test]
fn one_mistake_makes_one_message() {
    let mistakes = [
        ("tsak x { cost: 1 }\nx before a", "3:1: error[E101]"),
        ("x { cost: 1 }\nx before a", "3:1: error[E101]"),
        ("step x { cost: 1 }\nx before a", "3:1: error[E101]"),
        ("/* a note */", "3:1: error[E101]"),
        ("task x { cost: 1\nx before a", "3:8: error[E102]"),
        ("task x { cost: 1\ntask y { cost: 1 }", "3:8: error[E102]"),
        ("task x { reads: [f, cost: 1 }", "3:17: error[E102]"),
        ("task \"x { cost: 1 }", "3:6: error[E102]"),
        ("task x { cost 1 }", "3:10: error[E103]"),
        ("task x { cost: 1 sel: 1 }", "3:18: error[E103]"),
        ("task x { cost: 1; reads: [w, h] }", "3:17: error[E103]"),
        ("task x { cost: 1 | reads: [w, h] }", "3:18: error[E103]"),
        ("task x { cost: 1.2.3 }", "3:19: error[E103]"),
        ("task x cost: 1 }\nx before a", "3:6: error[E103]"),
        ("task x ( cost: 1 )", "3:6: error[E103]"),
        ("task x:\n  cost: 1\n  sel: 0.5\nx before a", "3:6: error[E103]"),
        ("task x = { cost: 1 }", "3:6: error[E103]"),
        ("task \"x { cost: 1 }\nx before a", "3:6: error[E102]"),
        ("/* two\nlines */", "3:1: error[E101]"),
        ("a before b.", "3:10: error[E105]"),
        ("source x { rows: 1,000,000 }", "3:18: error[E106]"),
        ("a before b\ntask x { cost: 1, writes: [Text], reads: [text] }", "4:43: warning[W205]"),
        ("a before b\ntask x { cost: 1, writes: [\"u.name\"], reads: [u] }", "4:28: note[N202]"),
        ("a before b\ntask x { cost: 1, writes: [text], reads: [ｔｅｘｔ] }", "4:43: warning[W205]"),
        ("a before b\ntask x { cost: 1, writes: [u.Name], reads: [u.name] }", "4:47: warning[W205]"),
        ("a before b\ntask x { cost: 1, reads: [\"*\"] }", "4:27: warning[W205]"),
        ("}", "3:1: error[E103]"),
        ("a before b b", "3:12: error[E103]"),
        ("a before\ntask x { cost: 1 }", "3:3: error[E104]"),
        ("task x { cost:\n sel: 1 }", "3:10: error[E104]"),
        ("task two words { cost: 1 }\n\"two words\" before a", "3:6: error[E105]"),
        ("task before { cost: 1 }", "3:6: error[E105]"),
        ("task 'x' { cost: 1 }\nx before a", "3:6: error[E105]"),
        ("task \"\" { cost: 1 }", "3:6: error[E105]"),
        ("task \"a\\b\" { cost: 1 }", "3:8: error[E105]"),
        ("task x { cost: 1,5 }", "3:16: error[E106]"),
        ("a->b", "3:2: error[E107]"),
        ("a after b", "3:3: error[E107]"),
        ("a befor b", "3:3: error[E107]"),
        ("task a { cost: 1 }", "3:6: error[E201]"),
        ("task x { cost: 1, cost: 2 }", "3:19: error[E201]"),
        ("task x { like: y }", "3:16: error[E202]"),
        ("A before b", "3:1: error[E202]"),
        ("task x { cots: 1 }", "3:10: error[E203]"),
        ("task x { cost: -1 }", "3:16: error[E204]"),
        ("task x { cost: 1e999 }", "3:16: error[E204]"),
        ("task x { cost: 1e-999 }", "3:16: error[E204]"),
        ("task x { cost: NaN }", "3:16: error[E204]"),
        ("task x { cost: 1, sel: 2ms }", "3:25: error[E204]"),
        ("task x { cost: 1, reads: f, g }", "3:26: error[E204]"),
        ("task x", "3:6: error[E205]"),
        ("task x { cost: 1ms }", "3:16: error[E206]"),
        ("task x { like: x }", "3:16: error[E208]"),
        ("a before a", "3:1: error[E209]"),
        ("sink out\nout before a", "4:1: error[E209]"),
        ("source x\nsource y", "4:8: error[E302]"),
        ("task x { cost: 1, sel: 0% }", "3:24: warning[W201]"),
        ("a before b\na before b", "4:1: warning[W202]"),
    ];
    for (mistake, expected) in mistakes {
        let outcome =
            report(&format!("task a {{ cost: 1 }}\ntask b {{ cost: 1 }}\n{mistake}\n"), "--message-format short");
        assert!(
            outcome.stderr.starts_with(&format!("test.flow:{expected}: ")) && outcome.stderr.lines().count() == 1,
            "{mistake}\n{}",
            outcome.stderr
        );
        assert_eq!(outcome.status, i32::from(expected.contains("error")), "{mistake}");
    }
}

#[test]
fn json_gives_places_help_and_a_fix() {
    let outcome =
        report("task größe { cost: 1 }\ntask b { cost: 1 }\ngröße before b, grösse\n", "--message-format json");
    let diagnostic: Value = serde_json::from_str(&outcome.stderr).unwrap();
    let place = |key: &str, text: &str| serde_json::json!({ "line": 3, "column": 17, "end_line": 3, "end_column": 23, key: text });
    let expected = serde_json::json!({
        "file": "test.flow", "line": 3, "column": 17, "severity": "error", "code": "E202",
        "message": "there is no task named `grösse`", "help": "did you mean `größe`?",
        "labels": [place("message", "not declared")], "fix": place("replacement", "größe"),
    });
    assert_eq!(diagnostic, expected);
}

#[test]
fn warnings_fail_only_when_denied() {
    let flow = "task a { cost: 1, sel: 0 }";
    assert_eq!(report(flow, "").status, 0);
    report(flow, "--deny-warnings").fails(1, "W201");
}

#[test]
fn colour_follows_the_environment() {
    let sandbox = Sandbox::with_flow("task a");
    let coloured = |variables: &[&str]| {
        let mut command = sandbox.command("check test.flow");
        Outcome::of(command.envs(variables.iter().map(|name| (name, "1")))).stderr.contains('\x1b')
    };
    assert_eq!(
        [coloured(&[]), coloured(&["CLICOLOR_FORCE"]), coloured(&["CLICOLOR_FORCE", "NO_COLOR"])],
        [false, true, false]
    );
}

#[test]
fn a_terminal_never_obeys_a_flow() {
    let outcome = report("task \"\x1b[2Ja\" { cost: 1 }", "");
    outcome.fails(1, "control character U+001B");
    assert!(!outcome.stderr.contains('\x1b'));
}

#[test]
fn mutated_files_give_a_plan_or_a_message_and_never_a_panic() {
    let pieces = [
        "{", "}", "[", "]", "\"", "\\", ",", ":", ";", "\n", "\r", " ", "before ", "task ", "segment ", "from ",
        "union ", "->", "#", "é", "😀", "“", "\u{a0}", "0", "1e400", "%", "like: ", "\u{feff}",
    ];
    let mut state = 7_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    let originals = ["reviews.flow", "segments.flow", "images.flow"].map(example);
    let rounds = std::env::var("FLOWC_SOAK").map_or(1, |factor| factor.parse().unwrap()) * 600;
    for round in 0..rounds {
        let mut chars: Vec<char> = originals[round % originals.len()].chars().collect();
        for _ in 0..=below(5) {
            let start = below(chars.len());
            let end = (start + below(2) * below(12)).min(chars.len());
            chars.splice(start..end, pieces[below(pieces.len())].chars().take(99 * below(3)));
        }
        let text: String = chars.into_iter().collect();
        if let Err(errors) = flowc::compile(&text, &flowc::Options::default()) {
            let report = errors.render("test.flow", &text);
            assert!(errors.iter().any(|error| error.is_error() && error.code() != "E403"), "{text}\n{report}");
            assert_eq!(report.matches("  help: ").count(), errors.iter().count(), "{text}\n{report}");
        }
    }
}

#[test]
fn a_condition_on_a_segment_points_to_a_filter() {
    for condition in ["when amount > 100", "where (big)", "IF big"] {
        let flow = format!("segment a {{ source in }}\nsegment b from a {condition} {{ sink out }}");
        report(&flow, "").fails(1, "put a `filter` at the start of each branch");
        assert_eq!(report(&flow, "--message-format short").stderr.lines().count(), 1, "{condition}");
    }
}
