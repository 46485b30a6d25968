using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// How a plan is numbered on the tuned path. It depends only on where branches and meters are, and is immutable.
/// </summary>
/// <remarks>
/// Buses are in the order of the gain matrix's factor. Branch b has the terminals 2b and 2b + 1, the lower bus first.
/// A site is a pair of quantities that share their derivatives, and so one block row of the Jacobian H. Every vector of
/// quantities lists the sites in this order: (θ, V) of each bus, (P, Q) injected at each bus, (P, Q) into each terminal,
/// and (∠I, |I|) wherever a current is measured. A slot is one quantity: twice its site, plus 0 or 1.
/// </remarks>
internal sealed class Layout
{
    public Layout(Scan plan)
    {
        Network network = plan.Network;
        BusCount = network.Buses.Length;
        BranchCount = network.Branches.Length;
        PaddedBusCount = (BusCount + 3) & ~3;

        Symbolic = new SymbolicFactor(GainGraph(plan));
        Schedule = new PanelSchedule(Symbolic);

        int[] rank = Symbolic.Rank, lower = new int[BranchCount];
        for (int k = 0; k < BranchCount; k++)
            lower[k] = Math.Min(rank[network.Branches[k].From], rank[network.Branches[k].To]);
        int[] branchOrder = Permutation.Sorting(lower);
        FromTerminals = new int[BranchCount];
        TerminalBuses = new(2 * PaddedBranchCount);
        for (int b = 0; b < BranchCount; b++)
        {
            Branch branch = network.Branches[branchOrder[b]];
            int from = FromTerminals[branchOrder[b]] = 2 * b + (rank[branch.From] < rank[branch.To] ? 0 : 1);
            (TerminalBuses[from], TerminalBuses[from ^ 1]) = (rank[branch.From], rank[branch.To]);
        }

        var currents = new Dictionary<int, int>();
        Slots = new int[plan.Measurements.Length];
        for (int k = 0; k < Slots.Length; k++)
            Slots[k] = SlotOf(plan.Measurements[k], network, currents);
        CurrentSources = [.. currents.OrderBy(pair => pair.Value).Select(pair => pair.Key)];
        Rows = new JacobianPattern(this);
        Gram = new GramMap(Rows.Columns, Symbolic);
    }

    public int BusCount { get; }

    /// <summary>The bus count rounded up, so that vector loops need no remainder.</summary>
    public int PaddedBusCount { get; }

    public int BranchCount { get; }

    public int PaddedBranchCount => (BranchCount + 1) & ~1;

    public int FirstInjection => PaddedBusCount;

    public int FirstFlow => 2 * PaddedBusCount;

    public int FirstCurrent => FirstFlow + 2 * PaddedBranchCount;

    /// <summary>The number of sites, rounded up to whole vectors.</summary>
    public int SiteCount => (FirstCurrent + CurrentSources.Length + 3) & ~3;

    public SymbolicFactor Symbolic { get; }

    public PanelSchedule Schedule { get; }

    /// <summary>The terminal at the from end of each of the network's branches.</summary>
    public int[] FromTerminals { get; }

    public PinnedArray<int> TerminalBuses { get; }

    /// <summary>The slot that each measurement reads.</summary>
    public int[] Slots { get; }

    /// <summary>For each current site, the site of the power that the same current carries.</summary>
    public int[] CurrentSources { get; }

    public JacobianPattern Rows { get; }

    public GramMap Gram { get; }

    /// <summary>The bus that a site is at.</summary>
    public int BusOf(int site) =>
        site >= FirstCurrent ? BusOf(CurrentSources[site - FirstCurrent])
        : site >= FirstFlow ? TerminalBuses[site - FirstFlow]
        : site >= FirstInjection ? site - FirstInjection
        : site;

    /// <summary>
    /// A measured branch joins its two buses, and a measured injection all the buses around it. Open branches count, so
    /// that closing one needs no new order.
    /// </summary>
    private static SparsePattern GainGraph(Scan plan)
    {
        Network network = plan.Network;
        int n = network.Buses.Length;
        bool[] injected = new bool[n], metered = new bool[network.Branches.Length];
        foreach (Measurement measurement in plan.Measurements)
        {
            if (measurement.Branch is int branch)
                metered[branch] = true;
            else if (measurement.Type is not (MeasurementType.Voltage or MeasurementType.Angle))
                injected[measurement.Bus] = true;
        }

        // Clique i < n is the injection at bus i. Clique n + k is branch k, unless an injection covers it.
        List<int> cliques = new(n + 2 * metered.Length), members = new(cliques.Capacity);
        void Add(bool wanted, int clique, int member)
        {
            cliques.Add(wanted ? clique : -1);
            members.Add(member);
        }
        for (int i = 0; i < n; i++)
            Add(injected[i], i, i);
        for (int k = 0; k < metered.Length; k++)
        {
            (int from, int to, _, _) = network.Branches[k];
            bool alone = metered[k] && !injected[from] && !injected[to];
            Add(alone || injected[from], alone ? n + k : from, to);
            Add(alone || injected[to], alone ? n + k : to, from);
        }
        var groups = SparsePattern.GroupBy([.. cliques], n + metered.Length);
        return new SparsePattern(n, groups.Starts, Permutation.Gather<int>([.. members], groups.Indices)).ColumnGraph();
    }

    private int SlotOf(Measurement measurement, Network network, Dictionary<int, int> currents)
    {
        int bus = Symbolic.Rank[measurement.Bus];
        int power = measurement.Branch is int k
            ? FirstFlow + (FromTerminals[k] ^ (network.Branches[k].From == measurement.Bus ? 0 : 1))
            : FirstInjection + bus;
        if (measurement.Type is MeasurementType.Current or MeasurementType.CurrentAngle)
            currents.TryAdd(power, FirstCurrent + currents.Count);
        return measurement.Type switch
        {
            MeasurementType.Angle => 2 * bus,
            MeasurementType.Voltage => 2 * bus + 1,
            MeasurementType.ActivePower => 2 * power,
            MeasurementType.ReactivePower => 2 * power + 1,
            MeasurementType.CurrentAngle => 2 * currents[power],
            _ => 2 * currents[power] + 1,
        };
    }
}
