using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// What the placement of the measurements in use can fix, whatever they read. The quick proof answers where it can, and exact
/// arithmetic otherwise. Answers are kept until that set changes.
/// </summary>
internal sealed class Structure(GridModel model, Readings readings, int halves)
{
    private readonly SpanningTest _spanning = new(model, readings);
    private readonly List<int> _critical = [];
    private GenericRows? _rows;
    private ExactHalf[]? _exact;
    private Residue[] _residuals = [];
    private (int Version, bool Answer) _observable;
    private int _criticalVersion;

    /// <summary>P-θ and then Q-V, or only the first for the dc method.</summary>
    public ExactHalf[] Halves => _exact ??= CreateHalves();

    /// <summary>Whether every energized bus has its magnitude fixed, and its angle within its island.</summary>
    public bool IsObservable
    {
        get
        {
            if (_observable.Version != readings.UseVersion)
                _observable = (readings.UseVersion, Fixes(0) && (halves == 1 || Fixes(1)));
            return _observable.Answer;
        }
    }

    /// <summary>The measurements whose loss would leave more of the state free, in order.</summary>
    public List<int> Critical
    {
        get
        {
            if (_criticalVersion != readings.UseVersion)
                FindCritical();
            _criticalVersion = readings.UseVersion;
            return _critical;
        }
    }

    /// <summary>
    /// For one of <see cref="Critical"/>, the measurement whose row nothing backs up, and otherwise -1. That is itself, or the
    /// other part of its phasor, which is lost along with it.
    /// </summary>
    public unsafe int AtStake(int k)
    {
        if (_residuals[k].IsZero)
            return k;
        Layout layout = model.Layout;
        int other = layout.Slots[k] ^ 1;
        bool isOnlyMeter = readings.MeterWeights[k] > 0 && readings.Weights[layout.Slots[k]] == readings.MeterWeights[k];
        return readings.Plan[k].IsCurrent && isOnlyMeter
            ? Halves[other % 2].CriticalAmong(layout.MetersOfCurrents[other - 2 * layout.FirstCurrent], _residuals)
            : -1;
    }

    /// <summary>Call after a branch has switched.</summary>
    public void FollowNetwork() => _rows?.Update();

    /// <summary>Whether the buses of the frames are still observable within them.</summary>
    public bool KeepsCoverage(Frames frames)
    {
        if (frames.IsWhole)
            return IsObservable;
        for (int bus = 0; bus < frames.Of.Length; bus++)
        {
            if (frames.Of[bus] is int frame and not Frames.None
                && (Halves[0].Freedom[bus] != Halves[0].Freedom[frames.References[frame]] || !Halves[1].Freedom[bus].IsZero))
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>The largest sets of redundant measurements in which losing any one makes all the others critical.</summary>
    public IEnumerable<int[]> CriticalSets()
    {
        Residue[] first = new Residue[readings.Plan.Length], second = new Residue[first.Length];
        foreach (ExactHalf half in Halves)
        {
            half.Residuals(0, first);
            half.Residuals(1, second);
        }
        return Enumerable.Range(0, first.Length).Where(k => !first[k].IsZero)
            .GroupBy(k => second[k] * first[k].Inverse()).Select(set => set.ToArray()).Where(set => set.Length > 1);
    }

    /// <summary>Groups the buses, in the layout's order, that branches with known flows join in the given halves.</summary>
    public DisjointSets ObservableIslands(params ReadOnlySpan<ExactHalf> of)
    {
        var islands = new DisjointSets(model.Layout.BusCount);
        ReadOnlySpan<int> buses = model.Layout.TerminalBuses.Span;
        for (int t = 0; t < 2 * model.Layout.BranchCount; t += 2)
        {
            bool known = model.TerminalCarries(t);
            foreach (ExactHalf half in of)
                known &= half.Freedom[buses[t]] == half.Freedom[buses[t + 1]];
            if (known)
                islands.Union(buses[t], buses[t + 1]);
        }
        return islands;
    }

    private ExactHalf[] CreateHalves()
    {
        GenericRows rows = _rows = new(model);
        _residuals = new Residue[readings.Plan.Length];
        return [.. Enumerable.Range(0, halves).Select(half => new ExactHalf(model, readings, rows, half))];
    }

    private bool Fixes(int half)
    {
        if (_spanning.Proves(half))
            return true;
        ReadOnlySpan<Residue> freedom = Halves[half].Freedom;
        for (int bus = 0; bus < freedom.Length; bus++)
        {
            if (model.IslandOf(bus) is int island and not Islands.Dead
                && freedom[bus] != (half == 0 ? freedom[model.Layout.Symbolic.Rank[model.Islands.References[island]]] : default))
            {
                return false;
            }
        }
        return true;
    }

    private void FindCritical()
    {
        _critical.Clear();
        if (_spanning.ProvesRedundancy(0) && (halves == 1 || _spanning.ProvesRedundancy(1)))
            return;
        ExactHalf[] exact = Halves;
        Array.Fill(_residuals, Residue.One);
        foreach (ExactHalf half in exact)
            half.Residuals(0, _residuals);

        for (int k = 0; k < _residuals.Length; k++)
        {
            if (AtStake(k) >= 0)
                _critical.Add(k);
        }
    }
}
