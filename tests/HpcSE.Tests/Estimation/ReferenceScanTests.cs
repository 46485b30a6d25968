using HpcSE.Numerics;

namespace HpcSE.Tests.Estimation;

public class ReferenceScanTests
{
    public static MatrixTheoryData<string, Backend> Scans { get; } = new(
        [
            "case14.scada", "case118.scada", "case145.scada", "case300.scada", "case1354pegase.scada", "case2736sp.scada",
            "case9241pegase.scada", "case118.thin", "case6515rte.thin", "case_ACTIVSg10k.thin", "case118.pmu", "case118.gross",
            "case1354pegase.gross", "Dataset_A", "Dataset_B", "Dataset_C", "Dataset_D", "GoodMeasurement_14_bus",
            "GoodMeasurement_1354_bus",
        ],
        [Backend.Native, Backend.Managed]);

    [Theory]
    [MemberData(nameof(Scans))]
    public void Wls_reaches_the_optimum_in_ten_iterations(string name, Backend backend)
    {
        EstimateResult result = Estimator.Estimate(Reference.Scan(name),
            Plain.Options with { Backend = Reference.Require(backend) });
        Reference.AssertOptimum(name, result);
        Assert.InRange(result.Summary.Iterations, 1, 10);
        Assert.Equal(backend, result.Backend);
    }

    [Theory]
    [InlineData("case145.scada", StartPoint.Flat)]
    [InlineData("case118.pmu", StartPoint.Flat)]
    [InlineData("case1354pegase.scada", StartPoint.Flat)]
    [InlineData("case6515rte.thin", StartPoint.Flat)] // A long step takes bus 6502 a whole turn too far.
    [InlineData("case118.pmu", StartPoint.Case)]
    [InlineData("case6515rte.thin", StartPoint.Case)]
    public void Other_starts_reach_the_same_optimum(string name, StartPoint start) =>
        Reference.AssertOptimum(name, Estimator.Estimate(Reference.Scan(name), Plain.Options with { Start = start }));

    [Theory]
    [InlineData(EstimationMethod.Wls)]
    [InlineData(EstimationMethod.Decoupled)]
    [InlineData(EstimationMethod.Lav)]
    public void Whole_turns_in_the_start_leave_no_trace_and_the_reference_keeps_its_angle_exactly(EstimationMethod method)
    {
        Scan scan = Reference.Scan("Dataset_D");
        Bus[] spun = [.. scan.Network.Buses.Select((bus, i) => bus with { Angle = bus.Angle + i % 3 * Math.Tau })];
        EstimatorOptions options = Plain.Options with { Method = method, Start = StartPoint.Case };
        EstimateResult result =
            Estimator.Estimate(new(new(scan.Network.BaseMva, spun, scan.Network.Branches), scan.Measurements), options);
        Assert.Equal(Estimator.Estimate(scan, options).Buses.Select(bus => bus.Angle), result.Buses.Select(bus => bus.Angle),
            (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(0, BitConverter.DoubleToInt64Bits(result.Buses[0].Angle));
    }

    [Theory]
    [InlineData("case9241pegase.scada", Backend.Native)]
    [InlineData("case_ACTIVSg10k.thin", Backend.Managed)]
    public void A_second_thread_changes_nothing_and_allocates_nothing(string name, Backend backend)
    {
        Scan scan = Reference.Scan(name);
        double[] values = scan.CopyValues();
        using var estimator = new Estimator(scan, new() { UseSecondThread = true, Backend = Reference.Require(backend) });
        Assert.Equal(0, Allocation.Of(() => estimator.Estimate(values, [], [])));
        Reference.AssertOptimum(name, estimator.GetResult());
        Assert.Equal(Estimator.Estimate(scan).Buses.Select(bus => bus.AngleSigma),
            estimator.GetResult().Buses.Select(bus => bus.AngleSigma),
            (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Fact]
    public void The_default_start_takes_no_help_from_stored_voltages()
    {
        Scan scan = Reference.Scan("case6515rte.thin");
        Network stored = scan.Network;
        var buses = stored.Buses.Select(bus => bus with { Voltage = 7, Angle = bus.Type == BusType.Reference ? bus.Angle : 2 });
        var blank = new Network(stored.BaseMva, buses, stored.Branches, stored.Generators);
        Assert.Equal(Plain.Estimate(scan).Summary, Plain.Estimate(new Scan(blank, scan.Measurements)).Summary);
    }

    [Theory]
    [InlineData("case1354pegase.scada")]
    [InlineData("case1354pegase.gross")]
    [InlineData("GoodMeasurement_1354_bus")]
    public void Decoupled_ends_within_a_fifth_of_a_percent_of_the_optimum(string name)
    {
        EstimateResult result = Estimator.Estimate(Reference.Scan(name),
            Plain.Options with { Method = EstimationMethod.Decoupled });
        Assert.InRange(result.Summary.Objective / Reference.Expected(name).GetProperty("objective").GetDouble(), 1, 1.002);
    }

    [Fact]
    public void Decoupled_says_so_where_it_cannot_converge()
    {
        EstimateResult result = Estimator.Estimate(Reference.Scan("case145.scada"),
            new() { Method = EstimationMethod.Decoupled });
        Assert.Equal(Verdict.Failed, result.Summary.Verdict);
        Assert.StartsWith("The decoupled method did not converge", result.Notes[0], StringComparison.Ordinal);
        Assert.All(result.Buses, bus => Assert.True(double.IsNaN(bus.Voltage)));
    }
}
