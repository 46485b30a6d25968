using System.Globalization;
using HpcSE.Formats;
using MathNet.Numerics.Distributions;

namespace HpcSE.Tests.Cases;

/// <summary>The systems under cases/, against their power flows and the solutions that their sources print.</summary>
public sealed class CaseTests
{
    // One voltmeter's sigma, which the estimate must beat: along the phasor in pu, and across it in radians.
    private const double Noise = 0.004;

    public static TheoryData<string> Names =>
        [.. Directory.GetFiles(Paths.Case(""), "*.truth.csv", SearchOption.AllDirectories).Select(NameOf).Order()];

    // Rouhi's tables 6.1 and 6.2, in pu and radians.
    public static TheoryData<string, double[], double[]> Printed => new()
    {
        { "stagg5", [1.0600, 1.0474, 1.0242, 1.0236, 1.0179], [0, -.0490, -.0872, -.0930, -.1073] },
        {
            "ieee14",
            [1.0600, 1.0450, 1.0100, 1.0186, 1.0203, 1.0700, 1.0619, 1.0900, 1.0563, 1.0513, 1.0571, 1.0552, 1.0504, 1.0358],
            [0, -.0869, -.2220, -.1802, -.1533, -.2483, -.2333, -.2333, -.2609, -.2636, -.2582, -.2632, -.2646, -.2800]
        },
    };

    [Theory, MemberData(nameof(Names))]
    public void A_case_estimates_to_within_noise_of_its_power_flow(string name)
    {
        var result = Estimate(name);

        AssertWithinNoise(Truth(name), result);
        Assert.InRange(ChiSquared.CDF(result.Summary.DegreesOfFreedom, result.Summary.Objective), 0.001, 0.999);
    }

    [Theory, MemberData(nameof(Printed))]
    public void A_case_gives_the_printed_solution(string name, double[] voltages, double[] angles)
    {
        (double V, double Angle)[] printed = [.. voltages.Zip(angles)];

        Assert.Equal(printed, Truth(name), (a, b) => Math.Abs(a.V - b.V) < 1e-4 && Math.Abs(a.Angle - b.Angle) < 1e-4);
        AssertWithinNoise(printed, Estimate(name));
    }

    private static void AssertWithinNoise((double V, double Angle)[] expected, EstimateResult result)
    {
        Assert.True(result.Summary.IsUsable, string.Join(' ', result.Notes));
        Assert.Equal(expected.Length, result.Buses.Length);
        AssertSmall([.. result.Buses.Select((bus, i) => bus.Voltage - expected[i].V)]);
        AssertSmall([.. result.Buses.Select((bus, i) => bus.Angle - expected[i].Angle)]);
    }

    private static void AssertSmall(double[] errors)
    {
        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0, Noise);
        Assert.All(errors, error => Assert.InRange(error, -3 * Noise, 3 * Noise));
    }

    private static string NameOf(string file) => Path.GetFileName(Path.GetDirectoryName(file))!;

    private static EstimateResult Estimate(string name) =>
        Estimator.Estimate(CaseFile.Read(Paths.Case($"{name}/{name}.m"), Paths.Case($"{name}/{name}.csv")));

    private static (double V, double Angle)[] Truth(string name) =>
    [
        .. File.ReadLines(Paths.Case($"{name}/{name}.truth.csv")).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .Select(cells => (cells[1], double.DegreesToRadians(cells[2]))),
    ];
}
