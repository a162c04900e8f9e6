//! Coordinates for Uppaal exports and for pictures. Nothing here affects behaviour.
//!
//! Every model is laid out as a [`Sketch`]: first its nodes, then the bends of its arrows, then its captions.

mod captions;
mod clearance;
mod columns;
mod crossings;
mod cubes;
mod events;
mod geometry;
mod grid;
mod lattice;
mod layers;
mod plane;
mod routes;
mod sketch;
mod split;
mod spots;
mod table;
mod template;

pub use cubes::Cubes;
pub use geometry::{Rect, Xy, curve_ends};
pub use sketch::{Align, Arrow, Caption, Node, Sketch};
pub use split::split;
pub use template::{complete, sketch_of};
