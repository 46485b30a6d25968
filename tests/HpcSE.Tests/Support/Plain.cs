namespace HpcSE.Tests.Support;

/// <summary>An estimate of all the data as it is, for tests of the estimators themselves.</summary>
internal static class Plain
{
    public static EstimatorOptions Options { get; } = new() { BadData = BadData.Off };

    public static EstimateResult Estimate(Scan scan) => Estimator.Estimate(scan, Options);
}
