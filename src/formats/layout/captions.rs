//! Finds each caption a place near its owner: never on a node or another caption, and seldom on a line.
//!
//! Each owner in turn takes the best spot that is left. One that has fared badly may then push another aside.

use rustc_hash::FxHashMap;

use super::geometry::{Rect, Xy};
use super::plane::Plane;
use super::routes;
use super::sketch::{Align, Caption, Node, Sketch, block};
use super::spots::{Demand, Spot};

/// A spot that costs more than this is worth improving.
const POOR: f64 = 20.0;
/// How many others a block tries to push aside, and how many blocks try.
const RIVALS: usize = 3;
const IMPROVED: usize = 60;

/// Tells how many blocks of captions have found no good place.
pub fn place(sketch: &mut Sketch, plane: &mut Plane) -> usize {
    grant_wishes(sketch, plane);
    let mut placer = Placer::new(sketch, plane);
    placer.curl_loops(sketch);
    let wishful: Vec<_> = sketch.owners().map(|captions| captions.iter().any(|it| it.wish.is_some())).collect();
    for wish in [true, false] {
        (0..wishful.len()).filter(|&owner| wishful[owner] == wish).for_each(|owner| placer.settle(sketch, owner));
    }
    let mut poor: Vec<_> = (0..wishful.len()).filter(|&owner| placer.cost(owner) > POOR).collect();
    poor.sort_by(|&one, &other| placer.cost(other).total_cmp(&placer.cost(one)));
    poor.into_iter().take(IMPROVED).for_each(|owner| _ = placer.improve(owner));
    let misfits = (0..wishful.len()).filter(|&owner| placer.cost(owner) > 2.0 * POOR).count();
    let aligned = if sketch.for_print { wishful.len() } else { sketch.nodes.len() };
    for (owner, (captions, settled)) in sketch.owners().zip(placer.settled).enumerate() {
        if let Some(Settled { spot, .. }) = settled {
            stack(captions, spot.rect.min, if owner < aligned { spot.align } else { Align::Left });
        }
    }
    misfits
}

/// Routes the loops that have no nails so that there is room for their captions, but places no caption.
pub fn curl_loops(sketch: &mut Sketch, plane: &mut Plane) {
    Placer::new(sketch, plane).curl_loops(sketch);
}

/// The captions of an owner stay where their author had them, if all of them can.
fn grant_wishes(sketch: &mut Sketch, plane: &mut Plane) {
    if sketch.captions().all(|caption| caption.wish.is_none()) {
        return;
    }
    let mut inked = Plane::default();
    sketch.nodes.iter().for_each(|node| _ = inked.add_box(node.rect().grown(-2.0)));
    for captions in sketch.owners() {
        let Some(inks) = captions.iter().map(Caption::wished_ink).collect::<Option<Vec<_>>>() else { continue };
        let is_clear = |(index, &ink): (usize, &Rect)| {
            inked.is_free(ink) && plane.lines_through(ink) == 0 && !inks[..index].iter().any(|it| it.overlaps(ink))
        };
        if inks.iter().enumerate().all(is_clear) {
            inks.into_iter().for_each(|ink| _ = inked.add_box(ink));
            captions.iter_mut().for_each(|caption| caption.at = caption.wish);
            captions.iter().filter_map(Caption::rect).for_each(|rect| _ = plane.add_box(rect));
        }
    }
}

/// Owners are numbered as [`Sketch::owners`] lists them.
struct Placer<'a> {
    plane: &'a mut Plane,
    /// Captions would rather face away from this point. Without one, they would rather be on the right.
    centre: Option<Xy>,
    settled: Vec<Option<Settled>>,
    /// The owner of each box of the plane that can be moved.
    owners: FxHashMap<usize, usize>,
}

struct Settled {
    demand: Demand,
    spot: Spot,
    /// Its box in the plane.
    number: usize,
}

impl<'a> Placer<'a> {
    fn new(sketch: &mut Sketch, plane: &'a mut Plane) -> Self {
        let centre = Xy::mean(sketch.nodes.iter().map(Node::centre)).filter(|_| !sketch.room_on_right);
        Self { plane, centre, settled: sketch.owners().map(|_| None).collect(), owners: FxHashMap::default() }
    }

    fn favoured(&self, at: Xy) -> Xy {
        self.centre.map_or(Xy::RIGHT, |centre| (at - centre).unit())
    }

