//! How many generated flows the default budget proves, and how long the whole process takes beside `--algo ro3`.

mod common;

use common::{generate, median, plan, time_process};

const SEEDS: usize = 8;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("generated.flow");
    println!("family   tasks   proven  widest gap  median ms  slowest ms  median/ro3  most/ro3");
    let hundred = ["uniform", "beta", "weak", "mixed", "etl"].map(|family| (family, 100));
    for (family, tasks) in hundred.into_iter().chain([("uniform", 200), ("uniform", 300), ("etl", 200), ("etl", 300)]) {
        let (mut gaps, mut times, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
        for (percent, seed) in
            [20, 40, 60, 80].into_iter().flat_map(|percent| (0..SEEDS).map(move |seed| (percent, 100 * percent + seed)))
        {
            std::fs::write(&path, generate(family, tasks, percent, seed)).unwrap();
            let plan = plan(&path, "");
            gaps.push(1.0 - plan["lower_bound"].as_f64().unwrap() / plan["cost"].as_f64().unwrap());
            let seconds = time_process(3, "build", &path);
            times.push(seconds * 1e3);
            ratios.push(seconds / time_process(3, "build --algo ro3", &path));
        }
        let most = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let proven = format!("{} of {}", gaps.iter().filter(|&&gap| gap == 0.0).count(), gaps.len());
        let (gap, slowest, highest) = (most(&gaps), most(&times), most(&ratios));
        println!(
            "{family:8} {tasks:5} {proven:>8} {gap:11.1e} {:10.1} {slowest:11.0} {:11.1} {highest:9.1}",
            median(times),
            median(ratios)
        );
    }
}
