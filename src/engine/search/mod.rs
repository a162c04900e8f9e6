//! The zone engine. It knows a successor relation, and nothing of Uppaal or of cubes.

mod bounds;
mod chains;
mod explorer;
mod extrema;
mod frame;
mod goals;
mod growth;
mod liveness;
mod observer;
mod order;
mod persistence;
mod predicate;
mod queue;
mod race;
mod reach;
mod reduce;
mod space;
mod store;
mod values;

pub use chains::{Chain, chains};
pub use explorer::{Arrival, Explorer};
pub use extrema::extrema;
pub use frame::Frame;
pub use goals::{Goal, count_states, reach_goals};
pub use liveness::{leads_to, persists};
use observer::Past;
pub use observer::{Observer, Sight};
pub use predicate::satisfying;
pub use reach::Search;
pub use reduce::{DeadVariables, Reduction, Reductions};
pub use space::{Halt, Precision, Space};
pub use values::values;
