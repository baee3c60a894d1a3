//! The compiler, driven through its command line and its library.

#[path = "../common/mod.rs"]
mod common;

mod docs;
