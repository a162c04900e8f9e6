//! Nails that tell parallel arrows and loops apart, and lead an arrow around a node.

use rustc_hash::FxHashMap;

use super::geometry::{Rect, Xy, along};
use super::plane::Plane;
use super::sketch::{Arrow, Node, Sketch, block};
use super::spots::beside;

/// How far a short loop reaches beyond its node.
pub const LOOP_REACH: f64 = 40.0;

/// Routes all arrows but the loops that have no nails, and enters them in `plane`.
pub fn bend(sketch: &mut Sketch, plane: &mut Plane) {
    let Sketch { nodes, arrows, for_print, .. } = sketch;
    let centre = Xy::mean(nodes.iter().map(Node::centre)).unwrap_or_default();
    // For each pair of nodes, how far the arrows between them bulge to either side.
    let mut lanes: FxHashMap<[usize; 2], [f64; 2]> = FxHashMap::default();
    for arrow in arrows.iter_mut() {
        if arrow.nails.is_empty() && !arrow.is_loop() {
            let [source, target] = arrow.ends;
            let pair = [source.min(target), source.max(target)];
            let line = arrow.line(nodes);
            let is_first = !lanes.contains_key(&pair);
            let taken = lanes.entry(pair).or_default();
            if !is_first || (!arrow.authored && plane.boxes_across(&line) > 0) {
                let normal = (nodes[pair[1]].centre() - nodes[pair[0]].centre()).unit().turned();
                arrow.nails = detour(arrow, [line[0], line[1]], normal, centre, taken, plane);
            }
        }
        plane.add_line(&arrow.stroke(nodes, *for_print));
    }
}

/// The nearest lane beside the straight line that passes fewest boxes, on the side away from `centre` if it can.
fn detour(arrow: &Arrow, [from, to]: [Xy; 2], normal: Xy, centre: Xy, taken: &mut [f64; 2], plane: &Plane) -> Vec<Xy> {
    let captions = block(&arrow.captions);
    let width = (normal.x.abs() * captions.x + normal.y.abs() * captions.y).min(120.0);
    let shoulder = (to - from).unit() * ((to - from).length() / 4.0).min(60.0);
    let lanes = (0..4).flat_map(|step| [0, 1].map(|side| (step, side))).map(|(step, side)| {
        let bulge = taken[side] + 44.0 + f64::from(step) * 26.0;
        let way = normal * [1.0, -1.0][side];
        let nails = [from + shoulder, to - shoulder].map(|nail| (nail + way * bulge).round());
        let blocked = plane.boxes_across(&[from, nails[0], nails[1], to]) as f64;
        let crowded = nails.iter().map(|&nail| plane.lines_through(Rect::point(nail).grown(6.0))).sum::<usize>() as f64;
        let inward = if way.dot(from - centre) < 0.0 { 10.0 } else { 0.0 };
        (blocked * 500.0 + crowded * 40.0 + bulge + inward, side, bulge, nails)
    });
    let Some((_, side, bulge, nails)) = lanes.min_by(|one, other| one.0.total_cmp(&other.0)) else { return Vec::new() };
    taken[side] = bulge + (width - 30.0).max(0.0);
    nails.into()
}

/// Leads an arrow around the outside of a grid, if it would cut across several squares from border to border.
/// `cell` is the size of a square, and `captions` that of the captions which stand along the border.
pub fn bypass(sketch: &mut Sketch, cell: Xy, captions: Xy) {
    /// The room between the captions and the first such arrow, and between one such arrow and the next.
    const LANE: f64 = 50.0;
    let Sketch { nodes, arrows, .. } = sketch;
    let Some(grid) = nodes.iter().map(|node| Rect::point(node.centre())).reduce(Rect::union) else { return };
    let outwards = |at: f64, low: f64, high: f64| (at == low).then_some(-1.0).or((at == high).then_some(1.0));
    // The way out of the grid, if `level` is on its top or bottom and `upright` on one of its sides.
    let corner = |level: Xy, upright: Xy| {
        Some(Xy::new(outwards(upright.x, grid.min.x, grid.max.x)?, outwards(level.y, grid.min.y, grid.max.y)?))
    };
    let mut margin = captions;
    for arrow in arrows.iter_mut().filter(|arrow| arrow.nails.is_empty()) {
        let [source, target] = arrow.ends.map(|end| nodes[end].centre());
        let cells = [(target.x - source.x) / cell.x, (target.y - source.y) / cell.y].map(|span| span.abs().round());
        if cells.contains(&0.0) || cells == [1.0, 1.0] {
            continue;
        }
        let mut ends = [[source, target], [target, source]].into_iter();
        let Some((level, upright, way)) = ends.find_map(|[one, other]| Some((one, other, corner(one, other)?))) else {
            continue;
        };
        margin = margin + Xy::new(LANE, LANE);
        let turn = Xy::new(upright.x + way.x * margin.x, level.y + way.y * margin.y);
        // It leaves and arrives at a slant, so that it is not taken for the next side of the grid.
        let leaving = Xy::new(level.x + way.x * LANE, turn.y);
        let arriving = Xy::new(turn.x, upright.y + way.y * LANE);
        arrow.nails = [leaving, turn, arriving].map(Xy::round).into();
        if level != source {
            arrow.nails.reverse();
        }
    }
}

