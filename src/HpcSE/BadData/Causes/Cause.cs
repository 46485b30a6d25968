namespace HpcSE;

/// <summary>
/// One account of a scan's residuals. Accounts are compared by their cost: −2·ln of the likelihood of the readings, plus the
/// threshold squared for each thing that the account has to assume wrong.
/// </summary>
internal class Cause(double cost, string note, HashSet<int>? stillBad = null)
{
    /// <summary>That of a clean scan is its J.</summary>
    public double Cost { get; protected set; } = cost;

    /// <summary>What is wrong, and what to change.</summary>
    public virtual string Note => note;

    /// <summary>The measurements that are bad under this account too.</summary>
    public HashSet<int> StillBad { get; } = stillBad ?? [];

    /// <summary>The branch whose status it doubts, if any.</summary>
    public int? Branch { get; init; }

    /// <summary>The cost of residuals under the sigmas, or under a larger multiple of them where that fits better.</summary>
    public static double CostOf(double objective, int degreesOfFreedom) => degreesOfFreedom > 0 && objective > degreesOfFreedom
        ? degreesOfFreedom * (1 + Math.Log(objective / degreesOfFreedom))
        : objective;
}
