// dotnet run -c Release --project bench/HpcSE.Benchmarks -- [--dry] [--filter '*1354*'] [other BenchmarkDotNet options]
//
// HPCSE_DATA names the folder with matpower/CASE.m and scans/CASE.scada.csv.
// HPCSE_PGM names power-grid-model's C library, which is then timed in the same run.
// --dry runs everything once, to show that it works.
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using HpcSE.Benchmarks;
using HpcSE.Benchmarks.Peer;
using HpcSE.Formats;
using Perfolizer.Horology;

try
{
    foreach (Workload workload in Workload.Grids.Select(Workload.Of))
    {
        if (PgmApi.IsNamed)
            Console.WriteLine(PeerCheck.RequireSameOptimum(workload));
    }
}
catch (Exception error) when (error is BenchmarkException or InputException)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 2;
}

// One process for all: nothing to build for each benchmark, and both sides of a ratio meet the same machine.
// Two seconds of warm-up take the JIT through its tiers.
bool dry = args.Contains("--dry");
Job job = dry
    ? Job.Dry
    : Job.Default.WithIterationTime(TimeInterval.FromMilliseconds(250)).WithWarmupCount(8).WithIterationCount(15);
IConfig config = DefaultConfig.Instance
    .AddJob(job.WithUnrollFactor(1).WithToolchain(InProcessEmitToolchain.Instance).AsDefault())
    .AddDiagnoser(MemoryDiagnoser.Default)
    .WithOptions(ConfigOptions.JoinSummary);

Type[] suites = PgmApi.IsNamed ? [typeof(EstimatorBenchmarks), typeof(PeerBenchmarks)] : [typeof(EstimatorBenchmarks)];
List<string> options = [.. args.Where(arg => arg != "--dry")];
if (!options.Any(option => option is "-f" || option.StartsWith("--filter", StringComparison.Ordinal)))
    options.AddRange("--filter", "*");
Summary[] summaries = [.. BenchmarkSwitcher.FromTypes(suites).Run([.. options], config)];
BenchmarkReport[] reports = [.. summaries.SelectMany(summary => summary.Reports)];

Targets.Print(reports, dry);
if (!PgmApi.IsNamed)
    Console.WriteLine($"To compare with power-grid-model, set {PgmApi.Variable} to the C library in its pip package.");
bool ran = reports.Length > 0 && reports.All(report => report.Success && report.ResultStatistics is not null);
return ran || args.Any(arg => arg is "--help" or "--list" or "--info") ? 0 : 1;
