//! The x of each vertex of a layered graph whose layers are in order.
//!
//! As with Brandes and Köpf (2001), vertices are first lined up in columns that do not cross. The columns then move
//! towards their neighbours as far as the room between them allows.

use std::collections::BTreeMap;

use super::layers::Vertex;

const GAP: f64 = 26.0;
const ROUNDS: usize = 40;

pub fn spread(vertices: &mut [Vertex], layers: &[Vec<usize>]) {
    let (homes, count) = columns(vertices, layers);
    // Each pair of neighbours in a layer keeps two columns apart.
    let mut apart = vec![Vec::new(); count];
    let mut waiting = vec![0; count];
    for pair in layers.iter().flat_map(|layer| layer.windows(2)) {
        let (left, left_offset) = homes[pair[0]];
        let (right, right_offset) = homes[pair[1]];
        let least = left_offset + vertices[pair[0]].room.max.x + GAP - vertices[pair[1]].room.min.x - right_offset;
        apart[left].push((right, least));
        waiting[right] += 1;
    }
    let mut ready: Vec<_> = (0..count).filter(|&column| waiting[column] == 0).collect();
    let mut rules = Vec::new();
    while let Some(left) = ready.pop() {
        for &(right, least) in &apart[left] {
            rules.push((left, right, least));
            waiting[right] -= 1;
            ready.extend((waiting[right] == 0).then_some(right));
        }
    }
    let mut springs = Vec::new();
    for (vertex, &(upper, offset)) in vertices.iter().zip(&homes) {
        let below = vertex.joined[1].iter().filter(|(lower, _)| homes[*lower].0 != upper);
        springs.extend(below.map(|&(lower, shift)| (upper, homes[lower].0, offset + shift - homes[lower].1)));
    }

    let mut places = vec![0.0; count];
    for _ in 0..ROUNDS {
        let mut pulls = vec![(0.0, 1.0); count];
        for &(upper, lower, shift) in &springs {
            let stretch = places[lower] - places[upper] - shift;
            pulls[upper] = (pulls[upper].0 + stretch, pulls[upper].1 + 1.0);
            pulls[lower] = (pulls[lower].0 - stretch, pulls[lower].1 + 1.0);
        }
        places.iter_mut().zip(pulls).for_each(|(place, (pull, weight))| *place += pull / weight);
        // Pushing only to the right obeys all rules, and so does pushing only to the left. Hence so does their mean.
        let mut leftwards = places.clone();
        rules.iter().for_each(|&(left, right, least)| places[right] = places[right].max(places[left] + least));
        for &(left, right, least) in rules.iter().rev() {
            leftwards[left] = leftwards[left].min(leftwards[right] - least);
        }
        places.iter_mut().zip(leftwards).for_each(|(place, other)| *place = (*place + other) / 2.0);
    }
    vertices.iter_mut().zip(homes).for_each(|(vertex, (column, offset))| vertex.at.x = places[column].round() + offset);
}

/// Each vertex's column and its offset from it, and the number of columns.
fn columns(vertices: &[Vertex], layers: &[Vec<usize>]) -> (Vec<(usize, f64)>, usize) {
    let mut order = vec![0; vertices.len()];
    layers.iter().flat_map(|layer| layer.iter().enumerate()).for_each(|(place, &vertex)| order[vertex] = place);
    // A vertex lines up with the middle one of its shortest arrows. Between two, it stays in the middle.
    let favourite = |vertex: usize, side: usize| {
        let mut others = vertices[vertex].joined[side].clone();
        let shortest = others.iter().map(|&(other, _)| vertices[other].length).min();
        others.retain(|&(other, _)| Some(vertices[other].length) == shortest);
        others.sort_by_key(|&(other, _)| order[other]);
        (others.len() % 2 == 1).then(|| others[others.len() / 2])
    };
    let below: Vec<_> = (0..vertices.len()).map(|vertex| favourite(vertex, 1).map(|(lower, _)| lower)).collect();
    let mut homes = vec![(0, 0.0); vertices.len()];
    let mut count = 0;
    for layer in layers {
        let mut layer = layer.clone();
        let mut taken = BTreeMap::new();
        layer.sort_by_key(|&vertex| std::cmp::Reverse(vertices[vertex].length));
        for lower in layer {
            let is_uncrossed = |upper: usize| {
                taken.range(..order[lower]).next_back().is_none_or(|(_, &left)| left < order[upper])
                    && taken.range(order[lower]..).next().is_none_or(|(_, &right)| right > order[upper])
            };
            match favourite(lower, 0).filter(|&(upper, _)| below[upper] == Some(lower) && is_uncrossed(upper)) {
                Some((upper, shift)) => {
                    homes[lower] = (homes[upper].0, homes[upper].1 + shift);
                    taken.insert(order[lower], order[upper]);
                }
                None => (homes[lower], count) = ((count, 0.0), count + 1),
            }
        }
    }
    (homes, count)
}
