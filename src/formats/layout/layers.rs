//! Sets a graph in layers from the top down, after Sugiyama, Tagawa and Toda.
//!
//! Between two layers of nodes lies one of captions.

use std::collections::VecDeque;

use super::columns::spread;
use super::crossings::ordered;
use super::geometry::{Rect, Xy};
use super::routes::{LOOP_REACH, blade, fan};
use super::sketch::{Node, Sketch, block};
use crate::limits;

const GAP: f64 = 20.0;
/// A node wider than this is a box, which arrows leave at the bottom and enter at the top.
const BOX: f64 = 60.0;

/// Nodes that move as one, each with its offset.
pub struct Block {
    pub members: Vec<(usize, Xy)>,
}

impl Block {
    pub fn of_node(node: usize) -> Self {
        Self { members: vec![(node, Xy::default())] }
    }
}

/// A block, or the passage of an arrow through a layer.
#[derive(Default)]
pub struct Vertex {
    pub layer: usize,
    /// The number of passages of its arrow; 0 for a block.
    pub length: usize,
    /// The room that it needs around `at`.
    pub room: Rect,
    pub at: Xy,
    /// The vertices that it is joined to, above and below, and how far right of each it would like to be.
    pub joined: [Vec<(usize, f64)>; 2],
}

/// False if the arrows are so many and so long that the sketch was left alone.
pub fn place(blocks: &[Block], sketch: &mut Sketch) -> bool {
    let mut homes = vec![(0, Xy::default()); sketch.nodes.len()];
    for (index, block) in blocks.iter().enumerate() {
        block.members.iter().for_each(|&(node, offset)| homes[node] = (index, offset));
    }
    let links: Vec<_> = sketch.arrows.iter().map(|arrow| arrow.ends.map(|end| homes[end].0)).collect();
    let ranks = ranks(blocks.len(), &links, sketch.initial.map_or(0, |initial| homes[initial].0));
    if links.iter().map(|&[from, to]| 2 * ranks[from].abs_diff(ranks[to])).sum::<usize>() > limits::LAYER_PASSAGES {
        return false;
    }
    let rooms = rooms(sketch, blocks, &homes);
    let vertex = |(room, rank): (Rect, &usize)| Vertex { layer: 2 * rank, room, ..Vertex::default() };
    let mut vertices: Vec<_> = rooms.into_iter().zip(&ranks).map(vertex).collect();
    let mut passages = Vec::new();
    for arrow in &sketch.arrows {
        let mut ends = arrow.ends.map(|end| homes[end]);
        ends.sort_by_key(|end| ranks[end.0]);
        passages.push(thread(&mut vertices, ends, block(&arrow.captions)));
    }
    let layers = ordered(&vertices);
    spread(&mut vertices, &layers);
    let heights = stack(&mut vertices, &layers);

    for (node, (home, offset)) in sketch.nodes.iter_mut().zip(homes) {
        node.at = Some((vertices[home].at + offset).round());
    }
    for ((arrow, passage), [from, to]) in sketch.arrows.iter_mut().zip(passages).zip(links) {
        let passage = &vertices[passage];
        let through = |vertex: &Vertex| {
            // Two bends close together would make a wiggle.
            let [top, bottom] = heights[vertex.layer];
            let is_low = passage.len() == 1 && bottom - top < 20.0;
            (if is_low { [(top + bottom) / 2.0; 2] } else { [top, bottom] }).map(|y| Xy::new(vertex.at.x, y).round())
        };
        arrow.nails = passage.iter().flat_map(through).collect();
        if ranks[from] > ranks[to] {
            arrow.nails.reverse();
        }
        arrow.middle = passage.get(captioned(passage.len())).map(|vertex| vertex.at.round());
        let mut line = arrow.line(&sketch.nodes);
        let last = line.len() - 1;
        let ports = [(0, 1), (1, last - 1)].map(|(end, next)| port(&sketch.nodes[arrow.ends[end]], line[next]));
        if !passage.is_empty() {
            (line[0], line[last]) = (ports[0].unwrap_or(line[0]), ports[1].unwrap_or(line[last]));
            arrow.nails = ports[0].into_iter().chain(straightened(&line)).chain(ports[1]).collect();
        }
    }
    let mut loops = vec![Vec::new(); sketch.nodes.len()];
    sketch
        .arrows
        .iter()
        .enumerate()
        .filter(|(_, arrow)| arrow.is_loop())
        .for_each(|(index, arrow)| loops[arrow.ends[0]].push(index));
    for block in blocks {
        if let [(node, _)] = block.members[..]
            && loops[node].len() > 1
        {
            fan(&sketch.nodes[node], &loops[node], &mut sketch.arrows);
        }
    }
    sketch.room_on_right = blocks.len() > 1 || sketch.nodes.len() == 1;
    true
}

/// Where an arrow towards `next` meets the border of a box.
fn port(node: &Node, next: Xy) -> Option<Xy> {
    let way = next - node.centre();
    let half = node.size * 0.5;
    let aside = way.x * half.x / (way.x.abs() + half.x);
    (node.size.x > BOX).then(|| node.centre() + Xy::new(aside, half.y.copysign(way.y)))
}

