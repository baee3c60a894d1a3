//! The last line of defence: checks a finished plan against the flow, trusting nothing that the optimizer did.

use crate::model::{Flow, Graph, Kind, Precedence};

pub(super) fn verify(flow: &Flow, plan: &Graph, written: &Graph) -> Result<(), String> {
    if plan.edges.iter().any(|edge| edge.from >= edge.to) {
        return Err("a task is listed before its input".to_owned());
    }
    let paths = Precedence::new(plan.tasks.len(), plan.edges.iter().map(|edge| (edge.from, edge.to)));
    let mut copies = vec![Vec::new(); flow.tasks.len()];
    for (index, task) in plan.tasks.iter().enumerate() {
        task.origins.iter().for_each(|&origin| copies[origin].push(index));
    }
    for (task, copies) in flow.tasks.iter().zip(&copies) {
        let stays_whole = matches!(copies[..], [only] if plan.tasks[only].origins.len() == 1);
        if copies.is_empty() || !(stays_whole || task.work.rowwise) {
            return Err(format!("`{}` does not run exactly once", task.name));
        }
        if copies.iter().any(|&a| copies.iter().any(|&b| paths.must_precede(a, b))) {
            return Err(format!("`{}` runs twice on one path", task.name));
        }
    }
    for (earlier, later) in flow.precedence.links() {
        let in_order = |&a: &usize| {
            copies[later].iter().any(|&b| paths.must_precede(a, b))
                && !copies[later].iter().any(|&b| paths.must_precede(b, a))
        };
        if !copies[earlier].iter().all(in_order) {
            return Err(format!("`{}` does not come before `{}`", flow.tasks[earlier].name, flow.tasks[later].name));
        }
    }
    check_ends(flow, plan, &paths)?;
    for sink in written.tasks.iter().filter(|task| task.kind == Kind::Sink) {
        let arriving = plan.tasks[copies[sink.origins[0]][0]].input;
        if (arriving - sink.input).abs() > 1e-9 * sink.input + f64::MIN_POSITIVE {
            return Err(format!("`{}` receives {arriving} records and not {}", sink.name, sink.input));
        }
    }
    Ok(())
}

/// Only a source lacks an input, and only a sink an output. Without them, only the first and the last task do.
fn check_ends(flow: &Flow, plan: &Graph, paths: &Precedence) -> Result<(), String> {
    for (index, task) in plan.tasks.iter().enumerate() {
        let starts = task.kind == Kind::Source || (index == 0 && !flow.has_segments());
        let ends = task.kind == Kind::Sink || (index + 1 == plan.tasks.len() && !flow.has_segments());
        if starts != paths.predecessors(index).is_empty() || ends != paths.successors(index).is_empty() {
            return Err(format!("`{}` is not on the way from a source to a sink", task.name));
        }
    }
    Ok(())
}
