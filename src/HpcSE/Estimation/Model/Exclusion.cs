namespace HpcSE;

/// <summary>Why a meter takes no part.</summary>
internal enum Exclusion
{
    None,
    Off,
    DeadBus,
    OpenBranch,

    /// <summary>The method has no use for its kind.</summary>
    Method,
}