    fn cost(&self, owner: usize) -> f64 {
        self.settled[owner].as_ref().map_or(0.0, |settled| settled.spot.cost)
    }

    fn curl_loops(&mut self, sketch: &mut Sketch) {
        let first = sketch.nodes.len();
        let arrows = 0..sketch.arrows.len();
        // Captions that have room of their own go first, so that nobody takes it.
        for index in arrows.clone().filter(|&index| sketch.arrows[index].middle.is_some()) {
            self.settle(sketch, first + index);
        }
        for index in arrows {
            let arrow = &mut sketch.arrows[index];
            if arrow.is_loop() && arrow.nails.is_empty() {
                let node = &sketch.nodes[arrow.ends[0]];
                routes::curl(arrow, node, self.favoured(node.centre()), self.plane);
                self.settle(sketch, first + index);
            }
        }
    }

    fn settle(&mut self, sketch: &Sketch, owner: usize) {
        let is_open = |captions: &[Caption]| self.settled[owner].is_none() && captions.iter().any(|it| it.at.is_none());
        let demand = match owner.checked_sub(sketch.nodes.len()).map(|index| &sketch.arrows[index]) {
            Some(arrow) if is_open(&arrow.captions) => {
                Demand::of_arrow(arrow, arrow.stroke(&sketch.nodes, sketch.for_print), |at| self.favoured(at))
            }
            None if is_open(&sketch.nodes[owner].captions) => {
                Demand::of_node(&sketch.nodes[owner], self.favoured(sketch.nodes[owner].centre()))
            }
            _ => return,
        };
        let demand = if sketch.for_print { demand } else { demand.flush_left() };
        let spot = demand.best(f64::INFINITY, self.plane).unwrap_or_else(|| demand.anywhere(self.plane));
        self.put(owner, demand, spot);
    }

    fn put(&mut self, owner: usize, demand: Demand, spot: Spot) {
        let number = self.plane.add_box(spot.rect);
        self.owners.insert(number, owner);
        self.settled[owner] = Some(Settled { demand, spot, number });
    }

    fn lift(&mut self, owner: usize) -> Option<(Demand, Spot)> {
        let Settled { demand, spot, number } = self.settled[owner].take()?;
        self.plane.remove_box(number);
        Some((demand, spot))
    }

    /// Moves a block to a spot where just one other is in the way, if together they then cost less.
    fn improve(&mut self, owner: usize) -> Option<()> {
        let (demand, mut old) = self.lift(owner)?;
        old = demand.best(old.cost, self.plane).unwrap_or(old);
        let mut chances = Vec::new();
        demand.spots(old.cost.min(2.0 * POOR), |spot| {
            let rival = self.plane.only_box_over(spot.rect.grown(2.0)).and_then(|number| self.owners.get(&number));
            chances.extend(rival.map(|&rival| (demand.rated(spot, self.plane), rival)));
            f64::INFINITY
        });
        chances.sort_by(|one, other| one.1.cmp(&other.1).then(one.0.cost.total_cmp(&other.0.cost)));
        chances.dedup_by_key(|chance| chance.1);
        chances.sort_by(|one, other| one.0.cost.total_cmp(&other.0.cost));
        for (spot, rival) in chances.into_iter().filter(|(spot, _)| spot.cost < old.cost).take(RIVALS) {
            let Some((theirs, before)) = self.lift(rival) else { continue };
            let trial = self.plane.add_box(spot.rect);
            let after = theirs.best(old.cost + before.cost - spot.cost, self.plane);
            self.plane.remove_box(trial);
            self.put(rival, theirs, after.unwrap_or(before));
            if after.is_some() {
                self.put(owner, demand, spot);
                return Some(());
            }
        }
        self.put(owner, demand, old);
        None
    }
}

/// Puts the captions that have no place one below the other, in a block whose upper left corner is `corner`.
pub fn stack(captions: &mut [Caption], mut corner: Xy, align: Align) {
    let width = block(captions).x;
    for caption in captions.iter_mut().filter(|caption| caption.at.is_none()) {
        let indent = (width - caption.size.x) * align.share();
        (caption.at, caption.align) = (Some((corner + Xy::new(indent, 0.0)).round()), align);
        corner.y += caption.size.y;
    }
}
