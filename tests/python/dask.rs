//! The emitted program on Dask gives what it gives in one process.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::common::{Sandbox, repository};
use crate::pipeline::{built, costed, pipeline, python, records};

/// Two workers that know nothing of any test's folder.
pub struct Cluster {
    process: Child,
    pub address: String,
}

impl Cluster {
    pub fn start() -> Self {
        let mut command = Command::new("python3");
        command
            .arg("-B")
            .arg(repository().join("tests/python/cluster.py"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut cluster = Self { process: command.spawn().unwrap(), address: String::new() };
        BufReader::new(cluster.process.stdout.take().unwrap()).read_line(&mut cluster.address).unwrap();
        assert!(cluster.address.starts_with("tcp://127.0.0.1:"), "no cluster: {}", cluster.address);
        cluster
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.process.wait();
    }
}

/// Enough records for several bags.
fn large(flow: &str, steps: &str) -> Sandbox {
    built(pipeline(flow, steps)).file("in.jsonl", (0..5000).map(|n| format!("{{\"n\": {n}}}\n")).collect::<String>())
}

#[test]
#[ignore = "needs Python with Dask"]
fn barriers_see_the_whole_stream_in_order() {
    let steps = "
import itertools
seen, numbers = set(), itertools.count()
def parts(r):
    if r['n'] == 4: print('noise')
    for r['part'] in 'ab': yield r
def is_new(r): key = r['n'] % 1700, r['part']; return key not in seen and not seen.add(key)
def batch(rs): return [{**r, 'twice': 2 * r['n']} for r in rs]
def backwards(rs): return reversed(list(rs))
def number(r): r['place'] = next(numbers); return r
def odd(r): return r['n'] % 2 == 1";
    let flow = costed("parts is_new *batch *backwards number odd")
        .replace(":is_new\"", ":is_new\", barrier: true")
        .replace(":number\"", ":number\", rowwise: false")
        .replace(":batch\"", ":batch\", rowwise: true");
    let sandbox = large(&flow, steps);
    let alone = python(&sandbox, "run.py in.jsonl").success();
    assert_eq!(alone.lines().count(), 1700);
    assert!(alone == python(&sandbox, "run.py in.jsonl --scheduler local --workers 2").success());
}

#[test]
#[ignore = "needs Python with Dask"]
fn a_cluster_gets_the_users_modules_anew_for_each_run() {
    let cluster = Cluster::start();
    let steps = "
import os, time
from words import WORD
def mark(r): time.sleep(0.0002); return {**r, 'word': WORD, 'pid': os.getpid(), 'file': __file__}";
    let package = "from pathlib import Path\nWORD = Path(__file__).with_name('word.txt').read_text()";
    for word in ["first", "second"] {
        let sandbox = large(&costed("mark"), steps);
        std::fs::create_dir(sandbox.path("words")).unwrap();
        let sandbox = sandbox.file("words/__init__.py", package).file("words/word.txt", word);
        let out = records(&python(&sandbox, &format!("run.py in.jsonl --scheduler {}", cluster.address)).success());
        assert!(out.iter().map(|record| record["n"].as_u64().unwrap()).eq(0..5000));
        assert!(out.iter().all(|record| record["word"] == word));
        assert!(!out[0]["file"].as_str().unwrap().starts_with(sandbox.path("").to_str().unwrap()));
        assert_eq!(out.iter().map(|record| record["pid"].as_u64()).collect::<BTreeSet<_>>().len(), 2);
    }
}

#[test]
#[ignore = "needs Python with Dask"]
fn failures_are_those_of_a_run_in_one_process() {
    let cluster = Cluster::start();
    let run = |sandbox: &Sandbox| python(sandbox, &format!("run.py in.jsonl -o out --scheduler {}", cluster.address));
    let steps = "
import itertools
def invert(r): return {'x': 1 / (r['n'] % 4000 - 300)}
def first(rs): return itertools.islice(rs, 300)";
    let failing = large(&costed("invert"), steps);
    run(&failing).fails(1, "task `invert` failed on line 301 of in.jsonl: ZeroDivisionError");
    run(&failing.file("in.jsonl", "{\"n\": 1}\nnope")).fails(1, "line 2 of in.jsonl is not JSON");
    let unloadable = large(&costed("invert"), "import nope");
    run(&unloadable).fails(1, "error: task `invert` cannot load `steps:invert`");
    assert!(!unloadable.path("out").exists());

    // The workers run ahead of a limit, into a record that one process would never reach.
    let limited = large(&costed("invert *first"), steps);
    run(&limited).success();
    assert_eq!(limited.read("out").lines().count(), 300);
}
