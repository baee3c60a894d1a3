//! Where the tasks, segments and arrows of one graph go. Each segment is arranged by itself, and then the segments.

use super::canvas::text_width;
use super::layers::{Arrangement, Point, Rectangle, arrange};
use crate::model::Graph;

const PADDING: f64 = 14.0;
const HEADING: f64 = 18.0;
/// The last task's label stands inside the frame.
const LABEL_ROOM: f64 = 9.0;
pub(super) const HEADING_SIZE: f64 = 12.0;

pub(super) struct Scene {
    /// A box for each task, and a route for each edge.
    pub tasks: Arrangement,
    pub segments: Vec<Rectangle>,
}

impl Scene {
    pub fn new(graph: &Graph, sizes: &[(f64, f64)]) -> Self {
        let edges: Vec<(usize, usize)> = graph.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        if graph.segments.is_empty() {
            return Self { tasks: arrange(sizes, &edges), segments: Vec::new() };
        }
        let home = |task: usize| graph.segment_of(task).unwrap_or_default();
        let mut within = vec![Vec::new(); graph.segments.len()];
        let mut between = Vec::new();
        for (index, &(from, to)) in edges.iter().enumerate() {
            if home(from) == home(to) { within[home(from)].push(index) } else { between.push(index) }
        }
        let inner = |(segment, own): (&crate::model::PlanSegment, &Vec<usize>)| {
            let local: Vec<_> = own
                .iter()
                .map(|&index| (edges[index].0 - segment.tasks.start, edges[index].1 - segment.tasks.start))
                .collect();
            arrange(&sizes[segment.tasks.clone()], &local)
        };
        let inner: Vec<Arrangement> = graph.segments.iter().zip(&within).map(inner).collect();
        // The name stands left of the middle, where the arrows come in.
        let frame = |(segment, inner): (&crate::model::PlanSegment, &Arrangement)| {
            (
                inner.width.max(2.0 * text_width(&segment.name, HEADING_SIZE) + 40.0) + 2.0 * PADDING,
                inner.height + 2.0 * PADDING + HEADING + LABEL_ROOM,
            )
        };
        let frames: Vec<(f64, f64)> = graph.segments.iter().zip(&inner).map(frame).collect();
        let outer = arrange(
            &frames,
            &between.iter().map(|&index| (home(edges[index].0), home(edges[index].1))).collect::<Vec<_>>(),
        );

        let mut tasks = Arrangement { boxes: Vec::new(), routes: vec![Vec::new(); edges.len()], ..outer };
        for ((inner, frame), own) in inner.into_iter().zip(&outer.boxes).zip(&within) {
            let (dx, dy) = (frame.centre() - inner.width / 2.0, frame.y + PADDING + HEADING);
            tasks.boxes.extend(inner.boxes.into_iter().map(|task| Rectangle {
                x: task.x + dx,
                y: task.y + dy,
                ..task
            }));
            for (&index, route) in own.iter().zip(inner.routes) {
                tasks.routes[index] =
                    route.into_iter().map(|point| Point { x: point.x + dx, y: point.y + dy }).collect();
            }
        }
        for (&index, route) in between.iter().zip(outer.routes) {
            let (from, to) = edges[index];
            tasks.routes[index] =
                extended(route, (tasks.boxes[from], outer.boxes[home(from)]), (tasks.boxes[to], outer.boxes[home(to)]));
        }
        Self { tasks, segments: outer.boxes }
    }
}

/// Leads a route between two segments on to the tasks at its ends. Each end is a task and its segment.
fn extended(mut route: Vec<Point>, from: (Rectangle, Rectangle), to: (Rectangle, Rectangle)) -> Vec<Point> {
    let onto = |(task, segment): (Rectangle, Rectangle), x: f64| {
        task.centre() + (x - segment.centre()) * (task.width / segment.width).min(1.0)
    };
    let (first, last) = (route[0], route[route.len() - 1]);
    let (start, end) = (onto(from, first.x), onto(to, last.x));
    let straight = route.iter().take(route.len() - 1).take_while(|point| point.x == first.x).count();
    route[..straight].iter_mut().for_each(|point| point.x = start);
    route.pop();
    route.insert(0, Point { x: start, y: from.0.bottom() });
    route.extend([Point { x: end, y: last.y }, Point { x: end, y: to.0.y }]);
    route
}
