//! Lays out a split HDTA like the HDTA itself: each cube is the location of the same name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cubes::Cubes;
use super::geometry::{Rect, Station, Xy, along, length, nearest, shares_around};
use super::plane::Plane;
use super::sketch::{Arrow, Caption, Sketch, block};
use super::spots::wished;
use super::template::{LOCATION, apply, sketch_of};
use crate::lang::model::{Automaton, Cube, CubeId, LabelKind, List, Network, Template};
use crate::limits;

/// Places everything in templates that were split from `automata`.
pub fn split(automata: &[Automaton], network: &mut Network) {
    let named: FxHashMap<_, _> = automata.iter().map(|automaton| (&automaton.name.text, automaton)).collect();
    for template in network.templates.iter_mut() {
        let mut sketch = sketch_of(template);
        let source = named.get(&template.name.text).copied().or_else(|| likeliest(automata, template));
        if let Some(automaton) = source.filter(|it| it.cubes.len() <= limits::ARRANGED || is_authored(it)) {
            Unfolding::new(automaton, template).follow(&mut sketch);
        }
        sketch.arrange();
        apply(&sketch, template);
    }
}

fn is_authored(automaton: &Automaton) -> bool {
    automaton.cubes.iter().any(|cube| cube.look.at.is_some())
}

/// For a template with a new name: the automaton that has cubes for most of its locations.
fn likeliest<'a>(automata: &'a [Automaton], template: &Template) -> Option<&'a Automaton> {
    let names: FxHashSet<_> = template.locations.iter().map(|location| &location.name.text).collect();
    let shared = |automaton: &Automaton| automaton.cubes.iter().filter(|cube| names.contains(&cube.name.text)).count();
    automata.iter().max_by_key(|automaton| shared(automaton)).filter(|automaton| 2 * shared(automaton) > names.len())
}

struct Unfolding<'a> {
    automaton: &'a Automaton,
    /// The cube that each node stands for.
    cubes: Vec<Option<CubeId>>,
    /// For each edge, the arrows that start it and those that finish it.
    halves: List<CubeId, [Vec<usize>; 2]>,
}

impl<'a> Unfolding<'a> {
    fn new(automaton: &'a Automaton, template: &Template) -> Self {
        let named: FxHashMap<_, _> = automaton.cubes.pairs().map(|(id, cube)| (&cube.name.text, id)).collect();
        let cubes: List<_, _> = template.locations.iter().map(|place| named.get(&place.name.text).copied()).collect();
        let mut halves: List<CubeId, [Vec<usize>; 2]> = automaton.cubes.ids().map(|_| Default::default()).collect();
        for (index, edge) in template.edges.iter().enumerate() {
            let (Some(source), Some(target)) = (cubes[edge.source], cubes[edge.target]) else { continue };
            for (half, cube, end) in [(0, target, source), (1, source, target)] {
                if matches!(automaton.cubes[cube].faces[..], [ends] if ends[half] == end) {
                    halves[cube][half].push(index);
                }
            }
        }
        Self { automaton, cubes: cubes.to_vec(), halves }
    }

    fn nodes(&self) -> impl Iterator<Item = (usize, CubeId, &'a Cube)> {
        let known = self.cubes.iter().enumerate().filter_map(|(node, cube)| Some((node, (*cube)?)));
        known.map(|(node, id)| (node, id, &self.automaton.cubes[id]))
    }

    fn follow(&self, sketch: &mut Sketch) {
        sketch.owners().flatten().for_each(|caption| caption.at = None);
        let folded = self.folded(sketch);
        self.inherit_captions(sketch, &folded);
        let Cubes { sketch: folded, places } = folded;
        sketch.room_on_right = folded.room_on_right;
        for (node, id, cube) in self.nodes() {
            sketch.nodes[node].at = (cube.dim() == 0).then(|| folded.nodes[places[id]].centre());
        }
        let mut taken = sketch.plane();
        let mut busy = Plane::default();
        sketch.captions().filter_map(Caption::wished_ink).for_each(|ink| _ = busy.add_box(ink));
        folded.arrows.iter().for_each(|arrow| busy.add_line(&arrow.line(&folded.nodes)));
        for (node, id, cube) in self.nodes().filter(|(_, _, cube)| cube.dim() > 0) {
            let at = match cube.dim() {
                1 => self.cut(id, &folded.arrows[places[id]], &folded, sketch, [&taken, &busy]),
                _ => taken.free_near(folded.nodes[places[id]].centre(), LOCATION * 1.5),
            };
            sketch.nodes[node].at = Some(at);
            taken.add_box(sketch.nodes[node].rect());
        }
    }

    /// A state's captions, and those of an edge's first half, would like to stay where the author had them.
    fn inherit_captions(&self, sketch: &mut Sketch, folded: &Cubes) {
        sketch.arrows.iter_mut().for_each(|arrow| arrow.authored = false);
        // A comment that its author has kept off the canvas stays off it.
        let is_shown = |caption: &Caption, cube: &Cube| {
            caption.kind != LabelKind::Comment || cube.look.labels.contains_key(&caption.kind)
        };
        let inherit = |captions: &mut [Caption], cube: &Cube| {
            captions
                .iter_mut()
                .for_each(|caption| caption.wish = cube.look.labels.get(&caption.kind).copied().map(Xy::from));
        };
        for (node, id, cube) in self.nodes() {
            let place = folded.places[id];
            if cube.dim() == 0 && cube.look.at.map(Xy::from) == folded.sketch.nodes[place].at {
                sketch.nodes[node].captions.retain(|caption| is_shown(caption, cube));
                inherit(&mut sketch.nodes[node].captions, cube);
            }
            for (order, &arrow) in self.halves[id].iter().flatten().enumerate() {
                // The edge has been led around what it had to be.
                sketch.arrows[arrow].authored = true;
                let is_authored = folded.sketch.arrows[place].authored;
                sketch.arrows[arrow].captions.retain(|caption| !is_authored || is_shown(caption, cube));
                if order == 0 && is_authored {
                    inherit(&mut sketch.arrows[arrow].captions, cube);
                }
            }
        }
    }

