namespace HpcSE.CApi;

/// <summary>What an estimator's handle stands for. Its batch estimator is made when first needed.</summary>
internal sealed unsafe class Prepared(Scan plan, COptions options) : IDisposable
{
    private BatchEstimator? _batch;

    public Estimator Single { get; } = new(plan, options.ToOptions());

    public CSummary Estimate(double* values, double* voltages, double* angles, bool track) => CSummary.Of(track
        ? Single.Track(Readings(values, 1), States(voltages, 1), States(angles, 1))
        : Single.Estimate(Readings(values, 1), States(voltages, 1), States(angles, 1)));

    public void Batch(int scans, double* values, double* voltages, double* angles, CSummary* summaries)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(scans);
        var results = new EstimateSummary[scans];
        _batch ??= new(plan, options.ToOptions(), options.Threads);
        _batch.Estimate(Readings(values, scans), States(voltages, scans), States(angles, scans), results);
        for (int scan = 0; scan < scans; scan++)
            summaries[scan] = CSummary.Of(results[scan]);
    }

    public void Dispose()
    {
        Single.Dispose();
        _batch?.Dispose();
    }

    private Span<double> Readings(double* values, int scans) =>
        new(Boundary.Required(values), checked(scans * plan.Measurements.Length));

    private Span<double> States(double* states, int scans) =>
        states == null ? [] : new(states, checked(scans * plan.Network.Buses.Length));
}
