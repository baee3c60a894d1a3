//! Flags, streams and exit statuses.

use std::process::{Command, Stdio};

use crate::common::{Outcome, Sandbox, released};

#[test]
fn the_extension_chooses_the_format_unless_a_flag_does() {
    let sandbox = Sandbox::with_flow(released("tweets.flow"));
    for (flags, start) in [
        ("a.JSON", "{"),
        ("a.dot", "digraph"),
        ("a.svg", "<svg"),
        ("a.mmd", "flowchart"),
        ("a.out", "Product"),
        ("b.svg --emit json", "{"),
    ] {
        assert_eq!(sandbox.run(&format!("build test.flow -o {flags}")).success(), "");
        assert!(sandbox.read(flags.split(' ').next().unwrap()).starts_with(start), "{flags}");
    }
}

#[test]
fn a_dash_is_standard_input_and_the_stem_is_the_name() {
    let sandbox = Sandbox::with_flow("task a { cost: 1 }");
    assert_eq!(sandbox.run("build test.flow --emit json").json()["flow"], "test");
    assert_eq!(
        Outcome::of(sandbox.command("build - --emit json").write_stdin("task a { cost: 2 }")).json()["cost"],
        2.0
    );
    Outcome::of(sandbox.command("check - --message-format short").write_stdin("task a")).fails(1, "<stdin>:1:6:");
}

#[test]
fn check_goes_through_every_file_and_gives_the_worst_status() {
    let sandbox = Sandbox::new().file("good.flow", "task a { cost: 1 }").file("bad.flow", "task a");
    let outcome = sandbox.run("check missing.flow bad.flow good.flow");
    outcome.fails(2, "missing.flow");
    outcome.fails(2, "bad.flow");
    sandbox.run("check bad.flow good.flow").fails(1, "E205");
}

#[test]
fn wrong_usage_is_status_2() {
    let sandbox = Sandbox::with_flow(released("reviews.flow"));
    let mistakes = [
        ("--algo best", "possible values"),
        ("--algo pgreedy1 --plan linear", "only parallel"),
        ("--plan parallel --merge-cost 10", "flow's unit"),
        ("--merge-cost -1", "0 or more"),
        ("--time-limit soon", "such as `500ms`"),
        ("-o plan.png", "use `.svg`"),
        ("--compare", "DOT or SVG"),
    ];
    mistakes.into_iter().for_each(|(flags, cause)| sandbox.run(&format!("build test.flow {flags}")).fails(2, cause));
    sandbox.run("build - --watch").fails(2, "needs a file");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flowc"));
    let mut child = command
        .args(["gen", "--tasks", "5000", "--constraints", "0%"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    // These are hard enough for the searches to race.
    for recipe in [
        "--tasks 70 --family mixed --seed 3",
        "--tasks 100 --family etl --seed 4",
        "--shape butterfly --tasks 8 --rowwise 40%",
    ] {
        let sandbox = Sandbox::with_flow(Sandbox::new().run(&format!("gen {recipe}")).success());
        let plan = |threads: &str| {
            Outcome::of(sandbox.command("build test.flow --emit json").env("RAYON_NUM_THREADS", threads)).success()
        };
        assert_eq!(plan("1"), plan("7"), "{recipe}");
    }
}

fn hard_flow() -> Sandbox {
    Sandbox::with_flow(Sandbox::new().run("gen --tasks 400 --family mixed --constraints 30%").success())
}

#[test]
fn a_search_that_is_stopped_says_that_it_is_not_proven() {
    let sandbox = hard_flow();
    let plan = sandbox.run("build test.flow --time-limit 0s --emit json").json();
    assert_eq!(plan["optimal"], false);
    assert!(
        plan["lower_bound"].as_f64() < plan["cost"].as_f64() && plan["cost"].as_f64() <= plan["written_cost"].as_f64()
    );
    assert!(sandbox.run("build test.flow --time-limit 0s").success().contains("Not proven optimal"));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_plan_so_far() {
    let sandbox = hard_flow();
    let mut command = Command::new(env!("CARGO_BIN_EXE_flowc"));
    let child = command
        .args(["build", "--time-limit", "10min"])
        .arg(sandbox.path("test.flow"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The handler's thread, and then a thread of the search.
    while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 3 {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert!(String::from_utf8(output.stdout).unwrap().contains("Not proven optimal"));
    assert!(String::from_utf8(output.stderr).unwrap().contains("interrupted"));
}

#[test]
fn the_help_of_build_has_the_common_flags_before_the_algorithms() {
    let help = Sandbox::new().run("build --help").success();
    let place = |flag: &str| help.find(&format!(" {flag}")).unwrap();
    assert!(
        ["--emit", "--compare", "--plan", "--time-limit", "--watch"].iter().all(|flag| place(flag) < place("--algo"))
    );
}

#[test]
fn a_profile_checks_its_output_before_it_measures() {
    let sandbox = Sandbox::with_flow("task a { call: \"steps:a\" }").file("in.jsonl", "{}");
    let mistakes = [
        ("test.flow", "names the input itself"),
        ("in.jsonl", "names the input itself"),
        ("missing/report.html", "no such folder"),
        ("new.flow", "`--write` updates the flow"),
        ("plan.svg", "text, JSON or HTML"),
    ];
    for (output, cause) in mistakes {
        sandbox.run(&format!("profile test.flow -i in.jsonl --python none -o {output}")).fails(2, cause);
    }
}
