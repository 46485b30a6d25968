using HpcSE.Numerics;
using MathNet.Numerics.Distributions;

namespace HpcSE.Tests.Estimation;

public class StreamTests
{
    public static MatrixTheoryData<string, BadData> Plans { get; } =
        new(["case118.scada", "case118.thin", "case118.pmu", "case_ieee30.exact", "case1354pegase.scada"],
            [BadData.Off, BadData.Remove]);

    [Theory]
    [MemberData(nameof(Plans))]
    public void Tracking_and_batches_match_single_estimates_through_dropouts_errors_and_switching(string name, BadData badData)
    {
        Scan plan = Reference.Scan(name);
        var options = new EstimatorOptions { BadData = badData };
        using var tracker = new Estimator(plan, options);
        using var batch = new BatchEstimator(plan, options, threads: 2);
        var random = new Random(1);
        int n = plan.Network.Buses.Length;
        for (int period = 0; period < 4; period++)
        {
            double[][] scans = Series(plan, random, n > 1000 ? 14 : 50, troubled: true);
            (double[] voltages, double[] angles, EstimateSummary[] summaries) = Run(batch, scans, n);
            using var single = new Estimator(plan, options);
            double[] v = new double[n], a = new double[n], trackedV = new double[n], trackedA = new double[n];
            for (int s = 0; s < scans.Length; s++)
            {
                EstimateSummary expected = single.Estimate(scans[s], v, a), tracked = tracker.Track(scans[s], trackedV, trackedA);
                Assert.All([tracked, summaries[s]], got => Assert.Equal((expected.Verdict, expected.Removed),
                    (got.Verdict, got.Removed)));
                Assert.Equal([.. v, .. a], [.. trackedV, .. trackedA], Close);
                Assert.Equal([.. v, .. a], [.. voltages.AsSpan(s * n, n), .. angles.AsSpan(s * n, n)], Close);
                Assert.Equal(1, summaries[s].Objective / expected.Objective, 1e-6);
            }

            int index = random.Next(plan.Network.Branches.Length);
            Branch changed = period % 2 == 0
                ? plan.Network.Branches[index] with { InService = false }
                : plan.Network.Branches[index] with { Tap = 1.03 };
            plan = plan.WithBranch(index, changed).Smoothed();
            plan = plan.Map(m => double.IsNaN(m.Value) ? m with { Value = 0 } : m);
            tracker.SetBranch(index, changed);
            batch.SetBranch(index, changed);
        }
    }

    [Theory]
    [InlineData(BadData.Off)]
    [InlineData(BadData.Remove)]
    public void A_result_depends_on_no_other_scan_and_on_no_thread_count(BadData badData)
    {
        Scan plan = Reference.Scan("case118.scada");
        double[][] scans = Series(plan, new Random(2), 61, troubled: true);
        scans[7] = [.. scans[7].Select(_ => 1e300)];
        using BatchEstimator one = new(plan, new() { BadData = badData }, threads: 1),
            three = new(plan, new() { BadData = badData }, threads: 3);
        var forward = Run(one, scans, 118);
        var backward = Run(three, [.. scans.Reverse()], 118);
        Assert.Equal(forward.Summaries, backward.Summaries.Reverse());
        Assert.Equal(forward.Angles.Chunk(118), backward.Angles.Chunk(118).Reverse());
    }

    [Theory]
    [InlineData(BadData.Off, Backend.Native)]
    [InlineData(BadData.Remove, Backend.Managed)]
    public void Tracking_and_batches_allocate_nothing_with_dropouts_and_gross_errors(BadData badData, Backend backend)
    {
        Scan plan = Reference.Scan("case118.scada");
        var options = new EstimatorOptions { BadData = badData, Backend = Reference.Require(backend) };

        // By chance one scan in a hundred fails the test of J, and the words for that are allocated.
        using var judge = new Estimator(plan, options);
        double[][] scans = [.. Series(plan, new Random(3), 30, troubled: true).Where(s => judge.Estimate(s, [], []).IsUsable)
            .Take(24)];
        double[] values = [.. scans.SelectMany(scan => scan)], voltages = new double[24 * 118];
        var summaries = new EstimateSummary[24];
        CancellationToken token = TestContext.Current.CancellationToken;
        using var tracker = new Estimator(plan, options);
        using var batch = new BatchEstimator(plan, options, threads: 1);
        Assert.Equal(0, Allocation.Of(() =>
        {
            batch.Estimate(values, voltages, [], summaries, cancellation: token);
            foreach (double[] scan in scans)
                tracker.Track(scan, [], []);
        }));
        Assert.All(summaries, summary => Assert.True(summary.IsUsable));
    }

