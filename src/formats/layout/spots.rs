//! The spots at which the captions of one node or arrow could stand, and what each costs.
//!
//! Costs are in pixels of distance from the best spot.

use super::geometry::{Rect, Xy, along, length, nearest, segments, shares_around};
use super::plane::Plane;
use super::sketch::{Align, Arrow, Caption, Node, block};

/// The distances from its owner at which a block is tried.
const GAPS: [f64; 8] = [0.0, 8.0, 18.0, 32.0, 50.0, 76.0, 110.0, 160.0];
/// The cost of a line through a block. A block would rather stand at the fifth of the gaps, beyond another line.
const CROSSED: f64 = 200.0;
/// The cost of a line between a block and its owner.
const CUT_OFF: f64 = 70.0;
/// The cost of a line so near that it may seem the owner.
const GRAZED: f64 = 10.0;

/// A place for a block of captions.
#[derive(Clone, Copy)]
pub struct Spot {
    pub rect: Rect,
    pub align: Align,
    pub cost: f64,
    /// From its owner to the block, if there is a gap.
    reach: Option<[Xy; 2]>,
}

/// A block of captions that needs a place.
pub struct Demand {
    size: Xy,
    /// The owner, if it is an arrow.
    line: Vec<Xy>,
    /// Next to the owner's other captions, or over where its author had them.
    familiar: Vec<Rect>,
    /// Never empty.
    rays: Vec<Ray>,
}

/// A block can stand at any distance from `from` in the direction `way`.
struct Ray {
    from: Xy,
    way: Xy,
    /// Its centre is on the ray, and not its corner or side.
    centred: bool,
    cost: f64,
}

/// -1, 0 or 1 for a direction's part along one axis.
fn side(part: f64) -> f64 {
    if part.abs() < 0.3 { 0.0 } else { part.signum() }
}

/// A box of `size` beyond the line through `at` whose normal is `way`, and at `at` with a corner or a side.
pub fn beside(at: Xy, way: Xy, size: Xy) -> Rect {
    let sides = Xy::new(side(way.x), side(way.y));
    if sides.x * sides.y != 0.0 {
        return Rect::around(at + Xy::new(sides.x * size.x, sides.y * size.y) * 0.5, size);
    }
    Rect::around(at + way * ((way.x.abs() * size.x + way.y.abs() * size.y) / 2.0), size)
}

/// The rectangle around the places that captions wish for.
pub fn wished(captions: &[Caption]) -> Option<Rect> {
    captions.iter().filter_map(|caption| Some(Rect::at(caption.wish?, caption.size))).reduce(Rect::union)
}

impl Demand {
    fn new(captions: &[Caption], line: Vec<Xy>, rays: Vec<Ray>) -> Self {
        let size = block(captions);
        let placed = captions.iter().filter_map(Caption::rect).reduce(Rect::union);
        let rows = placed.map(|placed| (placed, [placed.max.y + 3.0, placed.min.y - size.y - 3.0]));
        let rows = rows.or(wished(captions).map(|wished| (wished, [wished.min.y, wished.max.y - size.y])));
        let familiar = rows.into_iter().flat_map(|(old, rows)| {
            rows.into_iter().flat_map(move |y| [old.min.x, old.max.x - size.x].map(|x| Rect::at(Xy::new(x, y), size)))
        });
        Self { size, line, familiar: familiar.collect(), rays }
    }

    /// Beside a side of the node's box, or just around one of its corners.
    pub fn of_node(node: &Node, favoured: Xy) -> Self {
        let half = [(1.0, 0.0), (1.0, 0.4), (0.4, 1.0), (0.0, 1.0), (-0.4, 1.0), (-1.0, 0.4)];
        let centred = node.size.x == 0.0;
        let ray = |way: Xy| {
            let from = node.centre() + way * if centred { 0.0 } else { node.size.x / 2.0 + 3.0 };
            Ray { from, way, centred, cost: 3.0 * (1.0 - way.unit().dot(favoured)) }
        };
        let ways = half.into_iter().flat_map(|(x, y)| [Xy::new(x, y), Xy::new(-x, -y)]);
        Self::new(&node.captions, Vec::new(), ways.map(ray).collect())
    }

