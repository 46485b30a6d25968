namespace HpcSE;

/// <summary>
/// One account of a scan's residuals. Accounts are compared by their cost: −2·ln of the likelihood of the readings, plus the
/// threshold squared for each thing that the account has to assume wrong.
/// </summary>
/// <param name="Cost">The cost. That of a clean scan is its J.</param>
/// <param name="Note">What is wrong, and what to change.</param>
/// <param name="StillBad">The measurements that are bad under this account too.</param>
internal sealed record Cause(double Cost, string Note, IReadOnlySet<int> StillBad)
{
    /// <summary>The branch whose status it doubts, if any.</summary>
    public int? Branch { get; init; }

    public static IReadOnlySet<int> NothingBad { get; } = new HashSet<int>();

    /// <summary>The cost of residuals under the sigmas, or under a larger multiple of them where that fits better.</summary>
    public static double CostOf(double objective, int degreesOfFreedom) => degreesOfFreedom > 0 && objective > degreesOfFreedom
        ? degreesOfFreedom * (1 + Math.Log(objective / degreesOfFreedom))
        : objective;
}