    [Fact]
    public void Tracking_keeps_its_factor_and_survives_a_jump()
    {
        Scan plan = Reference.Scan("case118.scada");
        using var tracker = new Estimator(plan, Plain.Options);
        tracker.Track(plan.CopyValues(), [], []);
        long stamp = tracker.Engine.Gain.Stamp;
        foreach (double[] scan in Series(plan, new Random(4), 20, troubled: false))
            tracker.Track(scan, [], []);
        Assert.Equal(stamp, tracker.Engine.Gain.Stamp);

        var state = Textbook.Phasors(Plain.Estimate(plan)).Select(u =>
            System.Numerics.Complex.FromPolarCoordinates(u.Magnitude, 2.5 * (Math.PI / 6) - 1.5 * u.Phase)).ToArray();
        double[] angles = new double[118];
        tracker.Track([.. plan.Measurements.Select(m => Textbook.Reading(plan.Network, state, m))], [], angles);
        Assert.Equal(state.Select(u => u.Phase), angles, Close);
    }

    [Fact]
    public void New_sigmas_and_a_split_grid_need_no_new_order()
    {
        Scan plan = Reference.Scan("case118.scada");
        using var estimator = new Estimator(plan, Plain.Options);
        SymbolicFactor order = estimator.Engine.Model.Layout.Symbolic;
        estimator.Track(plan.CopyValues(), [], []);
        plan = plan.Changed(plan.Network, (m, k) => m with { Sigma = m.Sigma * (1 + k % 3) });
        estimator.SetSigmas([.. plan.Measurements.Select(m => m.Sigma)]);
        Assert.Equal(Plain.Estimate(plan).Summary.Objective, estimator.Track(plan.CopyValues(), [], []).Objective, 1e-6);

        // Branch 7 is the only way from bus 8 to buses 9 and 10, and bus 10 generates.
        estimator.SetBranch(6, plan.Network.Branches[6] with { InService = false });
        Assert.Equal(Plain.Estimate(plan.WithBranch(6, false)).Summary, estimator.Track(plan.CopyValues(), [], []));
        Assert.Equal(2, estimator.GetResult().Buses[9].Island);
        double[] blind =
            [.. plan.Measurements.Select(m => m is { Type: MeasurementType.Voltage, Bus: 8 or 9 } ? double.NaN : m.Value)];
        Assert.Equal(Verdict.Partial, estimator.Track(blind, [], []).Verdict);
        Assert.Same(order, estimator.Engine.Model.Layout.Symbolic);
    }

    [Fact]
    public void A_batch_reports_progress_explains_bad_scans_and_can_be_cancelled()
    {
        Scan plan = Reference.Scan("case118.scada");
        double[] values = [.. Enumerable.Range(0, 40).SelectMany(s => s == 2
            ? Reference.Scan("case118.gross").CopyValues() : plan.CopyValues())];
        List<(int, int)> explained = [];
        using var batch = new BatchEstimator(plan, threads: 1)
        {
            Explain = (scan, result) =>
            explained.Add((scan, result.Summary.Removed))
        };
        using var source = new CancellationTokenSource();
        var summaries = new EstimateSummary[40];
        Assert.Throws<OperationCanceledException>(() => batch.Estimate(values, [], [], summaries, new CancelAt(16, source),
            source.Token));
        Assert.Equal(16, summaries.Count(summary => summary.Converged));
        Assert.Equal([(2, 7)], explained);
    }

    private static bool Close(double a, double b) => a.Equals(b) || Math.Abs(a - b) < 1e-6;

    private static (double[] Voltages, double[] Angles, EstimateSummary[] Summaries) Run(
        BatchEstimator batch, double[][] scans, int buses)
    {
        (double[] Voltages, double[] Angles, EstimateSummary[] Summaries) results =
            (new double[scans.Length * buses], new double[scans.Length * buses], new EstimateSummary[scans.Length]);
        batch.Estimate([.. scans.SelectMany(scan => scan)], results.Voltages, results.Angles, results.Summaries,
            cancellation: TestContext.Current.CancellationToken);
        return results;
    }

    /// <summary>New noise on the plan's estimates. If troubled, some scans lose a reading and some have a gross error.</summary>
    private static double[][] Series(Scan plan, Random random, int count, bool troubled)
    {
        double[] exact = plan.Smoothed().CopyValues();
        return [.. Enumerable.Range(0, count).Select(s =>
        {
            double[] values = [.. exact.Select((value, k) => value + plan.Meters[k].Sigma * Normal.Sample(random, 0, 1))];
            int victim = random.Next(values.Length);
            values[victim] += !troubled ? 0 : s % 5 == 1 ? double.NaN : s % 7 == 3 ? 30 * plan.Meters[victim].Sigma : 0;
            return values;
        })];
    }

    private sealed class CancelAt(int count, CancellationTokenSource source) : IProgress<int>
    {
        public void Report(int value)
        {
            if (value >= count)
                source.Cancel();
        }
    }
}
