using System.Numerics;
using static HpcSE.EstimationMethod;

namespace HpcSE.Tests.Cases;

/// <summary>The tests of chapter 6 of Rouhi's thesis, and his estimator on larger grids.</summary>
public sealed class RouhiTests
{
    // The truth files have 8 decimals.
    private const double Exact = 1e-6;

    // Tables 6.1 and 6.2: V and angle at buses 2 to 5. Test 1 prints 1.1091 for the last V.
    public static TheoryData<int, double[]> LeastSquaresColumns => new()
    {
        { 1, [1.0482, -.0469, 1.0275, -.0777, 1.0270, -.0830, 1.0191, -.1037] },
        { 2, [1.0489, -.0450, 1.0298, -.0703, 1.0278, -.0799, 1.0191, -.1032] },
        { 3, [1.0491, -.0497, 1.0245, -.0876, 1.0242, -.0935, 1.0278, -.1107] },
        { 4, [1.0472, -.0489, 1.0241, -.0872, 1.0231, -.0928, 1.0174, -.1072] },
        { 5, [1.0519, -.0364, 1.0417, -.0372, 1.0383, -.0504, 1.0220, -.0920] },
        { 6, [1.0507, -.0394, 1.0386, -.0452, 1.0351, -.0587, 1.0202, -.0967] },
        { 7, [1.0450, -.0869, 1.0100, -.2220, 1.0186, -.1802, 1.0203, -.1533] },
        { 8, [1.0452, -.0866, 1.0126, -.2176, 1.0166, -.1858, 1.0183, -.1583] },
        { 9, [1.0452, -.0871, 1.0448, -.1110, 1.0156, -.1781, 1.0176, -.1512] },
        { 10, [1.0454, -.0862, 1.0124, -.2143, 1.0230, -.1670, 1.0168, -.1635] },
    };

    public static MatrixTheoryData<int, EstimationMethod> Recovered { get; } =
        new([1, 2, 3, 4, 7, 8, 9, 11, 12, 13, 14], [Lav, Ranked]);

    public static MatrixTheoryData<int, EstimationMethod> Others { get; } = new([5, 6, 10], [Lav, Ranked]);

    [Theory, MemberData(nameof(LeastSquaresColumns))]
    public void Least_squares_gives_the_printed_column(int test, double[] printed) => Assert.Equal(
        printed, Plain.Estimate(Rouhi.Load(test).Scan).Buses.Skip(1).Take(4).SelectMany(bus => new[] { bus.Voltage, bus.Angle }),
        (a, b) => Math.Abs(a - b) < 1e-4);

    [Theory, MemberData(nameof(Recovered)), InlineData(6, Lav)]
    public void The_true_state_is_recovered(int test, EstimationMethod method)
    {
        (Scan scan, Complex[] truth) = Rouhi.Load(test);
        Assert.InRange(Rouhi.Error(Estimator.Estimate(scan, new() { Method = method }), truth), 0, Exact);
    }

    [Theory, MemberData(nameof(Others))]
    public void The_other_tests_end_at_a_state_that_interpolates(int test, EstimationMethod method)
    {
        EstimateResult result = Estimator.Estimate(Rouhi.Load(test).Scan, Plain.Options with { Method = method });
        AssertInterpolates(result);
    }

    [Theory]
    [InlineData("ieee14", "14b", "P13")]
    [InlineData("ieee14", "14c", "P13")]
    [InlineData("rouhi30", "30b", "P5")]
    public void The_constrained_sets_meet_their_constraints(string grid, string set, string reversed)
    {
        (Scan scan, Complex[] truth) = Rouhi.Load(grid, set);
        Scan bad = scan.Change(reversed, m => m with { Value = -m.Value });
        foreach (EstimationMethod method in new[] { Lav, Ranked })
        {
            Assert.InRange(Rouhi.Error(Estimator.Estimate(scan, new() { Method = method }), truth), 0, Exact);
            AssertInterpolates(Estimator.Estimate(bad, Plain.Options with { Method = method }));
        }
    }

    [Theory]
    [InlineData("case118.gross")]
    [InlineData("case118.thin")]
    [InlineData("case_ieee30.exact")]
    [InlineData("case118.pmu")]
    [InlineData("case300.scada")]
    [InlineData("case1354pegase.gross")]
    public void Ranked_interpolates_on_large_grids(string name)
    {
        EstimateResult result = Estimator.Estimate(Reference.Scan(name), Plain.Options with { Method = Ranked });
        AssertInterpolates(result);
    }

    [Fact]
    public void Ranked_meets_the_constraints_of_1354_buses()
    {
        EstimateResult result = Estimator.Estimate(Reference.Scan("case1354pegase.exact"), new() { Method = Ranked });
        AssertMeetsConstraints(result);
    }

    [Fact]
    public void Ranked_flags_the_planted_errors()
    {
        const string Name = "case1354pegase.gross";
        HashSet<string> planted = [.. Reference.Expected(Name).GetProperty("planted").EnumerateArray().Select(id => $"{id}")];
        EstimateResult result = Estimator.Estimate(Reference.Scan(Name), new() { Method = Ranked });
        Assert.Equal(planted.Order(), result.RemovedIds().Order());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Ranked_breaks_a_tie_by_the_lower_objective(int side)
    {
        // The mean is 1.06, so the first two tie. The three above it make the higher one the better fit.
        double[] offsets = [-1, 1, 2, 2, 2, -6];
        Scan flows = Rouhi.Load("stagg5", "5b").Scan;
        Measurement[] voltmeters = [.. offsets.Select((offset, k) =>
            new Measurement($"V{k}", MeasurementType.Voltage, 0, 1.06 + side * offset / 1000, 0.01))];
        string[] tree = ["P1-2", "P2-3", "P2-5", "P3-4", "Q1-2", "Q2-3", "Q2-5", "Q3-4"];
        foreach (IEnumerable<Measurement> order in new[] { voltmeters, Enumerable.Reverse(voltmeters) })
        {
            var scan = new Scan(flows.Network, order.Concat(flows.Measurements.Where(m => tree.Contains(m.Id))));
            EstimateResult result = Estimator.Estimate(scan, Plain.Options with { Method = Ranked, Tolerance = 1e-10 });
            Assert.Equal(1.06 + side / 1000.0, result.Buses[0].Voltage, 1e-9);
        }
    }

    /// <summary>Asserts that the constraints hold, and that as many readings are met as there are unknowns.</summary>
    private static void AssertInterpolates(EstimateResult result)
    {
        AssertMeetsConstraints(result);
        int met = result.Measurements.Where((m, k) => Math.Abs(m.Residual) < 1e-2 * result.Scan.Meters[k].Sigma + 1e-9).Count();
        Assert.InRange(met, 2 * result.Buses.Length - 1, int.MaxValue);
    }

    private static void AssertMeetsConstraints(EstimateResult result)
    {
        Assert.True(result.Summary.Converged, string.Join(' ', result.Notes));
        Assert.All(result.Measurements.Where((_, k) => result.Scan.Meters[k].Sigma == 0),
            m => Assert.InRange(m.Residual, -1e-9, 1e-9));
    }
}
