using HpcSE.Numerics;

namespace HpcSE.Tests.Estimation;

public class PreparedEstimatorTests
{
    private readonly RandomGrid _grid = new(seed: 5, buses: 60);

    public static MatrixTheoryData<EstimationMethod, Backend> Paths { get; } =
        new([EstimationMethod.Wls, EstimationMethod.Decoupled, EstimationMethod.Dc], [Backend.Native, Backend.Managed]);

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_repeated_estimate_allocates_nothing(EstimationMethod method, Backend backend)
    {
        List<Measurement> meters =
            [.. _grid.Scada(), .. _grid.AtBuses(MeasurementType.Voltage, MeasurementType.Angle, MeasurementType.Current)];
        using var estimator = new Estimator(_grid.Noisy(meters),
            Plain.Options with { Method = method, Backend = Reference.Require(backend) });
        double[] first = _grid.Noisy(meters).CopyValues(), second = _grid.Noisy(meters).CopyValues(), voltages = new double[60];
        double[] angles = new double[60];
        var flows = new BranchFlow[_grid.Network.Branches.Length];
        second[4] = double.NaN;
        estimator.Estimate(first, voltages, angles);
        estimator.GetBranches(flows);

        bool converged = false;
        Assert.Equal(0, Allocation.Of(() =>
        {
            converged = estimator.Estimate(second, voltages, angles).Converged
                & estimator.Estimate(first, voltages, angles).Converged;
            estimator.GetBranches(flows);
        }));
        Assert.True(converged);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void An_estimate_owes_nothing_to_earlier_scans(EstimationMethod method, Backend backend)
    {
        EstimatorOptions options = Plain.Options with { Method = method, Backend = Reference.Require(backend) };
        Scan scan = _grid.Noisy(_grid.Scada());
        using var estimator = new Estimator(scan, options);
        foreach (double poison in (double[])[double.NaN, 1e300, -3, 0, double.PositiveInfinity])
        {
            estimator.Estimate([.. scan.CopyValues().Select((value, k) => k % 3 < 2 ? poison : value)], [], []);
            estimator.Estimate(scan.CopyValues(), [], []);
            Assert.Equal<BusEstimate>(Estimator.Estimate(scan, options).Buses, estimator.GetResult().Buses);
        }
    }

    [Fact]
    public void A_missing_reading_is_a_missing_meter()
    {
        Scan scan = _grid.Noisy(_grid.Scada());
        using var estimator = new Estimator(scan, Plain.Options);
        double[] angles = new double[60];
        EstimateSummary summary = estimator.Estimate([.. scan.CopyValues().Select((value, k) => k % 7 == 0 ? double.NaN : value)],
            [], angles);

        EstimateResult without = Plain.Estimate(new Scan(scan.Network, scan.Measurements.Where((_, k) => k % 7 != 0)));
        Assert.Equal(without.Buses.Select(bus => bus.Angle), angles, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(without.Summary.DegreesOfFreedom, summary.DegreesOfFreedom);
    }

    [Fact]
    public void A_relative_sigma_follows_each_scan()
    {
        List<Measurement> meters = _grid.Scada();
        Scan plan = new(_grid.Network, meters.Select(meter => meter with { Value = 1, Sigma = 0.001, RelativeSigma = 0.02 }));
        double[] values = _grid.Noisy(meters).CopyValues();
        using var estimator = new Estimator(plan, Plain.Options);
        var absolute = plan.Measurements.Select((meter, k) =>
            meter with { Value = values[k], Sigma = Math.Max(0.001, 0.02 * Math.Abs(values[k])), RelativeSigma = 0 });
        Assert.Equal(Plain.Estimate(new Scan(plan.Network, absolute)).Summary.Objective,
            estimator.Estimate(values, [], []).Objective, 1e-9);
    }

    [Fact]
    public void Too_few_iterations_fail_with_a_reason_and_no_state()
    {
        EstimateResult result = Estimator.Estimate(_grid.Noisy(_grid.Scada()), new() { MaxIterations = 1 });
        Assert.Equal(Verdict.Failed, result.Summary.Verdict);
        Assert.Contains("did not converge", result.Notes[0], StringComparison.Ordinal);
        Assert.All(result.Buses, bus => Assert.True(double.IsNaN(bus.Angle)));
    }

    [Theory]
    [InlineData(EstimationMethod.Wls)]
    [InlineData(EstimationMethod.Decoupled)]
    [InlineData(EstimationMethod.Dc)]
    public void A_singular_gain_matrix_fails_with_a_reason(EstimationMethod method)
    {
        // The two circuits cancel, which no count of meters could foresee.
        var network = new Network(100, [new("1") { Type = BusType.Reference }, new("2")],
            [new(0, 1, 0, 0.1), new(0, 1, 0, -0.1)]);
        var scan = new Scan(network,
        [
            new("V1", MeasurementType.Voltage, 0, 1, 0.01), new("V2", MeasurementType.Voltage, 1, 1, 0.01),
            new("P2", MeasurementType.ActivePower, 1, 0, 0.01),
        ]);
        EstimateResult result = Estimator.Estimate(scan, new() { Method = method });
        Assert.Equal(Verdict.Failed, result.Summary.Verdict);
        Assert.StartsWith("The gain matrix is singular", result.Notes[0], StringComparison.Ordinal);
    }

    [Fact]
    public void A_wrong_call_throws()
    {
        Scan scan = _grid.Noisy(_grid.Scada());
        Assert.Throws<ArgumentException>(() => new Estimator(scan, new() { Tolerance = 0 }));
        var estimator = new Estimator(scan);
        Assert.Throws<InvalidOperationException>(estimator.GetResult);
        Assert.Throws<ArgumentException>("values", () => estimator.Estimate(new double[3], [], []));
        Assert.Throws<ArgumentException>("angles", () => estimator.Estimate(scan.CopyValues(), [], new double[59]));
        estimator.Dispose();
        Assert.Throws<ObjectDisposedException>(() => estimator.Estimate(scan.CopyValues(), [], []));
    }
}
