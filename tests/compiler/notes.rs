//! Notes give advice, and never fail a build.

use serde_json::Value;

use crate::common::{Sandbox, fenced_blocks, files_in, repository};

fn notes(flow: &str) -> Vec<Value> {
    let outcome = Sandbox::with_flow(flow).run("build test.flow --deny-warnings --message-format json");
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn fixed(flow: &str, fix: &Value) -> String {
    let offset = |line: &str, column: &str| {
        let [line, column] = [line, column].map(|key| fix[key].as_u64().unwrap() as usize - 1);
        flow.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    };
    let (start, end) = (offset("line", "column"), offset("end_line", "end_column"));
    [&flow[..start], fix["replacement"].as_str().unwrap(), &flow[end..]].concat()
}

#[test]
fn each_note_has_a_fix_that_leaves_a_valid_flow_without_it() {
    let reference = std::fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    let is_from_build = |section: &&str| section.starts_with("N2") || section.starts_with("N4");
    let sections: Vec<&str> = reference.split("\n## ").filter(is_from_build).collect();
    assert_eq!(sections.len(), 8);
    // Only the user knows how many records the source reads, and a large chart is no fault of the flow.
    for section in sections.into_iter().filter(|section| !["N205", "N403"].contains(&&section[..4])) {
        let flow = &fenced_blocks(section, "flow wrong")[0];
        let [note] = &notes(flow)[..] else { panic!("{flow}") };
        assert_eq!((&note["severity"], &note["code"]), (&"note".into(), &section[..4].into()));
        let flow = fixed(flow, &note["fix"]);
        assert!(notes(&flow).iter().all(|other| other["code"] != note["code"]), "{flow}");
    }
}

#[test]
fn a_plain_task_that_looks_like_a_stream_task_is_noted_only_when_a_filter_passes_it() {
    for name in ["group_by_shop", "top_100", "sample", "dedup_urls"] {
        let (task, filter) = (format!("task {name} {{ cost: 50, sel: 50% }}"), "filter keep { cost: 1, sel: 10% }");
        assert_eq!(notes(&format!("{task}\n{filter}"))[0]["code"], "N401", "{name}");
        assert_eq!(notes(&format!("{filter}\n{task}")), [] as [Value; 0], "{name}");
    }
}

#[test]
fn a_blocked_saving_comes_with_its_size() {
    let note = &notes("source s { rows: 1000 }\ntask summarize { cost: $1 }\nlimit top { cost: 0, rows: 10 }")[0];
    assert!(note.to_string().contains("$990"), "{note}");
}

#[test]
fn the_examples_get_none() {
    for path in files_in("examples", "flow") {
        assert_eq!(notes(&std::fs::read_to_string(&path).unwrap()), [] as [Value; 0], "{}", path.display());
    }
}
