using System.Collections.Immutable;

namespace HpcSE;

/// <summary>
/// What a set of meters can observe, whatever they read. It is exact at any size, on the decoupled model: a current counts as
/// a whole phasor only, in an island with a voltage angle, and a magnitude needs a voltmeter. Buses, branches and measurements
/// are given by index.
/// </summary>
public sealed class Observability
{
    private Observability(Engine engine)
    {
        Structure structure = engine.Structure;
        IsObservable = structure.IsObservable;
        DisjointSets both = structure.ObservableIslands(structure.Halves);
        Islands = List(engine, both);
        ActiveIslands = List(engine, structure.ObservableIslands(structure.Halves[0]));
        ReactiveIslands = List(engine, structure.ObservableIslands(structure.Halves[1]));

        int[] rank = engine.Model.Layout.Symbolic.Rank, ends = engine.Plan.Network.EndBuses;
        UnobservableBranches = [.. Enumerable.Range(0, ends.Length / 2)
            .Where(k => engine.Model.Carries(k) && both.Find(rank[ends[2 * k]]) != both.Find(rank[ends[2 * k + 1]]))];
        BusesWithoutVoltage = [.. Enumerable.Range(0, rank.Length)
            .Where(i => engine.Model.Islands.Of[engine.Plan.Network.Node(i)] != HpcSE.Islands.Dead
                && !structure.Halves[1].Freedom[rank[engine.Plan.Network.Node(i)]].IsZero)];
        Critical = [.. structure.Critical];
        CriticalSets = [.. structure.CriticalSets().Select(set => set.ToImmutableArray())];
        Scan = engine.Unmerged;
        (Restoring, Reinforcing) = IsObservable && Critical.IsEmpty ? ([], []) : MeterPlacement.Suggest(engine.Plan);
    }

    /// <summary>The scan, followed by any zero injections that were assumed.</summary>
    public Scan Scan { get; }

    /// <summary>Whether the voltage of every energized bus can be estimated.</summary>
    public bool IsObservable { get; }

    /// <summary>The groups of energized buses within which every flow is known, in the order of their first buses.</summary>
    public ImmutableArray<ImmutableArray<int>> Islands { get; }

    /// <summary>The same for active power and angles alone.</summary>
    public ImmutableArray<ImmutableArray<int>> ActiveIslands { get; }

    /// <summary>The same for reactive power and magnitudes alone.</summary>
    public ImmutableArray<ImmutableArray<int>> ReactiveIslands { get; }

    /// <summary>The closed branches between different <see cref="Islands"/>.</summary>
    public ImmutableArray<int> UnobservableBranches { get; }

    /// <summary>The energized buses whose magnitude is tied to no voltmeter.</summary>
    public ImmutableArray<int> BusesWithoutVoltage { get; }

    /// <summary>
    /// The measurements that nothing backs up. An error in one leaves no trace, and losing one loses observability.
    /// </summary>
    public ImmutableArray<int> Critical { get; }

    /// <summary>The sets in which losing any member makes the others critical. An error in one shows, but not in which.</summary>
    public ImmutableArray<ImmutableArray<int>> CriticalSets { get; }

    /// <summary>A smallest set of meters to add that makes the grid observable.</summary>
    public ImmutableArray<MeterSite> Restoring { get; }

    /// <summary>A small set of meters to add beyond <see cref="Restoring"/> that leaves no measurement critical.</summary>
    public ImmutableArray<MeterSite> Reinforcing { get; }

    /// <summary>Analyses the meters of a scan that have a reading and are not off.</summary>
    public static Observability Analyze(Scan scan, ZeroInjection zeroInjection = ZeroInjection.Off)
    {
        ArgumentNullException.ThrowIfNull(scan);
        using var engine = new Engine(scan, new() { BadData = BadData.Off, ZeroInjection = zeroInjection });
        engine.Load(scan.CopyValues());
        return new(engine);
    }

    private static ImmutableArray<ImmutableArray<int>> List(Engine engine, DisjointSets sets) =>
    [
        .. Enumerable.Range(0, engine.Model.Layout.BusCount)
            .Where(i => engine.Model.Islands.Of[engine.Plan.Network.Node(i)] != HpcSE.Islands.Dead)
            .GroupBy(i => sets.Find(engine.Model.Layout.Symbolic.Rank[engine.Plan.Network.Node(i)]))
            .Select(island => island.ToImmutableArray()),
    ];
}

/// <summary>A place for a new meter.</summary>
/// <param name="Type">What it would measure.</param>
/// <param name="Bus">Its bus.</param>
/// <param name="Branch">Its branch, or null at a bus.</param>
public readonly record struct MeterSite(MeasurementType Type, int Bus, int? Branch);
