//! The compiler, driven through its command line and its library.

#[path = "../common/mod.rs"]
mod common;

mod algorithms;
mod command_line;
mod diagnostics;
mod docs;
mod experiments;
mod explain;
mod files;
mod language;
mod library;
mod pictures;
mod scale;
mod segments;
mod watch;
