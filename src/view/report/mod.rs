//! Results as one HTML page that needs nothing else. docs/reports.md is the manual.
//!
//! A page is complete without its scripts, which only hide, reorder and light up what is there.

mod answers;
mod batch;
mod comparison;
mod failure;
mod html;
mod hybrid;
mod page;
mod player;
mod sides;

pub use answers::check_page;
pub use batch::batch_page;
pub use comparison::compare_page;
pub use failure::failure_page;
