//! Flows at the limit of 20,000 tasks. Nothing may recurse that deep, so they run on a small stack.

use flowc::{Algorithm, Flow, FlowBuilder, Format, Options, TaskSpec};

const TASKS: usize = 20_000;

fn tasks(spec: impl Fn(usize, TaskSpec) -> TaskSpec) -> FlowBuilder {
    (0..TASKS).fold(Flow::builder("large"), |builder, task| {
        builder.task(spec(task, TaskSpec::new(&task.to_string(), (1 + task % 7) as f64)))
    })
}

fn linked(builder: FlowBuilder, links: impl Iterator<Item = (usize, usize)>) -> FlowBuilder {
    links.fold(builder, |builder, (earlier, later)| builder.before(&earlier.to_string(), &later.to_string()))
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_chain_of_writers_is_proven_and_drawn() {
    on_a_small_stack(|| {
        let flow = tasks(|_, task| task.sel(0.9999).writes(["x"])).build().unwrap();
        let plan = flow.plan(&Options::default()).unwrap();
        assert!(plan.is_optimal() && plan.cost() == plan.written_cost());
        assert_eq!(plan.emit(Format::Svg).unwrap().matches(r#"class="task""#).count(), TASKS);
    });
}

#[test]
fn a_wide_fan_is_proven() {
    on_a_small_stack(|| {
        let links = (1..TASKS - 1).flat_map(|task| [(0, task), (task, TASKS - 1)]);
        let flow = linked(tasks(|task, spec| spec.sel([0.9999, 1.0, 1.0001][task % 3])), links).build().unwrap();
        let (plan, mut options) = (flow.plan(&Options::default()).unwrap(), Options::default());
        options.algorithm = Algorithm::Greedy1;
        assert!(plan.is_optimal() && (plan.cost() / flow.plan(&options).unwrap().cost() - 1.0).abs() < 1e-9);
    });
}

#[test]
fn a_cycle_through_every_task_is_reported() {
    on_a_small_stack(|| {
        let errors =
            linked(tasks(|_, task| task), (0..TASKS).map(|task| (task, (task + 1) % TASKS))).build().unwrap_err();
        assert!(errors.to_string().contains("`9` → 19989 more → `19999` → `0`"), "{errors}");
    });
}

#[test]
fn records_that_vanish_in_a_float_and_come_back_are_counted() {
    let flow = tasks(|task, spec| spec.sel(if task % 2 == 0 { 0.5 } else { 2.0 }).cost(1.0)).build().unwrap();
    let plan = flow.plan(&Options::default()).unwrap();
    assert!(plan.is_optimal() && (plan.cost() - 3.0).abs() < 1e-9, "{}", plan.cost());
}
