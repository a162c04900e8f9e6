//! A layout in linear time, for a graph too large to take in: a row for each node, and one for each of its arrows.

use super::captions::stack;
use super::geometry::Xy;
use super::sketch::{Align, Caption, Sketch, block_size};

/// How far the rows of a node's arrows are indented, which takes them clear of the node.
const INDENT: f64 = 60.0;
/// The gap between a node or an arrow and its captions, so that they do not touch.
const CAPTION_GAP: f64 = 8.0;
/// The side of a square with about the area of one row. A table of n rows is then square at √n times this.
const ROW_SIDE: f64 = 200.0;

/// Fills columns, so that they make a rough square. No node has a place yet.
pub fn place(sketch: &mut Sketch) {
    let mut leaving = vec![Vec::new(); sketch.nodes.len()];
    sketch.arrows.iter().enumerate().for_each(|(index, arrow)| leaving[arrow.ends[0]].push(index));
    let height = ROW_SIDE * ((sketch.nodes.len() + sketch.arrows.len()) as f64).sqrt();
    let mut row = Xy::default();
    let mut right = row.x;
    for (node, leaving) in sketch.nodes.iter_mut().zip(leaving) {
        if row.y > height {
            row = Xy::new(right + 2.0 * INDENT, 0.0);
        }
        let corner = row + Xy::new(node.size.x + CAPTION_GAP, 0.0);
        let mut fill = |captions: &mut [Caption], corner: Xy, least: f64| {
            let size = block_size(captions);
            stack(captions, corner, Align::Left);
            right = right.max(corner.x + size.x);
            size.y.max(least)
        };
        node.at = Some(row + node.size * 0.5);
        row.y += fill(&mut node.captions, corner, node.size.y) + Caption::LINE;
        for index in leaving {
            let arrow = &mut sketch.arrows[index];
            let corner = row + Xy::new(INDENT, 0.0);
            let height = fill(&mut arrow.captions, corner + Xy::new(CAPTION_GAP, 0.0), Caption::LINE);
            if arrow.nails.is_empty() {
                arrow.nails = vec![corner, corner + Xy::new(0.0, height)];
            }
            row.y += height + Caption::LINE;
        }
    }
}
