//! The example, as docs/python.md walks through it.

use crate::common::{Sandbox, example};
use crate::dask::Cluster;
use crate::pipeline::{profile, python, records, same_as_written};

#[test]
#[ignore = "needs Python with Dask"]
fn it_goes_from_no_numbers_to_the_same_records_on_two_workers() {
    let copy = |sandbox: Sandbox, name: &str| sandbox.file(name, example(&format!("clean-text/{name}")));
    let sandbox = Sandbox::with_flow(example("clean-text/pipeline.flow"));
    let sandbox = ["steps.py", "make_sample.py"].into_iter().fold(sandbox, copy);
    let generate = |flags: &str| python(&sandbox, &format!("make_sample.py {flags}")).success();
    let (sample, unseen) = (generate("600"), generate("1200 --seed 2"));

    let sandbox = sandbox.file("in.jsonl", sample);
    profile(&sandbox);
    sandbox.run("fmt --check test.flow").success();
    let plan = sandbox.run("build test.flow --emit json").json();
    let fingerprint = plan["tasks"].as_array().unwrap().iter().find(|task| task["id"] == "fingerprint").unwrap();
    assert!(fingerprint["input"].as_f64().unwrap() < 0.3, "{plan}");

    let sandbox = sandbox.file("in.jsonl", unseen);
    let expected = same_as_written(&sandbox);
    assert!(expected.len() > 100);
    let cluster = Cluster::start();
    assert_eq!(
        records(&python(&sandbox, &format!("run.py in.jsonl --scheduler {}", cluster.address)).success()),
        expected
    );
}
