//! What the docs and examples show is true.

use crate::common::{Sandbox, fenced_blocks, files_in, repository};

fn read(path: impl AsRef<std::path::Path>) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

#[test]
fn every_flow_in_the_docs_and_examples_builds_without_a_warning() {
    let pages = files_in("docs", "md").into_iter().chain(["README.md".into()]);
    let flows: Vec<String> = pages
        .flat_map(|page| fenced_blocks(&read(page), "flow"))
        .chain(files_in("examples", "flow").iter().map(read))
        .collect();
    assert!(flows.len() > 30);
    for flow in flows {
        let outcome = Sandbox::with_flow(&flow).run("build test.flow --deny-warnings");
        assert!(outcome.stdout.contains("Proven optimal"), "{flow}\n{}", outcome.stderr);
    }
}

#[test]
fn each_code_is_explained_and_its_example_gives_that_code_alone() {
    let reference = read("docs/diagnostics.md");
    let sandbox = Sandbox::new();
    let unknown = sandbox.run("--explain X1");
    unknown.fails(2, "there is no code `X1`");
    let codes: Vec<&str> = unknown.stderr.split_once("the codes are ").unwrap().1.trim().split(", ").collect();
    let sections: Vec<&str> = reference.split("\n## ").skip(1).collect();
    assert_eq!(codes, sections.iter().map(|section| &section[..4]).collect::<Vec<_>>());
    for (code, section) in codes.into_iter().zip(sections) {
        assert!(sandbox.run(&format!("--explain {}", code.to_lowercase())).success().starts_with(code));
        for wrong in fenced_blocks(section, "flow wrong") {
            let report = Sandbox::with_flow(wrong).run("check test.flow --message-format short").stderr;
            assert!(!report.is_empty() && report.lines().all(|line| line.contains(code)), "{code}: {report}");
        }
    }
}
