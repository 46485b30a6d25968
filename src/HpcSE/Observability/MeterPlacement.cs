using System.Collections.Immutable;

namespace HpcSE;

/// <summary>Chooses meters to add, from every injection, flow and voltage that the network has.</summary>
internal sealed class MeterPlacement
{
    // How many multiplications the search for the best meters may take. Past that, it settles for good ones.
    private const double Effort = 3e8;

    private const int MostTrials = 24;

    private readonly Engine _engine;
    private readonly int[] _offered;

    private MeterPlacement(Engine engine, int firstOffered)
    {
        _engine = engine;
        _offered = [.. Enumerable.Range(firstOffered, engine.Plan.Meters.Length - firstOffered)
            .Where(k => engine.ExclusionOf(k) == Exclusion.None)];
    }

    public static (ImmutableArray<MeterSite> Restoring, ImmutableArray<MeterSite> Reinforcing) Suggest(Scan scan)
    {
        Scan offered = scan.With(Offer(scan.Network));
        using var engine = new Engine(offered, new() { BadData = BadData.Off });
        engine.Load(offered.CopyValues());
        var placement = new MeterPlacement(engine, scan.Meters.Length);
        return (placement.Take(placement.Restore()), placement.Take(placement.Reinforce()));
    }

    /// <summary>They have no readings yet. Injections come first, because one backs up all the branches of its bus.</summary>
    private static IEnumerable<Measurement> Offer(Network network)
    {
        MeasurementType[] powers = [MeasurementType.ActivePower, MeasurementType.ReactivePower];
        IEnumerable<int> buses = Enumerable.Range(0, network.Buses.Length);
        return buses.SelectMany(bus => powers.Select(type => new MeterSite(type, bus, null)))
            .Concat(network.EndBuses.SelectMany((bus, end) => powers.Select(type => new MeterSite(type, bus, end / 2))))
            .Concat(buses.Select(bus => new MeterSite(MeasurementType.Voltage, bus, null)))
            .Concat(buses.Select(bus => new MeterSite(MeasurementType.Angle, bus, null)))
            .Select((site, k) => new Measurement($"offer {k}", site.Type, site.Bus, double.NaN, 1) { Branch = site.Branch });
    }

    /// <summary>Rows form a matroid, so taking each one that adds to the rank gives a smallest set.</summary>
    private List<int> Restore()
    {
        // An angle would only move an island's frame.
        int[] candidates = [.. _offered.Where(k => !_engine.Plan.Meters[k].IsAngle)];
        List<int> chosen = [];
        foreach (ExactHalf half in _engine.Structure.Halves)
            half.Complete(candidates, chosen);
        return chosen;
    }

    /// <summary>A greedy cover: for each measurement still critical, the meter that backs up the most along with it.</summary>
    private List<int> Reinforce()
    {
        Layout layout = _engine.Model.Layout;
        var uncovered = new SortedSet<int>(_engine.Structure.Critical);
        double probeCost = 2.0 * layout.Symbolic.Columns.EntryCount + 20.0 * uncovered.Count;
        int trials = (int)Math.Min(MostTrials, Effort / probeCost / Math.Max(uncovered.Count, 1));
        ILookup<int, int> offeredAt = _offered.ToLookup(k => layout.BusOf(layout.Slots[k] / 2));
        List<int> chosen = [];
        while (uncovered.Count > 0)
        {
            int critical = uncovered.Min;
            ExactHalf half = _engine.Structure.Halves[layout.Slots[critical] % 2];
            int[] nearby = [.. layout.Rows.Columns[layout.RowOf(critical)].ToArray().SelectMany(bus => offeredAt[bus]).Order()];

            // A second meter on the same quantity always serves, and is the last resort.
            int best = nearby.First(k => layout.Slots[k] == 2 * layout.PowerSite(layout.Slots[critical] / 2)
                + layout.Slots[critical] % 2);
            int[] covered = [];
            if (trials > 0)
            {
                half.Probe([critical]);
                foreach (int k in nearby.Where(half.Shares).OrderBy(k => IsMetered(layout.Slots[k])).Take(trials).ToArray())
                {
                    half.Probe([k]);
                    int[] backed = [.. uncovered.Where(half.Shares)];
                    (best, covered) = backed.Length > covered.Length ? (k, backed) : (best, covered);
                }
            }
            chosen.Add(best);
            uncovered.ExceptWith([critical, .. covered]);
        }
        return chosen;
    }

    private unsafe bool IsMetered(int slot) => _engine.Readings.Weights[slot] > 0;

    /// <summary>Puts meters to use, and leaves their sites on offer for second ones.</summary>
    private ImmutableArray<MeterSite> Take(List<int> chosen)
    {
        foreach (int k in chosen)
        {
            _engine.Readings.Values[k] = 1;
            _engine.Readings.SetStanding(k, Standing.Used);
        }
        _engine.Readings.Refresh();
        return [.. chosen.Order().Select(k => _engine.Plan.Measurements[k]).Select(m => new MeterSite(m.Type, m.Bus, m.Branch))];
    }
}
