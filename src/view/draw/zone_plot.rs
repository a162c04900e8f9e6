//! One zone, projected on two clocks: as a polygon, and as inequalities.

use super::figure::Manner;
use super::paint::text;
use super::svg::Element;
use crate::engine::zone::{Bound, Zone};
use crate::formats::layout::{Caption, Xy};

/// The side of a plot.
const SIDE: f64 = 80.0;
const PADDING: f64 = 9.0;
/// Room below a plot for its numbers.
const TICKS: f64 = 13.0;

/// What all plots of one picture share.
pub struct Axes {
    /// Of the clock along x and of that along y, as far as there are any.
    names: Vec<String>,
    /// The distance of the grid's lines, and the greatest value shown. That lies beyond all constants.
    step: f64,
    range: f64,
}

/// The half plane `normal · point <= bound`, or `<`.
struct Half {
    normal: Xy,
    bound: Bound,
}

impl Axes {
    pub fn new(names: Vec<String>, greatest: i64) -> Self {
        let greatest = greatest.max(1) as f64;
        let steps = (0..10).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        let step = steps.into_iter().find(|step| greatest <= 6.0 * step).unwrap_or(greatest);
        Self { names, step, range: (greatest / step).ceil() * step + 0.9 * step }
    }

    /// A heading over the plot and its inequalities, around the origin, and their size. The clocks have `places` in `zone`.
    pub fn panel(&self, heading: &str, zone: &Zone, places: &[usize]) -> (Element, Xy) {
        let clocks: Vec<_> = places.iter().copied().zip(self.names.iter().map(String::as_str)).collect();
        let facts = inequalities(zone, &clocks);
        let widest = |lines: &mut dyn Iterator<Item = &str>| lines.map(Caption::width).fold(0.0, f64::max);
        let label = |axis: usize| self.names.get(axis).map_or(0.0, |name| Caption::width(name) * 0.8);
        let left =
            if places.len() > 1 { label(1).max(6.0 * self.last_tick().to_string().len() as f64) + 4.0 } else { 3.0 };
        let plot = match places.len() {
            0 => Xy::default(),
            1 => Xy::new(left + SIDE + label(0) + 6.0, 20.0 + TICKS),
            _ => Xy::new(left + SIDE + (label(0) + 6.0).min(14.0), SIDE + TICKS + 8.0),
        };
        let top = heading.lines().count() as f64 * Caption::LINE;
        let body = Xy::new(plot.x + widest(&mut facts.iter().map(String::as_str)).max(label(0) - 8.0), plot.y);
        let size = (Xy::new(widest(&mut heading.lines()), top).stacked(body) + Xy::new(PADDING, PADDING) * 2.0).round();
        let corner = Xy::new(-body.x / 2.0, PADDING - size.y / 2.0);

        let row = |row: usize| Xy::new(0.0, 12.0 + row as f64 * Caption::LINE);
        let headings = heading.lines().enumerate();
        let headings =
            headings.map(|(n, line)| text(Manner::Paper, "name centre", Xy::new(0.0, corner.y) + row(n), line));
        let first = corner + Xy::new(plot.x, top + if places.len() > 1 { 12.0 } else { 3.0 });
        let facts = facts.iter().enumerate().map(|(n, fact)| text(Manner::Paper, "fact", first + row(n), fact));
        let origin = corner + Xy::new(left, top + plot.y - TICKS);
        let plot = (!places.is_empty()).then(|| self.plot(zone, places, origin.round()));
        (Element::new("g").children(headings).children(plot).children(facts), size)
    }

    fn last_tick(&self) -> f64 {
        (self.range / self.step).floor() * self.step
    }

