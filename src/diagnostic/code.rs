//! The codes of errors, warnings and notes. Scripts rely on them, so a code never changes its meaning.

/// The reference page is also the text of `flowc --explain`.
const REFERENCE: &str = include_str!("../../docs/diagnostics.md");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Error,
    Warning,
    /// Advice. It never fails a build.
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

macro_rules! codes {
    ($($name:ident = $id:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Code { $($name,)* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn id(self) -> &'static str {
                match self { $(Self::$name => $id,)* }
            }
        }
    };
}

codes! {
    NotText = "E001",
    Empty = "E002",
    Limit = "E003",
    FileAccess = "E004",
    Usage = "E005",

    UnknownStatement = "E101",
    Unclosed = "E102",
    Punctuation = "E103",
    MissingValue = "E104",
    BadName = "E105",
    DecimalComma = "E106",
    NotBefore = "E107",

    Duplicate = "E201",
    UnknownName = "E202",
    UnknownAnnotation = "E203",
    BadValue = "E204",
    MissingAnnotation = "E205",
    MixedUnits = "E206",
    MisplacedAnnotation = "E207",
    BadLike = "E208",
    Cycle = "E209",
    Overflow = "E210",

    SegmentLoop = "E301",
    SegmentEnds = "E302",
    OutsideSegment = "E303",
    NotUpstream = "E304",

    TooHard = "E401",
    NotTree = "E402",
    IllegalPlan = "E403",
    Waste = "E404",
    NotWritable = "E405",

    NotRunnable = "E501",
    MissingCall = "E502",
    NoPython = "E503",
    BadSample = "E504",
    TaskFailed = "E505",
    Unrepeatable = "E506",

    UnknownForm = "E601",
    BadCell = "E602",
    AmbiguousCell = "E603",

    LegacyEncoding = "W001",
    JoinedLines = "W101",
    ZeroSelectivity = "W201",
    RepeatedConstraint = "W202",
    UnwrittenField = "W203",
    Unanchored = "W204",
    RelatedFields = "W205",
    FewRecords = "W501",
    Correlated = "W502",
    KeepsState = "W503",
    VaryingField = "W504",
    Unchecked = "W505",
    Ignored = "W601",
    Assumed = "W602",

    ForgottenPercent = "N201",
    QuotedPath = "N202",
    DroppedField = "N203",
    WastedMap = "N204",
    NoSourceRows = "N205",
    LooksLikeStream = "N401",
    BlockedSaving = "N402",
    LargeChart = "N403",
    OnlyChecks = "N501",
    OnlyNewFields = "N502",
    UnseenSteps = "N601",
}

impl Code {
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.id().eq_ignore_ascii_case(text))
    }

    pub fn severity(self) -> Severity {
        match &self.id()[..1] {
            "E" => Severity::Error,
            "W" => Severity::Warning,
            _ => Severity::Note,
        }
    }

    /// This code's section of the reference page, as Markdown.
    pub fn explanation(self) -> &'static str {
        REFERENCE.split("\n## ").find(|section| section.starts_with(self.id())).unwrap_or_default().trim_end()
    }
}
