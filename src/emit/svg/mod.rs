//! The plan as a picture that needs no other program.

pub(crate) mod canvas;
pub(crate) mod comparison;
pub(crate) mod graph;
mod headline;
mod layers;
mod scene;