    fn plot(&self, zone: &Zone, places: &[usize], origin: Xy) -> Element {
        let is_plane = places.len() > 1;
        let scale = SIDE / self.range;
        let last = self.last_tick();
        let height = if is_plane { self.range } else { 10.0 / scale };
        let on_canvas = |point: Xy| origin + Xy::new(point.x, -point.y) * scale;
        let line = |class, ends: [Xy; 2]| Element::path(class, &ends.map(on_canvas), false);
        let mut plot = Element::group("plot");
        for tick in (0..=(last / self.step) as u32).map(|tick| f64::from(tick) * self.step) {
            let class = if tick == 0.0 { "axis" } else { "grid" };
            plot = plot.child(line(class, [Xy::new(tick, 0.0), Xy::new(tick, height)]));
            if is_plane || tick == 0.0 {
                plot = plot.child(line(class, [Xy::new(0.0, tick), Xy::new(self.range, tick)]));
            }
        }
        let along = on_canvas(Xy::new(last, 0.0));
        let up = on_canvas(Xy::new(0.0, last));
        plot = plot
            .child(Element::label("tick centre", origin + Xy::new(0.0, 12.0), "0"))
            .child(Element::label("tick centre", along + Xy::new(0.0, 12.0), &last.to_string()))
            .child(text(Manner::Paper, "clock", origin + Xy::new(SIDE + 3.0, 3.0), &self.names[0]));
        if is_plane {
            plot = plot.child(Element::label("tick right", up + Xy::new(-4.0, 5.0), &last.to_string())).child(text(
                Manner::Paper,
                "clock right",
                origin + Xy::new(-3.0, -SIDE + 1.0),
                &self.names[1],
            ));
        }

        let halves = halves(zone, places);
        let frame = [(0.0, 0.0), (self.range, 0.0), (self.range, height), (0.0, height)].map(|(x, y)| Xy::new(x, y));
        let mut corners = halves.iter().fold(frame.to_vec(), |polygon, half| half.clip(&polygon));
        corners.dedup();
        let outline: Vec<_> = corners.iter().copied().map(on_canvas).collect();
        match outline[..] {
            [] => return plot,
            [point] => return plot.child(Element::circle("point", point, 2.6)),
            _ => plot = plot.child(Element::path("zone", &outline, true)),
        }
        // Where the plot cuts the zone off, it has no border.
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to) {
            if let Some(half) = halves.iter().find(|half| half.excess(from) == 0.0 && half.excess(to) == 0.0) {
                plot = plot.child(line(if half.bound.is_strict() { "border strict" } else { "border" }, [from, to]));
            }
        }
        plot
    }
}

/// A zone's matrix is tight, so its entries for some clocks are exactly its projection on them.
fn halves(zone: &Zone, places: &[usize]) -> Vec<Half> {
    let axes = [(0, Xy::default())].into_iter().chain(places.iter().copied().zip([Xy::RIGHT, Xy::new(0.0, 1.0)]));
    let pairs = axes.clone().flat_map(|left| axes.clone().map(move |right| (left, right)));
    let halves = pairs.map(|((i, left), (j, right))| Half { normal: left - right, bound: zone.get(i, j) });
    halves.filter(|half| half.normal != Xy::default() && half.bound != Bound::INFINITE).collect()
}

impl Half {
    /// How far outside `point` lies; 0 on the border, give or take rounding.
    fn excess(&self, point: Xy) -> f64 {
        let excess = self.normal.dot(point) - self.bound.value() as f64;
        if excess.abs() < 1e-6 { 0.0 } else { excess }
    }

    /// One step of Sutherland and Hodgman's algorithm.
    fn clip(&self, polygon: &[Xy]) -> Vec<Xy> {
        let mut kept = Vec::new();
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let before = self.excess(from);
            let after = self.excess(to);
            kept.extend((before <= 0.0).then_some(from));
            kept.extend((before * after < 0.0).then(|| from + (to - from) * (before / (before - after))));
        }
        kept
    }
}

/// The bounds of `clocks`, each a place in `zone` and a name, and those of their differences that do not follow.
pub fn inequalities(zone: &Zone, clocks: &[(usize, &str)]) -> Vec<String> {
    let finite = |bound: Bound| Some(bound).filter(|&bound| bound != Bound::INFINITE);
    let single = |&(i, name): &(usize, &str)| between(finite(zone.get(0, i)), name, finite(zone.get(i, 0)));
    let mut lines: Vec<_> = clocks.iter().filter_map(single).collect();
    for (index, &(i, left)) in clocks.iter().enumerate() {
        for &(j, right) in &clocks[index + 1..] {
            let telling = |i, j| finite(zone.get(i, j)).filter(|&bound| bound < zone.get(i, 0) + zone.get(0, j));
            let (lower, upper) = (telling(j, i), telling(i, j));
            lines.extend(match (lower, upper) {
                (Some(Bound::ZERO), Some(Bound::ZERO)) => Some(format!("{left} = {right}")),
                (Some(Bound::ZERO), None) => Some(format!("{left} ≥ {right}")),
                (None, Some(Bound::ZERO)) => Some(format!("{left} ≤ {right}")),
                _ if zone.get(i, j).value() <= 0 => between(upper, &format!("{right} − {left}"), lower),
                _ => between(lower, &format!("{left} − {right}"), upper),
            });
        }
    }
    lines
}

/// `lower` bounds the negation of `term`.
fn between(lower: Option<Bound>, term: &str, upper: Option<Bound>) -> Option<String> {
    let less = |bound: Bound| if bound.is_strict() { '<' } else { '≤' };
    let number = |value: i64| value.to_string().replace('-', "−");
    Some(match (lower, upper) {
        (Some(lower), Some(upper)) if -lower.value() == upper.value() => format!("{term} = {}", number(upper.value())),
        (Some(lower), Some(upper)) => {
            format!("{} {} {term} {} {}", number(-lower.value()), less(lower), less(upper), number(upper.value()))
        }
        (Some(lower), None) => {
            format!("{term} {} {}", if lower.is_strict() { '>' } else { '≥' }, number(-lower.value()))
        }
        (None, upper) => format!("{term} {} {}", less(upper?), number(upper?.value())),
    })
}
