//! The words of the language.

pub(crate) const KEYWORDS: [&str; 9] = ["flow", "task", "source", "sink", "union", "join", "segment", "from", "before"];

/// The name of an annotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Cost,
    Sel,
    Rows,
    Reads,
    Writes,
    Barrier,
    Rowwise,
    Like,
    Call,
    CallAll,
}

impl Key {
    pub const ALL: [Self; 10] = [
        Self::Cost,
        Self::Sel,
        Self::Rows,
        Self::Reads,
        Self::Writes,
        Self::Barrier,
        Self::Rowwise,
        Self::Like,
        Self::Call,
        Self::CallAll,
    ];

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|key| key.name().eq_ignore_ascii_case(text))
    }

    pub fn name(self) -> &'static str {
        self.example().split_once(':').map_or("", |(name, _)| name)
    }

    pub fn example(self) -> &'static str {
        match self {
            Self::Cost => "cost: 2ms",
            Self::Sel => "sel: 25%",
            Self::Rows => "rows: 1_000",
            Self::Reads => "reads: [text, stars]",
            Self::Writes => "writes: [mood]",
            Self::Barrier => "barrier: true",
            Self::Rowwise => "rowwise: true",
            Self::Like => "like: other_task",
            Self::Call => "call: \"steps:is_english\"",
            Self::CallAll => "call_all: \"steps:deduplicate\"",
        }
    }
}
