//! `flowc explain` and `--max-waste`

use serde_json::{Value, json};

use crate::common::{Sandbox, assert_close, example, released};

fn explain(flow: &str, flags: &str) -> String {
    Sandbox::with_flow(flow).run(&format!("explain test.flow {flags}")).success()
}

fn explain_json(flow: &str, flags: &str) -> Value {
    serde_json::from_str(&explain(flow, &format!("--emit json {flags}"))).unwrap()
}

#[test]
fn the_case_study_reads_well() {
    let flow = released("tweets.flow");
    insta::assert_snapshot!(
        [
            explain(&flow, ""),
            explain(&flow, "--why average_sentiment"),
            explain(&released("barrier.flow"), "--why long_enough")
        ]
        .join("\n---\n")
    );
}

#[test]
fn the_json_holds_moves_constraints_and_ranges() {
    let flow =
        "task model { cost: 100 }\ntask parse { cost: 10, writes: [x] }\ntask keep { cost: 2, sel: 0.5, reads: [x] }";
    let json = explain_json(flow, "");
    assert_eq!(
        json["moves"],
        json!([{ "action": "after", "tasks": ["model"], "anchor": "keep", "saving": 50.0, "text": "move `model` after `keep`" }])
    );
    assert_eq!(
        json["constraints"],
        json!([{ "kind": "field", "tasks": ["parse", "keep"], "fields": ["x"], "saving": 5.0, "proven": true }])
    );
    let keep = &json["ranges"][1];
    assert_eq!(
        (&keep["task"], &keep["cost"]["high"], &keep["sel"]["low"]),
        (&json!("keep"), &Value::Null, &json!(0.0))
    );
    assert!((keep["sel"]["high"].as_f64().unwrap() - 1.0).abs() < 1e-8);
}

#[test]
fn the_moves_of_segments_and_branches_add_up() {
    for (name, flags, action) in [("segments.flow", "", "cross"), ("branches.flow", "--plan parallel", "branch")] {
        let json = explain_json(&released(name), flags);
        let moves = json["moves"].as_array().unwrap();
        assert_close(&json["saving"], moves.iter().map(|step| step["saving"].as_f64().unwrap()).sum());
        assert!(moves.iter().any(|step| step["action"] == action));
    }
    let crossing = "make one task of `geocode_web` and `geocode_till` in `sales`; copy `recent` into `web` and `store`";
    assert_eq!(explain_json(&released("segments.flow"), "")["moves"][0]["text"], crossing);
    assert_eq!(explain_json(&released("segments.flow"), "--why recent")["why"][1]["task"], "recent@store");
}

#[test]
fn a_plan_that_costs_nothing_still_has_ends_to_its_ranges() {
    let json = explain_json("task a { cost: 1, sel: 0.5 }\ntask z { cost: 0, sel: 0 }", "");
    assert!((json["ranges"][0]["cost"]["high"].as_f64().unwrap() - 2.0).abs() < 1e-8);
}

#[test]
fn a_small_saving_is_not_worth_a_change() {
    assert!(explain("task a { cost: 100 }\ntask b { cost: 1, sel: 0.995 }", "").contains("not worth changing"));
    assert!(!explain("task a { cost: 100 }\ntask b { cost: 1, sel: 0.9 }", "").contains("not worth changing"));
}

#[test]
fn figures_that_are_not_proven_are_marked() {
    let flow = Sandbox::new().run("gen --tasks 150 --family mixed").success();
    let text = explain(&flow, "--time-limit 0s");
    assert!(text.contains("not proven optimal") && text.contains("The budget did not reach 150 tasks"), "{text}");
}

#[test]
fn an_unknown_task_gets_a_suggestion() {
    Sandbox::with_flow(released("tweets.flow"))
        .run("explain test.flow --why sentimnet")
        .fails(2, "did you mean `sentiment`?");
}

#[test]
fn max_waste_points_at_the_task_most_worth_moving() {
    let sandbox = Sandbox::with_flow(released("tweets.flow"));
    sandbox
        .run("check test.flow --max-waste 215% --message-format short")
        .fails(1, "test.flow:16:6: error[E404]: the written order costs 215.1% more");
    assert_eq!(Sandbox::with_flow(example("tweets.flow")).run("check test.flow --max-waste 216%").stderr, "");
    sandbox.run("check test.flow --max-waste 5").fails(2, "write `5%`");
    Sandbox::with_flow("task a { cost: 1, sel: 0.5 }\ntask b { cost: 1 }")
        .run("check test.flow --max-waste 0%")
        .success();
}

#[test]
fn a_range_of_one_value_says_so() {
    let flow = "task a { cost: 1 }\ntask b { cost: 1 }\ntask c { cost: 1 }\ntask d { cost: 1 }\nc before d";
    let text = Sandbox::with_flow(flow).run("explain test.flow").success();
    assert!(text.contains("only 1\n") && !text.contains("1 to 1"), "{text}");
    assert!(text.contains("  1 constraint costs nothing.\n"), "{text}");
}
