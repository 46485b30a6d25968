using System.Text.Json;
using HpcSE.Formats;
using HpcSE.Tests.Cli;

namespace HpcSE.Tests.Cases;

/// <summary>The four treatments of known injections in Kenarangi's paper, as docs/solvers.md compares them.</summary>
public sealed class KenarangiTests
{
    // The actual values of table 3, in the order of the files that have all 33 readings.
    private static readonly double[] Actual =
    [
        1.0832, .2322, .4366, .2278, .3560, .1491, .5016, .8687, .3335, .4965, .1551, .1848, .2643, .1525, .6003, .9880,
        .1935, .2689, .4362, .6446, .9863, -.7004, -.7010, .0420, -.0235, .9796, -.7003, -.7007, .0169, -.0912, 1.0015,
        -.6998, -.6992,
    ];

    private static string Network => Paths.Case("kenarangi/kenarangi.m");

    [Theory]
    [InlineData("none", 30, 0.020667)]
    [InlineData("measured", 33, 0.028438)]
    [InlineData("pseudo", 33, 0.028438)]
    [InlineData("constraint", 33, 0.028438)]
    public void The_readings_have_the_squared_error_of_table_4_and_the_estimates_less(string name, int count, double printed)
    {
        var actual = Read("measured").Measurements.Select(m => m.Id).Zip(Actual).ToDictionary();
        EstimateResult result = Estimator.Estimate(Read(name));

        Assert.Equal(count, result.Measurements.Length);
        Assert.Equal(printed, SquaredError(m => m.Value), 5e-7);
        Assert.InRange(SquaredError(m => m.Estimate), 0, printed);

        double SquaredError(Func<MeasurementEstimate, double> read) =>
            result.Measurements.Select((m, k) => Math.Pow(read(m) - actual[result.Scan.Measurements[k].Id], 2)).Sum();
    }

    // From an independent dense solution of the paper's equation 29, with a Jacobian by finite differences.
    [Theory]
    [InlineData("none", 9.72794, -70.7008, -78.8912, -72.3457)]
    [InlineData("measured", 19.89571, -71.9078, -72.0437, -73.9882)]
    [InlineData("pseudo", 28.95569, -69.5080, -69.3981, -69.5312)]
    [InlineData("constraint", 28.98118, -69.5, -69.39, -69.52)]
    public void The_documented_commands_give_the_documented_loads(string name, double objective, double p4, double p5, double p6)
    {
        JsonElement json = Call.Hpcse("estimate", Network, Paths.Case($"kenarangi/{name}.csv"), "--json").Json;

        Assert.Equal(objective, json.GetProperty("objective").GetDouble(), 1e-4);
        Assert.Equal([p4, p5, p6], json.GetProperty("buses").EnumerateArray().Skip(3)
            .Select(bus => bus.GetProperty("p").GetDouble()),
            (a, b) => Math.Abs(a - b) < 1e-4);
    }

    private static Scan Read(string name) => CaseFile.Read(Network, Paths.Case($"kenarangi/{name}.csv"));
}