    /// On either side of the arrow, whose `line` this is, anywhere along it.
    pub fn of_arrow(arrow: &Arrow, line: Vec<Xy>, favoured: impl Fn(Xy) -> Xy) -> Self {
        let middle = arrow.middle.or(wished(&arrow.captions).map(Rect::centre));
        let margin = if arrow.middle.is_some() { 0.05 } else { 0.15 };
        let best = middle.map_or(0.5, |middle| nearest(&line, middle).clamp(margin, 1.0 - margin));
        let length = length(&line);
        let rays = shares_around(best, length).flat_map(|share| {
            let station = along(&line, share);
            let off = (share - best).abs() * length.clamp(120.0, 240.0) * 0.25;
            [1.0, -1.0].map(|sign| station.heading.turned() * sign).map(|way| {
                let cost = off + 4.0 * (1.0 - way.dot(favoured(station.at)));
                Ray { from: station.at + way * 5.0, way, centred: false, cost }
            })
        });
        let rays = rays.collect();
        Self::new(&arrow.captions, line, rays)
    }

    /// Where lines are flush left, the short ones of a block on the left of its owner are far from it.
    pub fn flush_left(mut self) -> Self {
        let on_left = self.rays.iter_mut().filter(|ray| side(ray.way.x) < 0.0);
        on_left.for_each(|ray| ray.cost += (self.size.x * 0.06).min(12.0));
        self
    }

    /// Shows `visit` the spots, nearest first, that might cost less than `bound` or than what it last answered.
    pub fn spots(&self, mut bound: f64, mut visit: impl FnMut(Spot) -> f64) {
        let mut offer = |bound: &mut f64, rect: Rect, align, cost, reach| {
            *bound = bound.min(visit(Spot { rect: Rect::at(rect.min.round(), self.size), align, cost, reach }));
        };
        self.familiar.iter().for_each(|&rect| offer(&mut bound, rect, Align::Left, 0.0, None));
        for gap in GAPS {
            // Two captions a little off are better than one far off.
            let distance = gap + gap * gap / 80.0;
            for ray in &self.rays {
                if distance + ray.cost < bound {
                    let at = ray.from + ray.way * gap;
                    let (rect, side) = match ray.centred {
                        true => (Rect::around(at, self.size), 0.0),
                        false => (beside(at, ray.way, self.size), side(ray.way.x)),
                    };
                    let align = [Align::Right, Align::Centre, Align::Left][(side + 1.0) as usize];
                    offer(&mut bound, rect, align, distance + ray.cost, (gap > 0.0).then_some([ray.from, at]));
                }
            }
        }
    }

    /// The spot with the cost of the lines through it and near it.
    pub fn rated(&self, spot: Spot, plane: &Plane) -> Spot {
        let near = spot.rect.grown(10.0);
        let own = segments(&self.line).filter(|&segment| near.is_crossed_by(segment)).count();
        let (crossing, grazing) = plane.lines_through_both(spot.rect.grown(1.0), near);
        let between = spot.reach.map_or(0, |reach| plane.lines_across(reach));
        let lines = CROSSED * crossing as f64 + GRAZED * grazing.saturating_sub(own) as f64 + CUT_OFF * between as f64;
        Spot { cost: spot.cost + lines, ..spot }
    }

    /// The cheapest free spot that costs less than `bound`.
    pub fn best(&self, bound: f64, plane: &Plane) -> Option<Spot> {
        let mut best: Option<Spot> = None;
        self.spots(bound, |spot| {
            let least = best.map_or(bound, |best| best.cost);
            if spot.cost < least && plane.is_free(spot.rect.grown(2.0)) {
                best = Some(self.rated(spot, plane)).filter(|spot| spot.cost < least).or(best);
            }
            best.map_or(bound, |best| best.cost)
        });
        best
    }

    /// A free spot, however far away.
    pub fn anywhere(&self, plane: &Plane) -> Spot {
        let centre = plane.free_near(self.rays[0].from, self.size + Xy::new(6.0, 6.0));
        Spot { rect: Rect::around(centre, self.size), align: Align::Left, cost: 1000.0, reach: None }
    }
}
