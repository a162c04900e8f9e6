//! The optional constructs of Uppaal's language.

/// A construct that a model may use or not. `hdta info` lists them, and some decide what an engine or a translation
/// can do. They are ordered by their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature {
    UpdateHooks,
    BinaryChannels,
    Branchpoints,
    BroadcastChannels,
    ChannelPriorities,
    ClockArrays,
    ClockCopies,
    ClockRates,
    ClocksSetInFunctions,
    CommittedLocations,
    DiagonalConstraints,
    Doubles,
    DynamicTemplates,
    ExponentialRates,
    Functions,
    Gantt,
    HybridClocks,
    ImportedLibraries,
    MetaVariables,
    ProcessPriorities,
    ProgressMeasures,
    QuantifiersOverClocks,
    RandomNumbers,
    ScalarSets,
    Select,
    SequenceCharts,
    UncontrollableEdges,
    UrgentChannels,
    UrgentLocations,
}

impl Feature {
    /// As `hdta info` prints it, also in its JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::UpdateHooks => "before_update and after_update",
            Self::BinaryChannels => "binary channels",
            Self::Branchpoints => "branchpoints",
            Self::BroadcastChannels => "broadcast channels",
            Self::ChannelPriorities => "channel priorities",
            Self::ClockArrays => "clock arrays",
            Self::ClockCopies => "clock copies",
            Self::ClockRates => "clock rates",
            Self::ClocksSetInFunctions => "clocks set in functions",
            Self::CommittedLocations => "committed locations",
            Self::DiagonalConstraints => "diagonal constraints",
            Self::Doubles => "doubles",
            Self::DynamicTemplates => "dynamic templates",
            Self::ExponentialRates => "exponential rates",
            Self::Functions => "functions",
            Self::Gantt => "gantt",
            Self::HybridClocks => "hybrid clocks",
            Self::ImportedLibraries => "imported libraries",
            Self::MetaVariables => "meta variables",
            Self::ProcessPriorities => "process priorities",
            Self::ProgressMeasures => "progress measures",
            Self::QuantifiersOverClocks => "quantifiers over clocks",
            Self::RandomNumbers => "random numbers",
            Self::ScalarSets => "scalar sets",
            Self::Select => "select",
            Self::SequenceCharts => "sequence charts",
            Self::UncontrollableEdges => "uncontrollable edges",
            Self::UrgentChannels => "urgent channels",
            Self::UrgentLocations => "urgent locations",
        }
    }
}
