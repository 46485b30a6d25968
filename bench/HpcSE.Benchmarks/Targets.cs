using BenchmarkDotNet.Reports;
using static HpcSE.Benchmarks.Workload;

namespace HpcSE.Benchmarks;

/// <summary>The speed targets, as ratios of median times in one run. To add one, add a line.</summary>
internal static class Targets
{
    // A timing is named by its back end, or "peer", and its benchmark method.
    private static readonly Target[] All =
    [
        new(Pegase1354, "peer first", "native first", AtLeast: 4),
        new(Pegase1354, "peer repeat", "native repeat", AtLeast: 10),
        new(Pegase1354, "peer repeat", "native decoupled", AtLeast: 15),
        new(Pegase1354, "native repeat", "native decoupled", AtLeast: 1),
        .. ManagedKeepsUp(Pegase1354),
        new(Pegase9241, "peer first", "native first"),
        new(Pegase9241, "peer repeat", "native repeat", AtLeast: 8),
        new(Pegase9241, "peer repeat", "native decoupled"),
        .. ManagedKeepsUp(Pegase9241),
    ];

    public static void Print(IEnumerable<BenchmarkReport> reports, bool dry)
    {
        Dictionary<(string Grid, string Timing), double> milliseconds = [];
        foreach (BenchmarkReport report in reports)
        {
            var parameters = report.BenchmarkCase.Parameters;
            string name = $"{parameters["Backend"] ?? "peer"} {report.BenchmarkCase.Descriptor.WorkloadMethod.Name}";
            if (report.ResultStatistics is { } statistics)
                milliseconds[($"{parameters["Grid"]}", name.ToLowerInvariant())] = statistics.Median / 1e6;
        }

        foreach (var grid in All.GroupBy(target => target.Grid).Where(g => milliseconds.Keys.Any(key => key.Grid == g.Key)))
        {
            Console.WriteLine();
            Console.WriteLine($"{grid.Key,-38}{"Median ms",20}{"Ratio",8}  Target");
            foreach (Target target in grid)
            {
                double over = milliseconds.GetValueOrDefault((grid.Key, target.Over), double.NaN);
                double under = milliseconds.GetValueOrDefault((grid.Key, target.Under), double.NaN);
                string figures = double.IsNaN(over / under) ? "" : $"{$"{over:F3} / {under:F3}",20}{over / under,8:F2}";
                string outcome = dry ? "dry run" : target.Judge(over / under);
                Console.WriteLine($"{$"{target.Over} / {target.Under}",-38}{figures,28}  {target.Bound,-8}{outcome}");
            }
        }
    }

    private static IEnumerable<Target> ManagedKeepsUp(string grid) =>
        from timing in (string[])["first", "repeat", "decoupled"]
        select new Target(grid, $"managed {timing}", $"native {timing}", AtMost: 1.6);

    /// <summary>A bound on the time of <paramref name="Over"/> divided by that of <paramref name="Under"/>.</summary>
    private sealed record Target(string Grid, string Over, string Under, double? AtLeast = null, double? AtMost = null)
    {
        public string Bound => AtLeast is not null ? $">= {AtLeast}" : AtMost is not null ? $"<= {AtMost}" : "none";

        public string Judge(double ratio) =>
            double.IsNaN(ratio) ? "not run"
            : (AtLeast ?? AtMost) is null ? ""
            : ratio < AtLeast || ratio > AtMost ? "missed" : "met";
    }
}