/// Arrows point down in the order of a breadth-first search, and each block lies as high as that allows.
fn ranks(count: usize, links: &[[usize; 2]], initial: usize) -> Vec<usize> {
    let mut targets = vec![Vec::new(); count];
    let mut neighbours = vec![Vec::new(); count];
    for &[from, to] in links {
        targets[from].push(to);
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut ranks = vec![None; count];
    let mut met = vec![false; count];
    for root in [initial].into_iter().chain(0..count) {
        let mut queue = VecDeque::from([root]);
        while let Some(next) = queue.pop_front() {
            if !std::mem::replace(&mut met[next], true) {
                let above = neighbours[next].iter().filter_map(|&other| ranks[other]).max();
                ranks[next] = Some(above.map_or(0, |rank| rank + 1));
                queue.extend(&targets[next]);
            }
        }
    }
    ranks.into_iter().flatten().collect()
}

/// A node has its captions on the right, unless its loops are there.
fn rooms(sketch: &Sketch, blocks: &[Block], homes: &[(usize, Xy)]) -> Vec<Rect> {
    let mut loops = vec![Xy::default(); sketch.nodes.len()];
    let mut inner = vec![0.0; blocks.len()];
    for arrow in &sketch.arrows {
        let [source, target] = arrow.ends;
        let size = block(&arrow.captions);
        if arrow.is_loop() {
            loops[source] = loops[source].stacked(Xy::new(size.x + LOOP_REACH + size.y / 2.0, blade(arrow)));
        } else if homes[source].0 == homes[target].0 {
            inner[homes[source].0] = size.x.max(inner[homes[source].0]);
        }
    }
    let room = |&(index, offset): &(usize, Xy)| {
        let node = &sketch.nodes[index];
        let loops = loops[index];
        let captions = block(&node.captions);
        let (left, right) = if loops.y > 0.0 { (captions.x, loops.x + loops.y / 4.0) } else { (0.0, captions.x + 6.0) };
        let body = Rect::around(offset, Xy::new(node.size.x, node.size.y.max(captions.y).max(loops.y)));
        Rect { min: body.min - Xy::new(left, 0.0), max: body.max + Xy::new(right, 0.0) }
    };
    let whole = |(block, inner): (&Block, f64)| {
        let room = block.members.iter().map(room).reduce(Rect::union).unwrap_or_default();
        let margin = Xy::new(inner, inner.min(40.0));
        Rect { min: room.min - margin, max: room.max + margin }
    };
    blocks.iter().zip(inner).map(whole).collect()
}

/// Which of an arrow's passages has its captions. Every other one is in a layer of captions.
fn captioned(passages: usize) -> usize {
    passages / 4 * 2
}

/// Adds a vertex in each layer between the upper and the lower end of an arrow.
fn thread(vertices: &mut Vec<Vertex>, [upper, lower]: [(usize, Xy); 2], captions: Xy) -> std::ops::Range<usize> {
    let first = vertices.len();
    let layers = vertices[upper.0].layer + 1..vertices[lower.0].layer;
    let passage = first..first + layers.len();
    if !passage.is_empty() {
        vertices.extend(layers.map(|layer| Vertex { layer, length: passage.len(), ..Vertex::default() }));
        let room = Rect::at(Xy::new(0.0, -captions.y / 2.0), captions + Xy::new(8.0, 0.0));
        vertices[first + captioned(passage.len())].room = room;
        let inner = passage.clone().map(|vertex| (vertex, Xy::default()));
        let chain: Vec<_> = [upper].into_iter().chain(inner).chain([lower]).collect();
        for pair in chain.windows(2) {
            let shift = pair[1].1.x - pair[0].1.x;
            vertices[pair[0].0].joined[1].push((pair[1].0, shift));
            vertices[pair[1].0].joined[0].push((pair[0].0, -shift));
        }
    }
    passage
}

/// Gives each layer its top and bottom. The further arrows run sideways between two, the further they are apart.
fn stack(vertices: &mut [Vertex], layers: &[Vec<usize>]) -> Vec<[f64; 2]> {
    let mut bottom = 0.0;
    let mut heights = Vec::new();
    for layer in layers {
        let members = || layer.iter().map(|&vertex| &vertices[vertex]);
        let room = members().map(|vertex| vertex.room).reduce(Rect::union).unwrap_or_default();
        let run = |vertex: &Vertex, &(other, shift): &(usize, f64)| (vertices[other].at.x + shift - vertex.at.x).abs();
        let runs = members().flat_map(|vertex| vertex.joined[0].iter().map(move |above| run(vertex, above)));
        let top = bottom + GAP + (runs.fold(0.0, f64::max) / 7.0).min(160.0);
        bottom = top + room.size().y;
        layer.iter().for_each(|&vertex| vertices[vertex].at.y = top - room.min.y);
        heights.push([top, bottom]);
    }
    heights
}

/// The bends of `line` that turn it noticeably.
fn straightened(line: &[Xy]) -> Vec<Xy> {
    let mut kept = vec![line[0]];
    for pair in line[1..].windows(2) {
        let last = kept[kept.len() - 1];
        if (pair[1] - last).unit().turned().dot(pair[0] - last).abs() > 5.0 {
            kept.push(pair[0]);
        }
    }
    kept.split_off(1)
}
