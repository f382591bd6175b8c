//! The typed model: flattened machines, their diagrams and their settings.

mod block;
mod build;
mod claim;
mod diagram;
mod equality;
mod finding_id;
mod formula;
mod machine;
mod origin;
mod problem;
mod settings;
mod variant;
mod walk;
mod well_defined;

pub use block::*;
pub use build::Lambda;
pub use claim::*;
pub use diagram::*;
pub use equality::Key;
pub use finding_id::*;
pub use formula::*;
pub use machine::*;
pub use origin::*;
pub use problem::*;
pub use settings::*;
pub use variant::*;
pub use walk::*;
