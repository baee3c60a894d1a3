//! The top of a picture: what the plan saves, and the few moves that save most.

use super::changes::changes;
use super::markup::Prose;
use super::saving::Saving;
use crate::model::{Algorithm, Plan};
use crate::number::{BRIEF, Ruler, count, percent, significant};
use crate::sorting::Arrange;

/// The colour of each key move, on a light and on a dark page. A reader cannot follow more of them.
pub(crate) const KEY_COLOURS: [(&str, &str); 4] =
    [("#0969da", "#58a6ff"), ("#bf3989", "#f778ba"), ("#1a7f37", "#56d364"), ("#8250df", "#bc8cff")];
/// Among many moves, a key move saves at least this share of the best one's saving for each line that it colours.
const LEAST_SHARE: f64 = 0.01;

/// One step from the written flow towards the plan.
pub(crate) struct Move {
    pub sentence: String,
    /// As places in the plan.
    pub tasks: Vec<usize>,
    pub saving: f64,
    /// It takes tasks into other segments, which may save nothing until they are reordered there.
    pub crosses: bool,
}

pub(crate) struct Headline<'a> {
    pub title: &'a str,
    pub verdict: String,
    pub remarks: String,
    /// As written and as planned: a label, the cost, and its share of the larger one.
    pub totals: [(&'static str, String, f64); 2],
    /// The key moves, and then perhaps one line for all the others.
    pub moves: Vec<MoveLine>,
    /// For each task of the plan.
    pub marks: Vec<Mark>,
    pub prose: Prose,
    pub ruler: Ruler,
}

pub(crate) struct MoveLine {
    pub mark: Mark,
    pub saving: String,
    pub sentence: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Stayed,
    Moved,
    /// An index into [`KEY_COLOURS`].
    Key(usize),
}

impl Mark {
    /// Its class in SVG and HTML.
    pub fn class(self) -> String {
        match self {
            Self::Stayed => "stayed".to_owned(),
            Self::Moved => "moved".to_owned(),
            Self::Key(key) => format!("key{key}"),
        }
    }
}

/// The style rules that give each class of [`Mark`] its `color`.
pub(crate) fn mark_styles() -> String {
    let rules = |dark: bool| {
        let rule = |(key, colours): (usize, &(&str, &str))| {
            format!(".key{key}{{color:{}}}", if dark { colours.1 } else { colours.0 })
        };
        KEY_COLOURS.iter().enumerate().map(rule).collect::<String>()
    };
    format!(
        ".stayed{{color:#afb8c1}}.moved{{color:#57606a}}{}\
         @media(prefers-color-scheme:dark){{.stayed{{color:#57606a}}.moved{{color:#afb8c1}}{}}}",
        rules(false),
        rules(true)
    )
}

impl Plan {
    /// For the costs in its picture, and in the tables under that.
    pub(crate) fn ruler(&self) -> Ruler {
        Ruler::spanning(self.unit, [self.cost(), self.written_cost()])
    }
}

impl<'a> Headline<'a> {
    /// Without `moves`, it gives only the saving.
    pub fn new(plan: &'a Plan, moves: &[Move]) -> Self {
        let mut marks: Vec<Mark> =
            changes(plan).iter().map(|change| if change.is_move() { Mark::Moved } else { Mark::Stayed }).collect();
        let moved = marks.iter().filter(|&&mark| mark == Mark::Moved).count();
        let moves = move_lines(plan, moves, &mut marks);
        let larger = plan.cost().max(plan.written_cost()).max(f64::MIN_POSITIVE);
        let ruler = plan.ruler();
        let total = |label, cost: f64| (label, ruler.show(cost, BRIEF), cost / larger);
        let tasks = plan.written.tasks.iter().map(|task| task.name.as_str());
        Self {
            title: &plan.flow,
            verdict: verdict(plan),
            remarks: remarks(plan, moved, ruler),
            totals: [total("As written", plan.written_cost()), total("Planned", plan.cost())],
            moves,
            marks,
            ruler,
            prose: Prose::about(tasks.chain(plan.planned.segments.iter().map(|segment| segment.name.as_str()))),
        }
    }
}

/// Gives the tasks of each key move its colour. A move of tasks that all have a colour already keeps that.
fn move_lines(plan: &Plan, moves: &[Move], marks: &mut [Mark]) -> Vec<MoveLine> {
    let keys = key_moves(moves);
    let (mut lines, mut colours) = (Vec::new(), 0);
    for step in keys.iter().map(|&index| &moves[index]) {
        let mark =
            step.tasks.iter().map(|&task| marks[task]).min().filter(|&mark| mark > Mark::Moved).unwrap_or_else(|| {
                colours += 1;
                Mark::Key(colours - 1)
            });
        for &task in &step.tasks {
            marks[task] = if marks[task] > Mark::Moved { marks[task] } else { mark };
        }
        let sentence = [if lines.is_empty() { "" } else { "then " }, &step.sentence].concat();
        lines.push(MoveLine { mark, saving: worth(step.saving, plan), sentence });
    }
    if keys.len() < moves.len() {
        let rest = (0..moves.len()).filter(|index| !keys.contains(index)).map(|index| moves[index].saving).sum();
        let sentence = format!("with {}", count(moves.len() - keys.len(), "other move"));
        lines.push(MoveLine { mark: Mark::Moved, saving: worth(rest, plan), sentence });
    }
    lines
}

/// In their turn.
fn key_moves(moves: &[Move]) -> Vec<usize> {
    let mut keys: Vec<usize> = (0..moves.len()).collect();
    if keys.len() > KEY_COLOURS.len() {
        let best = moves.iter().map(|step| step.saving).fold(0.0, f64::max);
        let weight = |index: usize| if moves[index].crosses { f64::INFINITY } else { moves[index].saving };
        keys.retain(|&index| weight(index) >= (LEAST_SHARE * moves[index].tasks.len() as f64).min(0.5) * best);
        keys.arrange_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        keys.truncate(KEY_COLOURS.len());
        keys.sort_unstable();
    }
    keys
}

fn worth(saving: f64, plan: &Plan) -> String {
    match saving / plan.written_cost() {
        share if share > 1e-12 => format!("saves {}", percent(share)),
        share if share < -1e-12 => format!("adds {}", percent(-share)),
        _ => "saves 0%".to_owned(),
    }
}

fn verdict(plan: &Plan) -> String {
    match Saving::of(plan) {
        Saving::None if plan.optimal => "Already the cheapest order".to_owned(),
        Saving::None => "No cheaper order found".to_owned(),
        Saving::Less(share, _) => format!("The plan saves {}", percent(share)),
        Saving::More(share) => format!("The plan costs {} more", percent(share)),
    }
}

fn remarks(plan: &Plan, moved: usize, ruler: Ruler) -> String {
    let mut remarks = Vec::from_iter(Saving::of(plan).multiple());
    let tasks = count(plan.written.tasks.len(), "task");
    // With copies, merged tasks or branches, there is no one way to count the moved.
    let is_counted = moved > 0 && plan.planned.is_chain();
    remarks.push(if is_counted { format!("{} of {tasks} moved", significant(moved as f64, 12)) } else { tasks });
    remarks.extend((plan.algorithm != Algorithm::Auto).then(|| format!("by {}", plan.algorithm)));
    remarks.push(match plan.optimal {
        true => "proven optimal".to_owned(),
        false => format!("not proven optimal: no plan is below {}", ruler.show(plan.lower_bound, BRIEF)),
    });
    remarks.join(" · ")
}
