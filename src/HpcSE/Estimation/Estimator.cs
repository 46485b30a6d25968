using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// A state estimator prepared for one network and one set of meters. Preparing orders the buses and allocates all work
/// space; estimating on the default solver allocates nothing. It is not thread-safe: give each thread its own.
/// </summary>
/// <example>
/// <code>
/// using var estimator = new Estimator(scan);
/// EstimateSummary summary = estimator.Estimate(values, voltages, angles);
/// </code>
/// </example>
public sealed class Estimator : IDisposable
{
    private readonly Engine _engine;
    private bool _hasEstimate, _disposed;

    /// <summary>Prepares for scans from the meters of <paramref name="plan"/>.</summary>
    /// <exception cref="ArgumentException">The options are not valid.</exception>
    /// <exception cref="BackendUnavailableException">The options name a back end that is missing.</exception>
    public Estimator(Scan plan, EstimatorOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(plan);
        options ??= new();
        options.Validate();
        _engine = new Engine(plan, options);
    }

    /// <summary>The back end in use, never <see cref="Backend.Auto"/>.</summary>
    public Backend Backend => _engine.Choice.Backend;

    internal Engine Engine => _engine;

    /// <summary>Estimates one scan.</summary>
    /// <inheritdoc cref="Estimator(Scan, EstimatorOptions?)" path="/exception"/>
    public static EstimateResult Estimate(Scan scan, EstimatorOptions? options = null)
    {
        using var estimator = new Estimator(scan, options);
        estimator.Estimate(scan.CopyValues(), [], []);
        return estimator.GetResult();
    }

    /// <summary>Estimates a scan. Bad data never throws: it shows in the verdict.</summary>
    /// <param name="values">A reading for each measurement of the plan, per unit or in radians. NaN is not measured.</param>
    /// <param name="voltages">Receives each bus's magnitude in pu, or NaN where there is none. It may be empty.</param>
    /// <param name="angles">Receives each bus's angle in radians, likewise.</param>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    public EstimateSummary Estimate(ReadOnlySpan<double> values, Span<double> voltages, Span<double> angles)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        int buses = _engine.Plan.Network.Buses.Length;
        CheckLength(values.Length, _engine.GivenCount, nameof(values));
        CheckLength(voltages.IsEmpty ? buses : voltages.Length, buses, nameof(voltages));
        CheckLength(angles.IsEmpty ? buses : angles.Length, buses, nameof(angles));
        _engine.Estimate(values);
        _engine.Results.WriteVoltages(voltages, angles);
        _hasEstimate = true;
        return _engine.Summary;
    }

    /// <summary>Writes the estimate at each bus, from the last scan, without allocating.</summary>
    public void GetBuses(Span<BusEstimate> buses)
    {
        CheckLength(buses.Length, Last.Plan.Network.Buses.Length, nameof(buses));
        _engine.Results.WriteBuses(buses);
    }

    /// <summary>Writes the flows of each branch, from the last scan, without allocating.</summary>
    public void GetBranches(Span<BranchFlow> branches)
    {
        CheckLength(branches.Length, Last.Plan.Network.Branches.Length, nameof(branches));
        _engine.Results.WriteBranches(branches);
    }

    /// <summary>Writes each reading of the last scan beside its estimate, without allocating.</summary>
    public void GetMeasurements(Span<MeasurementEstimate> measurements)
    {
        CheckLength(measurements.Length, Last.GivenCount, nameof(measurements));
        _engine.Results.WriteMeasurements(measurements);
    }

    /// <summary>Everything about the last scan, notes included, as a new object.</summary>
    public EstimateResult GetResult() => Last.Results.Collect();

    /// <summary>Frees the work space, which is native memory.</summary>
    public void Dispose()
    {
        _disposed = true;
        _engine.Dispose();
    }

    private Engine Last
    {
        get
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            return _hasEstimate ? _engine : throw new InvalidOperationException("Nothing has been estimated yet.");
        }
    }

    private static void CheckLength(int length, int expected, string name)
    {
        if (length != expected)
            throw new ArgumentException($"Expected {expected} entries, but there are {length}.", name);
    }
}