/// The tail of the arrow that marks the initial node: on its left, or else where fewest lines are near.
pub fn entry(node: &Node, plane: &mut Plane) -> Xy {
    let ways = [(-1.0, 0.0), (0.0, -1.0), (-1.0, -1.0), (0.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 0.0), (1.0, 1.0)];
    let tails = ways
        .map(|(x, y)| node.centre() + Xy::new(x * node.size.x, y * node.size.y) * 0.5 + Xy::new(x, y).unit() * 24.0);
    let tail =
        tails.into_iter().min_by_key(|&tail| plane.lines_through(Rect::point(tail).grown(13.0))).unwrap_or(tails[0]);
    plane.add_line(&[tail, node.centre()]);
    tail
}

/// The height that a loop takes in a fan.
pub fn blade(arrow: &Arrow) -> f64 {
    block(&arrow.captions).y.max(17.0) + 20.0
}

/// Fans out the loops of a node, one below the other on its right.
pub fn fan(node: &Node, loops: &[usize], arrows: &mut [Arrow]) {
    let height: f64 = loops.iter().map(|&index| blade(&arrows[index])).sum();
    let mut top = node.centre() + Xy::new(LOOP_REACH + height / 4.0, -height / 2.0);
    for &index in loops {
        let bottom = top + Xy::new(0.0, blade(&arrows[index]));
        arrows[index].nails = vec![(top + Xy::new(0.0, 10.0)).round(), (bottom - Xy::new(0.0, 10.0)).round()];
        (arrows[index].middle, top) = (Some((top + bottom) * 0.5), bottom);
    }
}

/// Gives a loop two nails, where it and its captions are least in the way.
pub fn curl(arrow: &mut Arrow, node: &Node, favoured: Xy, plane: &mut Plane) {
    let centre = node.centre();
    let captions = block(&arrow.captions);
    let mut best = (f64::INFINITY, [centre; 4]);
    for reach in (0..10).map(|step| LOOP_REACH + captions.y.min(160.0) / 2.0 + f64::from(step * (step + 3)) * 9.0) {
        for way in Xy::compass(24) {
            let effort = reach + 25.0 * (1.0 - way.dot(favoured));
            if effort >= best.0 {
                continue;
            }
            let tip = centre + way * (node.size.x / 2.0 + reach);
            let side = way.turned() * (15.0 + captions.y.min(160.0) / 8.0);
            let line = [centre, (tip - side).round(), (tip + side).round(), centre];
            let room = beside(tip + way * 5.0, way, captions);
            let near = |share| plane.lines_through(Rect::point(along(&line, share).at).grown(8.0));
            let lines = [0.3, 0.42, 0.5, 0.58, 0.7].map(near).iter().sum::<usize>() + 2 * plane.lines_through(room);
            let boxes = plane.boxes_across(&line) + 2 * usize::from(!plane.is_free(room.grown(3.0)));
            let cost = effort + 50.0 * lines as f64 + 200.0 * boxes as f64;
            if cost < best.0 {
                best = (cost, line);
            }
        }
    }
    let line = best.1;
    (arrow.nails, arrow.middle) = (line[1..3].into(), Some((line[1] + line[2]) * 0.5));
    plane.add_line(&line);
}