    /// The layout of the automaton itself, with room at each cube for all that it has become.
    fn folded(&self, sketch: &Sketch) -> Cubes {
        let mut rooms: List<CubeId, Xy> = self.automaton.cubes.ids().map(|_| Xy::default()).collect();
        for (node, id, cube) in self.nodes() {
            let own = block(&sketch.nodes[node].captions);
            let halves = self.halves[id].iter().flatten().map(|&arrow| block(&sketch.arrows[arrow].captions));
            let middle = own.max(LOCATION) + Xy::new(LOCATION.x / 2.0, 24.0);
            rooms[id] = if cube.dim() == 1 { halves.fold(middle, Xy::stacked) } else { own };
        }
        let largest = sketch.arrows.iter().fold(Xy::default(), |size, arrow| size.max(block(&arrow.captions)));
        // The captions of a square's location must fit in a quarter of the square.
        let inside =
            self.nodes().filter(|(_, _, cube)| cube.dim() > 1).map(|(_, id, _)| rooms[id] - Xy::new(70.0, 70.0));
        let largest = inside.fold(largest, Xy::max);
        let cell = (largest + Xy::new(110.0, 110.0)) * if self.automaton.dim() > 2 { 3.0 } else { 2.0 };
        let room = |id: CubeId, _| vec![Caption { size: rooms[id], ..Caption::new(LabelKind::Name, String::new()) }];
        let mut folded = Cubes::new(self.automaton, 1.0, cell, room);
        folded.sketch.bend();
        folded
    }

    /// Finds the place of an edge's location on its line, and deals its nails out to the halves. It keeps off the
    /// locations that are `taken`, and if it can, off the labels and other lines that make a place `busy`.
    fn cut(&self, edge: CubeId, whole: &Arrow, folded: &Sketch, sketch: &mut Sketch, [taken, busy]: [&Plane; 2]) -> Xy {
        let line = whole.line(&folded.nodes);
        let [starts, finishes] = &self.halves[edge];
        let labels = starts.first().and_then(|&arrow| wished(&sketch.arrows[arrow].captions));
        let length = length(&line);
        // Just past the author's labels, so that they stay beside the half that they belong to.
        let past = |labels: Rect| (nearest(&line, labels.centre()) + 30.0 / length.max(1.0)).clamp(0.45, 0.6);
        let best = whole.middle.map(|middle| nearest(&line, middle)).or(labels.map(past)).unwrap_or(0.5);
        let shares = shares_around(best, length).chain(whole.nails.iter().take(8).map(|&nail| nearest(&line, nail)));
        let rated = shares.filter_map(|share| {
            let Station { at, bends, .. } = along(&line, share);
            let body = Rect::around(at, LOCATION);
            let is_stub = whole
                .nails
                .iter()
                .skip(bends.saturating_sub(1))
                .take(2)
                .any(|&nail| (2.0..36.0).contains(&(nail - at).length()));
            let flaws =
                [(!taken.is_free(body.grown(14.0)), 60.0), (!busy.is_free(body.grown(-4.0)), 14.0), (is_stub, 30.0)];
            let crossings =
                busy.lines_through(body.grown(-4.0)).saturating_sub(1 + usize::from(whole.nails.contains(&at.round())));
            let cost =
                flaws.iter().filter(|(has, _)| *has).map(|(_, cost)| cost).sum::<f64>() + 40.0 * crossings as f64;
            taken.is_free(body).then_some((cost + 100.0 * (share - best).abs(), at, bends))
        });
        let (at, bends) = match rated.min_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((_, at, bends)) => (at.round(), bends),
            None => (taken.free_near(along(&line, best).at, LOCATION), along(&line, best).bends),
        };
        let at = self.automaton.cubes[edge].look.at.filter(|_| whole.authored).map_or(at, Xy::from);
        // Where room has been left for the edge, the labels of its halves go just before and after the location.
        for (arrows, sign) in [(starts, -1.0), (finishes, 1.0)] {
            if let Some(&arrow) = arrows.first().filter(|_| whole.middle.is_some()) {
                let distance = (LOCATION.y + block(&sketch.arrows[arrow].captions).y) / 2.0 + 6.0;
                let share = nearest(&line, at) + sign * distance / length.max(1.0);
                sketch.arrows[arrow].middle = Some(along(&line, share.clamp(0.0, 1.0)).at);
            }
        }
        let (before, after) = whole.nails.split_at(bends);
        for (arrows, nails) in [(starts, before), (finishes, after)] {
            for (order, &arrow) in arrows.iter().enumerate() {
                let visible = nails.iter().filter(|&&nail| order == 0 && (nail - at).length() > LOCATION.x / 2.0);
                sketch.arrows[arrow].nails = visible.copied().collect();
            }
        }
        at
    }
}
