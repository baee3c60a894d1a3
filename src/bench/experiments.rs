//! What each experiment measures.

use super::Statistic::{Bound, Cost, MeanSaving, Milliseconds, MostSaving, Proven};
use super::{Column, Contender, Design, Setting, Statistic};
use crate::generate::{Family, Recipe, Topology};
use crate::model::Algorithm::{
    self, Auto, Backtracking, Dp, Greedy1, Greedy2, PGreedy1, PGreedy2, Partition, Ro1, Ro2, Ro3, Swap, TopSort,
};
use crate::model::Options;
use crate::model::Shape::{self, Linear, Parallel};
use crate::optimize::DEFAULT_STEPS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Experiment {
    /// The gap of the heuristics to the optimum, at 15 tasks
    Gap,
    /// The paper's table 3: uniform and beta flows of 20 to 100 tasks
    Table3,
    /// 10 to 100 tasks at 20% to 80% constraints
    Sweep,
    /// The paper's table 4: parallel plans, with a merge cost of 0 and of 10
    Table4,
    /// PGreedyI against PGreedyII and Swap
    Pgreedy,
    /// The time of the exact algorithms
    Exact,
    /// Butterflies of 10 segments
    Butterfly,
}

impl Experiment {
    /// `runs` is the number of flows in each row. A quick run also has fewer rows.
    pub fn design(self, runs: usize, quick: bool) -> Design {
        let mut design = Design {
            experiment: self,
            title: "",
            keys: &[],
            settings: Vec::new(),
            contenders: Vec::new(),
            columns: Vec::new(),
            runs,
        };
        let sizes: Vec<usize> = (10..=100).step_by(if quick { 45 } else { 10 }).collect();
        match self {
            Self::Gap => design.gap(),
            Self::Table3 => design.table3(),
            Self::Sweep => design.sweep(&sizes),
            Self::Table4 => design.table4(quick),
            Self::Pgreedy => design.pgreedy(&sizes),
            Self::Exact => design.exact(quick),
            Self::Butterfly => design.butterfly(),
        }
        design
    }
}

fn uniform(tasks: usize, percent: usize) -> Recipe {
    Recipe::chain(tasks, percent as f64 / 100.0, Family::Uniform, 0)
}

fn pairs<A: Copy, B: Copy>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect()
}

impl Design {
    fn row(&mut self, keys: &[&dyn ToString], recipe: Recipe, merge_cost: f64) {
        self.settings.push(Setting { keys: keys.iter().map(|key| key.to_string()).collect(), recipe, merge_cost });
    }

    fn column(&mut self, name: &'static str, statistic: Statistic) {
        self.columns.push(Column { name, statistic });
    }

    fn contender(&mut self, algorithm: Algorithm, shape: Shape, steps: u64) -> usize {
        self.contenders.push(Contender { options: Options { algorithm, shape, ..Options::default() }, steps });
        self.contenders.len() - 1
    }

