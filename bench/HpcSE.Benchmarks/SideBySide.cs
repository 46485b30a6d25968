using System.Diagnostics;
using HpcSE.Benchmarks.Peer;
using HpcSE.Numerics;

namespace HpcSE.Benchmarks;

/// <summary>
/// Times the benchmarks of one grid in turns of a few milliseconds. The speed of a shared machine drifts within seconds, so
/// only timings that are interleaved give ratios that repeat.
/// </summary>
internal static class SideBySide
{
    private const double TurnMilliseconds = 20, WarmUpSeconds = 4, Seconds = 12;
    private const int FewestRounds = 9;

    /// <summary>The median milliseconds of each wanted timing that this machine can run.</summary>
    public static Dictionary<string, double> Measure(string grid, IReadOnlySet<string> wanted, bool dry)
    {
        List<IDisposable> suites = [];
        (string Name, Action Run)[] timings = [.. Timings(grid, wanted, suites).Where(timing => wanted.Contains(timing.Name))];
        Rounds(timings, dry ? 0 : WarmUpSeconds, 1);
        List<double>[] samples = Rounds(timings, dry ? 0 : Seconds, dry ? 1 : FewestRounds);
        suites.ForEach(suite => suite.Dispose());
        return timings.Zip(samples).ToDictionary(pair => pair.First.Name,
            pair => pair.Second.Order().ElementAt(pair.Second.Count / 2));
    }

    private static IEnumerable<(string Name, Action Run)> Timings(
        string grid, IReadOnlySet<string> wanted, List<IDisposable> suites)
    {
        yield return ("read", () => new ReadingBenchmarks { Grid = grid }.Read());
        foreach (Backend backend in EstimatorBenchmarks.Present)
        {
            string name = backend.ToString().ToLowerInvariant();
            EstimatorBenchmarks ours = Prepared("scada");
            yield return ($"{name} first", () => ours.First());
            yield return ($"{name} repeat", () => ours.Repeat());
            yield return ($"{name} decoupled", () => ours.Decoupled());
            yield return ($"{name} checked", () => ours.Checked());
            if (wanted.Contains($"{name} repeat exact") && Prepared("exact") is var exact)
                yield return ($"{name} repeat exact", () => exact.Repeat());
            if (wanted.Contains($"{name} cleaning") && Prepared("gross") is var gross)
            {
                yield return ($"{name} cleaning", () => gross.Checked());
                yield return ($"{name} lav", () => gross.Lav());
            }

            EstimatorBenchmarks Prepared(string plan)
            {
                var suite = new EstimatorBenchmarks { Grid = grid, Backend = backend, Plan = plan };
                suite.Prepare();
                suites.Add(suite);
                return suite;
            }
        }
        if (PgmApi.IsNamed)
        {
            var peer = new PeerBenchmarks { Grid = grid };
            peer.Prepare();
            suites.Add(peer);
            yield return ("peer first", peer.First);
            yield return ("peer repeat", peer.Repeat);
        }
    }

    /// <summary>
    /// A sample is the mean of one turn, so it pays for its share of collections. One run before it warms the cache.
    /// </summary>
    private static List<double>[] Rounds((string Name, Action Run)[] timings, double seconds, int fewest)
    {
        List<double>[] samples = Array.ConvertAll(timings, _ => new List<double>());
        var total = Stopwatch.StartNew();
        for (int round = 0; round < fewest || total.Elapsed.TotalSeconds < seconds; round++)
        {
            foreach (((_, Action run), List<double> own) in timings.Zip(samples))
            {
                run();
                var turn = Stopwatch.StartNew();
                int runs = 0;
                for (; turn.Elapsed.TotalMilliseconds < TurnMilliseconds; runs++)
                    run();
                own.Add(turn.Elapsed.TotalMilliseconds / runs);
            }
        }
        return samples;
    }
}
