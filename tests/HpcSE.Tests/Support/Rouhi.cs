using System.Numerics;
using HpcSE.Formats;

namespace HpcSE.Tests.Support;

/// <summary>The scans of Rouhi's thesis under cases/rouhi, each with its true voltages, to 8 decimals, in bus order.</summary>
internal static class Rouhi
{
    /// <summary>One of his bad-data tests, from 1 to 14.</summary>
    public static (Scan Scan, Complex[] Truth) Load(int number) =>
        Load(number <= 6 ? "stagg5" : number <= 10 ? "ieee14" : "rouhi30", $"test{number:00}");

    /// <summary>A measurement file, such as 14b, on its grid.</summary>
    public static (Scan Scan, Complex[] Truth) Load(string grid, string file)
    {
        Scan scan = CaseFile.Read(Paths.Case($"{grid}/{grid}.m"), Paths.Case($"rouhi/{file}.csv"));
        var state = Reference.State(Paths.Case($"{grid}/{grid}.truth.csv"));
        return (scan, [.. scan.Network.Buses.Select(bus => state[bus.Id])
            .Select(bus => Complex.FromPolarCoordinates(bus.Voltage, double.DegreesToRadians(bus.Degrees)))]);
    }

    /// <summary>The furthest that an estimated phasor lies from the true one, in pu.</summary>
    public static double Error(EstimateResult result, Complex[] truth) =>
        result.Buses.Select((bus, i) => (Complex.FromPolarCoordinates(bus.Voltage, bus.Angle) - truth[i]).Magnitude).Max();
}
