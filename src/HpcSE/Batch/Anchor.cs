using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// What all lanes start from and share: the estimate of the plan's own readings, with the factor of G there. It owes nothing
/// to any scan of a batch, and threads only read it.
/// </summary>
internal sealed unsafe class Anchor
{
    // The anchor's residual variances stand in for each scan's own, so a residual this near the threshold is tested alone.
    private const double Margin = 0.95, LeastRedundancy = 1e-6;

    private Anchor(Engine engine, bool checks)
    {
        (Model, Gain, Options, Checks) = (engine.Model, engine.Gain, engine.Options, checks);
        Weights = engine.Readings.Weights;
        Layout layout = Model.Layout;
        Places = layout.Arena.Uninitialized<int>(layout.SiteCount);
        Places.Span.Fill(layout.Rows.Sites.Length);
        for (int r = 0; r < layout.Rows.Sites.Length; r++)
            Places[layout.Rows.Sites[r]] = r;

        Strictness = layout.Arena.Zeroed<double>(2 * layout.SiteCount);
        Meter[] meters = engine.Plan.Meters;
        double[] weights = engine.Readings.MeterWeights;
        Used = [.. Enumerable.Range(0, meters.Length).Where(k => weights[k] > 0)];
        UsedPlaces = Array.ConvertAll(Used, k => 2 * layout.RowOf(k) + layout.Slots[k] % 2);
        Angles = [.. Used.Where(k => meters[k].IsAngle)];
        Unused = [.. Enumerable.Range(0, meters.Length).Where(k => weights[k] == 0
            && engine.ExclusionOf(k) is var why && (why == Exclusion.None || (checks && why == Exclusion.OpenBranch)))];
        foreach (int k in checks ? Used : [])
            Strictness[layout.Slots[k]] = weights[k] / Math.Max(engine.Tests.Redundancy[k], LeastRedundancy)
                / Math.Pow(Margin * engine.Threshold, 2);
        Summary = engine.Summary with { Verdict = checks ? Verdict.Good : Verdict.Unchecked };
        ObjectiveLimit = checks ? Summary.ObjectiveLimit : double.MaxValue;
    }

    public GridModel Model { get; }

    public BlockCholesky Gain { get; }

    public EstimatorOptions Options { get; }

    public bool Checks { get; }

    /// <summary>w, by slot.</summary>
    public double* Weights { get; }

    /// <summary>By slot, one over the largest squared residual that passes without a closer look.</summary>
    public NativeArray<double> Strictness { get; }

    /// <summary>Where each site's targets are kept. All the sites without a meter share one place.</summary>
    public NativeArray<int> Places { get; }

    /// <summary>The measurements that a scan must have to stay in its lane.</summary>
    public int[] Used { get; }

    /// <summary>Where the target of each of those is kept, counted in vectors.</summary>
    public int[] UsedPlaces { get; }

    /// <summary>Those among them that are angles.</summary>
    public int[] Angles { get; }

    /// <summary>The measurements that a scan must not have.</summary>
    public int[] Unused { get; }

    /// <summary>That of a scan that passes, but for its iterations and objective.</summary>
    public EstimateSummary Summary { get; }

    public double ObjectiveLimit { get; }

    /// <summary>Null where the plan or the options need more than the lanes can do.</summary>
    /// <param name="engine">An engine without checks, to be left alone from now on.</param>
    /// <param name="values">The plan's readings.</param>
    /// <param name="checks">Whether scans are to be tested.</param>
    public static Anchor? Of(Engine engine, ReadOnlySpan<double> values, bool checks)
    {
        Meter[] meters = engine.Plan.Meters;
        bool plain = engine is
        {
            Options.Method: EstimationMethod.Wls, Choice.IsTuned: true, Merge: null,
            Readings.IsOneToOne: true
        }
            && meters.Length == engine.GivenCount && !meters.Any(meter => meter.IsCurrent || meter.RelativeSigma > 0)
            && !(checks && (engine.Plan.Flagged || meters.Any(meter => meter.Status == MeasurementStatus.Suspect)));
        if (!plain)
            return null;
        engine.Estimate(values);
        if (engine.Summary is not { Verdict: Verdict.Unchecked, DegreesOfFreedom: > 0 }
            || (checks && !engine.CurrentTests()!.HasInverse))
            return null;
        var anchor = new Anchor(engine, checks);
        return engine.Tuned.Factor() < 0 ? anchor : null;
    }
}
