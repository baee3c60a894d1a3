//! How well each command keeps to a time limit, and what a default budget that is used up costs, on flows of many shapes.

mod common;

use common::{flowc, generate, lines, linked, median, most, output, processor_time, time};

const COMMANDS: [&str; 3] = ["build", "build --plan parallel", "explain"];
const LIMITS: [f64; 2] = [0.2, 1.0];

/// None of these is proven within the default budget.
fn shapes() -> Vec<(&'static str, String)> {
    let made = |recipe: &str| output(&mut flowc(&format!("gen {recipe}")));
    let fields = lines(0..5000, |task| {
        let (cost, sel) = (1 + task * 37 % 100, 0.9 + (task * 61 % 200) as f64 / 1000.0);
        let (a, b, written) = (task * 7 % 311, task * 13 % 293, task * 29 % 307);
        format!("task t{task} {{ cost: {cost}, sel: {sel:.3}, reads: [f{a}, f{b}], writes: [f{written}] }}")
    });
    vec![
        ("mixed, 400 tasks", generate("mixed", 400, 40, 1)),
        ("mixed, 2,000 tasks", generate("mixed", 2000, 20, 1)),
        ("weak, 1,000 tasks", generate("weak", 1000, 60, 1)),
        ("5,000 tasks tied by fields", fields),
        ("mixed, 10,000 tasks, near", linked("mixed", 10_000, 3, 50)),
        ("mixed, 20,000 tasks, far", linked("mixed", 19_998, 3, 19_998)),
        ("mixed, 20,000 with 40 each", linked("mixed", 19_998, 40, 19_998)),
        ("21 segments of 400 tasks", made("--shape butterfly --segments 21 --tasks 400 --family mixed --rowwise 50%")),
        ("a star of 12 joins", made("--shape star --joins 12 --tasks 200")),
        ("a star of 20 joins", made("--shape star --joins 20 --tasks 250")),
    ]
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("budget.flow");
    let mut used: [Vec<f64>; COMMANDS.len()] = Default::default();
    println!("For {COMMANDS:?}:");
    println!("- the processor seconds of the default budget, without reading");
    println!(
        "- for limits of {LIMITS:?} s, the whole time as a multiple of the limit, or of the reading if that is longer"
    );
    println!("{:28} reading", "");
    for (name, text) in shapes() {
        std::fs::write(&path, text).unwrap();
        let run = |arguments: &str| time(1, || processor_time(flowc(arguments).arg(&path)));
        let reading = median((0..3).map(|_| processor_time(flowc("check").arg(&path))));
        let wait = median((0..3).map(|_| run("check")));
        print!("{name:28} {reading:7.2}");
        for (command, used) in COMMANDS.iter().zip(&mut used) {
            used.push(median((0..3).map(|_| processor_time(flowc(command).arg(&path)))) - reading);
            print!("  | {:5.1}", used[used.len() - 1]);
            for limit in LIMITS {
                print!(" {:5.2}", run(&format!("{command} --time-limit {limit}")) / limit.max(wait));
            }
        }
        println!();
    }
    for (command, used) in COMMANDS.iter().zip(&used) {
        let least = used.iter().copied().fold(f64::INFINITY, f64::min);
        println!("{command}: {least:.1} to {:.1} s, a factor of {:.1}", most(used), most(used) / least);
    }
}
