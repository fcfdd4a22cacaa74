//! Diagnostic codes. Their explanations live in `docs/diagnostics.md`, which is compiled in.

const CATALOGUE: &str = include_str!("../../docs/diagnostics.md");

/// Whether a [`Diagnostic`](crate::Diagnostic) stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Nothing is produced.
    Error,
    /// The result stands, but may not be what was meant.
    Warning,
}

macro_rules! codes {
    ($($name:ident = $text:literal $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Code { $($name,)* }

        impl Code {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            pub(crate) fn as_str(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }

            pub(super) fn severity(self) -> Severity {
                match self { $(Self::$name => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Syntax = "LN101" Error,
    NotANet = "LN102" Error,
    BadValue = "LN103" Error,
    SpecialArc = "LN104" Error,
    HighLevel = "LN105" Error,
    DependentWeight = "LN106" Error,
    BadReference = "LN107" Error,
    BadArc = "LN108" Error,
    DuplicateId = "LN109" Error,
    WhichNet = "LN110" Error,
    InputLimit = "LN111" Error,
    NotUnderstood = "LN112" Error,
    Untimed = "LN113" Warning,
    MissingWeight = "LN114" Warning,
    FiresOtherwise = "LN115" Warning,
    PositionDropped = "LN116" Warning,
    DataIgnored = "LN117" Warning,
    BadColours = "LN118" Error,
    UnknownName = "LN201" Error,
    Contradiction = "LN202" Error,
    BadLabel = "LN203" Error,
    Ambiguous = "LN204" Warning,
    DeviceGuessed = "LN205" Warning,
    NothingRequired = "LN206" Warning,
    NearlyLabel = "LN207" Warning,
    BadTiming = "LN208" Error,
    OneServer = "LN209" Warning,
    MixNotKept = "LN210" Warning,
    BadSignal = "LN211" Error,
    IdleSignal = "LN212" Warning,
    NearlyPlace = "LN213" Warning,
    NoAgent = "LN301" Error,
    SharedTransition = "LN302" Error,
    NotStateMachine = "LN303" Error,
    NotStronglyConnected = "LN304" Error,
    SharedBuffer = "LN305" Error,
    AgentTokens = "LN306" Error,
    InnerCycle = "LN307" Warning,
    NotConservative = "LN308" Error,
    NotConsistent = "LN309" Error,
    SharedPlace = "LN310" Error,
    NoToken = "LN311" Error,
    NotLive = "LN401" Error,
    NotApplicable = "LN402" Error,
    NoController = "LN403" Error,
    Undecided = "LN404" Error,
    Uncontrollable = "LN405" Error,
    NotFound = "LN406" Error,
    FellBack = "LN407" Warning,
    BrokenLimit = "LN408" Error,
    NoEnd = "LN409" Error,
    CountsOnChance = "LN410" Warning,
    Unbounded = "LN501" Error,
    Limit = "LN502" Error,
    TooLarge = "LN601" Error,
    Lost = "LN602" Warning,
    Renamed = "LN603" Warning,
    Stale = "LN604" Error,
    ArcNotHeld = "LN605" Error,
    BadIoTable = "LN606" Error,
    Unassigned = "LN607" Warning,
    ProjectLimit = "LN608" Warning,
    Io = "LN701" Error,
    NoModel = "LN702" Error,
    Expectation = "LN703" Error,
    NotPermitted = "LN704" Error,
    Usage = "LN705" Error,
    NoTimedRun = "LN706" Error,
    ChangesPlant = "LN801" Error,
    ClosedLoopNotLive = "LN802" Error,
    ClosedLoopBreaksLimit = "LN803" Error,
    HoldsEvent = "LN804" Error,
    NotDistributed = "LN805" Error,
    RunsAlone = "LN806" Error,
    Misnamed = "LN807" Warning,
}

impl Code {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.as_str().eq_ignore_ascii_case(text))
    }

    /// The code's section of the catalogue, starting with the code itself.
    pub(crate) fn explanation(self) -> &'static str {
        CATALOGUE.split("\n## ").find(|section| section.starts_with(self.as_str())).unwrap_or_default().trim_end()
    }

    pub(crate) fn title(self) -> &'static str {
        self.explanation().lines().next().and_then(|heading| heading.split_once(": ")).map_or("", |(_, title)| title)
    }
}
