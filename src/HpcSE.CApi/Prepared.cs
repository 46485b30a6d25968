using static HpcSE.CApi.Boundary;

namespace HpcSE.CApi;

/// <summary>
/// What an estimator's handle stands for. Calls take turns, since two at once would write into the same native work space.
/// </summary>
internal sealed unsafe class Prepared(Scan plan, COptions options) : IDisposable
{
    private readonly Lock _turn = new();
    private readonly Estimator _single = new(plan, options.ToOptions());
    private readonly CSizes _sizes = CSizes.Of(plan);
    private BatchEstimator? _batch;
    private EstimateSummary[] _summaries = [];
    private MeasurementEstimate[]? _measurements;
    private bool _disposed;

    public void Estimate(Scans scan, bool track)
    {
        using Lock.Scope turn = _turn.EnterScope();
        Span<double> values = scan.Values(_sizes), voltages = scan.Voltages(_sizes), angles = scan.Angles(_sizes);
        scan.Summaries[0] = CSummary.Of(
            track ? _single.Track(values, voltages, angles) : _single.Estimate(values, voltages, angles));
    }

    public void Batch(Scans scans)
    {
        using Lock.Scope turn = _turn.EnterScope();
        ObjectDisposedException.ThrowIf(_disposed, this);
        Span<CSummary> summaries = scans.Summaries;
        if (_summaries.Length < summaries.Length)
            _summaries = new EstimateSummary[summaries.Length];
        _batch ??= new(plan, options.ToOptions(), options.Threads);
        _batch.Estimate(scans.Values(_sizes), scans.Voltages(_sizes), scans.Angles(_sizes),
            _summaries.AsSpan(0, summaries.Length));
        for (int scan = 0; scan < summaries.Length; scan++)
            summaries[scan] = CSummary.Of(_summaries[scan]);
    }

    public void WriteFlows(BranchFlow* flows)
    {
        using Lock.Scope turn = _turn.EnterScope();
        _single.GetBranches(Items(flows, _sizes.Branches));
    }

    public void WriteResiduals(CResidual* residuals)
    {
        using Lock.Scope turn = _turn.EnterScope();
        Span<CResidual> rows = Items(residuals, _sizes.Meters);
        _single.GetMeasurements(_measurements ??= new MeasurementEstimate[rows.Length]);
        for (int k = 0; k < rows.Length; k++)
            rows[k] = CResidual.Of(_measurements[k]);
    }

    public string Explain()
    {
        using Lock.Scope turn = _turn.EnterScope();
        return string.Join('\n', _single.GetResult().Notes);
    }

    public void Dispose()
    {
        using Lock.Scope turn = _turn.EnterScope();
        _disposed = true;
        _single.Dispose();
        _batch?.Dispose();
    }
}

/// <summary>The caller's buffers for some scans, one after another.</summary>
internal readonly unsafe struct Scans(int count, double* values, double* voltages, double* angles, CSummary* summaries)
{
    public Span<CSummary> Summaries => Items(summaries, count);

    public Span<double> Values(CSizes sizes) => Items(values, (long)count * sizes.Meters);

    public Span<double> Voltages(CSizes sizes) => voltages == null ? [] : Items(voltages, (long)count * sizes.Buses);

    public Span<double> Angles(CSizes sizes) => angles == null ? [] : Items(angles, (long)count * sizes.Buses);
}