    /// Adds a column with the mean cost of each algorithm, and returns their numbers.
    fn costs<const N: usize>(&mut self, shape: Shape, algorithms: [(&'static str, Algorithm); N]) -> [usize; N] {
        algorithms.map(|(name, algorithm)| {
            let contender = self.contender(algorithm, shape, DEFAULT_STEPS);
            self.column(name, Cost(contender));
            contender
        })
    }

    fn optimum(&mut self) -> usize {
        let [auto] = self.costs(Linear, [("optimum", Auto)]);
        self.column("proven", Proven(auto));
        auto
    }

    /// Thousands of parallel plans are made, so each gets a twentieth of the usual steps.
    fn own_parallel(&mut self) -> usize {
        let auto = self.contender(Auto, Parallel, DEFAULT_STEPS / 20);
        self.column("parallel auto", Cost(auto));
        auto
    }

    fn gap(&mut self) {
        (self.title, self.keys) = ("Heuristics against the optimum, 15 tasks", &["constraints %"]);
        [20, 35, 50, 65, 80, 95].into_iter().for_each(|percent| self.row(&[&percent], uniform(15, percent), 0.0));
        let [swap, .., ro3] = self.costs(
            Linear,
            [("Swap", Swap), ("GreedyI", Greedy1), ("GreedyII", Greedy2), ("Partition", Partition), ("RO-III", Ro3)],
        );
        let optimum = self.optimum();
        self.column("max gap Swap", MostSaving(swap, optimum));
        self.column("max gap RO-III", MostSaving(ro3, optimum));
    }

    fn rank_orderings(&mut self) -> [usize; 4] {
        let contenders = self.costs(Linear, [("RO-I", Ro1), ("RO-II", Ro2), ("RO-III", Ro3), ("Swap", Swap)]);
        self.optimum();
        contenders
    }

    fn table3(&mut self) {
        (self.title, self.keys) = ("Rank ordering against Swap, 40% constraints", &["family", "tasks"]);
        for (family, tasks) in pairs(&[Family::Uniform, Family::Beta], &[20, 50, 80, 100]) {
            self.row(&[&family.name(), &tasks], Recipe { family, ..uniform(tasks, 40) }, 0.0);
        }
        let [.., ro3, swap] = self.rank_orderings();
        self.column("avg diff", MeanSaving(swap, ro3));
        self.column("max diff", MostSaving(swap, ro3));
    }

    fn by_constraints_and_size(&mut self, percents: &[usize], sizes: &[usize]) {
        self.keys = &["constraints %", "tasks"];
        pairs(percents, sizes)
            .into_iter()
            .for_each(|(percent, tasks)| self.row(&[&percent, &tasks], uniform(tasks, percent), 0.0));
    }

    fn sweep(&mut self, sizes: &[usize]) {
        self.title = "Rank ordering by size and constraints";
        self.by_constraints_and_size(&[20, 40, 60, 80], sizes);
        self.rank_orderings();
    }

    fn table4(&mut self, quick: bool) {
        (self.title, self.keys) = ("Parallel plans", &["tasks", "merge cost", "constraints %"]);
        for ((tasks, merge_cost), percent) in
            pairs(&pairs(if quick { &[50] } else { &[50, 100] }, &[0.0, 10.0]), &[20, 40, 60, 80])
        {
            self.row(&[&tasks, &merge_cost, &percent], uniform(tasks, percent), merge_cost);
        }
        self.costs(
            Parallel,
            [("PSwap", Swap), ("PGreedyII", PGreedy2), ("PRO-I", Ro1), ("PRO-II", Ro2), ("PRO-III", Ro3)],
        );
        self.costs(Linear, [("linear optimum", Auto)]);
        let auto = self.own_parallel();
        self.column("bound", Bound(auto));
        self.column("proven", Proven(auto));
    }

    fn pgreedy(&mut self, sizes: &[usize]) {
        self.title = "PGreedyI against PGreedyII and Swap";
        self.by_constraints_and_size(&[40, 80], sizes);
        self.costs(Parallel, [("PGreedyI", PGreedy1), ("PGreedyII", PGreedy2)]);
        self.costs(Linear, [("Swap", Swap), ("linear optimum", Auto)]);
    }

    fn exact(&mut self, quick: bool) {
        (self.title, self.keys) = ("Median milliseconds of the exact algorithms", &["constraints %", "tasks"]);
        self.runs = self.runs.min(if quick { 3 } else { 11 });
        let groups: [(&[usize], &[usize]); 4] = [
            (&[50], &[15, 16, 17, 18, 19, 20]),
            (&[70, 90], &[15, 20]),
            (&[94], &[15, 20]),
            (&[98], &[10, 15, 20, 30, 40, 50, 60, 70]),
        ];
        for (percent, tasks) in groups.into_iter().flat_map(|(percents, sizes)| pairs(percents, sizes)) {
            if !quick || [15, 20].contains(&tasks) {
                self.row(&[&percent, &tasks], uniform(tasks, percent), 0.0);
            }
        }
        for (name, algorithm) in [("Backtracking", Backtracking), ("TopSort", TopSort), ("DP", Dp), ("auto", Auto)] {
            let contender = self.contender(algorithm, Linear, DEFAULT_STEPS / if quick { 200 } else { 2 });
            self.column(name, Milliseconds(contender));
        }
    }

    fn butterfly(&mut self) {
        (self.title, self.keys) = ("Butterflies of 10 segments, 40% constraints", &["rowwise %", "tasks per segment"]);
        for (percent, tasks) in pairs(&[0, 50], &[10, 20]) {
            let recipe = Recipe {
                topology: Topology::Butterfly,
                segments: 10,
                rowwise: f64::from(percent) / 100.0,
                ..uniform(tasks, 40)
            };
            self.row(&[&percent, &tasks], recipe, 0.0);
        }
        self.costs(Linear, [("Swap", Swap)]);
        self.costs(Parallel, [("PRO-III", Ro3)]);
        let [auto] = self.costs(Linear, [("auto", Auto)]);
        self.column("proven", Proven(auto));
    }
}
