//! A template, as Uppaal's editor shows it.

use super::figure::{Figure, Manner, Part, Shape, title};
use super::notation::{clipped, kind_mark};
use crate::formats::layout::{self, Caption, Sketch};
use crate::lang::model::{Edge, Id, LabelKind, Location, LocationId, LocationKind, Template};

/// An author's drawing is stretched if its labels do not fit in.
const STRETCHES: [f64; 3] = [1.0, 1.3, 1.7];

pub fn figure(template: &Template) -> Figure {
    let mut sketch = layout::sketch_of(template);
    sketch.clear_if_heaped();
    for captions in sketch.owners() {
        // A comment that has no place on the canvas is only a tooltip.
        captions.retain(|caption| caption.kind != LabelKind::Comment || caption.at.is_some());
        for caption in captions {
            *caption = Caption { wish: caption.at, ..Caption::new(caption.kind, clipped(&caption.text)) };
        }
    }
    let sketch = arranged(&sketch).cleared();

    let node = |(id, location): (LocationId, &Location)| {
        let shape = match location.kind {
            LocationKind::Branchpoint => Shape::Branchpoint,
            kind => Shape::Round { mark: kind_mark(kind).into(), ringed: id == template.initial },
        };
        (Part::new(location.name.text.clone(), id.index(), &location.comment, &location.look), shape)
    };
    let arrow = |(index, edge): (usize, &Edge)| Part {
        dashed: edge.uncontrollable || template.locations[edge.source].kind == LocationKind::Branchpoint,
        ..Part::new(template.edge_name(edge), index, &edge.comment, &edge.look)
    };
    Figure {
        name: template.name.text.clone(),
        title: title(&template.name.text, template.parameters.as_str()),
        manner: Manner::Uppaal,
        sketch,
        nodes: template.locations.pairs().map(node).collect(),
        arrows: template.edges.iter().enumerate().map(arrow).collect(),
    }
}

fn arranged(sketch: &Sketch) -> Sketch {
    let attempt = |factor| {
        let mut stretched = sketch.clone();
        stretched.stretch(factor);
        (stretched.arrange(), stretched)
    };
    let mut best = attempt(STRETCHES[0]);
    let bearable = (sketch.nodes.len() + sketch.arrows.len()) / 30;
    for &factor in &STRETCHES[1..] {
        if best.0 > bearable && sketch.arrows.iter().any(|arrow| arrow.authored) {
            best = std::cmp::min_by_key(best, attempt(factor), |(cramped, _)| *cramped);
        }
    }
    best.1
}
