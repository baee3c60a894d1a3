//! What `flowc profile` cannot measure, and how it says so.

use crate::common::{Outcome, example};
use crate::pipeline::{pipeline, tasks};

const PROFILE: &str = "profile test.flow --input in.jsonl --write";

#[test]
fn a_flow_that_cannot_run_is_refused_before_python_is_needed() {
    pipeline(&example("segments.flow"), "").run(PROFILE).fails(1, "E501");
    pipeline("task a { }", "").run(PROFILE).fails(1, "task `a` has no `call`");
    pipeline(&(tasks("a") + "a before b"), "").run(PROFILE).fails(1, "no task named `b`");
}

#[test]
fn a_missing_python_or_sample_has_status_2() {
    let sandbox = pipeline(&tasks("a"), "");
    sandbox.run(&format!("{PROFILE} --python ./nope")).fails(2, "cannot start Python as `./nope`");
    Outcome::of(sandbox.command(PROFILE).env("PATH", sandbox.path(""))).fails(2, "--python PATH");
    sandbox.run(&format!("{PROFILE} --python {}", env!("CARGO_BIN_EXE_flowc"))).fails(2, "did not run as Python");
    sandbox.run("profile test.flow --input nope.jsonl").fails(2, "no such file");
    sandbox.run("profile test.flow --input .").fails(2, "it is a folder");
    sandbox.run("profile - --input in.jsonl --write").fails(2, "needs the flow in a file");
}

#[test]
#[ignore = "needs Python"]
fn a_bad_sample_is_refused_before_the_users_code_runs() {
    let sandbox = pipeline(&tasks("a"), "open('ran', 'w')");
    let profile = |sample: &str| Outcome::of(sandbox.command("profile test.flow --input -").write_stdin(sample));
    profile("\n\n").fails(1, "the sample has no records");
    profile("{}\n{oops}\n").fails(1, "line 2 of <stdin> is not JSON");
    assert!(!sandbox.path("ran").exists());
}

#[test]
#[ignore = "needs Python"]
fn a_task_that_fails_as_written_is_named_and_the_flow_is_left_alone() {
    let cases = [
        ("def b(r): return r['nope']", "task `b` failed on line 1 of in.jsonl: KeyError: 'nope'"),
        ("def b(r): r['n'] = 1", "task `b` failed on line 1 of in.jsonl: TypeError: it returned None"),
        ("", "task `b` cannot load `steps:b`"),
        ("b = 3", "task `b` calls `steps:b`, which is not a function"),
    ];
    for (step, cause) in cases {
        let sandbox = pipeline(&tasks("a b a2"), &format!("a = a2 = lambda r: r\n{step}"));
        let outcome = sandbox.run(&format!("{PROFILE} --message-format short"));
        outcome.fails(1, &format!("test.flow:2:6: error[E505]: {cause}"));
        assert_eq!(sandbox.read("test.flow"), tasks("a b a2"));
    }
    pipeline(&tasks("a"), "import nope").run(PROFILE).fails(1, "No module named 'nope'");
    pipeline(&tasks("a"), "import os\nos.write(2, b'last words')\nos._exit(9)").run(PROFILE).fails(1, "last words");
}

#[test]
fn tasks_without_a_function_are_reported_in_file_order() {
    let sandbox = pipeline("task a { cost: 9 }\ntask b { cost: 1, sel: 1% }\nb before a", "");
    for command in [PROFILE, "build test.flow --emit python"] {
        let errors = sandbox.run(&format!("{command} --message-format short")).stderr;
        let lines: Vec<&str> = errors.lines().filter(|line| line.contains("E502")).map(|line| &line[..11]).collect();
        assert_eq!(lines, ["test.flow:1", "test.flow:2"], "{command}");
    }
}

#[test]
#[ignore = "needs Python"]
fn a_slip_in_the_annotation_gets_its_cure() {
    let steps = "
def one(r): return r['n'] > 0
def has(r): return 'n' in r
def each(rs): return (r for r in rs if r.get('n'))
def every(rs): return list(rs)
def wrong(r): return r['text']['n']";
    let run = |annotation: &str| pipeline(&format!("task a {{ {annotation} }}"), steps).run(PROFILE);
    run("call: \"steps.py:one\"").fails(1, "drop `.py`, as in `steps:one`");
    run("call_all: \"steps:one\"").fails(1, "if it takes one record, use `call`");
    run("call_all: \"steps:has\"").fails(1, "if it takes one record, use `call`");
    run("call: \"steps:each\"").fails(1, "if it takes all the records, use `call_all`");
    run("call: \"steps:every\"").fails(1, "if it takes all the records, use `call_all`");
    assert!(!run("call: \"steps:wrong\"").stderr.contains("call_all"));
}
