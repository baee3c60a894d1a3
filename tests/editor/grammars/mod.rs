//! The editor grammars, each in its real engine, against one statement of what the colours should be.

mod colours;
mod textmate;
mod tree_sitter;
mod vim;
mod words;

#[allow(dead_code, reason = "only the lists of words are needed")]
#[path = "../../../src/syntax/vocabulary.rs"]
mod vocabulary;
