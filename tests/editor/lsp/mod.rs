//! The real server, driven over its standard input and output.

mod client;
mod completion;
mod diagnostics;
mod names;
mod outline;
mod plan;
mod protocol;
mod typing;
