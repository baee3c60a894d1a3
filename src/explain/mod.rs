//! Why a plan is what it is: the moves that lead to it, what its constraints cost, and how sure its order is.

mod constraints;
mod effort;
mod explanation;
mod json;
mod moves;
mod planned;
mod ranges;
mod sections;
#[cfg(test)]
mod tests;
mod text;
mod ties;
mod waste;
mod why;
mod why_text;

pub(crate) use explanation::{Explanation, Scope};
pub(crate) use sections::Length;
pub(crate) use ties::ties;
pub(crate) use waste::check_waste;
