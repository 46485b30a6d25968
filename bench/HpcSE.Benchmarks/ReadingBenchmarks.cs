using BenchmarkDotNet.Attributes;
using HpcSE.Formats;

namespace HpcSE.Benchmarks;

/// <summary>Reading a case and its scan, from files that the system has cached.</summary>
public class ReadingBenchmarks
{
    /// <summary>The case.</summary>
    [Params(Workload.Pegase1354, Workload.Pegase9241)]
    public string Grid { get; set; } = Workload.Pegase9241;

    /// <summary>Both files, up to a checked scan.</summary>
    [Benchmark]
    public Scan Read() =>
        CaseFile.Read(Workload.DataFile("matpower", $"{Grid}.m"), Workload.DataFile("scans", $"{Grid}.scada.csv"));
}
