//! `flowc gen` and `flowc bench`

use crate::common::{Sandbox, plan};

#[test]
fn a_seed_gives_the_same_flow_in_every_release() {
    let flows = ["uniform", "beta", "weak", "mixed", "etl"]
        .map(|family| Sandbox::new().run(&format!("gen --tasks 5 --family {family} --seed 7")).success());
    insta::assert_snapshot!(flows.join("---\n"));
}

#[test]
fn generated_flows_are_clean_and_formatted() {
    for (recipe, tasks, segments) in [
        ("--tasks 30", 32, 0),
        ("--shape butterfly --tasks 4 --rowwise 20%", 50, 10),
        ("--shape fork --segments 4 --tasks 3", 16, 4),
    ] {
        let flow = Sandbox::new().run(&format!("gen {recipe}")).success();
        Sandbox::with_flow(&flow).run("fmt --check test.flow").success();
        let plan = plan(&flow, "--deny-warnings --algo written");
        assert_eq!(
            (plan["tasks"].as_array().unwrap().len(), plan["segments"].as_array().map_or(0, Vec::len)),
            (tasks, segments)
        );
    }
}

#[test]
fn gen_refuses_what_cannot_be() {
    for (flags, cause) in [
        ("--constraints 120%", "at most 100%"),
        ("--tasks 19999", "20,000"),
        ("--segments 5", "no segments"),
        ("--shape fork --segments 2", "at least 3"),
    ] {
        Sandbox::new().run(&format!("gen {flags}")).fails(2, cause);
    }
}

#[test]
fn bench_writes_a_table_csv_json_and_charts() {
    let sandbox = Sandbox::new();
    sandbox.run("bench gap --quick -o gap.csv --charts charts").success();
    let json = sandbox.run("bench gap --quick --emit json").json();
    let row = &json["experiments"][0]["rows"][0]["values"];
    assert!(
        row["optimum"].as_f64() <= row["RO-III"].as_f64()
            && row["optimum"].as_f64() < row["Swap"].as_f64()
            && row["proven"] == 1.0
    );
    assert!(sandbox.read("gap.csv").contains(&format!("\ngap,uniform,15,0.2,1,0,0,5,Swap,{}\n", row["Swap"])));
    assert!(sandbox.run("bench gap --quick").success().contains(&format!("{:.4}", row["Swap"].as_f64().unwrap())));
    let chart = sandbox.read("charts/gap.svg");
    assert_eq!(
        roxmltree::Document::parse(&chart).unwrap().descendants().filter(|node| node.has_tag_name("polyline")).count(),
        6
    );
}
