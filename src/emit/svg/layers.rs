//! Places the boxes of a graph in layers, from top to bottom, and routes the edges between them.

use crate::sorting::Arrange;
/// Between two layers: room for an arrow and its label.
const GAP_Y: f64 = 30.0;
const GAP_X: f64 = 22.0;
/// An edge that passes a layer takes a lane of this width. Past this many lanes, edges are drawn straight.
const LANE: f64 = 6.0;
const MOST_LANES: usize = 50_000;
/// Between two columns of a long graph: room for the edge that leads from one to the next.
const GUTTER: f64 = 56.0;
/// A graph is folded into columns when it is taller than this.
const TALLEST: f64 = 1500.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rectangle {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

#[derive(Default)]
pub(super) struct Arrangement {
    pub boxes: Vec<Rectangle>,
    /// For each edge, the points that it passes, from the bottom of one box to the top of another.
    pub routes: Vec<Vec<Point>>,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn centre(self) -> f64 {
        self.x + self.width / 2.0
    }

    pub fn sides(self) -> [f64; 4] {
        [self.x, self.y, self.width, self.height]
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }
}

/// A box, or the lane of an edge through one layer.
#[derive(Default)]
struct Item {
    frame: Rectangle,
    layer: usize,
    above: Vec<usize>,
    below: Vec<usize>,
}

/// `sizes` are widths and heights. Each edge leads to a later box.
pub(super) fn arrange(sizes: &[(f64, f64)], edges: &[(usize, usize)]) -> Arrangement {
    let mut items: Vec<Item> = sizes
        .iter()
        .map(|&(width, height)| Item { frame: Rectangle { width, height, ..Rectangle::default() }, ..Item::default() })
        .collect();
    let mut in_order = edges.to_vec();
    in_order.sort_unstable();
    for &(from, to) in &in_order {
        items[to].layer = items[to].layer.max(items[from].layer + 1);
    }
    let paths: Vec<Vec<usize>> = edges.iter().map(|&(from, to)| add_lanes(&mut items, from, to, sizes.len())).collect();
    let mut layers = vec![Vec::new(); items.iter().map(|item| item.layer + 1).max().unwrap_or(0)];
    items.iter().enumerate().for_each(|(index, item)| layers[item.layer].push(index));

    for sweep in 0..9 {
        let downward = sweep % 2 == 0;
        for step in 0..layers.len() {
            let layer = if downward { step } else { layers.len() - 1 - step };
            spread(&mut items, &mut layers[layer], downward);
        }
    }
    let rows = stack(&mut items, &layers);
    let routes = paths.iter().map(|path| route(&items, &rows, path)).collect();
    let width = items.iter().map(|item| item.frame.x + item.frame.width).fold(0.0, f64::max);
    let folded = rows.iter().any(|row| row.x > 0.0);
    let height = rows.iter().map(|row| row.bottom()).fold(0.0, f64::max) + if folded { GAP_Y } else { 0.0 };
    Arrangement { boxes: items[..sizes.len()].iter().map(|item| item.frame).collect(), routes, width, height }
}

fn add_lanes(items: &mut Vec<Item>, from: usize, to: usize, boxes: usize) -> Vec<usize> {
    let mut path = vec![from];
    for layer in (items[from].layer + 1..items[to].layer).take(MOST_LANES - (items.len() - boxes)) {
        path.push(items.len());
        items.push(Item { frame: Rectangle { width: LANE, ..Rectangle::default() }, layer, ..Item::default() });
    }
    path.push(to);
    for pair in path.windows(2) {
        items[pair[0]].below.push(pair[1]);
        items[pair[1]].above.push(pair[0]);
    }
    path
}

/// Puts each item of a layer as near to the middle of its neighbours as the others allow.
fn spread(items: &mut [Item], layer: &mut [usize], by_those_above: bool) {
    let wanted = |index: usize| {
        let neighbours = if by_those_above { &items[index].above } else { &items[index].below };
        let sum: f64 = neighbours.iter().map(|&other| items[other].frame.centre()).sum();
        if neighbours.is_empty() { items[index].frame.centre() } else { sum / neighbours.len() as f64 }
    };
    let mut wishes: Vec<(f64, usize)> = layer.iter().map(|&index| (wanted(index), index)).collect();
    wishes.arrange_by(|a, b| a.0.total_cmp(&b.0));
    // Items that would overlap form a pack, which stands at the mean of its members' wishes.
    let mut packs: Vec<(f64, usize)> = Vec::new();
    let mut offsets = Vec::with_capacity(layer.len());
    let mut offset = 0.0;
    for &(wish, index) in &wishes {
        let mut pack = (wish - items[index].frame.width / 2.0 - offset, 1);
        while let Some((sum, count)) = packs.pop_if(|(sum, count)| *sum / *count as f64 > pack.0 / pack.1 as f64) {
            pack = (pack.0 + sum, pack.1 + count);
        }
        packs.push(pack);
        offsets.push(offset);
        offset += items[index].frame.width + GAP_X;
    }
    let shifts = packs.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    for (place, ((_, index), shift)) in wishes.into_iter().zip(shifts).enumerate() {
        layer[place] = index;
        items[index].frame.x = shift + offsets[place];
    }
}

/// Gives each layer its height, and folds a tall graph into columns where a single edge joins two layers. Returns the
/// frame of each layer, which is as wide as its column.
fn stack(items: &mut [Item], layers: &[Vec<usize>]) -> Vec<Rectangle> {
    let gap_after = |layer: &Vec<usize>| {
        let edges = layer.iter().flat_map(|&index| items[index].below.iter().map(move |&next| (index, next)));
        let slant = edges.map(|(a, b)| (items[a].frame.centre() - items[b].frame.centre()).abs()).fold(0.0, f64::max);
        GAP_Y + (slant / 5.0).min(70.0)
    };
    let gaps: Vec<f64> = layers.iter().map(gap_after).collect();
    let heights: Vec<f64> =
        layers.iter().map(|layer| layer.iter().map(|&index| items[index].frame.height).fold(0.0, f64::max)).collect();
    let total: f64 = heights.iter().chain(&gaps).sum();
    let limit = total / (total / TALLEST.max((total * 280.0).sqrt())).ceil();

    let mut columns = vec![0];
    let mut height = 0.0;
    for (number, layer) in layers.iter().enumerate() {
        height += heights[number] + gaps[number];
        if height >= limit && matches!(layer[..], [only] if items[only].below.len() == 1) {
            columns.push(number + 1);
            height = 0.0;
        }
    }
    columns.push(layers.len());

    let mut rows = Vec::with_capacity(layers.len());
    let mut x = 0.0;
    for column in columns.windows(2).map(|ends| ends[0]..ends[1]) {
        let frames = layers[column.clone()].iter().flatten().map(|&index| items[index].frame);
        let (left, right) = frames.fold((f64::INFINITY, f64::NEG_INFINITY), |(left, right), frame| {
            (left.min(frame.x), right.max(frame.x + frame.width))
        });
        let mut y = if columns.len() > 2 { GAP_Y } else { 0.0 };
        for number in column {
            for &index in &layers[number] {
                items[index].frame.x += x - left;
                items[index].frame.y = y;
            }
            rows.push(Rectangle { x, y, width: right - left, height: heights[number] });
            y += heights[number] + gaps[number];
        }
        x += right - left + GUTTER;
    }
    rows
}

fn route(items: &[Item], rows: &[Rectangle], path: &[usize]) -> Vec<Point> {
    // The edges at one side of a box are spread along it, in the order of their other ends.
    let port = |index: usize, others: &[usize], other: usize| {
        let (frame, key) = (items[index].frame, |item: usize| (items[item].frame.centre(), item));
        let rank = if others.len() > 64 {
            others.len() / 2
        } else {
            others.iter().filter(|&&item| key(item) < key(other)).count()
        };
        frame.centre()
            + (rank as f64 - (others.len() - 1) as f64 / 2.0) * (frame.width / (others.len() + 1) as f64).min(22.0)
    };
    let mut points = Vec::new();
    for pair in path.windows(2) {
        let (from, to) = (&items[pair[0]], &items[pair[1]]);
        let (start, end) = (port(pair[0], &from.below, pair[1]), port(pair[1], &to.above, pair[0]));
        let (row, next_row) = (rows[from.layer], rows[to.layer]);
        points.extend(
            (points.is_empty() && from.frame.bottom() < row.bottom())
                .then_some(Point { x: start, y: from.frame.bottom() }),
        );
        points.push(Point { x: start, y: row.bottom() });
        if next_row.x > row.x {
            let (gutter, low, high) = (next_row.x - GUTTER / 2.0, row.bottom() + 0.8 * GAP_Y, next_row.y - 0.8 * GAP_Y);
            points.extend([(start, low), (gutter, low), (gutter, high), (end, high)].map(|(x, y)| Point { x, y }));
        }
        points.push(Point { x: end, y: next_row.y });
    }
    points
}

#[cfg(test)]
mod tests {
    use super::arrange;
    use crate::generate::random_precedence;
    use crate::optimize::testing::for_seeds;

    #[test]
    fn boxes_stay_inside_and_never_overlap() {
        for_seeds(60, |random| {
            let len = 1 + random.below(60);
            let sizes: Vec<(f64, f64)> =
                (0..len).map(|_| (random.between(60.0, 300.0), random.between(40.0, 70.0))).collect();
            let edges: Vec<_> = random_precedence(len, random.pick(&[0.3, 0.9, 1.0]), random).links().collect();
            let arrangement = arrange(&sizes, &edges);
            for (index, a) in arrangement.boxes.iter().enumerate() {
                assert!(
                    a.x > -1e-6 && a.y >= 0.0 && a.x + a.width <= arrangement.width && a.bottom() <= arrangement.height
                );
                for b in &arrangement.boxes[..index] {
                    assert!(a.x >= b.x + b.width || b.x >= a.x + a.width || a.y >= b.bottom() || b.y >= a.bottom());
                }
            }
        });
    }
}
