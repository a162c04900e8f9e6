//! How the parts of a split edge look. `layout::split` finds their places.

use crate::lang::model::Look;

/// The looks of the first half, the middle location and the second half of an edge.
pub fn halves(edge: &Look) -> [Look; 3] {
    let plain = coloured(edge);
    [Look { labels: Default::default(), nails: Vec::new(), ..edge.clone() }, plain.clone(), plain]
}

/// A look with nothing but the colour of `source`.
pub fn coloured(source: &Look) -> Look {
    let colour = source.attributes.iter().filter(|(key, _)| key == "color").cloned();
    Look { attributes: colour.collect(), ..Look::default() }
}
