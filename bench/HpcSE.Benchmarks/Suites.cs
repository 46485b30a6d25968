using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using HpcSE.Benchmarks.Peer;
using Perfolizer.Horology;

namespace HpcSE.Benchmarks;

/// <summary>Runs the BenchmarkDotNet suites.</summary>
internal static class Suites
{
    public static bool Run(string[] options, bool dry)
    {
        // One process for all, so there is nothing to build. Two seconds of warm-up take the JIT through its tiers.
        Job job = dry
            ? Job.Dry
            : Job.Default.WithIterationTime(TimeInterval.FromMilliseconds(250)).WithWarmupCount(8).WithIterationCount(15);

        // A dense estimate of a large grid takes seconds, which the default limit of five minutes a case is too short for.
        var toolchain = new InProcessEmitToolchain(TimeSpan.FromHours(1), logOutput: true);
        IConfig config = DefaultConfig.Instance
            .AddJob(job.WithUnrollFactor(1).WithToolchain(toolchain).AsDefault())
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithSummaryStyle(SummaryStyle.Default.WithMaxParameterColumnWidth(48))
            .WithOptions(ConfigOptions.JoinSummary);

        Type[] suites = [.. typeof(Suites).Assembly.GetExportedTypes()
            .Where(type => type.Name.EndsWith("Benchmarks", StringComparison.Ordinal))
            .Where(type => PgmApi.IsNamed || type != typeof(PeerBenchmarks))];
        BenchmarkReport[] reports = [.. BenchmarkSwitcher.FromTypes(suites).Run(options, config)
            .SelectMany(summary => summary.Reports)];
        return (reports.Length > 0 && reports.All(report => report.Success && report.ResultStatistics is not null))
            || options.Any(option => option is "--help" or "--list" or "--info");
    }
}
