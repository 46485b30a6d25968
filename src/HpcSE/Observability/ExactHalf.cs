using System.Runtime.CompilerServices;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>What the measurements in use fix of the angles (half 0) or of the magnitudes (half 1), exactly.</summary>
internal sealed unsafe class ExactHalf(Layout layout, Readings readings, GenericRows rows, int half)
{
    private readonly ExactFactor _factor = new(layout.Schedule);
    private readonly Residue[] _freedom = new Residue[layout.BusCount], _x = new Residue[layout.BusCount];
    private readonly Residue[] _rowWeights = new Residue[layout.Rows.Sites.Length];
    private int _version;

    /// <summary>
    /// A random change of state that no meter sees. Where it is 0 the unknown is fixed, and where two buses share its value,
    /// their difference is.
    /// </summary>
    public ReadOnlySpan<Residue> Freedom
    {
        get
        {
            Update();
            return _freedom;
        }
    }

    /// <summary>Whether a measurement is a row of this half. A current is one only as part of a whole phasor.</summary>
    public bool Has(int k) => layout.Slots[k] % 2 == half && readings.MeterWeights[k] > 0
        && (!readings.Plan[k].IsCurrent || readings.Weights[layout.Slots[k] ^ 1] > 0);

    /// <summary>
    /// Writes the residuals that random errors leave, for the measurements of this half. A critical one has none, and those of
    /// a critical set keep their ratios from one draw to the next.
    /// </summary>
    public void Residuals(int draw, Span<Residue> residuals)
    {
        Begin();
        for (int k = 0; k < residuals.Length; k++)
        {
            if (Has(k))
                rows.AddTo(_x, layout.RowOf(k), Weight(k) * (residuals[k] = Residue.Random(2 + draw, k)));
        }
        _factor.Solve(_x);
        for (int k = 0; k < residuals.Length; k++)
        {
            if (Has(k))
                residuals[k] -= rows.Dot(layout.RowOf(k), _x);
        }
    }

    /// <summary>
    /// Prepares <see cref="Shares"/> for those of some measurements that belong to this half. A critical measurement and a
    /// spare one share just when the spare one would make the other redundant.
    /// </summary>
    public void Probe(ReadOnlySpan<int> measurements)
    {
        Begin();
        foreach (int k in measurements)
        {
            if (layout.Slots[k] % 2 == half)
                rows.AddTo(_x, layout.RowOf(k), Residue.Random(2, k));
        }
        _factor.Solve(_x);
    }

    /// <inheritdoc cref="Probe"/>
    public bool Shares(int k) => layout.Slots[k] % 2 == half && !rows.Dot(layout.RowOf(k), _x).IsZero;

    /// <summary>Adds to a list each candidate of this half that fixes something that those before it leave free.</summary>
    public void Complete(ReadOnlySpan<int> candidates, List<int> chosen)
    {
        Update();
        _version = 0;
        long wasted = 0;
        foreach (int k in candidates)
        {
            int row = layout.RowOf(k);
            if (layout.Slots[k] % 2 != half || rows.Dot(row, _freedom).IsZero)
                continue;
            if (_factor.TryExtend(rows.Buses(row), rows.Values(row)))
                chosen.Add(k);
            else if (++wasted % 32 == 0)
                _factor.NullVector(_freedom); // A fresh one turns most dependent rows away at a glance.
        }
    }

    private static Residue Weight(int k) => Residue.Random(1, k);

    private void Begin()
    {
        Update();
        Array.Clear(_x);
    }

    [MethodImpl(Block.Hot)]
    private void Update()
    {
        if (_version == readings.UseVersion)
            return;
        _version = readings.UseVersion;
        Array.Clear(_rowWeights);
        for (int k = 0; k < layout.Slots.Length; k++)
        {
            if (Has(k))
                _rowWeights[layout.RowOf(k)] += Weight(k);
        }

        Span<Residue> gain = _factor.Entries;
        gain.Clear();
        int* target = layout.Gram.Targets;
        for (int r = 0; r < _rowWeights.Length; r++)
        {
            for (ReadOnlySpan<Residue> row = rows.Values(r); !row.IsEmpty; row = row[1..])
            {
                Residue weighted = _rowWeights[r] * row[0];
                foreach (Residue value in row)
                    gain[*target++] += weighted * value;
            }
        }
        _factor.Factor();
        _factor.NullVector(_freedom);
    }
}
