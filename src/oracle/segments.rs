//! Moves across joins, unions and forks.

use std::cell::Cell;

use super::flows::{flow_of, plan_of, plan_within, segments};
use super::layouts::Enumeration;
use super::records::Engine;
use crate::generate::{Family, Recipe, Topology};
use crate::model::{Algorithm, Flow, Graph, Join, Options, Plan, Shape};
use crate::optimize::Budget;
use crate::optimize::testing::{assert_at_most, assert_same, for_seeds};
use crate::random::Random;

fn count(counter: &Cell<usize>, happened: bool) {
    counter.set(counter.get() + usize::from(happened));
}

/// Whether some task stands on the other side of a join of this kind than it was written on.
fn crosses(plan: &Plan, join: Join) -> bool {
    let upstream = |graph: &Graph, name: &str| {
        let (place, paths) = (graph.tasks.iter().position(|task| task.name == name).unwrap(), graph.paths());
        paths
            .ancestors(place)
            .ones()
            .flat_map(|earlier| graph.tasks[earlier].origins.clone())
            .collect::<std::collections::BTreeSet<_>>()
    };
    plan.tasks()
        .iter()
        .filter(|task| task.join == Some(join))
        .any(|task| upstream(&plan.planned, &task.name) != upstream(&plan.written, &task.name))
}

#[test]
fn the_plan_gives_every_sink_the_same_records_and_never_costs_more() {
    let (copied, merged) = (Cell::new(0), Cell::new(0));
    let crossed =
        [Join::Inner, Join::Left, Join::Right, Join::Full, Join::Semi, Join::Anti].map(|join| (join, Cell::new(0)));
    for_seeds(1200, |random| {
        let text = segments(random, 3);
        let flow = flow_of(&text);
        let algorithm = random.pick(&[Algorithm::Auto, Algorithm::Auto, Algorithm::Greedy2, Algorithm::Ro3]);
        let plan = plan_of(&flow, &Options { algorithm, ..Options::default() }, &text);
        let [planned, written] = [&plan.planned, &plan.written].map(|graph| {
            let mut sinks = Engine { flow: &flow, rows: 4 }.run(graph)?;
            sinks.values_mut().for_each(|records| records.sort());
            Some(sinks)
        });
        let (Some(planned), Some(written)) = (planned, written) else { return };
        assert_eq!(planned, written, "{text}");
        assert_at_most(plan.cost(), plan.written_cost(), &text);
        count(&copied, plan.tasks().iter().any(|task| task.id != task.name));
        count(&merged, plan.tasks().iter().any(|task| task.origins.len() > 1));
        crossed.iter().for_each(|(join, counter)| count(counter, crosses(&plan, *join)));
    });
    assert!(copied.get() >= 20 && merged.get() >= 5, "{copied:?} {merged:?}");
    assert!(crossed.iter().all(|(_, counter)| counter.get() >= 5), "{crossed:?}");
}

/// Also holds a search that is cut short to its bound. Returns the number of layouts.
fn compare_with_every_layout(flow: &Flow, text: &str, random: &mut Random) -> usize {
    let Some((least, layouts)) = Enumeration::new(flow).least_cost(1500) else { return 0 };
    let plan = plan_within(flow, &Options::default(), Budget::new(None), text);
    assert!(plan.is_optimal(), "{text}");
    assert_at_most(plan.lower_bound(), least * (1.0 + 1e-9), &format_args!("{text}"));
    assert_same(plan.cost(), least, &format_args!("{text}"));
    let hurried = plan_within(flow, &Options::default(), Budget::of_steps(random.below(20_000) as u64), text);
    assert_at_most(hurried.lower_bound(), least * (1.0 + 1e-9), &format_args!("{text}"));
    assert_at_most(least, hurried.cost(), &format_args!("{text}"));
    layouts
}

#[test]
fn the_plan_is_the_cheapest_of_all_layouts() {
    let with_choice = Cell::new(0);
    for_seeds(700, |random| {
        let text = segments(random, 3);
        count(&with_choice, compare_with_every_layout(&flow_of(&text), &text, random) > 5);
    });
    assert!(with_choice.get() > 200, "{with_choice:?}");
}

#[test]
fn so_is_the_plan_of_a_generated_star_or_bushy_tree() {
    let with_choice = Cell::new(0);
    for_seeds(100, |random| {
        let (topology, segments) =
            random.pick(&[(Topology::Star, 5), (Topology::Star, 7), (Topology::Bushy, 7), (Topology::Bushy, 9)]);
        let text =
            Recipe { topology, segments, ..Recipe::chain(7 + random.below(4), 0.0, Family::Uniform, random.bits()) }
                .text();
        count(&with_choice, compare_with_every_layout(&flow_of(&text), &text, random) > 30);
    });
    assert!(with_choice.get() > 40, "{with_choice:?}");
}

#[test]
fn parallel_chains_are_legal_and_cost_no_more_than_linear_ones() {
    for_seeds(150, |random| {
        let text = segments(random, 3);
        let flow = flow_of(&text);
        let options = Options { shape: Shape::Parallel, merge_cost: random.pick(&[0.0, 2.0]), ..Options::default() };
        let parallel = plan_of(&flow, &options, &text);
        // The parallel search spends only a part of its budget on linear layouts.
        let linear = plan_within(&flow, &Options::default(), Budget::of_steps(50_000), &text);
        assert_at_most(parallel.cost(), if linear.is_optimal() { linear.cost() } else { linear.written_cost() }, &text);
    });
}

#[cfg(feature = "cli")]
#[test]
fn a_flow_in_its_planned_order_is_optimal_as_written() {
    for_seeds(500, |random| {
        let mut text = if random.chance(0.3) { super::flows::chain(random) } else { segments(random, 3) };
        text = match random.below(3) {
            0 => text.replace("}\n", "} "),
            1 => text
                .lines()
                .enumerate()
                .map(|(number, line)| format!("# above {number}.\r\n  {line} // beside {number}.\r\n"))
                .collect(),
            _ => text,
        };
        let (analysis, flow) = (crate::compile::analyze(&text, "test"), flow_of(&text));
        let plan = plan_of(&flow, &Options::default(), &text);
        if !plan.is_optimal() {
            return;
        }
        let rewritten = crate::rewrite::in_planned_order(&text, &analysis.tree, &flow, &plan)
            .unwrap_or_else(|error| panic!("{error} for\n{text}"));
        let again = plan_of(&flow_of(&rewritten), &Options::default(), &rewritten);
        for cost in [again.written_cost(), again.cost()] {
            assert_same(cost, plan.cost(), &format_args!("{text}\n{rewritten}"));
        }
        for comment in analysis.tree.comments.iter().map(|comment| &text[comment.range()]) {
            assert_eq!(rewritten.matches(comment).count(), 1, "{comment} in\n{rewritten}");
        }
    });
}
