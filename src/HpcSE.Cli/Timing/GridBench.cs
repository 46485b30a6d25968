using HpcSE.Numerics;

namespace HpcSE.Cli;

/// <summary>The timings of <c>hpcse bench</c> on one scan.</summary>
internal sealed class GridBench(Scan scan, Backend backend, double seconds)
{
    private readonly EstimateResult _optimum = Estimator.Estimate(scan, new() { Backend = backend, BadData = BadData.Off });
    private readonly double[] _values = scan.CopyValues();
    private readonly double[] _voltages = new double[scan.Network.Buses.Length];
    private readonly double[] _angles = new double[scan.Network.Buses.Length];

    public Backend Backend => _optimum.Backend;

    /// <summary>Why a timing is missing.</summary>
    public List<string> Notes { get; } = [];

    public IEnumerable<Timing> Run(Action<string> starting)
    {
        (string Name, EstimationMethod Method, bool Prepared)[] kinds =
        [
            ("first", EstimationMethod.Wls, false),
            ("repeat", EstimationMethod.Wls, true),
            ("decoupled", EstimationMethod.Decoupled, true),
        ];
        if (!_optimum.Summary.Converged)
        {
            Notes.AddRange(["Nothing was timed, because the scan gives no estimate.", .. _optimum.Notes]);
            return kinds.Select(kind => new Timing(kind.Name));
        }
        return kinds.Select(kind =>
        {
            starting(kind.Name);
            return Measure(kind.Name, new() { Method = kind.Method, Backend = Backend, BadData = BadData.Off }, kind.Prepared);
        });
    }

    private Timing Measure(string name, EstimatorOptions options, bool prepared)
    {
        if (options.Method == EstimationMethod.Decoupled && !SolverChoice.Of(new() { Backend = Backend }).IsTuned)
        {
            Notes.Add($"{name} was not timed, because it runs only on the native and managed back ends.");
            return new(name);
        }

        var noise = new NoisyReadings(_optimum);
        using var kept = new Estimator(scan, options);
        if (Timing.Measure(name, seconds, () => noise.Draw(_values), prepared ? Repeat : First) is { } timing)
            return timing;

        // The readings that failed are still in place, so the estimator can say why.
        Repeat();
        Notes.Add($"{name} was not timed, because it did not converge. {string.Join(' ', kept.GetResult().Notes)}".TrimEnd());
        return new(name);

        EstimateSummary Repeat() => kept.Estimate(_values, _voltages, _angles);

        EstimateSummary First()
        {
            using var fresh = new Estimator(scan, options);
            return fresh.Estimate(_values, _voltages, _angles);
        }
    }
}
